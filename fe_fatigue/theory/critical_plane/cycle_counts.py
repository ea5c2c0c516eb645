"""The cycles in one block on each point's own critical plane. They set its life in cycles, and so its depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...compiled import in_chunks, kernel
from ..load.loads import NOISE
from .clusters import representatives
from .counting import Cycles
from .plane_damage import PlaneDamage, Scratch, count_mix

_ALWAYS_COUNTED = 96  # samples. A history as short as this is counted at every point
# Planes share a count if their keys lie within this. A life moves less than the count does, so 30% is rough enough.
_WIDEST_CLUSTER = 0.35
_PER_TOLERANCE = 10  # the radius for each share by which the stress may be off: about the slope of the S-N curve


@dataclass(frozen=True, eq=False)
class CycleCounter:
    damage: PlaneDamage  # that counts

    @cached_property
    def _differences(self) -> tuple[Floats, Floats]:
        """The matrices R for which |R w| is the size of the first, and of the second, differences of the mix w."""
        rows = self.damage.rows.astype(float)
        first, second = (np.asarray(np.linalg.qr(np.diff(rows, order).T, mode="r")) for order in (1, 2))
        return first, second

    def keys(self, mixes: Floats) -> Floats:
        """Mixes with near keys have near counts. Turning points follow the slopes of the loads, not their sizes.

        The last key is the logarithm of Rice's rate of peaks, which shows a faint fast load on a large slow one.
        """
        if not len(self.damage.rows) or self.damage.rows.shape[1] < 3:
            return np.zeros((len(mixes), 0))
        slopes, bends = (mixes[:, 1:] @ matrix.T for matrix in self._differences)
        slope, bend = (np.linalg.norm(each, axis=1, keepdims=True) + 1e-300 for each in (slopes, bends))
        keys = [slopes / slope, 2 * np.log(bend / slope)]
        if self.damage.block.gate:
            keys.append(mixes[:, 1:] / (np.linalg.norm(mixes[:, 1:], axis=1, keepdims=True) + 1e-300))
        return np.hstack(keys)

    def counts(self, mixes: Floats, tolerance: Floats | None) -> Floats:
        """Of some mixes (points, 1 + rank). A mix that does not vary has 0."""
        counted = group = np.arange(len(mixes))
        if len(self.damage.rows) and self.damage.rows.shape[1] > _ALWAYS_COUNTED:
            radius = np.minimum(
                _PER_TOLERANCE * (np.ones(len(mixes)) if tolerance is None else tolerance), _WIDEST_CLUSTER
            )
            counted, group = np.unique(representatives(self.keys(mixes), radius), return_inverse=True)
        weights = mixes[counted, 1:]
        weights = np.ascontiguousarray(weights / (np.linalg.norm(weights, axis=1, keepdims=True) + 1e-300))
        found = np.zeros(len(weights))

        def work(a: int, b: int) -> None:
            _count(self.damage, weights[a:b], found[a:b], Scratch.of(self.damage))

        in_chunks(work, len(found), self.damage.chunk())
        return found[group]


@kernel
def counted_cycles(found: Cycles, cycles: int) -> float:
    """Of those that `count_mix` has just found, without those that are only rounding."""
    largest = 0.0
    for j in range(cycles):
        largest = max(largest, abs(found.swing[j]))
    total = 0.0
    for j in range(cycles):
        if abs(found.swing[j]) > NOISE * largest:
            log_count = found.log_count[j]
            total += 1.0 if log_count == 0 else 2.0**log_count
    return total


@kernel
def _count(damage: PlaneDamage, weights: Floats, found: Floats, scratch: Scratch) -> None:
    for i in range(len(weights)):
        found[i] = counted_cycles(scratch.cycles, count_mix(damage, weights[i], np.float64(0), scratch))
