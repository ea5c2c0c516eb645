"""Warnings where tests have shown lives to come out too long. docs/validation.md has the tests and the reasons."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..flags import is_real
from ..hotspot import Hotspot, StressPath, real_rank
from ..result import LifeMap

_TOO_LONG = 4  # the mean error of the lives in a small section
_SHARP = 2  # the stress at the surface over that at the depth
_ROOM = 2.5 * np.pi  # in a0: fracture mechanics asks for a ligament of 2.5 (K/σ)², and a0 is (K/σ)²/π


def known_errors(result: LifeMap) -> Iterator[Diagnostic]:
    return of_hotspots(result.hotspots)


def of_hotspots(hotspots: tuple[Hotspot, ...]) -> Iterator[Diagnostic]:
    """Each once, for the first hotspot that has it and so might fail before the worst real hotspot."""
    limit = _TOO_LONG * hotspots[real_rank(hotspots) - 1].life_blocks
    near = [
        (spot, rank)
        for rank, spot in enumerate(hotspots, 1)
        if spot.life_blocks < limit and spot.life_cycles < LIFE_CAP
    ]
    near.sort(key=lambda each: not is_real(each[0].flags))
    for error in (_small_section, _small_cycles):
        yield from islice((found for each in near for found in error(*each)), 1)


def _small_section(spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """An a0 that grows at short lives stands for the growth of a crack, for which a small section has no room."""
    material = spot.site.solver.material
    section = _section(spot.path) * spot.site.units.mm
    # Beyond the knee, a life that is too long would shrink a0, and so hide itself.
    a0 = float(material.a0(min(spot.life_cycles, material.knee_cycles)))
    if material.B and section < _ROOM * a0 and spot.surface_stress > _SHARP * spot.critical_stress:
        yield warning(
            "small_section",
            f"At hotspot {rank} the stress falls steeply in a small section: {section:.2g} mm, against an a0 of "
            f"{a0:.2g} mm. In tests of a sharp notch in such a section, lives were about {_TOO_LONG} times too long on "
            "average, and up to 50 times under high loads. Leave that margin, unless a0 was fitted to tests of a "
            "section as small.",
            hotspot=rank,
        )


def _section(path: StressPath) -> float:
    """The depth of the far side or, if the stress rises again before it, of the axis or the middle."""
    if path.leaves_at is None:
        return np.inf
    return min(path.leaves_at, float(path.depth[path.stress <= 1.05 * path.stress.min()][-1]))


def _small_cycles(spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """Cycles under the knee do more damage among larger ones than alone, where the curve's extension is safe."""
    site, solver = spot.site, spot.site.solver
    material = solver.material
    if "S-N curve" not in material.estimated_parts or solver.rules.survival > 0.5:
        return
    stress = float(site.profile.read(solver, np.array([site.depth]))[0, site.sign])
    plain = replace(solver.plain, rules=replace(solver.rules, below_knee="extend"))  # another rule hides these cycles
    damage = plain.cycle_damage(site.sign, stress)
    small = damage * material.knee_cycles <= solver.spectrum.count
    if not small.all() and damage[small].sum() > damage.sum() / 2:
        yield warning(
            "cycles_under_knee",
            f"The life at hotspot {rank} hangs on cycles under the knee of the estimated S-N curve, mixed with larger "
            "ones. Under such loads, lives have been up to 38 times those of tests. Allow for that with "
            f"{f'{OPTION.survival} 0.95' if material.scatter else f'a {OPTION.surface_factor} of 0.7'}.",
            hotspot=rank,
        )
