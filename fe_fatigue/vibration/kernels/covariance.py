"""Products of the solved stresses at many points with the small matrices that hold the spectral moments."""

import numpy as np

from ...arrays import Floats
from ...compiled import contiguous, forward, vectorised

ROW, COLUMN = (np.ascontiguousarray(index) for index in np.triu_indices(6))
ENTRIES = 21  # of a symmetric 6 × 6 matrix, in the order of ROW and COLUMN
_LANES = 64  # points that are worked on side by side
_GROUP = 4  # fields that are added in one pass


def covariances(tensors: Floats, matrices: Floats) -> Floats:
    """Sᵀ M S for each point's solved stresses S and each matrix M.

    Args:
        tensors: (points, 6 × fields)
        matrices: (..., fields, fields), each symmetric, with no negative eigenvalue.

    Returns:
        (points, ..., 21)
    """
    fields = matrices.shape[-1]
    padded = -(-fields // _GROUP) * _GROUP
    flat = matrices.reshape(-1, fields, fields)
    halves = np.zeros((len(flat), padded, padded))
    halves[:, :fields, :fields] = np.tril(flat) - flat * np.eye(fields) / 2
    found = np.empty((len(tensors), len(flat), ENTRIES))
    stress = np.zeros((padded, 6 * _LANES))
    _covariances(
        contiguous(tensors), halves, found, stress, np.empty((_GROUP, 6 * _LANES)), np.empty((ENTRIES, _LANES))
    )
    return found.reshape(len(tensors), *matrices.shape[:-2], ENTRIES)


@vectorised
def _covariances(tensors: Floats, halves: Floats, found: Floats, stress: Floats, mixed: Floats, sums: Floats) -> None:
    """With M = H + Hᵀ and H triangular, the result is Sᵀ H S plus its transpose."""
    for start in range(0, len(tensors), _LANES):
        lanes = min(_LANES, len(tensors) - start)
        for lane in range(lanes):
            point = forward(start + lane)
            for field in range(tensors.shape[1] // 6):
                for component in range(6):
                    value = tensors[point, forward(6 * field + component)]
                    stress[forward(field), forward(component * _LANES + lane)] = value
        for matrix in range(len(halves)):
            for entry in range(ENTRIES):
                for lane in range(sums.shape[1]):
                    sums[entry, lane] = 0.0
            for first in range(0, len(stress), _GROUP):
                _mix(stress, halves[matrix, first : first + _GROUP], first + _GROUP, mixed)
                _add_products(stress[first : first + _GROUP], mixed, sums)
            for lane in range(lanes):
                for entry in range(ENTRIES):
                    found[forward(start + lane), matrix, entry] = sums[entry, lane]


@vectorised
def _mix(stress: Floats, weights: Floats, used: int, mixed: Floats) -> None:
    """mixed = weights · stress, of which only the first `used` fields count."""
    for own in range(_GROUP):
        for i in range(mixed.shape[1]):
            mixed[own, i] = 0.0
        for start in range(0, used, _GROUP):
            rows = stress[start : start + _GROUP]
            first = weights[own, start]
            second = weights[own, start + 1]
            third = weights[own, start + 2]
            fourth = weights[own, start + 3]
            if first != 0.0 or second != 0.0 or third != 0.0 or fourth != 0.0:
                for i in range(mixed.shape[1]):
                    mixed[own, i] += first * rows[0, i] + second * rows[1, i] + third * rows[2, i] + fourth * rows[3, i]


@vectorised
def _add_products(own: Floats, mixed: Floats, sums: Floats) -> None:
    for entry in range(ENTRIES):
        row = ROW[entry] * _LANES
        column = COLUMN[entry] * _LANES
        for lane in range(sums.shape[1]):
            i = forward(row + lane)
            j = forward(column + lane)
            total = sums[entry, lane]
            for field in range(_GROUP):
                total += own[field, i] * mixed[field, j] + own[field, j] * mixed[field, i]
            sums[entry, lane] = total


def resolved(tensors: Floats, weights: Floats) -> Floats:
    """(points, fields) one component of each solved stress, which `weights` (points, 6) choose."""
    found = np.empty((len(tensors), tensors.shape[1] // 6))
    _resolve(contiguous(tensors), contiguous(weights), found)
    return found


@vectorised
def _resolve(tensors: Floats, weights: Floats, found: Floats) -> None:
    for i in range(len(found)):
        for field in range(found.shape[1]):
            total = 0.0
            for component in range(6):
                total += tensors[i, forward(6 * field + component)] * weights[i, component]
            found[i, field] = total


def superposed(tensors: Floats, factors: Floats) -> Floats:
    """(points, 6) the sum of the solved stresses, each times its entry in `factors` (points, fields)."""
    found = np.empty((len(tensors), 6))
    _superpose(contiguous(tensors), contiguous(factors), found)
    return found


@vectorised
def _superpose(tensors: Floats, factors: Floats, found: Floats) -> None:
    for i in range(len(found)):
        for component in range(6):
            total = 0.0
            for field in range(factors.shape[1]):
                total += tensors[i, forward(6 * field + component)] * factors[i, field]
            found[i, component] = total
