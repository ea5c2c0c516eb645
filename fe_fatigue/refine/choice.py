"""Which hotspots are refined, and what is said about them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..diagnostics import Diagnostic, note, warning
from ..life.flags import is_real
from ..life.hotspot import Hotspot
from ..life.result import LifeMap
from ..settings import LIFE_CAP
from ..spelling import OPTION
from .merging import merged
from .obstacles import CannotRefine
from .place import RefinedPlace, refine_place

MOST_PATCHES = 10
WORTH_REFINING = np.log(1.1)  # the least error in the logarithm of a life, by the estimate behind `coarse_mesh`


def refined(result: LifeMap) -> LifeMap:
    """A life map whose hotspots have been solved again, where the mesh is too coarse for them.

    Args:
        result: A life map with its analysis, before the checks.
    """
    places: list[RefinedPlace] = []
    refused: dict[int, str] = {}
    current = replace(result, hotspots=tuple(replace(spot, refined=False) for spot in result.hotspots))
    tried = np.zeros(result.mesh.n_points, bool)
    while len(places) < MOST_PATCHES and (node := _next_node(result, current, tried)) is not None:
        tried[node] = True
        try:
            places.append(refine_place(result, node, corners_are_real=False))
        except CannotRefine as reason:
            refused[node] = str(reason)
        else:
            current = merged(result, places)
    return replace(current, diagnostics=(*current.diagnostics, *_messages(current, places, refused)))


def _next_node(result: LifeMap, current: LifeMap, tried: np.ndarray) -> int | None:
    """The worst hotspot that is flagged, or whose error could make it the first."""
    first = current.worst_real
    if first is None:
        return None
    for spot in (first, *current.hotspots):
        node = spot.site.index
        if spot.refined or tried[node] or not is_real(spot.flags) or spot.life_cycles >= LIFE_CAP:
            continue
        error = _error(result, spot)
        if "coarse_mesh" in spot.flags or error > max(WORTH_REFINING, np.log(spot.life_blocks / first.life_blocks)):
            return node
    return None


def _error(result: LifeMap, spot: Hotspot) -> float:
    analysis = result.analysis
    node = int(analysis.lives.setter[spot.site.index])
    return float(analysis.evidence.resolution_at(node).error()[0]) if analysis.surface_paths.path_of[node] >= 0 else 0.0


def _messages(result: LifeMap, places: list[RefinedPlace], refused: dict[int, str]) -> Iterator[Diagnostic]:
    for rank, spot in enumerate(result.hotspots, 1):
        node = spot.site.index
        if spot.refined:
            doubts = [place.doubt for place in places if place.doubt and node in place.model_nodes]
            if doubts and "coarse_mesh" in spot.flags:
                text = f"Hotspot {rank} was refined, but {doubts[0]}. Solve the model again with a finer mesh there."
                yield warning("refining_in_doubt", text, hotspot=rank)
        elif node in refused:
            text = (
                f"Hotspot {rank} was not refined, because {refused[node]}. It keeps the life of the model's own mesh."
            )
            yield warning("not_refined", text, hotspot=rank)
        elif len(places) == MOST_PATCHES and spot is result.worst_real and "coarse_mesh" in spot.flags:
            yield warning(
                "too_many_places",
                f"Hotspot {rank} was not refined, because {MOST_PATCHES} other places were. Choose a smaller region "
                f"with {OPTION.only}.",
                hotspot=rank,
            )
    if not places and not refused:
        yield note(
            "nothing_to_refine", "Nothing was refined: the mesh is fine enough at each hotspot that is no artefact."
        )
