"""The critical planes and the counts of some points under several loads."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...theory.critical_plane.counter import CriticalPlanes, Factor
from ...theory.critical_plane.histories import plane_weights
from ...theory.critical_plane.plane_rules import PlaneMeasure, PlaneRules
from ...theory.damage.criterion import Criterion, torsion_ratio
from ...theory.damage.solver import Solver


def part_of(values: Floats | None, rows: Ints | slice) -> Floats | None:
    return None if values is None else values[rows]


@dataclass(frozen=True, eq=False)
class PlaneSearch:
    rules: PlaneRules
    criterion: Criterion
    solver: Solver  # lives are given in its cycles

    def raising(self, criterion: Criterion) -> Factor | None:
        factor = criterion.factor
        ratio = torsion_ratio(self.rules.material)
        return factor and (lambda amplitudes: factor(amplitudes, ratio))

    def planes(
        self,
        measure: PlaneMeasure,
        tensors: Floats,
        factor: Floats | None,
        tolerance: Floats | None = None,
        *,
        count: bool = True,
    ) -> CriticalPlanes:
        counter = self.rules.counter_for(measure.k)
        points = counter.basis.points(tensors, factor)
        return counter.search(points, measure.rule, self.raising(self.criterion), tolerance, count=count)

    def weights(self, tensors: Floats, factor: Floats | None, plane: Floats) -> Floats:
        """Of the channels, on each point's plane."""
        weights = plane_weights(tensors, plane)
        return weights if factor is None else weights * np.where(self.rules.loads.steady, 1, factor[:, None])

    @property
    def per_driving_stress(self) -> float:
        """F over the driving stress."""
        return float(self.solver.cycles_per_block ** (1 / self.rules.material.k))

    def near_static_failure(self, life: Floats) -> Ints:
        """F has no bound as a mean nears the strength. Only a solver knows that a cycle can fail a part but once."""
        return (
            np.flatnonzero(life < self.solver.cycles_per_block)
            if self.rules.measures[0].rule.haigh
            else np.zeros(0, int)
        )

    def rough_counts(self, weights: Floats, life: Floats) -> Floats:
        """Rough ones. Where the life is so long that any count gives the least depth, nothing is counted."""
        counts = np.full(len(life), self.solver.cycles_per_block)
        fewest = min(self.rules.loads.events.repeats.min(), 1) / 2
        rows = np.flatnonzero(life * fewest < self.rules.material.cycles_range[1] * self.solver.cycles_per_block)
        counts[rows] = self.rules.counts(weights[rows], None)
        return counts
