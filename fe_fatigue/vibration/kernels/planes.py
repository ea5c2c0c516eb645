"""The critical plane at each point, from the covariances of its six stress components.

Planes are compared by the single-moment rule of Lutes and Larsen, in which the damage follows from λ_(2/k) alone.
It is smooth, and for a narrow band it is exact. The α0.75 rule has small false maxima where a fast mode's stress passes
through zero, so it is applied only afterwards, on the plane that was found.

A search starts on a fixed set of planes and refines the best of them. The gradient of the damage with respect to
n ⊗ n is a tensor, and its first principal direction is the next plane. Where the stress components rise and fall
together, that takes one step.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import contiguous, fused, inlined, kernel, vectorised
from ...mesh.tensor import Tensor, extremes
from ...mesh.vectors import Vector, dot, moved, put, row, unit
from .covariance import COLUMN, ENTRIES, ROW
from .damage import NO_DAMAGE, DamageTables, log_counted_damage, log_cycle_damage

_STARTS = 64  # no plane is more than 15° from one of them
_LEAST_VARIANCE = 0.75  # of the best that was found: 15° can cost 13% of the stress
_SAME_MAXIMUM = math.cos(math.radians(30))  # a start that is this near to a maximum of one variance leads to it
_MOST_MAXIMA = 3
_CLOSE = 0.04  # in log(stress). Two events may have maxima so near each other that the starts show only one
_SETTLED = 3e-6  # the gain in log(stress) at which refining stops
_MOST_STEPS = 60
_LONGEST_STEP = 0.35  # of Newton's method, in radians
_LAST_STEP = 1e-4  # of the variance; after a step of Newton's that gains less, about its square is left
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_ROUND_OFF = 1e-6  # of the sum of the normal variances; a plane with less has no stress
_NUDGE = 1e-4  # for the slope of a table


class StartPlanes(NamedTuple):
    normals: Floats  # (starts, 3)
    axes: Floats  # (3, starts) the same
    products: Floats  # (21, starts) the weight of each entry of a covariance in the variance of the normal stress
    neighbours: Ints  # (starts, 5)


class EventStress(NamedTuple):
    """The stress in each event at one point or, with a first axis, at many. It is in MPa."""

    covariance: Floats  # (events, 2, 21): λ0, and λ_(2/k) times the event's seconds to the power 2/k
    mean: Floats  # (events, 6). For an event of counted cycles, the stress per unit load
    is_counted: Ints  # (events,), the same for all points


def component_weights(first: Floats, second: Floats) -> Floats:
    """(..., 6) the weights of the stress components in first·σ·second."""
    rows = [0, 1, 2, 0, 1, 0]
    columns = [0, 1, 2, 1, 2, 2]
    both = first[..., rows] * second[..., columns] + first[..., columns] * second[..., rows]
    return both * [0.5, 0.5, 0.5, 1, 1, 1]


def entry_weights(weights: Floats) -> Floats:
    """(..., 21) the weights of a covariance's entries in the variance of the component with these `weights`."""
    return weights[..., ROW] * weights[..., COLUMN] * np.where(ROW == COLUMN, 1.0, 2.0)


@cache
def _start_planes() -> StartPlanes:
    """A spiral over half a sphere. None lies in a plane of symmetry, which the search could never leave."""
    height = (np.arange(_STARTS) + 0.5) / _STARTS
    angle = 0.3 + np.pi * (3 - np.sqrt(5)) * np.arange(_STARTS)
    radius = np.sqrt(1 - height**2)
    normals = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    neighbours = np.argsort(-np.abs(normals @ normals.T), axis=1)[:, 1:6].copy()
    products = entry_weights(component_weights(normals, normals))
    return StartPlanes(normals, contiguous(normals.T), contiguous(products.T), neighbours)


def largest_variance(covariance: Floats) -> tuple[Floats, Floats]:
    """The largest variance of a normal stress (points,), and its plane (points, 3). `covariance` is (points, 21)."""
    variance = np.empty(len(covariance))
    normal = np.empty((len(covariance), 3))
    _largest_variance(contiguous(covariance), _start_planes(), variance, normal, np.empty(_STARTS))
    return variance, normal


def largest_damage(stress: EventStress, tables: DamageTables) -> tuple[Floats, Floats]:
    """The largest log damage of a normal stress in a block (points,), and its plane (points, 3)."""
    damage = np.empty(len(stress.mean))
    normal = np.empty((len(damage), 3))
    scratch = np.zeros((len(stress.is_counted), 4))
    _largest_damage(stress, tables, _start_planes(), damage, normal, np.empty(_STARTS), scratch)
    return damage, normal


@fused
def _normal_weights(n: Vector) -> Tensor:
    return n[0] * n[0], n[1] * n[1], n[2] * n[2], 2.0 * n[0] * n[1], 2.0 * n[1] * n[2], 2.0 * n[0] * n[2]


@fused
def _shear_weights(n: Vector, m: Vector) -> Tensor:
    return (
        n[0] * m[0],
        n[1] * m[1],
        n[2] * m[2],
        n[0] * m[1] + n[1] * m[0],
        n[1] * m[2] + n[2] * m[1],
        n[0] * m[2] + n[2] * m[0],
    )


@fused
def _times(c: Floats, w: Tensor) -> Tensor:
    """A covariance times the weights of a component."""
    return (
        c[0] * w[0] + c[1] * w[1] + c[2] * w[2] + c[3] * w[3] + c[4] * w[4] + c[5] * w[5],
        c[1] * w[0] + c[6] * w[1] + c[7] * w[2] + c[8] * w[3] + c[9] * w[4] + c[10] * w[5],
        c[2] * w[0] + c[7] * w[1] + c[11] * w[2] + c[12] * w[3] + c[13] * w[4] + c[14] * w[5],
        c[3] * w[0] + c[8] * w[1] + c[12] * w[2] + c[15] * w[3] + c[16] * w[4] + c[17] * w[5],
        c[4] * w[0] + c[9] * w[1] + c[13] * w[2] + c[16] * w[3] + c[18] * w[4] + c[19] * w[5],
        c[5] * w[0] + c[10] * w[1] + c[14] * w[2] + c[17] * w[3] + c[19] * w[4] + c[20] * w[5],
    )


@fused
def _inner(a: Tensor, b: Tensor) -> float:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@fused
def _added(a: Tensor, factor: float, b: Tensor) -> Tensor:
    return (
        a[0] + factor * b[0],
        a[1] + factor * b[1],
        a[2] + factor * b[2],
        a[3] + factor * b[3],
        a[4] + factor * b[4],
        a[5] + factor * b[5],
    )


@inlined
def _as_tensor(values: Floats) -> Tensor:
    return values[0], values[1], values[2], values[3], values[4], values[5]


@fused
def _shifted_product(t: Tensor, shift: float, n: Vector) -> Vector:
    """(t - shift·I) n"""
    return (
        (t[0] - shift) * n[0] + t[3] * n[1] + t[5] * n[2],
        t[3] * n[0] + (t[1] - shift) * n[1] + t[4] * n[2],
        t[5] * n[0] + t[4] * n[1] + (t[2] - shift) * n[2],
    )


@fused
def _principal_direction(tensor: Tensor, near: Vector) -> tuple[Vector, float]:
    """The first principal direction that is nearest to `near`, and by how much the normal component rises there."""
    largest, smallest = extremes(tensor)
    middle = tensor[0] + tensor[1] + tensor[2] - largest - smallest
    direction = _shifted_product(tensor, smallest, near)
    rise = largest - smallest - dot(direction, near)
    if largest - middle > 1e-6 * (largest - smallest):
        direction = _shifted_product(tensor, middle, direction)
    return unit(direction), rise


@vectorised
def _start_variances(covariance: Floats, products: Floats, scores: Floats) -> None:
    for start in range(len(scores)):
        total = 0.0
        for entry in range(ENTRIES):
            total += covariance[entry] * products[entry, start]
        scores[start] = total


@vectorised
def _strike_out(axes: Floats, normal: Vector, scores: Floats) -> None:
    for start in range(len(scores)):
        cosine = axes[0, start] * normal[0] + axes[1, start] * normal[1] + axes[2, start] * normal[2]
        scores[start] = 0.0 if abs(cosine) > _SAME_MAXIMUM else scores[start]


@inlined
def _highest(scores: Floats) -> int:
    """Four scores are compared at a time, so that the comparisons need not wait for each other."""
    highest = scores[0]
    for i in range(0, _STARTS, 4):
        highest = max(highest, max(max(scores[i], scores[i + 1]), max(scores[i + 2], scores[i + 3])))
    for start in range(_STARTS):
        if scores[start] == highest:
            return start
    return 0


@fused
def _newton_step(covariance: Floats, n: Vector, gradient: Tensor, variance: float) -> tuple[Vector, float]:
    """Towards a maximum of the variance, and the gain that is expected. That is negative if none is near."""
    sign = 1.0 if n[2] >= 0.0 else -1.0
    shear = -1.0 / (sign + n[2])
    u = (1.0 + sign * n[0] * n[0] * shear, sign * n[0] * n[1] * shear, -sign * n[0])  # u and v lie in the plane
    v = (n[0] * n[1] * shear, sign + n[1] * n[1] * shear, -n[1])
    weights_u = _shear_weights(n, u)
    weights_v = _shear_weights(n, v)
    product_u = _times(covariance, weights_u)
    slope_u = _inner(gradient, weights_u)
    slope_v = _inner(gradient, weights_v)
    curve_u = variance - _inner(gradient, _normal_weights(u)) - 2.0 * _inner(product_u, weights_u)
    curve_v = variance - _inner(gradient, _normal_weights(v)) - 2.0 * _inner(_times(covariance, weights_v), weights_v)
    twist = -_inner(gradient, _shear_weights(u, v)) - 2.0 * _inner(product_u, weights_v)
    determinant = curve_u * curve_v - twist * twist
    if not (curve_u > 0.0 and determinant > 0.0):
        return n, -1.0
    along_u = (curve_v * slope_u - twist * slope_v) / determinant
    along_v = (curve_u * slope_v - twist * slope_u) / determinant
    if along_u * along_u + along_v * along_v > _LONGEST_STEP**2:
        return n, -1.0
    return unit(moved(moved(n, along_u, u), along_v, v)), 2.0 * (slope_u * along_u + slope_v * along_v)


@inlined
def _nearest_maximum(covariance: Floats, normal: Vector) -> tuple[float, Vector]:
    """Newton's method is quicker than the principal direction, where it works."""
    variance = 0.0
    for _ in range(_MOST_STEPS):
        weights = _normal_weights(normal)
        gradient = _times(covariance, weights)
        variance = _inner(gradient, weights)
        target, gain = _newton_step(covariance, normal, gradient, variance)
        if 0.0 <= gain <= _LAST_STEP * variance:
            return variance + gain, target
        if gain < 0.0:
            target, rise = _principal_direction(_added(_ZERO, 1.0 / variance, gradient), normal)
            if rise <= _SETTLED:
                break
        normal = target
    return variance, normal


@kernel
def _largest_variance(covariance: Floats, starts: StartPlanes, found: Floats, normals: Floats, scores: Floats) -> None:
    for i in range(len(found)):
        _start_variances(covariance[i], starts.products, scores)
        found[i] = 0.0
        put(normals, i, (1.0, 0.0, 0.0))
        for _ in range(_MOST_MAXIMA):
            start = _highest(scores)
            if scores[start] <= max(_LEAST_VARIANCE * found[i], 1e-200):
                break
            variance, normal = _nearest_maximum(covariance[i], row(starts.normals, start))
            if variance > found[i]:
                found[i] = variance
                put(normals, i, normal)
            scores[start] = 0.0
            _strike_out(starts.axes, normal, scores)


@kernel
def _log_damage(stress: EventStress, tables: DamageTables, normal: Vector, scratch: Floats) -> float:
    """Each event's row of `scratch` gets its log damage, its mean and its two moments."""
    weights = _normal_weights(normal)
    total = NO_DAMAGE
    for event in range(len(scratch)):
        mean = _inner(_as_tensor(stress.mean[event]), weights)
        damage = NO_DAMAGE
        if stress.is_counted[event]:
            damage = log_counted_damage(tables, event, mean)
        else:
            covariance = stress.covariance[event, 0]
            variance = _inner(_times(covariance, weights), weights)
            moment = _inner(_times(stress.covariance[event, 1], weights), weights)
            if min(variance, moment) > 1e-200 and variance > _ROUND_OFF * (
                covariance[0] + covariance[6] + covariance[11]
            ):
                damage = log_cycle_damage(tables, 0.5 * math.log(variance), mean)
                damage += 0.5 * tables.k * math.log(moment / variance)
            scratch[event, 2] = variance
            scratch[event, 3] = moment
        scratch[event, 0] = damage
        scratch[event, 1] = mean
        total = damage if event == 0 else max(total, damage) + math.log(1.0 + math.exp(-abs(total - damage)))
    return total


@kernel
def _gradient(stress: EventStress, tables: DamageTables, normal: Vector, total: float, scratch: Floats) -> Tensor:
    """Of the log damage `total`, after `_log_damage` has filled `scratch` for this plane."""
    weights = _normal_weights(normal)
    gradient = _ZERO
    for event in range(len(scratch)):
        damage = scratch[event, 0]
        mean = scratch[event, 1]
        if damage <= NO_DAMAGE:
            continue
        share = math.exp(damage - total)
        if stress.is_counted[event]:
            by_mean = (log_counted_damage(tables, event, mean * (1.0 + _NUDGE)) - damage) / (mean * _NUDGE)
        else:
            variance = scratch[event, 2]
            log_rms = 0.5 * math.log(variance)
            nudge = _NUDGE * (math.sqrt(variance) + abs(mean))
            here = log_cycle_damage(tables, log_rms, mean)
            by_rms = (log_cycle_damage(tables, log_rms + _NUDGE, mean) - here) / _NUDGE
            by_mean = (log_cycle_damage(tables, log_rms, mean + nudge) - here) / nudge
            by_variance = share * (by_rms - tables.k) / variance
            by_moment = share * tables.k / scratch[event, 3]
            gradient = _added(gradient, by_variance, _times(stress.covariance[event, 0], weights))
            gradient = _added(gradient, by_moment, _times(stress.covariance[event, 1], weights))
        gradient = _added(gradient, share * by_mean, _as_tensor(stress.mean[event]))
    return gradient


@kernel
def _refined(stress: EventStress, tables: DamageTables, normal: Vector, scratch: Floats) -> tuple[float, Vector]:
    damage = _log_damage(stress, tables, normal, scratch)
    for _ in range(_MOST_STEPS):
        target, rise = _principal_direction(_gradient(stress, tables, normal, damage, scratch), normal)
        if rise <= _SETTLED * tables.k:
            break
        trial = _log_damage(stress, tables, target, scratch)
        for _ in range(12):  # under a mean-stress rule the step can be too long
            if trial > damage + 0.25 * rise:
                break
            target = unit(moved(normal, 1.0, target))
            trial = _log_damage(stress, tables, target, scratch)
            rise *= 0.5
        if trial <= damage:
            break
        damage = trial
        normal = target
    return damage, normal


@inlined
def _is_local_maximum(scores: Floats, neighbours: Ints, start: int) -> bool:
    highest = scores[neighbours[start, 0]]
    for column in range(1, neighbours.shape[1]):
        highest = max(highest, scores[neighbours[start, column]])
    return scores[start] >= highest


@kernel
def _largest_damage(
    points: EventStress,
    tables: DamageTables,
    starts: StartPlanes,
    found: Floats,
    normals: Floats,
    scores: Floats,
    scratch: Floats,
) -> None:
    for i in range(len(found)):
        stress = EventStress(points.covariance[i], points.mean[i], points.is_counted)
        for start in range(_STARTS):
            scores[start] = _log_damage(stress, tables, row(starts.normals, start), scratch)
        close = scores[_highest(scores)] - _CLOSE * tables.k
        found[i] = NO_DAMAGE
        put(normals, i, (1.0, 0.0, 0.0))
        for start in range(_STARTS):
            is_worth = scores[start] > close or _is_local_maximum(scores, starts.neighbours, start)
            if is_worth and scores[start] > 0.5 * NO_DAMAGE:
                damage, normal = _refined(stress, tables, row(starts.normals, start), scratch)
                if damage > found[i]:
                    found[i] = damage
                    put(normals, i, normal)
