"""Gathering points that are so alike that one can be counted for all."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Singles
from ...compiled import in_chunks, kernel, vectorised

_FEW = 20_000  # points, for which threads are not worth starting


class Clusters(NamedTuple):
    chosen: Ints  # (points,) the point that stands for each
    away: Floats  # (points,) the square of the distance to that one


def representatives(keys: Floats | Singles, radius: Floats) -> Ints:
    """For each row of `keys`, a row within its `radius`. Of a group, the earliest stands for the others."""
    return clustered(keys, radius).chosen


def clustered(keys: Floats | Singles, radius: Floats) -> Clusters:
    count = len(keys)
    found = Clusters(np.full(count, -1), np.empty(count))
    if count:
        _divide(np.ascontiguousarray(keys, np.float32), np.square(radius, dtype=float), np.arange(count), found)
    return found


def _divide(keys: Singles, allowed: Floats, members: Ints, found: Clusters) -> None:
    """The parts of a large group are shared among the threads."""
    least = int(0.7 * len(members)) if len(members) > _FEW else 0
    left = np.zeros(len(members), np.int64)
    _split(keys, allowed, members, least, left, np.empty((2, len(members) + 1), np.int64), *found)
    if parts := [members[start : left[start]] for start in np.flatnonzero(left)]:
        parts.sort(key=len, reverse=True)
        in_chunks(lambda part, _: _divide(keys, allowed, parts[part], found), len(parts), 1)


@vectorised
def _square(keys: Singles, a: int, b: int) -> float:
    total = np.float32(0)
    for j in range(keys.shape[1]):
        total += (keys[a, j] - keys[b, j]) * (keys[a, j] - keys[b, j])
    return float(total)


@kernel
def _split(
    keys: Singles, allowed: Floats, order: Ints, least: int, left: Ints, stack: Ints, chosen: Ints, away: Floats
) -> None:
    """A group is halved between its first member and the one that is most too far from it, until none is.

    A group of the `least` size is left as it is, with its end in `left` at its start.
    """
    stops = stack[0]
    spare = stack[1]
    start = 0
    height = 1
    stops[0] = len(order)
    while height:
        stop = stops[height - 1]
        first = order[start]
        is_new = chosen[first] != first
        outlier = -1
        most = 1.0
        for place in range(start, stop):
            member = order[place]
            if is_new:
                away[member] = _square(keys, member, first)
                chosen[member] = first
            if away[member] > most * allowed[member] + 1e-12:
                outlier = member
                most = away[member] / (allowed[member] + 1e-300)
        if outlier < 0 or stop - start <= least:
            left[start] = stop * (outlier >= 0)
            start = stop
            height = height - 1
            continue
        near = start
        far = 0
        halfway = 0.249 * away[outlier]  # within it, the triangle inequality spares a look at the keys
        for place in range(start, stop):
            member = order[place]
            if away[member] < halfway or away[member] <= _square(keys, member, outlier):
                order[near] = member
                near = near + 1
            else:
                spare[far] = member
                far = far + 1
        for place in range(far):
            order[near + place] = spare[place]
        stops[height] = near
        height = height + 1
