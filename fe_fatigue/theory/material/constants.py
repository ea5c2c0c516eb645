"""A material: its S-N curve, its intrinsic size a0(N), and the constants that the design options need.

Equation numbers are those of D'Antuono and Ciavarella, "Mean stress effect on Gaßner curves interpreted as shifted
Wöhler curves".
"""

import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...diagnostics import Diagnostic, warning
from ...spelling import OPTION
from .classes import METALS, STEEL_GRADES, NotchedRules
from .grades import GRADES, Grade
from .known_error import KnownError


@dataclass(frozen=True)
class Fracture:
    """The properties from which a0(N) follows without notched tests. Stress intensities are in MPa√mm."""

    threshold_range: float
    fatigue_limit_range: float
    toughness: float | None = None
    r: float | None = None
    paris_exponent: float | None = None  # only shown, as Ciavarella's r

    @property
    def el_haddad(self) -> float:
        """The intrinsic size at the fatigue limit (1)."""
        return intrinsic_size(self.threshold_range, self.fatigue_limit_range)

    def susmel_taylor(self, toughness: float, strength: float, cycles: tuple[float, float]) -> tuple[float, float]:
        """A and B through (5) at N_u and (1) at N_e. `strength` is that at one cycle."""
        exponent = math.log(self.el_haddad / intrinsic_size(toughness, strength)) / math.log(cycles[1] / cycles[0])
        return self.el_haddad / cycles[1] ** exponent, exponent

    def ciavarella(self, r: float, k: float, cycles: tuple[float, float]) -> tuple[float, float]:
        """A and B of (3)."""
        exponent = 2 * (1 / k - 1 / r)
        return self.el_haddad / cycles[1] ** exponent, exponent


def intrinsic_size(intensity: float, stress: float) -> float:
    """The half-length of the crack that `stress` brings to the stress intensity `intensity`."""
    return (intensity / stress) ** 2 / math.pi


@dataclass(frozen=True)
class StrainLife:
    """The strain-life curve, per reversal, and the cyclic stress-strain curve ε = σ/E + (σ/K')^(1/n')."""

    modulus: float
    strength_coefficient: float
    b: float
    ductility_coefficient: float
    c: float
    cyclic_coefficient: float  # K'
    cyclic_exponent: float  # n'

    def as_dict(self) -> dict[str, float]:
        """Without a cyclic curve that only follows from the rest: it would go stale when they are edited."""
        table = asdict(self)
        implied = implied_cyclic_curve(self.strength_coefficient, self.b, self.ductility_coefficient, self.c)
        if implied == (self.cyclic_coefficient, self.cyclic_exponent):
            del table["cyclic_coefficient"], table["cyclic_exponent"]
        return table


def implied_cyclic_curve(strength: float, b: float, ductility: float, c: float) -> tuple[float, float]:
    """The K' and n' that agree with a strain-life curve."""
    return strength / ductility ** (b / c), b / c


@dataclass(frozen=True)
class EstimatedValue:
    """A constant that came from a rule. It counts as estimated for as long as the material keeps this value."""

    key: str  # as in "sn_curve.k"
    value: float | str
    rule: str = field(default="", compare=False)


@dataclass(frozen=True)
class Estimate:
    """What [estimate] added to a material."""

    filled: tuple[EstimatedValue, ...]
    hardness: str | None = None
    grade: str | None = None
    notched: bool = False  # whether the notched rules were applied, or the plain ones


@dataclass(frozen=True, kw_only=True)
class MaterialConstants:
    """Fatigue constants in mm and MPa."""

    name: str
    k: float  # the fully reversed S-N curve is (S / one_cycle_strength)^k N = 1 (7)
    one_cycle_strength: float
    A: float  # a0(N) = A N^B
    B: float
    cycles_range: tuple[float, float]  # N_u and N_e
    knee_cycles: float
    k_below: float | None = None  # the slope under the knee, in place of Haibach's 2k − 1
    section_size: float | None = None  # in a smaller section, a0 shrinks; None if it never does
    history_method: str | None = None  # the default method under one history of unequal cycles
    mean_stress: str | None = None  # the default of the elastic methods
    scatter: float | None = None  # the standard deviation of log10 life in plain tests
    yield_strength: float | None = None
    ultimate_strength: float | None = None
    walker_gamma: float | None = None
    torsion_ratio: float | None = None  # the torsional over the axial fatigue strength
    fracture: Fracture | None = None
    strain_life: StrainLife | None = None
    life_curve: str = "strain_life"  # the table from which the strain methods read the life of a loop
    metal: str | None = None  # its class, a key of METALS
    estimate: Estimate | None = None
    path: Path | None = None
    spec: str | None = field(default=None, compare=False)  # what --material takes to make it; None for a file or a dict

    def as_dict(self) -> dict[str, Any]:
        """The keys of a material file that repeats this material in full, whatever becomes of the rules."""
        if self.estimate is None:
            return self._constants()
        filled = {one.key: one.value for one in self._still_filled()}
        record = {
            "class": self.metal,
            "grade": self.estimate.grade,
            "hardness": self.estimate.hardness,
            "curve": "notched" if self.estimate.notched else self._chosen_plain_curve(),
            "filled": filled,
        }
        return self._constants() | {"estimate": _without_none(record)}

    def _chosen_plain_curve(self) -> str | None:
        """ "plain" if the file must say so, because the notched rules would apply to what it gives."""
        keys = self.estimated.keys()
        return "plain" if {"sn_curve.k", "critical_distance.section_size"} <= keys else None

    def _constants(self) -> dict[str, Any]:
        power_law = self.B or (self.estimate and EstimatedValue("critical_distance.A", self.A) in self.estimate.filled)
        implied_knee = self.knee_cycles == self.cycles_range[1] and not (self.estimate and self.section_size)
        life_curve = None if self.life_curve == "strain_life" else self.life_curve
        size: dict[str, Any] = {"A": self.A, "B": self.B} if power_law else {"a0": self.A}
        table = {
            "name": self.name,
            "class": None if self.estimate else self.metal,
            "yield_strength": self.yield_strength,
            "ultimate_strength": self.ultimate_strength,
            "walker_gamma": self.walker_gamma,
            "torsion_ratio": self.torsion_ratio,
            "history_method": self.history_method,
            "mean_stress": self.mean_stress,
            "sn_curve": {
                "k": self.k,
                "amplitude": self.one_cycle_strength,
                "cycles": 1,
                "knee_cycles": None if implied_knee else self.knee_cycles,
                "k_below": self.k_below,
                "scatter": self.scatter,
            },
            "critical_distance": {
                **(asdict(self.fracture) if self.fracture else size),
                "cycles_range": list(self.cycles_range),
                "section_size": self.section_size,
            },
            "strain_life": {**self.strain_life.as_dict(), "life_curve": life_curve} if self.strain_life else None,
        }
        return _without_none(table)

    def _still_filled(self) -> list[EstimatedValue]:
        values = flattened(self._constants())
        return [one for one in self.estimate.filled if values.get(one.key) == one.value] if self.estimate else []

    @property
    def estimated(self) -> dict[str, str]:
        """The rule behind each estimated constant, by its key in a material file, such as "sn_curve.k"."""
        return {one.key: one.rule for one in self._still_filled()}

    @property
    def estimated_parts(self) -> list[str]:
        """The same in words, such as "a0"."""
        keys = set(self.estimated)
        if self.life_curve == "sn_curve":
            keys -= _PARTS["strain-life curve"]  # no method reads it
        elif self.strain_life and not keys & {"strain_life.strength_coefficient", "strain_life.b"}:
            keys -= {"sn_curve.k", "sn_curve.amplitude"}  # they only repeat a measured line
        return [part for part, marks in _PARTS.items() if keys & marks]

    @property
    def known_error(self) -> KnownError | None:
        """How far tests have been from the lives of this material. None unless it is a tested estimate or grade."""
        rules = self._notched_rules
        if rules is None or (self.ultimate_strength or 0) < rules.tested_from:
            return None
        return KnownError.of(rules.tests)

    @property
    def _grade(self) -> Grade | None:
        return GRADES.get(self.estimate.grade or "") if self.estimate else None

    @property
    def _notched_rules(self) -> NotchedRules | None:
        """Those that gave both the S-N curve and a0, if they still have the values that they were given."""
        keys = self.estimated.keys()
        size = keys & {"critical_distance.A", "critical_distance.threshold_range"}
        if not (self.estimate and self.estimate.notched and size and {"sn_curve.k", "sn_curve.amplitude"} <= keys):
            return None
        return (self._grade.rules if self._grade else METALS[self.metal or ""]).notched

    @property
    def caveat(self) -> str:
        """Where the constants come from, and how far such lives have been from tests. Empty if all were given."""
        parts = self.estimated_parts
        if not parts or self.metal is None:
            return ""
        start = f"{self.metal} with a tensile strength of {self.ultimate_strength or 0:.4g} MPa"
        rules = self._notched_rules
        if rules is None:
            if "S-N curve" not in parts:
                return f"Estimated, as for {start}, and not measured: the material's {', '.join(parts)}."
            return f"The S-N curve is estimated, as for {start}. Lives from such constants have not been validated."
        grade = self._grade
        if grade and (grade.fitted or grade.ultimate_strength == self.ultimate_strength):
            origin = f"{grade.name} is {grade.source}."
        else:
            origin = f"The material is estimated, as {start}."
        if self.known_error is None:
            return f"{origin} No {self.metal} under {rules.tested_from:g} MPa has been set against tests."
        band = self.known_error.notched
        softer = (self.ultimate_strength or 0) < rules.softest_tested
        remark = f"None that was tested is under {rules.softest_tested:g} MPa." if softer else ""
        return (
            f"{origin} In notched tests of {rules.tests}, nine in ten lasted from {band.low:.2g} to {band.high:.2g} "
            f"times the predicted life. {remark}"
        ).strip()

    def with_a0_times(self, factor: float) -> Self:
        """The material of a place in a small section. An a0 that was estimated still counts as estimated.

        Args:
            factor: On a0, at every life.
        """
        estimate = self.estimate
        if estimate:
            scaled = EstimatedValue("critical_distance.A", self.A)
            filled = [replace(one, value=factor * self.A) if one == scaled else one for one in estimate.filled]
            estimate = replace(estimate, filled=tuple(filled))
        return replace(self, A=factor * self.A, estimate=estimate)

    def a0(self, cycles: ArrayLike) -> Floats:
        """The intrinsic size in mm, in a large section.

        Args:
            cycles: Lives. Each is held within `cycles_range`.
        """
        held = np.clip(np.asarray(cycles, dtype=float), *self.cycles_range)
        longest = self.cycles_range[1]
        power = np.full(held.shape, np.power(longest, self.B))  # most of a map is beyond it, and a power is slow
        return self.A * np.power(held, self.B, out=power, where=held != longest)

    def strength(self, cycles: ArrayLike) -> Floats:
        """The fully reversed amplitude of the S-N curve, in MPa.

        Args:
            cycles: Lives.
        """
        return self.one_cycle_strength * np.asarray(cycles, dtype=float) ** (-1 / self.k)

    def kitagawa(self, size: ArrayLike, cycles: ArrayLike) -> Floats:
        """The amplitude in MPa that a cracked part bears: El Haddad's (2) with (3).

        Args:
            size: The half-length of the crack in mm.
            cycles: Lives. They are broadcast against `size`.
        """
        a0 = self.a0(cycles)
        size = np.asarray(size, dtype=float)
        with np.errstate(invalid="ignore"):
            return self.strength(cycles) * np.where(size == 0, 1.0, np.sqrt(a0 / (size + a0)))

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Constants that are allowed, but look like a slip or are known to err."""
        found = []
        if self.fracture and self.fracture.el_haddad < 1e-3:
            text = (
                f"The material's a0 at the fatigue limit is only {self.fracture.el_haddad:.2g} mm. Is threshold_range "
                "in MPa√mm? A value in MPa√m must be multiplied by 31.62."
            )
            found.append(warning("tiny_a0", text))
        if self.ultimate_strength and (endured := float(self.strength(1e6))) > self.ultimate_strength:
            text = (
                f"The material's S-N curve bears {endured:.4g} MPa for 1e6 cycles, more than its ultimate strength. "
                "Check that the amplitude in [sn_curve] is no range, and that it goes with the cycles given there."
            )
            found.append(warning("sn_curve_too_strong", text))
        plain_estimate = self.estimate and not self.estimate.notched and "S-N curve" in self.estimated_parts
        overrated = METALS[self.metal].overrated if self.metal and plain_estimate else None
        if overrated and (self.ultimate_strength or 0) > overrated[0]:
            text = (
                f"Over {overrated[0]} MPa, the estimated fatigue strength of plain {self.metal} has been "
                f"{overrated[1]}. Give a measured one in [sn_curve], or allow for it with {OPTION.survival}."
            )
            found.append(warning("estimate_too_strong", text))
        if (number := (self.spec or "").split(",")[0].removeprefix("steel:")) in STEEL_GRADES:
            text = (
                f"steel:{number} is a steel with a tensile strength of {number} MPa. If you meant the grade AISI "
                f"{number}, which is usually far weaker, give its strength. If not, write steel:{number}MPa."
            )
            found.append(warning("strength_or_grade", text))
        return tuple(found)

    @property
    def crack_like_slope(self) -> float:
        """k_CL of (21). It is also the r at which Ciavarella's constants equal this material's."""
        return self.k / (1 - self.B * self.k / 2)


_PARTS = {
    "S-N curve": {"sn_curve.amplitude"},
    "S-N slope": {"sn_curve.k"},
    "a0": {f"critical_distance.{key}" for key in ("A", "B", "threshold_range", "r")},
    "strain-life curve": {f"strain_life.{key}" for key in ("strength_coefficient", "b", "ductility_coefficient", "c")},
    "Walker's γ": {"walker_gamma"},
    "torsion ratio": {"torsion_ratio"},
}


def flattened(table: dict[str, Any]) -> dict[str, Any]:
    """A material file's values by keys such as "sn_curve.k"."""
    flat = {key: value for key, value in table.items() if not isinstance(value, dict)}
    inner = {name: values for name, values in table.items() if isinstance(values, dict)}
    return flat | {f"{name}.{key}": value for name, values in inner.items() for key, value in values.items()}


def nested(flat: dict[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in flat.items():
        name, _, last = key.rpartition(".")
        (table.setdefault(name, {}) if name else table)[last] = value
    return table


def _without_none(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_none(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value is not None
    }
