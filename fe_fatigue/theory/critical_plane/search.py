"""The plane on which F is greatest, and its mean over all shears, at many points.

Directions are taken in a frame of the point's own stresses, so that turning the model changes nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled import inlined, kernel
from .plane_damage import PlaneDamage, Scratch, Six, gradient, measure

Vector = tuple[float, float, float]
PEAKS = 4  # the maxima that are kept
_SAME = 0.998  # the cosine within which two of them are one
_STRIDE = 0.35  # radians in one step, at most


class PointStresses(NamedTuple):
    """Points, each with a solved tensor for each channel. If `mix` is empty, they are in the basis already."""

    tensors: Floats  # (points, 6 × channels)
    factor: Floats  # (points,) on the channels that vary
    mix: Floats  # (2, channels, 1 + rank) the basis's mix, for the steady channels and for the others
    over_strength: Floats  # (points,) 1 / the strength of a Haigh rule, times the criterion's factor

    def take(self, rows: Ints | slice) -> "PointStresses":
        return PointStresses(self.tensors[rows], self.factor[rows], self.mix, self.over_strength[rows])


class Effort(NamedTuple):
    scan: Floats  # (normals, 3) where to look first
    usual: int  # how many of those are needed unless a compressive mean hides the damage in a narrow cone
    rival: float  # a local search starts at a plane if it has this share of the best
    apart: float  # and if no better one lies within the angle of this cosine
    gain: float  # a local search ends when a step promises less than this share


class SearchScratch(NamedTuple):
    """A thread's scratch arrays."""

    frames: Floats  # (2, 3, 3) the frame's axes, as rows; and the matrix that they come from
    slope: Floats  # (6,)
    starts: Floats  # (normals, 4) each with its value

    @classmethod
    def of(cls, normals: int) -> "SearchScratch":
        return cls(np.zeros((2, 3, 3)), np.zeros(6), np.zeros((normals + PEAKS, 4)))


@kernel
def mixed(stresses: PointStresses, i: int, point: Floats) -> float:
    """`point` (6, 1 + rank) gets the tensors of point i in the basis. Returns the size of those that vary."""
    size = 0.0
    for j in range(point.shape[1]):
        for a in range(6):
            point[a, j] = 0.0 if stresses.mix.shape[1] else stresses.tensors[i, 6 * j + a]
        for channel in range(stresses.mix.shape[1]):
            weight = stresses.mix[0, channel, j] + stresses.factor[i] * stresses.mix[1, channel, j]
            for a in range(6):
                point[a, j] += weight * stresses.tensors[i, 6 * channel + a]
        for a in range(6 * (j > 0)):
            size += point[a, j] ** 2 * (1 + (a > 2))
    return math.sqrt(size)


@inlined
def _place(stresses: PointStresses, i: int, point: Floats, over_strength: Floats) -> float:
    """Put point i into the arrays of a `Scratch`, scaled to a size of 1. Returns its size."""
    size = mixed(stresses, i, point)
    if not 1e-150 < size < 1e150:
        return 0.0
    for a in range(6):
        point[a, 0] = min(max(point[a, 0] / size, -1e9), 1e9)
        for j in range(1, point.shape[1]):
            point[a, j] /= size
    over_strength[0] = size * stresses.over_strength[i]
    return size


@kernel
def _entry(point: Floats, j: int, row: int, column: int) -> float:
    return point[row if row == column else (3, 5, 4)[row + column - 1], j]


@kernel
def _find_frame(point: Floats, axes: Floats, matrix: Floats) -> None:
    """The axes of the sum of the tensors' squares, by Jacobi's rotations. A little of one tensor breaks ties."""
    for p in range(3):
        for q in range(3):
            axes[p, q] = p == q
            matrix[p, q] = 0.03 * _entry(point, 1, p, q)
            for j in range(1, point.shape[1]):
                for middle in range(3):
                    matrix[p, q] += _entry(point, j, p, middle) * _entry(point, j, middle, q)
    for turn in range(12):
        p = turn % 3
        q = (turn + 1) % 3
        if abs(matrix[p, q]) > 1e-9:
            half = (matrix[q, q] - matrix[p, p]) / (2 * matrix[p, q])
            tangent = math.copysign(1 / (abs(half) + math.sqrt(half * half + 1)), half)
            c = 1 / math.sqrt(tangent * tangent + 1)
            s = tangent * c
            for a in range(3):
                matrix[a, p], matrix[a, q] = c * matrix[a, p] - s * matrix[a, q], s * matrix[a, p] + c * matrix[a, q]
            for a in range(3):
                matrix[p, a], matrix[q, a] = c * matrix[p, a] - s * matrix[q, a], s * matrix[p, a] + c * matrix[q, a]
                axes[p, a], axes[q, a] = c * axes[p, a] - s * axes[q, a], s * axes[p, a] + c * axes[q, a]
    for turn in range(3):  # ascending
        p = turn % 2
        if matrix[p, p] > matrix[p + 1, p + 1]:
            matrix[p, p], matrix[p + 1, p + 1] = matrix[p + 1, p + 1], matrix[p, p]
            for a in range(3):
                axes[p, a], axes[p + 1, a] = axes[p + 1, a], -axes[p, a]


@kernel
def _turned(axes: Floats, v: Floats) -> Vector:
    return (
        v[0] * axes[0, 0] + v[1] * axes[1, 0] + v[2] * axes[2, 0],
        v[0] * axes[0, 1] + v[1] * axes[1, 1] + v[2] * axes[2, 1],
        v[0] * axes[0, 2] + v[1] * axes[1, 2] + v[2] * axes[2, 2],
    )


@kernel
def _component(m: Vector, n: Vector) -> Six:
    """The weights that make m·σ·n of a tensor."""
    xy = m[0] * n[1] + m[1] * n[0]
    yz = m[1] * n[2] + m[2] * n[1]
    xz = m[0] * n[2] + m[2] * n[0]
    return m[0] * n[0], m[1] * n[1], m[2] * n[2], xy, yz, xz


@kernel
def _slope(g: Floats, n: Vector, along: Vector) -> float:
    """Of log F as the normal n turns towards `along`, given its gradient g."""
    c = _component(along, n)
    rise = g[0] * c[0] + g[1] * c[1] + g[2] * c[2] + g[3] * c[3] + g[4] * c[4] + g[5] * c[5]
    own = _component(n, n)
    degree = g[0] * own[0] + g[1] * own[1] + g[2] * own[2] + g[3] * own[3] + g[4] * own[4] + g[5] * own[5]
    return 2 * (rise - degree * (c[0] + c[1] + c[2]))  # the degree is 1 under a rule that scales with the load


@inlined
def _local_maximum(
    damage: PlaneDamage, start: Vector, gain: float, scratch: Scratch, slope: Floats
) -> tuple[float, Vector]:
    """The nearest maximum, by BFGS on the plane that touches the sphere at `start`."""
    a, b, c = start
    side = math.copysign(1.0, c)
    skew = -1 / (side + c)
    u = (1 + side * a * a * skew, side * a * b * skew, -side * a)
    v = (a * b * skew, side + b * b * skew, -b)
    best = 0.0
    normal = start
    x = y = dx = dy = gx = gy = hxy = 0.0
    hxx = hyy = 0.5
    for step in range(24):
        px = x + dx
        py = y + dy
        scale = 1 / math.sqrt(1 + px * px + py * py)
        n = (
            scale * (a + px * u[0] + py * v[0]),
            scale * (b + px * u[1] + py * v[1]),
            scale * (c + px * u[2] + py * v[2]),
        )
        value, cycles = measure(damage, _component(n, n), scratch)
        if value <= best:
            dx = 0.35 * dx
            dy = 0.35 * dy
        else:
            gradient(damage, cycles, scratch, slope)
            new_x = scale * _slope(slope, n, u)
            new_y = scale * _slope(slope, n, v)
            fall_x = gx - new_x
            fall_y = gy - new_y
            bend = dx * fall_x + dy * fall_y
            if bend > 0.02 * (dx * dx + dy * dy) + 1e-18:
                kx = hxx * fall_x + hxy * fall_y
                ky = hxy * fall_x + hyy * fall_y
                more = (1 + (kx * fall_x + ky * fall_y) / bend) / bend
                hxx += more * dx * dx - 2 * kx * dx / bend
                hyy += more * dy * dy - 2 * ky * dy / bend
                hxy += more * dx * dy - (kx * dy + ky * dx) / bend
            elif step:  # no maximum is near yet
                hxx = 3 * hxx
                hxy = 3 * hxy
                hyy = 3 * hyy
            best = value
            normal = n
            x = px
            y = py
            gx = new_x
            gy = new_y
            dx = hxx * gx + hxy * gy
            dy = hxy * gx + hyy * gy
            length = max(math.sqrt(dx * dx + dy * dy) / (_STRIDE / scale), 1.0)
            dx = dx / length
            dy = dy / length
        if not dx * gx + dy * gy > 2 * gain:
            break
    return best, normal


@kernel
def _is_local_best(starts: Floats, count: int, own: int, apart: float) -> bool:
    """Of those that differ only by rounding, the first does."""
    for j in range(count):
        if starts[j, 3] * (1 - 2e-6 * j) > starts[own, 3] * (1 - 2e-6 * own):
            cosine = starts[j, 0] * starts[own, 0] + starts[j, 1] * starts[own, 1] + starts[j, 2] * starts[own, 2]
            if abs(cosine) > apart:
                return False
    return True


@kernel
def _enter(peaks: Floats, n: Vector, value: float) -> None:
    """In place of the same maximum, or else of the least, if it is better."""
    slot = PEAKS - 1
    for j in range(PEAKS - 1):
        if peaks[j, 3] > 0 and abs(peaks[j, 0] * n[0] + peaks[j, 1] * n[1] + peaks[j, 2] * n[2]) > _SAME:
            slot = j
    if peaks[slot, 3] < value:
        while slot and peaks[slot - 1, 3] < value:
            for a in range(4):
                peaks[slot, a] = peaks[slot - 1, a]
            slot -= 1
        peaks[slot, 0] = n[0]
        peaks[slot, 1] = n[1]
        peaks[slot, 2] = n[2]
        peaks[slot, 3] = value


@kernel
def critical_planes(
    damage: PlaneDamage,
    stresses: PointStresses,
    effort: Effort,
    peaks: Floats,
    scratch: Scratch,
    search_scratch: SearchScratch,
) -> None:
    """`peaks` (points, PEAKS, 4) get the normal and F of the maxima, the best first. Those they hold are tried too."""
    starts = search_scratch.starts
    for i in range(len(peaks)):
        size = _place(stresses, i, scratch.point, scratch.over_strength)
        count = 0
        best = 0.0
        for j in range(PEAKS + len(effort.scan) * (size > 0)):
            if j < PEAKS:
                n = (peaks[i, j, 0], peaks[i, j, 1], peaks[i, j, 2])
                worth = peaks[i, j, 3]
                peaks[i, j, 0] = 1.0
                peaks[i, j, 1] = 0.0
                peaks[i, j, 2] = 0.0
                peaks[i, j, 3] = 0.0
                if not worth * size > 0:
                    continue
            elif j == PEAKS + effort.usual and best > damage.faint:
                break
            else:
                if j == PEAKS:
                    _find_frame(scratch.point, search_scratch.frames[0], search_scratch.frames[1])
                n = _turned(search_scratch.frames[0], effort.scan[j - PEAKS])
            alone = j == 0 and not len(effort.scan) and peaks[i, 1, 3] == 0  # the local search measures it anyway
            value = 1.0 if alone else measure(damage, _component(n, n), scratch)[0]
            starts[count, 0] = n[0]
            starts[count, 1] = n[1]
            starts[count, 2] = n[2]
            starts[count, 3] = value
            count = count + 1
            best = max(best, value)
        for j in range(count * (best > 0)):
            if starts[j, 3] >= effort.rival * best and _is_local_best(starts, count, j, effort.apart):
                value, n = _local_maximum(
                    damage, (starts[j, 0], starts[j, 1], starts[j, 2]), effort.gain, scratch, search_scratch.slope
                )
                _enter(peaks[i], n, value * size)


@kernel
def shear_and_trace(
    damage: PlaneDamage,
    stresses: PointStresses,
    shears: Floats,
    found: Floats,
    scratch: Scratch,
    search_scratch: SearchScratch,
) -> None:
    """`found` (points, 2) gets √(5 × the mean of F²) over `shears` (count, 2, 3), and F of the trace."""
    axes = search_scratch.frames[0]
    for i in range(len(found)):
        size = _place(stresses, i, scratch.point, scratch.over_strength)
        if size > 0:
            _find_frame(scratch.point, axes, search_scratch.frames[1])
            squares = value = 0.0
            for j in range(len(shears) + 1):  # one call of `measure` for both compiles in half the time
                squares += value * value
                weights = (1.0, 1.0, 1.0, 0.0, 0.0, 0.0)
                if j < len(shears):
                    weights = _component(_turned(axes, shears[j, 0]), _turned(axes, shears[j, 1]))
                value = measure(damage, weights, scratch)[0]
            found[i, 0] = size * math.sqrt(5 * squares / len(shears))
            found[i, 1] = size * value
