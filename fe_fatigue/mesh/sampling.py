"""Points along paths: locating them, and reading a field there. One search serves any number of fields."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import contiguous, in_chunks, kernel, wide
from .cells import Cells, node_at
from .elements import NODES
from .shapes import scratch, shape_functions
from .vectors import put, row
from .walk import advance, start

PATHS_PER_CHUNK = 2048


class Paths(NamedTuple):
    """Straight lines from boundary nodes into the material."""

    cell: Ints  # (paths,) one of the node's cells, and the node's place in it
    local: Ints
    direction: Floats  # (paths, 3)

    def take(self, which: Ints | Bools | slice) -> "Paths":
        return Paths(self.cell[which], self.local[which], self.direction[which])


@dataclass(frozen=True, eq=False)
class Located:
    cell: Ints  # (paths, samples)
    xi: Floats  # (paths, samples, 3)
    leaves_at: Floats  # (paths,) the depth at which a path left the material, where its later samples stay; else inf


def locate(cells: Cells, mirror: Bools, paths: Paths, depths: Floats) -> Located:
    """The points at (paths, samples) depths, ascending along each path."""
    depths = np.array(depths, float, order="C")
    cell = np.empty(depths.shape, np.int64)
    xi = np.empty((*depths.shape, 3))
    leaves_at = np.empty(len(depths))

    def work(a: int, b: int) -> None:
        _locate(cells, mirror, paths.take(slice(a, b)), depths[a:b], cell[a:b], xi[a:b], leaves_at[a:b], scratch())

    in_chunks(work, len(depths), PATHS_PER_CHUNK // 2)
    return Located(cell, xi, leaves_at)


@kernel
def _locate(
    cells: Cells, mirror: Bools, paths: Paths, depths: Floats, cell: Ints, xi: Floats, leaves_at: Floats, table: Floats
) -> None:
    for i in range(len(depths)):
        cursor = start(cells, paths.cell[i], paths.local[i], row(paths.direction, i))
        for j in range(depths.shape[1]):
            cursor = advance(cells, mirror, cursor, depths[i, j], table)
            cell[i, j] = cursor.cell
            put(xi[i], j, cursor.xi)
        leaves_at[i] = cursor.depth if cursor.left else np.inf


def interpolate(cells: Cells, located: Located, field: Floats) -> Floats:
    """(paths, samples, columns) a (nodes, columns) field at located points."""
    field = contiguous(field)
    cell = located.cell.reshape(-1)
    xi = located.xi.reshape(-1, 3)
    values = np.zeros((len(cell), field.shape[1]))
    in_chunks(lambda a, b: _interpolate(cells, cell[a:b], xi[a:b], field, values[a:b], scratch()), len(cell), 16384)
    return values.reshape(*located.cell.shape, field.shape[1])


@kernel
def _interpolate(cells: Cells, cell: Ints, xi: Floats, field: Floats, values: Floats, table: Floats) -> None:
    for i in range(len(cell)):
        kind = wide(cells.kinds[cell[i]])
        shape_functions(kind, row(xi, i), table)
        for local in range(NODES[kind]):
            node = node_at(cells, cells.offsets[cell[i]] + local)
            for column in range(field.shape[1]):
                values[i, column] += table[local, 0] * field[node, column]


@dataclass(frozen=True, eq=False)
class Sampler:
    """A field along some paths. Depths are in mm, whatever the mesh's unit."""

    cells: Cells
    mirror: Bools
    paths: Paths
    field: Floats  # (nodes, columns)
    mm: float  # in one unit of the mesh
    stretch: Floats | None = None  # (paths,) a factor on every depth that is asked of each

    def __len__(self) -> int:
        return len(self.paths.cell)

    def take(self, which: Ints | Bools | slice) -> "Sampler":
        return replace(
            self, paths=self.paths.take(which), stretch=None if self.stretch is None else self.stretch[which]
        )

    def locate(self, depths: Floats) -> Located:
        """`depths` are (paths, samples), or the same (samples,) for all."""
        each = np.broadcast_to(depths / self.mm, (len(self), depths.shape[-1]))
        return locate(
            self.cells, self.mirror, self.paths, each if self.stretch is None else each * self.stretch[:, None]
        )

    def read(self, located: Located) -> Floats:
        """(paths × samples, columns)"""
        return interpolate(self.cells, located, self.field).reshape(-1, self.field.shape[1])

    def at(self, depths: Floats) -> Floats:
        return self.read(self.locate(depths))
