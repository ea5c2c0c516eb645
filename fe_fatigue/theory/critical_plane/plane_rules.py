"""Several loads with a material and the rules: from F on a critical plane to the solver that gives its life."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...settings import Rules
from ..damage.block_damage import ScalingBlock, grouped
from ..damage.mean_stress import HaighLine, Walker, mean_stress_rule
from ..damage.solver import Solver, make_solver
from ..load.loads import Loads
from ..load.spectrum import Spectrum, scaled
from ..material.constants import MaterialConstants
from .counter import Counter, MeanRule, shared_error
from .histories import SolverPool
from .miner_sum import NO_MEAN

_ROUGH = 0.12  # the tolerance within which planes share a solver, where none is asked for
_SWT = 0.5
# Yielding relaxes a mean, so the worst plane of the local-strain methods lies between SWT's and that of the ranges.
_RELAXED = 0.8
_NO_DAMAGE_SLOPE = 3  # times k: what stands for the slope under a knee that does no damage


class PlaneMeasure(NamedTuple):
    """A way to choose the critical plane: by F with this mean-stress rule and this slope."""

    rule: MeanRule
    k: float


@dataclass(frozen=True, eq=False)
class PlaneRules:
    loads: Loads
    material: MaterialConstants
    rules: Rules
    counters: dict[float, Counter] = field(default_factory=dict, repr=False)  # by slope. Copies share them

    def counter_for(self, k: float) -> Counter:
        return self.counters.setdefault(k, Counter(self.loads, k, self.rules.gate))

    @property
    def counter(self) -> Counter:
        return self.counter_for(self.material.k)

    @cached_property
    def reference(self) -> Solver:
        """The solver of the channel that varies most."""
        swings = self.loads.events.span(self.loads.values)
        return self._solver(self.loads.spectrum(np.arange(len(swings)) == swings.argmax()))

    def solver_for(self, weights: Floats) -> Solver:
        """For one plane's history, scaled to a largest amplitude of 1."""
        spectrum = self.loads.spectrum(weights)
        return self._solver(spectrum) if spectrum.peak_amplitude else self.reference

    def _solver(self, spectrum: Spectrum) -> Solver:
        return make_solver(self.material, scaled(spectrum, 1 / spectrum.peak_amplitude), self.rules)

    @cached_property
    def one_cycle(self) -> Solver:
        """Of a fully reversed amplitude."""
        return make_solver(self.material, Spectrum.constant(1), self.rules)

    @property
    def direct(self) -> bool:
        """Whether F and the count alone give the life, with no solver for the plane's own cycles."""
        return self.one_cycle.one_depth and self.one_cycle.sn_curve.straight and not self.one_cycle.sees_yielding

    @cached_property
    def measures(self) -> tuple[PlaneMeasure, ...]:
        """The shortest of their lives counts. The first is the rule in use, or the nearest to it."""
        k = self.material.k
        if self.one_cycle.sees_yielding:
            return tuple(PlaneMeasure(MeanRule(gamma), k) for gamma in (_SWT, _RELAXED, NO_MEAN))
        given = mean_stress_rule(self.material, self.one_cycle.rules)
        rule = MeanRule(_SWT, given) if isinstance(given, HaighLine) else MeanRule(given.gamma or NO_MEAN)
        # Under a knee, a plane with a few large cycles may be worse than one with many smaller ones.
        below = min(self.one_cycle.sn_curve.k_below, _NO_DAMAGE_SLOPE * k)
        return tuple(PlaneMeasure(rule, slope) for slope in dict.fromkeys((k, below)))

    @property
    def for_severity(self) -> tuple[PlaneMeasure, ...]:
        """The largest of these is the severity. It must scale with the load, which F by a Haigh rule does not."""
        first = self.measures[0]
        return (
            tuple(PlaneMeasure(MeanRule(gamma), first.k) for gamma in (_SWT, NO_MEAN)) if first.rule.haigh else (first,)
        )

    def error(self, *, sheared: bool) -> float:
        shared = shared_error(sheared=sheared) if self.direct else _ROUGH
        return max(self.counter.error(self.measures[0].rule, sheared=sheared), shared)

    def counts(self, weights: Floats, tolerance: Floats | None) -> Floats:
        """The cycles per block of planes with these weights of the channels."""
        counts = self.counter.cycle_counter.counts(self.counter.basis.mixes(weights), tolerance)
        return np.where(counts > 1e-20, counts, self.reference.cycles_per_block)

    def tension(self, measure: PlaneMeasure, solver: Solver, value: Floats) -> Floats:
        """The stress per unit load at which a solver's own cycles have these values of F."""
        key = measure, solver
        if key not in self._tables:
            self._tables[key] = _stress_against_value(measure, solver)
        values, stresses = self._tables[key]
        if len(values) == 1:
            return value / (values[0] or np.inf)
        ratio = np.interp(np.log(value + 1e-300), np.log(values), np.log(stresses / values))
        return value * np.exp(ratio)

    @cached_property
    def _tables(self) -> dict[tuple[PlaneMeasure, Solver], tuple[Floats, Floats]]:
        return {}

    @cached_property
    def _pool(self) -> SolverPool:
        return SolverPool(self.counter, self.solver_for)

    def assign(self, weights: Floats, tolerance: Floats | None) -> Ints:
        """What `groups` takes, for planes with these weights of the channels."""
        return self._pool.assign(
            weights, np.full(len(weights), _ROUGH) if tolerance is None else np.minimum(tolerance, _ROUGH)
        )

    def groups(self, assigned: Ints) -> Iterator[tuple[Solver, Ints]]:
        """Each solver in use, with its points. Planes that see no cycle get the reference, and their F is 0."""
        order = np.argsort(assigned, kind="stable")
        places, starts = np.unique(assigned[order], return_index=True)
        for place, rows in zip(places, np.split(order, starts[1:]), strict=False):
            yield self.reference if place < 0 else self._pool.solvers[place], rows


def _stress_against_value(measure: PlaneMeasure, solver: Solver) -> tuple[Floats, Floats]:
    """Ascending values of F, and the stresses per unit load that give them. One pair, if F scales with the stress."""
    spectrum = solver.spectrum
    line = measure.rule.haigh
    if line is None:
        curve = replace(solver.sn_curve, k=measure.k)
        weight = ScalingBlock(spectrum, 1, Walker(measure.rule.gamma or None), curve).weight
        return np.array([weight * spectrum.cycles_per_block ** (1 / measure.k)]), np.ones(1)
    amplitude, mean, count = grouped(spectrum.amplitude, spectrum.mean, spectrum.count, measure.k)
    static = line.strength / max(mean.max(), 1e-3)
    stresses = np.unique(np.concatenate([np.geomspace(1e-5, 2, 300), 1 - np.geomspace(1e-6, 0.5, 100)])) * static
    left = np.maximum(1 - line.share(np.outer(stresses, mean)) ** line.power, 1e-6)
    equivalent = amplitude / left
    top = equivalent.max(axis=1)
    values = stresses * top * ((equivalent / top[:, None]) ** measure.k @ count) ** (1 / measure.k)
    return np.maximum.accumulate(values), stresses
