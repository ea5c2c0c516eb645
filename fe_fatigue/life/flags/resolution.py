"""How far the mesh may have put a life off, and how fine it must be.

The estimate is an upper envelope of the errors of solved notches, not their mean. Nodal stresses are worst on the
surface, where there is nothing beyond to average with, so most of the risk is in reading within the first cell.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiled import elementwise
from ...mesh.cells import Cells, corners_of
from ...mesh.elements import CORNERS, ELEMENTS, LINEAR, NODES
from ...mesh.graph import cell_range, node_maximum
from ...mesh.sampling import Sampler
from ...mesh.vectors import dots
from ..loading import Loading
from ..surface_paths import SurfacePaths

COARSE = np.log(2)  # the error in the logarithm of life that is flagged
FINE = np.log(1.3)  # the error that the advice aims at
# The error in the logarithm of stress, for quadratic and for linear cells. A span is ln(highest / lowest) in a cell.
PER_SPAN = np.array([0.04, 1.0])  # on the surface: a constant-strain cell gives it the stress of half a cell down
PER_TRACTION = np.array([0.85, 0.0])  # on a free surface, where traction is an error of the solution
# Curved triangles and tetrahedra overshoot at a notch, which is safe. In solved holes, grooves and fillets, no life of
# theirs was over 1.5 times too long. So only this share of their traction counts.
OF_CURVED_TRACTION = 0.25
PER_SQUARED_SPAN = np.array([0.05, 0.45])  # at any depth
FADING = np.array([3, 1])  # the power by which the first two fade through the first cell
# What the stress may be expected to fall through the first linear cell: so many times its fall through the next; or
# times the traction, since under a round notch the stress falls about 2.5 times as fast as the cross stress grows.
OF_NEXT_FALL = 1.5
OF_TRACTION = 5.5
TIP_CELLS = 1.9  # so many cells around a singular corner hold no stress worth reading
_TIP_SPAN = 0.12  # under this span, a corner carries no singular stress
_WIDEST = 2.5  # a span beyond this only shows that the stress passes through zero
_QUADRATIC_SIMPLICES = (22, 24)  # VTK's cell types
_CURVED = 0.01  # the bulge of an edge, over its length: that of an arc of 5°
_SHARES = np.geomspace(1, 1e-3, 61)


@dataclass(frozen=True, eq=False)
class Spans:
    nodal: Floats  # (nodes,) the widest span among each node's cells
    linear: Bools  # (cells,)

    @classmethod
    def of(cls, cells: Cells, severity: Floats) -> "Spans":
        def widths(low: Floats, high: Floats) -> Floats:
            return np.log(np.clip(high / (low + 1e-300), 1, np.exp(_WIDEST)))

        span = elementwise(widths, *cell_range(cells, severity))
        return cls(node_maximum(cells, span), (np.arange(len(LINEAR)) == LINEAR)[cells.kinds])

    def inside(self, k: float) -> Bools:
        """Where a node's own stress is not resolved."""
        return self.nodal > np.sqrt(COARSE / (k * PER_SQUARED_SPAN[int(self.linear.mean() > 0.5)]))


@dataclass(frozen=True, eq=False)
class Resolution:
    """An entry for each of some paths. Lengths are in mm."""

    depth: Floats
    height: Floats  # of the first cell, along the path
    width: Floats  # of the narrowest face at its node
    span: Floats  # at the depth
    traction: Floats  # that counts, as a share of the stress
    lacking: Floats  # the share of PER_SPAN that applies
    linear: Ints
    singular: Bools
    slope: Floats  # of the life against the stress, both by logarithms

    def error(self, share: float | Floats = 1.0) -> Floats:
        """In the logarithm of life, were the cells this share of their size."""
        span = self.span * share
        near = np.maximum(1 - self.depth / (self.height * share + 1e-300), 0)
        traction = np.minimum(self.traction, self.span / 4) * share**2  # more than that is a real load
        skin = self.lacking * PER_SPAN[self.linear] * span + PER_TRACTION[self.linear] * traction
        error = self.slope * np.maximum(skin * near ** FADING[self.linear], PER_SQUARED_SPAN[self.linear] * span**2)
        at_tip = self.singular & (self.span > _TIP_SPAN) & (self.depth < TIP_CELLS * self.width * share)
        return np.where(at_tip, np.inf, error)

    def sizes(self) -> tuple[Floats, Floats]:
        """The size of the cells, and the largest that would do."""
        size = np.where(self.singular, self.width, self.height)
        return size, size * _SHARES[np.minimum((self.error(_SHARES[:, None]) > FINE).sum(0), len(_SHARES) - 1)]


def may_be_coarse(
    surface_paths: SurfacePaths, k: float, rows: Ints, span: Floats, traction: Floats, spans: Spans
) -> Bools:
    """A quick test that no coarse path passes."""
    linear = spans.linear[surface_paths.along.paths.cell[rows]].view(np.uint8)
    skin = PER_SPAN[linear] * span + PER_TRACTION[linear] * np.minimum(traction, span / 4)
    singular = surface_paths.boundary.directions.singular[surface_paths.chosen[rows]]
    return singular | (k * np.maximum(skin, PER_SQUARED_SPAN[linear] * span**2) > COARSE)


def resolution(
    surface_paths: SurfacePaths,
    loading: Loading,
    rows: Ints,
    depth: Floats,
    span: Floats,
    traction: Floats,
    spans: Spans,
) -> Resolution:
    along = surface_paths.along.take(rows)
    directions = surface_paths.boundary.directions
    chosen = surface_paths.chosen[rows]
    points = surface_paths.cells.points
    solver = loading.solver
    ways = points[corners_of(surface_paths.cells, along.paths.cell)] - points[surface_paths.boundary.nodes[rows], None]
    height = dots(ways, along.paths.direction[:, None]).max(1, initial=0)

    # A shorter life is read deeper, where the stress is lower. That damps the error.
    above, below = loading.severity(along.at(depth[:, None] * [0.7, 1.4])).reshape(-1, 2).T + 1e-300
    fall = np.maximum(np.log2(above / below), 0)
    material = solver.material
    follows = (solver.depths[0] * 1.001 < depth) & (depth < solver.depths[-1] * 0.999)
    linear = spans.linear[along.paths.cell]
    lacking = np.ones(len(rows))
    lacking[linear] = _lacking(
        along.take(linear), loading, surface_paths.mm * height[linear], span[linear], traction[linear]
    )
    return Resolution(
        depth,
        surface_paths.mm * height,
        surface_paths.mm * directions.width[chosen],
        span,
        np.where(_is_curved_simplex(surface_paths.cells, along.paths.cell), OF_CURVED_TRACTION, 1) * traction,
        lacking,
        linear.astype(int),
        directions.singular[chosen],
        material.k / (1 + material.k * abs(material.B) * fall * follows),
    )


def _is_curved_simplex(cells: Cells, some: Ints) -> Bools:
    """Whether each is a quadratic triangle or tetrahedron with a mid-side node off its edge."""
    curved = np.zeros(len(some), bool)
    for kind in _QUADRATIC_SIMPLICES:
        rows = np.flatnonzero(cells.kinds[some] == kind)
        points = cells.points[cells.connectivity[cells.offsets[some[rows], None] + np.arange(NODES[kind])]]
        first, second = (points[:, ends] for ends in np.transpose(ELEMENTS[kind].extra_nodes))
        off = np.cross(points[:, CORNERS[kind] :] - first, second - first)
        curved[rows] = (np.sqrt(dots(off, off)) > _CURVED * dots(second - first, second - first)).any(1)
    return curved


def _lacking(along: Sampler, loading: Loading, height: Floats, span: Floats, traction: Floats) -> Floats:
    """A file does not say whether linear cells had constant strain. If so, the stress falls too little in the first."""
    located = along.locate(height[:, None] * [0, 1, 2])
    top, middle, bottom = np.log(loading.severity(along.read(located)) + 1e-300).reshape(-1, 3).T
    missing = np.maximum(OF_NEXT_FALL * (middle - bottom), OF_TRACTION * traction) - (top - middle)
    can_tell = (located.leaves_at == np.inf) & (4 * (middle - bottom) > abs(top - middle))
    return np.where(can_tell, np.clip(missing / (span + 1e-300), 0.15, 1), 1)
