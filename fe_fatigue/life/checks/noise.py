"""Cycles that do no damage and yet move the life, where the depth follows the count of all cycles."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ...theory.damage.solver import make_solver
from ...theory.load.spectrum import gated, passes_gate
from ..flags import is_real
from ..hotspot import Hotspot
from ..result import LifeMap

GATES = (0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25)  # larger cycles are no noise
HARMLESS = 0.01  # of the damage
MOVED = 2.0  # a factor on the life in blocks that is worth a warning
SAME_COUNT = 1.05  # two gates whose counts differ by less than this factor are as good as each other


def small_cycles_move_the_life(result: LifeMap) -> Iterator[Diagnostic]:
    """Of the worst real hotspot. Where each place has its own cycles, also of one that they could bring first."""
    worst = result.worst_real or result.hotspots[0]
    others = () if result.load.spectrum else (spot for spot in result.hotspots if is_real(spot.flags))
    if result.load.repeats_in_blocks:
        for hotspot in dict.fromkeys((worst, *others)):
            if found := hotspot.life_cycles < LIFE_CAP and list(_about(hotspot, result.rank_of(hotspot), worst)):
                yield from found
                return


def _about(hotspot: Hotspot, rank: int | None, worst: Hotspot) -> Iterator[Diagnostic]:
    site = hotspot.site
    solver = site.solver
    if not solver.one_depth or solver.depths[0] == solver.depths[-1]:
        return
    # A shorter count moves a life in blocks by less than it moves the count.
    if hotspot.life_blocks > worst.life_blocks * solver.cycles_per_block:
        return
    whole = solver.whole_spectrum
    counts = {gate: gated(whole, gate).cycles_per_block for gate in GATES if gate > solver.rules.gate}
    counts = {gate: count for gate, count in counts.items() if count < 0.9 * solver.cycles_per_block}
    if not counts:
        return
    damage = solver.contributions(site.sign)
    amplitude = solver.spectrum.amplitude
    gates = [gate for gate in counts if damage[~passes_gate(amplitude, gate)].sum() <= HARMLESS * damage.sum()]

    def blocks(gate: float) -> float:
        quiet = make_solver(solver.material, whole, replace(solver.rules, gate=gate))
        return site.profile.life(quiet)[0] / counts[gate]

    if not gates or abs(np.log(blocks(gates[-1]) / hotspot.life_blocks)) < np.log(MOVED):
        return
    if hotspot is not worst and MOVED * blocks(gates[-1]) > worst.life_blocks:
        return
    gate = next(gate for gate in gates if counts[gate] <= SAME_COUNT * counts[gates[-1]])
    where = "" if hotspot is worst else f" at hotspot {rank}"
    text = (
        f"Cycles under {gate:.1%} of the largest do under {HARMLESS:.0%} of the damage, but they are "
        f"{min(1 - counts[gate] / solver.cycles_per_block, 0.999):.1%} of the count, which sets the depth. Without "
        f"them the life{where} is {blocks(gate):.3g} blocks, not {hotspot.life_blocks:.3g}. If they are noise, drop "
        f"them with {OPTION.gate} {gate:g}"
    )
    yield warning("noise_cycles", text.replace(".0%", "%"), hotspot=rank)
