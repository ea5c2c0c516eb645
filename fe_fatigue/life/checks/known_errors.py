"""Messages where tests have shown the lives to be off. docs/validation.md has the tests and the reasons."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...diagnostics import Diagnostic, note, warning
from ...mesh.sampling import interpolate
from ...mesh.tensor import as_matrices
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ...theory.material.classes import SECTION_SIZE
from ..band import situation
from ..flags import is_real
from ..hotspot import Hotspot, real_rank
from ..result import LifeMap
from ..section import section_sizes, through_axis

_TOO_LONG = 4  # a hotspot whose life is this many times too long may really be the first to fail
_NEARLY_WHOLE = 0.95  # a factor on a0 above this hardly changes the life
_ON_PLANE = 1e-4  # of the model's size
_CROSSES = 0.5  # the cosine of the angle between a path and the normal of a plane
_CARRIES_STRESS = 0.08  # of the largest component. The error of a solved stress on a free surface is usually less
_SHARP = 1.5  # the stress at the surface over that at the depth
_ROOM = 5 * np.pi  # in a0: fracture mechanics asks for 2.5 (K/σ)² on each side of an axis, and a0 is (K/σ)²/π


def known_errors(result: LifeMap) -> Iterator[Diagnostic]:
    """Each once, for the first hotspot that has it and so might fail before the worst real hotspot."""
    hotspots = result.hotspots
    worst = real_rank(hotspots)
    limit = _TOO_LONG * hotspots[worst - 1].life_blocks
    near = [
        (spot, rank)
        for rank, spot in enumerate(hotspots, 1)
        if spot.life_blocks < limit and spot.life_cycles < LIFE_CAP
    ]
    near.sort(key=lambda each: not is_real(each[0].flags))
    for check in (_small_section, _uniform_stress, _small_cycles):
        yield from islice((found for each in near for found in check(result, *each)), 1)
    yield from _beyond_knee(hotspots[worst - 1], worst)
    yield from _section_cut_short(result, hotspots[worst - 1], worst)


def _small_section(result: LifeMap, spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """An a0 that grows at short lives stands for the growth of a crack, for which a small section has no room."""
    material = spot.site.solver.material
    if material.section_size or not material.B or spot.surface_stress <= _SHARP * spot.critical_stress:
        return
    paths = result.analysis.surface_paths
    rows = paths.path_of[[spot.site.index]]
    if rows[0] < 0:
        return
    section = float(section_sizes(through_axis(paths.geometry, paths.along.take(rows)), SECTION_SIZE)[0])
    # Beyond the knee, a life that is too long would shrink a0, and so hide itself.
    a0 = float(material.a0(min(spot.life_cycles, material.knee_cycles)))
    if section < min(_ROOM * a0, SECTION_SIZE / 2):
        yield warning(
            "small_section",
            f"At hotspot {rank} the stress falls steeply in a small section: {section:.2g} mm, against an a0 of "
            f"{a0:.2g} mm. A crack has little room to grow there, so the life may be several times too long. Unless a0 "
            f"was fitted to a section as small, add section_size = {SECTION_SIZE:g} to [critical_distance] in a "
            "material file.",
            hotspot=rank,
        )


def _section_cut_short(result: LifeMap, spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """A free surface carries no normal stress, so a coordinate plane that does is likely a symmetry plane."""
    paths = result.analysis.surface_paths
    row = paths.path_of[spot.site.index]
    size = spot.site.solver.material.section_size
    if size is None or spot.site.depth_factor > _NEARLY_WHOLE or row < 0:
        return
    along = through_axis(paths.geometry, paths.along.take(np.array([row])))
    end = along.locate(np.array([size]))
    point = interpolate(paths.cells, end, paths.cells.points)[0, 0]
    stress = as_matrices(along.read(end).reshape(-1, 6))
    for axis in np.flatnonzero(np.abs(point) < _ON_PLANE * paths.geometry.size) if end.leaves_at[0] < np.inf else ():
        crossed = abs(along.paths.direction[0, axis]) > _CROSSES
        if crossed and np.abs(stress[:, axis, axis]).max() > _CARRIES_STRESS * np.abs(stress).max():
            yield note(
                "section_cut_short",
                f"The section under hotspot {rank} ends on the plane {'xyz'[axis]}=0, and a small section shortens the "
                f"life. If that is a symmetry plane, declare it with {OPTION.symmetry}.",
                hotspot=rank,
            )
            return


def _uniform_stress(result: LifeMap, spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """The curve of the notched rules allows for support by elastic material, which a uniform stress does not have."""
    material = spot.site.solver.material
    if not (material.estimate and material.estimate.notched) or situation(spot.site.profile) != "uniform":
        return
    error = material.known_error
    tests = f"Plain specimens typically lasted {error.uniform.median:.2g} times such a life. " if error else ""
    yield warning(
        "uniform_stress",
        f"At hotspot {rank} the stress hardly falls with depth, but the material's S-N curve is fitted to notches. "
        f"So the life may be too long. {tests}Leave that margin, or give the S-N curve of plain specimens.",
        hotspot=rank,
    )


def _small_cycles(result: LifeMap, spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    """Cycles under the knee do more damage among larger ones than the flat curve of plain specimens gives them."""
    site = spot.site
    solver = site.solver
    material = solver.material
    plain_estimate = material.estimate and not material.estimate.notched and "S-N curve" in material.estimated_parts
    if not plain_estimate or solver.rules.survival > 0.5:
        return
    stress = float(site.profile.read(solver, np.array([site.depth]))[0, site.sign])
    extended = solver if solver.sn_curve.straight else solver.with_rules(below_knee="extend")
    damage = extended.cycle_damage(site.sign, stress)
    small = damage * material.knee_cycles <= solver.spectrum.count
    if not small.all() and damage[small].sum() > damage.sum() / 2:
        cure = f"{OPTION.survival} 0.95" if material.scatter else f"a {OPTION.surface_factor} of 0.7"
        yield warning(
            "cycles_under_knee",
            f"The life at hotspot {rank} depends on cycles under the knee of the estimated S-N curve, mixed with "
            f"larger ones. Under such loads the life may be far too long. Allow for that with {cure}.",
            hotspot=rank,
        )


def _beyond_knee(spot: Hotspot, rank: int) -> Iterator[Diagnostic]:
    solver = spot.site.solver
    material = solver.material
    extended = material.estimate and material.estimate.notched and solver.sn_curve.straight
    has_fatigue_limit = material.metal != "aluminium"
    if extended and has_fatigue_limit and spot.life_cycles < LIFE_CAP and situation(spot.site.profile) == "beyond_knee":
        yield note(
            "beyond_knee",
            f"At hotspot {rank} every cycle is under the knee of the S-N curve, at {material.knee_cycles:g} cycles. "
            f"The curve keeps its steep slope there, so the life is likely too short. {OPTION.below_knee} haibach "
            "flattens it.",
            hotspot=rank,
        )
