"""Several loads, each on its own solved stress. Every point has its own critical plane and history."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import contiguous
from ...mesh.sampling import Sampler
from ...mesh.tensor import invariants, principal_extremes
from ...settings import LIFE_CAP
from ...theory.critical_plane.counter import CriticalPlanes, Factor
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
from . import Loading, Points, Profile
from .path_sampling import is_averaged, sample_paths
from .peaks import extreme_instants, worst_tensors

_PATHS_AT_ONCE = 131072
_LINE = np.array([0.45, 2.0, 3.55]), np.array([5, 8, 5]) / 18  # Gauss's rule over four times the depth
_MOVED = 0.03  # a change in the logarithm of a path's depth after which it is counted again, there
_FOR_ANCHOR = 0.003  # a tolerance on stress
_IN_PROFILES = 0.001  # a tolerance on stress


class _Local(NamedTuple):
    """What counting at its critical depth has taught of each path."""

    correction: Floats  # on the surrogate's F
    solver: Ints  # its place in the pool
    tolerance: Floats | None  # to which that F is sought

    def take(self, rows: Ints | slice) -> "_Local":
        return _Local(
            self.correction[rows], self.solver[rows], None if self.tolerance is None else self.tolerance[rows]
        )


@dataclass(frozen=True, eq=False)
class SeveralLoads(Loading):
    fields: Floats
    rules: PlaneRules  # it holds the loads, in MPa per unit of solved stress
    criterion: Criterion
    needs_anchor = True

    @property
    def material(self) -> Material:
        return self.rules.material

    @property
    def anchor(self) -> Floats | None:
        return self.rules.anchor

    @property
    def solver(self) -> Solver:  # type: ignore[override]
        return self.rules.reference

    @property
    def error(self) -> float:
        return self.rules.error(sheared=self.criterion.factor is not None)

    def with_fields(self, fields: Floats) -> Self:
        loads = self.rules.loads
        solved = fields.reshape(len(fields), -1, 6)
        twins = tuple(pair for pair in loads.twins if np.allclose(solved[:, pair[0]], solved[:, pair[1]], 1e-9, 0))
        rules = self.rules if twins == loads.twins else replace(self.rules, loads=replace(loads, twins=twins))
        return replace(self, fields=contiguous(fields), rules=rules)

    def judged_by(self, criterion: Criterion) -> Self:
        return replace(self, criterion=criterion)

    def with_material(self, material: Material) -> Self:
        criterion = criterion_for(material, getattr(self.rules.rules, "criterion", None))
        return replace(self, rules=replace(self.rules, material=material), criterion=criterion)

    def solver_for(self, weights: Floats | None) -> Solver:
        return self.solver if weights is None else self.rules.solver_for(weights)

    def anchored(self, nodes: Ints) -> Self:
        return self.anchored_at(self.fields[nodes] if len(nodes) else self.fields)

    def anchored_at(self, tensors: Floats) -> Self:
        rough = self.severity(tensors)
        near = np.flatnonzero(rough >= rough.max() / (1 + 2 * self.rules.surrogate_error))
        tensors = tensors[near[np.argsort(-rough[near], kind="stable")]]
        tolerance = np.full(len(tensors), _FOR_ANCHOR)
        judged = [self._search(plane_measure, tensors, None, tolerance) for plane_measure in self.rules.ranking]
        value, plane, _ = max(judged, key=lambda found: found.value.max())
        if not value.any():  # nothing is ever in tension
            value, plane, _ = self.rules.counter.search(self.rules.counter.sites(tensors), 0.0, None)
        worst = [int(value.argmax())]
        return replace(self, rules=self.rules.anchored(plane_weights(tensors[worst], plane[worst])[0]))

    def _raising(self, criterion: Criterion) -> Factor | None:
        factor = criterion.factor
        ratio = torsion_ratio(self.rules.material)
        return factor and (lambda amplitudes: factor(amplitudes, ratio))

    def _search(
        self,
        plane_measure: PlaneMeasure,
        tensors: Floats,
        factor: Floats | None,
        tolerance: Floats | None = None,
        *,
        count: bool = True,
    ) -> CriticalPlanes:
        counter = self.rules.counter
        raising = self._raising(self.criterion)
        return counter.search(counter.sites(tensors, factor), plane_measure.gamma, raising, tolerance, count=count)

    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        raising = self._raising(criterion)
        counter = self.rules.counter
        return np.ones(len(tensors)) if raising is None else counter.raised(counter.sites(tensors), raising)

    def severity(self, tensors: Floats) -> Floats:
        values = [self._search(plane_measure, tensors, None).value for plane_measure in self.rules.ranking]
        return np.maximum.reduce(values) / self.rules.spread

    @cached_property
    def _instants(self) -> Floats:
        return extreme_instants(self.rules.loads)

    def at_peak(self, tensors: Floats) -> Floats:
        return worst_tensors(tensors, self._instants)

    def _plain(self, tensors: Floats, factor: Floats | None, tolerance: Floats | None) -> tuple[Floats, Floats]:
        """The severity and the life."""
        severity = np.zeros(len(tensors))
        life = np.full(len(tensors), LIFE_CAP)
        for plane_measure in self.rules.plane_measures:
            value, plane, _ = self._search(plane_measure, tensors, factor, tolerance)
            if plane_measure in self.rules.ranking:
                np.maximum(severity, value / self.rules.spread, out=severity)
            for solver, unit, rows in self.rules.groups(
                plane_measure, self.rules.assign(tensors, factor, plane, tolerance)
            ):
                life[rows] = np.minimum(life[rows], solver.tensile_life(value[rows] / unit))
        return severity, life

    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        return Points(*self._plain(tensors, None, tolerance), invariants(self.at_peak(tensors))[0])

    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        def lives(rows: Ints, factor: Floats) -> Floats:
            return self._plain(tensors[rows], factor, None if tolerance is None else tolerance[rows])[1]

        k = self.rules.material.k
        close = k * (self.error if tolerance is None else tolerance.min(initial=1)) / 4
        return factors_for(lives, np.ones(len(tensors)), life, k, close)

    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        life = np.full(len(along), np.inf)
        depth = np.zeros(len(along))
        for plane_measure in self.rules.plane_measures:
            own, own_depth = self._along(plane_measure, along, factor, tolerance)
            life, depth = np.minimum(life, own), np.where(own < life, own_depth, depth)
        return life, depth

    def _along(
        self, plane_measure: PlaneMeasure, along: Sampler, factor: Floats, tolerance: Floats | None
    ) -> tuple[Floats, Floats]:
        """The surrogate finds the depth. Counting there corrects the surrogate, which may move the depth."""
        depth = np.full(len(along), self.solver.depths[0])
        life, depth = self._walk(plane_measure, along, factor, self._local(plane_measure, along, factor, depth, None))
        rows = np.arange(len(along) * (tolerance is not None))
        for _ in range(3):
            if tolerance is None or not len(rows):
                break
            some = along.take(rows)
            before = depth[rows]
            local = self._local(plane_measure, some, factor[rows], before, tolerance[rows])
            life[rows], depth[rows] = self._walk(plane_measure, some, factor[rows], local)
            allowed = _MOVED * np.maximum(tolerance[rows] / 0.001, 1)
            rows = rows[np.abs(depth[rows] - before) > allowed * before]
        return life, depth

    def _local(
        self, plane_measure: PlaneMeasure, along: Sampler, factor: Floats, depth: Floats, tolerance: Floats | None
    ) -> _Local:
        if tolerance is None and self.rules.linear:
            return _Local(np.ones(len(along)), np.zeros(len(along), int), None)
        reach, share = _LINE if is_averaged(self.solver) and tolerance is not None else (np.ones(1), np.ones(1))
        tensors = along.at(depth[:, None] * reach)
        each = np.repeat(factor, len(reach))
        found = self._search(
            plane_measure, tensors, each, None if tolerance is None else np.repeat(tolerance, len(reach))
        )
        exact, estimated = (values.reshape(-1, len(reach)) @ share for values in (found.value, found.estimated))
        correction = np.where(estimated > 0, exact / (estimated + 1e-300), 1)
        first = slice(None, None, len(reach))
        return _Local(correction, self.rules.assign(tensors[first], factor, found.plane[first], tolerance), tolerance)

    def _walk(
        self, plane_measure: PlaneMeasure, along: Sampler, factor: Floats, local: _Local
    ) -> tuple[Floats, Floats]:
        life, depth = np.empty((2, len(along)))
        for start in range(0, len(along), _PATHS_AT_ONCE):
            part = slice(start, start + _PATHS_AT_ONCE)
            some = local.take(part)
            life[part], depth[part] = self._walk_some(plane_measure, along.take(part), factor[part], some)
        return life, depth

    def _walk_some(
        self, plane_measure: PlaneMeasure, along: Sampler, factor: Floats, local: _Local
    ) -> tuple[Floats, Floats]:
        groups = list(self.rules.groups(plane_measure, local.solver))
        scale = local.correction.copy()
        group = np.empty(len(along), int)
        for place, (_, unit, rows) in enumerate(groups):
            scale[rows] = scale[rows] / unit
            group[rows] = place
        limits = np.array([solver.limits for solver, _, _ in groups])

        def measure(rows: Ints, tensors: Floats) -> Floats:
            found = self._search(plane_measure, tensors, factor[rows], local.take(rows).tolerance, count=False)
            return np.outer(scale[rows] * found.value, (1, 0))

        readings, count = sample_paths(along, self.solver, measure, lambda rows, rungs: limits[group[rows], rungs])
        life, depth = np.empty((2, len(along)))
        for solver, _, rows in groups:
            life[rows], depth[rows] = solver.path_life(readings[rows], count[rows])
        return life, depth

    def profile(self, depths: Floats, tensors: Floats, critical: float | None = None) -> Profile:
        swing = np.concatenate(principal_extremes(self.rules.loads.values.T @ tensors[0].reshape(-1, 6)))
        peak = float(swing.max() if swing.max() >= -swing.min() * (1 - 1e-6) else swing.min())
        profiles = [
            self._profile(plane_measure, depths, tensors, critical, peak) for plane_measure in self.rules.plane_measures
        ]
        return min(profiles, key=lambda profile: profile.life()[0]) if len(profiles) > 1 else profiles[0]

    def _profile(
        self, plane_measure: PlaneMeasure, depths: Floats, tensors: Floats, critical: float | None, peak: float
    ) -> Profile:
        rough = self._search(plane_measure, tensors, None, np.full(len(depths), _IN_PROFILES), count=False).value

        def counted_at(depth: float) -> Profile:
            reach = np.array([0, 1, 2, 4] if is_averaged(self.solver) else [0, 1])
            rows = np.abs(depths - depth * reach[:, None]).argmin(axis=1)
            value, plane, _ = self._search(plane_measure, tensors[rows], None, np.full(len(rows), _IN_PROFILES))
            correction = np.interp(depths, depths[rows], np.where(rough[rows] > 0, value / (rough[rows] + 1e-300), 1))
            weights = plane_weights(tensors[rows[1:2]], plane[1:2])[0]
            solver = self.rules.solver_for(weights)
            tension = rough * correction / self.rules.unit(plane_measure, solver)
            return Profile(solver, depths, tension, np.zeros(len(depths)), plane[1], peak, weights)

        return counted_at(counted_at(self.solver.depths[0]).life()[1] if critical is None else critical)

    def history(self, tensors: Floats, component: Floats) -> tuple[Floats, Events]:
        return tensors.reshape(-1, 6) @ component @ self.rules.loads.values, self.rules.loads.events

    def shear_counter(self, tensors: Floats) -> ShearCounter:
        damage = self.rules.counter.exact(NO_MEAN)
        solved = tensors.reshape(-1, 6)
        scratch = Scratch.of(damage)
        point = solved.T @ self.rules.loads.basis.mix
        return ShearCounter(self._instants.T @ solved, lambda m, n: shear_cycles(damage, scratch, m @ point, n @ point))
