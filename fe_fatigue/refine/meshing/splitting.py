"""Cells of any type as quadratic triangles or tetrahedra."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...mesh.cells import Cells
from ...mesh.elements import CENTRE, CORNERS, DIMENSION, ELEMENTS, FACE_CORNERS, FACE_NODES, REFERENCE
from ...mesh.sampling import Located, interpolate
from .simplices import EDGES, FACES, SimplexMesh, signed_volumes, with_mid_nodes

# A cell is split from its centre if a split from a corner leaves a piece with under this share of the mean volume.
THINNEST_PIECE = 0.2


@dataclass(frozen=True, eq=False)
class Split:
    """The pieces of some cells of a model."""

    cells: Cells
    mesh: SimplexMesh
    parent: Ints  # (pieces,) the model's cell
    located: Located  # the place of each node of `mesh` in the model
    node: Ints  # (pieces, corners) the model's node at each corner; -1 at the centre of a cell

    def beyond(self, piece: Ints, face: Ints) -> Ints:
        """What `cells.across` holds for the model's faces in which some outer faces of the pieces lie."""
        cells = self.cells
        dimension = self.mesh.dimension
        parent = self.parent[piece]
        kind = cells.kinds[parent]
        sides = cells.across.shape[1]
        own = self.node[piece[:, None], FACES[dimension][face, :dimension]]
        theirs = cells.connectivity[cells.offsets[parent, None, None] + FACE_NODES[kind, :sides, :4]]
        theirs = np.where(np.arange(4) < FACE_CORNERS[kind, :sides, None], theirs, -2)
        shared = (own[:, None, :, None] == theirs[:, :, None, :]).any(3).sum(2)
        return cells.across[parent, shared.argmax(1)]


def split_cells(cells: Cells, chosen: Ints, frame: Floats) -> Split:
    """Split cells so that neighbours agree on their common face.

    Args:
        cells: The model's cells.
        chosen: Those to split.
        frame: (3, 3) with the axes of the patch as rows. A plane model lies square to the third.
    """
    kinds = cells.kinds[chosen]
    parts = [_pieces(cells, chosen[kinds == kind], int(kind), frame) for kind in np.unique(kinds)]
    parent, node, places = (np.concatenate(column) for column in zip(*parts, strict=True))
    dimension = node.shape[1] - 1
    simplices, holder = with_mid_nodes(np.where(node < 0, len(cells.points) + parent[:, None], node))
    places = places.reshape(-1, 3)[holder]
    located = Located(parent[holder // simplices.shape[1], None], places[:, None], np.full(len(holder), np.inf))
    points = interpolate(cells, located, cells.points)[:, 0] @ frame.T
    points[:, dimension:] = 0
    return Split(cells, SimplexMesh(points, simplices), parent, located, node)


def _pieces(cells: Cells, some: Ints, kind: int, frame: Floats) -> tuple[Ints, Ints, Floats]:
    """For cells of one type: each piece's parent, its corner nodes, and the reference coordinates of all its nodes.

    Each face is joined to the cell's lowest node, and each quadrilateral face is cut through its own lowest node.
    """
    count = CORNERS[kind]
    nodes = cells.connectivity[cells.offsets[some, None] + np.arange(count)].astype(np.int64)
    faces = _face_pieces(nodes, kind)
    points = cells.points[nodes] @ frame.T
    points = np.concatenate([points, points.mean(1, keepdims=True)], axis=1)
    nodes = np.column_stack([nodes, np.full(len(some), -1)])
    reference = np.vstack([REFERENCE[kind, :count], CENTRE[kind]])
    rows = np.arange(len(some))[:, None, None]

    def joined_to(apex: Ints) -> tuple[Ints, Floats, Floats]:
        local = np.concatenate([faces, np.broadcast_to(apex[:, None, None], (*faces.shape[:2], 1))], axis=2)
        distinct = (np.diff(np.sort(nodes[rows, local], axis=2), axis=2) != 0).all(2)
        volume = signed_volumes(points[rows, local].reshape(-1, local.shape[2], 3)).reshape(distinct.shape)
        winding = np.sign(signed_volumes(reference[local].reshape(-1, local.shape[2], 3))).reshape(distinct.shape)
        return local, np.where(distinct, volume, np.nan), winding

    lowest = nodes[:, :count].argmin(1)
    _, volume, winding = joined_to(lowest)
    share = np.nan_to_num(volume * winding)
    mean = share.sum(1, keepdims=True) / np.maximum(np.isfinite(volume).sum(1, keepdims=True), 1)
    thin = (np.isfinite(volume) & (share * mean < THINNEST_PIECE * mean**2)).any(1)
    local, volume, _ = joined_to(np.where(thin, count, lowest))
    local[volume < 0, :2] = local[volume < 0, 1::-1]
    cell, piece = np.nonzero(np.isfinite(volume))
    local = local[cell, piece]
    places = np.concatenate([reference[local], _middles(nodes[cell], local, reference)], axis=1)
    return some[cell], nodes[cell[:, None], local], places


def _middles(nodes: Ints, local: Ints, reference: Floats) -> Floats:
    """(pieces, edges, 3) the middle of each edge. A collapsed cell repeats a node; its nearest copy is meant."""
    first, second = (local[:, ends] for ends in EDGES[local.shape[1] - 1].T)
    collapsed = np.flatnonzero((np.diff(np.sort(nodes), axis=1) == 0).any(1))
    if len(collapsed):
        own = nodes[collapsed]
        is_first, is_second = (
            np.take_along_axis(own, ends[collapsed], 1)[..., None] == own[:, None] for ends in (first, second)
        )
        apart = np.linalg.norm(reference[:, None] - reference, axis=2)
        apart = np.where(is_first[..., None] & is_second[..., None, :], apart, np.inf)
        first[collapsed], second[collapsed] = np.divmod(apart.reshape(*apart.shape[:2], -1).argmin(2), len(reference))
    return (reference[first] + reference[second]) / 2


def _face_pieces(nodes: Ints, kind: int) -> Ints:
    """(cells, pieces, dimension) the faces as triangles, or in a plane as lines, by the corners of the cell."""
    pieces = []
    for face in map(np.array, ELEMENTS[kind].shape.faces):
        if len(face) == DIMENSION[kind]:
            pieces.append(np.broadcast_to(face, (len(nodes), len(face))))
        else:
            start = nodes[:, face].argmin(1)[:, None]
            pieces += [face[(start + steps) % 4] for steps in ([0, 1, 2], [0, 2, 3])]
    return np.stack(pieces, axis=1)
