"""Rainflow counting after ASTM E1049, exact and unbinned, in its four-point form."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import kernel


@dataclass(frozen=True, eq=False)
class Count:
    """The cycles of a sequence of reversals. Cycle j runs between the reversals `origin[end[j]]` and `end[j]`."""

    amplitude: Floats  # (cycles,)
    mean: Floats
    count: Floats  # 1 or 0.5
    end: Ints
    origin: Ints  # (reversals,) where the branch that reaches a reversal began, once closed loops are taken out


def reversals(values: Floats, *, repeat: bool) -> Floats:
    """The turning points, ends included. A repeated block is turned to start and end at its largest magnitude."""
    start = 0
    if repeat:
        low = int(values.argmin())
        high = int(values.argmax())
        start = high if values[high] >= -values[low] else low
    points = np.empty(len(values) + 2)
    points[0] = values[start]
    found = _add_turning_points(values[start:], points, 1)
    if repeat:
        found = _add_turning_points(values[: start + 1], points, found)
    points.resize(found, refcheck=False)
    return points


def reversal_places(values: Floats, *, repeat: bool) -> Ints:
    """The samples at which `reversals` lie."""
    places = np.arange(len(values))
    if repeat:
        places = (np.abs(values).argmax() + np.arange(len(values) + 1)) % len(values)
    places = places[np.append(True, np.diff(values[places]) != 0)]
    rising = np.diff(values[places]) > 0
    return places[np.concatenate([[True], rising[1:] != rising[:-1], [True]])[: len(places)]]


def count(points: Floats, *, repeat: bool, traced: bool = False) -> Count:
    """Count what `reversals` returned. Ranges that never close count half; a repeated block has none.

    `end` and `origin` are left empty unless the count is `traced`.
    """
    size = len(points)
    amplitude, mean, stack = (np.empty(size) for _ in range(3))
    end, origin = (np.empty(size * traced, np.int64) for _ in range(2))
    closed, total = count_into(points, stack, np.empty(size, np.int64), amplitude, mean, end, origin)
    if repeat and total:  # the two open halves are the largest cycle
        closed = total = closed + 1
    counts = np.ones(total)
    counts[closed:] = 0.5
    return Count(amplitude[:total], mean[:total], counts, end[:total], origin)


@kernel
def _add_turning_points(values: Floats, points: Floats, found: int) -> int:
    """Carry on the `found` turning points. The last is provisional: a value that goes further replaces it."""
    last = points[found - 1]
    heading = 0 if found == 1 else (1 if last > points[found - 2] else -1)
    for value in values:
        if value != last:
            step = 1 if value > last else -1
            found += step != heading
            points[found - 1] = last = value
            heading = step
    return found


@kernel
def count_into(
    points: Floats, stack: Floats, places: Ints, amplitude: Floats, mean: Floats, end: Ints, origin: Ints
) -> tuple[int, int]:
    """Write the closed cycles, then the open ranges. Returns how many are closed, and how many there are in all."""
    traced = len(origin) > 0
    height = cycles = 0
    for index in range(len(points)):
        new = points[index]
        while height >= 3:
            outer = stack[height - 3]
            first = stack[height - 2]
            second = stack[height - 1]
            if (min(first, second) < min(outer, new)) | (max(first, second) > max(outer, new)):
                break
            amplitude[cycles] = abs(second - first) / 2
            mean[cycles] = (second + first) / 2
            if traced:
                end[cycles] = places[height - 1]
            cycles += 1
            height -= 2
        if traced:
            origin[index] = places[height - 1] if height else -1
        stack[height] = new
        places[height] = index
        height += 1
    closed = cycles
    for level in range(1, height):
        first = stack[level - 1]
        second = stack[level]
        amplitude[cycles] = abs(second - first) / 2
        mean[cycles] = (second + first) / 2
        if traced:
            end[cycles] = places[level]
        cycles += 1
    return closed, cycles
