"""The boundary of a mesh, as seen from each node of each boundary face."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import in_chunks, kernel, wide
from .cells import Cells, node_at
from .elements import CENTRE, DIMENSION, FACE_CENTRE, FACE_CORNERS, FACE_NODES, FACE_SIDES, FACE_SIZE, PLANES, REFERENCE
from .graph import edge_keys
from .shapes import combined, gradients, mapping, scratch
from .vectors import dot, minus, moved, put, row, scaled, unit


@dataclass(frozen=True, eq=False)
class Surface:
    """One row for each pair of a boundary face and one of its nodes, in order of face."""

    face: Ints
    node: Ints
    place: Ints  # the first of the node's copies, where materials meet; else the node
    cell: Ints
    local: Ints  # the node's place in the cell
    is_corner: Bools
    normal: Floats  # (rows, 3) of the curved face at the node, into the material
    angle: Floats  # that the face spans at the node
    width: Floats  # of the face, the narrow way
    side: Ints  # (rows, 2) names the two stretches of the face's rim that leave the node; one stretch in 2D
    onto: Floats  # (rows, 2, 3) for each, the direction square to it that leads onto the face

    @property
    def faces(self) -> int:
        return int(self.face[-1]) + 1

    def on_all_nodes(self, rows: Bools) -> Bools:
        """(faces,) whether something holds in every row of a face."""
        return np.bincount(self.face[~rows], minlength=self.faces) == 0


def build_surface(cells: Cells, boundary: Ints, twins: Ints | None = None) -> Surface:
    owner, which = np.divmod(boundary, cells.across.shape[1])
    sizes = FACE_SIZE[cells.kinds[owner], which]
    face = np.repeat(np.arange(len(boundary)), sizes)
    slot = np.arange(len(face)) - (np.cumsum(sizes) - sizes)[face]
    cell = owner[face]
    which = which[face]
    kind = cells.kinds[cell]
    first = cells.offsets[cell]
    local = FACE_NODES[kind, which, slot]
    node = cells.connectivity[first + local]

    normal = np.empty((len(face), 3))
    angle, width = np.empty((2, len(face)))
    onto = np.empty((len(face), 2, 3))
    columns = cell, which, slot, normal, angle, width, onto
    in_chunks(lambda a, b: _frames(cells, tuple(column[a:b] for column in columns), scratch()), len(face), 8192)
    flat = ~np.isfinite(normal[:, 0] + angle)  # a cell with no volume has no normal
    normal[flat] = 0
    angle[flat] = 0
    onto[flat] = 0
    width = np.minimum.reduceat(width, np.flatnonzero(slot == 0))[face]
    place = node if twins is None else twins[node]
    if any(cells.plane):
        side = place[:, None]
    else:
        side = cells.connectivity[first[:, None] + FACE_SIDES[kind, which, slot]]
        side = side if twins is None else twins[side]
        side = np.where(side == place[:, None], -1 - face[:, None], side)  # a collapsed edge joins a face to itself
    return Surface(face, node, place, cell, local, slot < FACE_CORNERS[kind, which], normal, angle, width, side, onto)


@kernel
def _frames(cells: Cells, columns: tuple[np.ndarray, ...], table: Floats) -> None:
    owner, which, slot, normal, angle, width, onto = columns
    volume = 0.0
    for i in range(len(owner)):
        cell = owner[i]
        face = which[i]
        kind = wide(cells.kinds[cell])
        local = FACE_NODES[kind, face, slot[i]]
        origin = row(cells.points, node_at(cells, cells.offsets[cell] + local))
        xi = row(REFERENCE[kind], local)
        middle = row(FACE_CENTRE[kind], face)
        if i == 0 or slot[i] == 0:
            volume = gradients(mapping(cells, cell, row(CENTRE, kind), origin, table)[1])[1]
        # At a quarter-point tip or a collapsed edge the map is singular; then look from a little way onto the face.
        for shift in (1e-10, 0.1, 0.5):
            tangents = mapping(cells, cell, moved(xi, shift, minus(middle, xi)), origin, table)[1]
            inverse, determinant = gradients(tangents)
            if determinant / volume > 0.02:
                break
        # ξ grows outward across the face, whichever way the cell is wound.
        put(normal, i, unit(scaled(-1.0, combined(inverse, row(PLANES[kind], face)))))
        across = combined(tangents, minus(middle, xi))
        width[i] = np.inf
        rim = other = cells.plane
        for side in range(2):
            other = rim
            if DIMENSION[kind] == 3:
                rim = unit(combined(tangents, minus(row(REFERENCE[kind], FACE_SIDES[kind, face, slot[i], side]), xi)))
            square = moved(across, -dot(across, rim), rim)
            put(onto[i], side, unit(square))
            if slot[i] < FACE_CORNERS[kind, face]:
                width[i] = min(width[i], math.sqrt(dot(square, square)) * (3 if FACE_CORNERS[kind, face] == 3 else 2))
        angle[i] = math.acos(min(1.0, max(-1.0, dot(rim, other)))) if DIMENSION[kind] == 3 else 1.0


def faces_beside(surface: Surface, mirror: Bools) -> Ints:
    """(faces, 4) the free faces that share an edge with each free face; -1 for none."""
    slot = np.arange(len(surface.face)) - np.flatnonzero(np.diff(surface.face, prepend=-1))[surface.face]
    rows = np.flatnonzero(surface.is_corner & ~mirror[surface.face])
    start = surface.place[rows].astype(np.int64)
    end = surface.side[rows, -1].astype(np.int64)
    edge = edge_keys(start, end)
    order = np.argsort(edge)
    same = np.flatnonzero(np.diff(edge[order]) == 0)
    a = rows[order[same]]
    b = rows[order[same + 1]]
    beside = np.full((surface.faces, 4), -1, np.int32)
    beside[surface.face[a], slot[a]] = surface.face[b]
    beside[surface.face[b], slot[b]] = surface.face[a]
    return beside
