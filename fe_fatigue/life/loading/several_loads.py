"""Several loads, each on its own solved stress. Every point has its own critical plane, history and count of cycles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiled import contiguous
from ...mesh.sampling import Sampler
from ...mesh.tensor import invariants, principal_extremes
from ...settings import LIFE_CAP
from ...theory.critical_plane.counter import CriticalPlanes, Factor, MeanRule
from ...theory.critical_plane.histories import plane_weights
from ...theory.critical_plane.miner_sum import NO_MEAN
from ...theory.critical_plane.plane_damage import Scratch
from ...theory.critical_plane.plane_rules import PlaneMeasure, PlaneRules
from ...theory.critical_plane.shear_cycles import shear_cycles
from ...theory.damage.criterion import Criterion, criterion_for, torsion_ratio
from ...theory.damage.findley import ShearCounter
from ...theory.damage.monotone import factors_for
from ...theory.damage.solver import Solver
from ...theory.load.loads import Events
from ...theory.material.constants import Material
from . import Loading, Points, Profile, rescaled
from .path_sampling import is_averaged, sample_paths
from .peaks import extreme_instants, worst_tensors

_PATHS_AT_ONCE = 131072
_LINE = np.array([0.45, 2.0, 3.55]), np.array([5, 8, 5]) / 18  # Gauss's rule over four times the depth
_MOVED = 0.03  # a change in the logarithm of a path's depth after which it is counted again, there
_IN_PROFILES = 0.001  # a tolerance on stress


class _PathCounts(NamedTuple):
    """What counting at its critical depth has shown of each path."""

    correction: Floats  # on the surrogate's F
    weights: Floats | None  # (paths, channels) on its critical plane. None before any count
    tolerance: Floats | None  # to which F is sought

    def take(self, rows: Ints | slice) -> "_PathCounts":
        return _PathCounts(self.correction[rows], _part(self.weights, rows), _part(self.tolerance, rows))


def _part(values: Floats | None, rows: Ints | slice) -> Floats | None:
    return None if values is None else values[rows]


@dataclass(frozen=True, eq=False)
class SeveralLoads(Loading):
    fields: Floats
    rules: PlaneRules  # it holds the loads, in MPa per unit of solved stress
    criterion: Criterion
    weights: Floats | None = None  # of the channels, on the plane whose cycles are those of `solver`

    @cached_property
    def solver(self) -> Solver:  # type: ignore[override]
        return self.rules.reference if self.weights is None else self.rules.solver_for(self.weights)

    @property
    def error(self) -> float:
        return self.rules.error(sheared=self.criterion.factor is not None)

    @property
    def steady(self) -> Bools:
        return self.rules.loads.steady

    def with_fields(self, fields: Floats) -> Self:
        rules = self.rules
        solved = fields.reshape(len(fields), -1, 6)
        twins = tuple(
            pair for pair in rules.loads.twins if np.allclose(solved[:, pair[0]], solved[:, pair[1]], 1e-9, 0)
        )
        if twins != rules.loads.twins:
            rules = replace(rules, loads=replace(rules.loads, twins=twins), counters={})
        return replace(self, fields=contiguous(fields), rules=rules)

    def with_material(self, material: Material) -> Self:
        criterion = criterion_for(material, getattr(self.rules.rules, "criterion", None))
        return replace(self, rules=replace(self.rules, material=material), criterion=criterion)

    def judged_by(self, criterion: Criterion) -> Self:
        return replace(self, criterion=criterion)

    def counted_as(self, weights: Floats | None) -> Self:
        return replace(self, weights=weights)

    def _raising(self, criterion: Criterion) -> Factor | None:
        factor = criterion.factor
        ratio = torsion_ratio(self.rules.material)
        return factor and (lambda amplitudes: factor(amplitudes, ratio))

    def _search(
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
        return counter.search(points, measure.rule, self._raising(self.criterion), tolerance, count=count)

    def _weights(self, tensors: Floats, factor: Floats | None, plane: Floats) -> Floats:
        """Of the channels, on each point's plane."""
        weights = plane_weights(tensors, plane)
        return weights if factor is None else weights * np.where(self.steady, 1, factor[:, None])

    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        raising = self._raising(criterion)
        counter = self.rules.counter
        return np.ones(len(tensors)) if raising is None else counter.raised(counter.basis.points(tensors), raising)

    @property
    def _per_driving_stress(self) -> float:
        """F over the driving stress."""
        return float(self.solver.cycles_per_block ** (1 / self.material.k))

    def severity(self, tensors: Floats) -> Floats:
        values = [self._search(measure, tensors, None).value for measure in self.rules.for_severity]
        return np.maximum.reduce(values) / self._per_driving_stress

    @cached_property
    def _instants(self) -> Floats:
        return extreme_instants(self.rules.loads)

    def at_peak(self, tensors: Floats) -> Floats:
        if self.rules.loads.by_sample:
            return worst_tensors(self.rules.counter.basis.at_samples(tensors), None)
        return worst_tensors(tensors, self._instants)

    def _plain(self, tensors: Floats, factor: Floats | None, tolerance: Floats | None) -> tuple[CriticalPlanes, Floats]:
        """The planes by the first measure, and the life of plain material."""
        rules = self.rules
        planes = [self._search(measure, tensors, factor, tolerance) for measure in rules.measures]
        if not rules.direct:
            return planes[0], self._by_solvers(planes, tensors, factor, tolerance)
        life = rules.one_cycle.tensile_life(planes[0].value / self._per_driving_stress)
        if len(rows := self._near_static_failure(life)):
            some = CriticalPlanes._make(values[rows] for values in planes[0])
            life[rows] = self._by_solvers([some], tensors[rows], _part(factor, rows), _part(tolerance, rows))
        return planes[0], life

    def _near_static_failure(self, life: Floats) -> Ints:
        """F has no bound as a mean nears the strength. Only a solver knows that a cycle can fail a part but once."""
        return (
            np.flatnonzero(life < self.solver.cycles_per_block)
            if self.rules.measures[0].rule.haigh
            else np.zeros(0, int)
        )

    def _by_solvers(
        self, planes: list[CriticalPlanes], tensors: Floats, factor: Floats | None, tolerance: Floats | None
    ) -> Floats:
        """The life of plain material, from the planes by each measure."""
        rules = self.rules
        life = np.full(len(tensors), LIFE_CAP)
        for measure, found in zip(rules.measures, planes, strict=True):
            for solver, rows in rules.groups(rules.assign(self._weights(tensors, factor, found.plane), tolerance)):
                own = solver.tensile_life(rules.tension(measure, solver, found.value[rows]))
                life[rows] = np.minimum(
                    life[rows], rescaled(own, self.solver.cycles_per_block / solver.cycles_per_block)
                )
        return life

    def _counts(self, weights: Floats, life: Floats) -> Floats:
        """Rough ones. Where the life is so long that any count gives the least depth, nothing is counted."""
        counts = np.full(len(life), self.solver.cycles_per_block)
        fewest = min(self.rules.loads.events.repeats.min(), 1) / 2
        rows = np.flatnonzero(life * fewest < self.material.cycles_range[1] * self.solver.cycles_per_block)
        counts[rows] = self.rules.counts(weights[rows], None)
        return counts

    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        planes, life = self._plain(tensors, None, tolerance)
        severity = (
            self.severity(tensors) if self.rules.measures[0].rule.haigh else planes.value / self._per_driving_stress
        )
        if tolerance is not None:
            return Points(severity, life, np.full(len(life), np.nan))
        count = self._counts(plane_weights(tensors, planes.plane), life)
        return Points(severity, life, invariants(self.at_peak(tensors))[0], count, planes.bounded)

    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        def lives(rows: Ints, factor: Floats) -> Floats:
            return self._plain(tensors[rows], factor, _part(tolerance, rows))[1]

        k = self.rules.material.k
        close = k * (self.error if tolerance is None else tolerance.min(initial=1)) / 4
        return factors_for(lives, np.ones(len(tensors)), life, k, close)

    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        life = np.full(len(along), np.inf)
        depth = np.zeros(len(along))
        for measure in self.rules.measures:
            own, own_depth = self._along(measure, along, factor, tolerance)
            depth = np.where(own < life, own_depth, depth)
            life = np.minimum(life, own)
        return life, depth

    def _along(
        self, measure: PlaneMeasure, along: Sampler, factor: Floats, tolerance: Floats | None
    ) -> tuple[Floats, Floats]:
        """The surrogate finds the depth. Counting there corrects the surrogate, which may move the depth."""
        counts = _PathCounts(np.ones(len(along)), None, None)
        if not self.rules.direct:
            counts = self._counted_at(measure, along, factor, np.full(len(along), self.solver.depths[0]), None)
        life, depth = self._walk(measure, along, factor, counts)
        if tolerance is None:
            return life, depth
        rows = np.arange(len(along))
        for _ in range(3):
            if not len(rows):
                break
            some = along.take(rows)
            before = depth[rows]
            counts = self._counted_at(measure, some, factor[rows], before, tolerance[rows])
            life[rows], depth[rows] = self._walk(measure, some, factor[rows], counts)
            allowed = _MOVED * np.maximum(tolerance[rows] / 0.001, 1)
            rows = rows[np.abs(depth[rows] - before) > allowed * before]
        return life, depth

    def _counted_at(
        self, measure: PlaneMeasure, along: Sampler, factor: Floats, depth: Floats, tolerance: Floats | None
    ) -> _PathCounts:
        reach, share = _LINE if is_averaged(self.solver) and tolerance is not None else (np.ones(1), np.ones(1))
        tensors = along.at(depth[:, None] * reach)
        tolerances = None if tolerance is None else np.repeat(tolerance, len(reach))
        found = self._search(measure, tensors, np.repeat(factor, len(reach)), tolerances)
        exact, estimated = (values.reshape(-1, len(reach)) @ share for values in (found.value, found.estimated))
        correction = np.where(estimated > 0, exact / (estimated + 1e-300), 1)
        first = slice(None, None, len(reach))
        return _PathCounts(correction, self._weights(tensors[first], factor, found.plane[first]), tolerance)

    def _walk(
        self, measure: PlaneMeasure, along: Sampler, factor: Floats, counts: _PathCounts
    ) -> tuple[Floats, Floats]:
        life, depth = np.empty((2, len(along)))
        walk = self._walk_directly if self.rules.direct else self._walk_with_solvers
        for start in range(0, len(along), _PATHS_AT_ONCE):
            part = slice(start, start + _PATHS_AT_ONCE)
            life[part], depth[part] = walk(measure, along.take(part), factor[part], counts.take(part))
        return life, depth

    def _walk_directly(
        self, measure: PlaneMeasure, along: Sampler, factor: Floats, counts: _PathCounts
    ) -> tuple[Floats, Floats]:
        """Each path is read as a constant amplitude that does its damage in its own count of cycles."""
        solver = self.rules.one_cycle
        cycles = np.zeros(0) if counts.weights is None else self.rules.counts(counts.weights, counts.tolerance)

        def read(rows: Ints, tensors: Floats) -> Floats:
            nonlocal cycles
            found = self._search(measure, tensors, factor[rows], _part(counts.tolerance, rows), count=False)
            if not len(cycles):  # the first reading is of every path, and its planes serve until one is counted
                last = np.flatnonzero(np.diff(rows, append=-1))
                life = solver.tensile_life(found.value[last] / self._per_driving_stress)
                cycles = self._counts(self._weights(tensors[last], factor, found.plane[last]), life)
            return np.outer(counts.correction[rows] * found.value / cycles[rows] ** (1 / measure.k), (1, 0))

        life, depth = solver.path_life(*sample_paths(along, solver, read, lambda rows, rungs: solver.limits[rungs]))
        life = rescaled(life, self.solver.cycles_per_block / cycles)
        if len(rows := self._near_static_failure(life)):
            some = along.take(rows)
            counted = self._counted_at(measure, some, factor[rows], depth[rows], _part(counts.tolerance, rows))
            life[rows], depth[rows] = self._walk_with_solvers(measure, some, factor[rows], counted)
        return life, depth

    def _walk_with_solvers(
        self, measure: PlaneMeasure, along: Sampler, factor: Floats, counts: _PathCounts
    ) -> tuple[Floats, Floats]:
        """Each path is read with the solver of cycles like its own."""
        assert counts.weights is not None
        assigned = self.rules.assign(counts.weights, counts.tolerance)
        groups = list(self.rules.groups(assigned))
        group = np.unique(assigned, return_inverse=True)[1]
        limits = np.array([solver.limits for solver, _ in groups])

        def read(rows: Ints, tensors: Floats) -> Floats:
            found = self._search(measure, tensors, factor[rows], _part(counts.tolerance, rows), count=False)
            value = counts.correction[rows] * found.value
            for solver, places in self.rules.groups(assigned[rows]):
                value[places] = self.rules.tension(measure, solver, value[places])
            return np.outer(value, (1, 0))

        readings, count = sample_paths(along, self.solver, read, lambda rows, rungs: limits[group[rows], rungs])
        life, depth = np.empty((2, len(along)))
        for solver, rows in groups:
            own, depth[rows] = solver.path_life(readings[rows], count[rows])
            life[rows] = rescaled(own, self.solver.cycles_per_block / solver.cycles_per_block)
        return life, depth

    def profile(self, depths: Floats, tensors: Floats, critical: float | None = None) -> Profile:
        swing = np.concatenate(principal_extremes(self.rules.loads.values.T @ tensors[0].reshape(-1, 6)))
        peak = float(swing.max() if swing.max() >= -swing.min() * (1 - 1e-6) else swing.min())
        profiles = [self._profile(measure, depths, tensors, critical, peak) for measure in self.rules.measures]
        if len(profiles) == 1:
            return profiles[0]
        return min(profiles, key=lambda profile: profile.life()[0] / profile.solver.cycles_per_block)

    def _profile(
        self, measure: PlaneMeasure, depths: Floats, tensors: Floats, critical: float | None, peak: float
    ) -> Profile:
        rough = self._search(measure, tensors, None, np.full(len(depths), _IN_PROFILES), count=False).value

        def counted_at(depth: float) -> Profile:
            reach = np.array([0, 1, 2, 4] if is_averaged(self.solver) else [0, 1])
            rows = np.abs(depths - depth * reach[:, None]).argmin(axis=1)
            found = self._search(measure, tensors[rows], None, np.full(len(rows), _IN_PROFILES))
            ratio = np.where(rough[rows] > 0, found.value / (rough[rows] + 1e-300), 1)
            plane = found.plane[1:2]
            if not found.value[1]:  # nothing is damaged, so the plane of the largest ranges stands for the load
                plane = self._search(PlaneMeasure(MeanRule(NO_MEAN), measure.k), tensors[rows[1:2]], None).plane
            weights = plane_weights(tensors[rows[1:2]], plane)[0]
            solver = self.rules.solver_for(weights)
            tension = self.rules.tension(measure, solver, rough * np.interp(depths, depths[rows], ratio))
            return Profile(solver, depths, tension, np.zeros(len(depths)), plane[0], peak, weights)

        return counted_at(counted_at(self.solver.depths[0]).life()[1] if critical is None else critical)

    def history(self, tensors: Floats, component: Floats) -> tuple[Floats, Events]:
        return tensors.reshape(-1, 6) @ component @ self.rules.loads.values, self.rules.loads.events

    def shear_counter(self, tensors: Floats) -> ShearCounter:
        counter = self.rules.counter
        damage = counter.exact(NO_MEAN)
        solved = tensors.reshape(-1, 6)
        scratch = Scratch.of(damage)
        point = counter.basis.mixes(solved.T)
        return ShearCounter(self._instants.T @ solved, lambda m, n: shear_cycles(damage, scratch, m @ point, n @ point))
