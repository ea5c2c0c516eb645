"""Which hotspots are refined, and what is said about them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..diagnostics import Diagnostic, note, warning
from ..life.flags import is_real
from ..life.flags.resolution import COARSE
from ..life.hotspot import Hotspot
from ..life.result import LifeMap
from ..settings import LIFE_CAP
from ..spelling import OPTION
from .hidden_corners import hidden_corners
from .merging import merged
from .obstacles import CannotRefine
from .place import RefinedPlace, refine_place

MOST_PATCHES = 10
MOST_CORNER_ATTEMPTS = 6  # corners that are no hotspots are tried until so many places have been
# Hotspots that cannot come first are refined until the patches have this many tetrahedra. A triangle counts a tenth.
SPARE_CELLS = 16000
_DOUBTED_ARTEFACTS = 3  # of the first hotspots
# Errors in the logarithm of a life, by the estimate behind `coarse_mesh`:
WORTH_REFINING = 0.02  # under this, solved notches were within 0.8 to 1.2 of the right life
LEAST_ERROR = np.log(1.3)  # above that, the estimate may be too low
LARGEST_ERROR = np.log(1000)  # at a sharp corner, where the estimate has no limit


def refined(result: LifeMap, skip: Bools | None = None) -> LifeMap:
    """A life map whose hotspots have been solved again, where the mesh is too coarse for them.

    Args:
        result: A life map with its analysis, before the checks.
        skip: (nodes,) where a hotspot is left as it is.
    """
    places: list[RefinedPlace] = []
    refused: dict[int, str] = {}
    current = replace(result, hotspots=tuple(replace(spot, refined=False) for spot in result.hotspots))
    tried = np.zeros(result.mesh.n_points, bool) if skip is None else skip.copy()
    while (
        len(places) < MOST_PATCHES
        and (node := _next_node(result, current, places, tried, len(places) + len(refused))) is not None
    ):
        tried[node] = True
        try:
            places.append(refine_place(result, node, None if skip is None else ~skip, is_known_notch=False))
        except CannotRefine as reason:
            refused[node] = str(reason)
        else:
            current = merged(result, places)
    messages = list(_messages(current, places, refused))
    if not places and not messages and skip is None:
        text = "Nothing was refined: the mesh is fine enough at each hotspot that is no artefact."
        messages.append(note("nothing_to_refine", text))
    return replace(current, diagnostics=(*current.diagnostics, *messages))


def _next_node(
    result: LifeMap, current: LifeMap, places: list[RefinedPlace], tried: Bools, attempts: int
) -> int | None:
    """The worst hotspot whose error could make it the first, or a corner that could be; then any flagged hotspot."""
    first = current.worst_real
    for spot in current.hotspots[:_DOUBTED_ARTEFACTS]:
        comes_first = first is None or spot.life_blocks < 2 * first.life_blocks
        if comes_first and not spot.refined and not tried[spot.site.index] and _may_be_free(result, spot):
            return spot.site.index
    if first is None:
        return None
    open_ = [
        spot
        for spot in (first, *current.hotspots)
        if not spot.refined and not tried[spot.site.index] and is_real(spot.flags) and spot.life_cycles < LIFE_CAP
    ]
    for spot in open_:
        error = _error(result, spot)
        if error > WORTH_REFINING and max(error, LEAST_ERROR) > np.log(spot.life_blocks / first.life_blocks):
            return spot.site.index
    corners = hidden_corners(result, first.life_blocks)
    searched = np.concatenate([corners[:0], *(place.searched for place in places)])
    corners = corners[~tried[corners] & ~np.isin(corners, searched)]
    if len(corners) and attempts < MOST_CORNER_ATTEMPTS:
        return int(corners[0])
    per_cell = 0.1 if any(result.analysis.surface_paths.cells.plane) else 1
    if per_cell * sum(place.lives.mesh.n_cells for place in places) > SPARE_CELLS:
        return None
    return next((spot.site.index for spot in open_ if "coarse_mesh" in spot.flags), None)


def _may_be_free(result: LifeMap, spot: Hotspot) -> bool:
    """Linear cells, and those at a sharp corner, can leave a free surface with as much traction as a load would."""
    paths = result.analysis.surface_paths
    row = paths.path_of[spot.site.index]
    if row < 0 or not {"loaded_surface", "coarse_mesh"} <= set(spot.flags):
        return False
    cells = paths.cells
    cell = paths.along.paths.cell[row]
    directions = paths.boundary.directions
    at_corner = np.isin(
        directions.node[directions.singular], cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]]
    )
    return bool(result.analysis.evidence.spans.linear[cell] or at_corner.any())


def _error(result: LifeMap, spot: Hotspot) -> float:
    analysis = result.analysis
    node = int(analysis.lives.setter[spot.site.index])
    least = COARSE if "coarse_mesh" in spot.flags else 0.0
    if analysis.surface_paths.path_of[node] < 0:
        return least
    return float(np.clip(analysis.evidence.resolution_at(node).error()[0], least, LARGEST_ERROR))


def _messages(result: LifeMap, places: list[RefinedPlace], refused: dict[int, str]) -> Iterator[Diagnostic]:
    for rank, spot in enumerate(result.hotspots, 1):
        node = spot.site.index
        if spot.refined:
            doubts = [place.doubt for place in places if place.doubt and node in place.model_nodes]
            if doubts and "coarse_mesh" in spot.flags:
                text = f"Hotspot {rank} was refined, but {doubts[0]}. Solve the model again with a finer mesh there."
                yield warning("refining_in_doubt", text, hotspot=rank)
        elif node in refused and is_real(spot.flags):
            text = f"Hotspot {rank} was not refined, because {refused[node]}. It keeps the life of the given mesh."
            yield warning("not_refined", text, hotspot=rank)
        elif len(places) == MOST_PATCHES and spot is result.worst_real and "coarse_mesh" in spot.flags:
            yield warning(
                "too_many_places",
                f"Hotspot {rank} was not refined, because {MOST_PATCHES} other places were. Choose a smaller region "
                f"with {OPTION.only}.",
                hotspot=rank,
            )
