"""How strongly a moving base drives each mode: from the user, from the solver's output, or from the mode shapes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyvista as pv

from ..arrays import Floats
from ..diagnostics import Diagnostic, note, warning
from ..errors import InputError
from ..spelling import OPTION
from .mode_shapes import ShapeIntegrals, shape_integrals
from .participation_file import FactorTable, read_factor_tables, solver_tables

# By how much the modes may disagree about the density. The error of a factor is about half of that.
_ONE_DENSITY = 0.02  # lumped masses and reduced integration give up to this
_ROUGHLY_ONE_DENSITY = 0.1
_OTHER_MOTION = 0.8  # two modes move different parts if the squares of their motions correlate by less
_SAME_FACTORS = 0.1  # of the largest
_SAMPLED_NODES = 20_000


@dataclass(frozen=True, eq=False)
class Modes:
    """What a result file says of its modes, besides their stress.

    Attributes:
        path: The file, or None.
        grid: The mesh.
        frequency: (modes,) in Hz.
        mass: (modes,) the generalised masses, if the file gives them.
        shapes: The displacements (nodes, 3) of each mode, if the file has them.
    """

    path: Path | None
    grid: pv.UnstructuredGrid
    frequency: Floats
    mass: Floats | None
    shapes: Sequence[Floats] | None

    @cached_property
    def integrals(self) -> ShapeIntegrals | None:
        if self.shapes is None or not all(shape.any() for shape in self.shapes):
            return None
        return shape_integrals(self.grid, np.stack(self.shapes, axis=2))

    @cached_property
    def has_unit_peaks(self) -> bool:
        """Whether each mode is scaled to a largest displacement of 1."""
        return self.shapes is not None and all(abs(np.abs(shape).max() - 1) < 1e-3 for shape in self.shapes)

    @cached_property
    def density_mismatch(self) -> float:
        """How far the shapes are from those of one density, which are orthogonal and have masses in proportion."""
        if self.integrals is None:
            return np.inf
        squares = self.integrals.second.diagonal()
        overlap = np.abs(self.integrals.second / np.sqrt(np.outer(squares, squares)) - np.eye(len(squares))).max()
        if self.mass is None and self.has_unit_peaks:
            return float(overlap)
        density = (1 if self.mass is None else self.mass) / squares
        return float(max(overlap, density.max() / density.min() - 1))

    @property
    def can_confirm_density(self) -> bool:
        """Whether a second density would show. It takes known masses, and modes that move different parts."""
        if self.shapes is None or (self.mass is None and self.has_unit_peaks):
            return False
        stride = 1 + len(self.shapes[0]) // _SAMPLED_NODES
        motion = np.array([(shape[::stride] ** 2).sum(axis=1) for shape in self.shapes])
        motion /= np.maximum(np.linalg.norm(motion, axis=1, keepdims=True), 1e-300)
        return bool((motion @ motion.T).min() < _OTHER_MOTION)


@dataclass(frozen=True, eq=False)
class Participation:
    """The modes' participation along one direction.

    Attributes:
        factors: (modes,) Γ, for the modes as they are scaled.
        mass_shares: (modes,) each one's effective mass over the part's mass, if that is known.
        source: Where the factors come from, in words.
        messages: The warnings and notes about them.
    """

    factors: Floats
    mass_shares: Floats | None
    source: str
    messages: tuple[Diagnostic, ...] = ()


def find_participation(modes: Modes, direction: Floats, given: Path | Floats | None) -> Participation:
    """The factors from the first source that has them.

    Args:
        modes: The modes.
        direction: (3,) the unit vector along which the base moves.
        given: The user's file, or a factor for each mode.
    """
    if isinstance(given, Path):
        if (found := _from_tables(modes, direction, given, read_factor_tables)) is None:
            raise InputError(
                f"{given}: it has no factors along this base for these {len(modes.frequency)} modes, from "
                f"{modes.frequency[0]:.5g} to {modes.frequency[-1]:.5g} Hz. Give those of the same solution."
            )
        return found
    if given is not None:
        if len(given) != len(modes.frequency):
            raise InputError(f"{OPTION.participation} has {len(given)} factors for {len(modes.frequency)} modes.")
        return _compared(Participation(given, None, "the user"), modes, direction)
    for path in outputs_beside(modes.path):
        with suppress(InputError, OSError):  # a file of that name may be anything
            if (found := _from_tables(modes, direction, path, solver_tables)) is not None:
                return found
    return _from_shapes(modes, direction)


def outputs_beside(path: Path | None) -> list[Path]:
    """The files beside the result file `path` in which its solver may have printed the factors."""
    if path is None:
        return []
    endings = {".frd": (".dat",), ".op2": (".f06",), ".rst": (".out",)}.get(path.suffix.lower(), ())
    paths = [path.with_suffix(spelling) for ending in endings for spelling in (ending, ending.upper())]
    if ".out" in endings:
        paths.append(path.with_name("solve.out"))
    return [each for each in paths if each.is_file()]


def _from_tables(
    modes: Modes, direction: Floats, path: Path, read: Callable[[Path], list[FactorTable]]
) -> Participation | None:
    axes = np.flatnonzero(direction)
    for table in reversed(read(path)):
        rows = table.rows_for(modes.frequency)
        if rows is None or not np.isfinite(table.factors[:, axes]).all():
            continue
        if table.solver == "Ansys" and modes.has_unit_peaks:  # its table does not say for which scaling it is
            continue
        factors = table.factors[rows][:, axes] @ direction[axes]
        total = np.nan if table.total_mass is None else table.total_mass[axes] @ direction[axes] ** 2
        found = Participation(factors, factors**2 / total if total > 0 else None, path.name)
        return found if table.solver == "CalculiX" else _compared(found, modes, direction)
    return None


def _by_one_density(integrals: ShapeIntegrals, direction: Floats) -> Participation:
    squares = integrals.second.diagonal()
    factors = integrals.first @ direction / squares
    return Participation(factors, factors**2 * squares / integrals.volume, "the mode shapes, with one density")


def _compared(given: Participation, modes: Modes, direction: Floats) -> Participation:
    """Factors for another scaling, sign or unit of mass would pass unseen, unless the shapes tell."""
    if modes.integrals is None or modes.density_mismatch > _ONE_DENSITY or not modes.can_confirm_density:
        return given
    own = _by_one_density(modes.integrals, direction)
    sizes = np.sqrt(modes.integrals.second.diagonal())
    gaps = np.abs(given.factors - own.factors) * sizes
    if gaps.max() <= _SAME_FACTORS * max(np.abs(own.factors * sizes).max(), 0.01 * np.sqrt(modes.integrals.volume)):
        return given if given.mass_shares is not None else replace(given, mass_shares=own.mass_shares)
    mode = int(gaps.argmax())
    said = warning(
        "participation_disagrees",
        f"The participation factor of mode {mode + 1} from {given.source} is {given.factors[mode]:.4g}, but the mode "
        f"shapes give {own.factors[mode]:.4g}. Check its sign, its direction and the scaling of the modes.",
    )
    return replace(given, messages=(said,))


def _from_shapes(modes: Modes, direction: Floats) -> Participation:
    cure = f"Keep the solver's .dat, .out or .f06 of this solution beside the model, or give {OPTION.participation}."
    if modes.integrals is None:
        raise InputError(f"The participation factors are not known, and the modes have no displacements. {cure}")
    mismatch = modes.density_mismatch
    if mismatch > _ROUGHLY_ONE_DENSITY:
        raise InputError(
            "The participation factors cannot come from the mode shapes, since one density does not explain them (they "
            f"disagree by {mismatch:.0%}). The part may have several densities or thicknesses, or added masses. {cure}"
        )
    if mismatch > _ONE_DENSITY:
        said = warning(
            "participation_rough",
            f"The participation factors come from the mode shapes, which fit one density only within {mismatch:.0%}. "
            f"The stress may be off by as much. {cure}",
        )
    elif not modes.can_confirm_density:
        said = warning(
            "participation_unchecked",
            "The participation factors come from the mode shapes and assume one density, which these modes cannot "
            f"confirm. With added masses or several materials the life is wrong. {cure}",
        )
    else:
        said = note(
            "participation_from_shapes",
            f"The participation factors come from the mode shapes, which fit one density within {mismatch:.1%}.",
        )
    return replace(_by_one_density(modes.integrals, direction), messages=(said,))
