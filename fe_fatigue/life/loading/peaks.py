"""The instant at which several loads stress a point most."""

import numpy as np

from ...arrays import Floats
from ...compiled import contiguous, in_chunks, kernel, vectorised, wide
from ...mesh.tensor import extremes
from ...theory.load.loads import Loads

_INSTANTS = 64
_DIRECTIONS = 512


def extreme_instants(loads: Loads) -> Floats:
    """(channels, instants) the loads at the samples that are most often the highest of some mix."""
    if loads.by_sample:
        return contiguous(loads.values)
    histories = loads.basis.histories.astype(np.float32)
    if histories.shape[1] <= max(_INSTANTS, 4 * len(histories)):
        return contiguous(loads.values)
    directions = np.random.default_rng(0).normal(size=(_DIRECTIONS, len(histories))).astype(np.float32)
    highest = np.concatenate([(some @ histories).argmax(axis=1) for some in np.split(directions, 32)])
    samples, times = np.unique(highest, return_counts=True)
    if len(histories) <= 2:  # a smooth loop has no corners, and an even choice serves it best
        times = np.arange(len(samples)) % (1 + (len(samples) - 1) // _INSTANTS) == 0
    return contiguous(loads.values[:, samples[np.argsort(-1.0 * times, kind="stable")[:_INSTANTS]]])


def worst_tensors(tensors: Floats, instants: Floats | None) -> Floats:
    """(points, 6) of the `instants`, that with the principal stress of largest magnitude.

    With None, `tensors` are the stresses at the instants already.
    """
    instants = np.zeros((0, tensors.shape[1] // 6)) if instants is None else instants
    tensors, found = contiguous(tensors), np.zeros((len(tensors), 6))
    in_chunks(
        lambda a, b: _worst(tensors[a:b], instants, found[a:b], np.empty((7, instants.shape[1]))), len(found), 16384
    )
    return found


@vectorised
def _superpose(tensors: Floats, instants: Floats, s: Floats) -> None:
    """The six components at each instant, and a bound on the square of any principal stress."""
    for a in range(6):
        for t in range(instants.shape[1]):
            s[a, t] = 0.0 if len(instants) else tensors[6 * t + a]
        for channel in range(len(instants)):
            weight = tensors[6 * channel + a]
            for t in range(instants.shape[1]):
                s[a, t] += weight * instants[channel, t]
    for t in range(instants.shape[1]):
        s[6, t] = s[0, t] ** 2 + s[1, t] ** 2 + s[2, t] ** 2 + 2.0 * (s[3, t] ** 2 + s[4, t] ** 2 + s[5, t] ** 2)


@kernel
def _size(s: Floats, t: int) -> float:
    largest, smallest = extremes((s[0, t], s[1, t], s[2, t], s[3, t], s[4, t], s[5, t]))
    return max(largest * (1 + 1e-9), -smallest)  # of equals, the tensile one


@kernel
def _worst(tensors: Floats, instants: Floats, found: Floats, s: Floats) -> None:
    for i in range(len(found)):
        _superpose(tensors[i], instants, s)
        worst = wide(0)
        for t in range(s.shape[1]):
            if s[6, t] > s[6, worst]:
                worst = t
        peak = _size(s, worst)
        for t in range(s.shape[1]):
            if s[6, t] > peak * peak and _size(s, t) > peak:
                worst = t
                peak = _size(s, t)
        for a in range(6):
            found[i, a] = s[a, worst]
