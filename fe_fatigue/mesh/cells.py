"""The cells of a mesh as plain arrays, and which cell lies across each face."""

from typing import NamedTuple

import numpy as np
import pyvista as pv

from ..arrays import Bools, Floats, Ints
from ..compiled import forward, in_chunks, inlined, kernel, threads, wide
from ..errors import InputError
from .elements import CORNERS, DIMENSION, FACE_CORNERS, FACE_NODES, FACES
from .nearby import visiting_order
from .vectors import Vector, dots

COLLAPSED = -1  # across a face that has no area, or that the cell's type lacks
OUTSIDE = -2  # across boundary face number i lies OUTSIDE - i
CHUNK = 32768


class Cells(NamedTuple):
    points: Floats  # (nodes, 3)
    connectivity: Ints  # int32
    offsets: Ints  # (cells + 1,) int64
    kinds: Ints  # (cells,) VTK types
    across: Ints  # (cells, faces) int32
    plane: Vector  # the unit normal of a 2D mesh; zero for a solid


class Arrays(NamedTuple):
    """What defines a mesh, as in `Cells`."""

    points: Floats
    connectivity: Ints
    offsets: Ints
    kinds: Ints

    def copied(self) -> "Arrays":
        types = float, np.int32, np.int64, np.uint8
        return Arrays(*(np.array(array, kind, order="C") for array, kind in zip(self, types, strict=True)))


def build_cells(own: Arrays, twins: Ints | None = None) -> tuple[Cells, Ints]:
    """The cells, in an order of their own, and their boundary faces as flat indices into `across`."""
    order = visiting_order(own.points, own.connectivity.take(own.offsets[:-1]))
    if order is not None:
        offsets = np.append(0, np.diff(own.offsets)[order].cumsum())
        connectivity = np.empty_like(own.connectivity)
        in_chunks(lambda a, b: _gather(own, order[a:b], connectivity[offsets[a] :]), len(order), CHUNK)
        own = Arrays(own.points, connectivity, offsets, own.kinds[order])
    present = np.flatnonzero(np.bincount(own.kinds))
    cells = Cells(
        *own,
        np.empty((len(own.kinds), FACES[present].max()), np.int32),
        _plane_normal(own.points) if DIMENSION[present[0]] == 2 else (0.0, 0.0, 0.0),
    )
    _find_neighbours(joined(cells, twins))
    boundary = np.flatnonzero(cells.across == OUTSIDE)
    has_area = _has_area(cells, boundary)
    cells.across.flat[boundary[~has_area]] = COLLAPSED
    boundary = boundary[has_area]
    cells.across.flat[boundary] = OUTSIDE - np.arange(len(boundary))
    return cells, boundary


def joined(cells: Cells, twins: Ints | None) -> Cells:
    """With the first of each node's copies in place of the others."""
    return cells if twins is None else cells._replace(connectivity=twins.astype(np.int32)[cells.connectivity])


@inlined
def node_at(cells: Cells, entry: int) -> int:
    """The node of an entry of the connectivity, which the compiler then knows not to be negative."""
    return wide(np.uint32(cells.connectivity[forward(entry)]))


def corners_of(cells: Cells, some: Ints) -> Ints:
    """(cells, 8) their corner nodes. A cell with fewer repeats its last."""
    return cells.connectivity[
        cells.offsets[some, None] + np.minimum(np.arange(8), CORNERS[cells.kinds[some], None] - 1)
    ]


def grid_arrays(grid: pv.UnstructuredGrid) -> Arrays:
    """Views of a grid's points, connectivity, offsets and cell types."""
    cells = grid.GetCells()
    connectivity, offsets = (
        pv.convert_array(array) for array in (cells.GetConnectivityArray(), cells.GetOffsetsArray())
    )
    return Arrays(np.asarray(grid.points), connectivity, offsets, np.asarray(grid.celltypes))


@kernel
def _gather(source: Arrays, order: Ints, connectivity: Ints) -> None:
    filled = 0
    for cell in order:
        for entry in range(source.offsets[cell], source.offsets[cell + 1]):
            connectivity[filled] = source.connectivity[entry]
            filled += 1


def _plane_normal(points: Floats) -> Vector:
    x, y, z = np.linalg.eigh(np.cov(points.T))[1][:, 0]
    return float(x), float(y), float(z)


def _has_area(cells: Cells, faces: Ints) -> Bools:
    """False for a face whose distinct nodes lie on one line, as on the axis of an expanded axisymmetric model."""
    cell, which = np.divmod(faces, cells.across.shape[1])
    kind = cells.kinds[cell]
    corner = np.minimum(np.arange(4), FACE_CORNERS[kind, which, None] - 1)
    local = FACE_NODES[kind[:, None], which[:, None], corner]
    a, b, c, d = cells.points[cells.connectivity[cells.offsets[cell, None] + local].T]
    if any(cells.plane):
        return (a != b).any(1)
    area = np.cross(c - a, d - b)
    return dots(area, area) > 1e-18 * dots(c - a, c - a) * dots(d - b, d - b)


def _find_neighbours(cells: Cells) -> None:
    """Faces go into buckets by their lowest node, and are matched within a bucket by a hash of their corners."""
    across = cells.across.reshape(-1)
    lowest = np.empty(len(across), np.int32)
    keys = np.empty(len(across), np.uint64)
    in_chunks(lambda a, b: _name_faces(cells, a, b, lowest, keys), len(cells.kinds), CHUNK)

    nodes = len(cells.points)
    share = max(CHUNK, -(-nodes // threads()))
    ends = np.zeros(nodes + 1, np.int64)
    in_chunks(lambda a, b: _count_buckets(lowest, a, b, ends), nodes, share)
    np.cumsum(ends, out=ends)
    starts = ends.copy()
    faces = np.empty(ends[-1], np.int32)
    in_chunks(lambda a, b: _fill_buckets(lowest, a, b, ends, faces), nodes, share)

    width = cells.across.shape[1]
    largest = np.diff(starts).max()
    crowded = in_chunks(
        lambda a, b: _match(starts[a : b + 1], faces, keys, width, across, np.empty(largest, np.uint64)), nodes, CHUNK
    )
    if max(crowded) >= 0:
        cell = max(crowded) // width
        centre = cells.points[cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]]].mean(0)
        raise InputError(
            f"Three or more cells share a face near ({', '.join(f'{x:.5g}' for x in centre)}), so the mesh has no "
            "inside and outside there. Remove the duplicated or overlapping cells."
        )


@kernel
def _name_faces(cells: Cells, start: int, stop: int, lowest: Ints, keys: Ints) -> None:
    width = cells.across.shape[1]
    for cell in range(start, stop):
        kind = cells.kinds[cell]
        first = cells.offsets[cell]
        for face in range(width):
            key = np.uint64(0)
            low = 2**31
            distinct = 0
            corners = FACE_CORNERS[kind, face]
            previous = node_at(cells, first + FACE_NODES[kind, face, max(corners - 1, 0)])
            for corner in range(corners):
                node = node_at(cells, first + FACE_NODES[kind, face, corner])
                if node != previous:
                    mixed = np.uint64(node + 1) * np.uint64(0x9E3779B97F4A7C15)
                    key += (mixed ^ (mixed >> np.uint64(29))) * (mixed | np.uint64(1))
                    low = min(low, node)
                    distinct = distinct + 1
                previous = node
            has_area = distinct >= DIMENSION[kind]
            place = forward(cell * width + face)
            lowest[place] = low if has_area else -1
            keys[place] = key
            cells.across[cell, face] = OUTSIDE if has_area else COLLAPSED


@kernel
def _count_buckets(lowest: Ints, start: int, stop: int, ends: Ints) -> None:
    for node in lowest:
        if start <= node < stop:
            ends[node + 1] += 1


@kernel
def _fill_buckets(lowest: Ints, start: int, stop: int, ends: Ints, faces: Ints) -> None:
    for face in range(len(lowest)):
        node = lowest[face]
        if start <= node < stop:
            faces[ends[node]] = face
            ends[node] += 1


@kernel
def _match(starts: Ints, faces: Ints, keys: Ints, width: int, across: Ints, seen: Ints) -> int:
    """Pair the faces of some buckets. Returns a face that has two partners, or -1."""
    crowded = -1
    for bucket in range(len(starts) - 1):
        first = starts[bucket]
        for i in range(starts[bucket + 1] - first):
            face = faces[forward(first + i)]
            key = seen[i] = keys[forward(face)]
            for j in range(i - 1, -1, -1):
                if seen[forward(j)] == key:
                    other = faces[first + j]
                    if across[other] != OUTSIDE:
                        crowded = face
                    across[face] = other // width
                    across[other] = face // width
                    break
    return crowded
