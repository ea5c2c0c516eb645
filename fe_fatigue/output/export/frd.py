"""CalculiX's ASCII .frd, with the mesh, for CGX and PrePoMax."""

from pathlib import Path
from typing import TextIO

import numpy as np
from pyvista import CellType

from ...arrays import Floats, Ints
from ...mesh.elements import ELEMENTS
from .nodes import ExportColumn, NodeTable
from .rows import write_rows

NOT_ASSESSED = -1.0
_HEXAHEDRON_20 = (*range(12), 16, 17, 18, 19, 12, 13, 14, 15)  # the upright edges come before the upper ones
_WEDGE_15 = (*range(9), 12, 13, 14, 9, 10, 11)
_PYRAMID_13 = (0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 9, 10, 11, 12, 4, 4, 4, 4)
# By VTK cell type: the type in a .frd, and the cell's nodes in its order. The format has no pyramid, so that becomes a
# collapsed hexahedron. It has no nodes on faces or inside a cell either.
_IN_A_FRD = {
    CellType.HEXAHEDRON: (1, tuple(range(8))),
    CellType.WEDGE: (2, tuple(range(6))),
    CellType.TETRA: (3, tuple(range(4))),
    CellType.QUADRATIC_HEXAHEDRON: (4, _HEXAHEDRON_20),
    CellType.TRIQUADRATIC_HEXAHEDRON: (4, _HEXAHEDRON_20),
    CellType.QUADRATIC_WEDGE: (5, _WEDGE_15),
    CellType.BIQUADRATIC_QUADRATIC_WEDGE: (5, _WEDGE_15),
    CellType.QUADRATIC_TETRA: (6, tuple(range(10))),
    CellType.TRIANGLE: (7, tuple(range(3))),
    CellType.QUADRATIC_TRIANGLE: (8, tuple(range(6))),
    CellType.BIQUADRATIC_TRIANGLE: (8, tuple(range(6))),
    CellType.QUAD: (9, tuple(range(4))),
    CellType.QUADRATIC_QUAD: (10, tuple(range(8))),
    CellType.BIQUADRATIC_QUAD: (10, tuple(range(8))),
    CellType.PYRAMID: (1, (0, 1, 2, 3, 4, 4, 4, 4)),
    CellType.QUADRATIC_PYRAMID: (4, _PYRAMID_13),
}
_WEDGES = (2, 5)
_WEDGE_MIRRORED = (0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15)
_NODES_TO_A_LINE = 10
_UNIT_SYSTEMS = {"mm-MPa": "MM_TON_S_C", "m-Pa": "M_KG_S_C", "m-kPa": "M_TON_S_C", "in-psi": "IN_LB_S_F"}


def write_frd(path: Path, table: NodeTable) -> None:
    """Write the mesh and one field for each column of a `table` to `path`.

    PrePoMax takes a field's rows in the order of the nodes, and does not read their numbers. So every node has a row.
    """
    mesh = table.result.mesh
    with path.open("w", encoding="ascii") as file:
        file.write("    1C\n    1UPGM               fe-fatigue\n")
        if system := _UNIT_SYSTEMS.get(str(table.result.model.units)):
            file.write(f"    1UMODEL             Unit system: {system}\n")
        file.write(f"    2C{len(table.numbers):30d}{1:38d}\n")
        _write_values(file, table, np.asarray(mesh.points)[table.points])
        file.write(f"    3C{mesh.n_cells:30d}{1:38d}\n")
        _write_elements(file, table)
        for place, column in enumerate(_fields(table), 1):
            file.write(f"    1PSTEP{place:26d}{1:12d}{1:12d}\n")
            file.write(f"  100CL  101 1.000000000{len(table.numbers):12d}{0:22d}{1:5d}{1:12d}\n")
            file.write(f" -4  {column.short:8}    1    1\n")
            file.write(f" -5  {column.short:8}    1    1    0    0\n")
            _write_values(file, table, column.values[:, None])
        file.write(" 9999\n")


def _fields(table: NodeTable) -> list[ExportColumn]:
    """The logarithm of damage comes first, as a viewer opens with the first field and shows its highest value red."""
    fields = []
    for column in sorted(table.columns, key=lambda column: column.short != "LOGDAM"):
        missing = np.nanmin(column.values) if column.short == "LOGDAM" else NOT_ASSESSED
        fields.append(column._replace(values=np.where(table.assessed, column.values, missing)))
    if not table.assessed.all():
        fields.append(ExportColumn("assessed", "ASSESSED", table.assessed.astype(float)))
    return fields


def _write_values(file: TextIO, table: NodeTable, values: Floats) -> None:
    write_rows(file, " -1%10d" + "%12.5E" * values.shape[1] + "\n", np.column_stack([table.numbers, values]))
    file.write(" -3\n")


def _write_elements(file: TextIO, table: NodeTable) -> None:
    mesh = table.result.mesh
    numbers = table.numbers[table.row_of]
    for kind in np.unique(mesh.celltypes):
        frd_type, order = _IN_A_FRD[kind]
        cells = np.flatnonzero(mesh.celltypes == kind)
        points = mesh.cell_connectivity[mesh.cell_offsets[cells, None] + np.arange(len(ELEMENTS[kind].nodes))]
        if frd_type in _WEDGES:
            points = _right_handed(points, np.asarray(mesh.points))
        counts = [len(order[start : start + _NODES_TO_A_LINE]) for start in range(0, len(order), _NODES_TO_A_LINE)]
        lines = [f" -1%10d{frd_type:5d}    0    1\n", *(" -2" + "%10d" * count + "\n" for count in counts)]
        write_rows(file, "".join(lines), np.column_stack([cells + 1, numbers[points[:, order]]]))
    file.write(" -3\n")


def _right_handed(wedges: Ints, places: Floats) -> Ints:
    """Versions of VTK differ in which way a wedge turns. In CalculiX, its first triangle faces its second."""
    edges = places[wedges[:, 1:4]] - places[wedges[:, :1]]
    mirrored = wedges[:, _WEDGE_MIRRORED[: wedges.shape[1]]]
    return np.where(np.linalg.det(edges)[:, None] < 0, mirrored, wedges)
