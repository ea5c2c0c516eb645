"""Random events as a `Loading`. Every point has its own critical plane, and its own count of cycles in a block."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..diagnostics import Diagnostic
from ..errors import InputError
from ..life.loading import Loading, Points, Profile
from ..life.loading.path_sampling import is_averaged, sample_paths
from ..mesh.sampling import Sampler
from ..mesh.tensor import invariants, principal_extremes
from ..settings import LIFE_CAP, Settings
from ..spelling import OPTION
from ..theory.damage.criterion import Criterion, criterion_for, torsion_ratio
from ..theory.damage.findley import ShearCounter
from ..theory.damage.mean_stress import mean_stress_rule
from ..theory.damage.monotone import factors_for
from ..theory.damage.solver import Solver, make_solver
from ..theory.load.spectrum import Spectrum
from ..theory.material.constants import MaterialConstants
from ..theory.material.sn_curve import SNCurve
from .events import CountedEvent, Event
from .plane_damage import Factor, PlaneStress, SpectralDamage, SpectralPlanes
from .spectral import rayleigh_cycles

_PATHS_AT_ONCE = 16384
_LOG_CAP = np.log(LIFE_CAP)
_LEAST_RMS = 1e-6  # MPa; it gives a place with no stress a spectrum all the same


class Assessed(NamedTuple):
    """Some points on their critical planes."""

    planes: SpectralPlanes
    log_damage: Floats  # in a block
    log_straight: Floats  # the same, were there no knee
    cycles: Floats  # in a block


@dataclass(frozen=True, eq=False)
class RandomLoading(Loading):
    """Lives are in blocks times the cycles per block of `solver`, so that places compare as their times to failure."""

    fields: Floats
    events: tuple[Event, ...]
    own_material: MaterialConstants
    settings: Settings
    criterion: Criterion
    mpa: float  # the unit of `fields`. The events allow for it already
    messages: tuple[Diagnostic, ...] = ()  # about the events on this model
    reference: Floats | None = None  # the stress whose cycles `solver` has, as `_solver_for` takes it

    def check(self) -> None:
        """Refuse a method that these events cannot serve."""
        if not self._one_cycle.one_depth and (len(self.events) > 1 or self.damage.has_mean):
            raise InputError(
                f"{OPTION.method} {self.settings.method} works with one PSD and no mean stress. Use {OPTION.method} "
                "shift."
            )

    @property
    def material(self) -> MaterialConstants:
        return self.own_material

    @property
    def steady(self) -> Bools:
        varies = np.zeros(self.fields.shape[1] // 6, bool)
        for event in self.events:
            varies[event.factors != 0 if isinstance(event, CountedEvent) else event.fields] = True
        return ~varies

    @cached_property
    def solver(self) -> Solver:  # type: ignore[override]
        return self._solver_for(self.reference)

    @cached_property
    def damage(self) -> SpectralDamage:
        curve = SNCurve.of(self.material, self.settings)
        return SpectralDamage(self.events, curve, mean_stress_rule(self.material, self.settings))

    def with_fields(self, fields: Floats) -> Self:
        return self._keeping(replace(self, fields=fields), "damage", "solver", "_one_cycle")

    def judged_by(self, criterion: Criterion) -> Self:
        return self._keeping(replace(self, criterion=criterion), "damage", "solver", "_one_cycle")

    def with_material(self, material: MaterialConstants) -> Self:
        other = replace(self, own_material=material, criterion=criterion_for(material, self.settings.criterion))
        other.check()
        return other

    def counted_as(self, weights: Floats | None) -> Self:
        return self._keeping(replace(self, reference=weights), "damage", "_one_cycle", "_one_rms")

    def _keeping(self, other: Self, *names: str) -> Self:
        """`other`, with these cached values, which took time to find."""
        vars(other).update({name: value for name, value in vars(self).items() if name in names})
        return other

    # At points.

    def _factor_of(self, criterion: Criterion) -> Factor | None:
        factor = criterion.factor
        ratio = torsion_ratio(self.material)
        return None if factor is None else lambda amplitudes: factor(amplitudes, ratio)

    def _assessed(self, planes: SpectralPlanes) -> Assessed:
        log_damage = self.damage.log_damage(planes.stress)
        straight = log_damage if self.damage.curve.straight else self.damage.log_damage(planes.stress, knee=False)
        return Assessed(planes, log_damage, straight, np.maximum(planes.stress.peaks.sum(axis=1), 1 / LIFE_CAP))

    def _are_nodes(self, tensors: Floats) -> bool:
        return tensors.shape == self.fields.shape and tensors.ctypes.data == self.fields.ctypes.data

    @cached_property
    def _at_nodes(self) -> Assessed:
        """One search serves all that the map asks of its nodes, which includes the ductile criterion's factor."""
        ductile = self._factor_of(criterion_for(self.material, "ductile"))
        own = self._factor_of(self.criterion)
        return self._assessed(self.damage.critical_planes(self.fields, None, own or ductile, applied=own is not None))

    def assess(self, tensors: Floats, factor: Floats | None = None) -> Assessed:
        """The points whose solved stresses are `tensors`, with a `factor` on the loads that vary."""
        if factor is None and self._are_nodes(tensors):
            return self._at_nodes
        return self._assessed(self.damage.critical_planes(tensors, factor, self._factor_of(self.criterion)))

    def _life(self, log_damage: Floats, cycles: Floats | float) -> Floats:
        log_life = np.clip(np.log(self.settings.damage * cycles) - log_damage, -_LOG_CAP, _LOG_CAP + 1)
        return np.minimum(np.exp(log_life), LIFE_CAP)

    def _driving_stress(self, log_straight: Floats, cycles: Floats | float) -> Floats:
        curve = self.damage.curve
        return curve.knee_amplitude * np.exp((log_straight + np.log(curve.knee_cycles / cycles)) / curve.k)

    def severity(self, tensors: Floats) -> Floats:
        return self._driving_stress(self.assess(tensors).log_straight, self.solver.cycles_per_block)

    def at_peak(self, tensors: Floats) -> Floats:
        if self._are_nodes(tensors):
            return self._at_nodes.planes.peak
        return self.damage.critical_planes(tensors).peak

    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        if (factor := self._factor_of(criterion)) is None:
            return np.ones(len(tensors))
        if criterion.name == "ductile" and self._are_nodes(tensors):
            return self._at_nodes.planes.raised.copy()
        return self.damage.critical_planes(tensors, None, factor, applied=False).raised

    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        found = self.assess(tensors)
        cycles = self.solver.cycles_per_block
        severity = self._driving_stress(found.log_straight, cycles)
        return Points(severity, self._life(found.log_damage, cycles), invariants(found.planes.peak)[0], found.cycles)

    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        cycles = self.solver.cycles_per_block
        excess = np.log(self.settings.damage * cycles / life) - self.assess(tensors).log_straight
        guess = np.exp(np.clip(excess / self.material.k, -_LOG_CAP, _LOG_CAP))
        if self.damage.scales:
            return guess

        def lives(rows: Ints, factor: Floats) -> Floats:
            return self._life(self.assess(tensors[rows], factor).log_damage, cycles)

        return factors_for(lives, guess, life, self.material.k, close=1e-3)

    # Along paths.

    @cached_property
    def _plain_rules(self) -> Settings:
        """For a stress in which the mean has been allowed for."""
        return replace(self.settings, mean_stress="none", gamma=None)

    @cached_property
    def _one_cycle(self) -> Solver:
        """It finds the depth at which a constant amplitude has the life that belongs to that depth."""
        return make_solver(self.material, Spectrum.constant(1), replace(self._plain_rules, below_knee="extend"))

    @cached_property
    def _one_rms(self) -> Solver:
        """Rayleigh's amplitudes for an rms of 1, as one cycle."""
        amplitude, share = rayleigh_cycles(self.material.k)
        return make_solver(self.material, Spectrum.from_cycles(amplitude, 0, share), self._plain_rules, block=1.0)

    def _equal_amplitude(self, log_damage: Floats, cycles: Floats) -> Floats:
        """(points, 2) the tension and compression with which `_one_cycle` does this damage in as many cycles."""
        lives = np.exp(np.clip(np.log(cycles) - log_damage, -2 * _LOG_CAP, 2 * _LOG_CAP))
        return np.outer(self._one_cycle.sn_curve.strength(lives), (1, 0))

    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        is_point = self._one_cycle.one_depth and not is_averaged(self._one_cycle)
        walk = self._by_point if is_point else self._by_line_or_cycle
        log_damage, depth = np.empty((2, len(along)))
        by_cell = np.argsort(along.paths.cell)
        for start in range(0, len(along), _PATHS_AT_ONCE):
            rows = by_cell[start : start + _PATHS_AT_ONCE]
            log_damage[rows], depth[rows] = walk(along.take(rows), factor[rows])
        return self._life(log_damage, self.solver.cycles_per_block), depth

    def _by_point(self, along: Sampler, factor: Floats) -> tuple[Floats, Floats]:
        """The log damage and the depth. The life in a place's own cycles sets its depth."""
        solver = self._one_cycle
        first = self.assess(along.at(solver.depths[:1]), factor)
        log_damage = first.log_damage
        depth = np.full(len(along), solver.depths[0])
        deeper = np.flatnonzero(self._life(log_damage, first.cycles) < solver.lives[0])

        def measure(rows: Ints, tensors: Floats) -> Floats:
            found = self.assess(tensors, factor[deeper[rows]])
            return self._equal_amplitude(found.log_damage, found.cycles)

        if len(deeper) and len(solver.depths) > 1:
            some = along.take(deeper)
            depth[deeper] = solver.path_life(*sample_paths(some, solver, measure, lambda _, at: solver.limits[at]))[1]
            log_damage[deeper] = self.assess(some.at(depth[deeper, None]), factor[deeper]).log_damage
        return log_damage, depth

    def _by_line_or_cycle(self, along: Sampler, factor: Floats) -> tuple[Floats, Floats]:
        """These read many depths for one life, so each path keeps the counts that it has near the surface."""
        solver = self._one_cycle if self._one_cycle.one_depth else self._one_rms
        first = self.assess(along.at(solver.depths[:1]), factor)
        cycles = (
            first.cycles if solver.one_depth else np.maximum(first.planes.stress.damaging_cycles[:, 0], 1 / LIFE_CAP)
        )
        unit = 1.0 if solver.one_depth else float(solver.driving_stress(1.0, 0.0))

        def measure(rows: Ints, tensors: Floats) -> Floats:
            log_straight = self.assess(tensors, factor[rows]).log_straight
            return np.outer(self._driving_stress(log_straight, cycles[rows]) / unit, (1, 0))

        readings, count = sample_paths(along, solver, measure, lambda _, at: solver.limits[at])
        if solver.one_depth and not self.damage.curve.straight:
            for column in range(count.max(initial=0)):
                readings[:, column] = self._under_knee(first, readings[:, column, 0])
        life, depth = solver.path_life(readings, count)
        return np.where(life < LIFE_CAP, np.log(self.settings.damage * cycles / life), -np.inf), depth

    def _under_knee(self, shape: Assessed, driving: Floats) -> Floats:
        """`_equal_amplitude` of the cycles of `shape`, scaled so that they have this `driving` stress."""
        ratio = driving / np.maximum(self._driving_stress(shape.log_straight, shape.cycles), 1 / LIFE_CAP)
        stress = shape.planes.stress.times(ratio)
        loss = self.damage.log_damage(stress) - self.damage.log_damage(stress, knee=False)
        straight = shape.log_straight + self.material.k * np.log(np.maximum(ratio, 1 / LIFE_CAP))
        return self._equal_amplitude(straight + loss, shape.cycles)

    # Under a hotspot.

    def _solver_for(self, weights: Floats | None) -> Solver:
        """For the cycles on one plane, scaled to a largest amplitude of 1. `weights` is its flat `PlaneStress`."""
        stress = _usual_stress(self.events) if weights is None else PlaneStress(*weights.reshape(4, -1))
        amplitude, mean, count = _cycles(self.events, stress, self.material.k)
        spectrum = Spectrum.from_cycles(amplitude / amplitude.max(), mean / amplitude.max(), count)
        return make_solver(self.material, spectrum, self.settings, block=max(stress.peaks.sum(), count.sum()))

    def profile(self, depths: Floats, tensors: Floats, critical: float | None = None) -> Profile:
        found = self.assess(tensors)
        extremes = np.concatenate(principal_extremes(found.planes.peak[:1]))
        peak = float(extremes[0] if extremes[0] >= -extremes[1] * (1 - 1e-6) else extremes[1])

        def counted_at(depth: float) -> Profile:
            row = int(np.abs(depths - depth).argmin())
            weights = _stress_of(found, row)
            solver = self._solver_for(weights)
            size = _cycles(self.events, PlaneStress(*weights.reshape(4, -1)), self.material.k)[0].max()
            tension = _tension_for(solver, self._driving_stress(found.log_straight, solver.cycles_per_block), size)
            return Profile(solver, depths, tension, np.zeros(len(depths)), found.planes.normal[row], peak, weights)

        return counted_at(counted_at(self._one_cycle.depths[0]).life()[1] if critical is None else critical)

    def history(self, tensors: Floats, component: Floats) -> None:
        return None

    def shear_counter(self, tensors: Floats) -> ShearCounter:
        raise InputError("Findley's criterion needs the normal stress during each cycle of shear, which a PSD lacks.")


def _stress_of(found: Assessed, row: int) -> Floats:
    return np.concatenate([values[row] for values in found.planes.stress])


def _usual_stress(events: tuple[Event, ...]) -> PlaneStress:
    """A stand-in for any one place, with as many cycles as the model has on the whole."""
    is_counted = np.array([isinstance(event, CountedEvent) for event in events], float)
    peaks = [
        e.spectrum.cycles_per_block if isinstance(e, CountedEvent) else e.seconds * e.usual_peak_rate for e in events
    ]
    return PlaneStress(np.array(peaks), 1 - is_counted, is_counted, np.array(peaks))


def _cycles(events: tuple[Event, ...], stress: PlaneStress, k: float) -> tuple[Floats, Floats, Floats]:
    """The amplitudes and means in MPa, and the counts in a block, on one plane."""
    amplitude, share = rayleigh_cycles(k)
    parts = []
    for event, cycles, rms, mean in zip(events, stress.damaging_cycles, stress.rms, stress.mean, strict=True):
        if isinstance(event, CountedEvent):
            parts.append((abs(mean) * event.spectrum.amplitude, mean * event.spectrum.mean, event.spectrum.count))
        else:
            count = (cycles if cycles > 0 else 1.0) * share / share.sum()
            parts.append((max(rms, _LEAST_RMS) * amplitude, np.full(len(share), mean), count))
    amplitudes, means, counts = map(np.concatenate, zip(*parts, strict=True))
    return amplitudes, means, counts


def _tension_for(solver: Solver, driving: Floats, size: float) -> Floats:
    """The stress per unit load at which `solver` has each `driving` stress. It is near `size` at the critical depth."""
    tension = size * np.geomspace(1e-4, 1e2, 1500)
    reached = solver.driving_stress(tension, 0 * tension)
    if not reached.all():  # no cycle reaches tension
        return np.zeros(len(driving))
    return np.exp(np.interp(np.log(np.maximum(driving, 1e-300)), np.log(reached), np.log(tension), left=-np.inf))
