"""Gathering points that are so alike that one can be counted for all."""

import numpy as np

from ...arrays import Floats, Ints, Singles
from ...compiled import kernel, vectorised


def representatives(keys: Floats | Singles, radius: Floats) -> Ints:
    """For each row of `keys`, a row within its `radius`. Of a group, the earliest stands for the others."""
    count = len(keys)
    order = np.arange(count)
    spare = np.empty(count, np.int64)
    chosen = np.empty(count, np.int64)
    keys = np.ascontiguousarray(keys, np.float32)
    squares = np.square(radius, dtype=float)
    _split(keys, squares, order, spare, np.empty(count + 1, np.int64), np.empty(count), chosen)
    return chosen


@vectorised
def _square(a: Singles, b: Singles) -> float:
    total = np.float32(0)
    for j in range(len(a)):
        total += (a[j] - b[j]) * (a[j] - b[j])
    return float(total)


@kernel
def _split(keys: Singles, allowed: Floats, order: Ints, spare: Ints, stops: Ints, away: Floats, chosen: Ints) -> None:
    """A group is halved between its first member and the one that is most too far from it, until none is."""
    start = 0
    height = int(len(keys) > 0)
    stops[0] = len(keys)
    while height:
        stop = stops[height - 1]
        first = order[start]
        outlier = -1
        most = 1.0
        for member in order[start:stop]:
            away[member] = _square(keys[member], keys[first])
            chosen[member] = first
            if away[member] > most * allowed[member] + 1e-12:
                outlier = member
                most = away[member] / (allowed[member] + 1e-300)
        if outlier < 0:
            start = stop
            height = height - 1
            continue
        near = start
        far = 0
        for place in range(start, stop):
            member = order[place]
            if away[member] <= _square(keys[member], keys[outlier]):
                order[near] = member
                near = near + 1
            else:
                spare[far] = member
                far = far + 1
        for place in range(far):
            order[near + place] = spare[place]
        stops[height] = near
        height = height + 1
