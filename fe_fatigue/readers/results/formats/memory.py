"""Meshes in memory: PyVista's, VTK's and meshio's. Their arrays are borrowed, and never written to."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataSet, vtkPartitionedDataSet

from ....arrays import Ints
from ....errors import InputError
from ....mesh.model import NamedSet
from ..parameter_steps import as_steps
from ..raw import Field, Location, RawCells, RawResult, Source, Step, as_block, as_rows, cell_type, join

UNITS_ARRAY = "fe_fatigue_units"
_NODE_IDS = ("node_id", "original_node_ids", "ansys_node_num", "GlobalNodeId", "GlobalNodeID", "GlobalIds")
_CELL_IDS = ("element_id", "original_element_ids", "GlobalElementId")
_GHOST_OR_HIDDEN = 1 | 32  # bits of vtkGhostType
_MESHIO_DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2, "polygon": 2}
_MESHIO_LAGRANGE = {"CURVE": 68, "TRIANGLE": 69, "QUADRILATERAL": 70, "TETRAHEDRON": 71, "HEXAHEDRON": 72, "WEDGE": 73}

Block = tuple[str, RawResult]  # with its name, if it has one


def open_mesh(mesh: Any) -> Source:
    if isinstance(mesh, vtkDataSet | vtkCompositeDataSet):
        return from_blocks(list(leaves(mesh)))
    if all(hasattr(mesh, name) for name in ("points", "cells", "point_data", "cell_data")):
        return Source(lambda _: from_meshio(mesh))
    raise InputError(f"The model must be a result file, a PyVista dataset or a meshio mesh, not {type(mesh).__name__}.")


def leaves(mesh: Any, name: str = "") -> Iterator[Block]:
    """The datasets in a mesh, however deeply it nests them. The partitions of one are put together."""
    if isinstance(mesh, vtkDataSet):
        yield name, from_vtk(mesh)
    elif isinstance(mesh, vtkPartitionedDataSet):
        parts = map(mesh.GetPartition, range(mesh.GetNumberOfPartitions()))
        if pieces := [from_vtk(part) for part in parts if part is not None and part.GetNumberOfCells()]:
            yield name, replace(join(pieces), seams="partitions")
    elif isinstance(mesh, vtkCompositeDataSet):
        blocks = mesh.NewIterator()
        if blocks.IsA("vtkDataObjectTreeIterator"):
            blocks.VisitOnlyLeavesOff()
            blocks.TraverseSubTreeOff()
        blocks.InitTraversal()
        while not blocks.IsDoneWithTraversal():
            own = blocks.GetCurrentMetaData().Get(vtkCompositeDataSet.NAME())
            yield from leaves(blocks.GetCurrentDataObject(), own if own and isinstance(own, str) else name)
            blocks.GoToNextItem()


def from_blocks(blocks: list[Block]) -> Source:
    """Blocks are parts of one model; but copies of its meshes are its steps, as in FreeCAD's .vtm."""
    blocks = [block for block in blocks if len(block[1].cells)] or blocks[:1] or [("", from_vtk(pv.UnstructuredGrid()))]
    if len(blocks) == 1:
        return as_steps(blocks[0][1])
    by_mesh = defaultdict(list)
    for block in blocks:
        by_mesh[_fingerprint(block[1])].append(block)
    if len({len(copies) for copies in by_mesh.values()}) > 1:
        return Source(lambda _: join_blocks(blocks))
    steps = [list(parts) for parts in zip(*by_mesh.values(), strict=True)]
    labels = [(f"block {n}" if len(steps) > 1 else "") for n in range(1, len(steps) + 1)]
    return Source(lambda index: join_blocks(steps[index]), list(map(Step, labels)))


def _fingerprint(mesh: RawResult) -> bytes:
    digest = hashlib.blake2b(np.ascontiguousarray(mesh.points, float).data)
    digest.update(np.ascontiguousarray(mesh.cells.nodes, np.int64).data)
    return digest.digest()


def join_blocks(blocks: list[Block]) -> RawResult:
    if len(blocks) == 1:
        return blocks[0][1]
    return join([as_block(piece, n, name) for n, (name, piece) in enumerate(blocks, 1)])


def from_vtk(mesh: vtkDataSet) -> RawResult:
    grid = mesh if mesh.IsA("vtkUnstructuredGrid") else pv.wrap(mesh).cast_to_unstructured_grid()
    if not grid.GetNumberOfCells() or not grid.GetNumberOfPoints():
        return RawResult(np.empty((0, 3)), RawCells.from_blocks([]), [])
    table = grid.GetCells()
    types = np.asarray(pv.wrap(grid).celltypes)
    cells = RawCells(types, vtk_to_numpy(table.GetOffsetsArray()), vtk_to_numpy(table.GetConnectivityArray()))
    points = vtk_to_numpy(grid.GetPoints().GetData())
    fields = [*_fields(grid.GetPointData(), "node"), *_fields(grid.GetCellData(), "element")]
    ids = grid.GetPointData().GetGlobalIds()
    ghosts = grid.GetCellData().GetArray("vtkGhostType")
    return _described(
        RawResult(points, cells, fields),
        _text(mesh.GetFieldData().GetAbstractArray(UNITS_ARRAY)),
        None if ids is None else ids.GetName(),
        None if ghosts is None else vtk_to_numpy(ghosts).astype(np.uint8) & _GHOST_OR_HIDDEN > 0,
    )


def _described(result: RawResult, units: str | None, ids_name: str | None = None, ghosts: Any = None) -> RawResult:
    """With the node numbers taken out of the arrays, once those are known to fit the mesh."""
    for field in result.fields:
        rows = len(result.points) if field.location == "node" else len(result.cells)
        if len(field.values) != rows:
            raise InputError(f"The array '{field.name}' has {len(field.values):,} rows for {rows:,} {field.location}s.")
    ids = _solver_numbers(result.fields, "node", (*_NODE_IDS, ids_name))
    points = result.points if result.points.dtype in (np.float32, np.float64) else result.points.astype(float)
    cell_ids = _solver_numbers(result.fields, "element", _CELL_IDS)
    result = replace(result, points=points, node_ids=ids, cell_ids=cell_ids, seams="unknown", units=units)
    return replace(result, seams="partitions", ghosts=ghosts) if np.any(ghosts) else result


def _solver_numbers(fields: list[Field], location: Location, known: tuple[str | None, ...]) -> Ints | None:
    scalars = {
        field.name: field.values for field in fields if field.location == location and field.values.shape[1] == 1
    }
    for values in (scalars[name][:, 0] for name in known if name in scalars):
        if values.dtype.kind in "iu" or ((np.abs(values) < 2**53).all() and (values == values.round()).all()):
            return values.astype(np.int64, copy=False)
    return None


def _fields(data: Any, location: Location) -> Iterator[Field]:
    for array in map(data.GetArray, range(data.GetNumberOfArrays())):
        if array is not None and isinstance(array.GetName(), str) and not array.IsA("vtkBitArray"):
            labels = (array.GetComponentName(n) for n in range(array.GetNumberOfComponents()))
            components = tuple(label if isinstance(label, str) else "" for label in labels)
            yield Field(array.GetName(), as_rows(vtk_to_numpy(array)), location, components)


def _text(array: Any) -> str | None:
    """A string array, or the bytes of a text: meshio cannot read the former."""
    if array is None or not array.GetNumberOfValues():
        return None
    return str(array.GetValue(0)) if array.IsA("vtkStringArray") else _decoded(vtk_to_numpy(array))


def _decoded(codes: Any) -> str:
    return codes if isinstance(codes, str) else np.asarray(codes, np.uint8).tobytes().decode("ascii", "replace")


def from_meshio(mesh: Any) -> RawResult:
    blocks = []
    for block in mesh.cells:
        shape = re.sub(r"\d+$", "", block.type)
        table = np.zeros((len(block.data), 1), int) if shape == "polyhedron" else np.asarray(block.data)
        kind = _MESHIO_LAGRANGE.get(shape.removeprefix("VTK_LAGRANGE_"))
        blocks.append((kind or cell_type(_MESHIO_DIMENSIONS.get(shape, 3), table.shape[1]), table))
    arrays: list[tuple[str, np.ndarray, Location]] = [
        (name, as_rows(np.asarray(values)), "node") for name, values in mesh.point_data.items()
    ]
    for name, parts in mesh.cell_data.items():
        rows = [as_rows(np.asarray(part)) for part in parts]
        if len({part.shape[1] for part in rows}) == 1:
            arrays.append((name, np.vstack(rows), "element"))
    fields = [Field(str(name), values, location) for name, values, location in arrays if values.dtype.kind in "fiub"]
    units = getattr(mesh, "field_data", {}).get(UNITS_ARRAY)
    result = RawResult(np.asarray(mesh.points), RawCells.from_blocks(blocks), fields, sets=tuple(_meshio_sets(mesh)))
    return _described(result, None if units is None else _decoded(units))


def _meshio_sets(mesh: Any) -> Iterator[NamedSet]:
    for name, members in getattr(mesh, "point_sets", {}).items():
        yield NamedSet("set", str(name), np.unique(np.asarray(members, np.int64)), False)
    starts = np.cumsum([0, *(len(block.data) for block in mesh.cells)])
    for name, parts in getattr(mesh, "cell_sets", {}).items():
        listed = [np.asarray(own, np.int64) + at for own, at in zip(parts, starts, strict=False) if own is not None]
        if listed and name != "gmsh:bounding_entities":
            yield NamedSet("set", str(name), np.unique(np.concatenate(listed)), True)
