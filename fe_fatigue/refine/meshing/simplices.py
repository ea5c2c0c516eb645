"""Meshes of six-node triangles or ten-node tetrahedra, in VTK's node order.

A place in a cell is given by its barycentric coordinates: the shares of the cell's corners, which add up to 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ...mesh.graph import edge_keys

# Each table is indexed by the dimension of the cell.
EDGES = {
    1: np.array([[0, 1]]),
    2: np.array([[0, 1], [1, 2], [2, 0]]),
    3: np.array([[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]),
}
# The nodes of the face opposite each corner. They are wound so that the normal points out of the cell.
FACES = {
    2: np.array([[1, 2, 4], [2, 0, 5], [0, 1, 3]]),
    3: np.array([[1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6], [0, 1, 3, 4, 8, 7], [0, 2, 1, 6, 5, 4]]),
}
NODES = {size: np.vstack([np.eye(size + 1), np.eye(size + 1)[edges].mean(1)]) for size, edges in EDGES.items()}
# Gauss points of equal weight, exact for a quadratic function.
GAUSS_POINTS = {2: 1 / 6 + np.eye(3) / 2, 3: (5 - 5**0.5) / 20 + np.eye(4) / 5**0.5}
VTK_TYPE = {2: 22, 3: 24}


def shape_values(places: Floats) -> Floats:
    """(..., nodes) the shape functions at (..., corners) barycentric coordinates."""
    first, second = EDGES[places.shape[-1] - 1].T
    return np.concatenate([places * (2 * places - 1), 4 * places[..., first] * places[..., second]], axis=-1)


def shape_slopes(places: Floats) -> Floats:
    """(places, dimension, nodes) the derivatives of the shape functions along the edges that leave corner 0."""
    corners = np.eye(places.shape[-1])
    steps = corners[1:] - corners[0]
    # A central difference is exact for a quadratic function.
    return (shape_values(places[:, None] + steps) - shape_values(places[:, None] - steps)) / 2


def equal_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The pairs of rows that hold the same nodes, in any order."""
    ordered = np.sort(rows, axis=1)
    order = np.lexsort(ordered.T)
    same = np.flatnonzero((ordered[order[1:]] == ordered[order[:-1]]).all(1))
    return order[same], order[same + 1]


def face_normals(nodes: Floats, places: Floats) -> Floats:
    """(faces, places, 3) the outward normals of faces with (faces, nodes, 3) points. The length goes with area."""
    tangents = shape_slopes(places) @ nodes[:, None]
    second = tangents[:, :, 1] if tangents.shape[2] == 2 else np.array([0.0, 0.0, 1.0])
    return np.cross(tangents[:, :, 0], second)


def inverted(jacobians: Floats) -> tuple[Floats, Floats]:
    """The inverses and the determinants of (..., 3, 3) matrices."""
    first, second, third = np.moveaxis(jacobians, -2, 0)
    cofactors = np.stack([np.cross(second, third), np.cross(third, first), np.cross(first, second)], axis=-1)
    determinant = np.einsum("...i,...i->...", first, cofactors[..., 0])
    return cofactors / np.where(determinant == 0, 1, determinant)[..., None, None], determinant


@dataclass(frozen=True, eq=False)
class SimplexMesh:
    """A plane mesh lies in z = 0. The corners are numbered before the mid-side nodes."""

    points: Floats  # (nodes, 3)
    cells: Ints  # (cells, 6 or 10)

    @property
    def dimension(self) -> int:
        return 2 if self.cells.shape[1] == 6 else 3

    @property
    def corners(self) -> Ints:
        return self.cells[:, : self.dimension + 1]

    @cached_property
    def across(self) -> Ints:
        """(cells, faces) the cell beyond each face, or -1."""
        sides = self.dimension + 1
        first, second = equal_rows(self.cells[:, FACES[self.dimension][:, : sides - 1]].reshape(-1, sides - 1))
        across = np.full(len(self.cells) * sides, -1)
        across[first] = second // sides
        across[second] = first // sides
        return across.reshape(-1, sides)

    @cached_property
    def sizes(self) -> Floats:
        """(cells,) the length of the longest edge."""
        return longest_edges(self.points[self.corners])

    @cached_property
    def sizes_at_nodes(self) -> Floats:
        """(nodes,) the mean size of each node's cells."""
        return np.bincount(self.cells.ravel(), np.repeat(self.sizes, self.cells.shape[1])) / np.bincount(
            self.cells.ravel()
        )

    def face_nodes(self, cell: Ints, face: Ints) -> Ints:
        """(faces, 3 or 6) the nodes of one face of each of some cells."""
        return self.cells[cell[:, None], FACES[self.dimension][face]]

    def jacobians(self, places: Floats) -> Floats:
        """(cells, places, 3, 3) with a tangent in each row. In a plane the third is the unit normal."""
        slopes = shape_slopes(places)
        tangents = (slopes.reshape(-1, slopes.shape[-1]) @ self.points[self.cells]).reshape(-1, *slopes.shape[:2], 3)
        if self.dimension == 3:
            return tangents
        return np.concatenate([tangents, np.broadcast_to([0.0, 0.0, 1.0], (*tangents.shape[:2], 1, 3))], axis=2)

    def distortions(self, places: Floats | None = None) -> Floats:
        """(cells,) the least Jacobian determinant over that of the straight cell: 1 if straight, under 0 if folded.

        It is sought at some places: by default the nodes and the Gauss points.
        """
        places = np.vstack([NODES[self.dimension], GAUSS_POINTS[self.dimension]]) if places is None else places
        least = inverted(self.jacobians(places))[1].min(1)
        return least / np.maximum(abs(signed_volumes(self.points[self.corners])), 1e-300)

    def straightened(self) -> "SimplexMesh":
        """With each mid-side node halfway between its corners."""
        points = self.points.copy()
        points[self.cells] = NODES[self.dimension] @ self.points[self.corners]
        return SimplexMesh(points, self.cells)


def longest_edges(corners: Floats) -> Floats:
    """(cells,) of cells with (cells, corners, 3) points."""
    first, second = EDGES[corners.shape[1] - 1].T
    return np.linalg.norm(corners[:, first] - corners[:, second], axis=2).max(1)


def signed_volumes(corners: Floats) -> Floats:
    """Six times the volume, or twice the area, of straight cells with (cells, corners, 3) points."""
    sides = corners[:, 1:] - corners[:, :1]
    normal = np.cross(sides[:, 0], sides[:, 1])
    return normal[:, 2] if corners.shape[1] == 3 else np.einsum("ci,ci->c", normal, sides[:, 2])


def with_mid_nodes(corners: Ints) -> tuple[Ints, Ints]:
    """Quadratic cells for (cells, corners) linear ones, and for each node one flat index at which the cells hold it."""
    first, second = EDGES[corners.shape[1] - 1].T
    keys = np.hstack([corners - (1 << 32), edge_keys(corners[:, first], corners[:, second])])
    _, holder, cells = np.unique(keys, return_index=True, return_inverse=True)
    return cells.reshape(keys.shape), holder
