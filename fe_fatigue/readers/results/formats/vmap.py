"""VMAP files, as Abaqus and pyLife write them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Floats, Ints
from ....diagnostics import warning
from ....mesh.elements import ELEMENTS, LINEAR, PYRAMID
from ....mesh.model import NamedSet
from .. import names
from ..raw import (
    Field,
    RawCells,
    RawResult,
    Source,
    Step,
    as_block,
    as_rows,
    cell_type,
    indices,
    join,
    labels,
    named_values,
    numbered_set,
    placed,
)
from .gauss import extrapolated, fill_entries
from .hdf5 import foreign_hdf5, load, open_hdf5, text

_NODE = 2  # this and the next three are values of MYLOCATION
_ELEMENT = 3
_INTEGRATION_POINT = 4
_ELEMENT_NODE = 6
_SHAPES = {
    "TETRA": 3,
    "HEXA": 3,
    "WEDGE": 3,
    "PYRAMID": 3,
    "POLYHEDRON": 3,
    "TRI": 2,
    "QUAD": 2,
    "POLYGON": 2,
    "LINE": 1,
}
_ORDERS = {"pyLife": ("xx", "yy", "zz", "xy", "xz", "yz"), "Abaqus": ("xx", "yy", "zz", "xy", "yz", "xz")}
_UNITS = {(1.0, 1.0): "m-Pa", (1e-3, 1e3): "mm-MPa", (1e-3, 1.0): "mm-kPa"}  # by the metres and kilograms in a unit


def open_file(path: Path) -> Source:
    with open_hdf5(path) as file:
        if "VMAP" not in file:
            raise foreign_hdf5(path, file)
        states = file["VMAP"].get("VARIABLES", {})
        keys = sorted(states, key=lambda key: [int(n) for n in re.findall(r"\d+", key)])
        keys.sort(key=lambda key: float(np.ravel(states[key].attrs.get("MYTOTALTIME", 0))[0]))
        steps = [
            Step(key, any(names.stress_rank(name) is not None for part in states[key].values() for name in part))
            for key in keys
        ]
    return Source(lambda index: _read(path, keys[index] if keys else ""), steps or [Step()])


def _read(path: Path, key: str) -> RawResult:
    with open_hdf5(path) as file:
        root = file["VMAP"]
        state = root["VARIABLES"][key] if key else {}
        parts = {name: part for name, part in root["GEOMETRY"].items() if "ELEMENTS/MYELEMENTS" in part}
        pieces = []
        for n, (name, part) in enumerate(parts.items(), 1):
            piece = _with_materials(_part(root["SYSTEM"], part, state.get(name, {})), root, part)
            pieces.append(as_block(piece, n, text(part.attrs.get("MYNAME", name)), "part"))
        return join(pieces)


def _with_materials(piece: RawResult, root: Any, part: Any) -> RawResult:
    elements = load(part["ELEMENTS/MYELEMENTS"]).ravel()
    if "myMaterialType" not in (elements.dtype.names or ()) or (elements["myMaterialType"] < 0).all():
        return piece
    listed = [(name, own.attrs) for name, own in root.get("MATERIAL", {}).items()]
    named = {int(own["MYIDENTIFIER"]): text(own.get("MYNAME", name)) for name, own in listed if "MYIDENTIFIER" in own}
    materials = elements["myMaterialType"]
    sets = piece.sets + named_values("material", materials, named)
    return replace(piece, fields=[*piece.fields, labels("material", materials)], sets=sets)


def _sets(part: Any, node_ids: Ints, cell_ids: Ints) -> Iterator[NamedSet]:
    """Lists of nodes or of elements. Those of faces, which pair an element with a face, are passed over."""
    for key, own in part.get("GEOMETRYSETS", {}).items():
        if "MYGEOMETRYSETDATA" in own and own.attrs.get("MYSETINDEXTYPE", 1) == 1:
            of_cells = bool(own.attrs.get("MYSETTYPE", 0))
            name = text(own.attrs.get("MYSETNAME", "")) or key
            yield numbered_set(name, cell_ids if of_cells else node_ids, load(own["MYGEOMETRYSETDATA"]), of_cells)


def _part(system: Any, part: Any, variables: Any) -> RawResult:
    node_ids = load(part["POINTS/MYIDENTIFIERS"]).ravel()
    elements = load(part["ELEMENTS/MYELEMENTS"]).ravel()
    catalogue = load(system["ELEMENTTYPES"]).ravel()
    entry = indices(catalogue["myIdentifier"], elements["myElementType"])
    kinds = np.array([cell_type(_dimension(row), int(row["myNumberOfNodes"])) for row in catalogue])
    nodes = indices(node_ids, np.concatenate(elements["myConnectivity"]))
    cells = RawCells.from_sizes(kinds[entry], catalogue["myNumberOfNodes"][entry], nodes)
    rules = catalogue["myIntegrationType"][entry]
    fields = [
        field
        for name, group in variables.items()
        if (field := _field(system, name, group, node_ids, elements["myIdentifier"], cells, rules)) is not None
    ]
    units = _units(system)
    return RawResult(
        load(part["POINTS/MYCOORDINATES"]),
        cells,
        fields,
        node_ids,
        units=units,
        doubtful_units=units == "m-Pa",
        warnings=_local_axes(system, elements["myCoordinateSystem"]),
        sets=tuple(_sets(part, node_ids, elements["myIdentifier"])),
    )


def _records(system: Any, name: str) -> np.ndarray:
    return load(system[name]).ravel() if name in system else np.empty(0)


def _dimension(row: Any) -> int:
    """A shell's own dimension is given as 3, so the name of the shape comes first."""
    name = text(row["myTypeName"]).upper()
    return next((dimension for shape, dimension in _SHAPES.items() if shape in name), int(row["myDimension"]) % 4)


def _units(system: Any) -> str | None:
    rows = _records(system, "UNITSYSTEM")
    scales = {text(row["myUnitQuantity"]): round(float(row["mySIScale"]), 9) for row in rows}
    return _UNITS.get((scales.get("LENGTH", 0), scales.get("MASS", 0))) if scales.get("TIME") == 1 else None


def _local_axes(system: Any, used: Ints) -> tuple[str, ...]:
    rows = _records(system, "COORDINATESYSTEM")
    axes = [row["myAxisVectors"] for row in rows if row["myIdentifier"] in used]
    if all(np.allclose(other, np.eye(3).ravel()) for other in axes):
        return ()
    return (
        warning(
            "element_axes",
            "Some elements have axes of their own. Their stress was taken to be in the global axes: check that it is.",
        ),
    )


def _field(
    system: Any, name: str, group: Any, node_ids: Ints, cell_ids: Ints, cells: RawCells, rules: Ints
) -> Field | None:
    location = int(group.attrs.get("MYLOCATION", 0))
    if "MYVALUES" not in group or location not in (_NODE, _ELEMENT, _INTEGRATION_POINT, _ELEMENT_NODE):
        return None
    values = as_rows(load(group["MYVALUES"]))
    numbers = node_ids if location == _NODE else cell_ids
    listed = load(group["MYGEOMETRYIDS"]).ravel() if "MYGEOMETRYIDS" in group else np.empty(0, int)
    rows = indices(numbers, listed) if len(listed) else np.arange(len(numbers))
    exporter = {text(key): text(value) for key, value in _records(system, "METADATA").reshape(-1, 2)}.get(
        "ExporterName", ""
    )
    writer = next((known for known in _ORDERS if known in exporter and values.shape[1] == 6), "")
    known: dict[str, Any] = {"components": _ORDERS.get(writer, ()), "writer": writer}
    if location in (_NODE, _ELEMENT):
        return Field(name, placed(len(numbers), rows, values), "node" if location == _NODE else "element", **known)
    gauss = {} if location == _ELEMENT_NODE else _gauss_points(system)
    counts = np.zeros(len(rows), int) if gauss else cells.sizes[rows]
    for rule, points in gauss.items():
        counts[rules[rows] == rule] = len(points)
    if counts.sum() != len(values):
        if names.stress_rank(name) is None:
            return None
        raise ValueError(f"{name} has {len(values):,} rows, where its elements need {counts.sum():,}")
    starts = np.cumsum(counts) - counts
    full = np.full((len(cells.nodes), values.shape[1]), np.nan)
    for kind, size, rule in np.unique(np.column_stack([cells.types, cells.sizes, rules])[rows], axis=0):
        at = np.flatnonzero((cells.types[rows] == kind) & (rules[rows] == rule) & (cells.sizes[rows] == size))
        block = values[starts[at, None] + np.arange(counts[at[0]])]
        if block.size:
            fill_entries(full, cells, rows[at], _at_nodes(block, kind, gauss[rule]) if gauss else block)
    if gauss:
        return Field(name, full, "gauss-point", stored=values, **known)
    return Field(name, full, "element-node", **known)


def _gauss_points(system: Any) -> dict[int, Floats]:
    rows = load(system["INTEGRATIONTYPES"]).ravel()
    return {int(row["myIdentifier"]): row["myAbscissas"].reshape(row["myNumberOfPoints"], -1) for row in rows}


def _at_nodes(block: Floats, kind: int, points: Floats) -> Floats:
    """VMAP's reference cells are the mesh layer's, but for the pyramid."""
    if kind not in ELEMENTS or LINEAR[kind] == PYRAMID or points.shape[1] != ELEMENTS[kind].dimension:
        return extrapolated(block, kind, None, None)
    return extrapolated(block, kind, ELEMENTS[kind].nodes[:, : points.shape[1]], points)
