"""F, the damage of one component of stress as an equivalent amplitude, and its gradient.

At a point the stress is a steady tensor plus a tensor for each history of the basis. `PlaneDamage` either counts the
component's history, or sums a few fitted cycles that stand for the count in every direction (`surrogate.py`).
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, Singles
from ...compiled import forward, inlined, kernel, vectorised, wide
from ..load.loads import Events
from ..load.rainflow import count_into
from .miner_sum import NO_MEAN, f32, miner

Six = tuple[float, float, float, float, float, float]
_LEAST_LEFT = f32(1e-6)  # of the strength. A mean that leaves less is a static failure
_UNSEEN = 1e-5  # a share of the damage that is left out of the gradient


class PlaneDamage(NamedTuple):
    counts: bool
    k: float
    gamma: float
    faint: float  # an F that is small for a point of size 1
    rows: Singles  # (rank, columns): the samples; or the fitted cycles' swings, then their means. See `fill_series`
    # for counting
    gate: float
    starts: Ints
    log_repeats: Floats
    closed: Bools
    # for a surrogate
    log_count: Singles  # (cycles,)
    forms: Floats  # (forms, rank, rank). The first cycles turn to face any direction w, with the swing level·|form w|
    levels: Floats  # (forms, levels)
    extra_mean: float = 0.0  # on every plane of a point of size 1. It makes a surrogate an upper bound
    # for a rule that uses a strength, in place of Walker's: (mean / strength)^power + amplitude / equivalent = 1
    haigh_power: int = 0  # 0 if there is no such rule
    credits_compression: bool = False

    @classmethod
    def counting(cls, histories: Floats, events: Events, k: float, gamma: float, gate: float) -> "PlaneDamage":
        rows = np.ascontiguousarray(histories, f32)
        starts = events.starts.astype(np.int64)
        unused = np.zeros(0, f32), np.zeros((0, 0, 0)), np.zeros((0, 0))
        return cls(True, k, gamma, 0.0, rows, gate, starts, np.log2(events.repeats), np.array(events.closed), *unused)


class Scratch(NamedTuple):
    """A thread's scratch arrays."""

    point: Floats  # (6, 1 + rank) the steady tensor, then one for each history. Of the order of 1
    mix: Floats  # (rank,)
    stress: Singles  # (6, columns) a surrogate's rows at this point
    forms: Floats  # (forms, 6, 6)
    series: Singles
    swing: Singles
    mean: Singles
    log_count: Singles
    share: Singles
    ends: Ints  # (2, cycles) the samples between which each cycle runs
    places: Ints  # (5, columns)
    points: Floats  # (4, columns)
    over_strength: Floats  # (1,) the point's size over the strength of a Haigh rule

    @classmethod
    def of(cls, damage: PlaneDamage) -> "Scratch":
        columns = damage.rows.shape[1]
        rank = len(damage.rows) or columns
        room = columns + 2 * len(damage.starts)
        series, swing, mean, log_count, share = np.zeros((5, room), f32)
        point = np.zeros((6, 1 + rank)), np.zeros(rank)
        estimated = np.zeros((6, columns * (not damage.counts)), f32), np.zeros((len(damage.forms), 6, 6))
        counting = np.zeros((2, room), np.int64), np.zeros((5, room), np.int64), np.zeros((4, room))
        return cls(*point, *estimated, series, swing, mean, log_count, share, *counting, np.zeros(1))


@vectorised
def mix_rows(rows: Singles, weights: Floats, into: Singles) -> None:
    for start in range(0, rows.shape[1], 2048):  # a piece stays in the processor's cache
        piece = into[start : min(start + 2048, rows.shape[1])]
        for t in range(len(piece)):
            piece[t] = 0
        for j in range(len(rows)):
            weight = f32(weights[j])
            row = rows[j, start:]
            for t in range(len(piece)):
                piece[t] += weight * row[t]


@kernel
def fill_series(damage: PlaneDamage, weights: Floats, into: Singles) -> None:
    """The history of one mix. If there are no rows, each weight is one sample, over the root of their number."""
    if len(damage.rows):
        mix_rows(damage.rows, weights, into)
        return
    scale = math.sqrt(len(weights))
    for t in range(len(weights)):
        into[t] = scale * weights[t]


@inlined
def take_point(damage: PlaneDamage, scratch: Scratch) -> None:
    """Make a surrogate ready for `scratch.point`."""
    point = scratch.point
    for a in range(len(scratch.stress) * (not damage.counts)):
        mix_rows(damage.rows, point[a, 1:], scratch.stress[a])
    for form in range(len(damage.forms)):
        matrix = damage.forms[form]
        into = scratch.forms[form]
        for a in range(6):
            for b in range(6):
                into[a, b] = 0.0
        for i in range(len(matrix)):
            for a in range(6):
                total = 0.0
                for j in range(len(matrix)):
                    total += matrix[i, j] * point[a, 1 + j]
                scratch.points[0, a] = total
            for a in range(6):
                for b in range(6):
                    into[a, b] += scratch.points[0, a] * scratch.points[0, b]


@vectorised
def _project(s: Singles, n: Six, start: int, count: int, offset: float, into: Singles) -> None:
    a = f32(n[0])
    b = f32(n[1])
    c = f32(n[2])
    d = f32(n[3])
    e = f32(n[4])
    f = f32(n[5])
    g = f32(offset)
    xx = s[0, start:]
    yy = s[1, start:]
    zz = s[2, start:]
    xy = s[3, start:]
    yz = s[4, start:]
    xz = s[5, start:]
    for t in range(count):
        into[t] = a * xx[t] + b * yy[t] + c * zz[t] + d * xy[t] + e * yz[t] + f * xz[t] + g


@kernel
def _turning(series: Singles, start: int, stop: int, places: Ints) -> int:
    """The ends, and the samples at which the series stops or starts to rise. It has no branch to mispredict."""
    places[0] = start
    found = 1
    rising = series[min(start + 1, stop - 1)] > series[start]
    for t in range(np.uint64(start + 1), np.uint64(max(stop - 1, start + 1))):
        rises = series[t + np.uint64(1)] > series[t]
        places[np.uint64(found)] = t
        found += rises != rising
        rising = rises
    places[found] = stop - 1
    return found + 1


@kernel
def _reversals(series: Singles, turns: Ints, closed: bool, points: Floats, samples: Ints) -> int:
    """As `rainflow.reversals`, with the sample of each."""
    first = 0
    highest = series[turns[0]]
    for turn in range(len(turns) * closed):
        if series[forward(turns[turn])] > highest:
            first = turn
            highest = series[forward(turns[turn])]
    points[0] = highest
    samples[0] = turns[first]
    found = 1
    heading = 0
    last = highest
    for some in (turns[first + 1 :], turns[: (first + 1) * closed]):
        for turn in range(len(some)):
            value = series[forward(some[turn])]
            if value != last:
                step = 1 if value > last else -1
                found += step != heading
                points[forward(found - 1)] = value
                samples[forward(found - 1)] = some[turn]
                heading = step
                last = value
    return found


@kernel
def count_series(damage: PlaneDamage, offset: float, scratch: Scratch) -> int:
    """Count `scratch.series` + `offset` into the cycles of `scratch`, and return their number."""
    turns = scratch.places[0]
    samples = scratch.places[1]
    stack = scratch.places[2]
    end = scratch.places[3]
    origin = scratch.places[4]
    points, heights, amplitude, mean = scratch.points[0], scratch.points[1], scratch.points[2], scratch.points[3]
    cycles = 0
    largest = 0.0
    for event in range(len(damage.closed)):
        found = _turning(scratch.series, damage.starts[event], damage.starts[event + 1], turns)
        found = _reversals(scratch.series, turns[:found], damage.closed[event], points, samples)
        whole, total = count_into(points[:found], heights, stack, amplitude, mean, end, origin)
        if damage.closed[event] and total:  # the two open halves are the largest cycle
            whole = total = whole + 1
        for j in range(total):
            one = end[j]
            other = origin[end[j]]
            scratch.swing[cycles] = (points[one] - points[other]) / 2
            scratch.mean[cycles] = mean[j] + offset
            scratch.log_count[cycles] = damage.log_repeats[event] - (j >= whole)
            scratch.ends[0, cycles] = samples[one]
            scratch.ends[1, cycles] = samples[other]
            cycles = cycles + 1
            largest = max(largest, amplitude[j])
    if damage.gate > 0:
        for j in range(cycles):
            if abs(scratch.swing[j]) < damage.gate * largest * (1 - 1e-6):
                scratch.log_count[j] = -1e30
    return cycles


@inlined
def _face(damage: PlaneDamage, n: Six, scratch: Scratch) -> None:
    """Turn a surrogate's first cycles to the component n."""
    column = 0
    for form in range(len(damage.forms)):
        matrix = scratch.forms[form]
        square = 0.0
        floor = 1e-60
        for a in range(6):
            along = 0.0
            for b in range(6):
                along += matrix[a, b] * n[b]
            scratch.points[0, a] = along
            square = square + along * n[a]
            floor += 1e-13 * matrix[a, a]  # on a plane that sees nothing, the square is all rounding
        scale = 1 / math.sqrt(max(square, floor))
        for level in damage.levels[form]:
            for a in range(6):
                scratch.stress[a, column] = level * scale * scratch.points[0, a]
            column += 1


@inlined
def measure(damage: PlaneDamage, n: Six, scratch: Scratch) -> tuple[float, int]:
    """F of the component Σ n·σ at `scratch.point`, and the number of its cycles, which stay in `scratch`."""
    offset = damage.extra_mean
    for a in range(6):
        offset += n[a] * scratch.point[a, 0]
    if damage.counts:
        for j in range(len(scratch.mix)):
            scratch.mix[j] = 0.0
            for a in range(6):
                scratch.mix[j] += n[a] * scratch.point[a, 1 + j]
        fill_series(damage, scratch.mix, scratch.series)
        cycles = count_series(damage, offset, scratch)
        log_count = scratch.log_count
    else:
        cycles = len(damage.log_count)
        log_count = damage.log_count
        _face(damage, n, scratch)
        _project(scratch.stress, n, wide(0), cycles, np.float64(0), scratch.swing)
        if damage.gamma != NO_MEAN:
            _project(scratch.stress, n, cycles, cycles, offset, scratch.mean)
    swing = scratch.swing
    gamma = damage.gamma
    if damage.haigh_power:
        _haigh_amplitudes(damage, cycles, scratch)
        swing = scratch.series
        gamma = NO_MEAN
    return miner(swing, scratch.mean, log_count, cycles, damage.k, gamma, scratch.share), cycles


@vectorised
def _haigh_amplitudes(damage: PlaneDamage, cycles: int, scratch: Scratch) -> None:
    """`scratch.series` gets the equivalent amplitudes. Each mean becomes the derivative of their logarithm by it."""
    over_strength = f32(scratch.over_strength[0])
    lowest = f32(-1e30 if damage.credits_compression else 0)
    squared = damage.haigh_power == 2
    for j in range(cycles):
        share = max(scratch.mean[j] * over_strength, lowest)
        left = f32(1) - (share * share if squared else share)
        rise = over_strength * (share + share if squared else f32(1))
        counts = left > _LEAST_LEFT and share > lowest
        left = max(left, _LEAST_LEFT)
        scratch.series[j] = scratch.swing[j] / left
        scratch.mean[j] = rise / left if counts else f32(0)


@vectorised
def _haigh_sensitivities(swing: Singles, mean: Singles, share: Singles, cycles: int) -> float:
    """As `_sensitivities`, after `_haigh_amplitudes`."""
    total = f32(0)
    for j in range(cycles):
        by_amplitude = share[j] / (abs(swing[j]) + f32(1e-12))
        swing[j] = by_amplitude if swing[j] > 0 else -by_amplitude
        mean[j] *= share[j]
        total = total + mean[j]
    return float(total)


@vectorised
def _sensitivities(swing: Singles, mean: Singles, share: Singles, cycles: int, gamma: float) -> float:
    """Replace each swing and mean with the derivative of log F by it. Returns the sum for the means."""
    of_swing = f32(1 if gamma == NO_MEAN else gamma)
    total = f32(0)
    for j in range(cycles):
        amplitude = abs(swing[j]) + f32(1e-12)
        by_peak = share[j] * (f32(1) - of_swing) / (abs(amplitude + mean[j]) + f32(1e-12))
        by_amplitude = share[j] * of_swing / amplitude + by_peak
        swing[j] = by_amplitude if swing[j] > 0 else -by_amplitude
        mean[j] = by_peak
        total = total + by_peak
    return float(total)


@vectorised
def _dot(a: Singles, b: Singles, count: int) -> float:
    total = f32(0)
    for j in range(count):
        total += a[j] * b[j]
    return float(total)


@inlined
def gradient(damage: PlaneDamage, cycles: int, scratch: Scratch, into: Floats) -> None:
    """Of log F by the component, just after `measure`. The cycles keep their samples under a small change."""
    if damage.haigh_power:
        by_steady = _haigh_sensitivities(scratch.swing, scratch.mean, scratch.share, cycles)
    else:
        by_steady = _sensitivities(scratch.swing, scratch.mean, scratch.share, cycles, damage.gamma)
    for a in range(6):
        into[a] = by_steady * scratch.point[a, 0]
        if not damage.counts:
            into[a] += _dot(scratch.stress[a], scratch.swing, cycles)
            if damage.gamma != NO_MEAN:
                into[a] += _dot(scratch.stress[a, cycles:], scratch.mean, cycles)
    if damage.counts:
        rows = damage.rows
        by_history = scratch.mix
        for i in range(len(by_history)):
            by_history[i] = 0.0
        for j in range(cycles):
            if scratch.share[j] > _UNSEEN:
                by_one = (scratch.mean[j] + scratch.swing[j]) / 2
                by_other = (scratch.mean[j] - scratch.swing[j]) / 2
                if not len(rows):
                    by_history[scratch.ends[0, j]] += by_one * math.sqrt(len(by_history))
                    by_history[scratch.ends[1, j]] += by_other * math.sqrt(len(by_history))
                for i in range(len(rows)):
                    by_history[i] += by_one * rows[i, scratch.ends[0, j]] + by_other * rows[i, scratch.ends[1, j]]
        for a in range(6):
            for i in range(len(by_history)):
                into[a] += by_history[i] * scratch.point[a, 1 + i]
