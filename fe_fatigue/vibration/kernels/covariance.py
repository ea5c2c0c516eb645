"""Products of the solved stresses at many points with the small matrices that hold the spectral moments."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Singles
from ...compiled import contiguous, forward, vectorised

ROW, COLUMN = (np.ascontiguousarray(index) for index in np.triu_indices(6))
ENTRIES = 21  # of a symmetric 6 × 6 matrix, in the order of ROW and COLUMN
_LANES = 64  # points that are worked on side by side
_GROUP = 4  # fields that are added in one pass


class MomentRoots(NamedTuple):
    """Matrices M = Rᵀ R with R triangular. Single precision then serves, even where the fields cancel each other."""

    shape: tuple[int, ...]  # of the array of matrices
    scale: Floats  # (fields,) on each solved stress, which brings it to the size of a stress in MPa
    roots: Singles  # (matrices, padded fields, padded fields) for the scaled stresses

    @classmethod
    def of(cls, matrices: Floats) -> "MomentRoots":
        """From `matrices` (..., fields, fields), each symmetric with no negative eigenvalue."""
        fields = matrices.shape[-1]
        flat = matrices.reshape(-1, fields, fields)
        scale = np.sqrt(np.diagonal(flat, axis1=1, axis2=2).max(axis=0))
        divisor = np.where(scale > 0, scale, 1)
        values, vectors = np.linalg.eigh(flat / np.outer(divisor, divisor))
        upper = np.linalg.qr(np.swapaxes(vectors * np.sqrt(np.maximum(values, 0))[:, None], 1, 2), mode="r")
        padded = -(-fields // _GROUP) * _GROUP
        roots = np.zeros((len(flat), padded, padded), np.float32)
        roots[:, :fields, :fields] = upper * (np.diagonal(flat, axis1=1, axis2=2) > 0)[:, None]
        return cls(matrices.shape[:-2], scale, roots)


def covariances(tensors: Floats, matrices: MomentRoots) -> Floats:
    """(points, ..., 21) Sᵀ M S for each of the `matrices` M, and each row S of `tensors` (points, 6 × fields)."""
    found = np.empty((len(tensors), len(matrices.roots), ENTRIES))
    stress = np.zeros((matrices.roots.shape[1], 6 * _LANES), np.float32)
    mixed = np.empty((_GROUP, 6 * _LANES), np.float32)
    sums = np.empty((ENTRIES, _LANES), np.float32)
    _covariances(contiguous(tensors), matrices.scale, matrices.roots, found, stress, mixed, sums)
    return found.reshape(len(tensors), *matrices.shape, ENTRIES)


@vectorised
def _covariances(
    tensors: Floats, scale: Floats, roots: Singles, found: Floats, stress: Singles, mixed: Singles, sums: Singles
) -> None:
    for start in range(0, len(tensors), _LANES):
        lanes = min(_LANES, len(tensors) - start)
        for lane in range(lanes):
            point = forward(start + lane)
            for field in range(len(scale)):
                size = scale[field]
                for component in range(6):
                    value = size * tensors[point, forward(6 * field + component)]
                    stress[forward(field), forward(component * _LANES + lane)] = value
        for matrix in range(len(roots)):
            for entry in range(ENTRIES):
                for lane in range(sums.shape[1]):
                    sums[entry, lane] = 0.0
            for first in range(0, len(stress), _GROUP):
                _mix(stress, roots[matrix, first : first + _GROUP], first, mixed)
                _add_products(mixed, sums)
            for lane in range(lanes):
                for entry in range(ENTRIES):
                    found[forward(start + lane), matrix, entry] = sums[entry, lane]


@vectorised
def _mix(stress: Singles, weights: Singles, first_used: int, mixed: Singles) -> None:
    """mixed = weights · stress, where the weights of the fields before `first_used` are zero."""
    for own in range(_GROUP):
        for i in range(mixed.shape[1]):
            mixed[own, i] = 0.0
        for start in range(first_used, len(stress), _GROUP):
            rows = stress[start : start + _GROUP]
            first = weights[own, start]
            second = weights[own, start + 1]
            third = weights[own, start + 2]
            fourth = weights[own, start + 3]
            if first != 0.0 or second != 0.0 or third != 0.0 or fourth != 0.0:
                for i in range(mixed.shape[1]):
                    mixed[own, i] += first * rows[0, i] + second * rows[1, i] + third * rows[2, i] + fourth * rows[3, i]


@vectorised
def _add_products(mixed: Singles, sums: Singles) -> None:
    for entry in range(ENTRIES):
        row = ROW[entry] * _LANES
        column = COLUMN[entry] * _LANES
        for lane in range(sums.shape[1]):
            total = sums[entry, lane]
            for own in range(_GROUP):
                total += mixed[own, forward(row + lane)] * mixed[own, forward(column + lane)]
            sums[entry, lane] = total


def normal_stresses(tensors: Floats, normal: Floats) -> Floats:
    """(points, fields) of each solved stress in `tensors`, on each point's plane with this `normal` (points, 3)."""
    found = np.empty((len(tensors), tensors.shape[1] // 6))
    _normal_stresses(contiguous(tensors), contiguous(normal), found)
    return found


@vectorised
def _normal_stresses(tensors: Floats, normal: Floats, found: Floats) -> None:
    for i in range(len(found)):
        x = normal[i, 0]
        y = normal[i, 1]
        z = normal[i, 2]
        weights = (x * x, y * y, z * z, 2.0 * x * y, 2.0 * y * z, 2.0 * x * z)
        for field in range(found.shape[1]):
            total = 0.0
            for component in range(6):
                total += tensors[i, forward(6 * field + component)] * weights[component]
            found[i, field] = total


def moments_and_swing(tensors: Floats, weights: Floats, matrices: Floats) -> tuple[Floats, Floats]:
    """The moments (points, orders) of one stress component, and its covariance (points, 6) with the whole tensor.

    Args:
        tensors: (points, 6 × fields)
        weights: (points, fields) that component of each solved stress.
        matrices: (fields, orders × fields), with that of λ0 first.
    """
    moments = np.empty((len(weights), matrices.shape[1] // len(matrices)))
    swing = np.zeros((len(weights), 6))
    _moments_and_swing(contiguous(tensors), weights, weights @ matrices, moments, swing)
    return moments, swing


@vectorised
def _moments_and_swing(tensors: Floats, weights: Floats, products: Floats, moments: Floats, swing: Floats) -> None:
    fields = weights.shape[1]
    for i in range(len(weights)):
        for order in range(moments.shape[1]):
            total = 0.0
            for field in range(fields):
                total += products[i, forward(order * fields + field)] * weights[i, field]
            moments[i, order] = max(total, 0.0)
        for field in range(fields):
            factor = products[i, field]
            for component in range(6):
                swing[i, component] += factor * tensors[i, forward(6 * field + component)]
