"""Nastran's real displacements and mode shapes, in the basic system."""

import numpy as np

from ....arrays import Floats, Ints
from ..raw import Field, indices, placed
from .op2_geometry import Frame
from .op2_steps import Key, result_records, step_key
from .op2_tables import Op2Table, reals

_IN_BASIC = ("BOUGV1", "BOPHIG")
_IN_GRID_SYSTEMS = ("OUGV1",)
_IN_EITHER = ("OUG1", "OPHIG")  # solvers differ, so these are read only if every grid uses the basic system
DISPLACEMENT_TABLES = _IN_BASIC + _IN_GRID_SYSTEMS + _IN_EITHER
_CODES = (1, 7)  # of displacements and of eigenvectors
_WORDS = 8  # the grid, its type, three translations and three rotations


def displacement_records(tables: list[Op2Table], *, turned: bool) -> dict[Key, tuple[Ints, bool]]:
    """For each step its rows, and whether they are in the basic system. Some grids are `turned` to other systems."""
    found = {}
    for names in (() if turned else _IN_EITHER, _IN_GRID_SYSTEMS, _IN_BASIC):
        for header, data in result_records(tables, names):
            if header[1] in _CODES and header[9] == _WORDS and len(data) % _WORDS == 0:
                found[step_key(header)] = data.reshape(-1, _WORDS), names != _IN_GRID_SYSTEMS
    return found


def displacement_field(
    rows: Ints, in_basic: bool, grids: tuple[Ints, Floats, Ints], frames: dict[int, Frame]
) -> list[Field]:
    """Empty if a grid's system is unknown."""
    node_ids, points, systems = grids
    rows = rows[np.isin(rows[:, 0] // 10, node_ids)]
    values = placed(len(points), indices(node_ids, rows[:, 0] // 10), reals(rows[:, 2:5]))
    for system in () if in_basic else np.unique(systems[systems > 0]):
        if system not in frames:
            return []
        own = systems == system
        values[own] = (values[own][:, None, :] @ frames[system].axes_at(points[own]))[:, 0]
    return [Field("DISPLACEMENT", values, "node")]
