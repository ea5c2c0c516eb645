"""Several loads, each on its own solved stress. Every point has its own critical plane, history and count of cycles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiled import contiguous
from ...mesh.sampling import Sampler
from ...mesh.tensor import invariants, principal_extremes
from ...settings import LIFE_CAP
from ...theory.critical_plane.counter import CriticalPlanes, MeanRule
from ...theory.critical_plane.histories import plane_weights
from ...theory.critical_plane.miner_sum import NO_MEAN
from ...theory.critical_plane.plane_damage import Scratch
from ...theory.critical_plane.plane_rules import PlaneMeasure, PlaneRules
from ...theory.critical_plane.shear_cycles import shear_cycles
from ...theory.damage.criterion import Criterion, criterion_for
from ...theory.damage.findley import ShearCounter
from ...theory.damage.monotone import factors_for
from ...theory.damage.solver import Solver
from ...theory.load.loads import Events
from ...theory.material.constants import MaterialConstants
from . import Loading, Points, Profile, rescaled
from .path_sampling import is_averaged
from .peaks import extreme_instants, worst_tensors
from .plane_search import PlaneSearch, part_of
from .several_paths import PathLives

_IN_PROFILES = 0.001  # a tolerance on stress


@dataclass(frozen=True, eq=False)
class SeveralLoads(Loading):
    fields: Floats
    rules: PlaneRules  # it holds the loads, in MPa per unit of solved stress
    criterion: Criterion
    weights: Floats | None = None  # of the channels, on the plane whose cycles are those of `solver`

    @cached_property
    def solver(self) -> Solver:  # type: ignore[override]
        return self.rules.reference if self.weights is None else self.rules.solver_for(self.weights)

    @cached_property
    def _search(self) -> PlaneSearch:
        return PlaneSearch(self.rules, self.criterion, self.solver)

    @property
    def error(self) -> float:
        return self.rules.error(sheared=self.criterion.factor is not None)

    @property
    def steady(self) -> Bools:
        loads = self.rules.loads
        return loads.steady | (np.ptp(loads.values, axis=1) == 0)

    def with_fields(self, fields: Floats) -> Self:
        rules = self.rules
        solved = fields.reshape(len(fields), -1, 6)
        twins = tuple(
            pair for pair in rules.loads.twins if np.allclose(solved[:, pair[0]], solved[:, pair[1]], 1e-9, 0)
        )
        if twins != rules.loads.twins:
            rules = replace(rules, loads=replace(rules.loads, twins=twins), counters={})
        return replace(self, fields=contiguous(fields), rules=rules)

    def with_material(self, material: MaterialConstants) -> Self:
        criterion = criterion_for(material, getattr(self.rules.rules, "criterion", None))
        return replace(self, rules=replace(self.rules, material=material), criterion=criterion)

    def judged_by(self, criterion: Criterion) -> Self:
        return replace(self, criterion=criterion)

    def counted_as(self, weights: Floats | None) -> Self:
        return replace(self, weights=weights)

    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        raising = self._search.raising(criterion)
        counter = self.rules.counter
        return np.ones(len(tensors)) if raising is None else counter.raised(counter.basis.points(tensors), raising)

    def severity(self, tensors: Floats) -> Floats:
        values = [self._search.planes(measure, tensors, None).value for measure in self.rules.for_severity]
        return np.maximum.reduce(values) / self._search.per_driving_stress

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
        planes = [self._search.planes(measure, tensors, factor, tolerance) for measure in rules.measures]
        if not rules.direct:
            return planes[0], self._by_solvers(planes, tensors, factor, tolerance)
        life = rules.one_cycle.tensile_life(planes[0].value / self._search.per_driving_stress)
        if len(rows := self._search.near_static_failure(life)):
            some = CriticalPlanes._make(values[rows] for values in planes[0])
            life[rows] = self._by_solvers([some], tensors[rows], part_of(factor, rows), part_of(tolerance, rows))
        return planes[0], life

    def _by_solvers(
        self, planes: list[CriticalPlanes], tensors: Floats, factor: Floats | None, tolerance: Floats | None
    ) -> Floats:
        """The life of plain material, from the planes by each measure."""
        rules = self.rules
        life = np.full(len(tensors), LIFE_CAP)
        for measure, found in zip(rules.measures, planes, strict=True):
            for solver, rows in rules.groups(
                rules.assign(self._search.weights(tensors, factor, found.plane), tolerance)
            ):
                own = solver.tensile_life(rules.tension(measure, solver, found.value[rows]))
                life[rows] = np.minimum(
                    life[rows], rescaled(own, self.solver.cycles_per_block / solver.cycles_per_block)
                )
        return life

    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        planes, life = self._plain(tensors, None, tolerance)
        severity = (
            self.severity(tensors)
            if self.rules.measures[0].rule.haigh
            else planes.value / self._search.per_driving_stress
        )
        if tolerance is not None:
            return Points(severity, life, np.full(len(life), np.nan))
        count = self._search.rough_counts(plane_weights(tensors, planes.plane), life)
        return Points(severity, life, invariants(self.at_peak(tensors))[0], count, planes.bounded)

    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        def lives(rows: Ints, factor: Floats) -> Floats:
            return self._plain(tensors[rows], factor, part_of(tolerance, rows))[1]

        k = self.rules.material.k
        close = k * (self.error if tolerance is None else tolerance.min(initial=1)) / 4
        return factors_for(lives, np.ones(len(tensors)), life, k, close)

    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        life = np.full(len(along), np.inf)
        depth = np.zeros(len(along))
        for measure in self.rules.measures:
            own, own_depth = PathLives(self._search, measure).lives(along, factor, tolerance)
            depth = np.where(own < life, own_depth, depth)
            life = np.minimum(life, own)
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
        rough = self._search.planes(measure, tensors, None, np.full(len(depths), _IN_PROFILES), count=False).value

        def counted_at(depth: float) -> Profile:
            reach = np.array([0, 1, 2, 4] if is_averaged(self.solver) else [0, 1])
            rows = np.abs(depths - depth * reach[:, None]).argmin(axis=1)
            found = self._search.planes(measure, tensors[rows], None, np.full(len(rows), _IN_PROFILES))
            ratio = np.where(rough[rows] > 0, found.value / (rough[rows] + 1e-300), 1)
            plane = found.plane[1:2]
            if not found.value[1]:  # nothing is damaged, so the plane of the largest ranges stands for the load
                plane = self._search.planes(PlaneMeasure(MeanRule(NO_MEAN), measure.k), tensors[rows[1:2]], None).plane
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
