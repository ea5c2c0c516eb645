"""F on the critical plane at many points, each as exactly as it needs.

Points of nearly the same stresses form a group. Its leader's planes are searched on the surrogate, and the others climb
from those. Where the surrogate is not exact enough, the leaders of other groups are counted, and correct their members.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import progress
from ...arrays import Floats, Ints
from ...compiled import contiguous, in_chunks
from ..damage.criterion import Amplitudes
from ..load.loads import Loads
from .clusters import representatives
from .miner_sum import NO_MEAN
from .plane_damage import PlaneDamage, Scratch
from .search import PEAKS, Effort, PointStresses, SearchScratch, critical_planes, shear_and_trace
from .similarity import Similarity
from .sphere import normals, shears
from .surrogate import Surrogate, best_fit_ellipsoid, fit_surrogate

Factor = Callable[[Amplitudes], Floats]

_SHORT = 96  # samples: counting them is as quick as a surrogate
_CHEAP = 3000  # samples: counting them thoroughly costs little
_EFFORT_TOLERANCES = (0.012, 0.002)  # tolerances under which a count takes more effort_level, and most
_CLUSTER_RADIUS = 0.12  # the radius of a group
_SEARCH_ERROR = 0.005  # of the search for a cluster's first point
_SHEAR_ERROR = 0.01  # of the mean over 60 shear directions
_FAIR = 0.036  # beyond this error, the surrogate may miss the highest maximum by a little
_BLIND = 0.06  # beyond this error, it may miss it by much
_LEAST_SLOPE = 0.05  # per radian, of the error that the search adds to the surrogate's
_LEADING = Effort(normals(2), 49, 0.8, np.cos(np.radians(25)), 3e-5)
_FOLLOWING = Effort(normals(2), 0, 0.97, np.cos(np.radians(12)), 1e-3)
_THOROUGH = Effort(normals(3), 145, 0.94, np.cos(np.radians(12)), 2e-6)


def shared_error(*, sheared: bool) -> float:
    """Of a member that starts from its leader's planes; or that also takes its leader's shear."""
    return 0.06 if sheared else 0.03


class CriticalPlanes(NamedTuple):
    value: Floats  # (points,) F on the critical plane, times the criterion's factor
    plane: Floats  # (points, 3)
    estimated: Floats  # (points,) the value before any counting


@dataclass(frozen=True, eq=False)
class Counter:
    """Loads, counted for one slope of the S-N curve. `gamma` is Walker's exponent, or `NO_MEAN`."""

    loads: Loads
    k: float
    gate: float
    _surrogates: dict[float, Surrogate] = field(default_factory=dict, repr=False)
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False)

    @cached_property
    def _counting(self) -> PlaneDamage:
        return PlaneDamage.counting(
            self.loads.basis.histories, self.loads.events, float(self.k), NO_MEAN, float(self.gate)
        )

    @cached_property
    def root(self) -> Floats:
        """With no mean, F of the mix w of the basis is about |root w|."""
        return best_fit_ellipsoid(self._counting)

    def exact(self, gamma: float) -> PlaneDamage:
        faint = 0.4 * float(np.linalg.svd(self.root, compute_uv=False).min())
        return self._counting._replace(gamma=float(gamma), faint=faint)

    def surrogate(self, gamma: float) -> Surrogate:
        with self._lock:
            if gamma not in self._surrogates:
                rank, samples = self._counting.rows.shape
                if samples <= max(_SHORT, 4 * rank):
                    self._surrogates[gamma] = Surrogate(self.exact(gamma), 0.0, 0.0)
                else:
                    progress.report("Counting the loads in all directions", 0.35)
                    self._surrogates[gamma] = fit_surrogate(self.exact(gamma), self.root)
            return self._surrogates[gamma]

    def error(self, gamma: float, *, sheared: bool) -> float:
        """Of a search on the surrogate."""
        return max(self.surrogate(gamma).error, _SHEAR_ERROR if sheared else _SEARCH_ERROR)

    def sites(self, tensors: Floats, factor: Floats | None = None) -> PointStresses:
        mix = self.loads.basis.mix
        steady = self.loads.steady[:, None]
        factor = np.ones(len(tensors)) if factor is None else factor
        return PointStresses(contiguous(tensors), contiguous(factor), np.stack([mix * steady, mix * ~steady]))

    def search(
        self,
        sites: PointStresses,
        gamma: float,
        raising: Factor | None,
        tolerance: Floats | None = None,
        *,
        count: bool = True,
    ) -> CriticalPlanes:
        """`raising` is the criterion's factor. Where `tolerance` differs, the points that matter most come first.

        Only the surrogate is used if there is no tolerance, or if `count` is false.
        """
        similarity = Similarity.of(sites, self.root)
        shared = shared_error(sheared=raising is not None)
        leaders, group = _clusters(similarity, 1.0 if tolerance is None else tolerance / shared)
        led = _lead(self.surrogate(gamma).damage, _take(sites, leaders))
        peaks = _search(self.surrogate(gamma).damage, sites, _FOLLOWING, led[group])
        if tolerance is not None and len(rows := np.flatnonzero(tolerance < shared_error(sheared=False))):
            closer = _FOLLOWING._replace(gain=tolerance.min() / 30)
            peaks[rows] = _search(self.surrogate(gamma).damage, _take(sites, rows), closer, peaks[rows])
        estimated = peaks[:, 0, 3].copy()
        plane = peaks[:, 0, :3].copy()
        if raising is not None:
            estimated *= raising(self._unraised(sites, similarity, leaders, group))
        error = self.error(gamma, sheared=raising is not None)
        if tolerance is None or not count or not len(rows := np.flatnonzero(tolerance < error)):
            return CriticalPlanes(estimated, plane, estimated)

        keys = similarity.flat[rows]
        size = similarity.size[rows]
        slope = max(self.surrogate(gamma).slope, _LEAST_SLOPE)
        chosen = representatives(keys, np.minimum(tolerance[rows] / slope, 2 * _CLUSTER_RADIUS))
        effort_levels = np.zeros(len(rows), int)
        np.maximum.at(effort_levels, chosen, np.digitize(tolerance[rows], _EFFORT_TOLERANCES))
        counted = chosen == np.arange(len(rows))
        correction = np.zeros(len(rows))
        value = estimated.copy()
        for effort_level in np.unique(effort_levels[counted]):
            places = np.flatnonzero(counted & (effort_levels == effort_level))
            some = rows[places]
            exact, plane[some] = self._count(_take(sites, some), gamma, raising, int(effort_level))
            correction[places] = (exact - estimated[some]) / size[places]
        # The further a member is from its leader, the less is known of it, and a doubt must not lower its stress.
        away = np.square(keys - keys[chosen]).sum(axis=1) * (slope / error) ** 2
        correction = np.maximum(correction[chosen], correction[chosen] * np.maximum(1 - away, 0))
        value[rows] = np.maximum(value[rows] + correction * size, 0)
        return CriticalPlanes(value, plane, estimated)

    def raised(self, sites: PointStresses, raising: Factor) -> Floats:
        """The criterion's factor alone, from the surrogate."""
        similarity = Similarity.of(sites, self.root)
        return raising(self._unraised(sites, similarity, *_clusters(similarity)))

    def _unraised(self, sites: PointStresses, similarity: Similarity, leaders: Ints, group: Ints) -> Amplitudes:
        damage = self.surrogate(NO_MEAN).damage
        led = _take(sites, leaders)
        widest = _lead(damage, led)
        return similarity.carried(leaders, group, _amplitudes(damage, led, widest, 60), widest)

    def _count(
        self, sites: PointStresses, gamma: float, raising: Factor | None, effort_level: int
    ) -> tuple[Floats, Floats]:
        peaks = self._counted_planes(sites, gamma, effort_level)
        value = peaks[:, 0, 3]
        if raising is not None:
            widest = peaks if gamma == NO_MEAN else self._counted_planes(sites, NO_MEAN, effort_level)
            value = value * raising(self._counted_amplitudes(sites, widest, effort_level))
        return value, peaks[:, 0, :3]

    def _counted_amplitudes(self, sites: PointStresses, widest: Floats, effort_level: int) -> Amplitudes:
        """A few shears are counted, and the surrogate tells how their mean differs from that of many."""
        surrogate = self.surrogate(NO_MEAN)
        few = ((15, 60, 60), (60, 60, 180))[surrogate.error > _FAIR][effort_level] if surrogate.error else 180
        counted = _amplitudes(self.exact(NO_MEAN), sites, widest, few)
        if few == 180:
            return counted
        many, same = (_amplitudes(surrogate.damage, sites, widest, count).shear for count in (180, few))
        return counted._replace(shear=counted.shear * many / (same + 1e-300))

    def _counted_planes(self, sites: PointStresses, gamma: float, effort_level: int) -> Floats:
        """The surrogate's maxima are climbed from. Other planes are scanned as far as it may have missed one."""
        surrogate = self.surrogate(gamma)
        thorough = effort_level == len(_EFFORT_TOLERANCES)
        effort = Effort(_LEADING.scan[:0], 0, 0.97 - surrogate.error, 0.995, 3e-5 if thorough else 5e-4)
        if effort_level and self._counting.rows.shape[1] <= _CHEAP:
            effort = _THOROUGH if thorough else _LEADING._replace(rival=0.9, apart=_THOROUGH.apart, gain=effort.gain)
        elif surrogate.error > (_FAIR if thorough else _BLIND):
            effort = _LEADING._replace(usual=13, gain=effort.gain)
        rivals = _LEADING._replace(rival=min(0.95 - 3 * surrogate.error, _LEADING.rival), gain=3e-4)
        peaks = _search(surrogate.damage, sites, rivals)
        peaks[..., 3] *= peaks[..., 3] >= (0.97 - 3 * surrogate.error) * peaks[:, :1, 3]
        return _search(self.exact(gamma), sites, effort, peaks)


def _clusters(similarity: Similarity, share: Floats | float = 1.0) -> tuple[Ints, Ints]:
    """The leaders, and for each point the place of its own among them. It lies within a `share` of the usual radius."""
    chosen = representatives(similarity.flat, _CLUSTER_RADIUS * np.minimum(share, np.ones(len(similarity.size))))
    leads = chosen == np.arange(len(chosen))
    return np.flatnonzero(leads), (np.cumsum(leads) - 1)[chosen]


def _take(sites: PointStresses, rows: Ints | slice) -> PointStresses:
    return PointStresses(sites.tensors[rows], sites.factor[rows], sites.mix)


def _chunk(damage: PlaneDamage) -> int:
    """Points for a tenth of a second or so."""
    return 1 + 1_000_000 // ((8 if damage.counts else 1) * damage.rows.shape[1] + 200)


def _search(damage: PlaneDamage, sites: PointStresses, effort: Effort, known: Floats | None = None) -> Floats:
    """The maxima that are `known` are overwritten."""
    peaks = np.zeros((len(sites.factor), PEAKS, 4)) if known is None else known

    def work(a: int, b: int) -> None:
        scratch = Scratch.of(damage), SearchScratch.of(len(effort.scan))
        critical_planes(damage, _take(sites, slice(a, b)), effort, peaks[a:b], *scratch)

    in_chunks(work, len(peaks), 4 * _chunk(damage))
    return peaks


def _lead(damage: PlaneDamage, sites: PointStresses) -> Floats:
    """A history so short that it needs no surrogate has sharp maxima close together."""
    return _search(damage, sites, _THOROUGH._replace(rival=_LEADING.rival) if damage.counts else _LEADING)


def _amplitudes(damage: PlaneDamage, sites: PointStresses, widest: Floats, directions: int) -> Amplitudes:
    found = np.zeros((len(widest), 2))

    def work(a: int, b: int) -> None:
        scratch = Scratch.of(damage), SearchScratch.of(0)
        shear_and_trace(damage, _take(sites, slice(a, b)), shears(directions), found[a:b], *scratch)

    in_chunks(work, len(found), 1 + 60 * _chunk(damage) // directions)
    return Amplitudes(widest[:, 0, 3], found[:, 0], found[:, 1])
