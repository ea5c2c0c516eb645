"""Large models in ten-node tetrahedra that carry Kirsch's stress field."""

import numpy as np
import pyvista as pv

from tests.life.loading import brute
from tests.meshes import T, kirsch, pieces, with_stress

_MIRRORED = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]  # the same tetrahedron, wound the other way


def _rings(shape):
    """Node positions in the unit cube, and cells, of a grid whose second direction closes on itself."""
    nodes = np.array([2 * shape[0] + 1, 2 * shape[1], 2 * shape[2] + 1])
    steps = np.rint(2 * pieces(T.QUADRATIC_TETRA)).astype(np.int32)
    mirrored = np.linalg.det(steps[:, 1:4]) < 0  # cells of mixed winding would slow the baseline, unfairly
    steps[mirrored] = steps[mirrored][:, _MIRRORED]
    i, j, k = (2 * index.reshape(-1, 1, 1) for index in np.indices(shape, np.int32))
    cells = ((i + steps[..., 0]) * nodes[1] + (j + steps[..., 1]) % nodes[1]) * nodes[2] + k + steps[..., 2]
    return np.indices(nodes).reshape(3, -1) / (2 * np.array(shape)[:, None]), cells.reshape(-1, 10)


def plate(nodes):
    """A disc 80 across and 4 thick with a hole of radius 2, graded towards the hole."""
    n = round((nodes / 96) ** (1 / 3))
    (u, v, w), cells = _rings((3 * n, 4 * n, n))
    r = 2 * 20 ** (0.3 * u + 0.7 * u**1.5)
    angle = 2 * np.pi * v
    points = np.column_stack([r * np.cos(angle), r * np.sin(angle), 4 * w])
    return with_stress(pv.UnstructuredGrid({T.QUADRATIC_TETRA: cells}, points), kirsch(points))


def channels(nodes):
    """The plate under six loads: along y, along x and in shear, each as a membrane and in bending."""
    grid = plate(nodes)
    points = np.array(grid.points)
    fields = brute.hole_fields(points)
    brute.with_fields(grid, [*fields, *(fields * (points[:, 2:] / 2 - 1))])
    for name in list(grid.point_data):
        single = pv.convert_array(np.asarray(grid[name], np.float32), name, deep=True)
        single.CopyComponentNames(grid.GetPointData().GetArray(name))
        grid.GetPointData().AddArray(single)
    return grid


def perforated(nodes, across=6):
    """One plate with across² holes of different sizes, its nodes and cells numbered at random.

    Each hole has its own square tile and its own Kirsch field, faded into the remote stress at the tile's rim.
    """
    random = np.random.default_rng(0)
    n = round((nodes / 96 / across**2) ** (1 / 3))
    (u, v, w), cells = _rings((3 * n, 8 * max(n // 2, 1), n))
    way = np.column_stack([np.cos(2 * np.pi * v), np.sin(2 * np.pi * v)])
    rim = 10 / abs(way).max(1)
    fade = np.cos(np.pi / 2 * u**4)[:, None] ** 2
    points = []
    stress = []
    tiles = []
    for tile, radius in enumerate(random.uniform(0.5, 2.5, across**2)):
        place = np.array([*divmod(tile, across), 0])  # neighbours are mirror images, so that their faces match
        local = np.column_stack([(radius * (rim / radius) ** u)[:, None] * way, 4 * w]) * (-1) ** place
        points.append(local + 20 * place)
        tiles.append((cells[:, _MIRRORED] if place.sum() % 2 else cells) + tile * len(u))
        stress.append(fade * kirsch(local, radius) + (1 - fade) * [0, 1, 0, 0, 0, 0])
    points = np.vstack(points)
    stress = np.vstack(stress)
    _, kept, welded = np.unique(np.rint(1e6 * points).astype(int), axis=0, return_index=True, return_inverse=True)
    order = random.permutation(len(kept))
    cells = np.argsort(order)[welded][np.vstack(tiles)]
    grid = pv.UnstructuredGrid({T.QUADRATIC_TETRA: random.permutation(cells)}, points[kept[order]])
    return with_stress(grid, stress[kept[order]])
