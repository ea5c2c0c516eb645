"""The cycles of a shear stress under several loads, each with the largest normal stress while it lasts."""

import numpy as np

from ...arrays import Floats, Singles
from ...compiled import kernel
from ..damage.findley import ShearCycles
from .gauge import Bench, Gauge, count_series, mix_rows


def shear_cycles(gauge: Gauge, bench: Bench, shear: Floats, normal: Floats) -> ShearCycles:
    """Both stresses are mixes of the basis, with the steady part first."""
    size = float(np.linalg.norm(shear[1:]) + np.linalg.norm(normal[1:])) or 1.0
    mix_rows(gauge.rows, shear[1:] / size, bench.series)
    across = np.empty_like(bench.series)
    mix_rows(gauge.rows, normal[1:] / size, across)
    cycles = count_series(gauge, 0.0, bench)
    largest = np.empty(cycles)
    _largest_during(gauge, bench, across, largest)
    count = np.exp2(bench.log_count[:cycles].astype(float))
    return ShearCycles(size * np.abs(bench.swing[:cycles]).astype(float), normal[0] + size * largest, count)


@kernel
def _largest_during(gauge: Gauge, bench: Bench, normal: Singles, largest: Floats) -> None:
    """A cycle lasts from its first reversal, past its second, until the shear is back where it began."""
    shear = bench.series
    event = 0
    for j in range(len(largest)):
        second = bench.ends[0, j]
        first = bench.ends[1, j]
        while first >= gauge.starts[event + 1]:
            event += 1
        start = gauge.starts[event]
        stop = gauge.starts[event + 1]
        whole = bench.log_count[j] > gauge.log_repeats[event] - 0.5
        t = first
        top = normal[first]
        returning = False
        for _ in range(stop - start - 1):
            t = t + 1 if t + 1 < stop else start
            if t == start and not gauge.closed[event]:
                break
            top = max(top, normal[t])
            returning = returning or t == second
            if returning and (not whole or (shear[t] - shear[first]) * bench.swing[j] <= 0):
                break
        largest[j] = top
