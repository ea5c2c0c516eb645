"""Where separately meshed bodies touch, as at a tie: which boundary face lies against which."""

from itertools import chain

import numpy as np

from ..arrays import Bools, Floats, Ints
from .cells import Cells
from .surface import Surface
from .vectors import dots, sums, units, without

# Of the larger face's width. Flat facets that span up to 22° of an arc leave gaps of this size.
GAP = 0.05
OPPOSED = -np.cos(np.radians(35))


def touching(cells: Cells, surface: Surface, body: Ints) -> tuple[Ints, Ints]:
    """The boundary faces whose centres lie on another body, and for each the face that it lies on."""
    from scipy.spatial import KDTree

    count = surface.faces
    points = cells.points[surface.node]
    first = np.flatnonzero(np.diff(surface.face, prepend=-1))
    corners = np.bincount(surface.face, surface.is_corner).astype(int)
    centre = sums(surface.face, points * surface.is_corner[:, None], count) / corners[:, None]
    normal = units(sums(surface.face, surface.normal, count))
    spokes = points - centre[surface.face]
    radius = np.maximum.reduceat(np.sqrt(dots(spokes, spokes)), first)
    bulge = np.maximum.reduceat(abs(dots(spokes, normal[surface.face])), first)

    near = KDTree(centre).query_ball_point(centre, 1.1 * radius, return_sorted=False)
    under = np.repeat(np.arange(count), list(map(len, near)))
    face = np.fromiter(chain.from_iterable(near), np.int64, len(under))
    owner = body[surface.node[first]]
    width = surface.width[first]
    face, under = (side[owner[face] != owner[under]] for side in (face, under))
    way = centre[face] - centre[under]
    gap = abs(dots(way, normal[under]))
    allowed = GAP * np.maximum(width[face], width[under])
    close = (dots(normal[face], normal[under]) < OPPOSED) & (gap <= allowed + 1.5 * (bulge[face] + bulge[under]))
    face, under, way = face[close], under[close], without(way, normal[under])[close]

    ring = spokes[first[under, None] + np.arange(4) % corners[under, None]]
    over = dots(way, way) <= (1.05 * radius[under]) ** 2 if any(cells.plane) else _within(ring, way, normal[under])
    order = np.flatnonzero(over)[np.argsort(dots(way, way)[over], kind="stable")]
    face, nearest = np.unique(face[order], return_index=True)
    return face, under[order[nearest]]


def _within(ring: Floats, point: Floats, normal: Floats) -> Bools:
    """Whether points lie in polygons (n, 4, 3) about the origin, or just outside. A triangle repeats a corner."""
    sides = np.cross(np.roll(ring, -1, axis=1) - ring, normal[:, None])
    limit = dots(sides, ring)
    return (dots(sides, point[:, None]) * np.sign(limit) - 1.1 * abs(limit)).max(1, initial=0) <= 0
