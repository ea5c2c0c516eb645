"""The S-N curve that an analysis uses: the material's, with its knee, surface finish and survival probability."""

from dataclasses import dataclass
from math import log10
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...errors import InputError
from ...settings import Rules
from ...spelling import OPTION
from .classes import METALS
from .constants import MaterialConstants

_ROUGHEST = 200  # µm: the skin of a casting or a forging


@dataclass(frozen=True)
class SNCurve:
    """Basquin's law (7) down to the knee, and the slope `k_below` under it, which is infinite for no damage."""

    k: float
    k_below: float
    knee_cycles: float
    knee_amplitude: float

    @classmethod
    def of(cls, material: MaterialConstants, rules: Rules) -> "SNCurve":
        haibach = material.k_below or 2 * material.k - 1
        below = {"extend": material.k, "haibach": haibach, "ignore": np.inf}[rules.below_knee]
        amplitude = float(material.strength(material.knee_cycles)) * strength_factor(material, rules)
        return cls(material.k, below, material.knee_cycles, amplitude)

    @property
    def straight(self) -> bool:
        return self.k_below == self.k

    def damage(self, amplitude: Floats) -> Floats:
        """The damage of one fully reversed cycle."""
        ratio = amplitude / self.knee_amplitude
        with np.errstate(over="ignore"):
            return ratio ** (self.k if self.straight else np.where(ratio < 1, self.k_below, self.k)) / self.knee_cycles

    def strength(self, cycles: ArrayLike) -> Floats:
        ratio = self.knee_cycles / np.asarray(cycles, dtype=float)
        return self.knee_amplitude * ratio ** (1 / np.where(ratio < 1, self.k_below, self.k))


def roughness_factor(material: MaterialConstants, roughness: float) -> float:
    """The FKM guideline's factor on the fatigue limit for a roughness Rz in µm. At 1 µm a surface is as if polished."""
    if material.metal is None or material.ultimate_strength is None:
        raise InputError(
            f"{OPTION.roughness} needs the class and the tensile strength of '{material.name}'. Add lines such as "
            f'class = "steel" and ultimate_strength = 640 at the top of its file, or give {OPTION.surface_factor}.'
        )
    constants = METALS[material.metal].roughness
    if constants is None:
        raise InputError(
            f"We know of no rule for the {OPTION.roughness} of {material.metal}. Give {OPTION.surface_factor}."
        )
    if roughness > _ROUGHEST:
        raise InputError(f"{OPTION.roughness} is Rz in µm, and its rule holds up to {_ROUGHEST}, not at {roughness:g}.")
    slope, weakest = constants
    return 1 - slope * log10(max(roughness, 1)) * log10(max(2 * material.ultimate_strength / weakest, 1))


def strength_factor(material: MaterialConstants, rules: Rules) -> float:
    """The factor on the median strength of a polished specimen. Plain lives are taken as log-normal."""
    finish = rules.surface_factor * (roughness_factor(material, rules.roughness) if rules.roughness else 1)
    if rules.survival == 0.5:
        return finish
    if material.scatter is None:
        raise InputError(
            f"{OPTION.survival} needs the material's scatter, which '{material.name}' lacks. Add 'scatter', the "
            "standard deviation of log10 life, to [sn_curve] in a material file: the command `fe-fatigue material` "
            "writes one to start from."
        )
    return float(finish * 10 ** (-NormalDist().inv_cdf(rules.survival) * material.scatter / material.k))
