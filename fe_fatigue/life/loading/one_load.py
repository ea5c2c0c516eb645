"""One load that scales one solved stress. Only the largest and the smallest principal stress matter."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import contiguous, elementwise, in_chunks
from ...mesh.sampling import PATHS_PER_CHUNK, Sampler
from ...mesh.tensor import as_matrices, invariants, principal_extremes
from ...settings import LIFE_CAP
from ...theory.damage.block_damage import grouped
from ...theory.damage.criterion import Amplitudes, Criterion, criterion_for, torsion_ratio
from ...theory.damage.findley import ShearCounter, ShearCycles
from ...theory.damage.monotone import factors_for
from ...theory.damage.solver import Solver, make_solver
from ...theory.load.loads import Events
from ...theory.material.constants import MaterialConstants
from . import Loading, Points, Profile
from .path_kernel import SamplingPlan, read_principal_stresses
from .path_sampling import is_averaged, sample_paths, sampled_depths

_POINTS_PER_CHUNK = 65536


@dataclass(frozen=True, eq=False)
class OneLoad(Loading):
    fields: Floats
    solver: Solver
    criterion: Criterion
    scale: float  # from the solved stress to MPa per unit load

    def with_fields(self, fields: Floats) -> Self:
        return replace(self, fields=contiguous(fields))

    def judged_by(self, criterion: Criterion) -> Self:
        return replace(self, criterion=criterion)

    def with_material(self, material: MaterialConstants) -> Self:
        solver = make_solver(material, self.solver.whole_spectrum, self.solver.rules)
        return replace(self, solver=solver, criterion=criterion_for(material, getattr(solver.rules, "criterion", None)))

    def _principal(self, tensors: Floats) -> tuple[Floats, Floats]:
        """Tension and compression per unit load."""
        largest, smallest = principal_extremes(tensors)[:: 1 if self.scale > 0 else -1]
        return np.maximum(self.scale * largest, 0), np.maximum(-self.scale * smallest, 0)

    def _judged(self, tensors: Floats, principal: tuple[Floats, Floats] | None = None) -> tuple[Floats, Floats]:
        """The same, with the criterion's factor."""
        tension, compression = principal or self._principal(tensors)
        if self.criterion.factor is None:
            return tension, compression
        factor = self.raised_by(self.criterion, tensors)
        return factor * tension, factor * compression

    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        if criterion.factor is None:
            return np.ones(len(tensors))
        factor = criterion.factor
        ratio = torsion_ratio(self.solver.material)
        return elementwise(lambda some: factor(Amplitudes(*invariants(some)), ratio), tensors)

    def _severity(self, tension: Floats, compression: Floats) -> Floats:
        weights = self.solver.weights
        return np.maximum(weights[0] * tension, weights[1] * compression)

    def severity(self, tensors: Floats) -> Floats:
        return self._severity(*self._judged(tensors))

    @property
    def _peak_load(self) -> float:
        return max(self.solver.load_range[::-1], key=abs)

    def at_peak(self, tensors: Floats) -> Floats:
        """Under a load that goes both ways, the stress keeps the sign that it was solved with."""
        low, high = self.solver.load_range
        return tensors * (abs(self.scale * self._peak_load) if low < 0 < high else self.scale * self._peak_load)

    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        severity, life, peak = np.empty((3, len(tensors)))

        def work(a: int, b: int) -> None:
            principal = self._principal(tensors[a:b])
            judged = self._judged(tensors[a:b], principal)
            severity[a:b] = self._severity(*judged)
            life[a:b] = self.solver.plain_life(*judged)
            peak[a:b] = np.maximum(*principal) * abs(self._peak_load)

        in_chunks(work, len(tensors), _POINTS_PER_CHUNK)
        return Points(severity, life, peak)

    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        solver = self.solver
        signs = np.eye(2)
        allowed = factors_for(
            lambda i, x: solver.plain_life(*(signs[i] * x[:, None]).T), np.ones(2), life, solver.material.k
        )
        usage = np.maximum(
            *(s * (a < 0.99 * LIFE_CAP) / a for s, a in zip(self._judged(tensors), allowed, strict=True))
        )
        return 1 / np.maximum(usage, 1 / LIFE_CAP)

    @cached_property
    def _sampling_plan(self) -> SamplingPlan:
        solver, averaged = self.solver, is_averaged(self.solver)
        fine, readings = sampled_depths(solver)
        blend = solver.weights if averaged and solver.linear else (0.0, 0.0)
        limits = np.ascontiguousarray(solver.limits, float)
        return SamplingPlan(fine, readings.astype(np.int64), limits, averaged, blend, 1 if averaged else solver.stride)

    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        life, depth = np.empty((2, len(along)))
        by_cell = np.argsort(along.paths.cell)
        plan = self._sampling_plan

        def work(a: int, b: int) -> None:
            some = by_cell[a:b]
            if self.criterion.factor is None:
                readings = read_principal_stresses(along.take(some), self.scale * factor[some], plan)
            else:
                readings = self._sample_paths(along.take(some), factor[some], plan)
            life[some], depth[some] = self.solver.path_life(*readings)

        in_chunks(work, len(along), PATHS_PER_CHUNK)
        return life, depth

    def _sample_paths(self, along: Sampler, factor: Floats, plan: SamplingPlan) -> tuple[Floats, Ints]:
        def measure(rows: Ints, tensors: Floats) -> Floats:
            stresses = self._judged(tensors)
            if min(plan.blend) > 0:
                return np.outer(factor[rows] * self._severity(*stresses), np.reciprocal(plan.blend))
            return factor[rows, None] * np.column_stack(stresses)

        return sample_paths(along, self.solver, measure, lambda rows, places: plan.limits[places])

    def profile(self, depths: Floats, tensors: Floats, critical: float | None = None) -> Profile:
        swing = np.outer(self.solver.load_range[::-1], self.scale * np.array(principal_extremes(tensors[:1])))
        profile = Profile(self.solver, depths, *self._judged(tensors), np.zeros(3), float(max(swing.flat, key=abs)))
        critical = profile.life()[1] if critical is None else critical
        axes = np.linalg.eigh(as_matrices(self.scale * tensors[np.abs(depths - critical).argmin()]))[1]
        return replace(profile, plane=axes[:, 0 if profile.sign(critical) else 2])

    def history(self, tensors: Floats, component: Floats) -> tuple[Floats, Events] | None:
        if (order := self.solver.spectrum.order) is None:
            return None
        load = order.reversals if order.samples is None else order.samples
        return self.scale * (component @ tensors) * load, Events.one(len(load), closed=order.repeat)

    def shear_counter(self, tensors: Floats) -> ShearCounter:
        spectrum = self.solver.spectrum
        stress = self.scale * tensors
        amplitude, mean, times = grouped(spectrum.amplitude, spectrum.mean, spectrum.count, self.solver.material.k)

        def count(shear: Floats, normal: Floats) -> ShearCycles:
            across = normal @ stress
            return ShearCycles(abs(shear @ stress) * amplitude, across * mean + abs(across) * amplitude, times)

        return ShearCounter(np.outer(self.solver.load_range, stress), count)
