"""What is said about the rule at a weld, and about each seam that lies outside its range."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..diagnostics import Diagnostic, note, warning
from ..life.result import LifeMap
from ..settings import LIFE_CAP, OPTIONS, Settings
from ..spelling import OPTION
from ..theory.damage.findley import component
from .curve import SLOPE_UNDER_KNEE, SURVIVAL, as_welded_class
from .estimate import by_direction
from .seam_result import SeamResult
from .search import MOST_PATCHES

THINNEST = 5.0  # mm
REFERENCE_RADIUS = 1.0  # mm
_ROUNDER = 1.3  # a notch whose radius is this many times the reference has a life about 20% longer
_MATTERS = 10  # a seam is checked if its life is within this factor of the shortest
_ESTIMATE_ERROR = {"toe": 2, "root": 7}  # the most by which an unrefined life was off on the calibration's joints
_LOWER_CLASS = 1.5  # the class at the depth, FAT 150, over FAT 100 for a stress that no notch raises
_MOST_SLIDING = 2  # shear over normal stress ahead of a root. The slits of the calibration mainly open
_NOMINAL_CLASS = 0.6  # the classes for nominal and hot-spot stress are under this share of that for notch stress
# The options that a weld sets aside. The method and the mean-stress rule have no fixed default, and are always named.
_SET_ASIDE = ("roughness", "surface_factor", "below_knee", "distance", "criterion")


def about_the_rule(settings: Settings, seams: list[SeamResult], amplitude: str) -> Iterator[Diagnostic]:
    classes = " and ".join(f"FAT {fat:g}" for fat in dict.fromkeys(seam.fat for seam in seams))
    halved = f" Your standard may also ask for {OPTION.damage} 0.5." if amplitude == "variable" else ""
    yield note(
        "weld_curve",
        f"Weld lives are design lives for {100 * seams[0].survival:.6g}% survival, by our calibration to the IIW's "
        f"notch stress ({classes}). The metal's strength, {OPTION.mean_stress} and {OPTION.method} do not apply "
        f"there. The slope under the knee is {SLOPE_UNDER_KNEE[amplitude]:g}, for {amplitude} amplitude."
        + (halved if settings.damage > 0.5 else ""),
    )
    unused = [OPTION[name] for name in _SET_ASIDE if getattr(settings, name) != OPTIONS[name].default]
    if settings.survival != 0.5 and settings.survival < SURVIVAL:
        unused.append(f"a {OPTION.survival} under {SURVIVAL}")
    if unused:
        yield note(
            "not_at_welds",
            f"The welds keep their design curve. These apply only to the rest of the part: {', '.join(unused)}. For "
            f"a treated toe, give {OPTION.weld_class}.",
        )
    for seam in seams:
        if (as_welded := as_welded_class(seam.parent)) and seam.fat < _NOMINAL_CLASS * as_welded:
            yield warning(
                "weld_class_low",
                f"FAT {seam.fat:g} looks like a class for nominal or hot-spot stress, and the lives may be far too "
                f"short. {OPTION.weld_class} takes the class for the notch stress, which is {as_welded:g} as welded.",
            )
            return


def about_the_seams(result: LifeMap, seams: list[SeamResult]) -> Iterator[Diagnostic]:
    """Each once, for the worst seam that it is true of."""
    by_number = {seam.number: seam for seam in seams}
    listed = [
        (by_number[spot.facts["seam"]], rank) for rank, spot in enumerate(result.hotspots, 1) if "seam" in spot.facts
    ]
    shortest = (result.worst_real or result.hotspots[0]).life_blocks
    near = [(seam, rank) for seam, rank in listed if seam.spot.life_blocks <= _MATTERS * shortest]
    near = [(seam, rank) for seam, rank in near if seam.spot.life_cycles < LIFE_CAP]
    for check in (_not_refined, _thin_plate, _yielding, _large_radius, _sliding_root):
        yield from islice((found for each in near for found in check(*each)), 1)
    yield from islice((found for each in listed for found in _direction_of_load(*each, shortest)), 1)


def _named(seam: SeamResult, rank: int) -> str:
    return f"seam {seam.number} (hotspot {rank})"


def _not_refined(seam: SeamResult, rank: int) -> Iterator[Diagnostic]:
    refined = seam.place.refined
    place = seam.search.unchecked(seam.lines, seam.place.usage) if refined else seam.place
    if place:
        kind = "root" if place.line.is_root else "toe"
        reason = place.why_not or f"{MOST_PATCHES} other places were"
        cure = "Check the model there" if place.why_not else "Give smaller regions"
        yield warning(
            "weld_not_refined",
            f"A {kind} of {_named(seam, rank)} was not refined, because {reason}. Its life is estimated from the "
            f"model's own mesh, and may be off by a factor of {_ESTIMATE_ERROR[kind]}. {cure}.",
            hotspot=rank,
        )
    elif refined and refined.doubt:
        yield warning(
            "weld_refining_in_doubt",
            f"The worst place of {_named(seam, rank)} was refined, but {refined.doubt}. Solve the model again with a "
            "finer mesh there.",
            hotspot=rank,
        )


def _thin_plate(seam: SeamResult, rank: int) -> Iterator[Diagnostic]:
    if seam.wall and seam.wall.thickness < 0.99 * THINNEST:
        yield warning(
            "weld_thin_plate",
            f"The plate at {_named(seam, rank)} is {seam.wall.thickness:.2g} mm thick, and the rule for welds holds "
            f"from {THINNEST:g} mm. The life may be too long: check the hot-spot stress against a class for thin "
            f"sheet. If a symmetry plane halves the plate, declare it with {OPTION.symmetry}.",
            hotspot=rank,
        )


def _direction_of_load(seam: SeamResult, rank: int, shortest: float) -> Iterator[Diagnostic]:
    """Of a seam's worst place, and of any other where that load alone might last under `shortest` blocks."""
    search = seam.search
    loading = seam.loading
    is_worst = seam.members == seam.place.member
    tensors = search.estimate.tensors[seam.members] * search.factor[seam.members, None]
    tensors[is_worst] = seam.tensors
    parts = by_direction(tensors, search.notches.tangent[seam.members])
    largest = np.argmax([loading.severity(part) for part in parts], axis=0)

    def matters(part: int) -> bool:
        life = loading.at_points(_LOWER_CLASS * parts[part]).life
        blocks = np.where(life < LIFE_CAP, life / loading.solver.cycles_per_block, np.inf)
        return bool(((largest == part) & (blocks < np.where(is_worst, _MATTERS, 1) * shortest)).any())

    if matters(2):
        yield warning(
            "weld_in_shear",
            f"On all or part of {_named(seam, rank)}, the load is mainly shear. The rule holds for stress across a "
            "seam, so the life may be too long. Check the nominal shear stress against a class for shear.",
            hotspot=rank,
        )
    if matters(1):
        yield warning(
            "weld_loaded_along",
            f"On all or part of {_named(seam, rank)}, the load acts mainly along its length. Cracks then start at "
            "ripples, which the model lacks, so the life may be too long. Check the nominal stress against a class "
            "for longitudinal welds.",
            hotspot=rank,
        )


def _sliding_root(seam: SeamResult, rank: int) -> Iterator[Diagnostic]:
    """The faces of an unfused gap may slide on each other, across the seam, more than they open."""
    ahead = np.array(seam.spot.direction)
    opening = np.cross(seam.search.notches.tangent[seam.place.member], ahead)
    on_plane = seam.tensors.reshape(-1, 6) @ np.array([component(opening, opening), component(opening, ahead)]).T
    normal, shear = seam.loading.severity(np.kron(on_plane.T, np.eye(6)[0]))
    if seam.place.line.is_root and shear > _MOST_SLIDING * normal:
        yield warning(
            "weld_in_shear",
            f"At the root of {_named(seam, rank)} the unfused faces slide more than they open. The rule was not "
            "calibrated for that, and the life may be twice too long. Check the root on a model with a 1 mm radius.",
            hotspot=rank,
        )


def _yielding(seam: SeamResult, rank: int) -> Iterator[Diagnostic]:
    if "yield" in seam.flags:
        yield warning(
            "weld_yields",
            f"The stress under {_named(seam, rank)} reaches {seam.peak_at_depth:.4g} MPa, beyond the "
            f"{'yield' if seam.parent.yield_strength else 'tensile'} strength of {seam.strength:.4g}. The rule for "
            "welds is elastic, so the life may be too long. Check the joint's static strength.",
            hotspot=rank,
        )


def _large_radius(seam: SeamResult, rank: int) -> Iterator[Diagnostic]:
    """Edges that run askew across a notch make its radius look larger, so the smaller radii nearby tell."""
    line = seam.place.line
    here = line.position[line.members == seam.place.member]
    radius = float(np.quantile(seam.search.notches.radius[line.members[abs(line.position - here) < THINNEST]], 0.25))
    if radius > _ROUNDER * REFERENCE_RADIUS:
        yield warning(
            "weld_large_radius",
            f"The notch of {_named(seam, rank)} is modelled with a radius of {radius:.2g} mm. The classes hold for "
            f"{REFERENCE_RADIUS:g} mm, so the life is too long for an untreated weld. Model it sharp.",
            hotspot=rank,
        )
