"""Notches whose stress is known without a mesh."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...diagnostics import Diagnostic, warning
from ...errors import InputError, number
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ...units import Units
from ..damage.depths import line_means
from ..damage.solver import Solver, make_solver, rules_from
from ..load.spectrum import Spectrum, finite_row
from ..material.constants import MaterialConstants
from .curves import Curve, on_sign

_DEPTH_RATIO = 1.005  # a closed form is cheap to sample finely


@dataclass(frozen=True, eq=False)
class Notch:
    """The stress ahead of a notch as a multiple of the nominal stress. Make one with the methods below.

    Attributes:
        kind: Such as "hole" or "crack".
        size: The radius or the half-length. None if the notch has no size.
        kt: The stress at the root over the nominal stress. It is infinite for a crack.
    """

    kind: str
    size: float | None
    kt: float
    _field: Callable[[Floats], Floats] = field(repr=False)
    _table: tuple[Floats, Floats] | None = field(default=None, repr=False)

    @classmethod
    def smooth(cls) -> "Notch":
        """No notch (12)."""
        return replace(cls.blunt(1), kind="smooth")

    @classmethod
    def blunt(cls, kt: float) -> "Notch":
        """A notch so large that its whole Kt acts (25).

        Args:
            kt: The stress at the root over the nominal stress.
        """
        kt = _checked_kt(kt)
        return cls("blunt", None, kt, partial(np.full_like, fill_value=kt))

    @classmethod
    def hole(cls, size: float) -> "Notch":
        """Kirsch's hole of radius `size` in an infinite plate (28).

        Args:
            size: The radius, in the length unit that `curve` is given.
        """
        size = _checked_size(size)
        return cls("hole", size, 3.0, partial(_kirsch, size))

    @classmethod
    def crack(cls, size: float) -> "Notch":
        """Westergaard's crack of half-length `size` in an infinite plate (28).

        Args:
            size: The half-length, in the length unit that `curve` is given.
        """
        size = _checked_size(size)
        return cls("crack", size, np.inf, partial(_westergaard, size))

    @classmethod
    def ellipse(cls, size: float, kt: float) -> "Notch":
        """Inglis's hole, with the semi-axis `size` across the load. Kt = 3 is the hole, and a large Kt the crack.

        Args:
            size: The semi-axis, in the length unit that `curve` is given.
            kt: The stress at the root over the nominal stress.
        """
        size = _checked_size(size)
        kt = number(f"The {OPTION.kt} of an ellipse", kt, above=1, below=1e100)
        return cls("ellipse", size, kt, partial(_inglis, size, 2 * size / (kt - 1)))

    @classmethod
    def crack_like(cls, size: float) -> "Notch":
        """The asymptote at the tip of a crack of half-length `size` (15), which gives the slope k_CL (22).

        Args:
            size: The half-length, in the length unit that `curve` is given.
        """
        size = _checked_size(size)
        return cls("crack-like", size, np.inf, partial(_asymptote, size, 0, np.inf))

    @classmethod
    def piecewise(cls, size: float, kt: float) -> "Notch":
        """Smooth up to N0 (13), crack-like up to N* (14), and blunt from there.

        Args:
            size: The half-length of the crack, in the length unit that `curve` is given.
            kt: The stress at the root over the nominal stress.
        """
        size = _checked_size(size)
        kt = _checked_kt(kt)
        return cls("piecewise", size, kt, partial(_asymptote, size, 1, kt))

    @classmethod
    def from_table(cls, depth: ArrayLike, stress: ArrayLike, nominal: float = 1) -> "Notch":
        """A stress-distance curve of your own from the notch root. It is linear between rows and constant after.

        Args:
            depth: Rising from 0, in the length unit that `curve` is given.
            stress: The stress at each depth.
            nominal: The nominal stress that goes with `stress`.
        """
        depths = finite_row("depth", depth).copy()
        stresses = finite_row("stress", stress)
        if len(depths) != len(stresses) or len(depths) < 2:
            raise InputError(
                f"A table needs two or more depths, and as many stresses, not {len(depths)} and {len(stresses)}."
            )
        if depths[0] != 0:
            raise InputError(f"The table starts at depth {depths[0]:g}. It must start at 0, the notch root.")
        if (np.diff(depths) <= 0).any():
            raise InputError(f"The table's depths must rise, but row {(np.diff(depths) <= 0).argmax() + 2} does not.")
        if number(OPTION.nominal, nominal) * stresses[0] <= 0:
            raise InputError(f"The stress at the root and {OPTION.nominal} must have the same sign, and not be 0.")
        kappa = np.maximum(stresses / nominal, 0)
        return cls("table", None, float(kappa[0]), partial(_tabulated, depths, kappa), (depths, kappa))

    def stress(self, depth: ArrayLike) -> Floats:
        """The stress at a depth, over the nominal stress.

        Args:
            depth: From the root, in the unit of `size`.
        """
        with np.errstate(divide="ignore"):
            return self._field(np.asarray(depth, dtype=float))

    def curve(
        self, material: MaterialConstants, spectrum: Spectrum | None = None, *, units: str = "mm-MPa", **rules: Any
    ) -> Curve:
        """The Gaßner curve under `spectrum`, or else the Wöhler curve.

        Args:
            material: As `Material.load` gives it.
            spectrum: The load. By default, a fully reversed constant amplitude.
            units: Those of the notch's size and of the curve, such as "in-ksi".
            rules: Options of the method, such as `method` and `mean_stress`, named as in `life_map`.
        """
        load = Spectrum.constant(1) if spectrum is None else spectrum
        solver = make_solver(material, load, rules_from(rules), depth_ratio=_DEPTH_RATIO)
        return notch_curve(self, solver, Units.parse(units))


def notch_curve(notch: Notch, solver: Solver, units: Units, sign: int = 0) -> Curve:
    if np.isinf(notch.kt) and solver.material.A == 0:
        raise InputError(
            f"A crack tip's stress is infinite, so it needs an a0 above 0, which '{solver.material.name}' lacks."
        )
    return Curve(solver, partial(_profile, notch, units, sign), units, sign)


def corner_cycles(notch: Notch, material: MaterialConstants, units: Units) -> tuple[float, float] | None:
    """N0 (13) and N* (14), where a0 is the notch's size and that over Kt². They may lie outside `cycles_range`."""
    if notch.kind != "piecewise" or notch.size is None or material.B == 0:
        return None
    exponents = np.log(np.array([notch.size, notch.size / notch.kt**2]) * units.mm / material.A) / material.B
    first, second = np.exp(exponents.clip(-600, 600))
    return float(first), float(second)


def notch_warnings(notch: Notch, curve: Curve, amplitude: float) -> Iterator[Diagnostic]:
    """The reasons to doubt the life that the notch's `curve` gives at `amplitude`."""
    solver = curve._solver
    material = curve._solver.material
    depth = float(curve.depth(amplitude))
    kappa = float(curve._kappa_at(depth * curve._units.mm))
    stress = kappa * curve._units.mpa * amplitude / solver.spectrum.peak_amplitude
    peak = stress * max(map(abs, solver.plain.load_range))
    life = float(curve.life(amplitude))
    if life >= LIFE_CAP:
        cause = "Its stress is too low" if solver.plain.weights[0] else "No cycle puts the notch in tension"
        yield warning("no_damage", f"This load does no damage, so the life is at the cap of {LIFE_CAP:g}. {cause}.")
    if solver.cycles_per_block > max(life, 1):
        yield warning(
            "under_one_block",
            "The life is under one block, so the order of the cycles matters, which Miner's sum ignores.",
        )
    yield from solver.warnings_at(life)
    if solver.plain.fails_statically(stress, 0):
        yield warning(
            "static_failure",
            "A mean stress at the critical depth is beyond the strength: this is a static failure, not fatigue.",
        )
    elif life < material.cycles_range[0]:
        yield warning(
            "notch_low_cycle",
            f"The life is under {material.cycles_range[0]:g} cycles, where the critical distance no longer holds.",
        )
    if peak > 100 * material.one_cycle_strength:
        yield warning(
            "notch_stress_too_high",
            f"The stress reaches {peak:.3g} MPa. If the load is not in {curve._units.stress}, set {OPTION.units} or "
            f"{OPTION.scale}.",
        )
    elif material.yield_strength and peak > material.yield_strength and not solver.plain.sees_yielding:
        yield warning(
            "notch_yields", f"The stress at the critical depth reaches {peak:.4g} MPa, past the yield strength."
        )
    if notch.kind in ("smooth", "blunt") and material.estimate and material.estimate.notched:
        yield warning(
            "uniform_stress",
            "The stress does not fall with depth, but the material's S-N curve is fitted to notches. So the life may "
            "be several times too long. Leave that margin, or give the S-N curve of plain specimens.",
        )
    if notch.kind == "crack-like" and kappa < 1:
        yield warning(
            "crack_shorter_than_a0",
            f"κ is under 1: a0 is larger than the crack, where the asymptote overstates the life. Use {OPTION.notch} "
            "crack.",
        )
    if notch._table and depth * (4 if solver.rules.distance == "line" else 1) > notch._table[0][-1]:
        yield warning(
            "notch_table_too_short",
            f"The table ends at depth {notch._table[0][-1]:g}, too soon for this life. Its last stress was kept.",
        )


def _profile(notch: Notch, units: Units, sign: int, solver: Solver, depths_in_mm: Floats) -> Floats:
    depths = depths_in_mm / units.mm
    if solver.rules.distance == "point":
        kappa = notch.stress(depths)
    elif notch._table:
        kappa = line_means(*notch._table, 4 * depths)
    else:  # with depth = 4 d u², which takes away a crack's singularity
        nodes, weights = np.polynomial.legendre.leggauss(200)
        u = (nodes + 1) / 2
        kappa = notch.stress(4 * depths[:, None] * u**2) @ (weights * u)
    return on_sign(kappa * units.mpa, sign)


def _tabulated(depths: Floats, kappa: Floats, depth: Floats) -> Floats:
    return np.interp(depth, depths, kappa)


def _kirsch(radius: float, depth: Floats) -> Floats:
    ratio = radius / (radius + depth)
    return 1 + ratio**2 / 2 + 3 * ratio**4 / 2


def _westergaard(half_length: float, depth: Floats) -> Floats:
    return (half_length + depth) / np.sqrt(depth * (2 * half_length + depth))


def _asymptote(half_length: float, least: float, most: float, depth: Floats) -> Floats:
    return np.clip(np.sqrt(half_length / (2 * depth)), least, most)


def _inglis(a: float, b: float, depth: Floats) -> Floats:
    """The usual form divides by (a - b)²; this one has that factor taken out, so that it holds for a circle too."""
    x = a + depth
    beyond = depth * (2 * a + depth)
    q = np.sqrt(beyond + b**2)
    return 1 + a * (a + b) / (q * (x + q)) * (1 + (b / q) ** 2 - b * beyond / (q * (b * x + a * q)))


def _checked_size(size: float) -> float:
    return number(OPTION.size, size, above=0, below=1e100)


def _checked_kt(kt: float) -> float:
    if number(OPTION.kt, kt, below=1e100) < 1:
        raise InputError(f"{OPTION.kt} must be at least 1, not {kt:g}: a notch raises the stress.")
    return float(kt)
