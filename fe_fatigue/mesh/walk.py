"""Following a straight path through curved cells.

The walk is Newton's method on x(ξ) = target, with each step cut short at the first face of the reference cell that it
meets. There the walk enters the neighbour, so it never uses a shape function outside its cell, and cannot cross a gap.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..compiled import inlined, wide
from .cells import COLLAPSED, OUTSIDE, Cells, node_at
from .elements import CENTRE, CORNERS, DIMENSION, FACE_CORNERS, FACE_NODES, FACES, LINEAR, PLANES, REFERENCE
from .shapes import combined, gradients, mapping, shape_functions
from .vectors import Vector, dot, minus, moved, row, unit

SHALLOW = math.sin(math.radians(20))  # a path that meets the boundary at less than this slides along it
ON_FACE = 1e-8  # in reference coordinates
LAST_STEP = 1e-5  # Newton's error after a step this short is its square
BOUNCES = 6  # crossings of a joint without progress
PATIENCE = 200  # turns of the walk without progress


class Cursor(NamedTuple):
    """The point at `depth` on the line `origin + depth · direction`. Sliding and mirrors move the line."""

    cell: int
    xi: Vector
    origin: Vector
    direction: Vector
    depth: float
    left: bool  # the path has left the material, and stays at `depth`


@inlined
def start(cells: Cells, cell: int, local: int, direction: Vector) -> Cursor:
    node = node_at(cells, cells.offsets[cell] + local)
    xi = row(REFERENCE[cells.kinds[cell]], local)
    nowhere_to_go = dot(direction, direction) < 0.5
    return Cursor(cell, xi, row(cells.points, node), direction, 0.0, nowhere_to_go)


@inlined
def _first_face(cells: Cells, cell: int, xi: Vector, step: Vector, stalls: int) -> tuple[int, float]:
    """The first face that a step crosses (-1 for none), and the share of the step that leads to it.

    On an edge or a corner several faces come first. An inner one goes before a boundary, and the choice changes from
    turn to turn, so that the walk cannot circle.
    """
    kind = cells.kinds[cell]
    first = -1
    share = 1.0
    best = 1.0
    for face in range(FACES[kind]):
        normal = row(PLANES[kind], face)
        room = PLANES[kind, face, 3] - dot(normal, xi)
        advance = dot(normal, step)
        if advance > max(room, 0.0) + ON_FACE:
            rank = reach = room / advance
            if room < ON_FACE:
                reach = 0.0
                rank = -1.0 - (stalls * 0.618 + face * (0.37 + stalls * 0.271)) % 1.0
                if cells.across[cell, face] >= 0 and stalls < 24:
                    rank -= 1.0
            if rank < best:
                first = face
                share = reach
                best = rank
    return first, share


@inlined
def _enter(cells: Cells, cell: int, face: int, xi: Vector, table: Floats) -> tuple[int, Vector]:
    """The cell across a face, and the same point in its coordinates; or its centre, if it has nodes of its own."""
    other = wide(cells.across[cell, face])
    kind = cells.kinds[cell]
    other_kind = cells.kinds[other]
    shape_functions(LINEAR[kind], xi, table)
    there = (0.0, 0.0, 0.0)
    total = 0.0
    for corner in range(FACE_CORNERS[kind, face]):
        local = FACE_NODES[kind, face, corner]
        node = node_at(cells, cells.offsets[cell] + local)
        for twin in range(CORNERS[other_kind]):
            if node_at(cells, cells.offsets[other] + twin) == node:
                total += table[local, 0]
                there = moved(there, table[local, 0], row(REFERENCE[other_kind], twin))
                break
        else:
            return other, row(CENTRE, wide(other_kind))
    return other, (there[0] / total, there[1] / total, there[2] / total)


@inlined
def advance(cells: Cells, mirror: Bools, cursor: Cursor, depth: float, table: Floats) -> Cursor:
    """Walk on to a greater depth. A walk that loses its way counts as having left the material."""
    cell, xi, origin, direction, reached, left = cursor
    if left or depth <= reached:
        return cursor
    if reached == 0.0:  # the node itself is shared by many cells, and may be a singular point of the map
        xi = moved(xi, 0.01, minus(row(CENTRE, wide(cells.kinds[cell])), xi))
    goal = depth
    stalls = 0
    nearest = np.inf
    idle = 0
    at_joint = np.inf
    bounces = 0
    while idle < PATIENCE:
        kind = wide(cells.kinds[cell])
        offset, tangents = mapping(cells, cell, xi, moved(origin, goal, direction), table)
        inverse = gradients(tangents)[0]
        step = -dot(inverse[0], offset), -dot(inverse[1], offset), -dot(inverse[2], offset)
        if DIMENSION[kind] == 2:
            step = step[0], step[1], 0.0
        length = dot(step, step)
        distance = dot(offset, offset)
        nearest, idle = min(nearest, distance), 0 if distance < 0.999 * nearest else idle + 1
        if not length < np.inf:
            xi = moved(xi, 0.05, minus(row(CENTRE, kind), xi))
            continue

        face, share = _first_face(cells, cell, xi, step, stalls)
        beyond = cells.across[cell, max(face, 0)]
        xi = moved(xi, 0.9 * share if face >= 0 and beyond == COLLAPSED else share, step)
        stalls = stalls + 1 if share == 0.0 else 0
        if face < 0:
            if length < LAST_STEP**2:
                if goal == depth:
                    return Cursor(cell, xi, origin, direction, depth, False)
                goal = depth
        elif beyond >= 0:
            other, there = _enter(cells, cell, face, xi, table)
            if there == row(CENTRE, wide(cells.kinds[other])):
                # Two meshes of one curved joint leave slivers between them. A point in one is read on its face.
                short = distance * (1.0 - share) ** 2
                at_joint, bounces = min(at_joint, short), 0 if short < 0.9 * at_joint else bounces + 1
                if (bounces >= BOUNCES and short < 1.2 * at_joint + 1e-20) or bounces >= 3 * BOUNCES:
                    return Cursor(cell, xi, origin, direction, depth, share < 0.5 and short > 0.1 * depth * depth)
            cell = other
            xi = there
        elif beyond <= OUTSIDE and share == 0.0:
            outward = unit(combined(inverse, row(PLANES[kind], face)))
            incidence = dot(direction, outward)
            excess = -dot(offset, outward)
            if mirror[OUTSIDE - beyond] and incidence > 1e-3:
                origin = moved(origin, 2.0 * (goal * incidence - excess), outward)
                direction = moved(direction, -2.0 * incidence, outward)
            elif incidence < SHALLOW:
                origin = moved(origin, -excess, outward)
            else:
                # Aim at the point where the line meets this face. If the cursor is there already, the path ends.
                back = excess / incidence
                miss = moved(offset, back, direction)
                goal = max(goal - back, 0.0)
                if dot(miss, miss) < 1e-12 * dot(tangents[0], tangents[0]):
                    return Cursor(cell, xi, origin, direction, goal, True)
    offset = mapping(cells, cell, xi, moved(origin, depth, direction), table)[0]
    distance = math.sqrt(dot(offset, offset))
    lost = not distance < 1e-3 * depth
    return Cursor(cell, xi, origin, direction, max(depth - distance, 0.0) if lost else depth, lost)
