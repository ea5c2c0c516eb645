"""From Gauss points to an element's nodes."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ....arrays import Floats, Ints
from ....mesh.elements import CORNERS, ELEMENTS
from ..raw import RawCells

Powers = list[tuple[int, ...]]


def extrapolated(values: np.ndarray, kind: int, nodes: Floats | None, points: Floats | None) -> Floats:
    """(cells, nodes, columns) from (cells, Gauss points, columns), given the reference coordinates of both.

    The richest of the element's polynomial spaces that the points determine is fitted. Without coordinates the
    result is each cell's mean, as one row for all its nodes.
    """
    if nodes is not None and points is not None and kind in ELEMENTS and len(points) == values.shape[1]:
        for powers in _spaces(kind, points.shape[1]):
            at_points = _monomials(points, powers)
            if np.linalg.matrix_rank(at_points, rtol=1e-5) == len(powers):
                return _monomials(nodes, powers) @ np.linalg.pinv(at_points) @ values
    return values.mean(1, keepdims=True)


def _spaces(kind: int, dimension: int) -> Iterator[Powers]:
    every = list(product(range(3), repeat=dimension))
    quadratic = bool(ELEMENTS[kind].extra_nodes)
    if CORNERS[kind] == 2**dimension:
        if quadratic:
            yield every
        yield [p for p in every if max(p) <= 1]
    elif quadratic:
        yield [p for p in every if sum(p) <= 2]
    if CORNERS[kind] == 6:  # a wedge, whose axis differs from format to format
        for axis in range(dimension):
            yield [p for p in every if max(p) <= 1 and sum(p) - p[axis] <= 1]
    yield [p for p in every if sum(p) <= 1]


def _monomials(points: Floats, powers: Powers) -> Floats:
    return np.prod(points[:, None, :] ** np.array(powers), axis=2)


def fill_entries(target: Floats, cells: RawCells, which: Ints, values: np.ndarray) -> None:
    """Write (cells, nodes or 1, columns) `values` to the entries of cells that all have one size."""
    if len(which):
        target[cells.offsets[which, None] + np.arange(cells.sizes[which[0]])] = values
