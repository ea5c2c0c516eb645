"""Plain material under one spectrum: its life against the stress per unit load.

There are two such stresses: `tension` = max(σ1, 0), which sees the history as it is, and `compression` = max(-σ3, 0),
which sees it upside down. Damage is summed for each, and the shorter life counts.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats
from ...errors import InputError
from ...settings import Rules
from ..load.spectrum import Spectrum, gated
from ..material.constants import MaterialConstants
from ..material.sn_curve import SNCurve, strength_factor
from .block_damage import HaighBlock, ScalingBlock
from .gassner import Gassner
from .mean_stress import HaighLine, Walker, mean_stress_rule
from .monotone import TINY


@dataclass(frozen=True, eq=False)
class Plain:
    """By Miner's sum on the S-N curve."""

    material: MaterialConstants
    whole_spectrum: Spectrum
    rules: Rules
    block: float | None = None  # the cycles that a block stands for, if not this spectrum's own

    sees_yielding: ClassVar[bool] = False

    def check(self) -> None:
        """Refuse what cannot be solved."""
        if not self.spectrum.peak_amplitude:
            source = self.spectrum.path or "The load"
            raise InputError(f"{source} has no cycles, so it does no damage. Give a load that varies.")
        mean_stress_rule(self.material, self.rules)
        strength_factor(self.material, self.rules)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The cycles that pass the gate."""
        return gated(self.whole_spectrum, self.rules.gate)

    @cached_property
    def load_range(self) -> tuple[float, float]:
        """The lowest and the highest load, whatever the gate."""
        amplitude = self.whole_spectrum.amplitude
        mean = self.whole_spectrum.mean
        return float((mean - amplitude).min()), float((mean + amplitude).max())

    @property
    def cycles_per_block(self) -> float:
        return self.block or self.spectrum.cycles_per_block

    @cached_property
    def scales(self) -> bool:
        """Whether G is a number, which does not depend on the stress."""
        return isinstance(self.rule, Walker) and self.curve.straight and not self.sees_yielding

    @cached_property
    def rule(self) -> Walker | HaighLine:
        return mean_stress_rule(self.material, self.rules)

    @cached_property
    def curve(self) -> SNCurve:
        return SNCurve.of(self.material, self.rules)

    @cached_property
    def blocks(self) -> list[ScalingBlock | HaighBlock]:
        """The cycles as tension and as compression see them."""
        if isinstance(self.rule, Walker):
            return [ScalingBlock(self.spectrum, factor, self.rule, self.curve) for factor in (1, -1)]
        return [HaighBlock.of(self.spectrum, factor, self.rule, self.curve) for factor in (1, -1)]

    @cached_property
    def gassner(self) -> list[Gassner]:
        """The plain life under tension and under compression."""
        largest_means = self.whole_spectrum.mean.max(), -self.whole_spectrum.mean.min()
        strength = self.rule.strength if isinstance(self.rule, HaighLine) else math.inf
        return [
            Gassner(block.damage, self.cycles_at_failure, self._typical, strength / mean if mean > 0 else math.inf)
            for block, mean in zip(self.blocks, largest_means, strict=True)
        ]

    @property
    def cycles_at_failure(self) -> float:
        return self.rules.damage * self.cycles_per_block

    @property
    def _typical(self) -> float:
        return self.curve.knee_amplitude / self.spectrum.peak_amplitude

    @property
    def reference_cycles(self) -> float:
        """The life at which G is quoted where it depends on the stress: the middle of `cycles_range`, by logarithms."""
        return math.sqrt(math.prod(self.material.cycles_range))

    @cached_property
    def weights(self) -> tuple[float, float]:
        """a_max G^(1/k) for tension and compression: what turns either into the driving stress."""
        if self.scales:
            spread = (self.spectrum.cycles_per_block / self.cycles_per_block) ** (1 / self.material.k)
            tension, compression = (spread * block.weight for block in self.blocks if isinstance(block, ScalingBlock))
        else:
            strength = self._reversed_strength(np.array(self.reference_cycles / self.rules.damage))
            tension, compression = (float(strength / sign.stress(self.reference_cycles)) for sign in self.gassner)
        return tension, compression

    def _reversed_strength(self, cycles: Floats) -> Floats:
        return self.curve.strength(cycles)

    @property
    def shift_factor(self) -> float:
        return self._shift_factor(self.weights[0])

    @property
    def shift_factor_reversed(self) -> float:
        return self._shift_factor(self.weights[1])

    def _shift_factor(self, weight: float) -> float:
        with np.errstate(over="ignore"):
            return float(min(np.float64(weight / self.spectrum.peak_amplitude) ** self.material.k, 1 / TINY))

    def life(self, tension: ArrayLike, compression: ArrayLike) -> Floats:
        """The life in cycles under uniform stress."""
        tension = np.asarray(tension, dtype=float)
        compression = np.asarray(compression, dtype=float)
        if self.scales:  # one power in place of two
            stronger = int(self.weights[1] > self.weights[0])
            return self.gassner[stronger].life(self.driving_stress(tension, compression) / self.weights[stronger])
        return np.minimum(self.gassner[0].life(tension), self.gassner[1].life(compression))

    def driving_stress(self, tension: ArrayLike, compression: ArrayLike) -> Floats:
        """The fully reversed amplitude that does the same damage in as many cycles, were there no knee."""
        if not self.curve.straight:
            return self._without_knee.driving_stress(tension, compression)
        tension = np.asarray(tension, dtype=float)
        compression = np.asarray(compression, dtype=float)
        if self.scales:
            return np.maximum(self.weights[0] * tension, self.weights[1] * compression)
        damage = np.maximum(self.gassner[0].block_damage(tension), self.gassner[1].block_damage(compression))
        stress = self._reversed_strength(self.cycles_per_block / np.clip(damage, 1e-200, 1e200))
        return np.where(damage > 1e-200, stress, 0)

    @cached_property
    def _without_knee(self) -> "Plain":
        return replace(self, rules=replace(self.rules, below_knee="extend"))

    def contributions(self, sign: int) -> Floats:
        """Each cycle's part of G+ (`sign` 0) or G- (1)."""
        weight = self.weights[sign]
        if not weight:
            return np.zeros(len(self.spectrum.count))
        damage = self.cycle_damage(sign, float(self.gassner[sign].stress(self.reference_cycles)) * (1 + 1e-4))
        return damage / max(damage.sum(), TINY) * self._shift_factor(weight)

    def cycle_damage(self, sign: int, stress: float) -> Floats:
        """What each row of the spectrum does in a block."""
        amplitude = stress * self.spectrum.amplitude
        mean = (1 - 2 * sign) * stress * self.spectrum.mean
        return self.spectrum.count * self.curve.damage(np.abs(self.rule.equivalent(amplitude, mean)))

    def fails_statically(self, tension: ArrayLike, compression: ArrayLike) -> Bools:
        """Whether a cycle's mean reaches the strength of Goodman's, Gerber's, Söderberg's or Morrow's line."""
        return (np.asarray(tension) >= self.gassner[0].static) | (np.asarray(compression) >= self.gassner[1].static)
