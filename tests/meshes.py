"""Meshes of every element type that carry exact stress fields. Node order comes from VTK's own cells."""

from itertools import permutations

import numpy as np
import pyvista as pv
from pyvista import CellType as T
from scipy.optimize import brentq
from vtkmodules.vtkCommonDataModel import vtkGenericCell

LINEAR_OF = {
    T.TRIANGLE: T.TRIANGLE,
    T.QUADRATIC_TRIANGLE: T.TRIANGLE,
    T.BIQUADRATIC_TRIANGLE: T.TRIANGLE,
    T.QUAD: T.QUAD,
    T.QUADRATIC_QUAD: T.QUAD,
    T.BIQUADRATIC_QUAD: T.QUAD,
    T.TETRA: T.TETRA,
    T.QUADRATIC_TETRA: T.TETRA,
    T.HEXAHEDRON: T.HEXAHEDRON,
    T.QUADRATIC_HEXAHEDRON: T.HEXAHEDRON,
    T.TRIQUADRATIC_HEXAHEDRON: T.HEXAHEDRON,
    T.WEDGE: T.WEDGE,
    T.QUADRATIC_WEDGE: T.WEDGE,
    T.BIQUADRATIC_QUADRATIC_WEDGE: T.WEDGE,
    T.PYRAMID: T.PYRAMID,
    T.QUADRATIC_PYRAMID: T.PYRAMID,
}
KINDS = list(LINEAR_OF)
_CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1], [0.5] * 3])
_SIDES = [(0, 1, 2, 3), (7, 6, 5, 4), (4, 5, 1, 0), (5, 6, 2, 1), (6, 7, 3, 2), (7, 4, 0, 3)]
_PIECES = {
    T.TRIANGLE: _CUBE[[(0, 1, 2), (0, 2, 3)],],
    T.QUAD: _CUBE[[(0, 1, 2, 3)],],
    T.TETRA: np.array([np.vstack([[0, 0, 0], np.eye(3)[list(p)].cumsum(0)]) for p in permutations(range(3))]),
    T.HEXAHEDRON: _CUBE[None, :8],
    T.WEDGE: _CUBE[[(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],],
    T.PYRAMID: _CUBE[[(*side, 8) for side in _SIDES],],
}


def is_plane(kind):
    return LINEAR_OF[kind] in (T.TRIANGLE, T.QUAD)


def vtk_cell(kind):
    cell = vtkGenericCell()
    cell.SetCellType(int(kind))
    return cell.GetRepresentativeCell().NewInstance()


def pieces(kind):
    """(pieces, nodes, 3) the cells that fill a unit cube."""
    corners = _PIECES[LINEAR_OF[kind]]
    linear = vtk_cell(LINEAR_OF[kind])
    cell = vtk_cell(kind)
    rows = []
    for point in np.reshape(cell.GetParametricCoords(), (-1, 3)):
        rows.append([0.0] * corners.shape[1])
        linear.InterpolateFunctions(point, rows[-1])
    return np.array(rows) @ corners


def block(kind, shape, *, ring=False, slit=None, keep=None):
    """A grid over the unit cube. `kind` may be a function of (i, j, k) arrays; `ring` joins v = 1 to v = 0;
    `slit` parts the two sides of v = 1/2 up to that u; `keep` picks cubes by their centres."""
    probe = kind(*np.zeros((3, 1), int))[0] if callable(kind) else kind
    shape = np.array([*shape[:2], 1 if is_plane(probe) else shape[2]])
    cubes = np.indices(shape).reshape(3, -1).T
    if keep:
        cubes = cubes[keep(*((cubes + 0.5) / shape).T)]
    kinds = kind(*cubes.T) if callable(kind) else np.full(len(cubes), kind)
    groups = {T(k): cubes[kinds == k][:, None, None] + pieces(T(k)) for k in np.unique(kinds)}
    groups = {k: np.rint(12 * cells).astype(int).reshape(-1, *cells.shape[2:]) for k, cells in groups.items()}
    names = []
    for cells in groups.values():
        below = cells[..., 1].mean(1, keepdims=True) < 6 * shape[1]
        twin = below & (cells[..., 1] == 6 * shape[1]) & (cells[..., 0] < round(12 * shape[0] * (slit or 0)))
        if ring:
            cells[..., 1] %= 12 * shape[1]
        names.append(np.ravel_multi_index((*cells.reshape(-1, 3).T, twin.ravel()), (*(12 * shape + 1), 2)))
    unique, index = np.unique(np.concatenate(names), return_inverse=True)
    points = np.column_stack(np.unravel_index(unique, (*(12 * shape + 1), 2))[:3]) / (12 * shape)
    parts = np.split(index, np.cumsum([len(n) for n in names])[:-1])
    cells = {k: part.reshape(-1, groups[k].shape[1]) for k, part in zip(groups, parts, strict=True)}
    return pv.UnstructuredGrid(cells, points)


def with_stress(grid, stress):
    grid.point_data["stress"] = np.ascontiguousarray(np.broadcast_to(stress, (grid.n_points, 6)), float)
    for column, name in enumerate(["XX", "YY", "ZZ", "XY", "YZ", "XZ"]):
        grid.GetPointData().GetArray("stress").SetComponentName(column, name)
    return grid


def kirsch(points, radius=2.0):
    """A hole at the origin under 1 MPa along y, from the polar form."""
    angle = np.arctan2(points[:, 1], points[:, 0])
    q = radius**2 / (points[:, 0] ** 2 + points[:, 1] ** 2)
    c = np.cos(angle)
    s = np.sin(angle)
    radial = (1 - q) / 2 - (1 - 4 * q + 3 * q**2) / 2 * np.cos(2 * angle)
    hoop = (1 + q) / 2 + (1 + 3 * q**2) / 2 * np.cos(2 * angle)
    shear = (1 + 2 * q - 3 * q**2) / 2 * np.sin(2 * angle)
    xx = radial * c * c + hoop * s * s - 2 * shear * s * c
    yy = radial * s * s + hoop * c * c + 2 * shear * s * c
    return np.column_stack([xx, yy, 0 * q, (radial - hoop) * s * c + shear * (c * c - s * s), 0 * q, 0 * q])


def holed_plate(kind, n, *, quarters=1, layers=1, thickness=1.0, radius=2.0):
    """Kirsch's field out to e² radii, with n cells along a radius and n to a quarter turn."""
    grid = block(kind, (n, n * quarters, layers), ring=quarters == 4)
    u, v, w = grid.points.T
    r = radius * np.exp(2 * u)
    angle = v * quarters * np.pi / 2
    grid.points = np.column_stack([r * np.cos(angle), r * np.sin(angle), thickness * w])
    return with_stress(grid, kirsch(grid.points, radius))


def westergaard(points, half_length, near):
    """A crack on the x axis under 1 MPa along y. Its tip takes the stress at the distance `near` ahead."""
    z = points[:, 0] + 1j * points[:, 1]
    z = np.where(abs(z - half_length) < 1e-9, half_length + near, z)
    root = np.sqrt(z - half_length) * np.sqrt(z + half_length)
    value = z / root
    slope = -(half_length**2) / root**3
    y = z.imag
    return np.column_stack(
        [value.real - y * slope.imag - 1, value.real + y * slope.imag, 0 * y, -y * slope.real, 0 * y, 0 * y]
    )


def cracked_plate(kind, n, *, half=False, layers=1, half_length=5.0):
    """Westergaard's field in a square about the tip, graded towards it, with n cells from the tip to each side."""
    grid = block(kind, (2 * n, 2 * n, layers), slit=0.5, keep=(lambda u, v, w: v > 0.5) if half else None)
    u, v, w = grid.points.T

    def graded(t):
        return 0.8 * half_length * np.sinh(3 * (2 * t - 1)) / np.sinh(3)

    grid.points = np.column_stack([half_length + graded(u), graded(v), 0.5 * w])
    return with_stress(grid, westergaard(grid.points, half_length, graded(0.5 + 0.5 / n) / 4))


# Man-Ten, written out from the paper's Table 1.
K = 1 / 0.095
STRENGTH = 1160.0
_SIZES = (5091 / 1160) ** 2 / np.pi, (285 / 272) ** 2 / np.pi


def depth_of(life):
    return np.exp(np.interp(np.log(life), np.log([1e3, 1e6]), np.log(_SIZES))) / 2


def exact_life(kappa, amplitude):
    """The root of N (amplitude · κ(d(N)))^k = C."""
    return np.exp(brentq(lambda x: x + K * np.log(amplitude * kappa(depth_of(np.exp(x))) / STRENGTH), -30, 60))


def hole_kappa(depth, radius=2.0):
    q = radius / (radius + depth)
    return 1 + q**2 / 2 + 1.5 * q**4


def crack_kappa(depth, half_length=5.0):
    return (half_length + depth) / np.sqrt(depth * (2 * half_length + depth))
