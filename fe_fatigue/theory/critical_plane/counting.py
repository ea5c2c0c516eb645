"""The rainflow count of one mix of the loads, with the two samples of each cycle.

A range that is no larger than its two neighbours is a cycle, in whatever order such ranges are taken out. So most
cycles are taken out eight at a time, in a few sweeps, and `rainflow.count_into` counts the little that is left.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, Singles
from ...compiled import inlined, kernel, wide
from ..load.rainflow import count_into
from .lanes import LANES, SPARE, chosen, consecutive, filled, load, packed, store
from .miner_sum import NO_CYCLE, f32

_WORTH_A_SWEEP = 32  # sweeps end when one takes out less than one turning point in so many


class Block(NamedTuple):
    """The events of a block, as `Events` has them."""

    starts: Ints
    log_repeats: Floats
    closed: Bools
    gate: float


class Cycles(NamedTuple):
    """A history and its cycles. After the last cycle come lanes with NO_CYCLE."""

    series: Singles
    swing: Singles  # the amplitude, with the sign of the way from the first sample to the second
    mean: Singles
    log_count: Singles  # to the base 2
    share: Singles  # of the damage
    ends: Ints  # (2, cycles) the second sample, and the first

    @classmethod
    def of(cls, room: int) -> "Cycles":
        return cls._make([*np.zeros((5, room + SPARE), f32), np.zeros((2, room + SPARE), np.int32)])


class CountScratch(NamedTuple):
    heights: Singles  # (2, turning points) before a sweep and after it, in turn
    samples: Ints  # likewise
    places: Ints  # (3, reversals) for `count_into`
    points: Floats  # (4, reversals) likewise

    @classmethod
    def of(cls, room: int) -> "CountScratch":
        size = room + SPARE
        turns = np.zeros((2, size), f32), np.zeros((2, size), np.int32)
        return cls(*turns, np.empty((3, size), np.int64), np.empty((4, size)))


@kernel
def fill_series(rows: Singles, weights: Floats, into: Singles) -> None:
    """The history of one mix. If there are no rows, each weight is one sample, over the root of their number."""
    rank, samples = rows.shape
    if not rank:
        for t in range(samples):
            into[t] = math.sqrt(samples) * weights[t]
        return
    in_lanes = samples - samples % (4 * LANES)
    for t in range(0, in_lanes, 4 * LANES):
        a = b = c = d = filled(0)
        for j in range(rank):
            weight = filled(weights[j])
            a = a + weight * load(rows, (j, t))
            b = b + weight * load(rows, (j, t + LANES))
            c = c + weight * load(rows, (j, t + 2 * LANES))
            d = d + weight * load(rows, (j, t + 3 * LANES))
        store(into, t, a)
        store(into, t + LANES, b)
        store(into, t + 2 * LANES, c)
        store(into, t + 3 * LANES, d)
    for t in range(in_lanes, samples):
        last = filled(0)  # in lanes too, so that equal loads give equal stresses, to the last bit
        for j in range(rank):
            last = last + filled(weights[j]) * rows[j, t]
        store(into, t, last)


@inlined
def _first_lanes(count: int) -> int:
    """The mask that chooses so many lanes."""
    return 255 if count >= LANES else (1 << count) - 1 if count > 0 else 0


@inlined
def _turning_points(series: Singles, start: int, stop: int, heights: Singles, samples: Ints) -> int:
    """The ends, and the samples at which the series stops or starts to rise. They go into the first rows."""
    row = wide(0)
    heights[0, 0] = series[start]
    samples[0, 0] = start
    found = wide(1)
    for t in range(start + 1, stop - 1, LANES):
        height = load(series, t)
        turns = ((height > load(series, t - 1)) ^ (load(series, t + 1) > height)) & _first_lanes(stop - 1 - t)
        store(heights, (row, found), packed(height, turns))
        store(samples, (row, found), packed(consecutive(t), turns))
        found += chosen(turns)
    heights[0, found] = series[stop - 1]
    samples[0, found] = stop - 1
    return found + 1


@inlined
def _sweep(heights: Singles, samples: Ints, row: int, count: int, found: Cycles, cycles: int) -> int:
    """Add the ranges that are cycles to the `cycles` found, and put the rest into the other row.

    Returns how many cycles there are then.
    """
    _, swing, mean, _, _, ends = found
    other = 1 - row
    heights[other, 0] = heights[row, 0]
    samples[other, 0] = samples[row, 0]
    left = wide(1)
    carried = wide(0)
    for i in range(1, count, LANES):
        first = load(heights, (row, i))
        second = load(heights, (row, i + 1))
        before = abs(first - load(heights, (row, i - 1)))
        inner = abs(second - first)
        after = abs(load(heights, (row, i + 2)) - second)
        # With one side strict, no two of these ranges share a point.
        closes = (before > inner) & (after >= inner) & _first_lanes(count - 2 - i)
        at_first = load(samples, (row, i))
        store(swing, cycles, packed((second - first) * 0.5, closes))
        store(mean, cycles, packed((second + first) * 0.5, closes))
        store(ends, (wide(0), cycles), packed(load(samples, (row, i + 1)), closes))
        store(ends, (wide(1), cycles), packed(at_first, closes))
        cycles += chosen(closes)
        stays = ~(closes | closes << 1 | carried) & _first_lanes(count - i)
        carried = closes >> (LANES - 1)
        store(heights, (other, left), packed(first, stays))
        store(samples, (other, left), packed(at_first, stays))
        left += chosen(stays)
    return cycles


@inlined
def _reversals(heights: Singles, samples: Ints, row: int, count: int, closed: bool, points: Floats) -> int:
    """As `rainflow.reversals`. The other row gets the sample of each."""
    first = 0
    for turn in range(count * closed):
        if heights[row, turn] > heights[row, first]:
            first = turn
    points[0] = last = heights[row, first]
    samples[1 - row, 0] = samples[row, first]
    found = 1
    heading = 0
    for place in range(first + 1, first + count + closed):
        turn = place - count * (place >= count)
        value = heights[row, turn]
        if value != last:
            step = 1 if value > last else -1
            found += step != heading
            points[found - 1] = last = value
            samples[1 - row, found - 1] = samples[row, turn]
            heading = step
    return found


@kernel
def count_series(block: Block, offset: float, found: Cycles, scratch: CountScratch) -> int:
    """Count `found.series` + `offset`, and return the number of cycles. Where it stays level, some have no swing."""
    series, swing, mean, log_count, _, ends = found
    heights, samples, places, points = scratch
    cycles = wide(0)
    widest = 0.0
    for event in range(len(block.closed)):
        begun = cycles
        count = _turning_points(series, block.starts[event], block.starts[event + 1], heights, samples)
        row = wide(0)
        while count > LANES:
            taken = _sweep(heights, samples, row, count, found, cycles) - cycles
            cycles += taken
            count -= 2 * taken
            row = 1 - row
            if 2 * taken * _WORTH_A_SWEEP < count:
                break
        for j in range(begun, cycles, LANES):
            store(mean, j, load(mean, j) + offset)
            store(log_count, j, filled(block.log_repeats[event]))

        left = points[0]
        count = _reversals(heights, samples, row, count, block.closed[event], left)
        whole, total = count_into(left[:count], points[1], places[0], points[2], points[3], places[1], places[2])
        if block.closed[event] and total:  # the two open halves are the largest cycle
            whole = total = whole + 1
        for j in range(total):
            second = places[1, j]
            first = places[2, second]
            swing[cycles] = (left[second] - left[first]) / 2
            mean[cycles] = points[3, j] + offset
            log_count[cycles] = block.log_repeats[event] - (j >= whole)
            ends[0, cycles] = samples[1 - row, second]
            ends[1, cycles] = samples[1 - row, first]
            cycles += 1
            widest = points[2, j] if points[2, j] > widest else widest
    for j in range(cycles * (block.gate > 0)):
        if abs(swing[j]) < block.gate * widest * (1 - 1e-6):
            log_count[j] = NO_CYCLE
    store(swing, cycles, filled(0))
    store(mean, cycles, filled(0))
    store(log_count, cycles, filled(NO_CYCLE))
    return cycles
