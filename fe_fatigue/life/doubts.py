"""Where each flag applies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.graph import cell_range, node_maximum
from ..mesh.sampling import Located, Sampler, interpolate
from ..mesh.tensor import invariants, traction
from ..mesh.vectors import dots, without
from .assignment import Assignment
from .flags import BIT
from .lives import Lives
from .loading import Loading
from .multiaxial import halved_by_shear
from .resolution import COARSE, Resolution, Spans, may_be_coarse, resolution
from .survey import Survey

LOADED = 0.3
SHEARED = 0.2  # traction, as a share of the stress, that marks a load or a support
BENT = 5  # the bending of a wall may lengthen a life by this factor
CONFINED = 3  # a peak that falls by this on the way to the depth is as harmless as a crack tip's
# The fall of stress, as a logarithm, from a peak inside the material to the lowest node of its cells:
SPIKE = 1.2  # what no notch beside it explains
CUSP = 0.75  # a peak is a cusp if the stress falls by under this share of that through the next cells
FLAT = np.cos(np.radians(3))


@dataclass(frozen=True, eq=False)
class Doubts:
    survey: Survey
    assignment: Assignment
    lives: Lives
    spans: Spans

    def own_flags(self) -> Ints:
        """The bits of `FLAGS` for the own life of each node that sets a life of the map."""
        flags = np.zeros(len(self.lives.own), np.uint8)
        sets = np.zeros(len(self.lives.own), bool)
        sets[self.lives.setter] = True
        for loading, nodes in self.assignment.among():
            asked = np.zeros(len(sets), bool)
            asked[nodes] = sets[nodes]
            flags[nodes] = self._flags(loading, asked)[nodes]
        return flags

    def _flags(self, loading: Loading, asked: Bools) -> Ints:
        survey = self.survey
        lives = self.lives
        material = loading.material
        ultimate = material.ultimate_strength or np.inf
        strength = material.yield_strength or ultimate
        low_cycle = lives.own < material.cycles_range[0]
        flags = _bits(
            coarse_mesh=self.spans.inside(material.k), low_cycle=low_cycle, **{"yield": lives.points.peak > strength}
        )
        rows = np.flatnonzero(asked[survey.boundary.nodes])
        rows = rows[np.argsort(survey.along.paths.cell[rows])]
        nodes = survey.boundary.nodes[rows]
        along = survey.along.take(rows)
        depth = lives.depth[nodes]
        averaged = loading.solver.rules.distance == "line"
        located = along.locate(depth[:, None])
        ends = along.locate(4 * depth[:, None]) if averaged else located
        tensors = along.read(located)
        own_traction, shear = _tractions(survey, loading, rows)

        coarse = np.zeros(len(rows), bool)
        span = self._span_at(located)
        some = may_be_coarse(survey, material.k, rows, span, own_traction, self.spans)
        found = resolution(survey, loading, rows[some], depth[some], span[some], own_traction[some], self.spans)
        coarse[some] = found.error() > COARSE

        bent = np.zeros(len(rows), bool)
        some = lives.own[nodes] > 0.8 * BENT * lives.points.life[nodes]
        bent[some] = _bent(along.take(some), loading, depth[some] * (1 + averaged))
        peak = lives.points.peak[nodes]
        below = invariants(loading.at_peak(tensors))[0]
        broad = bent | ((peak < CONFINED * below) & ~survey.boundary.directions.singular[survey.chosen[rows]])
        flags[nodes] = _bits(
            coarse_mesh=coarse,
            thin_wall=bent | (ends.leaves_at < np.inf),
            low_cycle=low_cycle[nodes],
            loaded_surface=(own_traction > LOADED) | (shear > SHEARED),
            **{"yield": (below > strength) | (broad & (peak > ultimate))},
        )
        return flags | _bits(multiaxial=halved_by_shear(survey, loading, lives.own, asked, rows, tensors))

    def _span_at(self, located: Located) -> Floats:
        return np.maximum(interpolate(self.survey.cells, located, self.spans.nodal[:, None])[:, 0, 0], 0)

    def resolution_at(self, node: int) -> Resolution:
        """Of a surface node's path."""
        survey = self.survey
        loading = self.assignment.at(node)
        rows = survey.path_of[[node]]
        depth = self.lives.depth[[node]]
        span = self._span_at(survey.along.take(rows).locate(depth[:, None]))
        return resolution(survey, loading, rows, depth, span, _tractions(survey, loading, rows)[0], self.spans)

    def of_minimum(self, node: int) -> int:
        """More bits, for a node at which the life is least."""
        return self._inside(node) if self.survey.path_of[node] < 0 else self._beside_a_load(node)

    def _beside_a_load(self, node: int) -> int:
        """The stress of a support may peak a node beyond its edge. On a flat face, no notch explains that."""
        survey, surface, severity = self.survey, self.survey.geometry.surface, self.lives.points.severity
        directions = survey.boundary.directions
        mine = np.flatnonzero(surface.node == node)
        alike = directions.normal @ directions.normal[survey.chosen[survey.path_of[node]]] > FLAT
        facing = surface.normal[mine] @ survey.along.paths.direction[survey.path_of[node]] > 0.7
        faces = surface.face[mine[facing & ~survey.boundary.mirror[surface.face[mine]]]]
        nodes = np.unique(surface.node[np.isin(surface.face, faces, kind="table")])
        if not len(nodes) or not np.isin(nodes, directions.node[alike]).all():
            return 0
        rows = survey.path_of[nodes[severity[nodes] > severity[node] / 3]]
        pull, shear = _tractions(survey, self.assignment.at(node), rows)
        pull *= alike[survey.chosen[rows]]
        return BIT["loaded_surface"] * bool(((pull > LOADED) | (shear > SHEARED)).any())

    def _inside(self, node: int) -> int:
        """One material has no sharp peak of stress inside it, unless a force acts there.

        If the node is no peak at all, long cells kept the surface out of its zone, or a region ends there.
        """
        highest, lowest, next_lowest, at_surface = (ring[node] for ring in self._rings)
        own = self.lives.points.severity[node] + 1e-100
        first = np.log(own / lowest)
        second = np.log(lowest / next_lowest)
        is_peak = highest <= 1.001 * own
        error = self.assignment.at(node).solver.material.k * first
        sharp = (error > 3 * COARSE) | ((error > COARSE) & (second < CUSP * first))
        # A distorted cell can put a notch's peak just under its root.
        singular = is_peak & np.where(at_surface, first > SPIKE, sharp)
        coarse = sharp & ~singular if is_peak else not len(self.unassessed_beside(node))
        return BIT["singular"] * bool(singular) + BIT["coarse_mesh"] * bool(coarse)

    def unassessed_beside(self, node: int) -> Ints:
        """The nodes of its cells that are not assessed."""
        cells = self.survey.cells
        assessed = self.assignment.assessed
        if assessed.all():
            return np.zeros(0, int)
        holders = np.logical_or.reduceat(cells.connectivity == node, cells.offsets[:-1])
        around = cells.connectivity[np.repeat(holders, np.diff(cells.offsets))]
        return around[~assessed[around]]

    @cached_property
    def _rings(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The highest and the lowest severity in each node's cells, the lowest in those and the next, and 1 if its
        cells reach the free surface."""
        cells = self.survey.cells
        low, high = cell_range(cells, self.lives.points.severity + 1e-100)
        lowest = -node_maximum(cells, -low)
        at_surface = node_maximum(cells, cell_range(cells, (self.survey.path_of >= 0).astype(float))[1])
        return node_maximum(cells, high), lowest, -node_maximum(cells, -cell_range(cells, lowest)[0]), at_surface


def _bits(**raised: Bools) -> Ints:
    return np.bitwise_or.reduce([where.view(np.uint8) * np.uint8(BIT[name]) for name, where in raised.items()])


def _bent(along: Sampler, loading: Loading, depth: Floats) -> Bools:
    """Whether the fall of stress through the whole wall, and not a notch's, lengthens the life by `BENT`."""
    bent = np.zeros(len(along), bool)
    least = BENT ** (1 / loading.material.k) - 1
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


def _tractions(survey: Survey, loading: Loading, rows: Ints) -> tuple[Floats, Floats]:
    """For some paths, the traction on their own face, and the greatest shear on any face at their node.

    A symmetry plane beside a notch carries traction too, but never shear. At a singular corner neither means anything.
    """
    directions = survey.boundary.directions
    place = np.full(len(survey.chosen), -1)
    place[rows] = np.arange(len(rows))
    some = np.flatnonzero(place[survey.path_of[directions.node]] >= 0)
    nodes = directions.node[some]
    normal = directions.normal[some]
    path = place[survey.path_of[nodes]]
    stress = loading.at_peak(loading.fields[nodes])
    singular = np.bincount(path, directions.singular[some], len(rows))[path] > 0
    pull = traction(stress, normal) * np.where(singular, 0, 1 / (invariants(stress)[0] + 1e-300))[:, None]
    sideways = without(pull, normal)
    shear = np.zeros(len(rows))
    np.maximum.at(shear, path, np.sqrt(dots(sideways, sideways)))
    return np.sqrt(dots(pull, pull))[np.searchsorted(some, survey.chosen[rows])], shear
