"""A model's free surface, with one path under each of its nodes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..diagnostics import Diagnostic
from ..mesh.cells import Cells
from ..mesh.geometry import Boundary, Geometry, prepare
from ..mesh.model import Model
from ..mesh.planes import Plane
from ..mesh.sampling import Paths, Sampler, interpolate
from ..mesh.symmetry import mirror_faces
from ..settings import Settings
from .loading import Loading


class Trace(NamedTuple):
    """One path at some depths."""

    points: Floats  # (samples, 3)
    tensors: Floats  # (samples, columns)
    direction: Floats  # (3,) zero at a node inside the material, whose path stays where it is
    leaves_at: float | None  # in the model's units


@dataclass(frozen=True, eq=False)
class SurfacePaths:
    model: Model
    geometry: Geometry
    boundary: Boundary
    along: Sampler  # the loading's fields on the paths, in the order of the boundary's nodes
    path_of: Ints  # for each node, its path; -1 inside the material
    chosen: Ints  # for each path, its row in the boundary's directions
    warnings: tuple[Diagnostic, ...]
    depth_factor: Floats | None = None  # (paths,) on a0, for the size of the section. None if it is 1 everywhere

    @property
    def for_lives(self) -> Sampler:
        """Asked for a depth of the material's own a0(N), it reads each path at that times the path's factor."""
        return replace(self.along, stretch=self.depth_factor)

    def depth_factor_at(self, nodes: Ints) -> Floats:
        """It is 1 inside the material."""
        rows = self.path_of[nodes]
        return np.ones(len(rows)) if self.depth_factor is None else np.where(rows < 0, 1, self.depth_factor[rows])

    @property
    def cells(self) -> Cells:
        return self.geometry.cells

    @property
    def mm(self) -> float:
        return self.model.units.mm

    def trace(self, node: int, depths: Floats) -> Trace:
        """At ascending depths in mm."""
        row = self.path_of[node]
        if row < 0:
            same = np.full(len(depths), node)
            return Trace(self.cells.points[same], self.along.field[same], np.zeros(3), None)
        along = self.along.take(np.array([row]))
        located = along.locate(depths)
        points = interpolate(self.cells, located, self.cells.points)[0]
        leaves_at = float(located.leaves_at[0])
        return Trace(points, along.read(located), along.paths.direction[0], leaves_at if leaves_at < np.inf else None)


def find_surface_paths(model: Model, loading: Loading, settings: Settings) -> SurfacePaths:
    geometry = prepare(model.grid, model.twins)
    planes = [Plane.parse(text) for text in settings.symmetry]
    geometry = geometry.bonded if settings.bonded else geometry
    mirror, warnings = mirror_faces(geometry, loading.fields, highest_loads(loading) if planes else np.zeros(0), planes)
    boundary = geometry.boundary(mirror)
    path_of = np.full(len(loading.fields), -1)
    path_of[boundary.nodes] = np.arange(len(boundary.nodes))
    directions = boundary.directions
    paths = Paths(directions.cell, directions.local, directions.direction)
    candidates = Sampler(geometry.cells, boundary.mirror, paths, loading.fields, model.units.mm)
    chosen = _steepest(candidates, path_of[directions.node], directions.width, loading)
    return SurfacePaths(model, geometry, boundary, candidates.take(chosen), path_of, chosen, tuple(warnings))


def highest_loads(loading: Loading) -> Floats:
    """The most that each solved field is multiplied by."""
    columns = loading.fields.shape[1]
    firsts = np.array_split(np.arange(0, columns, 6), 1 + columns // 600)  # a long sequence needs little memory so
    units = (1.0 * (np.arange(columns) == some[:, None]) for some in firsts)
    return np.concatenate([abs(loading.at_peak(some)[:, 0]) for some in units])


def varying_severity(loading: Loading, tensors: Floats) -> Floats:
    """The severity with no constant load. It shows where the notches are, which a layer of residual stress can hide."""
    return loading.severity(tensors * np.repeat(~loading.steady, 6) if loading.steady.any() else tensors)


def _steepest(candidates: Sampler, path: Ints, width: Floats, loading: Loading) -> Ints:
    """At a convex edge, the direction along which the stress starts to fall fastest."""
    rivals = np.flatnonzero(np.bincount(path)[path] > 1)
    rivals = rivals[np.argsort(candidates.paths.cell[rivals])]
    after = np.zeros(len(path))
    after[rivals] = varying_severity(loading, candidates.take(rivals).at(0.1 * candidates.mm * width[rivals, None]))
    order = np.lexsort((after, path))
    return order[np.diff(path, prepend=-1) > 0]
