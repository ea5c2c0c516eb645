"""Mean-stress corrections: the fully reversed amplitude that equals a cycle with a mean.

A rule acts on cycles of load; `stress` is the stress per unit load.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...settings import Rules
from ...spelling import OPTION
from ..material.constants import MaterialConstants


@dataclass(frozen=True)
class Walker:
    """Walker's rule (34), which scales with the load. γ = 1/2 is SWT (33), and None is no correction."""

    gamma: float | None

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        """The equivalent amplitude of load. A cycle that never goes into tension has none."""
        if self.gamma is None:
            return amplitude
        peak = amplitude + mean
        np.maximum(peak, 0, out=peak)
        if self.gamma == 0.5:
            return np.sqrt(np.multiply(peak, amplitude, out=peak), out=peak)
        return np.where(peak > 0, peak ** (1 - self.gamma) * amplitude**self.gamma, 0)


@dataclass(frozen=True)
class HaighLine:
    """(mean / strength)^power + amplitude / equivalent = 1: Gerber, Goodman, Söderberg and Morrow (29)-(32)."""

    strength: float
    power: int = 1
    credits_compression: bool = False

    def share(self, mean: Floats) -> Floats:
        """The mean as a share of the strength."""
        return (mean if self.credits_compression else np.maximum(mean, 0)) / self.strength

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        """The equivalent amplitude of a cycle of stress whose mean is under the strength."""
        return amplitude / (1 - self.share(mean) ** self.power)

    def allowed(self, amplitude: Floats, mean: Floats, equivalent: Floats) -> Floats:
        """The stress at which a cycle of load reaches the amplitude `equivalent`; infinite if it never does."""
        swing = amplitude / equivalent
        share = self.share(mean)
        inverse = swing + share if self.power == 1 else swing / 2 + np.hypot(swing / 2, share)
        with np.errstate(divide="ignore"):
            return 1 / np.maximum(inverse, 0)


_STRENGTH_OF_LINE = {"goodman": "ultimate_strength", "gerber": "ultimate_strength", "soderberg": "yield_strength"}


def _true_strength(material: MaterialConstants) -> float:
    """That of plain specimens at one cycle. The steep curve of the notched rules would give a far higher one."""
    if material.estimate and material.estimate.notched and material.strain_life:
        return material.strain_life.strength_coefficient * 2**material.strain_life.b
    return material.one_cycle_strength


def mean_stress_rule(material: MaterialConstants, rules: Rules) -> Walker | HaighLine:
    name = rules.mean_stress
    if rules.gamma is not None and name != "walker":
        raise InputError(
            f"{OPTION.gamma} is Walker's exponent, but the correction is {name}. Add {OPTION.mean_stress} walker."
        )
    if name in ("none", "swt"):
        return Walker(0.5 if name == "swt" else None)
    if name == "walker":
        gamma = rules.gamma or material.walker_gamma
        if gamma is None:
            raise InputError(
                f"{OPTION.mean_stress} walker needs {OPTION.gamma}, as '{material.name}' has no walker_gamma."
            )
        return Walker(gamma)
    if name == "morrow":
        return HaighLine(_true_strength(material), credits_compression=True)
    if name not in _STRENGTH_OF_LINE:
        raise InputError(f"There is no mean-stress rule {name!r}. Choose another {OPTION.mean_stress}.")
    key = _STRENGTH_OF_LINE[name]
    if getattr(material, key) is None:
        raise InputError(
            f"{OPTION.mean_stress} {name} needs {key}, which '{material.name}' lacks. Add it to the material."
        )
    return HaighLine(getattr(material, key), power=2 if name == "gerber" else 1)
