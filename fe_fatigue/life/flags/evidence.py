"""What more than one flag needs to know. Each quantity is worked out once, when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...mesh.graph import cell_range, node_maximum
from ...mesh.sampling import Located, Sampler, interpolate
from ...mesh.tensor import invariants, traction
from ...mesh.vectors import dots, without
from ..lives import Lives
from ..loading import Loading
from ..regions import Regions
from ..surface_paths import SurfacePaths
from .resolution import COARSE, Resolution, Spans, resolution

_BENDING_GAIN = 5  # the bending of a wall may lengthen a life by this factor before the life is doubted
_CUSP = 0.75  # a peak is a cusp if the stress falls through the next cells by under this share of its first fall


class Tractions(NamedTuple):
    """For some paths, as shares of the stress at their nodes."""

    own_face: Floats  # the whole traction on the path's own face
    shear: Floats  # the greatest shear on any face at the node


class InnerPeak(NamedTuple):
    """The stress around a node inside the material."""

    is_peak: bool
    is_sharp: bool
    fall: float  # to the lowest node of its cells, as a logarithm
    near_surface: bool  # its cells reach the free surface


@dataclass(frozen=True, eq=False)
class MapEvidence:
    """About the whole map."""

    surface_paths: SurfacePaths
    regions: Regions
    lives: Lives
    spans: Spans

    def span_at(self, located: Located) -> Floats:
        return np.maximum(interpolate(self.surface_paths.cells, located, self.spans.nodal[:, None])[:, 0, 0], 0)

    def resolution_at(self, node: int) -> Resolution:
        """Of a surface node's path."""
        loading = self.regions.at(node)
        rows = self.surface_paths.path_of[[node]]
        depth = self.lives.depth[[node]]
        span = self.span_at(self.surface_paths.along.take(rows).locate(depth[:, None]))
        own_face = tractions(self.surface_paths, loading, rows).own_face
        return resolution(self.surface_paths, loading, rows, depth, span, own_face, self.spans)

    def unassessed_beside(self, node: int) -> Ints:
        """The nodes of its cells that are not assessed."""
        cells = self.surface_paths.cells
        assessed = self.regions.assessed
        if assessed.all():
            return np.zeros(0, int)
        holders = np.logical_or.reduceat(cells.connectivity == node, cells.offsets[:-1])
        around = cells.connectivity[np.repeat(holders, np.diff(cells.offsets))]
        return around[~assessed[around]]

    def inner_peak(self, node: int) -> InnerPeak | None:
        """None for a node on the surface."""
        if self.surface_paths.path_of[node] >= 0:
            return None
        highest, lowest, next_lowest, near_surface = (ring[node] for ring in self._rings)
        own = self.lives.points.severity[node] + 1e-100
        first_fall = np.log(own / lowest)
        second_fall = np.log(lowest / next_lowest)
        error = self.regions.at(node).material.k * first_fall
        is_sharp = error > 3 * COARSE or (error > COARSE and second_fall < _CUSP * first_fall)
        return InnerPeak(bool(highest <= 1.001 * own), bool(is_sharp), float(first_fall), bool(near_surface))

    @cached_property
    def _rings(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The highest and the lowest severity in each node's cells, the lowest in those and the next, and 1 if its
        cells reach the free surface."""
        cells = self.surface_paths.cells
        low, high = cell_range(cells, self.lives.points.severity + 1e-100)
        lowest = -node_maximum(cells, -low)
        near_surface = node_maximum(cells, cell_range(cells, (self.surface_paths.path_of >= 0).astype(float))[1])
        return node_maximum(cells, high), lowest, -node_maximum(cells, -cell_range(cells, lowest)[0]), near_surface


class NodeEvidence:
    """About the nodes of one material that set a life on the map, and about the paths of those on the surface."""

    def __init__(self, whole: MapEvidence, loading: Loading, asked: Bools) -> None:
        self.whole = whole
        self.surface_paths = whole.surface_paths
        self.lives = whole.lives
        self.loading = loading
        self.asked = asked  # (nodes,)
        rows = np.flatnonzero(asked[self.surface_paths.boundary.nodes])
        self.rows = rows[np.argsort(self.surface_paths.along.paths.cell[rows])]  # of the paths
        self.nodes = self.surface_paths.boundary.nodes[self.rows]  # where they start
        self.along = self.surface_paths.along.take(self.rows)
        self.depth = self.lives.depth[self.nodes]
        self.averaged = loading.solver.rules.distance == "line"

    def at_all_nodes(self, on_paths: Bools, inside: Bools | None = None) -> Bools:
        """One answer for each node, from that for each path and that for the nodes inside the material."""
        found = np.zeros(len(self.asked), bool) if inside is None else inside
        found[self.nodes] = on_paths
        return found

    @cached_property
    def located(self) -> Located:
        """Each path at its critical depth."""
        return self.along.locate(self.depth[:, None])

    @cached_property
    def tensors(self) -> Floats:
        """At the critical depths."""
        return self.along.read(self.located)

    @cached_property
    def tractions(self) -> Tractions:
        return tractions(self.surface_paths, self.loading, self.rows)

    @cached_property
    def bent(self) -> Bools:
        """The paths whose life is lengthened by the bending of the whole wall, and not by a notch."""
        bent = np.zeros(len(self.rows), bool)
        some = self.lives.own[self.nodes] > 0.8 * _BENDING_GAIN * self.lives.points.life[self.nodes]
        bent[some] = _bent(self.along.take(some), self.loading, self.depth[some] * (2 if self.averaged else 1))
        return bent


def _bent(along: Sampler, loading: Loading, depth: Floats) -> Bools:
    """Whether the fall of stress through the whole wall, and not a notch's, lengthens the life by `_BENDING_GAIN`."""
    bent = np.zeros(len(along), bool)
    least = _BENDING_GAIN ** (1 / loading.material.k) - 1
    wall = along.mm * along.locate(depth[:, None] * 2.5 * (1 + 1 / least)).leaves_at
    thin = (depth < wall) & (wall < np.inf)
    depth = depth[thin]
    wall = wall[thin]
    tensors = along.take(thin).at(np.column_stack([np.minimum(depth, wall / 4), wall / 2, wall]))
    # A severity has no sign. Adding a little of a deeper stress to the one near the surface shows that of the deeper.
    near, middle, far = (tensors[place::3] for place in range(3))
    fall = 4 * (loading.severity(near + middle / 4) - loading.severity(near + far / 4))
    bent[thin] = fall * depth / (wall / 2) > least * loading.severity(near)
    return bent


def tractions(surface_paths: SurfacePaths, loading: Loading, rows: Ints) -> Tractions:
    """Of some paths.

    A symmetry plane beside a notch carries traction too, but never shear. At a singular corner neither means anything.
    """
    directions = surface_paths.boundary.directions
    place = np.full(len(surface_paths.chosen), -1)
    place[rows] = np.arange(len(rows))
    some = np.flatnonzero(place[surface_paths.path_of[directions.node]] >= 0)
    nodes = directions.node[some]
    normal = directions.normal[some]
    path = place[surface_paths.path_of[nodes]]
    stress = loading.at_peak(loading.fields[nodes])
    singular = np.bincount(path, directions.singular[some], len(rows))[path] > 0
    pull = traction(stress, normal) * np.where(singular, 0, 1 / (invariants(stress)[0] + 1e-300))[:, None]
    sideways = without(pull, normal)
    shear = np.zeros(len(rows))
    np.maximum.at(shear, path, np.sqrt(dots(sideways, sideways)))
    return Tractions(np.sqrt(dots(pull, pull))[np.searchsorted(some, surface_paths.chosen[rows])], shear)
