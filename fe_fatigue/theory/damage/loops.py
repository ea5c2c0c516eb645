"""The local-strain method: Neuber's rule, Masing loops with memory, and the Smith-Watson-Topper parameter."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiled import in_chunks, kernel
from ..load import rainflow
from ..load.spectrum import LoadOrder, passes_gate
from ..material.constants import StrainLife
from .block_damage import NO_DAMAGE
from .monotone import TINY, LogLogTable, safe_log, sample

_POINTS = 20_000  # of the tables that invert the material's curves
_LOOPS_PER_CHUNK = 100_000
_SAMPLED_LOOPS = 3000  # their damage is within 1% of that of all the loops of a long history
_IMPORTANCE_POWER = 3  # of the amplitude. It is under any S-N slope, so that small loops are not neglected
_AMPLITUDE_CLASS = 0.05  # in the logarithm of amplitude


class EvenTable(NamedTuple):
    """Logarithms of a function at evenly spaced logarithms of its argument, so that reading it needs no search."""

    start: float
    per_step: float
    log_y: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "EvenTable":
        even, step = np.linspace(np.log(x[0]), np.log(x[-1]), _POINTS, retstep=True)
        return cls(float(even[0]), float(1 / step), np.interp(even, np.log(x), np.log(y)))


@kernel
def _read(table: EvenTable, log_x: float) -> float:
    """Outside the table, its last step goes on."""
    place = (log_x - table.start) * table.per_step
    row = int(min(max(place, 0.0), len(table.log_y) - 2.0))
    return math.exp(table.log_y[row] + (place - row) * (table.log_y[row + 1] - table.log_y[row]))


@dataclass(frozen=True, eq=False)
class LocalStrain:
    """A material's answer to an elastic stress, and the damage of a loop."""

    constants: StrainLife
    strength_factor: float = 1.0
    sn_curve: tuple[float, float] | None = None  # its strength at one cycle and its k, if it gives the lives

    @cached_property
    def stress(self) -> EvenTable:
        """From an elastic stress to the true one, by Neuber's rule on the cyclic curve: σ ε E = elastic²."""
        law = self.constants
        plastic = np.geomspace(1e-14, 1e4, _POINTS)
        stress = law.cyclic_coefficient * plastic**law.cyclic_exponent
        return EvenTable.of(np.sqrt(stress * (stress + law.modulus * plastic)), stress)

    @cached_property
    def _life_curve(self) -> tuple[Floats, Floats]:
        """E σmax εa, and the damage of one loop."""
        law = self.constants
        reversals = np.geomspace(1e40, 1e-12, _POINTS)
        if self.sn_curve:  # under a reversed load, the root of this product is the elastic amplitude
            strength, k = self.sn_curve
            return (self.strength_factor * strength * (reversals / 2) ** (-1 / k)) ** 2, 2 / reversals
        stress = law.strength_coefficient * reversals**law.b
        product = stress * (stress + law.modulus * law.ductility_coefficient * reversals**law.c)
        return product * self.strength_factor**2, 2 / reversals

    @property
    def k(self) -> float:
        """The slope at long lives."""
        return self.sn_curve[1] if self.sn_curve else -1 / self.constants.b

    @cached_property
    def damage(self) -> EvenTable:
        return EvenTable.of(*self._life_curve)

    @cached_property
    def amplitude(self) -> LogLogTable:
        """From the damage of one fully reversed loop to its elastic amplitude."""
        product, damage = self._life_curve
        return LogLogTable.of(damage, np.sqrt(product), 1 / self.k)


@dataclass(frozen=True, eq=False)
class Loops:
    """The loops of a history. Which branch starts where does not depend on the size of the load."""

    reach: Floats  # (reversals,) the load from the origin of the branch, halved; or from zero on the cyclic curve
    origin: Ints  # (reversals,) -1 on the cyclic curve
    ends: Ints  # (loops, 2)
    amplitude: Floats  # (loops,)
    count: Floats

    @classmethod
    def of(cls, sequence: LoadOrder, gate: float = 0.0) -> "Loops":
        load = sequence.reversals
        counted = rainflow.count(load, repeat=sequence.repeat, traced=True)
        kept = passes_gate(counted.amplitude, gate)
        ends = np.column_stack([counted.origin[counted.end[kept]], counted.end[kept]])
        # A load that passes all earlier ones leaves its branch and goes on along the cyclic curve.
        furthest = np.abs(load) >= np.maximum.accumulate(np.abs(load))
        reach = np.where(furthest, load, (load - load[counted.origin]) / 2)
        origin = np.where(furthest, -1, counted.origin)
        return cls(reach, origin, ends, counted.amplitude[kept], counted.count[kept])._pruned()

    def _pruned(self) -> "Loops":
        """With only the reversals that its loops end at, and those that their branches start from."""
        needed = np.zeros(len(self.reach), dtype=bool)
        needed[self.ends] = True
        _mark_origins(needed, self.origin)
        place = np.append(np.cumsum(needed) - 1, -1)
        return replace(self, reach=self.reach[needed], origin=place[self.origin[needed]], ends=place[self.ends])

    def sampled(self, material: LocalStrain) -> "Loops":
        """A few thousand loops whose damage is that of all, at every stress.

        A loop is taken the more often, the more it may matter, and stands for those that are passed over. They are
        taken at even steps through the loops, sorted by amplitude and then by mean, so that no kind is missed.
        """
        if len(self.count) <= 2 * _SAMPLED_LOOPS:
            return self
        log_share = self._logs[1] - self._logs[1].max()
        importance = self.count * np.exp(_IMPORTANCE_POWER * log_share)
        chance = np.clip(_SAMPLED_LOOPS * importance / importance.sum(), 1e-9, 1)
        elastic = self.stresses(material, 1 / self.amplitude.max())
        mean = elastic[self.ends[:, 0]] + elastic[self.ends[:, 1]]
        order = np.argsort(np.floor(log_share / _AMPLITUDE_CLASS) + 0.49 * mean / max(np.abs(mean).max(), TINY))
        taken = order[np.diff(np.floor(np.cumsum(chance[order]) + 0.5), prepend=0) > 0]
        count = self.count[taken] / chance[taken]
        return replace(self, ends=self.ends[taken], amplitude=self.amplitude[taken], count=count)._pruned()

    @cached_property
    def _logs(self) -> tuple[Floats, Floats]:
        return safe_log(np.abs(self.reach)), safe_log(self.amplitude)

    def stresses(self, material: LocalStrain, stress: float) -> Floats:
        """The true stress at each reversal, at `stress` per unit load."""
        true = np.empty(len(self.reach))
        _follow(material.stress, math.log(stress), self._logs[0], self.reach, self.origin, true)
        return true

    def damage(self, material: LocalStrain, stress: float) -> Floats:
        """(2, loops): the damage of each loop of the block, and of its negative."""
        true = self.stresses(material, stress)
        damage = np.empty((2, len(self.count)))
        _damage(material.stress, material.damage, math.log(stress), self._logs[1], self.ends, true, damage)
        return np.multiply(damage, self.count, out=damage)


@kernel
def _mark_origins(needed: Bools, origin: Ints) -> None:
    for index in range(len(needed) - 1, -1, -1):
        if needed[index] and origin[index] >= 0:
            needed[origin[index]] = True


@kernel
def _follow(neuber: EvenTable, log_stress: float, log_reach: Floats, reach: Floats, origin: Ints, true: Floats) -> None:
    """Masing's rule: a branch is the cyclic curve doubled, drawn from its origin."""
    for index in range(len(true)):
        true[index] = math.copysign(_read(neuber, log_stress + log_reach[index]), reach[index])
        if origin[index] >= 0:
            true[index] = true[origin[index]] + 2 * true[index]


@kernel
def _damage(
    neuber: EvenTable,
    life: EvenTable,
    log_stress: float,
    log_amplitude: Floats,
    ends: Ints,
    true: Floats,
    damage: Floats,
) -> None:
    for loop in range(len(ends)):
        elastic = log_stress + log_amplitude[loop]
        first = true[ends[loop, 0]]
        second = true[ends[loop, 1]]
        amplitude = _read(neuber, elastic)
        for sign in range(2):
            peak = max(first, second) if sign == 0 else -min(first, second)
            # By Neuber's rule, E εa is the elastic amplitude squared over the true one.
            damage[sign, loop] = _read(life, 2 * elastic + math.log(peak / amplitude)) if peak > 0 else 0.0


def block_damage(loops: Loops, material: LocalStrain) -> tuple[LogLogTable, LogLogTable]:
    """The damage of one block against the elastic stress per unit load, where that is tensile and compressive."""
    law = material.constants
    if material.sn_curve:  # an estimate's default method, which must be quick
        loops = loops.sampled(material)
    start = np.geomspace(1e-4, 1e2, 70) * law.strength_coefficient / loops.amplitude.max()

    def summed(stresses: Floats) -> Floats:
        def work(a: int, b: int) -> list[Floats]:
            return [loops.damage(material, stress).sum(axis=1) for stress in stresses[a:b]]

        return np.concatenate(in_chunks(work, len(stresses), 1 + _LOOPS_PER_CHUNK // len(loops.count)))

    stress, damage = sample(summed, start, floor=NO_DAMAGE * loops.count.sum())
    return LogLogTable.of(stress, damage[:, 0], material.k), LogLogTable.of(stress, damage[:, 1], material.k)
