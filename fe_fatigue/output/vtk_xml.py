"""Writing .vtu and .vtp files with VTK's writer, so that both ParaView 5.11 and meshio open them.

The arrays are appended raw, which is ten times as fast as base64 or zlib.
"""

import errno
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

from ..arrays import Ints
from ..mesh.model import COMPONENTS
from ..units import Units

UNITS_FIELD = "fe_fatigue_units"
Array = NDArray[Any]

# meshio knows neither of these cells. A 20-node hexahedron with repeated nodes has the same shape, and loses nothing.
_AS_HEXAHEDRON = {
    pv.CellType.QUADRATIC_WEDGE: (0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14),
    pv.CellType.QUADRATIC_PYRAMID: (0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12),
}


def write_grid(path: Path, grid: pv.UnstructuredGrid, units: Units | None, *, active: str) -> None:
    """The grid and its numeric point and cell arrays. A viewer colours it by the array `active`."""
    connectivity, offsets, types = _portable_cells(grid.cell_connectivity, grid.cell_offsets, grid.celltypes)
    cells = pv.CellArray.from_arrays(offsets, connectivity, deep=False)
    portable = pv.UnstructuredGrid()
    portable.SetPoints(grid.GetPoints())
    portable.SetCells(pv.convert_array(np.ascontiguousarray(types, np.uint8)), cells)
    text = b"" if units is None else str(units).encode()
    if text:
        portable.field_data[UNITS_FIELD] = np.frombuffer(text, np.uint8)  # meshio reads no string array
    # meshio renumbers each array's offset to a multiple of 4, and may then take it for that of a later array.
    # So this array makes every later offset odd, and `_copy_arrays` keeps them so.
    portable.field_data["fe_fatigue_padding"] = np.zeros(1 + len(text) % 2, np.uint8)
    writer = vtkXMLUnstructuredGridWriter()
    if max(len(connectivity), grid.n_points) < 2**31:
        writer.SetIdTypeToInt32()
    _write(writer, path, _copy_arrays(grid, portable, active))


def write_lines(path: Path, lines: pv.PolyData, *, active: str) -> None:
    """Polylines, with their numeric point and cell arrays."""
    bare = pv.PolyData()
    bare.CopyStructure(lines)
    _write(vtkXMLPolyDataWriter(), path, _copy_arrays(lines, bare, active))


def _portable_cells(connectivity: Ints, offsets: Ints, types: Array) -> tuple[Ints, Ints, Array]:
    # meshio knows the seven-node triangle only as a Lagrange cell, which VTK takes for the same.
    types = np.where(types == pv.CellType.BIQUADRATIC_TRIANGLE, np.uint8(pv.CellType.LAGRANGE_TRIANGLE), types)
    changed = np.isin(types, list(_AS_HEXAHEDRON))
    if not changed.any():
        return connectivity, offsets, types
    sizes = np.where(changed, 20, np.diff(offsets))
    starts = np.concatenate([[0], np.cumsum(sizes)])
    local = np.arange(starts[-1]) - np.repeat(starts[:-1], sizes)
    for kind, nodes in _AS_HEXAHEDRON.items():
        local[starts[:-1][types == kind, None] + np.arange(20)] = nodes
    hexahedra = np.where(changed, pv.CellType.QUADRATIC_HEXAHEDRON, types).astype(np.uint8)
    return connectivity[np.repeat(offsets[:-1], sizes) + local], starts, hexahedra


def _copy_arrays(source: pv.DataSet, target: pv.DataSet, active: str) -> pv.DataSet:
    """The numeric ones, with at least four bytes to a number. They share their memory where they can."""
    for given, copied in ((source.point_data, target.point_data), (source.cell_data, target.cell_data)):
        for name, values in given.items():
            if values.dtype.kind in "biuf":
                wide = np.asarray(values) if values.itemsize >= 4 else values.astype(np.int32)
                array = pv.convert_array(np.ascontiguousarray(wide), name=_escaped(name))
                if name == "stress" and values.shape[1:] == (len(COMPONENTS),):
                    for column, component in enumerate(COMPONENTS):
                        array.SetComponentName(column, component.upper())
                copied.VTKObject.AddArray(array)
    target.GetPointData().SetActiveScalars(active)
    return target


def _escaped(name: str) -> str:
    return name if _writer_escapes_names() else escape(name, {'"': "&quot;"})


@cache
def _writer_escapes_names() -> bool:
    """VTK 9.7 does not, and then writes a file that nothing can read."""
    sample = pv.PolyData(np.zeros((1, 3)))
    sample.point_data["a&b"] = np.zeros(1)
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(sample)
    writer.WriteToOutputStringOn()
    writer.Write()
    return "a&amp;b" in writer.GetOutputString()


def _write(writer: Any, path: Path, dataset: pv.DataSet) -> None:
    path.touch()  # this raises the true cause if the file cannot be made
    writer.SetFileName(str(path))
    writer.SetInputData(dataset)
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressorTypeToNone()
    writer.EncodeAppendedDataOff()
    writer.SetBlockSize(1 << 20)
    with pv.vtk_verbosity("off"):
        written = writer.Write()
    if not written or writer.GetErrorCode():
        raise OSError(errno.ENOSPC, f"{path.name} could not be written whole")
