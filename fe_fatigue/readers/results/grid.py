"""A repaired draft as a grid, with the arrays and the named sets that a region can select."""

import re
from collections.abc import Iterator

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import numpy_to_vtk

from ...mesh.model import NamedSet
from .raw import RawResult
from .repair.draft import Draft
from .repair.materials import SIDES

_CARRIED = re.compile(r"(?!vtk|(stress|node_id|safety_factor)$)[^\x00-\x1f\ud800-\udfff]+")


def build_grid(draft: Draft, result: RawResult, stresses: set[str], borrowed: bool) -> pv.UnstructuredGrid:
    """Arrays that are `borrowed` from the caller's mesh are copied, as they end up in the life map."""
    owns_data = pv.vtk_version_info >= (9, 6)  # before that, a cell array does not keep NumPy's memory alive
    cells = pv.CellArray.from_arrays(draft.cells.offsets, draft.cells.nodes, deep=not owns_data)
    grid = pv.UnstructuredGrid()
    grid.SetPoints(pv.vtk_points(np.require(draft.points, float, ["C", "W"]), deep=False))
    grid.SetCells(numpy_to_vtk(draft.cells.types.astype(np.uint8), deep=True), cells)
    for field in result.fields:
        if field.name in stresses or field.name == SIDES or not _CARRIED.fullmatch(field.name):
            continue
        if field.location == "node":
            grid.GetPointData().AddArray(_array(field.name, draft.of_points(field.values), borrowed))
        elif field.location == "element" and field.values.shape[1] == 1:
            grid.GetCellData().AddArray(_array(field.name, draft.of_cells(field.values), borrowed))
    if draft.sides is not None:
        grid.GetCellData().AddArray(_array(SIDES, draft.sides.astype(np.int32), False))
    return grid


def _array(name: str, values: np.ndarray, copy: bool) -> object:
    array = numpy_to_vtk(np.array(values, _plain_type(values.dtype), copy=copy or None, order="C"), deep=False)
    array.SetName(name)
    return array


def _plain_type(dtype: np.dtype) -> str:
    return "u1" if dtype.kind == "b" else f"f{4 if dtype.itemsize <= 4 else 8}" if dtype.kind == "f" else dtype.str[1:]


def named_sets(draft: Draft, result: RawResult) -> Iterator[NamedSet]:
    """Those that hold anything that is assessed. Faces and edges that mark a boundary become their nodes."""
    for group in result.sets:
        rows = len(result.cells) if group.of_cells else len(result.points)
        points = group.members[(group.members >= 0) & (group.members < rows)]
        if group.of_cells:
            inside = np.zeros(len(result.cells), bool)
            inside[points] = True
            if len(members := np.flatnonzero(draft.of_cells(inside))):
                yield NamedSet(group.kind, group.name, members, True)
                continue
            points = result.cells.nodes[result.cells.per_entry(inside)]
        inside = np.zeros(len(result.points), bool)
        inside[points if draft.first is None else draft.first[points]] = True
        inside = draft.of_points(inside)
        if len(members := np.flatnonzero(inside if draft.added is None else inside & ~draft.added)):
            yield NamedSet(group.kind, group.name, members, False)
