"""The separate minima of a field over the cells, and the basin of each."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import forward, kernel, wide
from .graph import root


def basins(across: Ints, level: Floats, prominence: float) -> Ints:
    """For each cell, the lowest cell of its basin; the first of them, if several are as low.

    `across` holds each cell's neighbours. Faces of a surface serve as well as cells.

    The field is flooded from below. Where two pools meet, the shallower stays a basin of its own only if the pass
    between them lies more than `prominence` above its bottom. So a ridge, a plateau or a ripple is one basin.
    """
    # Flooding in 65,536 steps is as good as in order of level, and lets numpy sort by radix.
    steps = ((level - level.min()) * (65535 / max(np.ptp(level), prominence))).astype(np.uint16)
    pool, basin = np.full((2, len(level)), -1, np.int32)
    _flood(across, level, np.argsort(steps, kind="stable").astype(np.int32), prominence, pool, basin)
    return basin


@kernel
def _flood(across: Ints, level: Floats, order: Ints, prominence: float, pool: Ints, basin: Ints) -> None:
    for turn in range(len(order)):
        cell = wide(order[turn])
        pool[cell] = basin[cell] = mine = cell
        lowest = np.inf
        for face in range(across.shape[1]):
            other = wide(across[forward(cell), face])
            if other >= 0 and pool[forward(other)] >= 0 and level[forward(other)] < lowest:
                basin[cell] = other
                lowest = level[forward(other)]
        if basin[cell] != cell:
            pool[cell] = mine = root(pool, wide(basin[cell]))
        for face in range(across.shape[1]):
            other = wide(across[forward(cell), face])
            if other >= 0 and pool[forward(other)] >= 0:
                theirs = root(pool, other)
                if theirs != mine:
                    deep, shallow, shore = (
                        (mine, theirs, cell) if level[mine] <= level[theirs] else (theirs, mine, other)
                    )
                    pool[shallow] = mine = deep
                    if level[cell] - level[shallow] <= prominence:
                        basin[shallow] = root(basin, shore)
    for cell in range(len(level)):
        basin[cell] = root(basin, cell)
        pool[cell] = -1
    for cell in range(len(level)):
        if pool[basin[cell]] < 0 or level[cell] < level[pool[basin[cell]]]:
            pool[basin[cell]] = cell
    for cell in range(len(level)):
        basin[cell] = pool[basin[cell]]
