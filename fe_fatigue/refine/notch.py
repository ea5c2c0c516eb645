"""The stressed surface of a patch, and the sizes of cell that it needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints
from ..mesh.graph import components
from .fine_field import fine_corners
from .meshing.bisection import Bisected, SizeAt
from .meshing.simplices import EDGES, NODES, shape_values
from .patch import Patch

HOT = 0.75  # a coarse mesh may be this far off in stress, so a node with this share of the place's may be the worst
HOT_CORNER = 0.5  # likewise on a sharp corner, where a nodal stress means less
# The longest edge that resolves a notch is so many times its radius, plus so many times the depth.
PER_RADIUS = 0.25
PER_DEPTH = 0.35
PER_DEPTH_AT_CORNER = 0.7  # the cells at a sharp corner are shaped to its singular stress
GROWTH = (0.55, 1.0)  # of the cells' size with the distance: through the first two cells, and further on
IN_A_SECTION = 0.5  # a factor on sizes and on their growth, since triangles cost little
# Between the notch (0) and the nearest cut or load (1): where the model's nodal forces begin to be kept, and where they
# are kept whole. The widest that agrees with the next gives the result.
BLENDS = ((0.35, 1.0), (0.15, 0.6), (0.05, 0.3))


@dataclass(frozen=True, eq=False)
class PatchNotch:
    patch: Patch
    nodes: Ints  # of the patch: the free surface around the place that is nearly as stressed
    to_held: Floats  # (nodes of the patch,) the distance to the nearest face that is cut or loaded

    @classmethod
    def of(cls, patch: Patch, severity: Floats, wanted: Bools) -> "PatchNotch":
        """`severity` and `wanted` have an entry for each node of the patch."""
        faces = patch.faces
        points = patch.shape.mesh.points
        is_far = np.linalg.norm(points - points[patch.centre], axis=1) > patch.shape.mesh.sizes_at_nodes[patch.centre]
        held = np.union1d(
            faces.nodes[faces.is_cut | faces.is_loaded], np.flatnonzero((patch.outer_forces > 1) & is_far)
        )
        to_held = KDTree(points[held]).query(points)[0] if len(held) else np.full(len(points), np.inf)
        free = faces.nodes[~faces.is_cut & ~faces.is_loaded & (faces.plane < 0)]
        share = np.where(patch.shape.corner > 0, HOT_CORNER, HOT)
        hot = wanted & (severity >= share * severity[patch.centre]) & (to_held >= to_held[patch.centre] / 2)
        hot[patch.centre] = True
        face, slot = np.nonzero(hot[free])
        group = components(len(points) + len(free), free[face, slot], len(points) + face)[: len(points)]
        return cls(patch, np.flatnonzero(group == group[patch.centre]), to_held)

    @cached_property
    def distance(self) -> Floats:
        """(nodes of the patch,) from the notch."""
        points = self.patch.shape.mesh.points
        return KDTree(points[self.nodes]).query(points)[0]

    @cached_property
    def kept(self) -> Floats:
        """(nodes of the patch, blends) the share of the model's nodal forces that is kept."""
        mesh = self.patch.shape.mesh
        to_held = np.minimum(self.to_held, self.distance.max() - self.distance)
        way = self.distance / (self.distance + to_held + 1e-300)
        start, end = np.array(BLENDS).T
        ramp = np.clip((way[:, None] - start) / (end - start), 0, 1)
        kept = ramp**2 * (3 - 2 * ramp)
        kept[mesh.cells] = NODES[mesh.dimension] @ kept[mesh.corners]
        return kept

    def size(self, radius: Floats, depth: float) -> Floats:
        """The longest edge that resolves the stress under a notch."""
        return np.where(radius > 0, PER_RADIUS * radius + PER_DEPTH * depth, PER_DEPTH_AT_CORNER * depth) * (
            IN_A_SECTION if self.patch.shape.mesh.dimension == 2 else 1
        )

    def all_along(self, depth: float, coarseness: float) -> SizeAt:
        """Sizes for the whole notch, as a multiple of those that resolve it."""
        shape = self.patch.shape
        points = shape.mesh.points[self.nodes]
        sizes = coarseness * self.size(shape.radius[self.nodes], depth)
        corner = self._along_corners(coarseness * float(self.size(np.zeros(1), depth)[0]))
        return graded(np.vstack([points, corner[0]]), np.append(sizes, corner[1]), shape.mesh.dimension)

    def wanted_sizes(self, fine: Bisected, depth: float) -> Floats:
        """(fine nodes,) the size that resolves the notch at each, were it on the surface."""
        shape = self.patch.shape
        rounded = np.unique(self.patch.faces.nodes)
        rounded = rounded[shape.radius[rounded] > 0]
        radius = shape.radius[rounded[KDTree(shape.mesh.points[rounded]).query(fine.mesh.points)[1]]]
        radius[fine.mesh.cells[(fine_corners(self.patch, fine) > 0)[fine.mesh.cells].any(1)]] = 0
        return self.size(radius, depth)

    def _along_corners(self, size: float) -> tuple[Floats, Floats]:
        """Points at about this spacing on the notch's sharp corners, and the size for each."""
        mesh = self.patch.shape.mesh
        edges = np.column_stack([EDGES[mesh.dimension], mesh.dimension + 1 + np.arange(len(EDGES[mesh.dimension]))])
        edges = mesh.cells[:, edges].reshape(-1, 3)
        edges = edges[(self.patch.shape.corner[edges[:, 2]] > 0) & np.isin(edges[:, 2], self.nodes)]
        nodes = mesh.points[edges[np.unique(edges[:, 2], return_index=True)[1]]]
        steps = np.ceil(np.linalg.norm(nodes[:, 1] - nodes[:, 0], axis=1) / size).clip(1, 64).astype(int)
        edge = np.repeat(np.arange(len(steps)), steps)
        along = (np.arange(len(edge)) - (steps.cumsum() - steps)[edge] + 0.5) / steps[edge]
        points = np.einsum("pk,pki->pi", shape_values(np.column_stack([1 - along, along])), nodes[edge])
        return points, np.full(len(points), size)


def graded(points: Floats, sizes: Floats | float, dimension: int, first_growth: float = GROWTH[0]) -> SizeAt:
    """Sizes that hold at some points, and grow with the distance from them."""
    tree = KDTree(points)
    at_points = np.broadcast_to(sizes, len(points))
    scale = IN_A_SECTION if dimension == 2 else 1

    def size_at(others: Floats) -> Floats:
        distance, nearest = tree.query(others, np.arange(1, min(len(points), 12) + 1))
        size = at_points[nearest]
        near = np.minimum(distance, 2 * size)
        return (size + scale * (first_growth * near + GROWTH[1] * (distance - near))).min(1)

    return size_at
