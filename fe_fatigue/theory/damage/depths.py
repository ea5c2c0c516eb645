"""The depths at which a path is sampled. Each has one life, and so one allowed stress."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ..material.constants import MaterialConstants

DEPTH_RATIO = 1.07
LIFE_RATIO = 1.2


def sampled_lives(material: MaterialConstants, *, knee: bool, depth_ratio: float = DEPTH_RATIO) -> Floats:
    """Lives from N_e down to N_u, so close that depths differ by at most `depth_ratio`. A `knee` between is one."""
    low, high = material.cycles_range
    if material.B == 0:
        return np.array([high])
    step = min(math.log(depth_ratio) / -material.B, math.log(LIFE_RATIO))
    lives = np.geomspace(high, low, math.ceil(math.log(high / low) / step) + 1)
    if knee and low < material.knee_cycles < high and not np.isclose(lives, material.knee_cycles).any():
        return np.sort(np.append(lives, material.knee_cycles))[::-1].copy()
    return lives


def line_depths(depths: Floats) -> tuple[Floats, Ints]:
    """Depths for the trapezoid rule over 0…4d, and the place of each 4d among them."""
    if depths[0] == 0:
        return np.zeros(1), np.zeros(1, dtype=np.intp)
    lead_in = 4 * depths[0] * np.linspace(0, 1, 41)[:-1] ** 2.5
    return np.concatenate([lead_in, 4 * depths]), len(lead_in) + np.arange(len(depths))


def line_means(depth: Floats, stress: Floats, lengths: Floats) -> Floats:
    """The mean over 0…length of a stress that is linear between its samples and constant outside them."""
    fine = np.union1d(np.append(0, depth), lengths)
    values = np.interp(fine, depth, stress)
    area = np.append(0, np.cumsum(np.diff(fine) * (values[1:] + values[:-1]) / 2))
    return np.divide(
        area[np.searchsorted(fine, lengths)], lengths, out=np.full(len(lengths), values[0]), where=lengths > 0
    )
