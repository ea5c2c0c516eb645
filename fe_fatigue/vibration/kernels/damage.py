"""The damage of one cycle whose amplitude follows Rayleigh's distribution, on a constant mean. All in logarithms."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled import contiguous, inlined, kernel

NO_DAMAGE = -1e4  # the logarithm that stands for none
NO_RULE, WALKER, HAIGH = range(3)

# The tables are evenly spaced in asinh(mean / rms), in log(stress / knee amplitude), and in log(stress in MPa).
RATIO_START = -4.0
RATIO_STEP = 0.02
RATIOS = 551
LEVEL_START = -4.0
LEVEL_STEP = 0.01
LEVELS = 901
STRESS_START = -16.0
STRESS_STEP = 0.005
STRESSES = 6401

_LEAST_MARGIN = 1e-6  # of a Haigh line, once the mean has reached the strength


class DamageTables(NamedTuple):
    """An S-N curve and a mean-stress rule. `spectral.damage_tables` makes it."""

    k: float
    log_knee: float  # of the knee's amplitude in MPa
    log_knee_cycles: float
    rule: int
    strength: float  # of a Haigh line, with the next two
    power: float
    credits_compression: bool
    equivalent: Floats  # (1 or RATIOS,) log(the constant amplitude that does the same damage / rms)
    knee: Floats  # (0, 1 or RATIOS; LEVELS) log(the damage / that on a straight curve)
    counted: Floats  # (events, 2, STRESSES) log(the damage of an event of counted cycles) in tension and compression


@inlined
def _cell(value: float, start: float, step: float, size: int) -> tuple[int, float]:
    """The interval of a table and the place in it. The first and the last interval go on without end."""
    place = (value - start) / step
    index = int(min(max(place, 0.0), size - 2.0))
    return index, place - index


@inlined
def _between(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


@inlined
def log_cycle_damage(tables: DamageTables, log_rms: float, mean: float) -> float:
    level = log_rms + tables.equivalent[0] - tables.log_knee
    row = 0
    across = 0.0
    if tables.rule == WALKER:
        row, across = _cell(math.asinh(mean * math.exp(-log_rms)), RATIO_START, RATIO_STEP, RATIOS)
        level = log_rms + _between(tables.equivalent[row], tables.equivalent[row + 1], across) - tables.log_knee
    elif tables.rule == HAIGH:
        share = (mean if tables.credits_compression else max(mean, 0.0)) / tables.strength
        level -= math.log(max(1.0 - (share * share if tables.power == 2.0 else share), _LEAST_MARGIN))
    damage = tables.k * level - tables.log_knee_cycles
    if len(tables.knee):
        column, along = _cell(level, LEVEL_START, LEVEL_STEP, LEVELS)
        along = min(along, 1.0)
        loss = _between(tables.knee[row, column], tables.knee[row, column + 1], along)
        if tables.rule == WALKER:
            above = _between(tables.knee[row + 1, column], tables.knee[row + 1, column + 1], along)
            loss = _between(loss, above, min(max(across, 0.0), 1.0))
        damage += loss
    return max(damage, NO_DAMAGE)


@inlined
def log_counted_damage(tables: DamageTables, event: int, stress: float) -> float:
    """The damage of a whole event of counted cycles, at this `stress` per unit load."""
    if stress == 0.0:
        return NO_DAMAGE
    sign = 0 if stress > 0.0 else 1
    column, along = _cell(math.log(abs(stress)), STRESS_START, STRESS_STEP, STRESSES)
    return max(_between(tables.counted[event, sign, column], tables.counted[event, sign, column + 1], along), NO_DAMAGE)


def log_event_damages(tables: DamageTables, cycles: Floats, rms: Floats, mean: Floats) -> Floats:
    """The logarithm of each event's damage.

    Args:
        tables: The curve and the rule.
        cycles: (points, events) the damaging cycles of a random event. It is negative for an event of counted cycles.
        rms: (points, events) in MPa.
        mean: (points, events) in MPa. For an event of counted cycles, the stress per unit load.
    """
    found = np.empty(rms.shape)
    _event_damages(tables, contiguous(cycles), contiguous(rms), contiguous(mean), found)
    return found


@kernel
def _event_damages(tables: DamageTables, cycles: Floats, rms: Floats, mean: Floats, found: Floats) -> None:
    for i in range(len(found)):
        for event in range(found.shape[1]):
            found[i, event] = NO_DAMAGE
            if cycles[i, event] < 0.0:
                found[i, event] = log_counted_damage(tables, event, mean[i, event])
            elif cycles[i, event] > 0.0 and rms[i, event] > 0.0:
                one = log_cycle_damage(tables, math.log(rms[i, event]), mean[i, event])
                found[i, event] = math.log(cycles[i, event]) + one
