"""Putting the lives of the seams into the map of the part, and ranking both kinds of hotspot together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from ..arrays import Ints
from ..diagnostics import Diagnostic
from ..life.analysis import Analysis
from ..life.flags import BIT, is_real
from ..life.flags.evidence import MapEvidence
from ..life.hotspot import Hotspot
from ..life.loading import rescaled
from ..life.ranking import FAINTEST, Minima, find_hotspots, find_minima, lowest_nodes
from ..life.result import LifeMap
from ..life.solve import life_arrays
from ..settings import LIFE_CAP
from .curve import DEPTH
from .notches import beside
from .seam_result import SeamResult
from .search import Search

_COPIED = ("depth", "flags", "safety_factor")
_SMOOTH = ("life_cycles", "life_blocks", "local_life_cycles", "damage_per_block", "safety_factor")
_BLENDED = 6  # nodes of the model, between which a node of a patch is interpolated


def merged(result: LifeMap, search: Search, seams: list[SeamResult]) -> LifeMap:
    """`result` is the map of the part with no welds. It is not changed."""
    analysis = result.analysis
    mesh = result.mesh.copy(deep=False)
    arrays = {name: np.array(mesh.point_data[name]) for name in _COPIED if name in mesh.point_data}
    arrays["seam"] = np.zeros(mesh.n_points, np.int32)
    old = analysis.lives
    lives = replace(old, own=old.own.copy(), depth=old.depth.copy(), setter=old.setter.copy(), mapped=old.mapped.copy())
    per_block = analysis.regions.main.solver.cycles_per_block
    for seam in seams:
        nodes, source = _with_copies(result, search.notches.nodes[seam.members])
        blocks, safety = seam.along
        lives.mapped[nodes] = np.minimum(blocks[source] * per_block, LIFE_CAP)
        arrays["seam"][nodes] = seam.number
        arrays["flags"][nodes] = sum(BIT[name] for name in seam.flags)
        if "safety_factor" in arrays:
            arrays["safety_factor"][nodes] = safety[source].clip(max=LIFE_CAP)
    welded = arrays["seam"] > 0
    lives.own[welded] = lives.mapped[welded]
    lives.depth[welded] = DEPTH
    arrays["depth"][welded] = DEPTH / result.model.units.mm
    alone = np.flatnonzero(welded | welded[old.setter])
    lives.setter[alone] = alone

    of_welds = search.whole.analysis.regions
    loadings = (*analysis.regions.loadings, *of_welds.loadings)
    arrays["material"] = np.where(welded, len(analysis.regions.loadings) + of_welds.material, analysis.regions.material)
    regions = replace(analysis.regions, loadings=loadings, material=arrays["material"])
    evidence = replace(analysis.evidence, lives=lives, regions=regions)
    minima = find_minima(analysis.surface_paths.cells, lives.mapped, analysis.regions.slope)
    most = result.settings.max_hotspots
    worst_seams = sorted(seams, key=lambda seam: -seam.place.usage)[:most]
    found = [*(seam.hotspot() for seam in worst_seams), *_of_the_part(result, evidence, minima, arrays)]
    hotspots, unlisted = _listed(found, most)

    # The map counts in the cycles of hotspot 1.
    loading = result.loading.counted_as(hotspots[0].site.profile.weights)
    ratio = hotspots[0].site.solver.cycles_per_block / per_block
    local = np.asarray(mesh.point_data["local_life_cycles"])
    local = rescaled(local, ratio * per_block / result.solver.cycles_per_block)
    life = np.where(regions.assessed, rescaled(lives.mapped, ratio), np.nan)
    arrays |= life_arrays(life, hotspots[0].site.solver)
    arrays["local_life_cycles"] = np.where(welded, life, local)
    for name, values in arrays.items():
        mesh.point_data.set_array(values, name, deep_copy=False)
    mesh.point_data.active_scalars_name = "log10_life"
    return replace(
        result,
        mesh=mesh,
        hotspots=hotspots,
        loading=loading,
        other_materials=tuple(each.material for each in loadings[1:]),
        kept_analysis=Analysis(evidence, minima, unlisted),
        diagnostics=tuple(_ranked_again(result, hotspots)),
        patches=(*result.patches, *_patches(seams, mesh)),
    )


def _with_copies(result: LifeMap, nodes: Ints) -> tuple[Ints, Ints]:
    """The assessed copies of some nodes, as where materials meet, and for each its place in `nodes`."""
    place = np.full(result.mesh.n_points, -1)
    place[nodes] = np.arange(len(nodes))
    place = place if result.model.twins is None else place[result.model.twins]
    copies = np.flatnonzero(place >= 0)
    return copies, place[copies]


def _of_the_part(
    result: LifeMap, evidence: MapEvidence, minima: Minima, arrays: dict[str, np.ndarray]
) -> list[Hotspot]:
    """The minima of the map that lie on no seam, and are not far less stressed than the worst seam."""
    lives = evidence.lives
    welded = arrays["seam"] > 0
    nodes = lowest_nodes(evidence.surface_paths.cells, lives, minima, len(minima.bottoms))
    limit = min(lives.mapped[welded].min() * FAINTEST**result.analysis.regions.slope, LIFE_CAP)
    bottoms = minima.bottoms[~welded[nodes] & (lives.mapped[nodes] < limit)]
    # A hotspot of the part may lie so near a weld that it is no separate minimum now.
    near = beside(evidence.surface_paths, np.flatnonzero(welded))
    apart = [spot for spot in result.hotspots if not near[spot.site.index] and lives.mapped[spot.site.index] < limit]
    if not len(bottoms):
        return apart
    safety = np.nan_to_num(arrays["safety_factor"], nan=np.inf) if "safety_factor" in arrays else None
    most = result.settings.max_hotspots
    ranking = find_hotspots(evidence, minima._replace(bottoms=bottoms), arrays["flags"].copy(), safety, most)
    before = {spot.site.index: spot for spot in result.hotspots}
    found = dict.fromkeys((*ranking.hotspots, *([ranking.real] if ranking.real else [])))
    separate = (before.get(spot.site.index, spot) for spot in found if not welded[spot.site.index])
    return list({spot.life_blocks: spot for spot in (*separate, *apart)}.values())


def _listed(found: list[Hotspot], most: int) -> tuple[tuple[Hotspot, ...], Hotspot | None]:
    """The first hotspots, and the worst real one if a list of one has no room for it."""
    found = sorted(found, key=lambda spot: spot.life_blocks)
    real = next(spot for spot in found if is_real(spot.flags))
    if real in found[:most]:
        return tuple(found[:most]), None
    return ((found[0],), real) if most == 1 else ((*found[: most - 1], real), None)


def _ranked_again(result: LifeMap, hotspots: tuple[Hotspot, ...]) -> Iterator[Diagnostic]:
    """The earlier messages, without those about hotspots that are listed no more."""
    for found in result.diagnostics:
        if found.code == "nothing_to_refine":  # the welds were refined
            continue
        if found.hotspot is None:
            yield found
        elif (spot := result.hotspots[found.hotspot - 1]) in hotspots:
            rank = hotspots.index(spot) + 1
            yield Diagnostic(found.code, found.level, found.replace(f"otspot {found.hotspot}", f"otspot {rank}"), rank)


def _patches(seams: list[SeamResult], mesh: pv.UnstructuredGrid) -> Iterator[pv.UnstructuredGrid]:
    """The fine mesh at the worst place of each seam. Away from that place, it shows the lives of the whole map."""
    for seam in seams:
        if seam.place.refined is None:
            continue
        patch = seam.place.refined.lives.mesh
        fine = patch.point_data
        points = np.asarray(patch.points)
        rest = np.flatnonzero(np.isnan(fine["life_cycles"]))
        near = np.flatnonzero(((mesh.points >= points.min(0)) & (mesh.points <= points.max(0))).all(1))
        near = np.union1d(near, seam.node)
        distance, nearest = KDTree(mesh.points[near]).query(points[rest], np.arange(1, min(len(near), _BLENDED) + 1))
        weights = (distance + 1e-9 * patch.length) ** -2
        weights /= weights.sum(1, keepdims=True)
        fine.set_array(np.full(patch.n_points, mesh.point_data["material"][seam.node]), "material")
        for name in (*_SMOOTH, "flags", "material"):
            if name in fine:
                values = np.asarray(mesh.point_data[name])[near[nearest]]
                fine[name][rest] = np.exp((weights * np.log(values)).sum(1)) if name in _SMOOTH else values[:, 0]
        fine["log10_life"][rest] = np.log10(fine["life_cycles"][rest])
        if "assessed" in fine:
            fine["assessed"][:] = ~np.isnan(fine["life_cycles"])
        yield patch
