"""Gmsh's .msh, versions 2.2 and 4.1, ASCII or binary.

meshio ignores the node numbers in a view, and reads neither time steps nor values at element nodes, so it is not used.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....arrays import Floats, Ints
from ....errors import InputError
from ....mesh.model import NamedSet
from ...files import check_claim, damaged
from ..raw import Field, Location, RawCells, RawResult, Source, Step, cell_type, indices, labels
from .gauss import fill_entries

_SHAPES = {  # Gmsh's type: dimension, nodes
    kind: (dimension, size)
    for dimension, sizes in enumerate(
        [
            {15: 1},
            {1: 2, 8: 3},
            {2: 3, 3: 4, 9: 6, 16: 8, 10: 9},
            {4: 4, 7: 5, 6: 6, 5: 8, 11: 10, 19: 13, 18: 15, 13: 18, 17: 20, 12: 27},
        ]
    )
    for kind, size in sizes.items()
}
_VIEWS: dict[bytes, Location] = {b"NodeData": "node", b"ElementData": "element", b"ElementNodeData": "element-node"}
_DIMENSIONS = ("point", "curve", "surface", "volume")
_NAME = rb'(\d) +(\d+) +"([^"]*)"'
_INT = "<i4"
_SIZE = "<u8"
_REAL = "<f8"

Columns = list[tuple[str, int]]  # a record's parts: the binary type and the number of values
Blocks = list[tuple[int, Ints, Ints]]  # a type, and its elements' numbers and nodes
Groups = dict[tuple[int, int], list[Ints]]  # element numbers, by the dimension and the number of a physical group
Mesh = tuple[Ints, Floats, Blocks, Groups]


class _Numbers:
    """A section's numbers, read in order. Text is parsed at once; binary data is read where it lies."""

    def __init__(self, data: bytes, binary: bool) -> None:
        self.binary = binary
        self.at = 0
        self.data = np.frombuffer(data, np.uint8) if binary else np.fromstring(data, sep=" ")

    def peek(self, count: int, columns: Columns) -> list[np.ndarray]:
        """Up to `count` records, as a (records, values) table for each part."""
        layout = np.dtype([("", kind if self.binary else _REAL, (width,)) for kind, width in columns])
        rest = self.data[self.at :].view(np.uint8)
        records = np.frombuffer(rest, layout, min(max(count, 0), len(rest) // layout.itemsize))
        return [
            records[name].astype(float if kind == _REAL else np.int64)
            for name, (kind, _) in zip(layout.names or (), columns, strict=True)
        ]

    def take(self, count: int, *columns: tuple[str, int]) -> list[np.ndarray]:
        parts = self.peek(count, list(columns))
        if len(parts[0]) != count:
            raise ValueError(f"a section ends before its {count:,} records")
        self.at += count * sum(width * (np.dtype(kind).itemsize if self.binary else 1) for kind, width in columns)
        return parts

    def whole(self, *columns: tuple[str, int]) -> list[int]:
        return np.hstack(self.take(1, *columns))[0].tolist()

    def alike(self, most: int, columns: Columns, key: slice) -> list[np.ndarray]:
        """The next records, up to `most`, that agree in the `key` values of their first part: those give the width."""
        window = 16
        while True:
            heads = self.peek(min(most, window), columns)[0][:, key]
            count = int(np.append((heads == heads[0]).all(1), False).argmin())
            if count < window:
                return self.take(count, *columns)
            window *= 8


@dataclass(frozen=True)
class _View:
    name: str
    location: Location
    time: float
    width: int
    count: int
    data: bytes


def open_file(path: Path) -> Source:
    sections = list(_sections(path, path.read_bytes()))
    named = dict(sections)
    version, mode, _ = named[b"MeshFormat"].split()[:3]
    binary = mode == b"1"
    if version not in (b"2", b"2.0", b"2.1", b"2.2", b"4.1") or (binary and b"\1\0\0\0" not in named[b"MeshFormat"]):
        raise InputError(f"{path}: this variant of MSH {version.decode()} is not read. Save it as version 4.1 or 2.2.")
    if b"Nodes" not in named or b"Elements" not in named:
        raise InputError(f"{path}: there is no mesh. Save the view with its mesh (PostProcessing.SaveMesh = 1).")
    mesh = (_mesh_4 if version == b"4.1" else _mesh_2)(path, named, binary)
    node_ids, points, blocks, groups = mesh
    cells = RawCells.from_blocks([(cell_type(*_SHAPES[kind]), indices(node_ids, table)) for kind, _, table in blocks])
    cell_ids = np.concatenate([ids for _, ids, _ in blocks])
    arrays, sets = _physical(groups, named.get(b"PhysicalNames", b""), cell_ids)
    views = defaultdict(list)
    for step, view in (_view(_VIEWS[name], data) for name, data in sections if name in _VIEWS):
        views[step].append(view)
    steps = sorted(views)

    def read(index: int) -> RawResult:
        fields = _fields(views[steps[index]] if steps else [], binary, node_ids, cell_ids, cells)
        return RawResult(points, cells, fields + arrays, node_ids, sets=sets)

    return Source(read, [Step(f"time {views[step][0].time:g}") for step in steps] or [Step()])


def _sections(path: Path, data: bytes) -> Iterator[tuple[bytes, bytes]]:
    opening = re.compile(rb"\s*\$(\w+)\r?\n")
    at = 0
    while match := opening.match(data, at):
        end = data.find(b"$End" + match[1], match.end())
        if end < 0:
            raise damaged(path, f"its section ${match[1].decode()} has no end")
        yield match[1], data[match.end() : end]
        at = end + 4 + len(match[1])
    if not at:
        raise InputError(f"{path}: this is not a Gmsh file. Other kinds of .msh hold no stress.")
    if data[at:].strip():
        raise damaged(path, "it ends in the middle of a section's name")


def _size(path: Path, kind: int) -> int:
    if kind not in _SHAPES:
        raise InputError(f"{path}: Gmsh's element type {kind} is not supported. Save elements of order 1 or 2.")
    return _SHAPES[kind][1]


def _physical(groups: Groups, listing: bytes, cell_ids: Ints) -> tuple[list[Field], tuple[NamedSet, ...]]:
    """Each cell's physical group, the lowest where it has several. A group without a name goes by its number."""
    named = {(int(d), int(n)): name.decode(errors="replace") for d, n, name in re.findall(_NAME, listing)}
    numbers = np.zeros(len(cell_ids), np.int64)
    sets = list[NamedSet]()
    top = max((dimension for dimension, _ in groups), default=0)
    for (dimension, number), parts in sorted(groups.items(), reverse=True):
        members = np.flatnonzero(np.isin(cell_ids, np.concatenate(parts)))
        numbers[members] = number
        if name := named.get((dimension, number), f"{_DIMENSIONS[dimension]}_{number}" if dimension < top else ""):
            sets.insert(0, NamedSet("physical", name, members, True))
    return [labels("physical", numbers)] if groups else [], tuple(sets)


def _entity_groups(data: bytes, binary: bool) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each point, curve, surface and volume."""
    numbers = _Numbers(data, binary)
    found = {}

    def counted() -> list[int]:
        (count,) = numbers.whole((_SIZE, 1))
        return numbers.take(count, (_INT, 1))[0][:, 0].tolist()

    for dimension, count in enumerate(numbers.whole((_SIZE, 4))):
        for _ in range(count):
            tag = int(numbers.take(1, (_INT, 1), (_REAL, 6 if dimension else 3))[0][0, 0])
            found[dimension, tag] = counted()
            if dimension:
                counted()  # what bounds it
    return found


def _mesh_4(path: Path, sections: dict[bytes, bytes], binary: bool) -> Mesh:
    nodes = sections[b"Nodes"]
    elements = sections[b"Elements"]
    physical = _entity_groups(sections[b"Entities"], binary) if b"Entities" in sections else {}
    groups: Groups = defaultdict(list)
    numbers = _Numbers(nodes, binary)
    ids = []
    points = []
    blocks = []
    entities, total, _, _ = numbers.whole((_SIZE, 4))
    check_claim(path, total, "nodes")
    for _ in range(entities):
        dimension, _, parametric, count = numbers.whole((_INT, 3), (_SIZE, 1))
        ids.append(numbers.take(count, (_SIZE, 1))[0][:, 0])
        points.append(numbers.take(count, (_REAL, 3 + dimension * parametric))[0][:, :3])
    numbers = _Numbers(elements, binary)
    entities, total, _, _ = numbers.whole((_SIZE, 4))
    check_claim(path, total, "elements")
    for _ in range(entities):
        dimension, entity, kind, count = numbers.whole((_INT, 3), (_SIZE, 1))
        table = numbers.take(count, (_SIZE, 1 + _size(path, kind)))[0]
        blocks.append((kind, table[:, 0], table[:, 1:]))
        for number in physical.get((dimension, entity), ()):
            groups[dimension, abs(number)].append(table[:, 0])
    return np.concatenate(ids), np.vstack(points), blocks, groups


def _mesh_2(path: Path, sections: dict[bytes, bytes], binary: bool) -> Mesh:
    nodes = sections[b"Nodes"]
    elements = sections[b"Elements"]
    count, _, rest = nodes.partition(b"\n")
    ids, points = _Numbers(rest, binary).take(check_claim(path, int(count), "nodes"), (_INT, 1), (_REAL, 3))
    count, _, rest = elements.partition(b"\n")
    numbers = _Numbers(rest, binary)
    left = check_claim(path, int(count), "elements")
    blocks = []
    while left > 0:
        head = numbers.peek(1, [(_INT, 3)])[0][0].tolist()
        if binary:  # type, count of elements, count of tags; then each one's number, tags and nodes
            kind, members, tags = head
            width = 1 + tags + _size(path, kind)
            columns = [(_INT, 3), (_INT, check_claim(path, members * width, "values"))]
            table = numbers.alike(left // members, columns, slice(0, 3))[1].reshape(-1, width)
        else:  # number, type, count of tags, tags and nodes
            _, kind, tags = head
            table = numbers.alike(left, [(_INT, 3 + tags + _size(path, kind))], slice(1, 3))[0]
        physical = table[:, 1 if binary else 3] * (tags > 0)
        blocks.append((kind, table[:, 0], table[:, -_size(path, kind) :], physical))
        left -= len(table)
    return ids[:, 0], points, *_unrepeated(blocks)


def _unrepeated(blocks: list[tuple[int, Ints, Ints, Ints]]) -> tuple[Blocks, Groups]:
    """Version 2 lists an element again for each further physical group that it is in."""
    merged: Blocks = []
    groups: Groups = defaultdict(list)
    for kind in dict.fromkeys(block[0] for block in blocks):
        ids, table, physical = map(np.concatenate, zip(*(own[1:] for own in blocks if own[0] == kind), strict=True))
        _, first, same = np.unique(table, axis=0, return_index=True, return_inverse=True)
        merged.append((kind, ids[np.sort(first)], table[np.sort(first)]))
        for number in np.unique(physical[physical > 0]).tolist():
            groups[_SHAPES[kind][0], number].append(ids[first][same.ravel()[physical == number]])
    return merged, groups


def _view(location: Location, data: bytes) -> tuple[int, _View]:
    """A view opens with three lists of tags, each after its length: strings, reals and integers."""
    tags = []
    at = 0
    for _ in range(3):
        lines: list[bytes] = []
        while not lines or len(lines) <= int(lines[0]):
            end = data.index(b"\n", at)
            lines.append(data[at:end].strip())
            at = end + 1
        tags.append(lines[1:])
    (name, *_), times, (step, width, count, *_) = tags
    time = float(times[0]) if times else 0.0
    return int(step), _View(name.decode(errors="replace").strip('"'), location, time, int(width), int(count), data[at:])


def _fields(views: list[_View], binary: bool, node_ids: Ints, cell_ids: Ints, cells: RawCells) -> list[Field]:
    """The views of one name are the partitions of one field."""
    fields: dict[tuple[str, Location], Field] = {}
    rows = {"node": len(node_ids), "element": len(cells), "element-node": len(cells.nodes)}
    for view in views:
        if not 0 < view.width <= 100:
            raise ValueError(f"the view '{view.name}' has {view.width} components")
        blank = Field(view.name, np.full((rows[view.location], view.width), np.nan), view.location)
        values = fields.setdefault((view.name, view.location), blank).values
        numbers = _Numbers(view.data, binary)
        if view.location != "element-node":
            ids, table = numbers.take(view.count, (_INT, 1), (_REAL, view.width))
            known = np.isin(ids[:, 0], node_ids if view.location == "node" else cell_ids)
            values[indices(node_ids if view.location == "node" else cell_ids, ids[known, 0])] = table[known]
            continue
        left = view.count
        while left > 0:
            size = int(numbers.peek(1, [(_INT, 2)])[0][0, 1])
            head, table = numbers.alike(left, [(_INT, 2), (_REAL, size * view.width)], slice(1, 2))
            known = np.isin(head[:, 0], cell_ids)
            fill_entries(values, cells, indices(cell_ids, head[known, 0]), table[known].reshape(-1, size, view.width))
            left -= len(head)
    return list(fields.values())
