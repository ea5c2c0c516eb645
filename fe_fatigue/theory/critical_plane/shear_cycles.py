"""The cycles of a shear stress under several loads, each with the largest normal stress while it lasts."""

import numpy as np

from ...arrays import Floats, Singles
from ...compiled import kernel, wide
from ..damage.findley import ShearCycles
from .counting import Block, Cycles, fill_series
from .plane_damage import PlaneDamage, Scratch, count_mix


def shear_cycles(damage: PlaneDamage, scratch: Scratch, shear: Floats, normal: Floats) -> ShearCycles:
    """Both stresses are mixes of the basis, with the steady part first."""
    size = float(np.linalg.norm(shear[1:]) + np.linalg.norm(normal[1:])) or 1.0
    found = scratch.cycles
    across = np.empty_like(found.series)
    largest = np.empty(len(across))
    cycles = _count(damage, shear[1:] / size, normal[1:] / size, scratch, across, largest)
    swinging = np.flatnonzero(found.swing[:cycles])  # a level stretch is no cycle, whatever its normal stress
    amplitude = size * np.abs(found.swing[swinging]).astype(float)
    count = np.exp2(found.log_count[swinging].astype(float))
    return ShearCycles(amplitude, normal[0] + size * largest[swinging], count)


@kernel
def _count(
    damage: PlaneDamage, shear: Floats, normal: Floats, scratch: Scratch, across: Singles, largest: Floats
) -> int:
    """`across` gets the history of the normal stress. Returns the number of cycles."""
    fill_series(damage.rows, normal, across)
    cycles = count_mix(damage, shear, np.float64(0), scratch)
    _largest_during(damage.block, scratch.cycles, cycles, across, largest)
    return cycles


@kernel
def _largest_during(block: Block, found: Cycles, cycles: int, normal: Singles, largest: Floats) -> None:
    """A cycle lasts from its first reversal, past its second, until the shear is back where it began."""
    shear = found.series
    event = 0
    for j in range(cycles):
        second = found.ends[0, j]
        first = wide(found.ends[1, j])
        while first >= block.starts[event + 1]:
            event += 1
        start = block.starts[event]
        stop = block.starts[event + 1]
        whole = found.log_count[j] > block.log_repeats[event] - 0.5
        t = first
        top = normal[first]
        returning = False
        for _ in range(stop - start - 1):
            t = t + 1 if t + 1 < stop else start
            if t == start and not block.closed[event]:
                break
            top = max(top, normal[t])
            returning = returning or t == second
            if returning and (not whole or (shear[t] - shear[first]) * found.swing[j] <= 0):
                break
        largest[j] = top
