"""What a format's reader hands over: the file's own mesh and arrays, not yet checked or repaired."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...mesh.model import NamedSet

Location = Literal["node", "element-node", "gauss-point", "element"]
LOCATIONS: tuple[Location, ...] = ("node", "element-node", "gauss-point", "element")  # the best first

# "static" is any state of the part, also at one time of a transient. A "buckling reference" is the state under the load
# that the buckling factors multiply.
StepKind = Literal["static", "harmonic", "mode", "complex mode", "buckling", "buckling reference"]

# VTK's cell types, by dimension and number of nodes
CELL_TYPES = {
    1: {2: 3, 3: 21},
    2: {3: 5, 4: 9, 6: 22, 7: 34, 8: 23, 9: 28},
    3: {4: 10, 5: 14, 6: 13, 8: 12, 10: 24, 13: 27, 15: 26, 18: 32, 20: 25, 27: 29},
}
VERTEX = 1
LINE = 3
POLYGON = 7
POLYHEDRON = 42

SAME_PLACE = 1e-5  # of the largest coordinate: text formats round to six figures


def cell_type(dimension: int, nodes: int) -> int:
    """A cell that VTK has no type for still needs its dimension, to be left out or refused."""
    return CELL_TYPES.get(dimension, {}).get(nodes, (VERTEX, LINE, POLYGON, POLYHEDRON)[dimension])


@dataclass(frozen=True, eq=False)
class RawCells:
    types: Ints  # (cells,) VTK's
    offsets: Ints  # (cells + 1,) into `nodes`
    nodes: Ints  # indices of points; a place in this array is an "entry"

    @classmethod
    def from_blocks(cls, blocks: Sequence[tuple[int, Ints]]) -> "RawCells":
        """From pairs of a type and its (cells, nodes) table."""
        counts = [len(table) for _, table in blocks]
        return cls.from_sizes(
            np.repeat([kind for kind, _ in blocks], counts),
            np.repeat([table.shape[1] for _, table in blocks], counts),
            np.concatenate([np.empty(0, np.int64), *(table.astype(np.int64).ravel() for _, table in blocks)]),
        )

    @classmethod
    def from_sizes(cls, types: Ints, sizes: Ints, nodes: Ints) -> "RawCells":
        return cls(types.astype(np.uint8), np.append(0, np.cumsum(sizes, dtype=np.int64)), nodes)

    def __len__(self) -> int:
        return len(self.types)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def kinds(self) -> list[tuple[int, int]]:
        """Each pair of a type and a number of nodes that occurs."""
        if len(self) and np.ptp(self.types) == 0 and np.ptp(self.sizes) == 0:
            return [(int(self.types[0]), int(self.sizes[0]))]
        return [(int(key % 256), int(key // 256)) for key in np.unique(self.sizes * np.int64(256) + self.types)]

    def groups(self) -> Iterator[tuple[int, Ints, Ints]]:
        """For each of `kinds`: the type, the cells, and their (cells, nodes) table."""
        for kind, size in self.kinds:
            if len(self.kinds) == 1:
                yield kind, np.arange(len(self)), self.nodes.reshape(len(self), size)
            else:
                which = np.flatnonzero((self.types == kind) & (self.sizes == size))
                yield kind, which, self.nodes[self.offsets[which, None] + np.arange(size)]

    def per_entry(self, values: np.ndarray) -> np.ndarray:
        """Each cell's value, once for each of its nodes."""
        return np.repeat(values, self.sizes, axis=0)

    def count(self, entries: Bools) -> Ints:
        """How many of each cell's entries are true."""
        return np.diff(np.append(0, np.cumsum(entries))[self.offsets])

    def only(self, keep: Bools) -> "RawCells":
        if keep.all():
            return self
        return RawCells.from_sizes(self.types[keep], self.sizes[keep], self.nodes[self.per_entry(keep)])


@dataclass(frozen=True, eq=False)
class Field:
    """A stored array. It has a row for each point, cell or entry, by its location, with NaN where there is no value."""

    name: str
    values: np.ndarray  # (rows, columns)
    location: Location
    components: tuple[str, ...] = ()  # the columns' names
    writer: str = ""  # set if the names come not from the file, but from what this program or format is known to do
    stored: np.ndarray | None = None  # the file's own rows, where `values` are extrapolated from Gauss points

    @property
    def as_stored(self) -> np.ndarray:
        return self.values if self.stored is None else self.stored


@dataclass(frozen=True, eq=False)
class RawResult:
    """One step of a file."""

    points: Floats  # (points, 2 or 3)
    cells: RawCells
    fields: list[Field]
    node_ids: Ints | None = None
    seams: Literal["none", "partitions", "unknown"] = "none"  # whether points in one place may be copies of one node
    parts: Ints | None = None  # the first point of each block or partition, where it was put together from several
    ghosts: Bools | None = None  # cells that are copies of another partition's
    units: str | None = None  # such as "m-Pa", if the file states them
    doubtful_units: bool = False  # they are what the writer states when it was told nothing
    warnings: tuple[str, ...] = ()
    refusals: tuple[str, ...] = ()  # why the stress can be reported but not mapped
    sets: tuple[NamedSet, ...] = ()  # of the file's own points and cells
    cell_ids: Ints | None = None  # the solver's numbers


@dataclass(frozen=True)
class Step:
    label: str = ""
    has_stress: bool = True  # as far as is known without reading it
    kind: StepKind = "static"
    frequency: float | None = None  # in Hz, of a mode of vibration or a harmonic response
    generalised_mass: float | None = None  # of a mode, if the file states it
    solver_step: int | None = None  # the solver's own step, load step or subcase, of which this is one increment

    @property
    def is_shape(self) -> bool:
        """Whether its stress has an arbitrary scale."""
        return self.kind in ("mode", "complex mode", "buckling")

    @property
    def is_state(self) -> bool:
        """Whether its stress is the response to a load that the user meant."""
        return self.kind in ("static", "harmonic")


@dataclass(frozen=True, eq=False)
class Source:
    """An opened file. `read` takes an index into `steps`."""

    read: Callable[[int], RawResult]
    steps: list[Step] = field(default_factory=lambda: [Step()])
    whole_stress: Callable[[int], Floats | None] = lambda _: None  # with the shells', where `read` leaves those out
    expect: Callable[[Sequence[int]], None] = lambda _: None  # the steps to be read next, if that saves time
    no_default: str = ""  # why the user must choose a step or an array, if so


def with_solver_labels(steps: list[Step], labels: list[str]) -> list[Step]:
    """Where the solver numbers its static steps otherwise than we do, each label also gives the solver's numbers."""
    if all(step.solver_step in (None, number) for number, step in enumerate(steps, 1)):
        return steps
    return [
        step if step.solver_step is None else replace(step, label=f"{label}, {step.label}")
        for step, label in zip(steps, labels, strict=True)
    ]


def time_steps(times: Sequence[float] | Floats) -> list[Step]:
    return [Step(f"time {time:g}") for time in times] or [Step()]


def labels(name: str, values: Ints) -> Field:
    """A cell array that numbers materials, blocks and the like."""
    return Field(name, np.asarray(values, np.int64).reshape(-1, 1), "element")


def named_values(kind: str, values: Ints, names: Mapping[int, str]) -> tuple[NamedSet, ...]:
    """The cells with each value that has a name."""
    return tuple(NamedSet(kind, name, np.flatnonzero(values == n), True) for n, name in names.items() if name)


def numbered_set(name: str, numbers: Ints, listed: Ints, of_cells: bool) -> NamedSet:
    """The nodes or cells whose solver's `numbers` are `listed`."""
    return NamedSet("set", name, np.flatnonzero(np.isin(numbers, listed)), of_cells)


def as_block(piece: RawResult, number: int, name: str, kind: str = "block") -> RawResult:
    """One of several pieces, marked so that it can be chosen once they are joined."""
    cells = len(piece.cells)
    marks = [labels(kind, np.full(cells, number))] if all(field.name != kind for field in piece.fields) else []
    named = (NamedSet(kind, name, np.arange(cells), True),) if name else ()
    return replace(piece, fields=piece.fields + marks, sets=piece.sets + named)


def as_rows(values: np.ndarray) -> np.ndarray:
    """(rows, columns), whatever the shape of one row."""
    return values.reshape(len(values), int(np.prod(values.shape[1:])))


def placed(count: int, rows: Ints | slice, values: np.ndarray) -> Floats:
    """`count` rows, with `values` at `rows` and NaN elsewhere."""
    full = np.full((count, values.shape[1]), np.nan)
    full[rows] = values
    return full


def indices(numbers: Ints, wanted: Ints) -> Ints:
    """Where each of a solver's `wanted` numbers stands in `numbers`."""
    order = np.argsort(numbers, kind="stable")
    found = order[np.searchsorted(numbers, wanted, sorter=order).clip(max=len(numbers) - 1)]
    if (unknown := numbers[found] != wanted).any():
        raise ValueError(f"it refers to number {wanted[unknown][0]}, which it does not define")
    return found


def join(pieces: Sequence[RawResult]) -> RawResult:
    """Blocks or partitions as one result. An array that a piece lacks has no values there."""
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cells = RawCells.from_sizes(
        np.concatenate([piece.cells.types for piece in pieces]),
        np.concatenate([piece.cells.sizes for piece in pieces]),
        np.concatenate([piece.cells.nodes + start for piece, start in zip(pieces, starts, strict=False)]),
    )
    ids = [piece.node_ids for piece in pieces if piece.node_ids is not None]
    ghosts = [np.zeros(len(piece.cells), bool) if piece.ghosts is None else piece.ghosts for piece in pieces]
    return replace(
        next((piece for piece in pieces if piece.units), pieces[0]),
        points=np.vstack([np.pad(piece.points, ((0, 0), (0, 3 - piece.points.shape[1]))) for piece in pieces]),
        cells=cells,
        fields=_joined_fields(pieces),
        node_ids=np.concatenate(ids) if len(ids) == len(pieces) else None,
        cell_ids=None,
        parts=starts[:-1],
        sets=_joined_sets(pieces),
        ghosts=np.concatenate(ghosts),
        warnings=tuple(dict.fromkeys(warning for piece in pieces for warning in piece.warnings)),
        refusals=tuple(refusal for piece in pieces for refusal in piece.refusals),
    )


def _joined_sets(pieces: Sequence[RawResult]) -> tuple[NamedSet, ...]:
    members: dict[tuple[str, str, bool], list[Ints]] = {}
    points = cells = 0
    for piece in pieces:
        for own in piece.sets:
            start = cells if own.of_cells else points
            members.setdefault((own.kind, own.name, own.of_cells), []).append(own.members + start)
        points = points + len(piece.points)
        cells = cells + len(piece.cells)
    return tuple(NamedSet(kind, name, np.concatenate(parts), of) for (kind, name, of), parts in members.items())


def _joined_fields(pieces: Sequence[RawResult]) -> list[Field]:
    keyed = [{(f.name, f.location, f.values.shape[1]): f for f in piece.fields} for piece in pieces]
    fields = []
    for key, first in {key: f for piece in keyed[::-1] for key, f in piece.items()}.items():
        parts = []
        for piece, own in zip(pieces, keyed, strict=True):
            rows = len({"node": piece.points, "element": piece.cells.types}.get(first.location, piece.cells.nodes))
            parts.append(own[key].values if key in own else np.full((rows, key[2]), np.nan))
        stored = None if first.stored is None else np.vstack([own[key].as_stored for own in keyed if key in own])
        fields.append(replace(first, values=np.vstack(parts), stored=stored))
    return fields
