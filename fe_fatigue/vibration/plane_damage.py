"""From the solved stresses at some points to the damage on each one's critical plane."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compiled import contiguous, in_chunks
from ..theory.critical_plane.sphere import shears
from ..theory.damage.block_damage import HaighBlock, ScalingBlock
from ..theory.damage.criterion import Amplitudes
from ..theory.damage.mean_stress import HaighLine, Walker
from ..theory.material.sn_curve import SNCurve
from .events import ORDERS, CountedEvent, Event, RandomEvent
from .kernels.covariance import MomentRoots, covariances, moments_and_swing, normal_stresses
from .kernels.damage import DamageTables, log_event_damages
from .kernels.planes import EventStress, component_weights, entry_weights, largest_damage, largest_variance
from .spectral import COUNTED_STRESSES, damage_tables, damaging_rate

Factor = Callable[[Amplitudes], Floats]

PEAK_FACTOR = 3.0  # times the rms: the usual design peak of a Gaussian stress
_POINTS_AT_ONCE = 4096
_NO_STRESS = 1e-6  # of the largest λ2 among the events; an event with less shows only the solver's round-off
_NO_CORRECTION = Walker(None)
_TRACE = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])


class PlaneStress(NamedTuple):
    """The normal stress on one plane at each point, in MPa, with the criterion's factor. All are (points, events)."""

    damaging_cycles: Floats  # in a block; -1 for an event of counted cycles
    rms: Floats
    mean: Floats  # for an event of counted cycles, the stress per unit load
    peaks: Floats  # in a block

    def times(self, factor: Floats) -> "PlaneStress":
        """With the stress of each point multiplied by its `factor`."""
        return self._replace(rms=factor[:, None] * self.rms, mean=factor[:, None] * self.mean)


class SpectralPlanes(NamedTuple):
    normal: Floats  # (points, 3)
    stress: PlaneStress
    peak: Floats  # (points, 6) the tensor that is expected when the plane's stress is at its design peak, in MPa
    raised: Floats  # (points,) the factor of the criterion that was asked for, whether it was applied or not


@dataclass(frozen=True, eq=False)
class SpectralDamage:
    """The events of a block with an S-N curve and a mean-stress rule."""

    events: tuple[Event, ...]
    curve: SNCurve
    rule: Walker | HaighLine

    def critical_planes(
        self, tensors: Floats, factor: Floats | None = None, criterion: Factor | None = None, *, applied: bool = True
    ) -> SpectralPlanes:
        """Search the planes at each point.

        Args:
            tensors: (points, 6 × fields)
            factor: (points,) on the loads that vary.
            criterion: Gives the factor on the normal stress.
            applied: Whether the stress is multiplied by that.
        """
        factors = np.ones(len(tensors)) if factor is None else factor

        def work(start: int, stop: int) -> tuple[Floats, ...]:
            found = self._critical_planes(contiguous(tensors[start:stop]), factors[start:stop], criterion, applied)
            return found.normal, *found.stress, found.peak, found.raised

        parts = in_chunks(work, len(tensors), _POINTS_AT_ONCE)
        normal, cycles, rms, mean, peaks, peak, raised = map(np.concatenate, zip(*parts, strict=True))
        return SpectralPlanes(normal, PlaneStress(cycles, rms, mean, peaks), peak, raised)

    def log_damages(self, stress: PlaneStress, *, knee: bool = True) -> Floats:
        """(points, events) the logarithm of the damage in a block; without the `knee`, on a straight curve."""
        tables = self._tables if knee else self._straight_tables
        return log_event_damages(tables, stress.damaging_cycles, stress.rms, stress.mean)

    def log_damage(self, stress: PlaneStress, *, knee: bool = True) -> Floats:
        """The same for all events together."""
        return np.logaddexp.reduce(self.log_damages(stress, knee=knee), axis=1)

    @cached_property
    def has_mean(self) -> bool:
        """Whether a constant stress changes the damage of a random event."""
        means = (event.mean.any() for event in self.events if isinstance(event, RandomEvent))
        return self.rule != _NO_CORRECTION and any(means)

    @property
    def scales(self) -> bool:
        """Whether the damage goes as the k-th power of the loads that vary."""
        has_counted_means = isinstance(self.rule, HaighLine) and bool(self._is_counted.any())
        return self.curve.straight and not self.has_mean and not has_counted_means

    @cached_property
    def _is_counted(self) -> np.ndarray:
        return np.array([isinstance(event, CountedEvent) for event in self.events], np.int64)

    @cached_property
    def _means(self) -> Floats:
        """(events, fields)"""
        return np.array([event.factors if isinstance(event, CountedEvent) else event.mean for event in self.events])

    @cached_property
    def _moments(self) -> list[Floats | None]:
        """(fields, orders × fields) of each random event."""
        return [np.hstack([*each.moments(ORDERS)]) if isinstance(each, RandomEvent) else None for each in self.events]

    @cached_property
    def _search_moments(self) -> Floats:
        """(events, 2, fields, fields) as `EventStress` has them."""
        fields = self._means.shape[1]
        found = np.zeros((len(self.events), 2, fields, fields))
        for matrices, event in zip(found, self.events, strict=True):
            if isinstance(event, RandomEvent):
                matrices[:] = event.moments((0, 2 / self.curve.k))
                matrices[1] *= event.seconds ** (2 / self.curve.k)
        return found

    @cached_property
    def _search_roots(self) -> MomentRoots:
        return MomentRoots.of(self._search_moments)

    @cached_property
    def _damage_roots(self) -> MomentRoots:
        """Of the first event's λ_(2/k) alone."""
        return MomentRoots.of(self._search_moments[0, 1])

    def _tables_for(self, curve: SNCurve, rule: Walker | HaighLine) -> DamageTables:
        counted = [_counted_damage(e, curve, rule) if isinstance(e, CountedEvent) else None for e in self.events]
        return damage_tables(curve, rule if self.has_mean else _NO_CORRECTION, counted)

    @cached_property
    def _tables(self) -> DamageTables:
        return self._tables_for(self.curve, self.rule)

    @cached_property
    def _straight_tables(self) -> DamageTables:
        return self._tables_for(replace(self.curve, k_below=self.curve.k), self.rule)

    @cached_property
    def _amplitude_tables(self) -> DamageTables:
        return self._tables_for(replace(self.curve, k_below=self.curve.k), _NO_CORRECTION)

    def _critical_planes(
        self, tensors: Floats, factor: Floats, criterion: Factor | None, applied: bool
    ) -> SpectralPlanes:
        raised = np.ones(len(tensors))
        has_one_shape = self.curve.straight or tensors.shape[1] == 6
        if len(self.events) == 1 and not self.has_mean and has_one_shape:  # the damage then rises with one variance
            covariance = covariances(tensors, self._damage_roots)
            variance, normal = largest_variance(covariance)
            if criterion is not None:
                raised = criterion(_amplitudes_of_one(covariance, variance))
        else:
            stress = self._event_stress(tensors, factor)
            if criterion is not None:
                raised = criterion(self._amplitudes(stress))
            if criterion is not None and applied:
                stress.covariance[...] *= raised[:, None, None, None] ** 2
                stress.mean[...] *= raised[:, None, None]
            normal = largest_damage(stress, self._tables)[1]
        on_plane, peak = self._on_planes(tensors, factor, normal)
        return SpectralPlanes(normal, on_plane.times(raised) if applied else on_plane, peak, raised)

    def _event_stress(self, tensors: Floats, factor: Floats) -> EventStress:
        covariance = covariances(tensors, self._search_roots) * factor[:, None, None, None] ** 2
        mean = self._means @ tensors.reshape(len(tensors), tensors.shape[1] // 6, 6)
        mean *= np.where(self._is_counted, factor[:, None], 1)[:, :, None]
        return EventStress(covariance, contiguous(mean), self._is_counted)

    def _amplitudes(self, stress: EventStress) -> Amplitudes:
        """Each in the same unit, in which its k-th power is a damage."""
        if len(self.events) == 1:
            covariance = contiguous(stress.covariance[:, 0, 1])
            return _amplitudes_of_one(covariance, largest_variance(covariance)[0])
        pairs = shears(60)
        weights = np.vstack([component_weights(pairs[:, 0], pairs[:, 1]), _TRACE])
        moment = np.swapaxes(stress.covariance[:, :, 1] @ entry_weights(weights).T, 1, 2).reshape(-1, len(self.events))
        mean = np.swapaxes(stress.mean @ weights.T, 1, 2).reshape(moment.shape)
        cycles = np.broadcast_to(np.where(self._is_counted, -1.0, 1.0), moment.shape)
        by_event = log_event_damages(self._amplitude_tables, cycles, np.sqrt(np.maximum(moment, 0)), mean)
        size = np.exp(np.logaddexp.reduce(by_event, axis=1) / self.curve.k).reshape(-1, len(weights))
        normal = np.exp(largest_damage(stress, self._amplitude_tables)[0] / self.curve.k)
        return Amplitudes(normal, np.sqrt(5 * np.mean(size[:, :-1] ** 2, axis=1)), size[:, -1])

    def _on_planes(self, tensors: Floats, factor: Floats, normal: Floats) -> tuple[PlaneStress, Floats]:
        """The stress on these planes, and the tensor at its peak."""
        weights = normal_stresses(tensors, normal)
        solved = tensors.reshape(*weights.shape, 6)
        mean = weights @ self._means.T
        cycles, rms, peaks, second, fourth = np.zeros((5, *mean.shape))
        highest = np.full(len(mean), -1.0)
        peak = np.zeros((len(mean), 6))
        for column, (event, matrices) in enumerate(zip(self.events, self._moments, strict=True)):
            if isinstance(event, RandomEvent):
                moments, swing = moments_and_swing(tensors, weights, np.asarray(matrices))
                unit_rms = np.sqrt(moments[:, 0])
                cycles[:, column] = event.seconds * damaging_rate(moments)
                rms[:, column] = factor * unit_rms
                second[:, column] = moments[:, 3]
                fourth[:, column] = moments[:, 4]
                reach = np.where(mean[:, column] < 0, -PEAK_FACTOR, PEAK_FACTOR) * factor / np.maximum(unit_rms, 1e-150)
                own = reach[:, None] * swing + (event.mean @ solved if event.mean.any() else 0)
                size = np.abs(mean[:, column]) + PEAK_FACTOR * rms[:, column]
            else:
                cycles[:, column] = -1
                mean[:, column] *= factor
                peaks[:, column] = event.spectrum.cycles_per_block
                own = event.peak_load * factor[:, None] * (event.factors @ solved)
                size = np.abs(event.peak_load * mean[:, column])
            peak = np.where((size > highest)[:, None], own, peak) if column else own
            highest = np.maximum(highest, size)
        floor = _NO_STRESS * second.max(axis=1) + 1e-200
        for column, event in enumerate(self.events):
            if isinstance(event, RandomEvent):
                has_stress = second[:, column] >= floor
                rate = np.sqrt(fourth[:, column] / np.maximum(second[:, column], floor))
                peaks[:, column] = event.seconds * np.where(has_stress, rate, event.usual_peak_rate)
        return PlaneStress(cycles, rms, mean, peaks), peak


def _amplitudes_of_one(covariance: Floats, largest: Floats) -> Amplitudes:
    """Under one random event, the square of an amplitude is a variance."""
    return Amplitudes(np.sqrt(largest), *np.sqrt(np.maximum(_INVARIANTS @ covariance.T, 0)))


def rms_von_mises(events: tuple[Event, ...], tensors: Floats) -> Floats:
    """In MPa at each row of `tensors`, in the random one of the `events` in which it is largest."""
    matrices = MomentRoots.of(np.array([each.moments((0,))[0] for each in events if isinstance(each, RandomEvent)]))

    def work(start: int, stop: int) -> Floats:
        return np.sqrt(3 * np.maximum(covariances(tensors[start:stop], matrices) @ _INVARIANTS[0], 0).max(axis=1))

    return np.concatenate(in_chunks(work, len(tensors), _POINTS_AT_ONCE))


def _counted_damage(event: CountedEvent, curve: SNCurve, rule: Walker | HaighLine) -> Floats:
    blocks = [
        ScalingBlock(event.spectrum, sign, rule, curve)
        if isinstance(rule, Walker)
        else HaighBlock.of(event.spectrum, sign, rule, curve)
        for sign in (1, -1)
    ]
    with np.errstate(over="ignore"):
        return np.array([block.damage(COUNTED_STRESSES) for block in blocks])


def _invariants() -> Floats:
    """(2, 21) the weights of a covariance's entries in the mean of J2, and in the variance of the trace."""
    differences = np.eye(6)[[0, 1, 2]] - np.eye(6)[[1, 2, 0]]
    j2 = entry_weights(differences).sum(axis=0) / 6 + entry_weights(np.eye(6)[3:]).sum(axis=0)
    return np.array([j2, entry_weights(_TRACE)])


_INVARIANTS = _invariants()
