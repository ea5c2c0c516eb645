"""Putting the lives of refined places into the map of the whole model, and ranking its hotspots again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..life.analysis import Analysis
from ..life.hotspot import Hotspot
from ..life.loading import rescaled
from ..life.ranking import find_hotspots, find_minima
from ..life.result import LifeMap
from ..life.solve import life_arrays
from .place import RefinedPlace

_JUST_ABOVE = 1.001  # so that a node which was not solved again is not taken for the hotspot
_COPIED = ("depth", "flags", "safety_factor")


def merged(result: LifeMap, places: Sequence[RefinedPlace]) -> LifeMap:
    """A life map with the lives of some refined places.

    Args:
        result: The map from which the places were refined, with its analysis. It is not changed.
        places: Where two of them overlap, the one with the nearer hotspot holds.
    """
    analysis = result.analysis
    owner, fine_node = _owners(result, places)
    mesh = result.mesh.copy(deep=False)
    arrays = {name: np.array(mesh.point_data[name]) for name in _COPIED if name in mesh.point_data}
    old = analysis.lives
    lives = replace(old, own=old.own.copy(), depth=old.depth.copy(), setter=old.setter.copy(), mapped=old.mapped.copy())
    local = old.points.life.copy()
    per_block = analysis.regions.main.solver.cycles_per_block
    for index, place in enumerate(places):
        nodes = np.flatnonzero(owner == index)
        fine = place.lives.mesh.point_data
        for name, values in arrays.items():
            values[nodes] = fine[name][fine_node[nodes]]
        own = place.lives.analysis
        ratio = per_block / own.regions.main.solver.cycles_per_block
        lives.mapped[nodes] = rescaled(own.lives.mapped[fine_node[nodes]], ratio)
        local[nodes] = rescaled(own.lives.points.life[fine_node[nodes]], ratio)
        lives.own[nodes] = lives.mapped[nodes]
        lives.depth[nodes] = arrays["depth"][nodes] * analysis.surface_paths.mm
        lives.setter[nodes] = nodes
        if "safety_factor" in arrays and len(nodes):
            least = int(np.nanargmin(fine["safety_factor"]))
            gap = np.linalg.norm(mesh.points[nodes] - place.lives.mesh.points[least], axis=1)
            arrays["safety_factor"][nodes[gap.argmin()]] = fine["safety_factor"][least]

    for place in places:
        some = place.no_worse[(owner[place.no_worse] < 0) & analysis.regions.assessed[place.no_worse]]
        lives.mapped[some] = np.maximum(old.mapped[some], _JUST_ABOVE * analysis.on_map(place.hotspot))
    # A node outside the patches may lie in the process zone of a node inside.
    led = np.flatnonzero((owner < 0) & (lives.mapped[old.setter] > old.mapped[old.setter]) & analysis.regions.assessed)
    lives.mapped[led] = np.maximum(lives.mapped[led], _JUST_ABOVE * lives.mapped[old.setter[led]])
    if "safety_factor" in arrays:
        arrays["safety_factor"][led] = np.maximum(
            arrays["safety_factor"][led], arrays["safety_factor"][old.setter[led]]
        )

    evidence = replace(analysis.evidence, lives=lives)
    minima = find_minima(analysis.surface_paths.cells, lives.mapped, analysis.regions.slope)
    safety = np.nan_to_num(arrays["safety_factor"], nan=np.inf) if "safety_factor" in arrays else None
    # The ranking adds the flags of a minimum, which it reads off the coarse mesh.
    flags = arrays["flags"].copy()
    ranking = find_hotspots(evidence, minima, flags, safety, result.settings.max_hotspots)
    arrays["flags"] = np.where(owner < 0, flags, arrays["flags"])

    def shown(spot: Hotspot) -> Hotspot:
        node = spot.site.index
        if owner[node] < 0:
            return replace(spot, refined=False)
        return replace(places[owner[node]].hotspot_at(int(fine_node[node]), node), safety_factor=spot.safety_factor)

    hotspots = tuple(map(shown, ranking.hotspots))
    # The map counts in the cycles of hotspot 1.
    loading = result.loading.counted_as(hotspots[0].site.profile.weights)
    count = loading.solver.cycles_per_block
    assessed = analysis.regions.assessed
    arrays |= life_arrays(np.where(assessed, rescaled(lives.mapped, count / per_block), np.nan), loading.solver)
    arrays["local_life_cycles"] = np.where(assessed, rescaled(local, count / per_block), np.nan)
    for name, values in arrays.items():
        mesh.point_data.set_array(values, name, deep_copy=False)
    mesh.point_data.active_scalars_name = "log10_life"
    unlisted = None if ranking.real is None or ranking.real in ranking.hotspots else shown(ranking.real)
    return replace(
        result,
        mesh=mesh,
        hotspots=hotspots,
        loading=loading,
        kept_analysis=Analysis(evidence, minima, unlisted),
        patches=(*result.patches, *(place.lives.mesh for place in places)),
    )


def _owners(result: LifeMap, places: Sequence[RefinedPlace]) -> tuple[Ints, Ints]:
    """For each node of the model, the place that gives its life or -1, and the fine node there."""
    owner = np.full(result.mesh.n_points, -1)
    fine_node = np.zeros(len(owner), int)
    nearest: Floats = np.full(len(owner), np.inf)
    for index, place in enumerate(places):
        distance = np.linalg.norm(result.mesh.points[place.model_nodes] - place.hotspot.position, axis=1)
        distance[place.model_nodes == place.hotspot.site.index] = -1 / place.hotspot.life_blocks
        nearer = distance < nearest[place.model_nodes]
        nodes = place.model_nodes[nearer]
        owner[nodes] = index
        fine_node[nodes] = place.fine_nodes[nearer]
        nearest[nodes] = distance[nearer]
    return owner, fine_node
