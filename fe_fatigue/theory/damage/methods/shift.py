"""The paper's method (27): one depth for the whole spectrum, from its final life."""

import numpy as np

from ....arrays import Floats, Ints
from ..monotone import TINY, safe_log
from ..solver import Solver


class Shift(Solver):
    assumption = (
        "The whole spectrum is read at one depth, which follows from its final life (D'Antuono and Ciavarella)."
    )
    one_depth = True
    stride = 4  # it needs only the two readings about the crossing

    def path_life(self, profile: Floats, count: Ints) -> tuple[Floats, Floats]:
        used = int(count.max(initial=1))
        within = (profile[:, :used, 0] <= self.limits[:used, 0]) & (profile[:, :used, 1] <= self.limits[:used, 1])
        paths = np.arange(len(count))
        stop = within.argmax(axis=1)
        found = within[paths, stop] & (stop < count)
        stop = np.where(found, stop, count - 1)
        life = self.plain.life(*profile[paths, stop].T)
        depth = self.depths[stop]

        crossing = np.flatnonzero(found & (stop > 0))
        level = stop[crossing]
        before = profile[crossing, level - 1]
        after = profile[crossing, level]
        over = _excess(before, self.limits[level - 1])
        under = _excess(after, self.limits[level])
        share = over / np.maximum(over - under, TINY)
        between = self.lives[level - 1] * (self.lives[level] / self.lives[level - 1]) ** share
        if not self.linear:  # a knee can make the plain life jump between two depths
            ends = self.plain.life(*before.T), life[crossing]
            between = np.clip(between, np.minimum(*ends), np.maximum(*ends))
        life[crossing] = between
        depth[crossing] = self.depth_at(between)
        return life, depth


def _excess(stress: Floats, limits: Floats) -> Floats:
    """The logarithm of how far the worse of tension and compression is above its limit."""
    return safe_log(np.maximum(stress[:, 0] / limits[:, 0], stress[:, 1] / limits[:, 1]))


METHOD = Shift
