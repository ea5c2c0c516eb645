"""The free surface around a region, as the six-node triangles or three-node lines in which creases are found."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..life.surface_paths import SurfacePaths
from ..mesh.surface import Surface
from ..mesh.vectors import dots, units
from ..refine.meshing.creases import SurfaceFaces
from ..refine.meshing.simplices import face_normals

_RINGS = 3  # of faces around the region, which tell a crease from the facets of a round surface
_SAME_PLANE = 0.999  # the cosine between the normals of two faces


class RegionSkin(NamedTuple):
    """Its points are in mm. A section is turned into the plane z = 0."""

    skin: SurfaceFaces
    node: Ints  # for each point, the node of the model; -1 if it was added
    frame: Floats  # (3, 3) with an axis of the skin in each row


def skin_around(paths: SurfacePaths, region: Bools) -> RegionSkin | None:
    """None if no node of the region lies on the free surface."""
    surface = paths.geometry.surface
    free = ~paths.boundary.mirror[surface.face]
    near = np.zeros(len(region), bool)
    near[surface.place[free & region[surface.node]]] = True
    for _ in range(_RINGS):
        chosen = ~surface.on_all_nodes(~(near[surface.place] & free))
        near[surface.place[chosen[surface.face]]] = True
    if not chosen.any():
        return None

    nodes = np.flatnonzero(near)
    number = np.cumsum(near) - 1
    frame = _frame(np.array(paths.cells.plane))
    points = paths.mm * paths.cells.points[nodes] @ frame.T
    if any(paths.cells.plane):
        points[:, 2] = 0
    first_rows = np.flatnonzero(np.diff(surface.face, prepend=-1))[chosen]
    sizes = np.bincount(surface.face)[chosen]
    corners = np.bincount(surface.face, surface.is_corner).astype(int)[chosen]
    pieces = []
    for corner_count, size in np.unique(np.column_stack([corners, sizes]), axis=0):
        rows = first_rows[(corners == corner_count) & (sizes == size), None] + np.arange(size)
        points, faces = _quadratic(points, number[_around_the_rim(surface, rows, corner_count)], corner_count)
        inward = np.tile(surface.normal[rows].sum(1) @ frame.T, (len(faces) // len(rows), 1))
        pieces.append(_wound_outward(points, faces, inward))
    faces = np.vstack(pieces)
    ends = np.sort(faces[:, : 2 if faces.shape[1] == 3 else 3], axis=1)
    faces = faces[(np.diff(ends, axis=1) > 0).all(1)]  # a collapsed cell has faces with no area
    planes = [(frame @ normal, number[on_it]) for normal, on_it in _symmetry_planes(paths, near)]
    skin = SurfaceFaces.mirrored(points, faces, planes)
    return RegionSkin(skin, np.append(nodes, np.full(len(skin.points) - len(nodes), -1)), frame)


def _frame(normal: Floats) -> Floats:
    if not normal.any():
        return np.eye(3)
    first = units(np.cross(np.eye(3)[abs(normal).argmin()], normal))
    return np.array([first, np.cross(normal, first), normal])


def _around_the_rim(surface: Surface, rows: Ints, corners: int) -> Ints:
    """The corners of faces of one shape, and then the mid-side node that follows each."""
    nodes = surface.place[rows]
    if corners == 2 or rows.shape[1] == corners:
        return nodes
    edges = np.sort(np.stack([nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)], axis=2), axis=2)
    between = np.sort(surface.side[rows[:, corners:]], axis=2)
    slot = (edges[:, :, None] == between[:, None]).all(3).argmax(2)
    return np.hstack([nodes[:, :corners], np.take_along_axis(nodes[:, corners:], slot, axis=1)])


def _quadratic(points: Floats, faces: Ints, corners: int) -> tuple[Floats, Ints]:
    """Faces of one shape get mid-side nodes if they have none, and quadrilaterals are cut in two."""

    def added(new: Floats) -> Ints:
        nonlocal points
        numbers = len(points) + np.arange(new.size // 3).reshape(new.shape[:-1])
        points = np.vstack([points, new.reshape(-1, 3)])
        return numbers

    if faces.shape[1] == corners:
        middles = (points[faces] + points[np.roll(faces, -1, axis=1)]) / 2
        faces = np.hstack([faces, added(middles[:, : 1 if corners == 2 else corners])])
    if corners == 4:
        centre = points[faces[:, 4:8]].sum(1) / 2 - points[faces[:, :4]].sum(1) / 4
        faces = np.column_stack([faces[:, :8], added(centre)])
        faces = np.vstack([faces[:, [0, 1, 2, 4, 5, 8]], faces[:, [0, 2, 3, 8, 6, 7]]])
    return points, faces[:, :6]


def _wound_outward(points: Floats, faces: Ints, inward: Floats) -> Ints:
    sides = 2 if faces.shape[1] == 3 else 3
    normals = face_normals(points[faces], np.full((1, sides), 1 / sides))[:, 0]
    turned = faces[:, [1, 0, 2] if sides == 2 else [1, 0, 2, 3, 5, 4]]
    return np.where(dots(normals, inward)[:, None] > 0, turned, faces)


def _symmetry_planes(paths: SurfacePaths, near: Bools) -> list[tuple[Floats, Ints]]:
    """The normal of each, and those of its nodes that are near."""
    surface = paths.geometry.surface
    rows = np.flatnonzero(paths.boundary.mirror[surface.face] & near[surface.place] & surface.normal.any(1))
    planes = []
    while len(rows):
        same = surface.normal[rows] @ surface.normal[rows[0]] > _SAME_PLANE
        planes.append((units(surface.normal[rows[same]].sum(0)), np.unique(surface.place[rows[same]])))
        rows = rows[~same]
    return planes
