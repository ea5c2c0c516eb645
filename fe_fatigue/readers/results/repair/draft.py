"""A model while it is being repaired."""

from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....compiled import in_chunks
from ....errors import InputError
from ..raw import Location, RawCells

FARTHEST = 1e18  # no coordinate in any unit; its square still fits in single precision


@dataclass(frozen=True, eq=False)
class Nodal:
    """One stress field at the points of a draft."""

    values: np.ndarray  # (points, stored columns); NaN where there is no stress yet
    location: Location  # of the stored stress
    weights: Ints | None = None  # how many element values were averaged at each point
    is_complete: bool = False  # every point is known to have a finite stress that is not zero
    filled: Bools | None = None  # mid-side nodes that took their stress from the corners, if any did


@dataclass(frozen=True, eq=False)
class PointChange:
    """Points are chosen by `source`. With `new`, points are added instead, each as the mean of its `source` points."""

    source: Ints
    new: Ints | None = None  # for each of `source`, the added point that it belongs to, from 0


def interpolated(values: Floats, changes: tuple[PointChange, ...]) -> Floats:
    """From a row for each of the file's points to one for each point after the `changes`."""
    for change in changes:
        if change.new is None:
            values = values[change.source]
        else:
            values = np.vstack([values, averaged(int(change.new[-1]) + 1, change.new, values[change.source])[0]])
    return values


@dataclass(frozen=True, eq=False)
class Draft:
    label: str  # the file, for messages
    points: Floats  # (points, 3)
    cells: RawCells
    fields: tuple[Nodal, ...]
    node_ids: Ints  # of the file's points
    bare: int = 0  # cells left out for want of stress
    origin: Ints | None = None  # the file's cell that each cell came from, once they differ
    first: Ints | None = None  # for each of the file's points, the copy that stands for it, once any are joined
    kept: Ints | None = None  # the file's point that each point came from, once they differ
    added: Bools | None = None  # points that the file does not have, once there are any
    point_changes: tuple[PointChange, ...] = ()
    twins: Ints | None = None  # the point that each is a copy of, once materials are split
    sides: Ints | None = None  # the material of each cell, by which they were
    blurred: float = 0  # the highest stress that the file has averaged between materials, as a share of its peak
    warnings: tuple[str, ...] = ()

    def warned(self, warning: str) -> "Draft":
        return self if warning in self.warnings else replace(self, warnings=(*self.warnings, warning))

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.label}: {cause}")

    def used(self) -> Bools:
        used = np.zeros(len(self.points), bool)
        in_chunks(lambda a, b: used.__setitem__(self.cells.nodes[a:b], True), len(self.cells.nodes), 1 << 20)
        return used

    def with_cells(self, cells: RawCells, source: Ints) -> "Draft":
        """`source` is the present cell that each new one comes from."""
        return replace(self, cells=cells, origin=source if self.origin is None else self.origin[source])

    def with_points(self, source: Ints) -> "Draft":
        """`source` is the present point that each new one comes from. Cells and fields are left to the caller."""
        kept = source if self.kept is None else self.kept[source]
        added = None if self.added is None else self.added[source]
        changes = (*self.point_changes, PointChange(source))
        return replace(self, points=self.points[source], kept=kept, added=added, point_changes=changes)

    def only(self, keep: Bools) -> "Draft":
        return self.with_cells(self.cells.only(keep), np.flatnonzero(keep))

    def of_cells(self, values: np.ndarray) -> np.ndarray:
        """From a row for each of the file's cells to one for each of ours."""
        return values if self.origin is None else values[self.origin]

    def of_points(self, values: np.ndarray) -> np.ndarray:
        """From a row for each of the file's points to one for each of ours."""
        return values if self.kept is None else values[self.kept]


def first_linked(count: int, pairs: Ints) -> Ints:
    """For each of `count` items, the first that a chain of (2, n) `pairs` leads to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(coo_array((np.ones(pairs.shape[1], bool), pairs), shape=(count, count)))[1]
    return np.unique(labels, return_index=True)[1][labels]


def averaged(count: int, at: Ints, values: np.ndarray, weights: Ints | None = None) -> tuple[Floats, Ints]:
    """The mean of the rows of `values` that fall `at` each of `count` points, and their total weight."""
    total = np.bincount(at, weights, count)
    sums = [np.bincount(at, column if weights is None else column * weights, count) for column in values.T]
    with np.errstate(invalid="ignore"):
        return np.column_stack(sums) / total[:, None], total.astype(np.int64)
