"""Miner's sum of many cycles, eight at a time. The library's logarithm and exponential would take one."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from ...arrays import Singles
from ...compiled import vectorised

f32 = np.float32
NO_MEAN = 0.0  # in place of Walker's exponent
_SMALLEST = f32(1e-30)  # a stress
_NEVER = f32(-1e9)  # the logarithm of no damage

# On the unit interval, each within 4e-6.
_LOG2, _EXP2 = (
    tuple(Chebyshev.interpolate(function, degree, [0, 1]).convert(kind=Polynomial).coef.astype(f32))
    for function, degree in ((lambda x: np.log2(1 + x), 6), (np.exp2, 4))
)


def _reinterpreting(source: Any, target: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda typing, value: (target(source), build))


_bits = _reinterpreting(types.float32, types.int32)
_from_bits = _reinterpreting(types.int32, types.float32)


@vectorised
def _log2(x: Any) -> Any:
    bits = _bits(x)
    c = _LOG2
    t = _from_bits(np.int32(bits & 0x7FFFFF | 0x3F800000)) - f32(1)
    fraction = c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * (c[5] + t * c[6])))))
    return f32(np.int32(np.int32(bits >> 23) - 127)) + fraction


@vectorised
def _exp2(y: Any) -> Any:
    """For y from -60 to 0."""
    whole = np.int32(y + f32(127))
    c = _EXP2
    t = y + f32(127) - f32(whole)
    return _from_bits(np.int32(whole << 23)) * (c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * c[4]))))


@vectorised
def miner(
    swing: Singles, mean: Singles, log_count: Singles, cycles: int, k: float, gamma: float, share: Singles
) -> float:
    """(Σ count · e^k)^(1/k), with e by Walker's rule. Each cycle's `share` of the sum is written.

    `swing` is the amplitude with either sign, and `log_count` is to the base 2.
    """
    if gamma == NO_MEAN:
        for j in range(cycles):
            share[j] = log_count[j] + f32(k) * _log2(abs(swing[j]) + _SMALLEST)
    else:
        of_swing = f32(k * gamma)
        of_peak = f32(k * (1 - gamma))
        for j in range(cycles):
            amplitude = abs(swing[j]) + _SMALLEST
            peak = amplitude + mean[j]
            power = log_count[j] + of_swing * _log2(amplitude) + of_peak * _log2(abs(peak) + _SMALLEST)
            share[j] = power if peak > 0 else _NEVER
    whole = np.int32(_NEVER)  # the compiler takes the largest of eight at a time only if they are integers
    for j in range(cycles):
        whole = max(whole, np.int32(share[j] if share[j] > _NEVER else _NEVER))
    if whole == np.int32(_NEVER):
        return 0.0
    top = f32(whole + 1)
    total = f32(0)
    for j in range(cycles):
        below = share[j] - top
        term = _exp2(below if below > f32(-60) else f32(-60))
        share[j] = term
        total = total + term
    scale = f32(1) / total
    for j in range(cycles):
        share[j] *= scale
    return math.exp((float(top) * math.log(2.0) + math.log(float(total))) / k)
