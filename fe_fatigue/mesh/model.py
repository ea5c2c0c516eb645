"""A repaired finite-element result: what every reader returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pyvista as pv

from ..arrays import Floats, Ints
from ..units import Units

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")


@dataclass(frozen=True, eq=False)
class NamedSet:
    """Nodes or cells that the file gives a name. A set of faces is held as its nodes."""

    kind: str  # "set", or the cell array whose value it names, such as "block" or "material"
    name: str
    members: Ints  # indices into the grid, ascending
    of_cells: bool


@dataclass(frozen=True, eq=False)
class Model:
    """A mesh with a continuous nodal stress, in the file's own units.

    The grid holds only cells of `elements.ELEMENTS`, all solid or all in one plane, and no unused point. It shares
    nothing that can be changed in place with the caller's mesh. Its cell data are the file's scalar cell arrays.

    Where materials meet, each may have its own copy of a node, with its own stress. They are still joined material.
    """

    grid: pv.UnstructuredGrid
    stress: Floats  # (nodes, 6), finite, C-contiguous, in the order of COMPONENTS
    node_ids: Ints  # (nodes,) the solver's numbers; the index in the file, from 0, where it has none; -1 if added
    units: Units = field(default_factory=Units)
    units_from: str = "default"  # "option", "file" or "default"
    path: Path | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # what was chosen, as JSON: arrays, order, location, step
    warnings: tuple[str, ...] = ()
    sets: tuple[NamedSet, ...] = ()
    material_array: str = ""  # the cell array that tells materials apart, if the file has one
    twins: Ints | None = None  # (nodes,) the first node that each is a copy of, or itself; None if none is a copy
    stress_imaginary: Floats | None = None  # as `stress`, which is then the real part of a complex stress
    read_displacement: Callable[[], Floats | None] | None = field(default=None, repr=False)

    @cached_property
    def displacement(self) -> Floats | None:
        """(nodes, 3) in the global axes, or None if the file lacks it at any node. Of a complex step, the real part."""
        return None if self.read_displacement is None else self.read_displacement()
