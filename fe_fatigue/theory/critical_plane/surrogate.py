"""A few cycles that stand for the count of any mix of the channels.

This is the shift factor as a function of the load's direction. The history is counted in many directions, and the worst
cycles of each are pooled, as chords between two samples. Their counts are then fitted so that their Miner sum matches
in all directions at once. Some further cycles, which are round in every direction, take the mass of small ones.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Singles
from ...compiled import in_chunks, kernel
from .lanes import LANES
from .miner_sum import NO_CYCLE, NO_MEAN, f32, miner
from .plane_damage import PlaneDamage, Scratch, count_mix

_KEPT = 2  # cycles of each counted direction
_LEVELS = np.array([0.45, 0.65, 0.85, 1.0])  # of the round cycles, as shares of the usual largest amplitude
_HELD_OUT = 192  # pairs of directions on which the error is measured
_APART = 0.05  # the angle within a pair
_EXTRA_MEANS = np.geomspace(0.02, 1, 18)  # that are tried, as shares of the largest amplitude
_RELEVANT = 0.5  # a plane whose mean leaves less than this of its amplitude is seldom the critical one


class Surrogate(NamedTuple):
    damage: PlaneDamage
    error: float  # as a share of F, on directions that had no part in the fit: the 99th percentile
    slope: float  # likewise, the change of that error for each radian between two directions
    missing_peak: float = 0.0  # a mean that makes up for the peaks that it lacks, for a point of size 1


class _Counted(NamedTuple):
    value: Floats  # (directions, 2) F of w and of -w, each with its steady part
    steady: Floats  # (directions, 2)
    plain: Floats  # (directions,) F with no mean-stress correction
    largest: Floats  # (directions,) amplitude
    ends: Ints  # (directions, _KEPT, 2) the samples of the worst cycles


def best_fit_ellipsoid(counting: PlaneDamage) -> Floats:
    """The matrix R for which F0(w) is nearest to |R w|. A spike stretches it, where the variance takes no notice."""
    rank = len(counting.rows)
    random = np.random.default_rng(1)
    root = np.eye(rank)
    for _ in range(3):
        w = _directions(random, root, 12 * rank)
        counted = _counted(counting, w, np.zeros((len(w), 2)))
        chords = (counting.rows[:, counted.ends[:, 0, 0]] - counting.rows[:, counted.ends[:, 0, 1]]).T / 2.0
        chords = chords * (counted.plain / np.maximum(counted.largest, 1e-300))[:, None]
        square = rank * chords.T @ chords / len(w) + 0.2 * root.T @ root
        size = np.median(counted.plain**2 / np.einsum("ni,ij,nj->n", w, square, w))
        root = np.linalg.cholesky((size or 1) * square).T
    return root


def fit_surrogate(counting: PlaneDamage, root: Floats) -> Surrogate:
    rank = len(counting.rows)
    random = np.random.default_rng(2)
    directions = min(32 * rank * (rank + 2), 2400)
    size = min(24 * rank, 256)
    w = _directions(random, root, directions + _HELD_OUT)
    w = np.vstack([w, w[directions:] + _APART * _directions(random, root, _HELD_OUT)])
    # Most planes have little mean, and some are preloaded.
    lean = 0.25 * np.sinh(1.3 * random.normal(size=(len(w), 2)))
    lean[-_HELD_OUT:] = lean[directions:-_HELD_OUT]
    counted = _counted(counting, w, np.where(lean < 0, lean / (1 - 1.5 * lean), np.minimum(lean, 8)))

    ends = np.unique(np.sort(counted.ends[:directions].reshape(-1, 2), axis=1), axis=0)
    one = counting.rows[:, ends[:, 0]]
    other = counting.rows[:, ends[:, 1]]
    forms = np.stack([root, np.eye(rank)])
    lengths = np.linalg.norm(forms @ w.T, axis=1)
    levels = np.outer(np.quantile(counted.largest / lengths, 0.3, axis=1), _LEVELS)
    swings = np.hstack([(lengths.T[:, :, None] * levels).reshape(len(w), -1), np.abs(w @ (one - other)) / 2])
    means = np.hstack([np.zeros((len(w), levels.size)), w @ (one + other) / 2])
    terms, relevant = _terms(swings.astype(f32), means.astype(f32), counted, counting)

    fitted = np.arange(len(terms)) // (len(terms) // len(w)) < directions
    kept, count = _fit(terms[fitted & relevant], levels.size, size)
    misses = np.log(terms[~fitted][:, kept] @ count + 1e-30).reshape(2, -1) / counting.k
    misses = misses[:, relevant[~fitted].reshape(2, -1).all(axis=0)]
    chords = kept[levels.size :] - levels.size
    round_ = np.zeros((rank, levels.size))
    rows = [round_, (one - other)[:, chords] / 2, round_, (one + other)[:, chords] / 2]
    damage = counting._replace(
        counts=False,
        rows=np.ascontiguousarray(np.hstack(rows[: 2 if counting.gamma == NO_MEAN else 4]), f32),
        log_count=np.log2(count + 1e-30).astype(f32),
        ellipsoid=root.T @ root,
        levels=levels.astype(f32).ravel(),
    )
    if not misses.size:
        return Surrogate(_padded(damage), 1.0, 1.0)
    error, change = (float(np.quantile(np.abs(each), 0.99)) for each in (misses, misses[0] - misses[1]))
    missing_peak = 0.0 if counting.gamma == NO_MEAN else _missing_peak(counting, damage, w[directions:], random)
    return Surrogate(_padded(damage), error, change / _APART, missing_peak)


def _missing_peak(counting: PlaneDamage, fitted: PlaneDamage, w: Floats, random: np.random.Generator) -> float:
    """Under a compressive preload only the highest peaks do damage, and the fitted cycles may have none of them.

    This is the least extra mean with which they still give the counted F on such planes, all but a rare one.
    """
    w = w / np.linalg.norm(w, axis=1, keepdims=True)
    counted = _counted(counting, w, random.uniform(-1.1, -0.6, (len(w), 2)))
    swings, means = np.split(w @ fitted.rows, 2, axis=1)
    lengths = np.sqrt([np.einsum("ni,ij,nj->n", w, fitted.ellipsoid, w), np.ones(len(w))])
    swings[:, : fitted.levels.size] = np.repeat(lengths.T, len(_LEVELS), axis=1) * fitted.levels
    amplitudes = np.abs(swings)[:, None] + 1e-30
    peaks = amplitudes + means[:, None] * np.array([[1], [-1]]) + counted.steady[..., None]
    for extra in np.median(counted.largest) * _EXTRA_MEANS:
        equivalent = amplitudes**fitted.gamma * np.maximum(peaks + extra, 0) ** (1 - fitted.gamma) * (peaks + extra > 0)
        shares = np.minimum(equivalent / (counted.value[..., None] + 1e-30), 100) ** fitted.k @ np.exp2(
            fitted.log_count
        )
        if np.mean((shares >= 1) | (counted.value == 0)) >= 0.99:
            break
    return float(extra)


def _directions(random: np.random.Generator, root: Floats, count: int) -> Floats:
    """(count, rank), evenly spread on |root w| = 1."""
    spread = random.normal(size=(count, len(root)))
    return np.ascontiguousarray(np.linalg.solve(root, spread.T / np.linalg.norm(spread, axis=1)).T)


def _terms(swings: Singles, means: Singles, counted: _Counted, damage: PlaneDamage) -> tuple[Singles, np.ndarray]:
    """(rows, cycles) what one of each cycle does, as a share of the counted damage; and the rows worth fitting."""
    signs = (1,) if damage.gamma == NO_MEAN else (1, -1)
    value = counted.value[:, : len(signs)]
    logs = np.repeat(np.log(swings + f32(1e-30))[:, None], len(signs), axis=1)
    if damage.gamma != NO_MEAN:
        for side, sign in enumerate(signs):
            peaks = swings + sign * means + counted.steady[:, side, None].astype(f32)
            logs[:, side] = damage.gamma * logs[:, side] + (1 - damage.gamma) * np.log(np.maximum(peaks, f32(1e-30)))
            logs[:, side][peaks <= 0] = -1e3
    logs -= np.log(value + 1e-30).astype(f32)[..., None]
    terms = np.exp(np.clip(f32(damage.k) * logs, -25, 25)).reshape(-1, swings.shape[1])
    return terms, (value > _RELEVANT * counted.plain[:, None]).ravel()


def _fit(terms: Singles, fixed: int, size: int) -> tuple[Ints, Singles]:
    """At most `size` columns, the first `fixed` among them, and their positive counts, so that each row sums to 1.

    The updates are the multiplicative ones for the Itakura-Saito divergence, which minds a sum that is too low, and
    so a life that is too long, more than one that is too high.
    """
    kept = np.arange(terms.shape[1])
    count = 1 / (terms.max(axis=0, initial=0) + f32(1e-9))
    while True:
        for _ in range(12 if len(kept) > size else 150):
            inverse = 1 / (terms @ count + f32(1e-9))
            count *= ((inverse * inverse @ terms) / (inverse @ terms + f32(1e-30))) ** f32(0.8)
            np.clip(count, 1e-12, 1e12, out=count)
        if len(kept) <= size:
            return kept, count
        worth = (inverse * inverse @ (terms * terms)) * count * count
        worth[:fixed] = np.inf
        best = np.sort(np.argsort(-worth, kind="stable")[: max(size, int(0.7 * len(kept)))])
        kept = kept[best]
        count = count[best]
        terms = np.ascontiguousarray(terms[:, best])


def _padded(damage: PlaneDamage) -> PlaneDamage:
    """With a number of cycles that the processor takes in whole handfuls."""
    cycles = len(damage.log_count)
    more = -cycles % (2 * LANES)
    halves = damage.rows.reshape(len(damage.rows), -1, cycles)
    rows = np.pad(halves, ((0, 0), (0, 0), (0, more))).reshape(len(halves), -1)
    return damage._replace(rows=rows, log_count=np.pad(damage.log_count, (0, more), constant_values=NO_CYCLE))


def _counted(damage: PlaneDamage, w: Floats, lean: Floats) -> _Counted:
    """`lean` is the steady part, as a share of the largest amplitude."""
    count = len(w)
    value = np.zeros((count, 2))
    ends = np.zeros((count, _KEPT, 2), np.int64)
    found = _Counted(value, lean.copy(), np.zeros(count), np.zeros(count), ends)

    def work(a: int, b: int) -> None:
        _count_directions(damage, w[a:b], _Counted._make(array[a:b] for array in found), Scratch.of(damage))

    in_chunks(work, count, damage.chunk(2))
    return found


@kernel
def _count_directions(damage: PlaneDamage, w: Floats, found: _Counted, scratch: Scratch) -> None:
    series, swing, mean, log_count, share, ends = scratch.cycles
    for i in range(len(w)):
        cycles = count_mix(damage, w[i], np.float64(0), scratch)
        found.plain[i] = miner(swing, mean, log_count, cycles, damage.k, np.float64(NO_MEAN), share)
        for rank in range(min(_KEPT, cycles)):
            worst = 0
            most = share[0]
            for j in range(cycles):
                if share[j] > most:
                    worst = j
                    most = share[j]
            found.ends[i, rank, 0], found.ends[i, rank, 1] = ends[0, worst], ends[1, worst]
            share[worst] = -1
            if rank == 0:
                found.largest[i] = abs(swing[worst])
        for side in range(2):
            found.steady[i, side] *= found.largest[i]
            for j in range(cycles):
                series[j] = (1 - 2 * side) * mean[j] + found.steady[i, side]
            found.value[i, side] = miner(swing, series, log_count, cycles, damage.k, damage.gamma, share)
