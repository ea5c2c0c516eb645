"""Giving each cycle of a spectrum its own notched life and depth, for `per-cycle` and `susmel-taylor`."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import kernel
from .block_damage import HaighBlock, ScalingBlock
from .depths import LIFE_RATIO
from .monotone import TINY

_NEGLIGIBLE = 1e15  # a cycle that lasts this many times N_e does no damage beside one that lasts under N_e


@dataclass(frozen=True, eq=False)
class CycleDepths:
    """The allowed stress of each group of cycles at each life.

    The lives are those of the solver's depths, carried on at both ends, where the depth no longer changes.
    """

    log_allowed: Floats  # (groups, lives)
    count: Floats  # (groups,)
    lives: Floats  # (lives,) falling
    depths: Floats  # (lives,)
    first: int  # the index of N_e
    limits: Floats  # (depths,) the allowed stress of the most damaging group
    k: float
    ordered: bool  # each group is more damaging than the one before, at every life

    @classmethod
    def of(cls, block: ScalingBlock | HaighBlock, lives: Floats, depths: Floats) -> "CycleDepths":
        knee = block.curve.knee_cycles
        longer = _steps(lives[0], max(lives[0], knee) * _NEGLIGIBLE, knee)[::-1]
        shorter = _steps(lives[-1], min(lives[-1], 1), knee)
        all_lives = np.concatenate([longer, lives, shorter])
        allowed, count = block.allowed(all_lives)
        return cls(
            np.log(np.minimum(allowed, 1 / TINY)),
            count,
            all_lives,
            np.pad(depths, (len(longer), len(shorter)), mode="edge"),
            len(longer),
            allowed[:, len(longer) : len(longer) + len(lives)].min(axis=0, initial=np.inf),
            block.curve.k,
            isinstance(block, ScalingBlock),
        )

    def walk(self, stress: Floats, count: Ints) -> tuple[Floats, Floats]:
        """The damage of a block along each path (paths, depths), and the mean of its cycles' depths by damage."""
        damage = np.empty(len(count))
        depth = np.empty(len(count))
        at_lives = np.stack([1 / self.lives, self.depths])
        steps = np.diff(np.log(at_lives), axis=1)
        scratch = np.empty(len(self.lives))
        tables = self.log_allowed, self.count, at_lives, steps, self.first, self.k, self.ordered
        _walk(stress, count.astype(np.int64), *tables, scratch, damage, depth)
        return damage, depth


def _steps(start: float, stop: float, knee: float) -> Floats:
    """Lives after `start` as far as `stop`, with the knee among them if it lies between."""
    corners = [start, knee, stop] if min(start, stop) < knee < max(start, stop) else [start, stop]
    return np.concatenate(
        [
            np.geomspace(one, other, math.ceil(abs(math.log(other / one, LIFE_RATIO))) + 1)[1:]
            for one, other in pairwise(corners)
        ]
    )


@kernel
def _small_exp(x: float) -> float:
    """Within 2e-6 up to the logarithm of LIFE_RATIO."""
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))


@kernel
def _walk(
    stress: Floats,
    samples: Ints,
    log_allowed: Floats,
    count: Floats,
    at_lives: Floats,
    steps: Floats,
    first: int,
    k: float,
    ordered: bool,
    log_stress: Floats,
    damage: Floats,
    depth: Floats,
) -> None:
    """`at_lives` holds the damage of a cycle and the depth at each life; `steps`, the steps of their logarithms."""
    size = len(log_stress)
    for path in range(len(samples)):
        for sample in range(samples[path]):
            log_stress[first + sample] = math.log(max(stress[path, sample], TINY))
        for level in range(first):
            log_stress[level] = log_stress[first]
        for level in range(first + samples[path], size):
            log_stress[level] = log_stress[level - 1]
        total = moment = 0.0
        level = 0
        for group in range(len(count)):
            if not ordered:
                level = min(level, first)
                while level > 0 and log_stress[level - 1] <= log_allowed[group, level - 1]:
                    level -= 1
            while level < size and log_stress[level] > log_allowed[group, level]:
                level += 1
            if level == 0:
                continue
            over = log_stress[level - 1] - log_allowed[group, level - 1]
            part = count[group] * at_lives[0, level - 1]
            reach = at_lives[1, level - 1]
            if level == size:
                part *= math.exp(min(k * over, 300.0))
            else:
                share = over / (over + log_allowed[group, level] - log_stress[level])
                part *= _small_exp(share * steps[0, level - 1])
                reach *= _small_exp(share * steps[1, level - 1])
            total += part
            moment += part * reach
        damage[path] = total
        depth[path] = moment / total if total > 0 else at_lives[1, 0]
