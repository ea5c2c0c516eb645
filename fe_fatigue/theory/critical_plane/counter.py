"""F on the critical plane at many points, each as exactly as it needs.

Points of nearly the same stresses form a cluster. The planes of its first point are searched on the surrogate, and the
other points start a local search from those. Where the surrogate is not exact enough, the first points of smaller
clusters are counted, and they correct the others.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import progress
from ...arrays import Bools, Floats, Ints
from ...compiled import in_chunks
from ..damage.criterion import Amplitudes
from ..damage.mean_stress import HaighLine
from ..load.loads import Loads
from .basis import LoadBasis
from .clusters import Clusters, clustered, representatives
from .cycle_counts import CycleCounter
from .miner_sum import NO_MEAN
from .plane_damage import PlaneDamage, Scratch
from .search import PEAKS, Effort, PointStresses, SearchScratch, critical_planes, shear_and_trace
from .similarity import Similarity
from .sphere import normals, shears
from .surrogate import Surrogate, best_fit_ellipsoid, fit_surrogate

Factor = Callable[[Amplitudes], Floats]

_SHORT = 96  # samples: counting them is as quick as a surrogate
_CHEAP = 3000  # samples: counting them thoroughly costs little
_EFFORT_TOLERANCES = (0.012, 0.002)  # under the first a count searches harder, and under the second hardest
_CLUSTER_RADIUS = 0.12
_SAME_PLANE = 0.02  # so near to a counted point, its plane is better than the surrogate's
_SEARCH_ERROR = 0.005  # of the search for a cluster's first point
_SHEAR_ERROR = 0.01  # of the mean over 60 shear directions
_FAIR = 0.036  # beyond this error, the surrogate may miss the highest maximum by a little
_POOR = 0.06  # beyond this error, it may miss it by much
_LEAST_SLOPE = 0.05  # per radian, of the error that the search adds to the surrogate's
# A point is pressed if its F is under this share of its size. The surrogate is not fitted to so little tension.
_PRESSED = 0.4
_NEARLY_PRESSED = 0.5  # so that a path which starts at such a point may be pressed at its depth
_PRESSED_SLOPE = 0.3  # per radian, of the surrogate's error in the highest peak
_HAIGH_ERROR = 0.05  # at least, since the surrogate is fitted under SWT
_PER_STRENGTH = 4.0  # under a Haigh rule, points also differ by their stresses over the strength, times this
_LEADING = Effort(normals(2), 49, 0.8, np.cos(np.radians(25)), 3e-5)
_FOLLOWING = Effort(normals(2), 0, 0.97, np.cos(np.radians(12)), 1e-3)
_THOROUGH = Effort(normals(3), 145, 0.94, np.cos(np.radians(12)), 2e-6)
_HAIGH_RIVAL = 0.5  # a mean near the strength makes a narrow maximum, which a scan sees only in part


def shared_error(*, sheared: bool) -> float:
    """Of a point that starts from the planes of its cluster's first; or that also takes the shear of that."""
    return 0.06 if sheared else 0.03


class MeanRule(NamedTuple):
    """The mean-stress correction within F."""

    gamma: float  # Walker's exponent, or NO_MEAN. With a Haigh line, that for which the surrogate is fitted
    haigh: HaighLine | None = None

    def applied_to(self, damage: PlaneDamage) -> PlaneDamage:
        if self.haigh is None:
            return damage
        return damage._replace(haigh_power=self.haigh.power, credits_compression=self.haigh.credits_compression)


class CriticalPlanes(NamedTuple):
    value: Floats  # (points,) F on the critical plane, times the criterion's factor
    plane: Floats  # (points, 3)
    estimated: Floats  # (points,) the value before any counting
    bounded: Bools  # (points,) near compression, where that estimate is only an upper bound


@dataclass(frozen=True, eq=False)
class Counter:
    """Loads, counted for one slope of the S-N curve."""

    loads: Loads
    k: float
    gate: float
    _surrogates: dict[float, Surrogate] = field(default_factory=dict, repr=False)
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False)

    @cached_property
    def basis(self) -> LoadBasis:
        return LoadBasis(self.loads)

    @cached_property
    def _counting(self) -> PlaneDamage:
        return PlaneDamage.counting(self.basis.histories, self.loads.events, float(self.k), NO_MEAN, float(self.gate))

    @cached_property
    def cycle_counter(self) -> CycleCounter:
        return CycleCounter(self._counting)

    @cached_property
    def root(self) -> Floats:
        """With no mean, F of the mix w of the basis is about |root w|. By sample, it is that of a sine."""
        return np.full((1, 1), np.sqrt(2)) if self.loads.by_sample else best_fit_ellipsoid(self._counting)

    def exact(self, gamma: float) -> PlaneDamage:
        faint = 0.4 * float(np.linalg.svd(self.root, compute_uv=False).min())
        return self._counting._replace(gamma=float(gamma), faint=faint)

    def surrogate(self, gamma: float) -> Surrogate:
        with self._lock:
            if gamma not in self._surrogates:
                rank, samples = self._counting.rows.shape
                if self.loads.by_sample or samples <= max(_SHORT, 4 * rank):
                    self._surrogates[gamma] = Surrogate(self.exact(gamma), 0.0, 0.0)
                else:
                    progress.report("Counting the loads in all directions", 0.35)
                    self._surrogates[gamma] = fit_surrogate(self.exact(gamma), self.root)
            return self._surrogates[gamma]

    def error(self, rule: MeanRule, *, sheared: bool) -> float:
        """Of a search on the surrogate."""
        error = self.surrogate(rule.gamma).error
        if rule.haigh and error:
            error = max(2 * error, _HAIGH_ERROR)
        return max(error, _SHEAR_ERROR if sheared else _SEARCH_ERROR)

    def search(
        self,
        points: PointStresses,
        rule: MeanRule,
        raising: Factor | None,
        tolerance: Floats | None = None,
        *,
        count: bool = True,
    ) -> CriticalPlanes:
        """`raising` is the criterion's factor. Where `tolerance` differs, the points that matter most come first.

        Only the surrogate is used if there is no tolerance, or if `count` is false.
        """
        surrogate = self.surrogate(rule.gamma)
        damage = rule.applied_to(surrogate.damage)
        similarity = Similarity.of(points, self.root)
        keys = _keys(similarity, rule)
        share = 1.0 if tolerance is None else tolerance / shared_error(sheared=raising is not None)
        leaders, group = _clusters(keys, share)
        factor = np.ones(len(keys)) if raising is None else raising(self._unraised(points, similarity, leaders, group))
        points = _with_strength(points, rule, factor)
        peaks = _from_leaders(damage, points, leaders, group, tolerance)

        pressed = bounded = np.zeros(len(keys), bool)
        if surrogate.missing_peak and rule.haigh is None:
            bounded = peaks[:, 0, 3] < _NEARLY_PRESSED * similarity.size
            pressed = peaks[:, 0, 3] < _PRESSED * similarity.size
            rows = np.flatnonzero(pressed)
            first, own = np.unique(group[rows], return_index=True, return_inverse=True)[1:]
            upper = damage._replace(extra_mean=surrogate.missing_peak)
            peaks[rows] = _from_leaders(
                upper, points.take(rows), first, own, None if tolerance is None else tolerance[rows]
            )
        estimated = peaks[:, 0, 3] * factor
        found = CriticalPlanes(estimated.copy(), peaks[:, 0, :3].copy(), estimated, bounded)
        if tolerance is None or not count:
            return found

        error = self.error(rule, sheared=raising is not None)
        if len(rows := np.flatnonzero((tolerance < error) & ~pressed)):
            slope = max(surrogate.slope, _LEAST_SLOPE) * (2 if rule.haigh else 1)
            radius = tolerance[rows] / slope
            (chosen, away), exact = self._count_clusters(
                points, rows, keys, radius, tolerance, rule, raising, found.plane
            )
            size = similarity.size[rows]
            correction = ((exact - estimated[rows]) / size)[chosen]
            # The further a point is from the counted one, the less is known of it. A doubt must not lower its stress.
            correction = np.maximum(correction, correction * np.maximum(1 - away * (slope / error) ** 2, 0))
            found.value[rows] = np.maximum(estimated[rows] + correction * size, 0)
        if len(rows := np.flatnonzero(pressed & (estimated > 0))):
            # This power of F is linear in the highest peak, which is what the surrogate has wrong.
            power = 1 / max(1 - rule.gamma, 0.2)
            size = similarity.size[rows] * factor[rows]
            height = (estimated[rows] / size) ** power
            radius = tolerance[rows] * power * height / _PRESSED_SLOPE
            (chosen, _), exact = self._count_clusters(
                points, rows, keys, radius, tolerance, rule, raising, found.plane, upper
            )
            found.value[rows] = size * np.maximum(height + ((exact / size) ** power - height)[chosen], 0) ** (1 / power)
        return found

    def _count_clusters(
        self,
        points: PointStresses,
        rows: Ints,
        keys: np.ndarray,
        radius: Floats,
        tolerance: Floats,
        rule: MeanRule,
        raising: Factor | None,
        plane: Floats,
        start: PlaneDamage | None = None,
    ) -> tuple[Clusters, Floats]:
        """The clusters among `rows`, and the values of the points that are counted for them.

        `plane` gets their planes. The search starts from the maxima of `start`, by default the surrogate.
        """
        clusters = clustered(keys.take(rows, 0), np.minimum(radius, 2 * _CLUSTER_RADIUS))
        chosen = clusters.chosen
        levels = np.zeros(len(rows), int)
        np.maximum.at(levels, chosen, np.digitize(tolerance[rows], _EFFORT_TOLERANCES))
        counted = chosen == np.arange(len(rows))
        exact = np.zeros(len(rows))
        for level in np.unique(levels[counted]).tolist():
            places = np.flatnonzero(counted & (levels == level))
            exact[places], plane[rows[places]] = self._count(points.take(rows[places]), rule, raising, level, start)
        near = clusters.away < _SAME_PLANE**2
        plane[rows[near]] = plane[rows[chosen[near]]]
        return clusters, exact

    def raised(self, points: PointStresses, raising: Factor) -> Floats:
        """The criterion's factor alone, from the surrogate."""
        similarity = Similarity.of(points, self.root)
        return raising(self._unraised(points, similarity, *_clusters(similarity.flat)))

    def _unraised(self, points: PointStresses, similarity: Similarity, leaders: Ints, group: Ints) -> Amplitudes:
        damage = self.surrogate(NO_MEAN).damage
        led = points.take(leaders)
        widest = _full_search(damage, led)
        return similarity.carried(leaders, group, _amplitudes(damage, led, widest, 60), widest)

    def _count(
        self, points: PointStresses, rule: MeanRule, raising: Factor | None, level: int, start: PlaneDamage | None
    ) -> tuple[Floats, Floats]:
        factor = np.ones(len(points.factor))
        peaks = None
        if raising is not None:
            widest = self._counted_planes(points, MeanRule(NO_MEAN), level)
            factor = raising(self._counted_amplitudes(points, widest, level))
            peaks = widest if rule.gamma == NO_MEAN else None
        if peaks is None:
            peaks = self._counted_planes(_with_strength(points, rule, factor), rule, level, start)
        return peaks[:, 0, 3] * factor, peaks[:, 0, :3]

    def _counted_amplitudes(self, points: PointStresses, widest: Floats, level: int) -> Amplitudes:
        """A few shears are counted, and the surrogate tells how their mean differs from that of many."""
        surrogate = self.surrogate(NO_MEAN)
        few = ((15, 60, 60), (60, 60, 180))[surrogate.error > _FAIR][level] if surrogate.error else 180
        counted = _amplitudes(self.exact(NO_MEAN), points, widest, few)
        if few == 180:
            return counted
        many, same = (_amplitudes(surrogate.damage, points, widest, count).shear for count in (180, few))
        return counted._replace(shear=counted.shear * many / (same + 1e-300))

    def _counted_planes(
        self, points: PointStresses, rule: MeanRule, level: int, start: PlaneDamage | None = None
    ) -> Floats:
        """A local search starts at each maximum of the surrogate. A scan is added if that may have missed one."""
        surrogate = self.surrogate(rule.gamma)
        error = _POOR + surrogate.error if start or rule.haigh else surrogate.error
        thorough = level == len(_EFFORT_TOLERANCES)
        effort = Effort(_LEADING.scan[:0], 0, 0.97 - error, 0.995, 3e-5 if thorough else 5e-4)
        if level and self._counting.rows.shape[1] <= _CHEAP:
            effort = _THOROUGH if thorough else _LEADING._replace(rival=0.9, apart=_THOROUGH.apart, gain=effort.gain)
        elif surrogate.error > (_FAIR if thorough else _POOR):
            effort = _LEADING._replace(usual=13, gain=effort.gain)
        rivals = _LEADING._replace(rival=min(0.95 - 3 * error, _LEADING.rival), gain=3e-4)
        if rule.haigh:
            rivals = _THOROUGH._replace(rival=_HAIGH_RIVAL, gain=rivals.gain)
        peaks = _search(start or rule.applied_to(surrogate.damage), points, rivals)
        peaks[..., 3] *= peaks[..., 3] >= (0.97 - 3 * error) * peaks[:, :1, 3]
        return _search(rule.applied_to(self.exact(rule.gamma)), points, effort, peaks)


def _with_strength(points: PointStresses, rule: MeanRule, factor: Floats) -> PointStresses:
    """The criterion's factor multiplies the mean too."""
    return points._replace(over_strength=factor / rule.haigh.strength) if rule.haigh else points


def _keys(similarity: Similarity, rule: MeanRule) -> np.ndarray:
    """Under a rule that does not scale with the load, a multiple of a point is not like it."""
    if rule.haigh is None:
        return similarity.flat
    stresses = np.column_stack([similarity.size / 4, similarity.steady]) / rule.haigh.strength
    return np.hstack([similarity.flat, _PER_STRENGTH * np.minimum(stresses, 4)], dtype=np.float32)


def _clusters(keys: np.ndarray, share: Floats | float = 1.0) -> tuple[Ints, Ints]:
    """The first point of each cluster, and the cluster of each point. It lies within a `share` of the usual radius."""
    chosen = representatives(keys, _CLUSTER_RADIUS * np.minimum(share, np.ones(len(keys))))
    leads = chosen == np.arange(len(chosen))
    return np.flatnonzero(leads), (np.cumsum(leads) - 1)[chosen]


def _from_leaders(
    damage: PlaneDamage, points: PointStresses, leaders: Ints, group: Ints, tolerance: Floats | None
) -> Floats:
    """The maxima of every point, by a local search from those of the first point of its cluster."""
    peaks = _search(damage, points, _FOLLOWING, _full_search(damage, points.take(leaders))[group])
    if tolerance is not None and len(rows := np.flatnonzero(tolerance < shared_error(sheared=False))):
        closer = _FOLLOWING._replace(gain=tolerance.min() / 30)
        peaks[rows] = _search(damage, points.take(rows), closer, peaks[rows])
    return peaks


def _full_search(damage: PlaneDamage, points: PointStresses) -> Floats:
    """A history so short that it needs no surrogate has sharp maxima close together."""
    if damage.haigh_power:
        return _search(damage, points, _THOROUGH._replace(rival=_HAIGH_RIVAL, gain=_LEADING.gain))
    return _search(damage, points, _THOROUGH._replace(rival=_LEADING.rival) if damage.counts else _LEADING)


def _search(damage: PlaneDamage, points: PointStresses, effort: Effort, known: Floats | None = None) -> Floats:
    """The maxima that are `known` are overwritten."""
    peaks = np.zeros((len(points.factor), PEAKS, 4)) if known is None else known

    def work(a: int, b: int) -> None:
        scratch = Scratch.of(damage), SearchScratch.of(len(effort.scan))
        critical_planes(damage, points.take(slice(a, b)), effort, peaks[a:b], *scratch)

    in_chunks(work, len(peaks), damage.chunk(effort.usual + 4))
    return peaks


def _amplitudes(damage: PlaneDamage, points: PointStresses, widest: Floats, directions: int) -> Amplitudes:
    found = np.zeros((len(widest), 2))

    def work(a: int, b: int) -> None:
        scratch = Scratch.of(damage), SearchScratch.of(0)
        shear_and_trace(damage, points.take(slice(a, b)), shears(directions), found[a:b], *scratch)

    in_chunks(work, len(found), damage.chunk(directions))
    return Amplitudes(widest[:, 0, 3], found[:, 0], found[:, 1])
