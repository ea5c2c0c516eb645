"""Writing .vtu and .vtp files that both ParaView 5.11 and meshio open.

VTK's own writers would do, but take 0.15 s longer for a million nodes, and their one fast compression is unknown to
meshio. These files hold the arrays as they lie in memory, so writing one costs no more than copying it.
"""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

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
    file = _File("UnstructuredGrid")
    if units is not None:
        text = np.frombuffer(str(units).encode(), np.uint8)  # meshio reads no string array
        file.add(SubElement(file.dataset, "FieldData"), UNITS_FIELD, text).set("NumberOfTuples", str(len(text)))
    piece = SubElement(file.dataset, "Piece", NumberOfPoints=str(grid.n_points), NumberOfCells=str(grid.n_cells))
    file.add_points(piece, grid, active)
    if grid.cell_data:
        file.add_all(SubElement(piece, "CellData"), grid.cell_data)
    connectivity, offsets, types = _portable_cells(grid.cell_connectivity, grid.cell_offsets, grid.celltypes)
    index = np.int32 if max(len(connectivity), grid.n_points) < 2**31 else np.int64
    cells = {"connectivity": connectivity.astype(index), "offsets": offsets[1:].astype(index), "types": types}
    file.add_all(SubElement(piece, "Cells"), cells)
    file.write(path)


def write_lines(path: Path, lines: pv.PolyData, *, active: str) -> None:
    """Polylines, with their numeric point and cell arrays."""
    file = _File("PolyData")
    piece = SubElement(file.dataset, "Piece", NumberOfPoints=str(lines.n_points), NumberOfLines=str(lines.n_lines))
    file.add_points(piece, lines, active)
    file.add_all(SubElement(piece, "CellData"), lines.cell_data)
    cells = lines.GetLines()
    connectivity = pv.convert_array(cells.GetConnectivityArray())
    offsets = pv.convert_array(cells.GetOffsetsArray())
    file.add_all(SubElement(piece, "Lines"), {"connectivity": connectivity, "offsets": offsets[1:]})
    file.write(path)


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


class _File:
    """The XML of a file, and the raw arrays that follow it."""

    def __init__(self, kind: str) -> None:
        order = f"{sys.byteorder.title()}Endian"
        self.root = Element("VTKFile", type=kind, version="1.0", byte_order=order, header_type="UInt64")
        self.dataset = SubElement(self.root, kind)
        self.arrays: list[tuple[Element, Array]] = []

    def add(self, parent: Element, name: str, values: Array, components: Sequence[str] = ()) -> Element:
        values = np.ascontiguousarray(values, np.uint8 if values.dtype == bool else values.dtype)
        kind = {"f": "Float", "i": "Int", "u": "UInt"}[values.dtype.kind] + str(8 * values.itemsize)
        tag = SubElement(parent, "DataArray", type=kind, Name=name, format="appended")
        if values.ndim > 1:
            tag.set("NumberOfComponents", str(values.shape[1]))
        tag.attrib |= {f"ComponentName{column}": text.upper() for column, text in enumerate(components)}
        self.arrays.append((tag, values))
        return tag

    def add_all(self, parent: Element, arrays: Mapping[str, Array]) -> None:
        for name, values in arrays.items():
            if values.dtype.kind in "biuf":
                tensor = name == "stress" and values.shape[1:] == (len(COMPONENTS),)
                self.add(parent, name, values, COMPONENTS if tensor else ())

    def add_points(self, piece: Element, dataset: pv.DataSet, active: str) -> None:
        self.add_all(SubElement(piece, "PointData", Scalars=active), dataset.point_data)
        self.add(SubElement(piece, "Points"), "Points", dataset.points)

    def write(self, path: Path) -> None:
        # Last array first: meshio rewrites each offset as it goes, and would take a rewritten one for a later array's.
        stored = self.arrays[::-1]
        offset = 0
        for tag, values in stored:
            tag.set("offset", str(offset))
            offset += 8 + values.nbytes
        SubElement(self.root, "AppendedData", encoding="raw").text = "_"
        indent(self.root)
        head, closing, tail = tostring(self.root).rpartition(b"</AppendedData>")
        with path.open("wb") as file:
            file.write(b'<?xml version="1.0"?>\n' + head)
            for _, values in stored:
                file.write(values.nbytes.to_bytes(8, sys.byteorder))
                file.write(values.data)
            file.write(b"\n" + closing + tail + b"\n")
