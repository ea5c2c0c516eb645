"""The stress history of a point as a steady tensor plus a tensor for each of a few uncorrelated histories."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...compiled import contiguous
from ..load.loads import Loads
from .search import PointStresses


@dataclass(frozen=True, eq=False)
class LoadBasis:
    """If the loads are `by_sample`, as a long sequence of steps is, each sample is a history of its own.

    Then no matrix of channels by samples is ever multiplied out, so the work grows only with the number of steps.
    """

    loads: Loads

    @property
    def histories(self) -> Floats:
        """(rank, samples), or no rows if the loads are `by_sample`."""
        return self.loads.values[:0] if self.loads.by_sample else self.loads.basis.histories

    @cached_property
    def _samples(self) -> sparse.csr_array:
        return sparse.csr_array(self.loads.values)

    def mixes(self, weights: Floats) -> Floats:
        """(rows, 1 + rank) the steady part and the weight of each history, from the weights of the channels."""
        if not self.loads.by_sample:
            return weights @ self.loads.basis.mix
        samples = weights @ self._samples
        mean = samples.mean(axis=1, keepdims=True)
        return np.hstack([mean, (samples - mean) / np.sqrt(samples.shape[1])])

    def at_samples(self, tensors: Floats) -> Floats:
        """(points, 6 × samples) the stress at every sample."""
        samples = _by_component(tensors) @ self._samples
        return _by_point(samples, len(tensors))

    def points(self, tensors: Floats, factor: Floats | None = None) -> PointStresses:
        """`factor` is on the channels that vary."""
        steady = self.loads.steady
        factor = np.ones(len(tensors)) if factor is None else contiguous(factor)
        no_strength = np.zeros(len(tensors))
        if not self.loads.by_sample:
            mix = self.loads.basis.mix
            both = np.stack([mix * steady[:, None], mix * ~steady[:, None]])
            return PointStresses(contiguous(tensors), factor, both, no_strength)
        mixes = self.mixes(_by_component(tensors * np.where(np.repeat(steady, 6), 1, factor[:, None])))
        return PointStresses(_by_point(mixes, len(tensors)), factor, np.zeros((2, 0, mixes.shape[1])), no_strength)


def _by_component(tensors: Floats) -> Floats:
    """From (points, 6 × columns) to (6 × points, columns)."""
    columns = tensors.shape[1] // 6
    return tensors.reshape(len(tensors), columns, 6).transpose(0, 2, 1).reshape(-1, columns)


def _by_point(components: Floats, points: int) -> Floats:
    """The way back."""
    columns = components.shape[1]
    return contiguous(components.reshape(points, 6, columns).transpose(0, 2, 1).reshape(points, 6 * columns))
