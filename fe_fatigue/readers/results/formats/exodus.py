"""Exodus II, as MOOSE and Sierra write it: netCDF classic through SciPy, netCDF-4 through h5py."""

import glob
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Bools, Ints
from ....errors import InputError
from ....mesh.elements import CORNERS, ELEMENTS
from ....mesh.graph import edge_keys
from ....mesh.model import NamedSet
from ...files import damaged, first_bytes
from ..raw import Field, RawCells, RawResult, Source, Step, cell_type, join, labels, named_values
from ..repair.shapes import DIMENSIONS
from .hdf5 import check_sizes, open_hdf5, text

_DIMENSIONS = {
    "HEX": 3,
    "TET": 3,
    "WED": 3,
    "PYR": 3,
    "QUA": 2,
    "TRI": 2,
    "SHE": 2,
    "BAR": 1,
    "BEA": 1,
    "EDG": 1,
    "TRU": 1,
}
_SERIES = re.compile(r"(?P<stem>.*?)(-s\.?(?P<place>\d+))?(?P<part>\.\d+\.\d+)?", re.DOTALL)
_FALSE_NAMES = ("XX", "XY", "XZ", "YY", "YZ", "ZZ")  # what some releases of VTK call any six columns
_SIDES = {  # the corners of each side, by dimension and number of corners
    (2, 3): ("01", "12", "20"),
    (2, 4): ("01", "12", "23", "30"),
    (3, 4): ("013", "123", "032", "021"),
    (3, 5): ("014", "124", "234", "304", "0321"),
    (3, 6): ("0143", "1254", "0352", "021", "345"),
    (3, 8): ("0154", "1265", "2376", "0473", "0321", "4567"),
}
_MID_SIDES = {  # by number of corners, where they are not in VTK's order: the corners around each further node
    6: "01 12 20 03 14 25 34 45 53 0143 1254 0352",
    8: "01 12 23 30 04 15 26 37 45 56 67 74 01234567 0123 4567 0374 1265 0154 2376",
}
_PARTITION = re.compile(r"(.*\.(\d+))\.\d+")


def open_file(path: Path) -> Source:
    steps = []
    places = list[tuple[list[Path], int | None]]()
    for member in _series(path):
        paths = _partitions(member)
        with _variables(member) as (variables, _):
            times = np.array(variables["time_whole"][:]).tolist() if "time_whole" in variables else []
        steps += [Step(f"time {time:g}" + (f", in {member.name}" if member != path else "")) for time in times]
        places += [(paths, index) for index in range(len(times))]
    places = places or [(_partitions(path), None)]

    def read(index: int) -> RawResult:
        paths, step = places[index]
        pieces = [_read(piece, step) for piece in paths]
        return pieces[0] if len(pieces) == 1 else replace(join(pieces), seams="partitions")

    return Source(read, steps or [Step()])


def _series(path: Path) -> list[Path]:
    """A run whose mesh changes goes on from out.e in out.e-s002, out.e-s003 and so on."""
    match = _SERIES.fullmatch(path.name)
    assert match is not None
    later = []
    for other in path.parent.glob(f"{glob.escape(match['stem'])}-s*"):
        own = _SERIES.fullmatch(other.name)
        same_run = own and (own["stem"], own["part"]) == (match["stem"], match["part"])
        if own and same_run and int(own["place"] or 0) > int(match["place"] or 0):
            later.append((int(own["place"]), other))
    return [path, *(other for _, other in sorted(later))]


def _partitions(path: Path) -> list[Path]:
    """A parallel run writes out.e.4.0 to out.e.4.3."""
    match = _PARTITION.fullmatch(path.name)
    if match is None:
        return [path]
    found = sorted(p for p in path.parent.glob(f"{glob.escape(match[1])}.*") if p.suffix[1:].isdecimal())
    if len(found) != int(match[2]):
        raise InputError(f"{path}: it is one of {int(match[2])} partitions, but there are {len(found)}. Copy them all.")
    return found


@contextmanager
def _variables(path: Path) -> Iterator[tuple[Mapping[str, Any], str]]:
    """With the title."""
    start = first_bytes(path, 4)
    if start == b"CDF\x05":
        raise InputError(f"{path}: netCDF's CDF-5 variant is not read. Convert it with: nccopy -k nc4 IN OUT")
    if not start.startswith(b"CDF"):
        with open_hdf5(path) as file:
            check_sizes(path, file)
            yield file, text(file.attrs.get("title", ""))
        return
    from scipy.io import netcdf_file

    with warnings.catch_warnings(action="ignore"), netcdf_file(path, mmap=True) as file:  # of views that outlive it
        yield file.variables, text(getattr(file, "title", ""))


def _read(path: Path, step: int | None) -> RawResult:
    with _variables(path) as (variables, title):
        if "coord" in variables:
            points = np.array(variables["coord"][:], float).T
        else:
            points = np.column_stack(
                [variables[name][:] for name in ("coordx", "coordy", "coordz") if name in variables]
            )
        numbers = sorted(int(name[7:]) for name in variables if re.fullmatch(r"connect\d+", name))
        blocks = [_block(path, variables[f"connect{number}"]) for number in numbers]
        shapes = [_shape(variables[f"connect{number}"]) for number in numbers]
        fields = []
        for n, name in enumerate(_names(variables, "name_nod_var") if step is not None else [], 1):
            own = variables.get(f"vals_nod_var{n}")
            values = variables["vals_nod_var"][step, n - 1] if own is None else own[step]
            fields.append(Field(name, _column(values), "node"))
        for n, name in enumerate(_names(variables, "name_elem_var") if step is not None else [], 1):
            stored = [variables.get(f"vals_elem_var{n}eb{number}") for number in numbers]
            parts = [
                np.full(len(table), np.nan) if own is None else own[step]
                for own, (_, table) in zip(stored, blocks, strict=True)
            ]
            fields.append(Field(name, _column(np.concatenate(parts)), "element"))
        ids = np.array(variables["node_num_map"][:]) if "node_num_map" in variables else np.arange(1, len(points) + 1)
        cells = RawCells.from_blocks(blocks)
        named = _entities(variables, "eb", numbers)
        block_ids = np.repeat([named[n][0] for n in numbers], [len(table) for _, table in blocks])
        shells = np.repeat(_shell_blocks(variables, cells, shapes, blocks), [len(table) for _, table in blocks])
        sets = (*named_values("block", block_ids, dict(named.values())), *_sets(variables, cells, shells))
    fields = _without_false_names(fields) if "vtkExodusIIWriter" in title else fields
    return RawResult(
        points.astype(float), cells, [*fields, labels("block", block_ids)], ids.astype(np.int64), sets=sets
    )


def _entities(variables: Mapping[str, Any], prefix: str, places: list[int]) -> dict[int, tuple[int, str]]:
    """The number and the name of the block or set in each place, from 1."""
    numbers = dict(enumerate(variables[f"{prefix}_prop1"][:].tolist(), 1)) if f"{prefix}_prop1" in variables else {}
    named = dict(enumerate(_names(variables, f"{prefix}_names"), 1))
    return {place: (numbers.get(place, place), named.get(place, "")) for place in places}


def _shell_blocks(
    variables: Mapping[str, Any], cells: RawCells, shapes: list[str], blocks: list[tuple[int, np.ndarray]]
) -> list[bool]:
    """Whether each block numbers its sides as a shell does: 1 and 2 are its faces, and its edges follow from 3."""
    in_space = "coordz" in variables or ("coord" in variables and variables["coord"].shape[0] == 3)
    shells = ["SHELL" in shape for shape in shapes]
    triangles = [in_space and shape.startswith("TRI") and "SHELL" not in shape for shape in shapes]
    places = [name[7:] for name in variables if re.fullmatch(r"elem_ss\d+", name)]
    if not any(triangles) or not places:
        return shells
    which, sides = (
        np.concatenate([variables[key + place][:] for place in places]) - 1 for key in ("elem_ss", "side_ss")
    )
    own = np.repeat(triangles, [len(table) for _, table in blocks])
    if _are_plane_sides(cells, own, which[own[which]], sides[own[which]]):
        return shells
    return [shell or triangle for shell, triangle in zip(shells, triangles, strict=True)]


def _are_plane_sides(cells: RawCells, triangles: Bools, which: Ints, sides: Ints) -> bool:
    """Some writers number the edges of triangles from 1, even in three coordinates. The boundary shows it."""
    if not len(sides) or sides.max() > 2:
        return False
    corners = cells.nodes[cells.offsets[:-1][triangles, None] + np.arange(3)]
    ends = np.roll(corners, -1, axis=1)
    keys = edge_keys(corners, ends)
    _, edge, counts = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    on_boundary = (counts[edge] == 1).reshape(-1, 3)[(np.cumsum(triangles) - 1)[which]]
    as_plane = on_boundary[np.arange(len(sides)), sides].mean()
    if (sides == 2).all():  # the third edge of a plane triangle, or the first of a shell
        return bool(as_plane > on_boundary[:, 0].mean())
    return bool(as_plane > 0.5 or len(np.unique(sides[sides < 2])) == 2)  # or else they are one face of a shell


def _sets(variables: Mapping[str, Any], cells: RawCells, shells: Bools) -> Iterator[NamedSet]:
    for prefix, key, unnamed in (("ns", "node_ns", "nodeset"), ("ss", "elem_ss", "sideset")):
        places = sorted(int(name[len(key) :]) for name in variables if re.fullmatch(rf"{key}\d+", name))
        for place, (number, name) in _entities(variables, prefix, places).items():
            members: Ints = np.array(variables[f"{key}{place}"][:], np.int64) - 1
            if prefix == "ss":
                sides = np.array(variables[f"side_ss{place}"][:]) - 1 - 2 * shells[members]
                faces = np.isin(np.arange(len(cells)), members[sides < 0])
                members = np.append(_side_nodes(cells, members, sides), cells.nodes[cells.per_entry(faces)])
            yield NamedSet("set", name or f"{unnamed}_{number}", np.unique(members), False)


def _side_nodes(cells: RawCells, which: Ints, sides: Ints) -> Ints:
    found = [np.empty(0, np.int64)]
    for kind in set(np.unique(cells.types[which]).tolist()) & set(ELEMENTS):
        for side, corners in enumerate(_SIDES.get((int(DIMENSIONS[kind]), int(CORNERS[kind])), ())):
            own = which[(cells.types[which] == kind) & (sides == side)]
            extra = ELEMENTS[kind].extra_nodes
            edges: Sequence[Any] = _MID_SIDES.get(int(CORNERS[kind]), "").split()[: len(extra)] or extra
            slots = [int(corner) for corner in corners]
            slots += [n for n, ends in enumerate(edges, int(CORNERS[kind])) if set(map(int, ends)) <= set(slots)]
            found.append(cells.nodes[cells.offsets[own, None] + slots].ravel())
    return np.concatenate(found)


def _without_false_names(fields: list[Field]) -> list[Field]:
    """Six scalars that were the columns of one array are that array again, with no names."""
    for start, first in enumerate(fields):
        stem = first.name[:-2]
        run = fields[start : start + 6]
        if [field.name.upper() for field in run] == [stem.upper() + suffix for suffix in _FALSE_NAMES]:
            whole = Field(stem.rstrip("_"), np.hstack([field.values for field in run]), first.location)
            return [*fields[:start], whole, *_without_false_names(fields[start + 6 :])]
    return fields


def _column(values: np.ndarray) -> np.ndarray:
    column = np.array(values, float)[:, None]
    return np.where(np.abs(column) > 9e36, np.nan, column)  # netCDF's mark for a value that was never written


def _names(variables: Mapping[str, Any], key: str) -> list[str]:
    rows = variables[key][:] if key in variables else []
    return [text(row.tobytes().partition(b"\0")[0]) for row in rows]


def _shape(connect: Any) -> str:
    return text(connect.attrs["elem_type"] if hasattr(connect, "attrs") else connect.elem_type).upper()


def _block(path: Path, connect: Any) -> tuple[int, np.ndarray]:
    shape = _shape(connect)
    table = np.array(connect[:], np.int64) - 1
    if table.ndim != 2:
        raise damaged(path, f"its block of {shape} is not a table of nodes")
    dimension = _DIMENSIONS.get(shape[:3], 0)
    size = table.shape[1]
    size = 10 if shape.startswith("TET") and size > 10 else size  # the rest lie in the faces and the centre
    return cell_type(dimension, size), table[:, :size]
