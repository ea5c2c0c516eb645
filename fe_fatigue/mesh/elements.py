"""The reference cells, in VTK's node order, and the tables that the kernels read.

Each element is its nodes and its polynomial space; the shape functions follow by inverting the Vandermonde matrix.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..arrays import Floats

Powers = tuple[int, int, int]
Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Shape:
    corners: tuple[tuple[float, float, float], ...]
    edges: Groups
    faces: Groups  # corners in order around each face; in 2D a face is an edge


@dataclass(frozen=True)
class Element:
    shape: Shape
    extra_nodes: Groups  # each lies at the mean of these corners
    basis: tuple[tuple[Powers, ...], ...]  # each polynomial is a sum of monomials

    @property
    def dimension(self) -> int:
        return 2 if len(self.shape.faces[0]) == 2 else 3

    @property
    def nodes(self) -> Floats:
        """(nodes, 3) reference coordinates."""
        corners = np.array(self.shape.corners, float)
        return np.vstack([corners, *(corners[list(group)].mean(0) for group in self.extra_nodes)])


def _ring(*corners: int) -> Groups:
    return tuple(zip(corners, corners[1:] + corners[:1], strict=True))


_SQUARE = ((-1, -1), (1, -1), (1, 1), (-1, 1))
_TRIANGLE = Shape(((0, 0, 0), (1, 0, 0), (0, 1, 0)), _ring(0, 1, 2), _ring(0, 1, 2))
_QUAD = Shape(tuple((x, y, 0) for x, y in _SQUARE), _ring(0, 1, 2, 3), _ring(0, 1, 2, 3))
_TETRA = Shape(
    (*_TRIANGLE.corners, (0, 0, 1)),
    (*_ring(0, 1, 2), (0, 3), (1, 3), (2, 3)),
    ((1, 2, 3), (0, 2, 3), (0, 1, 3), (0, 1, 2)),
)
_HEXAHEDRON = Shape(
    tuple((x, y, z) for z in (-1, 1) for x, y in _SQUARE),
    (*_ring(0, 1, 2, 3), *_ring(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7)),
    ((0, 3, 7, 4), (1, 2, 6, 5), (0, 1, 5, 4), (3, 2, 6, 7), (0, 1, 2, 3), (4, 5, 6, 7)),
)
_WEDGE = Shape(
    tuple((x, y, z) for z in (-1, 1) for x, y, _ in _TRIANGLE.corners),
    (*_ring(0, 1, 2), *_ring(3, 4, 5), (0, 3), (1, 4), (2, 5)),
    ((0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5), (0, 1, 2), (3, 4, 5)),
)
# The apex is at the origin, so that the rational terms which let a pyramid fit a tetrahedron are powers of z.
_PYRAMID = Shape(
    (*((x, y, 1) for x, y in _SQUARE), (0, 0, 0)),
    (*_ring(0, 1, 2, 3), (0, 4), (1, 4), (2, 4), (3, 4)),
    ((0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
)

_Q2: list[Powers] = list(product(range(3), range(3), range(3)))
_Q1 = [p for p in _Q2 if max(p) <= 1]
_P2 = [p for p in _Q2 if sum(p) <= 2]
_P1 = [p for p in _Q2 if sum(p) <= 1]
_SERENDIPITY = [p for p in _Q2 if p.count(2) <= 1]
_WEDGE2 = [p for p in _Q2 if p[0] + p[1] <= 2]


def _element(shape: Shape, powers: list[Powers], *extra: Groups, bubble: tuple[Powers, ...] = ()) -> Element:
    plane = len(shape.faces[0]) == 2
    basis: list[tuple[Powers, ...]] = [(p,) for p in powers if not (plane and p[2])]
    return Element(shape, sum(extra, ()), (*basis, bubble) if bubble else tuple(basis))


ELEMENTS = {  # by VTK cell type
    5: _element(_TRIANGLE, _P1),
    22: _element(_TRIANGLE, _P2, _TRIANGLE.edges),
    34: _element(_TRIANGLE, _P2, _TRIANGLE.edges, ((0, 1, 2),), bubble=((2, 1, 0), (1, 2, 0))),
    9: _element(_QUAD, _Q1),
    23: _element(_QUAD, _SERENDIPITY, _QUAD.edges),
    28: _element(_QUAD, _Q2, _QUAD.edges, ((0, 1, 2, 3),)),
    10: _element(_TETRA, _P1),
    24: _element(_TETRA, _P2, _TETRA.edges),
    12: _element(_HEXAHEDRON, _Q1),
    25: _element(_HEXAHEDRON, _SERENDIPITY, _HEXAHEDRON.edges),
    29: _element(_HEXAHEDRON, _Q2, _HEXAHEDRON.edges, _HEXAHEDRON.faces, (tuple(range(8)),)),
    13: _element(_WEDGE, [p for p in _Q1 if p[0] + p[1] <= 1]),
    26: _element(_WEDGE, [p for p in _WEDGE2 if sum(p) <= 3], _WEDGE.edges),
    32: _element(_WEDGE, _WEDGE2, _WEDGE.edges, _WEDGE.faces[:3]),
    14: _element(_PYRAMID, [*_P1, (1, 1, -1)]),
    27: _element(_PYRAMID, [*_P2, (1, 1, -1), (2, 1, -1), (1, 2, -1)], _PYRAMID.edges),
}
TETRA = 10
QUADRATIC_TETRA = 24
PYRAMID = 14
MOST_NODES = 27

# The tables are indexed by VTK cell type first.
_TYPES = max(ELEMENTS) + 1
DIMENSION, NODES, CORNERS, FACES, TERMS, LINEAR = np.zeros((6, _TYPES), np.int64)  # LINEAR: the type of the corners
REFERENCE = np.zeros((_TYPES, MOST_NODES, 3))
CENTRE = np.zeros((_TYPES, 3))
POWERS = np.zeros((_TYPES, MOST_NODES, 3), np.int64)  # of each monomial
COEFFICIENTS = np.zeros((_TYPES, MOST_NODES, MOST_NODES))  # [type, node, monomial]
PLANES = np.zeros((_TYPES, 6, 4))  # [type, face]: unit outward normal n and offset c; inside is n·ξ <= c
FACE_CENTRE = np.zeros((_TYPES, 6, 3))
FACE_CORNERS, FACE_SIZE = np.zeros((2, _TYPES, 6), np.int64)
FACE_NODES = np.zeros((_TYPES, 6, 9), np.int64)  # corners first
FACE_SIDES = np.zeros((_TYPES, 6, 9, 2), np.int64)  # the corners next to each of those nodes along the face's rim


def _tabulate_functions(kind: int, element: Element) -> None:
    nodes = element.nodes
    powers = [p for polynomial in element.basis for p in polynomial]
    sums = np.array([[p in polynomial for polynomial in element.basis] for p in powers], float)
    away_from_apex = np.where(nodes == 0, 1e-100, nodes)
    monomials = np.prod(away_from_apex[:, None, :] ** np.array(powers), axis=2)
    TERMS[kind] = len(powers)
    POWERS[kind, : len(powers)] = powers
    COEFFICIENTS[kind, : len(nodes), : len(powers)] = (sums @ np.linalg.inv(monomials @ sums)).T.round(12)


def _tabulate_face(kind: int, element: Element, face: int) -> None:
    corners = element.shape.faces[face]
    points = element.nodes[list(corners)]
    normal = np.cross(points[1] - points[0], points[2] - points[0] if len(corners) > 2 else (0, 0, 1))
    normal *= np.sign(normal @ (points[0] - CENTRE[kind])) / np.linalg.norm(normal)
    PLANES[kind, face] = *normal, normal @ points[0]
    FACE_CENTRE[kind, face] = points.mean(0)
    sides = {corner: (corners[i - 1], corners[(i + 1) % len(corners)]) for i, corner in enumerate(corners)}
    for node, group in enumerate(element.extra_nodes, len(element.shape.corners)):
        if set(group) <= set(corners):
            sides[node] = group[0], group[1]
    FACE_CORNERS[kind, face] = len(corners)
    FACE_SIZE[kind, face] = len(sides)
    FACE_NODES[kind, face, : len(sides)] = list(sides)
    FACE_SIDES[kind, face, : len(sides)] = list(sides.values())


def _tabulate(kind: int, element: Element) -> None:
    shape = element.shape
    DIMENSION[kind] = element.dimension
    NODES[kind] = len(element.nodes)
    CORNERS[kind] = len(shape.corners)
    FACES[kind] = len(shape.faces)
    LINEAR[kind] = next(other for other, linear in ELEMENTS.items() if linear.shape is shape)
    REFERENCE[kind, : NODES[kind]] = element.nodes
    CENTRE[kind] = np.mean(shape.corners, axis=0)
    _tabulate_functions(kind, element)
    for face in range(len(shape.faces)):
        _tabulate_face(kind, element, face)


for _kind, _described in ELEMENTS.items():
    _tabulate(_kind, _described)
