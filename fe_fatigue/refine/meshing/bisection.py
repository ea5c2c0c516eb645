"""Refinement by bisecting longest edges, which leaves no hanging node. New nodes follow the curved first mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...mesh.graph import edge_keys
from .simplices import EDGES, NODES, SimplexMesh, longest_edges, shape_values, with_mid_nodes

SizeAt = Callable[[Floats], Floats]  # the longest edge that is wanted at each of (points, 3)
_CELLS_PER_BISECTION = 4  # that it adds, with those of its neighbours


@dataclass(frozen=True, eq=False)
class Bisected:
    """A first mesh and the cells into which it has been cut."""

    first: SimplexMesh
    points: Floats  # (corner nodes, 3)
    corners: Ints  # (cells, corners)
    parent: Ints  # (cells,) the cell of the first mesh
    places: Floats  # (cells, corners, corners) the barycentric coordinates of each corner in that cell

    @classmethod
    def of(cls, mesh: SimplexMesh) -> "Bisected":
        count, sides = mesh.corners.shape
        places = np.tile(np.eye(sides), (count, 1, 1))
        return cls(mesh, mesh.points[: mesh.corners.max() + 1], mesh.corners, np.arange(count), places)

    @cached_property
    def _numbering(self) -> tuple[Ints, Ints]:
        return with_mid_nodes(self.corners)

    @cached_property
    def mesh(self) -> SimplexMesh:
        return SimplexMesh(self.at_nodes(self.first.points), self._numbering[0])

    @cached_property
    def node_places(self) -> tuple[Ints, Floats]:
        """For each node of `mesh`, a cell of the first mesh and the barycentric coordinates in it."""
        cells, holder = self._numbering
        cell, local = np.divmod(holder, cells.shape[1])
        return self.parent[cell], np.einsum("nc,ncp->np", NODES[self.first.dimension][local], self.places[cell])

    def at_nodes(self, values: Floats) -> Floats:
        """(nodes, columns) values of the first mesh's nodes, interpolated to the nodes of `mesh`."""
        parent, places = self.node_places
        return np.einsum("nk,nkc->nc", shape_values(places), values[self.first.cells[parent]])

    def outer_faces(self) -> tuple[Ints, Ints, Ints]:
        """The cell and the face of each boundary face of `mesh`, and the face of the parent that it lies in."""
        cell, face = np.nonzero(self.mesh.across < 0)
        on_face = self.places[cell].sum(1) - self.places[cell, face]
        return cell, face, on_face.argmin(1)

    def refined(self, size_at: SizeAt, most_cells: int) -> "Bisected":
        """Bisect until every cell has the wanted size, the worst first, or until there are about `most_cells`."""
        current = self
        wanted = np.zeros(0)
        while len(current.corners) < 0.95 * most_cells:
            wanted = np.append(wanted, size_at(current.points[len(wanted) :]))
            at_corners = wanted[current.corners]
            excess = longest_edges(current.points[current.corners]) / ((at_corners.min(1) + at_corners.mean(1)) / 2)
            if excess.max() <= 1:
                break
            allowed = min(len(excess), 1 + (most_cells - len(excess)) // _CELLS_PER_BISECTION)
            current = current._bisected(excess >= max(1, excess.max() / 1.5, np.sort(excess)[-allowed]))
        return current

    def _bisected(self, marked: Bools) -> "Bisected":
        """Bisect some cells, and then every cell that has a node in the middle of an edge."""
        points = self.points
        cells: tuple[np.ndarray, ...] = (self.corners, self.parent, self.places)
        edges = EDGES[self.first.dimension]
        cut_edges = np.zeros(0, np.int64)  # edge i has the new node len(self.points) + i in its middle
        while marked.any():
            corners, parent, places = (column[marked] for column in cells)
            rows = np.arange(len(corners))
            keys = edge_keys(corners[:, edges[:, 0]], corners[:, edges[:, 1]])
            lengths = np.square(points[keys >> 32] - points[keys & 0xFFFFFFFF]).sum(2).astype(np.float32)
            # Among edges of one length, all cells must prefer the same.
            longest = np.where(lengths == lengths.max(1, keepdims=True), keys, -1).argmax(1)
            start, end = edges[longest].T
            key = keys[rows, longest]
            middle = (places[rows, start] + places[rows, end]) / 2

            fresh, holder = np.unique(key, return_index=True)
            holder = holder[~np.isin(fresh, cut_edges)]
            around = self.first.points[self.first.cells[parent[holder]]]
            points = np.vstack([points, np.einsum("nk,nkc->nc", shape_values(middle[holder]), around)])
            cut_edges = np.append(cut_edges, key[holder])
            order = np.argsort(cut_edges)
            node = len(self.points) + order[np.searchsorted(cut_edges, key, sorter=order)]

            halves = [tuple(column[~marked] for column in cells)]
            for replaced in (start, end):
                half = (corners.copy(), parent, places.copy())
                half[0][rows, replaced] = node
                half[2][rows, replaced] = middle
                halves.append(half)
            cells = tuple(np.concatenate(column) for column in zip(*halves, strict=True))
            marked = _holding(cells[0], cut_edges[order], len(points))
        return Bisected(self.first, points, *cells)


def _holding(corners: Ints, ascending_keys: Ints, nodes: int) -> Bools:
    """(cells,) whether each has one of some edges."""
    is_end = np.zeros(nodes, bool)
    is_end[ascending_keys >> 32] = True
    is_end[ascending_keys & 0xFFFFFFFF] = True
    holds = is_end[corners].sum(1) >= 2
    first, second = EDGES[corners.shape[1] - 1].T
    keys = edge_keys(corners[holds][:, first], corners[holds][:, second])
    found = ascending_keys[np.searchsorted(ascending_keys, keys).clip(max=len(ascending_keys) - 1)]
    holds[holds] = (found == keys).any(1)
    return holds
