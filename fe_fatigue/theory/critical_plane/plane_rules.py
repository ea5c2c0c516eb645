"""Several loads with a material and the rules: from F on a critical plane to the solver that gives its life."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints
from ...settings import Rules
from ..damage.block_damage import ScalingBlock
from ..damage.mean_stress import Walker
from ..damage.solver import Solver, make_solver
from ..load.loads import Loads
from ..load.spectrum import Spectrum, scaled
from ..material.constants import Material
from .counter import Counter, shared_error
from .histories import SolverPool
from .miner_sum import NO_MEAN

_ROUGH = 0.12  # the tolerance within which planes share a solver, where none is asked for


class PlaneMeasure(NamedTuple):
    """A way to choose the critical plane: by F with this exponent of Walker's."""

    gamma: float


@dataclass(frozen=True, eq=False)
class PlaneRules:
    loads: Loads
    material: Material
    rules: Rules
    anchor: Floats | None = None  # the channels' weights on the plane whose count is the cycles per block

    def anchored(self, weights: Floats) -> Self:
        found = replace(self, anchor=weights if self.loads.spectrum(weights).peak_amplitude else None)
        vars(found)["counter"] = self.counter  # its surrogates took time to fit
        return found

    @cached_property
    def counter(self) -> Counter:
        return Counter(self.loads, self.material.k, self.rules.gate)

    @cached_property
    def reference(self) -> Solver:
        """The solver of the anchor's plane, or else of the channel that varies most."""
        swings = self.loads.events.span(self.loads.values)
        weights = np.eye(len(swings))[swings.argmax()] if self.anchor is None else self.anchor
        return make_solver(self.material, _of_size_one(self.loads.spectrum(weights)), self.rules)

    def solver_for(self, weights: Floats) -> Solver:
        """For one plane's history, scaled to a largest amplitude of 1."""
        spectrum = self.loads.spectrum(weights)
        if not spectrum.peak_amplitude:
            return self.reference
        return make_solver(self.material, _of_size_one(spectrum), self.rules, block=self.reference.cycles_per_block)

    @property
    def linear(self) -> bool:
        return self.reference.linear

    @property
    def spread(self) -> float:
        """F over the driving stress."""
        return float(self.reference.cycles_per_block ** (1 / self.material.k))

    @cached_property
    def plane_measures(self) -> tuple[PlaneMeasure, ...]:
        """The shorter life counts. SWT takes no notice of a plane in compression, but the other rules may."""
        plain = self.reference.plain
        if isinstance(plain.rule, Walker) and not plain.sees_yielding:
            return (PlaneMeasure(plain.rule.gamma or NO_MEAN),)
        return PlaneMeasure(0.5), PlaneMeasure(NO_MEAN)

    @property
    def ranking(self) -> tuple[PlaneMeasure, ...]:
        """Those whose largest F is the severity."""
        return self.plane_measures[:1] if self.reference.plain.sees_yielding else self.plane_measures

    @property
    def surrogate_error(self) -> float:
        return self.counter.error(self.plane_measures[0].gamma, sheared=False)

    def error(self, *, sheared: bool) -> float:
        shared = shared_error(sheared=sheared) if self.linear else _ROUGH
        return max(self.counter.error(self.plane_measures[0].gamma, sheared=sheared), shared)

    def unit(self, plane_measure: PlaneMeasure, solver: Solver) -> float:
        """F of a solver's own spectrum, so that F / unit is the stress per unit load that it takes."""
        spectrum = solver.spectrum
        weight = ScalingBlock(spectrum, 1, Walker(plane_measure.gamma or None), solver.plain.curve).weight
        return weight * spectrum.cycles_per_block ** (1 / self.material.k) or np.inf

    @cached_property
    def _pool(self) -> SolverPool:
        return SolverPool(self.counter, self.solver_for)

    @cached_property
    def _one_cycle(self) -> Solver:
        return make_solver(self.material, Spectrum.constant(1), self.rules)

    def assign(self, tensors: Floats, factor: Floats | None, plane: Floats, tolerance: Floats | None) -> Ints:
        """What `groups` takes."""
        if self.linear:
            return np.zeros(len(plane), int)
        tolerance = np.full(len(plane), _ROUGH) if tolerance is None else np.minimum(tolerance, _ROUGH)
        return self._pool.assign(self.counter.sites(tensors, factor), plane, tolerance)

    def groups(self, plane_measure: PlaneMeasure, assigned: Ints) -> Iterator[tuple[Solver, float, Ints | slice]]:
        """Each solver in use, with its `unit` and its points."""
        if self.linear:
            yield self._one_cycle, self.spread, slice(None)
            return
        order = np.argsort(assigned, kind="stable")
        places, starts = np.unique(assigned[order], return_index=True)
        for place, rows in zip(places, np.split(order, starts[1:]), strict=False):
            solver = self.reference if place < 0 else self._pool.solvers[place]
            yield solver, np.inf if place < 0 else self.unit(plane_measure, solver), rows


def _of_size_one(spectrum: Spectrum) -> Spectrum:
    return scaled(spectrum, 1 / spectrum.peak_amplitude)
