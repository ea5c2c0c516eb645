"""The cycles of a shear stress under several loads, each with the largest normal stress while it lasts."""

import numpy as np

from ...arrays import Floats, Singles
from ...compiled import kernel
from ..damage.findley import ShearCycles
from .plane_damage import PlaneDamage, Scratch, count_series, fill_series


def shear_cycles(damage: PlaneDamage, scratch: Scratch, shear: Floats, normal: Floats) -> ShearCycles:
    """Both stresses are mixes of the basis, with the steady part first."""
    size = float(np.linalg.norm(shear[1:]) + np.linalg.norm(normal[1:])) or 1.0
    fill_series(damage, shear[1:] / size, scratch.series)
    across = np.empty_like(scratch.series)
    fill_series(damage, normal[1:] / size, across)
    cycles = count_series(damage, 0.0, scratch)
    largest = np.empty(cycles)
    _largest_during(damage, scratch, across, largest)
    count = np.exp2(scratch.log_count[:cycles].astype(float))
    return ShearCycles(size * np.abs(scratch.swing[:cycles]).astype(float), normal[0] + size * largest, count)


@kernel
def _largest_during(damage: PlaneDamage, scratch: Scratch, normal: Singles, largest: Floats) -> None:
    """A cycle lasts from its first reversal, past its second, until the shear is back where it began."""
    shear = scratch.series
    event = 0
    for j in range(len(largest)):
        second = scratch.ends[0, j]
        first = scratch.ends[1, j]
        while first >= damage.starts[event + 1]:
            event += 1
        start = damage.starts[event]
        stop = damage.starts[event + 1]
        whole = scratch.log_count[j] > damage.log_repeats[event] - 0.5
        t = first
        top = normal[first]
        returning = False
        for _ in range(stop - start - 1):
            t = t + 1 if t + 1 < stop else start
            if t == start and not damage.closed[event]:
                break
            top = max(top, normal[t])
            returning = returning or t == second
            if returning and (not whole or (shear[t] - shear[first]) * scratch.swing[j] <= 0):
                break
        largest[j] = top
