"""The steps from the map of an unwelded part to the map with its welds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import progress
from ..arrays import Bools, Floats
from ..diagnostics import Diagnostic, note, warning
from ..errors import InputError
from ..life.loading import Loading
from ..life.regions import Regions
from ..life.result import LifeMap, MeshLives
from ..life.solve import solve
from ..mesh.geometry import prepare
from ..mesh.regions import nodes_in
from ..refine import refined
from ..spelling import OPTION
from ..theory.material.constants import MaterialConstants
from .curve import DEPTH, NOTCH_CLASSES, SURVIVAL, has_equal_cycles, notch_class, weld_material
from .estimate import estimated
from .merging import merged
from .messages import about_the_rule, about_the_seams
from .notches import LARGEST_RADIUS, SLIT_KINK, Notches, beside, find_notches
from .seam_result import SeamResult
from .seams import NotchLine, find_seams
from .search import Search

_ROUNDEST = 30.0  # mm. In a region with no sharper notch, a hollow of up to this radius is taken for the weld
_COUNTED_LINES = 10  # under several loads, the cycles are counted at the worst node of so many lines


def with_welds(result: LifeMap) -> LifeMap:
    """A life map in which the toes and roots in the regions of `settings.weld` have the design life of a weld.

    With `settings.refine`, it also refines the other hotspots.

    Args:
        result: A life map with its analysis, before the checks.
    """
    progress.report("Finding the welds", 0.72)
    settings = result.settings
    paths = result.analysis.surface_paths
    region, notches = _notches(result)
    seams = find_seams(paths, notches)
    lines = [line for seam in seams for line in seam]
    parent = result.analysis.regions.material[notches.nodes]
    kinds, kind = np.unique(np.column_stack([parent, notches.is_root]), axis=0, return_inverse=True)
    fat = np.array([notch_class(result.materials[index], settings, is_root) for index, is_root in kinds])[kind]

    amplitude = _kind_of_amplitude(result, notches, lines)
    whole = _solved_as_welds(result, notches, fat, amplitude)
    search = Search(whole, notches, seams, estimated(paths, whole.analysis.regions, notches, lines))
    search.run(settings.max_hotspots)
    survival = max(settings.survival, SURVIVAL)
    results = []
    for number, seam in enumerate(seams, 1):
        worst = search.worst(seam)
        there = result.materials[parent[worst.member]], float(fat[worst.member])
        results.append(SeamResult(number, seam, search, worst, *there, survival, settings.target_blocks))

    if settings.refine:
        result = refined(result, skip=beside(paths, notches.nodes))
    result = merged(result, search, results)
    said = *about_the_rule(settings, results, amplitude), *about_the_seams(result, results), *_ties(result, region)
    return replace(result, diagnostics=(*result.diagnostics, *said, *_rounder_hollows(result, region, search)))


def _notches(result: LifeMap) -> tuple[Bools, Notches]:
    """The nodes of all the regions, and the notches in them. Each region must have one."""
    paths = result.analysis.surface_paths
    assessed = result.analysis.regions.assessed
    regions = {text: nodes_in(result.model, (text,), OPTION.weld) for text in result.settings.weld}
    everywhere = np.any(list(regions.values()), axis=0)
    radius: Floats = np.full(len(assessed), LARGEST_RADIUS)
    notches = find_notches(paths, everywhere, radius)
    if bare := [nodes for nodes in regions.values() if not nodes[notches.nodes].any()]:
        radius[np.any(bare, axis=0)] = _ROUNDEST
        notches = find_notches(paths, everywhere, radius)
    for text, nodes in regions.items():
        if not nodes[notches.nodes].any():
            raise InputError(
                f"{OPTION.weld} {text} holds no toe or root: no node in it lies on an inside corner, at the end of a "
                "slit or in a rounded notch. Lengths are in the model's units. The weld must share its nodes with the "
                "plates."
            )
    if not assessed[notches.nodes].all():
        notches = find_notches(paths, everywhere & assessed, radius)
    if not len(notches.nodes):
        raise InputError(f"{OPTION.only} and {OPTION.exclude} leave no toe or root of {OPTION.weld} to assess.")
    return everywhere, notches


def _weld_loading(result: LifeMap, material: MaterialConstants) -> Loading:
    return result.load.loading(result.stresses, material, result.settings.at_welds())


def _kind_of_amplitude(result: LifeMap, notches: Notches, lines: list[NotchLine]) -> str:
    """Constant only if all the cycles that a weld sees are equal. One larger cycle ends the fatigue limit."""
    if result.load.spectrum is not None:
        return "constant" if has_equal_cycles(result.load.spectrum) else "variable"
    if not result.load.repeats_in_blocks:
        return "variable"
    loading = _weld_loading(result, weld_material(NOTCH_CLASSES["steel"], False, "variable", SURVIVAL))
    severity = result.analysis.lives.points.severity[notches.nodes]
    worst = np.array([line.members[severity[line.members].argmax()] for line in lines])
    depths = np.array([0, DEPTH, 2 * DEPTH])
    for node in notches.nodes[worst[np.argsort(-severity[worst])][:_COUNTED_LINES]]:
        profile = loading.profile(depths, result.analysis.surface_paths.trace(node, depths).tensors, DEPTH)
        if not has_equal_cycles(profile.solver.whole_spectrum):
            return "variable"
    return "constant"


def _solved_as_welds(result: LifeMap, notches: Notches, fat: Floats, amplitude: str) -> MeshLives:
    """The model's own mesh with the weld's curves, from which places are refined. `fat` is the class at each node."""
    nodes = notches.nodes
    is_slit = notches.kink > SLIT_KINK
    kinds, index = np.unique(np.column_stack([fat, is_slit]), axis=0, return_inverse=True)
    first, *rest = (weld_material(float(own), bool(slit), amplitude, result.settings.survival) for own, slit in kinds)
    loading = _weld_loading(result, first)
    others = map(loading.with_material, rest)
    material = np.zeros(result.mesh.n_points, np.int32)
    material[nodes] = index
    assessed = np.zeros(len(material), bool)
    assessed[nodes] = True
    regions = Regions((loading, *others), material, assessed)
    with progress.listening(lambda step, done: None):
        return solve(result.model, loading, result.settings.at_welds(), regions, np.ones(len(material)))


def _ties(result: LifeMap, region: Bools) -> Iterator[Diagnostic]:
    geometry = prepare(result.model.grid, result.model.twins)
    surface = geometry.surface
    if region[surface.node[np.isin(surface.face, geometry.ties[0])]].any():
        yield warning(
            "weld_between_bodies",
            f"Two bodies touch in the region of {OPTION.weld}, but share no nodes. A toe or a root between them may "
            "not be found, and then keeps the far longer life of unwelded metal. Mesh the weld and its plates as one "
            "body.",
        )


def _rounder_hollows(result: LifeMap, region: Bools, search: Search) -> Iterator[Diagnostic]:
    """A hole, or a toe that was drawn with a large radius, that would be the worst place if it were a weld."""
    analysis = search.whole.analysis
    paths = analysis.surface_paths
    hollows = find_notches(paths, region & result.analysis.regions.assessed, np.full(len(region), _ROUNDEST))
    is_left = (hollows.radius > LARGEST_RADIUS) & ~np.isin(hollows.nodes, search.notches.nodes)
    if not is_left.any():
        return
    nodes = hollows.nodes[is_left]
    under = paths.along.take(paths.path_of[nodes]).at(np.array([DEPTH]))
    usage = analysis.regions.main.severity(under) / analysis.regions.main.material.one_cycle_strength
    if usage.max() > max(search.worst(seam).usage for seam in search.seams):
        where = ", ".join(f"{value:.5g}" for value in paths.cells.points[nodes[usage.argmax()]])
        yield note(
            "hollow_is_no_weld",
            f"The hollow at ({where}) has a radius of {hollows.radius[is_left][usage.argmax()]:.2g} mm, so it was not "
            f"taken for a weld. If it is one, it is the worst: give it a {OPTION.weld} region of its own.",
        )
