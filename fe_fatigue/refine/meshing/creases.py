"""Telling the real edges of a part from the kinks between the flat facets of a round surface.

Two faces of the surface meet in a hinge: an edge in a solid, a node in a section. A real edge is called a crease.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints
from ...mesh.graph import components
from ...mesh.vectors import dots, units
from .simplices import EDGES, NODES, equal_rows, face_normals

COPLANAR = np.radians(0.3)  # result files may keep only six digits
SLIGHT_KINK = np.radians(12)  # curved faces of a coarse mesh meet at up to this angle on a smooth surface
SHARP_KINK = np.radians(58)  # a mesh of two elements to a quarter circle has kinks of up to 55°
_BLUNT = np.radians(70)
CLOSED = np.radians(170)  # the flanks of a slit
CURVED_EDGE = 2e-3  # a mid-side node is off its chord by more than this share of the chord's length
# A round surface goes on turning beyond a kink. By what share of the kink it must:
ON_BOTH_SIDES = 0.3
ON_ONE_SIDE = 0.7  # where it runs into a flat face, the kink is half of the next one
_LOOSE_ENDS = 3  # a real edge does not stop in mid-surface, so this many hinges are taken off each end that does


@dataclass(frozen=True, eq=False)
class SurfaceFaces:
    """The faces of a part's surface, followed by their images in the symmetry planes."""

    points: Floats  # those of the mesh, followed by those of the images
    faces: Ints  # (faces, 3 or 6)
    own: int  # the number of faces that are not images

    @classmethod
    def mirrored(cls, points: Floats, faces: Ints, planes: list[tuple[Floats, Ints]]) -> "SurfaceFaces":
        """`planes` holds the normal of each symmetry plane, and the nodes on it."""
        own = len(faces)
        source = np.arange(len(points))
        turned = [1, 0, 2] if faces.shape[1] == 3 else [1, 0, 2, 3, 5, 4]
        for normal, nodes in planes:
            height = points @ normal - (points[nodes] @ normal).mean()
            on_plane = np.isin(source, nodes) & (abs(height) <= 2 * abs(height[nodes]).max() + 1e-9 * abs(height).max())
            near = on_plane.copy()
            for _ in range(2):
                near[faces[near[faces].any(1)]] = True
            some = faces[near[faces].any(1)]
            copied = np.unique(some[~on_plane[some]])
            image = np.arange(len(points))
            image[copied] = len(points) + np.arange(len(copied))
            points = np.vstack([points, points[copied] - 2 * height[copied, None] * normal])
            source = np.append(source, source[copied])
            faces = np.vstack([faces, image[some[:, turned]]])
        return cls(points, faces, own)

    @property
    def sides(self) -> int:
        """The corners of a face. It has as many hinges."""
        return 2 if self.faces.shape[1] == 3 else 3

    @cached_property
    def normals(self) -> Floats:
        """(faces, 3) outward, at the middle of each face."""
        return units(face_normals(self.points[self.faces], np.full((1, self.sides), 1 / self.sides))[:, 0])

    @cached_property
    def bulges(self) -> tuple[Floats, Floats]:
        """For each edge of each face: its mid-side node's way from the chord, square to it, and the chord's length."""
        first, second = EDGES[self.sides - 1].T
        nodes = self.points[self.faces]
        chord = nodes[:, second] - nodes[:, first]
        way = nodes[:, self.sides :] - (nodes[:, first] + nodes[:, second]) / 2
        return way - dots(way, units(chord))[..., None] * units(chord), np.linalg.norm(chord, axis=2)

    @cached_property
    def curved(self) -> Bools:
        """(faces,) whether a face has a curved edge."""
        way, length = self.bulges
        return (np.linalg.norm(way, axis=2) > CURVED_EDGE * length).any(1)


class Hinges:
    """The hinges of a skin, and which of them are creases.

    Attributes:
        face: (hinges, 2) the two faces.
        corners: (hinges, 2, 1 or 2) the hinge's ends, as flat indices of corners of each face.
        nodes: (hinges, 1 or 3) its nodes.
        kink: (hinges,) the angle between the faces' normals, negative at a re-entrant hinge.
        is_crease: (hinges,)
    """

    def __init__(self, skin: SurfaceFaces):
        self.skin = skin
        sides = skin.sides
        ends = EDGES[2] if sides == 3 else np.array([[0], [1]])
        face, slot = np.divmod(np.column_stack(equal_rows(skin.faces[:, ends].reshape(-1, sides - 1))), sides)
        self.face = face
        self.corners = face[:, :, None] * sides + ends[slot]
        self.corners[:, 1] = self.corners[:, 1, ::-1]
        self._far_corner = face * sides + (slot + sides - 1) % sides
        self.nodes = skin.faces[
            face[:, :1], np.column_stack([ends, 3 + np.arange(3)])[slot[:, 0]] if sides == 3 else slot[:, :1]
        ]
        if sides == 3:
            self._axis = units(skin.points[self.nodes[:, 1]] - skin.points[self.nodes[:, 0]])
        else:
            self._axis = np.outer(2 * slot[:, 0] - 1, [0.0, 0.0, 1.0])
        normals = units(face_normals(skin.points[skin.faces], NODES[sides - 1][:sides][ends].mean(1)))[face, slot]
        kink = _angle(normals[:, 0], normals[:, 1], self._axis)
        self.kink = np.where(kink > CLOSED, -np.pi, kink)
        self.is_crease = self._creases()

    def fans(self, passable: Bools) -> Ints:
        """(faces, corners) a label that the corners at one node share, if passable hinges join their faces."""
        first, second = (self.corners[passable, side].ravel() for side in (0, 1))
        label = components(len(self.skin.faces) * self.skin.sides, first, second)
        return np.unique(label, return_inverse=True)[1].reshape(-1, self.skin.sides)

    @cached_property
    def flat_faces(self) -> Bools:
        """(faces,) those of a plane that is more than one facet: around one of its nodes, nothing bends."""
        skin = self.skin
        level = (abs(self.kink) < COPLANAR) & ~skin.curved[self.face].any(1)
        around = np.bincount(skin.faces[:, : skin.sides].ravel(), minlength=len(skin.points))
        level_around = np.bincount(self.nodes[level, :2].ravel(), minlength=len(skin.points))
        inside = around == level_around * (1 if skin.sides == 3 else 2)
        plane = components(len(skin.faces), *self.face[level].T)
        return np.isin(plane, plane[inside[skin.faces[:, : skin.sides]].any(1)])

    def beside_another(self) -> Bools:
        """(hinges,) the blunt inside corners from which one face leads straight to another such corner."""
        is_blunt = (self.kink < 0) & (self.kink > -_BLUNT)
        turning = self._turning(is_blunt & self.is_crease, is_blunt | ~self.is_crease)
        return turning.max(1) > ON_ONE_SIDE

    def _creases(self) -> Bools:
        size = abs(self.kink)
        certain = size > SHARP_KINK
        doubtful = ~certain & (size > SLIGHT_KINK)
        flat = self.flat_faces[self.face]
        beyond = self._turning(doubtful, ~certain)
        is_crease = certain | (doubtful & ((beyond.min(1) < ON_BOTH_SIDES) | flat.any(1)))
        certain |= doubtful & (flat.all(1) | (flat.any(1) & (beyond.max(1) < ON_BOTH_SIDES)))
        doubtful &= is_crease & ~certain
        is_crease &= ~(doubtful & (self._turning(doubtful, ~is_crease).max(1) > ON_ONE_SIDE))
        if self.skin.sides == 3:
            ends = self.nodes[:, :2]
            count = len(self.skin.points)
            # Irregular facets of a round surface also meet in small kinks of either sign.
            largest = np.zeros(count)
            np.maximum.at(largest, ends[~is_crease], size[~is_crease, None])
            is_crease &= certain | (size > ON_ONE_SIDE * largest[ends].max(1))
            closed = np.bincount(ends.ravel(), minlength=count) == np.bincount(
                self.skin.faces[:, :3].ravel(), minlength=count
            )
            for _ in range(_LOOSE_ENDS):
                loose = closed & (np.bincount(ends[is_crease].ravel(), minlength=count) == 1)
                is_crease &= certain | ~loose[ends].any(1)
        return is_crease

    def _turning(self, asked: Bools, passable: Bools) -> Floats:
        """(hinges, 2) how far the surface goes on turning at the far corner of each face, as a share of the kink."""
        fans = self.fans(passable)
        face = np.arange(fans.size) // self.skin.sides
        members = sparse.csr_array((np.ones(fans.size), (fans.ravel(), face)))
        hinges = np.flatnonzero(asked)
        turning = np.zeros((len(asked), 2))
        for side, sign in enumerate((1, -1)):
            row, other = members[fans.ravel()[self._far_corner[hinges, side]]].nonzero()
            hinge = hinges[row]
            angle = _angle(self.skin.normals[other], self.skin.normals[self.face[hinge, side]], self._axis[hinge])
            np.maximum.at(turning[:, side], hinge, sign * angle / self.kink[hinge])
        return turning


def _angle(first: Floats, second: Floats, axis: Floats) -> Floats:
    """By which the first vector turns about an axis, on its way to the second."""
    return np.arctan2(dots(np.cross(first, second), axis), dots(first, second) - dots(first, axis) * dots(second, axis))
