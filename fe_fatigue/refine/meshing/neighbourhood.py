"""The cells around a place. The work grows with their number, and not with the size of the model."""

from collections.abc import Callable

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...mesh.cells import Cells, corners_of
from ...mesh.elements import CORNERS, DIMENSION

_GROWTH = 1.15  # of the radius, in one step


def cells_around(
    cells: Cells,
    start: int,
    centre: Floats,
    allowed: Callable[[Ints], Bools],
    least_radius: float,
    pieces: tuple[int, int],
) -> Ints:
    """The cells that can be reached from one of them through faces, without going far from a point.

    Args:
        cells: The model's cells.
        start: A cell at the point.
        centre: The point.
        allowed: Says which of some cells may be taken.
        least_radius: The radius that is wanted.
        pieces: How many triangles or tetrahedra the cells make: the number that is wanted once that radius is reached,
            and the most.
    """
    taken = np.zeros(0, np.int64)
    seen = waiting = np.array([start])
    distance = np.zeros(1)
    radius = 0.0
    count = 0
    while len(waiting) and count < pieces[1]:
        if distance.min() > radius:
            if count >= pieces[0] and radius >= least_radius:
                break
            radius = max(radius * _GROWTH, distance.min())
        near = distance <= radius
        taken = np.append(taken, waiting[near])
        count += _piece_count(cells.kinds[waiting[near]])
        beyond = np.unique(cells.across[waiting[near]])
        beyond = beyond[(beyond >= 0) & ~np.isin(beyond, seen, kind="sort")]
        seen = np.append(seen, beyond)
        beyond = beyond[allowed(beyond)]
        reach = np.linalg.norm(cells.points[corners_of(cells, beyond)] - centre, axis=2).min(1)
        waiting = np.append(waiting[~near], beyond)
        distance = np.append(distance[~near], reach)
    return np.sort(taken)


def _piece_count(kinds: Ints) -> int:
    return int((CORNERS[kinds] - DIMENSION[kinds] + (CORNERS[kinds] == 8)).sum())
