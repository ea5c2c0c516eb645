"""A numbered pin on each hotspot."""

import numpy as np
import pyvista as pv

from fe_fatigue.arrays import Floats
from fe_fatigue.life.flags import is_real
from fe_fatigue.life.result import LifeMap

_PIN = 0.05  # a pin's length, as a share of the model's diagonal
_CROWDED = 0.02  # numbers overlap when they are nearer than this share of it
_OF_ROOM = 0.35  # a pin that crossed a hole would put its number on the wrong side
_AHEAD = 0.94  # the cosine of 20°


def markers(result: LifeMap) -> tuple[pv.PolyData, list[str]]:
    """The pins, and a label for each of their points. The shortest life comes last, and so is drawn over the others."""
    ranks = np.arange(len(result.hotspots), 0, -1)
    nodes = np.array([spot.position for spot in reversed(result.hotspots)])
    heads = _heads(result.mesh, nodes, np.array([spot.direction for spot in reversed(result.hotspots)]))
    pins = pv.PolyData()
    pins.points = np.stack([nodes, heads], axis=1).reshape(-1, 3)
    pins.lines = pv.CellArray.from_regular_cells(np.arange(2 * len(ranks)).reshape(-1, 2), deep=True)
    pins.point_data["rank"] = np.repeat(ranks, 2)
    near = np.linalg.norm(heads[:, None] - heads, axis=2) < _CROWDED * result.mesh.length
    lifts = np.tril(near, -1).sum(axis=1)  # blank lines stack the numbers of neighbours, as across a small hole
    names = [_name(result, rank) for rank in ranks.tolist()]
    return pins, [text for name, lift in zip(names, lifts.tolist(), strict=True) for text in ("", name + "\n " * lift)]


def _name(result: LifeMap, rank: int) -> str:
    """Where a real hotspot leads, the number of an artefact stands in brackets."""
    is_artefact = is_real(result.leading.flags) and not is_real(result.hotspots[rank - 1].flags)
    return f"({rank})" if is_artefact else str(rank)


def _heads(mesh: pv.UnstructuredGrid, nodes: Floats, inward: Floats) -> Floats:
    """Out of the surface or, from an inner node, away from the centre."""
    on_surface = np.linalg.norm(inward, axis=1) > 0
    outward = np.where(on_surface[:, None], -inward, nodes - mesh.center)
    outward[~outward.any(axis=1)] = 1
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    room = np.where(on_surface, [_room(mesh, *each) for each in zip(nodes, outward, strict=True)], np.inf)
    return nodes + np.minimum(_PIN * mesh.length, _OF_ROOM * room)[:, None] * outward


def _room(mesh: pv.UnstructuredGrid, node: Floats, way: Floats) -> float:
    """How far it is to the next node straight ahead."""
    offsets = np.asarray(mesh.points) - node
    ahead = offsets[offsets @ way > 1e-6 * mesh.length]
    distance = np.linalg.norm(ahead, axis=1)
    return float(distance.min(initial=np.inf, where=ahead @ way > _AHEAD * distance))
