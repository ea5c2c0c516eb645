"""The smooth surface through the nodes of a mesh.

Around each corner node, and on each side of a crease there, a quadric is fitted to the nodes nearby. It is exact on a
cylinder and on a sphere. Between corners, the surface is a blend of their quadrics.
"""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints
from ...mesh.vectors import dots, sums, units
from .creases import Hinges
from .simplices import EDGES

_SECOND_RING = 0.003  # the weight of the neighbours' neighbours, which only settle what the neighbours leave open
_FITS = 5
_ON_SURFACE = 0.004  # a node lies on a quadric if it is off by under this share of its distance from the quadric's node
_TRUST = 6  # the power by which a quadric counts for more, the more of the nodes nearby lie on it
_LARGEST_BULGE = 0.14  # of an edge, as a share of its length: that of an arc of 60°


class SmoothSurface:
    """Each quadric is normal · p + p · bending · p = 0, where p is the way from its node."""

    def __init__(self, hinges: Hinges):
        skin = hinges.skin
        self.skin = skin
        self.flat = hinges.flat_faces
        self.fans = hinges.fans(~hinges.is_crease)
        count = self.fans.max() + 1
        face = np.repeat(np.arange(len(skin.faces)), skin.sides)
        self.origin = np.empty((count, 3))
        self.origin[self.fans] = skin.points[skin.faces[:, : skin.sides]]
        # A round surface runs into a flat face without a kink.
        beside_flat = np.bincount(self.fans.ravel(), self.flat[face], count) > 0
        counted = self.flat[face] | ~beside_flat[self.fans.ravel()]
        self.normal = units(sums(self.fans.ravel(), skin.normals[face] * counted[:, None], count))
        self.bending = np.zeros((count, 3, 3))

        round_ = ~self.flat[face]
        faces = sparse.csr_array(
            (np.ones(round_.sum()), (self.fans.ravel()[round_], face[round_])), (count, len(skin.faces))
        )
        first_ring = faces @ faces.T
        fan, other = (first_ring @ first_ring).nonzero()
        apart = (self.origin[fan] != self.origin[other]).any(1)
        fan = fan[apart]
        other = other[apart]
        self.trust = np.ones(count)
        if len(fan):
            way = self.origin[other] - self.origin[fan]
            self._fit(fan, way, np.where(first_ring[fan, other] > 0, 1, _SECOND_RING), beside_flat)
            off = abs(self._level(fan, way)) / (_ON_SURFACE * np.linalg.norm(way, axis=1) + 1e-300)
            lying = np.bincount(fan, 1 / (1 + off**2), count) / np.maximum(np.bincount(fan, minlength=count), 1)
            self.trust = (lying + 0.05) ** _TRUST

    def _fit(self, fan: Ints, way: Floats, weight: Floats, fixed_normal: Bools) -> None:
        """Least squares for the height over the tangent plane, which is then tilted to suit, a few times over."""
        count = len(self.origin)
        distance = np.linalg.norm(way, axis=1) + 1e-300
        scale = np.bincount(fan, weight * distance, count) / (np.bincount(fan, weight, count) + 1e-300) + 1e-300
        way = way / scale[fan, None]
        adding = sparse.csr_array(
            (weight * (scale[fan] / distance) ** 4, (fan, np.arange(len(fan)))), (count, len(fan))
        )
        strongest = np.zeros(count)
        for _ in range(_FITS):
            first = units(np.cross(self.normal, np.eye(3)[abs(self.normal).argmin(1)]))
            axes = np.stack([first, np.cross(self.normal, first), self.normal], axis=1)
            x, y, z = np.einsum("pij,pj->ip", axes[fan], way)
            free = ~fixed_normal[fan]
            terms = np.column_stack([x * free, y * free, x * x, 2**0.5 * x * y, y * y])
            matrix = (adding @ (terms[:, :, None] * terms[:, None]).reshape(-1, 25)).reshape(-1, 5, 5)
            right = adding @ (terms * -(z + strongest[fan] * z * z)[:, None])
            found = np.linalg.solve(matrix + np.diag([1e-7, 1e-7, 1e-5, 1e-5, 1e-5]), right[:, :, None])[:, :, 0]
            local = np.zeros((count, 3, 3))
            local[:, :2, :2] = found[:, [[2, 3], [3, 4]]] * [[1, 0.5**0.5], [0.5**0.5, 1]]
            principal = np.linalg.eigvalsh(local[:, :2, :2])
            strongest = principal[np.arange(count), abs(principal).argmax(1)].clip(-1, 1)
            local[:, 2, 2] = strongest
            self.bending = axes.swapaxes(1, 2) @ local @ axes / scale[:, None, None]
            self.normal = units(self.normal + np.einsum("fi,fij->fj", found[:, :2].clip(-0.5, 0.5), axes[:, :2]))

    def _level(self, fan: Ints, way: Floats) -> Floats:
        return dots(way, self.normal[fan] + np.einsum("pij,pj->pi", self.bending[fan], way))

    def moves(self, face: Ints, shares: Floats, points: Floats, node: Ints, nodes: int) -> Floats:
        """(nodes, 3) the shortest moves that put some points on the surface. One on a crease goes onto both sides.

        Args:
            face: (rows,) a face of the skin that holds the point.
            shares: (rows, corners) the point's barycentric coordinates in that face.
            points: (rows, 3).
            node: (rows,) the point's number. It has a row for each face that holds it.
            nodes: How many numbers there are.
        """
        fan = self.fans[face].ravel()
        way = np.repeat(points, self.skin.sides, axis=0) - self.origin[fan]
        move = np.zeros_like(way)
        for _ in range(3):
            slope = self.normal[fan] + 2 * np.einsum("pij,pj->pi", self.bending[fan], way + move)
            move -= slope * (self._level(fan, way + move) / np.maximum(dots(slope, slope), 0.1))[:, None]
        weight = shares * self.trust[self.fans[face]]
        weight /= weight.sum(1, keepdims=True)
        normal = units(np.einsum("rc,rci->ri", weight, units(slope).reshape(len(face), -1, 3)))
        height = np.einsum("rc,rci,ri->r", weight, move.reshape(len(face), -1, 3), normal)
        flat = self.flat[face]
        normal[flat] = self.skin.normals[face[flat]]
        height[flat] = 0
        matrix = np.zeros((nodes, 3, 3))
        firmness = np.where(flat, 100.0, 1.0)
        np.add.at(matrix, node, firmness[:, None, None] * normal[:, :, None] * normal[:, None])
        right = sums(node, (firmness * height)[:, None] * normal, nodes)
        size, axes = np.linalg.eigh(matrix)
        # Normals that differ by little stand for one surface.
        inverse = np.where(size > 0.02 * np.minimum(size[:, -1:], 2) + 1e-12, 1 / np.maximum(size, 1e-12), 0)
        return np.einsum("nij,nj,nkj,nk->ni", axes, inverse, axes, right)

    def mid_side_moves(self) -> Floats:
        """(nodes of the skin, 3) the moves that put the mid-side nodes of flat facets on the surface."""
        skin = self.skin
        edges = EDGES[skin.sides - 1]
        face = np.repeat(np.arange(len(skin.faces)), len(edges))
        node = skin.faces[:, skin.sides :].ravel()
        shares = np.tile(np.eye(skin.sides)[edges].mean(1), (len(skin.faces), 1))
        moves = self.moves(face, shares, skin.points[node], node, len(skin.points))
        limit = np.zeros(len(moves))
        limit[node] = _LARGEST_BULGE * skin.bulges[1].ravel()
        return moves * np.minimum(1, limit / (np.linalg.norm(moves, axis=1) + 1e-300))[:, None]
