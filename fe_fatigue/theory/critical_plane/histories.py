"""The history on each point's critical plane, for the methods and rules that F alone does not serve.

Such a method needs a solver for the plane's own cycles. Making one takes far longer than using it, so planes whose
cycles are alike in shape and mean share one, each with its own F.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import in_chunks, kernel
from ..damage.findley import component
from ..damage.solver import Solver
from .clusters import representatives
from .counter import Counter
from .cycle_counts import counted_cycles
from .miner_sum import NO_MEAN, miner
from .plane_damage import PlaneDamage, Scratch, count_mix

_TRAITS = 6
_TURN = 4.0  # how far directions may differ, for each share of error in stress
_UNLIKE = 2.5  # how far traits may differ, likewise
_FLAT_SLOPE = 3.0  # that of a sharp notch's curve, at which the small cycles count


def plane_weights(tensors: Floats, plane: Floats) -> Floats:
    """(points, channels) n·σ·n of each solved tensor."""
    return np.einsum("nca,na->nc", tensors.reshape(len(plane), tensors.shape[1] // 6, 6), component(plane, plane))


@dataclass(eq=False)
class SolverPool:
    counter: Counter
    make: Callable[[Floats], Solver]  # from the weights of the channels
    solvers: list[Solver] = field(default_factory=list)
    traits: Floats = field(default_factory=lambda: np.zeros((0, _TRAITS)))

    def assign(self, weights: Floats, tolerance: Floats) -> Ints:
        """For the channels' weights on each plane, its place among `solvers`; -1 where it sees no cycle."""
        mixes = self.counter.basis.mixes(weights)
        root = self.counter.root
        rounded = mixes[:, 1:] @ root.T if root.size > 1 else mixes[:, 1:] * root
        size = np.linalg.norm(rounded, axis=1)
        moving = np.flatnonzero(size > 1e-9 * np.abs(mixes[:, 0]) + 1e-100)
        found = np.full(len(weights), -1)
        mixes = mixes[moving] / size[moving, None]
        tolerance = tolerance[moving]
        keys = np.column_stack(
            [
                np.arcsinh(2 * mixes[:, 0]),
                rounded[moving] / size[moving, None],
                self.counter.cycle_counter.keys(mixes) / 2,
            ]
        )
        counted, group = np.unique(representatives(keys, _TURN * tolerance), return_inverse=True)

        known = len(self.solvers)
        radius = np.full(len(counted), np.inf)
        np.minimum.at(radius, group, _UNLIKE * tolerance)
        traits = np.vstack([self.traits, _traits(self.counter.exact(NO_MEAN), mixes[counted])])
        chosen = representatives(traits, np.append(np.zeros(known), radius))[known:]
        new = np.unique(chosen[chosen >= known])
        self.solvers += [self.make(weights[moving[counted[row - known]]]) for row in new]
        self.traits = np.vstack([self.traits, traits[new]])
        found[moving] = np.where(chosen < known, chosen, known + np.searchsorted(new, chosen))[group]
        return found


def _traits(damage: PlaneDamage, mixes: Floats) -> Floats:
    found = np.zeros((len(mixes), _TRAITS))
    in_chunks(lambda a, b: _describe(damage, mixes[a:b], found[a:b], Scratch.of(damage)), len(mixes), 64)
    return np.column_stack([np.log(found[:, :3] + 1e-9) * (1, 0.5, 0.25), np.arcsinh(found[:, 3:])])


@kernel
def _describe(damage: PlaneDamage, mixes: Floats, found: Floats, scratch: Scratch) -> None:
    """F with no mean at two slopes, the count, the mean by damage and the extremes. Stresses are over the amplitude."""
    _, swing, mean, log_count, share, _ = scratch.cycles
    for i in range(len(mixes)):
        cycles = count_mix(damage, mixes[i, 1:], mixes[i, 0], scratch)
        count = counted_cycles(scratch.cycles, cycles)
        flat = miner(swing, mean, log_count, cycles, np.float64(_FLAT_SLOPE), damage.gamma, share)
        steep = miner(swing, mean, log_count, cycles, damage.k, damage.gamma, share)
        largest = 1e-30
        centre = 0.0
        top = -1e30
        bottom = 1e30
        for j in range(cycles):
            largest = max(largest, abs(swing[j]))
            centre = centre + share[j] * mean[j]
            top = max(top, mean[j] + abs(swing[j]))
            bottom = min(bottom, mean[j] - abs(swing[j]))
        for column, value in enumerate((steep, flat, largest * count, centre, top, bottom)):
            found[i, column] = value / largest
