"""The process-zone rule: no node fails sooner than the notch root in whose zone it lies.

Beside a notch, a node on a flat face has a path that runs along the notch wall, and a node just under the root has
nearly the root's stress. Both have own lives far too short, since the root's path speaks for them.

Who is more stressed than whom does not depend on the load, and the zone is that of the life which results. So more
load never lengthens a life.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import elementwise, together
from ..mesh.basins import basins
from ..mesh.graph import cell_range, node_maximum, summits
from ..mesh.nearby import Leaders, Seekers, best_within, ranked
from ..mesh.vectors import dots
from .loading import Loading, Points
from .regions import ALL, Regions
from .surface_paths import SurfacePaths

SAME_STRESS = 1e-6  # stresses this close rank alike, so that rounding cannot change a leader
HILL = 1.03  # a peak of surface stress is a notch of its own if the stress falls by this on every way to a higher one
ROOT = 1.1  # and if it also falls by this on the way down to the depth

Measure = Callable[[Ints, Floats], Floats]  # of some nodes, each with a number


class ZoneScale(NamedTuple):
    """How the quantity that is being mapped, a life or a safety factor, goes with a zone's radius in model units."""

    radius: Measure
    most: Measure  # the highest value whose zone has this radius


class Led(NamedTuple):
    value: Floats
    setter: Ints  # the node whose path, or own stress, stands behind the value


class ProcessZone:
    """If it is `geometric`, leaders are sought in every material, and the zone is asked for with half its radius."""

    geometric = None  # it has no second zone, as a `LayeredZone` has

    def __init__(
        self,
        surface_paths: SurfacePaths,
        regions: Regions,
        points: Points,
        path_life: Floats,
        path_depth: Floats,
        *,
        geometric: bool = False,
    ):
        self.reach = 1 if geometric else 2  # the radius of the zone, in critical depths
        self.surface_paths, surface = surface_paths, surface_paths.boundary.nodes
        self.group = surface_paths.geometry.part * np.int32(len(regions.loadings)) + (
            0 if geometric else regions.material
        )
        severity = _with_singular_corners(surface_paths, points.severity)
        highest = max(float(severity.max()), 1e-300)

        def height(values: Floats) -> Floats:
            return np.log(values / highest + 1e-300)

        self.rank = elementwise(lambda some: np.round(height(some) / SAME_STRESS), severity)
        self.rank[surface] += 0.25 - np.log10(path_life) / 2000  # among equals the shortest life leads
        hill, self.summit = together(
            lambda: _hills(surface_paths, height(severity[surface])),
            lambda: summits(surface_paths.cells, self.rank, self.group, surface),
        )
        self.leaders = ranked(surface_paths.boundary.tree, self.rank[surface], self.group[surface], hill)
        # Where the stress does not fall along a path, its node is no notch root, on whatever hill it lies.
        falls = path_life >= points.life[surface] * ROOT**regions.slope
        rows = np.flatnonzero(~falls & (path_depth > 2 * regions.main.solver.depths[0]))
        falls[rows] = _dips(surface_paths, regions.main, points.severity[surface], hill, rows, path_depth)
        self.hill = np.where(falls, hill, -1)

    @cached_property
    def _inner_peaks(self) -> Ints:
        peaks = np.flatnonzero(self.summit == np.arange(len(self.summit), dtype=self.summit.dtype))
        return peaks[self.surface_paths.path_of[peaks] < 0]

    def apply(self, own: Floats, scale: ZoneScale) -> Led:
        """The map that the zone makes of the nodes' own values.

        A surface node answers to its leader and to its leader's leader. The chain ends there: followed further, the
        sharp end of a ridge would hide a blunt end that fails first. An inner node answers to the node uphill of it.
        """
        surface = self.surface_paths.boundary.nodes
        value = own.copy()
        setter = np.arange(len(own))
        found = self._seek(surface, own, own[surface], scale)
        once = _raised(surface, own, found, Led(own[surface], surface), scale)
        # Leaders now have longer lives and smaller zones. Only those who are thereby left outside must seek again.
        left = (found.best >= 0) & (found.needed >= scale.radius(surface, once.value)[found.best])
        value[surface], setter[surface] = _raised(surface, own, found, once, scale)
        nodes = np.concatenate([surface[left], self._inner_peaks])
        value[nodes], setter[nodes] = self._step(nodes, own, once, scale)
        nodes = np.flatnonzero(value.take(self.summit) > own)
        nodes = nodes[self.summit[nodes] != nodes]
        value[nodes], speaks = self._under_summits(nodes, own, value[self.summit[nodes]], once, scale)
        setter[nodes[speaks]] = setter[self.summit[nodes[speaks]]]
        return Led(value, setter)

    def leaders_of(self, nodes: Ints, own: Floats, scale: ZoneScale) -> Ints:
        """The leader of each node, or the node itself if it has none."""
        surface = self.surface_paths.boundary.nodes
        best = self._seek(nodes, own, own[surface], scale).best
        return np.where(best >= 0, surface[best], nodes)

    def _under_summits(
        self, nodes: Ints, own: Floats, top: Floats, once: Led, scale: ZoneScale
    ) -> tuple[Floats, Bools]:
        """Inner nodes rise to the values of their summits, `top`, as far as they lie in the surface's zone.

        Also whether the summit stands for each. It does for a lobe of its stress that reaches just beyond the zone.
        """
        surface_paths = self.surface_paths
        summit = self.summit[nodes]
        way = surface_paths.cells.points[nodes] - surface_paths.cells.points[summit]
        row = surface_paths.path_of[summit]
        distance = np.sqrt(dots(way, way))
        # Long, thin cells can put a node just under the surface and yet far from the surface's nodes.
        depth = np.where(row < 0, distance, abs(dots(way, surface_paths.along.paths.direction[row])))
        radius = np.minimum(self.reach * depth, distance)
        if self.reach == 1:  # a peak under a layer is no notch root, so the nodes below it seek the surface themselves
            radius[row < 0] = np.inf
        value = np.maximum(own[nodes], scale.most(nodes, radius))
        deep = value < top
        value[deep] = np.maximum(value[deep], self._step(nodes[deep], own, once, scale).value)
        return np.minimum(value, top), (value > own[nodes]) | (distance <= 2 * scale.radius(nodes, own[nodes]))

    def _step(self, nodes: Ints, own: Floats, theirs: Led, scale: ZoneScale) -> Led:
        return _raised(nodes, own, self._seek(nodes, own, theirs.value, scale), theirs, scale)

    def _seek(self, nodes: Ints, own: Floats, theirs: Floats, scale: ZoneScale) -> Leaders:
        surface_paths, row = self.surface_paths, self.surface_paths.path_of[nodes]
        seekers = Seekers(
            surface_paths.cells.points.take(nodes, 0),
            surface_paths.along.paths.direction.take(row, 0),
            self.group[nodes],
            np.where(row < 0, -1, self.hill[row]).astype(np.int32),
            scale.radius(nodes, own[nodes]),
            np.floor(self.rank[nodes]) + 0.5,
        )
        return best_within(self.leaders, seekers, scale.radius(surface_paths.boundary.nodes, theirs))


def _raised(nodes: Ints, own: Floats, found: Leaders, theirs: Led, scale: ZoneScale) -> Led:
    """Each node's value is raised to its leader's, as far as its zone then still holds that leader."""
    value = own[nodes]
    setter = nodes.copy()
    lost = np.flatnonzero(found.lost >= 0)
    led = np.flatnonzero(found.best >= 0)
    for rows, leader, level in (
        (lost, found.lost[lost], scale.most(nodes[lost], found.distance[lost])),
        (led, found.best[led], theirs.value[found.best[led]]),
    ):
        up = level >= value[rows]
        value[rows[up]] = level[up]
        setter[rows[up]] = theirs.setter[leader[up]]
    return Led(value, setter)


def of_lives(surface_paths: SurfacePaths, regions: Regions) -> ZoneScale:
    """The radius is a0 of the life."""
    return ZoneScale(
        lambda nodes, life: 2 / surface_paths.mm * regions.depth_for(nodes, life),
        lambda nodes, radius: regions.life_for(nodes, radius * (surface_paths.mm / 2)),
    )


def at_life(surface_paths: SurfacePaths, regions: Regions, life: float) -> ZoneScale:
    """The radius is a0 of this life, whatever the value."""
    radii = 2 / surface_paths.mm * regions.depth_for(ALL, np.full(len(regions.assessed), life))
    return ZoneScale(
        lambda nodes, _: radii[nodes],
        lambda nodes, radius: np.where(radius <= radii[nodes], np.inf, 0.0),
    )


def _hills(surface_paths: SurfacePaths, height: Floats) -> Ints:
    """For each surface node, a label for the peak of stress that it belongs to. `height` is a logarithm."""
    surface = surface_paths.geometry.surface
    boundary = surface_paths.boundary
    free = ~boundary.mirror[surface.face]
    face = surface.face[free]
    row = surface_paths.path_of[surface.node[free]]
    level = np.full(surface.faces, 30.0)
    best = np.full(len(height), np.inf)
    np.minimum.at(level, face, -height[row])
    np.minimum.at(best, row, level[face])
    hill = np.zeros(len(height), np.int32)
    highest = level[face] == best[row]
    hill[row[highest]] = basins(boundary.beside, level, np.log(HILL))[face[highest]]
    return hill


def _dips(
    surface_paths: SurfacePaths, loading: Loading, severity: Floats, hill: Ints, rows: Ints, depth: Floats
) -> Bools:
    """Of some paths, those near the top of a hill whose stress has risen again at the depth, as across a ligament."""
    top = np.zeros(hill.max() + 1)
    dips = np.zeros(len(rows), bool)
    np.maximum.at(top, hill, severity)
    high = severity[rows] * HILL > top[hill[rows]]
    rows = rows[high]
    under = loading.severity(surface_paths.along.take(rows).at(depth[rows, None] * [0.25, 0.5])).reshape(-1, 2)
    dips[high] = under.min(1) * ROOT < severity[rows]
    return dips


def _with_singular_corners(surface_paths: SurfacePaths, nodal: Floats) -> Floats:
    """The nodes' severity, with each sharp re-entrant corner above its cells' other nodes.

    The true stress there has no limit. Averaging can leave the node's value under a neighbour's, which would then
    have no leader.
    """
    directions = surface_paths.boundary.directions
    corners = directions.node[directions.singular]
    if not len(corners):
        return nodal
    severity = nodal.copy()
    severity[corners] = 0
    around = node_maximum(surface_paths.cells, cell_range(surface_paths.cells, severity)[1])
    severity[corners] = np.maximum(nodal[corners], around[corners] * (1 + 3 * SAME_STRESS))
    return severity
