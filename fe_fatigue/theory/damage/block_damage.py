"""The damage that one block does to plain material, against the stress per unit load, for one sign of that stress."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...compiled import in_chunks
from ...settings import LIFE_CAP
from ..load.spectrum import Spectrum
from ..material.sn_curve import SNCurve
from .mean_stress import HaighLine, Walker
from .monotone import TINY, LogLogTable, sample

AMPLITUDE_STEP = 0.01  # the width of a group of cycles, as a share of its amplitude
MEAN_STEP = 0.02  # and in mean, as a share of the largest
NO_DAMAGE = 1e-3 / LIFE_CAP  # per cycle
_CHUNK = 65536  # cycles whose arithmetic stays in the processor's cache


@dataclass(frozen=True, eq=False)
class ScalingBlock:
    """Cycles whose equivalent amplitudes scale with the stress. The sum is exact."""

    spectrum: Spectrum
    factor: int  # -1 turns the history upside down
    rule: Walker
    curve: SNCurve

    def equivalent(self, rows: slice = slice(None)) -> Floats:
        return self.rule.equivalent(self.spectrum.amplitude[rows], self.factor * self.spectrum.mean[rows])

    @cached_property
    def weight(self) -> float:
        """The one amplitude that does the same damage in as many cycles on a straight curve: a_max G^(1/k)."""
        k = self.curve.k
        count = self.spectrum.count

        def part(start: int, stop: int) -> tuple[float, float]:
            """The top amplitude of some cycles, and how many of it equal them."""
            equivalent = self.equivalent(slice(start, stop))
            top = float(equivalent.max())
            shares = np.maximum(equivalent / (top or 1), 1e-200 ** (1 / k))  # the power of a zero is slow
            return top, float(np.einsum("i,i", shares**k, count[start:stop]))

        tops, counts = np.transpose(in_chunks(part, len(count), _CHUNK))
        top = float(tops.max())
        return top and top * float((tops / top) ** k @ counts / self.spectrum.cycles_per_block) ** (1 / k)

    @cached_property
    def _sums(self) -> tuple[float, Floats, Floats, Floats]:
        """The top amplitude, the sorted shares of it, and the top cycles that equal those from each up and under it."""
        equivalent = self.equivalent()
        order = np.argsort(equivalent)
        top = float(equivalent.max())
        share = equivalent[order] / top
        count = self.spectrum.count[order]
        above = np.append(np.cumsum((count * share**self.curve.k)[::-1])[::-1], 0)
        return top, share, above, np.append(0, np.cumsum(count * share**self.curve.k_below))

    def damage(self, stress: Floats) -> Floats:
        curve = self.curve
        if curve.straight or not self.weight:
            return self.spectrum.cycles_per_block * curve.damage(self.weight * stress)
        top, share, above, under = self._sums
        highest_power = max(2 * curve.k, curve.k_below if np.isfinite(curve.k_below) else 0)
        ratio = np.clip(stress * top / curve.knee_amplitude, TINY, 1e250 ** (1 / highest_power))
        knee = np.searchsorted(share, 1 / ratio)
        damage = above[knee] * ratio**curve.k
        if np.isfinite(curve.k_below):
            damage += under[knee] * ratio**curve.k_below
        return damage / curve.knee_cycles

    def allowed(self, cycles: Floats) -> tuple[Floats, Floats]:
        """The stress (groups, lives) at which each group of cycles lasts `cycles`, and its count. Mildest first."""
        equivalent = self.equivalent()
        equivalent, count = equivalent[equivalent > 0], self.spectrum.count[equivalent > 0]
        amplitude, _, count = grouped(equivalent, np.zeros(len(count)), count, self.curve.k)
        return self.curve.strength(cycles) / amplitude[:, None], count


@dataclass(frozen=True, eq=False)
class HaighBlock:
    """Cycles under a correction that does not scale with the stress. Their damage is tabulated once."""

    amplitude: Floats  # (groups,)
    mean: Floats
    count: Floats
    rule: HaighLine
    curve: SNCurve

    @classmethod
    def of(cls, spectrum: Spectrum, factor: int, rule: HaighLine, curve: SNCurve) -> "HaighBlock":
        moving = spectrum.amplitude > 0
        counted = rule.share(factor * spectrum.mean[moving]) * rule.strength
        return cls(*grouped(spectrum.amplitude[moving], counted, spectrum.count[moving], curve.k), rule, curve)

    def damage(self, stress: Floats) -> Floats:
        return self._table(stress)

    def allowed(self, cycles: Floats) -> tuple[Floats, Floats]:
        """The stress (groups, lives) at which each group lasts `cycles`, and its count."""
        return self.rule.allowed(self.amplitude[:, None], self.mean[:, None], self.curve.strength(cycles)), self.count

    @cached_property
    def _table(self) -> LogLogTable:
        one_cycle = float(self.curve.strength(1))
        stress = np.geomspace(1e-4, 1e2, 140) * one_cycle / self.amplitude.max()
        breaks = self.allowed(np.ones(1))[0][:, 0]
        stress = np.union1d(stress, min(breaks.min(), stress[-1]) * np.geomspace(1e-4, 1, 40))

        def summed(stresses: Floats) -> Floats:
            # Past a life of one cycle the correction is frozen, or it would reach its pole.
            rows = (
                self.rule.equivalent(part * self.amplitude, np.minimum(part, breaks) * self.mean)
                for part in np.array_split(stresses[:, None], 1 + len(stresses) * len(breaks) // 500_000)
            )
            return np.concatenate([(self.curve.damage(row) * self.count).sum(axis=1) for row in rows])[:, None]

        stress, damage = sample(summed, stress, floor=NO_DAMAGE * self.count.sum())
        return LogLogTable.of(stress, damage[:, 0], self.curve.k)


def grouped(amplitude: Floats, mean: Floats, count: Floats, k: float) -> tuple[Floats, Floats, Floats]:
    """Merge nearly equal cycles, keeping their number and their sum of amplitude^k. The smallest come first."""
    if not len(count):
        return amplitude, mean, count
    step = AMPLITUDE_STEP * (2 if mean.any() else 1)
    level = np.floor(np.log(amplitude / amplitude.max()).clip(-7) / step)  # all under a thousandth share one level
    band = np.round(mean / (MEAN_STEP * np.abs(mean).max())) if mean.any() else 0
    _, first, group = np.unique(level + band * MEAN_STEP / 4, return_index=True, return_inverse=True)
    edge = amplitude.max() * np.exp(level * step)
    power = count * np.maximum((amplitude / edge) ** k, 1e-200)
    total = np.bincount(group, count).astype(float)
    powers = np.bincount(group, power)
    return edge[first] * (powers / total) ** (1 / k), np.bincount(group, power * mean) / powers, total
