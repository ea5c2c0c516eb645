"""How alike the stress histories of points are. In a mesh, most points are nearly a multiple of some other."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Singles
from ...compiled import in_chunks, kernel
from ..damage.criterion import Amplitudes
from ..damage.findley import component
from .search import PointStresses, mixed

_FROBENIUS = np.sqrt([1, 1, 1, 2, 2, 2])
_AT_ONCE = 8192
_NOTHING = 1e-4  # of a point's size


class Similarity(NamedTuple):
    """The distance between two points' keys is about the angle between their histories."""

    keys: Singles  # (points, 6, 1 + rank) the steady tensor, then tensors whose root sum of squares is about F
    size: Floats  # (points,)
    steady: Floats  # (points,) the size of the steady tensor

    @classmethod
    def of(cls, stresses: PointStresses, root: Floats) -> "Similarity":
        """With no mean, F of the mix w of the basis is about |root w|. `root` may be a single number."""
        count = len(stresses.factor)
        columns = stresses.mix.shape[2]
        mix = stresses.mix.copy()
        scale = root.item() if root.size == 1 else 1.0
        if root.size > 1:
            mix[..., 1:] = mix[..., 1:] @ root.T
        keys = np.empty((count, 6, columns), np.float32)
        size = np.empty(count)
        steady = np.empty(count)

        def work(a: int, b: int) -> None:
            some = stresses.take(slice(a, b))._replace(mix=mix)
            _keys(some, scale, keys[a:b], size[a:b], steady[a:b], np.empty((6, columns)))

        in_chunks(work, count, _AT_ONCE)
        return cls(keys, size, steady)

    @property
    def flat(self) -> Singles:
        return self.keys.reshape(len(self.size), 6 * self.keys.shape[2])

    def carried(self, leaders: Ints, group: Ints, amplitudes: Amplitudes, widest: Floats) -> Amplitudes:
        """Each point's amplitudes, from those of its leader and the maxima `widest` of the leader's normal stress.

        They change from the leader to the point as the keys say that they do.
        """
        normals = (component(widest[..., :3], widest[..., :3]) / _FROBENIUS).astype(np.float32)
        counted = np.column_stack([widest[..., 3], amplitudes.shear, amplitudes.trace])
        rate = counted / (self.size[leaders, None] * _expected(self.keys[leaders], normals))
        rate[:, -2:] = np.where(rate[:, -2:] > 0.2, rate[:, -2:], 1)  # a leader with none of it tells nothing
        found = np.empty((len(group), 3))

        def work(a: int, b: int) -> None:
            own = rate[group[a:b]] * _expected(self.keys[a:b], normals[group[a:b]]) * self.size[a:b, None]
            found[a:b, 0] = own[:, :-2].max(axis=1)
            found[a:b, 1:] = own[:, -2:]

        in_chunks(work, len(group), _AT_ONCE)
        found[leaders] = np.column_stack(amplitudes)
        return Amplitudes(*found.T)


@kernel
def _keys(
    stresses: PointStresses, scale: float, keys: Singles, size: Floats, steady_size: Floats, point: Floats
) -> None:
    for i in range(len(size)):
        size[i] = scale * mixed(stresses, i, point) + 1e-300
        steady = 0.0
        for a in range(6):
            steady += (point[a, 0] * _FROBENIUS[a]) ** 2
        steady_size[i] = math.sqrt(steady)
        of_steady = 1 / (math.sqrt(size[i] ** 2 + steady) + 1e-300)
        of_varying = scale / size[i]
        for a in range(6):
            for j in range(point.shape[1]):
                keys[i, a, j] = point[a, j] * _FROBENIUS[a] * (of_varying if j else of_steady)


def _expected(keys: Singles, normals: Singles) -> Singles:
    """(points, planes + 2) what the keys make of the normal stress on some planes, of the shear and of the trace."""
    varying = keys[..., 1:]
    on_planes = normals @ varying
    trace = varying[:, 0] + varying[:, 1] + varying[:, 2]
    of_trace = np.einsum("nj,nj->n", trace, trace)
    squares = np.einsum("npj,npj->np", on_planes, on_planes), np.maximum(1 - of_trace / 3, 0) / 2, of_trace
    return np.sqrt(np.column_stack(squares)) + np.float32(_NOTHING)
