"""The directions in which a path may leave each boundary node.

The faces at a node fall into groups, which convex edges part. Each group offers one direction: the normal where it is
smooth, the bisector where it holds a re-entrant edge.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from .graph import components
from .surface import Surface
from .vectors import dots, sums, units, without

EDGE_ANGLE = np.radians(33)  # a smaller kink is taken for the faceting of a smooth surface
SINGULAR_ANGLE = np.radians(52)  # a re-entrant kink beyond this is a real corner, where the stress has no limit
LEAN_ANGLE = np.radians(52)  # a normal that leans out through a neighbouring face by less than this is laid into it


@dataclass(frozen=True, eq=False)
class Directions:
    """One row for each direction, in order of node. Nodes that lie only on symmetry planes have none."""

    node: Ints
    cell: Ints  # one of the node's cells, and the node's place in it
    local: Ints
    direction: Floats  # (rows, 3)
    normal: Floats  # (rows, 3) of the group's faces, into the material; their bisector where they hold an edge
    singular: Bools  # the group holds a sharp re-entrant edge
    smooth: Bools  # the node lies on no edge
    width: Floats  # of the narrowest face at the node


def build_directions(surface: Surface, mirror: Bools) -> Directions:
    """`mirror` marks the faces beyond which the material goes on as its own mirror image."""
    present = np.bincount(surface.place) > 0
    nodes = np.flatnonzero(present)
    place = (present.cumsum(dtype=np.int32) - 1)[surface.place].astype(np.int64)
    weighted = surface.normal * surface.angle[:, None]
    mirrored = mirror[surface.face]
    astray = dots(surface.normal, units(sums(place, weighted, len(nodes)))[place]) < np.cos(EDGE_ANGLE / 2)
    on_edge = np.zeros(len(nodes), bool)
    on_edge[place[astray | mirrored]] = True

    edges = _edges(surface, np.flatnonzero(on_edge[place]), mirrored)
    real = edges.joins & ~mirrored[edges.second]
    label = np.where(on_edge[place], len(nodes) + components(len(place), edges.first[real], edges.second[real]), place)
    rows = np.flatnonzero(~mirrored)
    _, first, member = np.unique((place * (len(place) + len(nodes)) + label)[rows], True, True)
    group = np.full(len(place), -1)
    group[rows], first, count = member, rows[first], len(first)

    total = sums(member, weighted[rows], count)
    normal = total / np.maximum(np.bincount(member, surface.angle[rows], count), 1e-300)[:, None]
    # The flanks' normals cancel as a V closes to a crack; the way off the flanks does not.
    sharp = edges.joins & (edges.kink > EDGE_ANGLE)
    direction = units(normal - units(sums(group[edges.first[sharp]], edges.onto[sharp], count)))
    singular = np.zeros(count, bool)
    singular[group[edges.first[edges.joins & (edges.kink > SINGULAR_ANGLE)]]] = True

    bent = np.bincount(group[edges.first[sharp]], minlength=count) > 0
    normal = np.where(bent[:, None], direction, units(normal))
    rim = _facet_angle(surface, rows, member, normal, edges, group, count)
    walls = np.where((mirrored | bent[group])[:, None], surface.normal, normal[group])
    _lay_into_neighbours(direction, rim, edges, group, walls)
    width = np.full(len(nodes), np.inf)
    np.minimum.at(width, place, surface.width)
    if surface.place is not surface.node:  # each copy of a node has the group's direction, from a cell of its own
        first = rows[np.unique(surface.node[rows].astype(np.int64) * count + member, return_index=True)[1]]
        direction, normal, singular = (values[group[first]] for values in (direction, normal, singular))
    node = surface.node[first].astype(np.int64)
    cell = surface.cell[first]
    local = surface.local[first]
    at = place[first]
    return Directions(node, cell, local, direction, normal, singular, ~on_edge[at], width[at])


@dataclass(frozen=True, eq=False)
class _Edges:
    """Pairs of rows of the surface whose faces meet along an edge. Only the second may be a mirror."""

    first: Ints
    second: Ints
    kink: Floats  # the angle between the faces' normals; against a mirror, between the first and its image
    joins: Bools  # smooth or re-entrant
    onto: Floats  # (pairs, 3) the sum of the ways from the edge onto its two faces


def _edges(surface: Surface, rows: Ints, mirrored: Bools) -> _Edges:
    sides = surface.side.shape[1]
    row = np.repeat(rows, sides)
    side = np.tile(np.arange(sides), len(rows))
    node = surface.place[row]
    name = surface.side[row, side]
    order = np.lexsort((mirrored[row], name, node))
    a = order[:-1]
    b = order[1:]
    meet = (node[a] == node[b]) & (name[a] == name[b]) & ~mirrored[row[a]]
    a = a[meet]
    b = b[meet]

    normal, other_normal = surface.normal[row[a]], surface.normal[row[b]]
    onto, other_onto = surface.onto[row[a], side[a]], surface.onto[row[b], side[b]]
    image = mirrored[row[b]][:, None]
    plane = other_normal
    other_onto = np.where(image, 2 * without(onto, plane) - onto, other_onto)
    other_normal = np.where(image, 2 * without(normal, plane) - normal, other_normal)

    kink = np.arccos(np.clip(dots(normal, other_normal), -1, 1))
    # At a convex edge each face bends to the material side of the other. The margin is for a crack's closed flanks.
    convex = dots(normal, other_onto) + dots(other_normal, onto) > 0.05
    convex |= (surface.cell[row[a]] == surface.cell[row[b]]) & ~image[:, 0]
    return _Edges(row[a], row[b], kink, (kink <= EDGE_ANGLE) | ~convex, onto + other_onto)


def _facet_angle(
    surface: Surface, rows: Ints, member: Ints, normal: Floats, edges: _Edges, group: Ints, count: int
) -> Floats:
    """(groups,) at a convex edge, how far faceting alone may have tilted a group's normal."""
    tilt = np.arccos(np.clip(dots(surface.normal[rows], normal[member]), -1, 1))
    of_face = np.zeros(surface.faces)
    np.maximum.at(of_face, surface.face[rows], np.where(tilt < EDGE_ANGLE, tilt, 0))
    angle = np.zeros(count)
    for ends in (edges.first, edges.second):
        ends = ends[group[ends] >= 0]
        np.maximum.at(angle, group[ends], of_face[surface.face[ends]])
    return 2 * angle + np.radians(1)


def _lay_into_neighbours(direction: Floats, facet: Floats, edges: _Edges, group: Ints, walls: Floats) -> None:
    """Lay a direction into a face across a convex edge, if it leans out through it or is square to it but for faceting.

    The second case gives a cut model the normal that the whole one has, though it sees the facets of one side only.
    `walls` holds a normal for each row of the surface.
    """
    mirror = group[edges.second] < 0
    parted = ~mirror & (group[edges.first] != group[edges.second])
    a = edges.first[parted]
    b = edges.second[parted]
    own = group[np.concatenate([a, b, edges.first[mirror]])]
    wall = walls[np.concatenate([b, a, edges.second[mirror]])]
    forced = np.concatenate([np.zeros(2 * len(a), bool), edges.joins[mirror]])
    lean = dots(direction[own], wall)
    chosen = forced | ((-np.sin(LEAN_ANGLE) < lean) & (lean < np.sin(facet[own])))
    own = own[chosen]
    wall = wall[chosen]

    # Remove the part of each direction that lies in the span of its walls' normals.
    groups, member = np.unique(own, return_inverse=True)
    span = np.zeros((len(groups), 3, 3))
    np.add.at(span, member, wall[:, :, None] * wall[:, None, :])
    size, axes = np.linalg.eigh(span)
    free = size < 0.05 * size[:, -1:]
    laid = np.einsum("nij,nj->ni", axes, free * np.einsum("nij,ni->nj", axes, direction[groups]))
    possible = dots(laid, laid) > 0.1
    direction[groups[possible]] = units(laid[possible])
