"""Integrals of mode shapes over a mesh. With one density, they give the participation factors."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pyvista as pv
from scipy.special import roots_jacobi

from ..arrays import Floats
from ..compiled import in_chunks
from ..mesh.elements import COEFFICIENTS, CORNERS, DIMENSION, NODES, POWERS, TERMS

_GAUSS_ORDER = 3  # exact for the product of two quadratic shapes on a straight-sided cell
_VALUES_AT_ONCE = 400_000


class ShapeIntegrals(NamedTuple):
    """Over the volume, or the area of a plane model, in the model's units."""

    volume: float
    first: Floats  # (modes, 3) ∫ φ_j dV
    second: Floats  # (modes, modes) ∫ φ_i·φ_j dV


def shape_integrals(grid: pv.UnstructuredGrid, shapes: Floats) -> ShapeIntegrals:
    """Integrate the displacements `shapes` (nodes, 3, modes) over the cells of `grid`."""
    points = np.asarray(grid.points, float)
    kinds = np.asarray(grid.celltypes)
    connectivity = np.asarray(grid.cell_connectivity)
    starts = np.asarray(pv.convert_array(grid.GetCells().GetOffsetsArray()))[:-1]
    parts: list[ShapeIntegrals] = []
    for kind in np.unique(kinds).tolist():
        cells = connectivity[starts[kinds == kind, None] + np.arange(NODES[kind])]
        parts += _integrate(kind, cells, points, shapes)
    return ShapeIntegrals(*(np.sum(values, axis=0) for values in zip(*parts, strict=True)))


def _integrate(kind: int, cells: np.ndarray, points: Floats, shapes: Floats) -> list[ShapeIntegrals]:
    weights, values, slopes = _quadrature(kind)
    modes = shapes.shape[2]

    def work(start: int, stop: int) -> ShapeIntegrals:
        nodes = cells[start:stop].T
        tangents = np.tensordot(slopes, points[nodes], 1)
        area = np.cross(tangents[0], tangents[1])
        size = np.linalg.norm(area, axis=-1) if DIMENSION[kind] == 2 else np.abs((area * tangents[2]).sum(axis=-1))
        root = np.sqrt(weights[:, None] * size).ravel()
        weighted = np.tensordot(values, shapes[nodes], 1).reshape(len(root), -1)
        weighted *= root[:, None]
        rows = weighted.reshape(-1, modes)
        return ShapeIntegrals(float(root @ root), (root @ weighted).reshape(3, modes).T, rows.T @ rows)

    return in_chunks(work, len(cells), 1 + _VALUES_AT_ONCE // (3 * modes * len(weights)))


@cache
def _quadrature(kind: int) -> tuple[Floats, Floats, Floats]:
    """The weights (points,), shape functions (points, nodes) and their slopes (3, points, nodes) of a Gauss rule."""
    places, weights = _gauss_rule(int(DIMENSION[kind]), int(CORNERS[kind]))
    powers = POWERS[kind, : TERMS[kind]]
    coefficients = COEFFICIENTS[kind, : NODES[kind], : TERMS[kind]].T

    def functions(at: np.ndarray) -> np.ndarray:
        return np.prod(at[:, None] ** powers, axis=2) @ coefficients

    tiny = 1e-20  # a complex step gives a derivative with no round-off
    return (
        weights,
        functions(places),
        np.array([functions(places + 1j * tiny * axis).imag / tiny for axis in np.eye(3)]),
    )


def _gauss_rule(dimension: int, corners: int) -> tuple[Floats, Floats]:
    """Points and weights in a reference cell. A cell with a pointed end is a cube of which a side has shrunk."""
    shrinking = {(2, 3): (0, 1), (2, 4): (0, 0), (3, 4): (0, 1, 2), (3, 5): (0, 0, 2), (3, 6): (0, 1, 0)}
    rules = [roots_jacobi(_GAUSS_ORDER, power, 0) for power in shrinking.get((dimension, corners), (0, 0, 0))]
    places = np.zeros((_GAUSS_ORDER**dimension, 3))
    places[:, :dimension] = list(product(*(rule[0] for rule in rules)))
    weights = np.prod(list(product(*(rule[1] for rule in rules))), axis=1)
    x, y, z = (1 + places.T) / 2
    if (dimension, corners) in ((2, 3), (3, 6)):
        return np.column_stack([x * (1 - y), y, places[:, 2]]), weights / 8
    if (dimension, corners) == (3, 4):
        return np.column_stack([x * (1 - y) * (1 - z), y * (1 - z), z]), weights / 64
    if (dimension, corners) == (3, 5):
        return np.column_stack([places[:, 0] * (1 - z), places[:, 1] * (1 - z), 1 - z]), weights / 8
    return places, weights
