"""Each cycle does its damage at the depth of its own constant-amplitude life."""

from functools import cached_property

import numpy as np

from ....arrays import Floats, Ints
from ..cycle_depths import CycleDepths
from ..monotone import safe_log
from ..solver import Solver


class PerCycle(Solver):
    assumption = "Each cycle is read at the depth of its own constant-amplitude life."

    @cached_property
    def _cycle_depths(self) -> list[CycleDepths]:
        return [CycleDepths.of(block, self.lives, self.depths) for block in self.plain.blocks]

    @cached_property
    def limits(self) -> Floats:
        return np.column_stack([each.limits for each in self._cycle_depths])

    def depth_for(self, life: Floats) -> Floats:
        if len(self.depths) == 1 or not self._depth_tables:
            return self.depth_at(life)
        return np.maximum.reduce([np.interp(np.log(life), *table) for table in self._depth_tables])

    @cached_property
    def _depth_tables(self) -> list[tuple[Floats, Floats]]:
        """Where each cycle has its own depth, the damaging ones lie far deeper than the final life would say."""
        tables = []
        for sign in np.flatnonzero(np.array(self.plain.weights) > 0):
            profile = np.zeros((256, len(self.depths), 2))
            profile[..., sign] = np.geomspace(10 * self.limits[-1, sign], self.limits[0, sign], 256)[:, None]
            life, depth = self.path_life(profile, np.full(256, len(self.depths)))
            tables.append((np.log(life), depth))
        return tables

    def path_life(self, profile: Floats, count: Ints) -> tuple[Floats, Floats]:
        (life, depth), (other, other_depth) = (self._sign_life(sign, profile[..., sign], count) for sign in (0, 1))
        return np.minimum(life, other), np.where(other < life, other_depth, depth)

    def _sign_life(self, sign: int, stress: Floats, count: Ints) -> tuple[Floats, Floats]:
        life = self.plain.gassner[sign].life(stress[:, 0])
        depth = np.full(len(count), self.depths[0])
        deeper = np.flatnonzero(stress[:, 0] > self.limits[0, sign])  # in the others, every cycle stays at the first
        if len(deeper) and len(self.depths) > 1:
            stress = stress[deeper]
            count = count[deeper]
            damage, depth[deeper] = self._cycle_depths[sign].walk(stress, count)
            life[deeper] = self._summed(sign, damage, self._stress_at(depth[deeper], stress, count))
        return life, depth

    def _stress_at(self, depth: Floats, stress: Floats, count: Ints) -> Floats:
        place = np.minimum(np.interp(np.log(depth), np.log(self.depths), np.arange(len(self.depths))), count - 1)
        paths = np.arange(len(count))
        level = place.astype(int)
        before = safe_log(stress[paths, level])
        after = safe_log(stress[paths, np.minimum(level + 1, count - 1)])
        return np.exp(before + (place - level) * (after - before))

    def _summed(self, sign: int, damage: Floats, stress: Floats) -> Floats:
        """The life from the damage of a block, and the stress at the mean depth of that damage."""
        return self.plain.gassner[sign].life_from(damage, stress)


METHOD = PerCycle
