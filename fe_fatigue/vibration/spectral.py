"""The damage of a stationary Gaussian stress, by the α0.75 rule of Benasciutti and Tovo.

With the moments λ_i = ∫ f^i G(f) df of the stress's PSD, there are α² ν0 damaging cycles in a second, where
ν0 = √(λ2/λ0) and α = λ0.75 / √(λ0 λ1.5). Their amplitudes follow Rayleigh's distribution with the rms √λ0.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import gammaln, logsumexp

from ..arrays import Floats
from ..theory.damage.mean_stress import HaighLine, Walker
from ..theory.material.sn_curve import SNCurve
from .kernels import damage as tabled
from .kernels.damage import HAIGH, NO_RULE, WALKER, DamageTables

_LEAST_LOG_SHARE = -300.0  # of the damage that a fatigue limit leaves; far less than any life can show
_AMPLITUDES = 600  # that sample Rayleigh's distribution for a table
_SPECTRUM_STEP = 0.02  # of the rms, between the amplitudes of a spectrum
COUNTED_STRESSES = np.exp(tabled.STRESS_START + tabled.STRESS_STEP * np.arange(tabled.STRESSES))


def _ratio(upper: Floats, lower: Floats) -> Floats:
    return np.divide(upper, lower, out=np.zeros(np.shape(upper)), where=(upper > 0) & (lower > 0))


def damaging_rate(moments: Floats) -> Floats:
    """α² ν0 per second, from `moments` (..., 5) of the orders 0, 0.75, 1.5, 2 and 4."""
    alpha_squared = _ratio(moments[..., 1], moments[..., 0]) * _ratio(moments[..., 1], moments[..., 2])
    return np.minimum(alpha_squared, 1) * np.sqrt(_ratio(moments[..., 3], moments[..., 0]))


def rayleigh_cycles(k: float) -> tuple[Floats, Floats]:
    """Amplitudes for an rms of 1 with each one's share of the cycles, as far as they do damage at the slope `k`."""
    amplitude = np.arange(_SPECTRUM_STEP / 2, np.sqrt(k + 1) + 3.2, _SPECTRUM_STEP)
    return amplitude, _SPECTRUM_STEP * amplitude * np.exp(-(amplitude**2) / 2)


def damage_tables(curve: SNCurve, rule: Walker | HaighLine, counted: Sequence[Floats | None] = ()) -> DamageTables:
    """What the kernels need to know of a material.

    Args:
        curve: The S-N curve.
        rule: The mean-stress rule.
        counted: For each event of counted cycles, its damage (2, stresses) in tension and compression at
            `COUNTED_STRESSES` per unit load; None for each random event.
    """
    gamma = rule.gamma if isinstance(rule, Walker) else None
    equivalent, knee = _rayleigh_tables(curve.k, curve.k_below, gamma)
    line = rule if isinstance(rule, HaighLine) else HaighLine(np.inf)
    by_event = np.zeros((len(counted), 2, tabled.STRESSES))
    for event, damage in enumerate(counted):
        if damage is not None:
            by_event[event] = np.log(np.clip(damage, 1e-300, 1e300))
    return DamageTables(
        k=float(curve.k),
        log_knee=float(np.log(curve.knee_amplitude)),
        log_knee_cycles=float(np.log(curve.knee_cycles)),
        rule=HAIGH if rule is line else NO_RULE if gamma is None else WALKER,
        strength=float(line.strength),
        power=float(line.power),
        credits_compression=line.credits_compression,
        equivalent=equivalent,
        knee=knee,
        counted=by_event,
    )


@lru_cache(maxsize=16)
def _rayleigh_tables(k: float, k_below: float, gamma: float | None) -> tuple[Floats, Floats]:
    """The tables `equivalent` and `knee`. Walker's rule gives them a row for each ratio of the mean to the rms."""
    ratios = tabled.RATIO_START + tabled.RATIO_STEP * np.arange(tabled.RATIOS)
    mean = np.zeros((1, 1)) if gamma is None else np.sinh(ratios)[:, None]
    least = np.maximum(-mean, 0)  # a smaller amplitude never reaches tension
    reach = np.hypot(least, np.sqrt(max(k, 9)) + 30) - least
    place = np.linspace(0, 1, 8 * _AMPLITUDES if gamma is None else 2 * _AMPLITUDES + 1)
    edges = reach * place**2
    above = (edges[:, 1:] + edges[:, :-1]) / 2
    amplitude = least + above
    log_share = np.log(amplitude * np.diff(edges)) - amplitude**2 / 2

    def log_equivalent(excess: Floats) -> Floats:
        exponent = 1.0 if gamma is None else gamma
        return exponent * np.log(least + excess) + (1 - exponent) * np.log(np.maximum(mean, 0) + excess)

    size = log_equivalent(above)
    equivalent = logsumexp(log_share + k * size, axis=1) / k
    if gamma is None:
        equivalent[0] = np.log(2) / 2 + gammaln(1 + k / 2) / k
    if k_below == k:
        return equivalent, np.zeros((0, tabled.LEVELS))
    size -= equivalent[:, None]
    borders = log_equivalent(edges[:, 1:-1]) - equivalent[:, None]
    return equivalent, np.array([_knee_row(*row, k, k_below) for row in zip(log_share, size, borders, strict=True)])


def _knee_row(log_share: Floats, size: Floats, borders: Floats, k: float, k_below: float) -> Floats:
    """`size` is the log amplitude of each class of cycles, and `borders` that between two classes."""
    level = tabled.LEVEL_START + tabled.LEVEL_STEP * np.arange(tabled.LEVELS)
    from_each_up = np.logaddexp.accumulate((log_share + k * size)[::-1])[::-1]
    damage = np.interp(-level, borders, from_each_up[1:], right=-np.inf)
    if np.isinf(k_below):
        return np.maximum(damage, _LEAST_LOG_SHARE)
    up_to_each = np.logaddexp.accumulate(log_share + k_below * size)
    return np.logaddexp(damage, np.interp(-level, borders, up_to_each[:-1], left=-np.inf) + (k_below - k) * level)
