"""The lives of paths under several loads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...mesh.sampling import Sampler
from ...theory.critical_plane.plane_rules import PlaneMeasure
from . import rescaled
from .path_sampling import is_averaged, sample_paths
from .plane_search import PlaneSearch, part_of

_PATHS_AT_ONCE = 131072
_LINE = np.array([0.45, 2.0, 3.55]), np.array([5, 8, 5]) / 18  # Gauss's rule over four times the depth
_MOVED = 0.03  # a change in the logarithm of a path's depth after which it is counted again, there


class _PathCounts(NamedTuple):
    """What counting at its critical depth has shown of each path."""

    correction: Floats  # on the surrogate's F
    weights: Floats | None  # (paths, channels) on its critical plane. None before any count
    tolerance: Floats | None  # to which F is sought

    def take(self, rows: Ints | slice) -> "_PathCounts":
        return _PathCounts(self.correction[rows], part_of(self.weights, rows), part_of(self.tolerance, rows))


@dataclass(frozen=True, eq=False)
class PathLives:
    search: PlaneSearch
    measure: PlaneMeasure

    def lives(self, along: Sampler, factor: Floats, tolerance: Floats | None) -> tuple[Floats, Floats]:
        """The surrogate finds the depth. Counting there corrects the surrogate, which may move the depth."""
        counts = _PathCounts(np.ones(len(along)), None, None)
        if not self.search.rules.direct:
            counts = self._counted_at(along, factor, np.full(len(along), self.search.solver.depths[0]), None)
        life, depth = self._walk(along, factor, counts)
        if tolerance is None:
            return life, depth
        rows = np.arange(len(along))
        for _ in range(3):
            if not len(rows):
                break
            some = along.take(rows)
            before = depth[rows]
            counts = self._counted_at(some, factor[rows], before, tolerance[rows])
            life[rows], depth[rows] = self._walk(some, factor[rows], counts)
            allowed = _MOVED * np.maximum(tolerance[rows] / 0.001, 1)
            rows = rows[np.abs(depth[rows] - before) > allowed * before]
        return life, depth

    def _counted_at(self, along: Sampler, factor: Floats, depth: Floats, tolerance: Floats | None) -> _PathCounts:
        reach, share = _LINE if is_averaged(self.search.solver) and tolerance is not None else (np.ones(1), np.ones(1))
        tensors = along.at(depth[:, None] * reach)
        tolerances = None if tolerance is None else np.repeat(tolerance, len(reach))
        found = self.search.planes(self.measure, tensors, np.repeat(factor, len(reach)), tolerances)
        exact, estimated = (values.reshape(-1, len(reach)) @ share for values in (found.value, found.estimated))
        correction = np.where(estimated > 0, exact / (estimated + 1e-300), 1)
        first = slice(None, None, len(reach))
        return _PathCounts(correction, self.search.weights(tensors[first], factor, found.plane[first]), tolerance)

    def _walk(self, along: Sampler, factor: Floats, counts: _PathCounts) -> tuple[Floats, Floats]:
        life, depth = np.empty((2, len(along)))
        walk = self._walk_directly if self.search.rules.direct else self._walk_with_solvers
        for start in range(0, len(along), _PATHS_AT_ONCE):
            part = slice(start, start + _PATHS_AT_ONCE)
            life[part], depth[part] = walk(along.take(part), factor[part], counts.take(part))
        return life, depth

    def _walk_directly(self, along: Sampler, factor: Floats, counts: _PathCounts) -> tuple[Floats, Floats]:
        """Each path is read as a constant amplitude that does its damage in its own count of cycles."""
        solver = self.search.rules.one_cycle
        cycles = np.zeros(0) if counts.weights is None else self.search.rules.counts(counts.weights, counts.tolerance)

        def read(rows: Ints, tensors: Floats) -> Floats:
            nonlocal cycles
            found = self.search.planes(
                self.measure, tensors, factor[rows], part_of(counts.tolerance, rows), count=False
            )
            if not len(cycles):  # the first reading is of every path, and its planes serve until one is counted
                last = np.flatnonzero(np.diff(rows, append=-1))
                life = solver.tensile_life(found.value[last] / self.search.per_driving_stress)
                cycles = self.search.rough_counts(self.search.weights(tensors[last], factor, found.plane[last]), life)
            return np.outer(counts.correction[rows] * found.value / cycles[rows] ** (1 / self.measure.k), (1, 0))

        life, depth = solver.path_life(*sample_paths(along, solver, read, lambda rows, depths: solver.limits[depths]))
        life = rescaled(life, self.search.solver.cycles_per_block / cycles)
        if len(rows := self.search.near_static_failure(life)):
            some = along.take(rows)
            counted = self._counted_at(some, factor[rows], depth[rows], part_of(counts.tolerance, rows))
            life[rows], depth[rows] = self._walk_with_solvers(some, factor[rows], counted)
        return life, depth

    def _walk_with_solvers(self, along: Sampler, factor: Floats, counts: _PathCounts) -> tuple[Floats, Floats]:
        """Each path is read with the solver of cycles like its own."""
        assert counts.weights is not None
        assigned = self.search.rules.assign(counts.weights, counts.tolerance)
        groups = list(self.search.rules.groups(assigned))
        group = np.unique(assigned, return_inverse=True)[1]
        limits = np.array([solver.limits for solver, _ in groups])

        def read(rows: Ints, tensors: Floats) -> Floats:
            found = self.search.planes(
                self.measure, tensors, factor[rows], part_of(counts.tolerance, rows), count=False
            )
            value = counts.correction[rows] * found.value
            for solver, places in self.search.rules.groups(assigned[rows]):
                value[places] = self.search.rules.tension(self.measure, solver, value[places])
            return np.outer(value, (1, 0))

        readings, count = sample_paths(
            along, self.search.solver, read, lambda rows, depths: limits[group[rows], depths]
        )
        life, depth = np.empty((2, len(along)))
        for solver, rows in groups:
            own, depth[rows] = solver.path_life(readings[rows], count[rows])
            life[rows] = rescaled(own, self.search.solver.cycles_per_block / solver.cycles_per_block)
        return life, depth
