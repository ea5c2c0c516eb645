"""Cycles that do no damage and yet move the life, where the depth follows the count of all cycles."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..spelling import OPTION
from ..theory.damage.solver import Solver, make_solver
from ..theory.load.spectrum import gated, passes_gate
from .hotspot import Hotspot

GATES = (0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25)  # larger cycles are no noise
HARMLESS = 0.01  # of the damage
MOVED = 2.0
SETTLED = 1.05  # factors on the life in blocks


def about_noise(hotspot: Hotspot, main: Solver) -> Iterator[str]:
    """`main` is the solver whose cycles make a block."""
    site, solver = hotspot.site, hotspot.site.solver
    if not solver.one_depth or solver.depths[0] == solver.depths[-1]:
        return
    whole = main.plain.whole_spectrum
    amplitude = solver.spectrum.amplitude
    counts = {gate: gated(whole, gate).cycles_per_block for gate in GATES if gate > solver.rules.gate}
    counts = {gate: count for gate, count in counts.items() if count < 0.9 * main.cycles_per_block}
    if not counts:
        return
    damage = solver.plain.contributions(site.sign)
    gates = [gate for gate in counts if damage[~passes_gate(amplitude, gate)].sum() <= HARMLESS * damage.sum()]

    def blocks(gate: float) -> float:
        rules = replace(solver.rules, gate=gate)
        quiet = make_solver(solver.material, solver.plain.whole_spectrum, rules, block=counts[gate])
        return site.profile.life(quiet)[0] / counts[gate]

    if not gates or abs(np.log(blocks(gates[-1]) / hotspot.life_blocks)) < np.log(MOVED):
        return
    # A gate that leaves the count as the highest one does is as good.
    gate = next(gate for gate in gates if counts[gate] <= SETTLED * counts[gates[-1]])
    yield (
        f"Cycles under {gate:.1%} of the largest do under {HARMLESS:.0%} of the damage, but they are "
        f"{min(1 - counts[gate] / main.cycles_per_block, 0.999):.1%} of the count, which sets the depth. Without them "
        f"the life is {blocks(gate):.3g} blocks, not {hotspot.life_blocks:.3g}. If they are noise, drop them with "
        f"{OPTION.gate} {gate:g}"
    ).replace(".0%", "%")
