"""The size of the section under each path, and the factor on a0 that it gives.

The large a0 of short lives stands for the growth of a crack, and a small section has little room for that.
The size is the length of the path through the material, continued through symmetry planes.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.geometry import Boundary, Geometry
from ..mesh.sampling import Sampler
from ..mesh.symmetry import axis_faces
from ..mesh.vectors import dots, units
from ..theory.material.constants import MaterialConstants

EXPONENT = 0.7  # fitted to notched tests; from 0.5 to 1 they fit almost as well

_MEASURED_PATHS = 3000  # a larger mesh has only some of its paths measured, since a long path is slow to follow
_WIDEST_STEP = 24  # but at least one in this many, which the smoothing still bridges
_SMOOTHING_PASSES = 3  # each reaches one face further
_PARALLEL = np.cos(np.radians(10))  # paths that differ by more cross another section, as around a coarse notch
_SMALLEST_SHARE = 1e-3  # of `section_size`: a path at a knife edge has no length at all


def depth_factors(geometry: Geometry, boundary: Boundary, along: Sampler, material: MaterialConstants) -> Floats:
    """(paths,) `along` has one path for each of the boundary's nodes."""
    if material.section_size is None or material.A == 0:
        return np.ones(len(along))
    along = through_axis(geometry, along)
    return section_factor(_smooth_sizes(geometry, boundary, along, material.section_size), material.section_size)


def section_factor(size: Floats, section_size: float) -> Floats:
    """It never enlarges a0."""
    return np.minimum(size / section_size, 1) ** EXPONENT


def section_sizes(along: Sampler, limit: float) -> Floats:
    """(paths,) in mm, and at most `limit`."""
    return np.clip(along.locate(np.array([limit])).leaves_at * along.mm, _SMALLEST_SHARE * limit, limit)


def through_axis(geometry: Geometry, along: Sampler) -> Sampler:
    """The section of a round bar is its diameter, whether or not its axis was declared as a symmetry plane."""
    return replace(along, mirror=along.mirror | axis_faces(geometry, along.field))


def _smooth_sizes(geometry: Geometry, boundary: Boundary, along: Sampler, limit: float) -> Floats:
    """The geometric mean of the sizes that were measured nearby, along paths that are nearly parallel."""
    paths = len(along)
    measured = boundary.tree.order[:: min(-(-paths // _MEASURED_PATHS), _WIDEST_STEP)]
    log_shares = np.log(section_sizes(along.take(measured), limit) / limit)
    weight = np.zeros(paths)
    weight[measured] = 1
    total = np.zeros(paths)
    total[measured] = log_shares
    face, path, coupling = _parallel_paths(geometry, boundary, along)

    def from_neighbours(values: Floats) -> Floats:
        on_face = np.bincount(face, coupling * values.take(path))
        return np.bincount(path, coupling * on_face.take(face), paths).astype(float, copy=False)

    for _ in range(_SMOOTHING_PASSES):
        total += from_neighbours(total)
        weight += from_neighbours(weight)
    missed = np.flatnonzero(weight == 0)
    if len(missed):
        total[missed] = np.log(section_sizes(along.take(missed), limit) / limit)
        weight[missed] = 1
    return limit * np.exp(total / weight)


def _parallel_paths(geometry: Geometry, boundary: Boundary, along: Sampler) -> tuple[Ints, Ints, Floats]:
    """For each node of each face: the face, the node's path, and from 0 to 1 how well it follows the face's normal."""
    surface = geometry.surface
    path_of = np.zeros(len(geometry.cells.points), np.intp)
    path_of[boundary.nodes] = np.arange(len(boundary.nodes))
    path = path_of.take(surface.node)
    normal = units(np.add.reduceat(surface.normal, np.flatnonzero(np.diff(surface.face, prepend=-1))))
    normal[boundary.mirror] = 0
    cosine = dots(normal.take(surface.face, 0), along.paths.direction.take(path, 0))
    return surface.face, path, np.maximum(cosine - _PARALLEL, 0) / (1 - _PARALLEL)
