"""Which hotspots of two meshes are the same place. All lengths here are in mm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...arrays import Floats, Ints
from ...life.flags import is_real
from ...life.hotspot import Hotspot
from ...life.lives import UNASSESSED
from ...life.ranking import Minima, find_minima
from ...life.result import LifeMap
from ...mesh.cells import Cells
from ...mesh.geometry import prepare

# Along a fillet the stress is nearly even, and the noise of a mesh decides where its hotspot lies. So a hotspot stands
# for all of its basin in which the stress is within this ratio, which is about twice the error of a coarse mesh.
ZONE_STRESS = 1.2
NOTCH_STRESS = 2.0  # the distance over which the stress falls by this ratio is about the size of the notch
MOVES_BY_NOTCHES = 2.0  # a changed radius moves a hotspot by up to so many sizes of the notch
MOVES_BY_PART = 0.1  # but by no more than this share of the part's diagonal
OPPOSITE = -0.5  # the cosine between two paths below which they start on opposite faces of a wall or a hole
_NO_PAIR = 3.0  # the cost of leaving two hotspots alone: just above that of the worst pair


@dataclass(frozen=True, eq=False)
class HotZone:
    """A hotspot, with the places that are nearly as bad."""

    hotspot: Hotspot
    position: Floats
    points: Floats  # (nodes, 3)
    tolerance: float  # how far from those points the same place may lie in another design

    def distance_to(self, position: Floats) -> float:
        return float(np.linalg.norm(self.points - position, axis=1).min())


@dataclass(frozen=True, eq=False)
class PlacesOnMap:
    """A life map that can be asked about a place."""

    result: LifeMap

    @cached_property
    def _points(self) -> Floats:
        return np.asarray(self.result.mesh.points, float) * self.result.model.units.mm

    @cached_property
    def _life(self) -> Floats:
        return np.nan_to_num(np.asarray(self.result.mesh.point_data["life_cycles"]), nan=UNASSESSED)

    @cached_property
    def _cells(self) -> Cells:
        return prepare(self.result.mesh, self.result.model.twins).cells

    @cached_property
    def _minima(self) -> Minima:
        return find_minima(self._cells, self._life, self.result.solver.material.k)

    def zone(self, hotspot: Hotspot) -> HotZone:
        """Of one of the map's own hotspots."""
        node = hotspot.site.index
        position = np.array(hotspot.position) * self.result.model.units.mm
        slope = hotspot.site.solver.material.k
        holders = self._cells_at(node)
        basin = self._minima.basin[holders[self._minima.lowest[holders].argmin()]]
        nodes = self._nodes_of(np.flatnonzero(self._minima.basin == basin))
        hot = nodes[self._life[nodes] <= self._life[node] * ZONE_STRESS**slope]
        cool = (self._life > self._life[node] * NOTCH_STRESS**slope) & (self._life < UNASSESSED)
        notch = np.linalg.norm(self._points[cool] - position, axis=1).min(initial=np.inf)
        diagonal = self.result.mesh.length * self.result.model.units.mm
        tolerance = max(self._element_size(node), min(MOVES_BY_NOTCHES * notch, MOVES_BY_PART * diagonal))
        return HotZone(hotspot, position, np.vstack([position, self._points[hot]]), float(tolerance))

    def blocks_near(self, position: Floats) -> float | None:
        """The life in blocks at the nearest node. None if the part has no material there, or it is not assessed."""
        node = self._node_near(position)
        if node is None or self._life[node] == UNASSESSED:
            return None
        return float(self.result.mesh.point_data["life_blocks"][node])

    def leaves_out(self, position: Floats) -> bool:
        """Whether the part has material there that is not assessed."""
        node = self._node_near(position)
        return node is not None and bool(self._life[node] == UNASSESSED)

    def _node_near(self, position: Floats) -> int | None:
        distances = np.linalg.norm(self._points - position, axis=1)
        node = int(distances.argmin())
        return node if distances[node] <= self._element_size(node) else None

    def _cells_at(self, node: int) -> Ints:
        return np.searchsorted(self._cells.offsets, np.flatnonzero(self._cells.connectivity == node), "right") - 1

    def _nodes_of(self, cells: Ints) -> Ints:
        chosen = np.zeros(len(self._cells.offsets) - 1, bool)
        chosen[cells] = True
        return np.unique(self._cells.connectivity[np.repeat(chosen, np.diff(self._cells.offsets))])

    def _element_size(self, node: int) -> float:
        around = self._points[self._nodes_of(self._cells_at(node))]
        return float(np.median(np.linalg.norm(around - self._points[node], axis=1)))


def paired(first: list[HotZone], second: list[HotZone]) -> list[tuple[HotZone | None, HotZone | None]]:
    """Every zone of `first` and of `second` once, with the other's zone at the same place if there is one."""
    costs = np.array([[_cost(a, b) for b in second] for a in first])
    rows, columns = linear_sum_assignment(costs)
    partner = {row: column for row, column in zip(rows, columns, strict=True) if costs[row, column] < _NO_PAIR}
    pairs: list[tuple[HotZone | None, HotZone | None]] = [
        (a, second[partner[row]] if row in partner else None) for row, a in enumerate(first)
    ]
    return pairs + [(None, b) for column, b in enumerate(second) if column not in partner.values()]


def _cost(a: HotZone, b: HotZone) -> float:
    """From 0 for the same point to under `_NO_PAIR` for a pair that is only just allowed."""
    tolerance = max(a.tolerance, b.tolerance)
    gap = min(a.distance_to(b.position), b.distance_to(a.position))
    if gap > tolerance or np.dot(a.hotspot.direction, b.hotspot.direction) < OPPOSITE:
        return _NO_PAIR
    apart = float(np.linalg.norm(a.position - b.position))
    unlike = is_real(a.hotspot.flags) != is_real(b.hotspot.flags)
    return gap / tolerance + apart / (apart + tolerance) + unlike
