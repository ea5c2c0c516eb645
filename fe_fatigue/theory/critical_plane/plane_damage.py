"""F, the damage of one component of stress as an equivalent amplitude, and its gradient.

At a point the stress is a steady tensor plus a tensor for each history of the basis. `PlaneDamage` either counts the
component's history, or sums a few fitted cycles that stand for the count in every direction (`surrogate.py`).
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Singles
from ...compiled import inlined, kernel, wide
from ..load.loads import Events
from .counting import Block, CountScratch, Cycles, count_series, fill_series
from .lanes import LANES, filled, larger, load, store, summed, where
from .miner_sum import NO_MEAN, f32, miner

Six = tuple[float, float, float, float, float, float]
ROUND = LANES // 2  # the cycles of each of a surrogate's two round shapes
_OF_ELLIPSOID = 2**ROUND - 1  # the mask of the first shape's
_LEAST_LEFT = 1e-6  # of the strength. A mean that leaves less is a static failure
_UNSEEN = 1e-5  # a share of the damage that is left out of the gradient


class PlaneDamage(NamedTuple):
    counts: bool
    k: float
    gamma: float
    faint: float  # an F that is small for a point of size 1
    rows: Singles  # (rank, columns): the samples; or the fitted cycles' swings, then their means. See `fill_series`
    block: Block  # for counting
    # for a surrogate
    log_count: Singles  # (cycles,)
    # The first cycles turn to face any direction w. Their swing is level·√(w·ellipsoid·w), and for the next level·|w|.
    ellipsoid: Floats  # (rank, rank)
    levels: Singles  # (2 × ROUND,)
    extra_mean: float = 0.0  # on every plane of a point of size 1. It makes a surrogate an upper bound
    # for a rule that uses a strength, in place of Walker's: (mean / strength)^power + amplitude / equivalent = 1
    haigh_power: int = 0  # 0 if there is no such rule
    credits_compression: bool = False

    @classmethod
    def counting(cls, histories: Floats, events: Events, k: float, gamma: float, gate: float) -> "PlaneDamage":
        block = Block(events.starts.astype(np.int64), np.log2(events.repeats), np.array(events.closed), gate)
        unused = np.zeros(0, f32), np.zeros((0, 0)), np.zeros(0, f32)
        return cls(True, k, gamma, 0.0, np.ascontiguousarray(histories, f32), block, *unused)

    def chunk(self, measures: int = 1) -> int:
        """Points for a few hundredths of a second, if F is measured so often at each."""
        return 1 + 16_000_000 // (measures * (self.rows.shape[1] + 200))


class Scratch(NamedTuple):
    """A thread's scratch arrays."""

    point: Floats  # (6, 1 + rank) the steady tensor, then one for each history. Of the order of 1
    mix: Floats  # (rank,) of the component that was last measured
    slope: Floats  # (rank,) of log F by that mix
    over_strength: Floats  # (1,) the point's size over the strength of a Haigh rule
    cycles: Cycles
    counting: CountScratch

    @classmethod
    def of(cls, damage: PlaneDamage) -> "Scratch":
        columns = damage.rows.shape[1]
        rank = len(damage.rows) or columns
        room = columns + 2 * len(damage.block.starts)
        point = np.zeros((6, 1 + rank)), np.zeros(rank), np.zeros(rank), np.zeros(1)
        return cls(*point, Cycles.of(room), CountScratch.of(room * damage.counts))


@inlined
def count_mix(damage: PlaneDamage, mix: Floats, offset: float, scratch: Scratch) -> int:
    """Count the history of a mix, plus `offset`, into `scratch.cycles`. Returns their number."""
    fill_series(damage.rows, mix, scratch.cycles.series)
    return count_series(damage.block, offset, scratch.cycles, scratch.counting)


@inlined
def _fitted_cycles(damage: PlaneDamage, mix: Floats, offset: float, found: Cycles, stretched: Floats) -> int:
    """As `count_mix`, for a surrogate. `stretched` gets ellipsoid·mix."""
    rows = damage.rows
    cycles = len(damage.log_count)
    means = cycles * (damage.gamma != NO_MEAN)
    for t in range(0, cycles, 2 * LANES):
        swing = next_swing = filled(0)
        mean = next_mean = filled(offset)
        for j in range(len(rows)):
            weight = filled(mix[j])
            swing = swing + weight * load(rows, (j, t))
            next_swing = next_swing + weight * load(rows, (j, t + LANES))
            if means:
                mean = mean + weight * load(rows, (j, means + t))
                next_mean = next_mean + weight * load(rows, (j, means + t + LANES))
        store(found.swing, t, swing)
        store(found.swing, t + LANES, next_swing)
        store(found.mean, t, mean)
        store(found.mean, t + LANES, next_mean)
    on_ellipsoid = on_sphere = 0.0
    for i in range(len(mix)):
        total = 0.0
        for j in range(len(mix)):
            total += damage.ellipsoid[i, j] * mix[j]
        stretched[i] = total
        on_ellipsoid += total * mix[i]
        on_sphere += mix[i] * mix[i]
    length = where(_OF_ELLIPSOID, math.sqrt(abs(on_ellipsoid)), math.sqrt(on_sphere))
    store(found.swing, wide(0), load(damage.levels, wide(0)) * length)
    return cycles


@inlined
def measure(damage: PlaneDamage, n: Six, scratch: Scratch) -> tuple[float, int]:
    """F of the component Σ n·σ at `scratch.point`, and the number of its cycles, which stay in `scratch`."""
    point, mix, slope, over_strength, found, _ = scratch
    offset = damage.extra_mean + _along(n, point, wide(0))
    for j in range(len(mix)):
        mix[j] = _along(n, point, 1 + j)
    if damage.counts:
        cycles = count_mix(damage, mix, offset, scratch)
        log_count = found.log_count
    else:
        cycles = _fitted_cycles(damage, mix, offset, found, slope)
        log_count = damage.log_count
    swing = found.swing
    gamma = damage.gamma
    if damage.haigh_power:
        _haigh_amplitudes(damage.haigh_power, damage.credits_compression, over_strength[0], found, cycles)
        swing = found.series
        gamma = NO_MEAN
    return miner(swing, found.mean, log_count, cycles, damage.k, gamma, found.share), cycles


@inlined
def _along(n: Six, point: Floats, j: int) -> float:
    normal = n[0] * point[0, j] + n[1] * point[1, j] + n[2] * point[2, j]
    return normal + (n[3] * point[3, j] + n[4] * point[4, j] + n[5] * point[5, j])


@kernel
def _haigh_amplitudes(power: int, credits_compression: bool, over_strength: float, found: Cycles, cycles: int) -> None:
    """`found.series` gets the equivalent amplitudes. Each mean becomes the derivative of their logarithm by it."""
    lowest = -1e30 if credits_compression else 0.0
    for j in range(0, cycles, LANES):
        share = larger(load(found.mean, j) * over_strength, lowest)
        left = 1 - (share * share if power == 2 else share)
        rise = over_strength * (share + share if power == 2 else filled(1))
        counts = (left > _LEAST_LEFT) & (share > lowest)
        left = larger(left, _LEAST_LEFT)
        store(found.series, j, load(found.swing, j) / left)
        store(found.mean, j, where(counts, rise / left, 0))


@inlined
def _sensitivities(found: Cycles, cycles: int, gamma: float, by_haigh: bool) -> float:
    """Replace each swing and mean with the derivative of log F by it. Returns the sum for the means."""
    of_swing = 1.0 if by_haigh or gamma == NO_MEAN else gamma
    total = filled(0)
    for j in range(0, cycles, LANES):
        swing = load(found.swing, j)
        mean = load(found.mean, j)
        share = load(found.share, j)
        amplitude = abs(swing) + 1e-12
        by_peak = share * (1 - of_swing) / (abs(amplitude + mean) + 1e-12)
        by_amplitude = share * of_swing / amplitude + by_peak
        by_mean = share * mean if by_haigh else by_peak
        store(found.swing, j, where(swing > 0, by_amplitude, 0 - by_amplitude))
        store(found.mean, j, by_mean)
        total = total + by_mean
    return summed(total)


@inlined
def _fitted_slope(damage: PlaneDamage, mix: Floats, found: Cycles, slope: Floats) -> None:
    """Of log F by the mix, from the sensitivities. `slope` comes as `_fitted_cycles` left it."""
    on_ellipsoid = on_sphere = 1e-60
    for i in range(len(mix)):
        on_ellipsoid += slope[i] * mix[i]
        on_sphere += mix[i] * mix[i]
    by_length = load(damage.levels, wide(0)) * abs(load(found.swing, wide(0)))
    of_ellipsoid = summed(where(_OF_ELLIPSOID, by_length, 0)) / math.sqrt(abs(on_ellipsoid))
    of_sphere = summed(where(_OF_ELLIPSOID, 0, by_length)) / math.sqrt(on_sphere)
    cycles = len(damage.log_count)
    for i in range(len(mix)):
        by_swings = by_means = filled(0)
        for t in range(0, cycles, LANES):
            by_swings = by_swings + load(damage.rows, (i, t)) * load(found.swing, t)
            if damage.gamma != NO_MEAN:
                by_means = by_means + load(damage.rows, (i, cycles + t)) * load(found.mean, t)
        slope[i] = summed(by_swings + by_means) + of_ellipsoid * slope[i] + of_sphere * mix[i]


@kernel
def _counted_slope(rows: Singles, found: Cycles, cycles: int, slope: Floats) -> None:
    """Likewise. The cycles keep their samples under a small change."""
    for i in range(len(slope)):
        slope[i] = 0.0
    for j in range(cycles):
        if found.share[j] > _UNSEEN:
            second = found.ends[0, j]
            first = found.ends[1, j]
            by_second = (found.mean[j] + found.swing[j]) / 2
            by_first = (found.mean[j] - found.swing[j]) / 2
            if not len(rows):
                slope[second] += by_second * math.sqrt(len(slope))
                slope[first] += by_first * math.sqrt(len(slope))
            for i in range(len(rows)):
                slope[i] += by_second * rows[i, second] + by_first * rows[i, first]


@inlined
def gradient(damage: PlaneDamage, cycles: int, scratch: Scratch, into: Floats) -> None:
    """Of log F by the component, just after `measure`."""
    point, mix, slope, _, found, _ = scratch
    by_steady = _sensitivities(found, cycles, damage.gamma, damage.haigh_power > 0)
    if damage.counts:
        _counted_slope(damage.rows, found, cycles, slope)
    else:
        _fitted_slope(damage, mix, found, slope)
    for a in range(6):
        total = by_steady * point[a, 0]
        for i in range(len(slope)):
            total += slope[i] * point[a, 1 + i]
        into[a] = total
