"""Symmetric stress tensors, stored as xx, yy, zz, xy, yz, xz."""

import math

import numpy as np

from ..arrays import Floats
from ..compiled import contiguous, forward, fused, in_chunks, kernel

Tensor = tuple[float, float, float, float, float, float]

# With t = √(2 + 2x) - 1, (1 - cos(acos(x)/3)) / (1 - t) is smooth. This polynomial meets it to 1e-14, and is quicker.
_THIRD = np.polynomial.chebyshev.cheb2poly(
    np.polynomial.chebyshev.chebinterpolate(lambda t: 2 * np.sin(np.arccos((t + 1) / 2) / 3) ** 2 / (1 - t), 17)
)


@fused
def extremes(tensor: Tensor) -> tuple[float, float]:
    """The largest and the smallest principal value, from the Lode angle. With no branch, several go at once."""
    xx, yy, zz, xy, yz, xz = tensor
    mean = (xx + yy + zz) / 3.0
    xx = xx - mean
    yy = yy - mean
    zz = zz - mean
    radius = math.sqrt((xx * xx + yy * yy + zz * zz + 2.0 * (xy * xy + yz * yz + xz * xz)) / 6.0)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    t = math.sqrt(min(4.0, max(0.0, 2.0 + determinant / (radius * radius * radius + 1e-300)))) - 1.0
    even = odd = 0.0
    for power in range(16, -1, -2):
        even = even * (t * t) + _THIRD[power]
        odd = odd * (t * t) + _THIRD[power + 1]
    short = (1.0 - t) * (even + t * odd)
    cosine = 1.0 - short
    sine = math.sqrt(short * (2.0 - short))
    return mean + 2.0 * radius * cosine, mean - radius * (cosine + math.sqrt(3.0) * sine)


@kernel
def _measure(flat: Floats, largest: Floats, smallest: Floats, shear: Floats, trace: Floats) -> None:
    for i in range(len(largest)):
        xx = flat[forward(6 * i)]
        yy = flat[forward(6 * i + 1)]
        zz = flat[forward(6 * i + 2)]
        xy = flat[forward(6 * i + 3)]
        yz = flat[forward(6 * i + 4)]
        xz = flat[forward(6 * i + 5)]
        largest[i], smallest[i] = extremes((xx, yy, zz, xy, yz, xz))
        shear[i] = math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 6.0 + xy * xy + yz * yz + xz * xz)
        trace[i] = abs(xx + yy + zz)


def _measures(stress: Floats) -> Floats:
    """(4, n): σ1, σ3, √J2 and the magnitude of the trace."""
    stress, found = contiguous(stress), np.empty((4, len(stress)))
    in_chunks(lambda a, b: _measure(stress[a:b].ravel(), *found[:, a:b]), len(stress), 65536)
    return found


def principal_extremes(stress: Floats) -> tuple[Floats, Floats]:
    """σ1 and σ3, each (n,), of (n, 6) tensors."""
    largest, smallest, *_ = _measures(stress)
    return largest, smallest


def invariants(stress: Floats) -> Floats:
    """(3, n): the largest magnitude of a principal value, √J2, and the magnitude of the trace."""
    found = _measures(stress)
    np.maximum(found[0], -found[1], out=found[1])
    return found[1:]


def von_mises(stress: Floats) -> Floats:
    """Of (n, 6) tensors."""
    normal = stress[:, :3]
    shear = stress[:, 3:]
    return np.sqrt(((normal - np.roll(normal, 1, axis=1)) ** 2).sum(1) / 2 + 3 * (shear**2).sum(1))


def as_matrices(stress: Floats) -> Floats:
    """(..., 3, 3)"""
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def traction(stress: Floats, normal: Floats) -> Floats:
    """(n, 3) σ·n."""
    return np.einsum("nij,nj->ni", as_matrices(stress), normal)
