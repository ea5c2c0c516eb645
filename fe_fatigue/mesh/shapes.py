"""Shape functions, and the map from a cell's reference coordinates ξ into space."""

import numpy as np

from ..arrays import Floats
from ..compiled import inlined, kernel, wide
from .cells import Cells, node_at
from .elements import COEFFICIENTS, DIMENSION, LINEAR, MOST_NODES, NODES, POWERS, PYRAMID, QUADRATIC_TETRA, TERMS, TETRA
from .vectors import Vector, cross, dot, minus, moved, row, scaled

Frame = tuple[Vector, Vector, Vector]


def scratch() -> Floats:
    """Working space for `shape_functions`: a row per node, then a row per monomial."""
    return np.zeros((2 * MOST_NODES, 4))


@inlined
def _set(table: Floats, index: int, value: float, dx: float, dy: float, dz: float) -> None:
    table[index, 0] = value
    table[index, 1] = dx
    table[index, 2] = dy
    table[index, 3] = dz


@inlined
def _power(x: float, power: int) -> tuple[float, float]:
    """x to a power from -1 to 2, and its derivative."""
    if power == 0:
        return 1.0, 0.0
    if power == 1:
        return x, 1.0
    if power == 2:
        return x * x, 2.0 * x
    return 1.0 / x, -1.0 / (x * x)


@kernel
def _from_monomials(kind: int, xi: Vector, table: Floats) -> None:
    x, y, z = xi
    if LINEAR[kind] == PYRAMID:  # keep x/z and y/z bounded at the apex
        z = max(z, 1e-12)
        x = min(z, max(-z, x))
        y = min(z, max(-z, y))
    for term in range(TERMS[kind]):
        a, da = _power(x, POWERS[kind, term, 0])
        b, db = _power(y, POWERS[kind, term, 1])
        c, dc = _power(z, POWERS[kind, term, 2])
        _set(table, MOST_NODES + term, a * b * c, da * b * c, a * db * c, a * b * dc)
    for node in range(NODES[kind]):
        value = dx = dy = dz = 0.0
        for term in range(TERMS[kind]):
            weight = COEFFICIENTS[kind, node, term]
            at = MOST_NODES + term
            value = value + weight * table[at, 0]
            dx = dx + weight * table[at, 1]
            dy = dy + weight * table[at, 2]
            dz = dz + weight * table[at, 3]
        _set(table, node, value, dx, dy, dz)


@inlined
def shape_functions(kind: int, xi: Vector, table: Floats) -> None:
    """Fill row i of `table` with node i's shape function and its three derivatives.

    Tetrahedra, of which large models are made, are written out for speed.
    """
    x, y, z = xi
    w = 1.0 - x - y - z
    if kind == QUADRATIC_TETRA:
        _set(table, 0, w * (2.0 * w - 1.0), 1.0 - 4.0 * w, 1.0 - 4.0 * w, 1.0 - 4.0 * w)
        _set(table, 1, x * (2.0 * x - 1.0), 4.0 * x - 1.0, 0.0, 0.0)
        _set(table, 2, y * (2.0 * y - 1.0), 0.0, 4.0 * y - 1.0, 0.0)
        _set(table, 3, z * (2.0 * z - 1.0), 0.0, 0.0, 4.0 * z - 1.0)
        _set(table, 4, 4.0 * w * x, 4.0 * (w - x), -4.0 * x, -4.0 * x)
        _set(table, 5, 4.0 * x * y, 4.0 * y, 4.0 * x, 0.0)
        _set(table, 6, 4.0 * w * y, -4.0 * y, 4.0 * (w - y), -4.0 * y)
        _set(table, 7, 4.0 * w * z, -4.0 * z, -4.0 * z, 4.0 * (w - z))
        _set(table, 8, 4.0 * x * z, 4.0 * z, 0.0, 4.0 * x)
        _set(table, 9, 4.0 * y * z, 0.0, 4.0 * z, 4.0 * y)
    elif kind == TETRA:
        _set(table, 0, w, -1.0, -1.0, -1.0)
        _set(table, 1, x, 1.0, 0.0, 0.0)
        _set(table, 2, y, 0.0, 1.0, 0.0)
        _set(table, 3, z, 0.0, 0.0, 1.0)
    else:
        _from_monomials(kind, xi, table)


@inlined
def mapping(cells: Cells, cell: int, xi: Vector, origin: Vector, table: Floats) -> tuple[Vector, Frame]:
    """The position of ξ relative to `origin`, and the tangents ∂x/∂ξ. In 2D the third is the plane's normal."""
    kind = wide(cells.kinds[cell])
    first = cells.offsets[cell]
    shape_functions(kind, xi, table)
    position = a = b = c = (0.0, 0.0, 0.0)
    for node in range(NODES[kind]):
        point = minus(row(cells.points, node_at(cells, first + node)), origin)
        position = moved(position, table[node, 0], point)
        a = moved(a, table[node, 1], point)
        b = moved(b, table[node, 2], point)
        c = moved(c, table[node, 3], point)
    return position, (a, b, cells.plane if DIMENSION[kind] == 2 else c)


@inlined
def gradients(tangents: Frame) -> tuple[Frame, float]:
    """The rows ∂ξ/∂x of the inverse Jacobian, and the Jacobian's determinant."""
    a, b, c = tangents
    first = cross(b, c)
    determinant = dot(a, first)
    inverse = 1.0 / determinant
    return (scaled(inverse, first), scaled(inverse, cross(c, a)), scaled(inverse, cross(a, b))), determinant


@inlined
def combined(frame: Frame, weights: Vector) -> Vector:
    return moved(moved(scaled(weights[0], frame[0]), weights[1], frame[1]), weights[2], frame[2])
