"""Miner's sum of many cycles, eight at a time. The library's logarithm and exponential would take one."""

import math

import numpy as np

from ...arrays import Singles
from ...compiled import inlined
from .lanes import LANES, exp2, filled, larger, largest, load, log2, store, summed, where

f32 = np.float32
NO_MEAN = 0.0  # in place of Walker's exponent
NO_CYCLE = -1e30  # in place of the logarithm of a count
_SMALLEST = 1e-30  # a stress
_NEVER = -1e9  # the logarithm of no damage


@inlined
def miner(
    swing: Singles, mean: Singles, log_count: Singles, cycles: int, k: float, gamma: float, share: Singles
) -> float:
    """(Σ count · e^k)^(1/k), with e by Walker's rule. Each cycle's `share` of the sum is written.

    `swing` is the amplitude with either sign, and `log_count` is to the base 2. It is NO_CYCLE in the lanes after the
    last cycle.
    """
    has_mean = gamma != NO_MEAN
    of_swing = k * gamma if has_mean else k
    highest = filled(_NEVER)
    for j in range(0, cycles, LANES):
        amplitude = abs(load(swing, j)) + _SMALLEST
        power = load(log_count, j) + of_swing * log2(amplitude)
        if has_mean:
            peak = amplitude + load(mean, j)
            power = where(peak > 0, power + (k - of_swing) * log2(abs(peak) + _SMALLEST), _NEVER)
        store(share, j, power)
        highest = larger(power, highest)
    top = largest(highest)
    if top == _NEVER:
        return 0.0
    terms = filled(0)
    for j in range(0, cycles, LANES):
        term = exp2(larger(load(share, j) - top, -60))
        store(share, j, term)
        terms = terms + term
    total = summed(terms)
    scale = 1 / total
    for j in range(0, cycles, LANES):
        store(share, j, load(share, j) * scale)
    return math.exp((np.float64(top) * math.log(2.0) + math.log(np.float64(total))) / k)
