"""A mesh made ready for paths. This depends on neither stress, load nor material, so the last one is kept."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyvista as pv

from ..arrays import Bools, Floats, Ints
from ..compiled import together
from .cells import OUTSIDE, Arrays, Cells, build_cells, grid_arrays, joined
from .directions import Directions, build_directions
from .graph import bodies, components
from .interfaces import within_materials
from .model import Model
from .nearby import Tree, build_tree
from .surface import Surface, build_surface, faces_beside
from .ties import touching


@dataclass(frozen=True, eq=False)
class Boundary:
    """The free boundary: all of it but the mirror faces."""

    mirror: Bools  # (boundary faces,)
    directions: Directions
    nodes: Ints  # ascending
    tree: Tree  # of those nodes
    beside: Ints  # (boundary faces, 4) the free faces that share an edge with each


@dataclass(frozen=True, eq=False)
class Geometry:
    source: Arrays
    cells: Cells
    surface: Surface
    twins: Ints | None
    body: Ints  # (nodes,) from 1
    part: Ints  # (nodes,) a label that bonded bodies share
    _boundaries: dict[bytes, Boundary] = field(default_factory=dict)

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(
            np.linalg.norm(
                np.ptp(self.cells.points.take(self.surface.node[self.surface.is_corner], 0).T.copy(), axis=1)
            )
        )

    def boundary(self, mirror: Bools | None = None) -> Boundary:
        mirror = np.zeros(self.surface.faces, bool) if mirror is None else mirror
        key = np.flatnonzero(mirror).tobytes()
        if key not in self._boundaries:
            nodes = np.flatnonzero(np.bincount(self.surface.node[~mirror[self.surface.face]]))
            directions, search = together(
                lambda: build_directions(self.surface, mirror), lambda: self._for_searching(nodes, mirror)
            )
            directions = within_materials(directions, self.cells, self.twins, mirror)
            self._boundaries[key] = Boundary(mirror, directions, nodes, *search)
        return self._boundaries[key]

    def _for_searching(self, nodes: Ints, mirror: Bools) -> tuple[Tree, Ints]:
        return build_tree(self.cells.points[nodes]), faces_beside(self.surface, mirror)

    @cached_property
    def ties(self) -> tuple[Ints, Ints]:
        """The boundary faces that lie on another body, and the faces that they lie on."""
        if self.part.min() == self.part.max():
            return np.zeros(0, int), np.zeros(0, int)
        return touching(self.cells, self.surface, self.part)

    @cached_property
    def bonded(self) -> "Geometry":
        """With the bodies that touch joined. Across a tied face lies the cell under its centre."""
        faces, under = self.ties
        surface = self.surface
        if not len(faces):
            return self
        first = np.flatnonzero(np.diff(surface.face, prepend=-1))
        across = self.cells.across.copy()
        boundary = np.flatnonzero(across <= OUTSIDE)
        across.flat[boundary[faces]] = surface.cell[first[under]]
        boundary = np.delete(boundary, faces)
        across.flat[boundary] = OUTSIDE - np.arange(len(boundary))
        cells = self.cells._replace(across=across)
        owner = self.body[surface.node[first]]
        part = components(self.body.max() + 1, owner[faces], owner[under]).astype(np.int32)[self.body]
        surface = build_surface(cells, boundary, self.twins)
        return Geometry(self.source, cells, surface, self.twins, self.body, part)

    def smooth_normals(self) -> tuple[Ints, Floats]:
        """The boundary nodes that lie on no edge, and their inward unit normals."""
        directions = self.boundary().directions
        return directions.node[directions.smooth], directions.normal[directions.smooth]


_last: list[Geometry] = []


def prepare(grid: pv.UnstructuredGrid, twins: Ints | None = None) -> Geometry:
    """The geometry of a model's grid. The kept one is compared by content, so a mesh changed in place is safe."""
    arrays = grid_arrays(grid)
    for geometry in _last[:]:
        same_twins = np.array_equal(np.asarray(geometry.twins), np.asarray(twins))
        if same_twins and all(np.array_equal(kept, given) for kept, given in zip(geometry.source, arrays, strict=True)):
            return geometry
    forget()
    source = arrays.copied()
    cells, boundary = build_cells(source, twins)
    surface, body = together(lambda: build_surface(cells, boundary, twins), lambda: bodies(joined(cells, twins)))
    body = body if twins is None else body[twins]
    geometry = Geometry(source, cells, surface, twins, body, body)
    _last[:] = [geometry]
    return geometry


def body_numbers(model: Model) -> Ints:
    """(nodes,) the number of each node's body, from 1."""
    return prepare(model.grid, model.twins).body


def forget() -> None:
    """Free the kept geometry."""
    _last.clear()
