"""A material: its S-N curve, its intrinsic size a0(N), and the constants that the design options need.

Equation numbers are those of D'Antuono and Ciavarella, "Mean stress effect on Gaßner curves interpreted as shifted
Wöhler curves".
"""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...spelling import OPTION
from .classes import METALS, STEEL_GRADES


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
class Filled:
    """A constant that came from a rule. It counts as estimated for as long as the material keeps this value."""

    key: str  # as in "sn_curve.k"
    value: float
    rule: str = field(default="", compare=False)


@dataclass(frozen=True)
class Estimate:
    """What [estimate] added to a material."""

    filled: tuple[Filled, ...]
    hardness: str | None = None


@dataclass(frozen=True, kw_only=True)
class Material:
    """Fatigue constants in mm and MPa."""

    name: str
    k: float  # the fully reversed S-N curve is (S / one_cycle_strength)^k N = 1 (7)
    one_cycle_strength: float
    A: float  # a0(N) = A N^B
    B: float
    cycles_range: tuple[float, float]  # N_u and N_e
    knee_cycles: float
    scatter: float | None = None  # the standard deviation of log10 life in plain tests
    yield_strength: float | None = None
    ultimate_strength: float | None = None
    walker_gamma: float | None = None
    torsion_ratio: float | None = None  # the torsional over the axial fatigue strength
    fracture: Fracture | None = None
    strain_life: StrainLife | None = None
    metal: str | None = None  # its class, a key of METALS
    estimate: Estimate | None = None
    path: Path | None = None
    spec: str | None = field(default=None, compare=False)  # what --material takes to make it; None for a file or a dict

    def as_dict(self) -> dict[str, Any]:
        """The keys of a material file that repeats this material in full, whatever becomes of the rules."""
        if self.estimate is None:
            return self._constants()
        filled = {one.key: one.value for one in self._still_filled()}
        record = {"class": self.metal, "hardness": self.estimate.hardness, "filled": filled}
        return self._constants() | {"estimate": _without_none(record)}

    def _constants(self) -> dict[str, Any]:
        power_law = self.B or (self.estimate and Filled("critical_distance.A", self.A) in self.estimate.filled)
        size: dict[str, Any] = {"A": self.A, "B": self.B} if power_law else {"a0": self.A}
        table = {
            "name": self.name,
            "class": None if self.estimate else self.metal,
            "yield_strength": self.yield_strength,
            "ultimate_strength": self.ultimate_strength,
            "walker_gamma": self.walker_gamma,
            "torsion_ratio": self.torsion_ratio,
            "sn_curve": {
                "k": self.k,
                "amplitude": self.one_cycle_strength,
                "cycles": 1,
                "knee_cycles": None if self.knee_cycles == self.cycles_range[1] else self.knee_cycles,
                "scatter": self.scatter,
            },
            "critical_distance": {
                **(asdict(self.fracture) if self.fracture else size),
                "cycles_range": list(self.cycles_range),
            },
            "strain_life": self.strain_life.as_dict() if self.strain_life else None,
        }
        return _without_none(table)

    def _still_filled(self) -> list[Filled]:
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
        if self.strain_life and not keys & {"strain_life.strength_coefficient", "strain_life.b"}:
            keys -= {"sn_curve.k", "sn_curve.amplitude"}  # they only repeat a measured line
        return [part for part, marks in _PARTS.items() if keys & marks]

    @property
    def caveat(self) -> str:
        """That the material is estimated, and how far such lives have been from tests. Empty if it is not."""
        parts = self.estimated_parts
        metal = METALS.get(self.metal or "")
        if not parts or metal is None:
            return ""
        start = f"{self.metal} with a tensile strength of {self.ultimate_strength or 0:.4g} MPa"
        if "S-N curve" not in parts:
            return f"Estimated, as for {start}, and not measured: the material's {', '.join(parts)}."
        if "a0" not in parts and metal.length:
            return f"The S-N curve is estimated, as for {start}. One steel in three is over 20% from it in strength."
        return f"The material is estimated, as {start}. {metal.record}"

    def a0(self, cycles: ArrayLike) -> Floats:
        """The intrinsic size at a life, which is held within `cycles_range`."""
        held = np.clip(np.asarray(cycles, dtype=float), *self.cycles_range)
        longest = self.cycles_range[1]
        power = np.full(held.shape, np.power(longest, self.B))  # most of a map is beyond it, and a power is slow
        return self.A * np.power(held, self.B, out=power, where=held != longest)

    def strength(self, cycles: ArrayLike) -> Floats:
        """The fully reversed amplitude that a plain specimen bears for `cycles`."""
        return self.one_cycle_strength * np.asarray(cycles, dtype=float) ** (-1 / self.k)

    def kitagawa(self, size: ArrayLike, cycles: ArrayLike) -> Floats:
        """The amplitude that a part with a crack of half-length `size` bears for `cycles`: El Haddad's (2) with (3)."""
        a0 = self.a0(cycles)
        size = np.asarray(size, dtype=float)
        with np.errstate(invalid="ignore"):
            return self.strength(cycles) * np.where(size == 0, 1.0, np.sqrt(a0 / (size + a0)))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Constants that are allowed, but look like a slip or are known to err."""
        found = []
        if self.fracture and self.fracture.el_haddad < 1e-3:
            found.append(
                f"The material's a0 at the fatigue limit is only {self.fracture.el_haddad:.2g} mm. Is threshold_range "
                "in MPa√mm? A value in MPa√m must be multiplied by 31.62."
            )
        if self.ultimate_strength and (endured := float(self.strength(1e6))) > self.ultimate_strength:
            found.append(
                f"The material's S-N curve bears {endured:.4g} MPa for 1e6 cycles, more than its ultimate strength. "
                "Check that the amplitude in [sn_curve] is no range, and that it goes with the cycles given there."
            )
        overrated = METALS[self.metal].overrated if self.metal and "S-N curve" in self.estimated_parts else None
        if overrated and (self.ultimate_strength or 0) > overrated[0]:
            found.append(
                f"Over {overrated[0]} MPa, the estimated fatigue strength of {self.metal} has been {overrated[1]}. "
                f"Give a measured one in [sn_curve], or allow for it with {OPTION.survival}."
            )
        if (number := (self.spec or "").split(",")[0].removeprefix("steel:")) in STEEL_GRADES:
            found.append(
                f"steel:{number} is a steel with a tensile strength of {number} MPa. If you meant the grade AISI "
                f"{number}, which is usually far weaker, give its strength. If not, write steel:{number}MPa."
            )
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
