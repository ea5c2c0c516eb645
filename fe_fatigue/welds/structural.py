"""The structural stress at a toe: the hot-spot stress, and the membrane and bending parts in the wall.

Each is the normal stress square to the seam, in the plane of the plate.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..life.loading import Loading
from ..life.result import MeshLives
from ..life.surface_paths import SurfacePaths
from ..mesh.sampling import Paths, Sampler, interpolate
from ..mesh.vectors import units, without
from ..theory.damage.findley import component
from .curve import SLOPE
from .notches import LARGEST_RADIUS

THICKEST = 200.0  # mm. A longer path runs along a plate, and not through it
# The IIW's points for a hot spot on a plate's surface, in thicknesses from the toe, for a fine and for a coarse mesh.
_FINE_POINTS = np.array([0.4, 1.0])
_COARSE_POINTS = np.array([0.5, 1.5])
_FINE_CELL = 0.4  # the largest cell of a fine mesh, in thicknesses
_TILT = np.radians(15)
_PARALLEL = 0.05  # the share by which two measures of a plate's thickness may differ
_SAMPLES = 48  # through the wall
_STRAYED = 0.15  # a point this far from the plate's plane, in thicknesses, lies on another part of the surface


@dataclass(frozen=True, eq=False)
class Wall:
    """The plate at a toe. Each stress is (solved fields,), in the model's units."""

    thickness: float  # in mm
    hot_spot: Floats | None  # None if the plate's surface ends too soon
    membrane: Floats
    bending: Floats  # at the toe's side of the wall


def wall_at(
    paths: SurfacePaths, line: Ints, node: int, tangent: Floats, cell_size: float, patch: MeshLives | None
) -> Wall | None:
    """The wall under a node of a toe, or None if no plate lies there.

    Args:
        paths: Those of the model.
        line: The nodes of the toe.
        node: One of them.
        tangent: The direction of the toe there.
        cell_size: That of the model's mesh there, in mm.
        patch: A refined patch whose hotspot lies at that node, on a sharp corner.
    """
    surface = paths.geometry.surface
    rows = _flanks(paths, line, node, tangent)
    normals = units(without(surface.normal[rows], np.tile(tangent, (2, 1))))
    through = replace(paths.along, paths=Paths(surface.cell[rows], surface.local[rows], normals), stretch=None)
    aways = np.cross(tangent, normals)
    aways *= np.where((aways * normals[::-1]).sum(1) > 0, -1, 1)[:, None]
    tilted = replace(through, paths=through.paths._replace(direction=np.cos(_TILT) * normals + np.sin(_TILT) * aways))
    lengths, at_a_tilt = (paths.mm * each.locate(np.array([THICKEST])).leaves_at for each in (through, tilted))
    # A plate has a parallel face behind it, and the weld's own face has none.
    is_plate = np.isclose(at_a_tilt * np.cos(_TILT), lengths, rtol=_PARALLEL) & (lengths < THICKEST)
    side = int(np.lexsort((lengths, ~is_plate))[0])
    thickness = float(lengths[side])
    if not 0 < thickness < THICKEST:
        return None
    away = aways[side]

    # The patch is read where it reaches far enough, and else the model.
    starts = [(through.take(np.array([side])), cell_size <= _FINE_CELL * thickness)]
    if patch is not None:
        fine = patch.analysis.surface_paths
        if (row := fine.path_of[patch.hotspots[0].site.index]) >= 0:
            starts.insert(0, (fine.along.take(np.array([row])), True))
    sections = (_section(_turned(start, normals[side]), away, thickness) for start, _ in starts)
    hot_spots = (_hot_spot(_turned(start, away), thickness, is_fine) for start, is_fine in starts)
    membrane, bending = next(each for each in sections if each is not None)
    return Wall(thickness, next((each for each in hot_spots if each is not None), None), membrane, bending)


def _turned(path: Sampler, direction: Floats) -> Sampler:
    return replace(path, paths=path.paths._replace(direction=direction[None]))


def _section(through: Sampler, away: Floats, thickness: float) -> tuple[Floats, Floats] | None:
    """The membrane and the bending stress. The samples are closest at the faces, where a toe raises the stress."""
    angles = np.pi * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    located = through.locate((1 - np.cos(angles)) / 2 * thickness)
    if located.leaves_at[0] * through.mm < 0.99 * thickness:
        return None
    stress = _normal_stress(through.read(located), away)
    weights = np.sin(angles) / np.sin(angles).sum()
    return weights @ stress, 3 * (weights * np.cos(angles)) @ stress


def _flanks(paths: SurfacePaths, line: Ints, node: int, tangent: Floats) -> Ints:
    """A row of the surface on each side of the toe."""
    surface = paths.geometry.surface
    rows = np.flatnonzero(np.isin(surface.place, line) & ~paths.boundary.mirror[surface.face])
    way = paths.mm * (paths.cells.points[surface.node[rows]] - paths.cells.points[node])
    distance = np.linalg.norm(way, axis=1)
    # The end face of a seam has its normal along the tangent.
    is_flank = (distance <= LARGEST_RADIUS) & (abs(surface.normal[rows] @ tangent) < 0.7)
    if not is_flank.any():
        return rows[[distance.argmin()] * 2]
    rows = rows[is_flank]
    normal = surface.normal[rows]
    middle = units(normal.sum(0))
    angle = np.arctan2(normal @ np.cross(tangent, middle), normal @ middle)
    penalty = 0.05 * distance[is_flank]  # radians for each mm: of equal normals, the nearest
    return rows[[(angle + penalty).argmin(), (angle - penalty).argmax()]]


def _hot_spot(along: Sampler, thickness: float, is_fine: bool) -> Floats | None:
    """The stress on the plate's surface, extrapolated to the toe."""
    away = along.paths.direction[0]
    distances = thickness * (_FINE_POINTS if is_fine else _COARSE_POINTS)
    located = along.locate(np.append(0, distances))
    points = along.mm * interpolate(along.cells, located, along.cells.points)[0]
    strayed = np.linalg.norm(points[1:] - points[0] - np.outer(distances, away), axis=1).max()
    if strayed > _STRAYED * thickness:
        return None
    _, near, far = _normal_stress(along.read(located), away)
    return near + (near - far) * distances[0] / (distances[1] - distances[0])


def _normal_stress(tensors: Floats, direction: Floats) -> Floats:
    """(points, solved fields)"""
    return tensors.reshape(len(tensors), -1, 6) @ component(direction, direction)


def as_uniaxial(stress: Floats) -> Floats:
    """(1, columns) the loading's fields for one component of stress."""
    return np.outer(stress, np.eye(6)[0]).reshape(1, -1)


def equivalent_range(loading: Loading, stress: Floats, cycles_per_block: float) -> float:
    """The constant range in MPa that does the same damage at the weld's slope, in so many cycles for each block."""
    tensors = as_uniaxial(stress)
    if not loading.severity(tensors).any():
        return 0.0
    profile = loading.profile(np.array([0.0, 1.0]), np.vstack([tensors, tensors]))
    return float(2 * profile.stress[0] * (profile.solver.cycles_per_block / cycles_per_block) ** (1 / SLOPE))
