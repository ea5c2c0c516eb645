"""The lives on a refined patch, with the loads, the materials and the rules of the whole model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from .. import progress
from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..life.lives import Lives, first_lives
from ..life.regions import Regions
from ..life.result import MeshLives
from ..life.solve import solve
from ..life.surface_paths import SurfacePaths, find_surface_paths
from ..mesh.geometry import prepare
from ..mesh.model import Model
from ..mesh.planes import Plane, end_on
from ..settings import Settings
from .fine_field import FineField
from .meshing.bisection import Bisected
from .meshing.simplices import VTK_TYPE
from .obstacles import CannotRefine
from .patch import Patch

_EXACT = 0.002  # the share by which a stress may be off, where a loading's quick answers are rough


@dataclass(frozen=True, eq=False)
class Trial:
    """One fine mesh of a patch, solved. Its lives are the loading's quick ones, and count in cycles of any block."""

    whole: MeshLives
    patch: Patch
    fine: Bisected
    field: FineField
    zone: Bools  # (nodes,) those that are assessed
    blend: int = 0  # the one of the field that is assessed

    @cached_property
    def nearest(self) -> Ints:
        """(nodes,) the nearest node of the model."""
        return self.patch.nearest_model_nodes(self.fine)

    @cached_property
    def _regions(self) -> Regions:
        regions = self.whole.analysis.regions
        loadings = tuple(each.with_fields(self.field.fields[self.blend]) for each in regions.loadings)
        return Regions(loadings, regions.material[self.nearest], self.zone)

    @cached_property
    def _model(self) -> Model:
        """Under several loads, its stress is the largest that each node sees."""
        given = self.whole.model
        loading = self._regions.main
        points = self.patch.in_model(self.fine.mesh.points)
        grid = pv.UnstructuredGrid({VTK_TYPE[self.fine.first.dimension]: self.fine.mesh.cells}, points)
        stress = loading.fields if loading.fields.shape[1] == 6 else loading.at_peak(loading.fields) / given.units.mpa
        return Model(grid, stress, np.full(len(points), -1), given.units, given.units_from)

    @cached_property
    def _settings(self) -> Settings:
        geometry = prepare(self._model.grid)
        given = self.whole.settings
        planes = tuple(text for text in given.symmetry if end_on(geometry, Plane.parse(text))[1].any())
        return replace(given, symmetry=planes, bonded=False)

    @cached_property
    def _depth_factors(self) -> Floats:
        """Those of the nearest of the model's paths, which knew the whole section."""
        paths = self.whole.analysis.surface_paths
        nodes = self.patch.model_nodes[paths.path_of[self.patch.model_nodes] >= 0]
        if paths.depth_factor is None or not len(nodes):
            return np.ones(len(self.zone))
        return paths.depth_factor_at(nodes)[KDTree(paths.cells.points[nodes]).query(self._model.grid.points)[1]]

    @cached_property
    def paths(self) -> SurfacePaths:
        with _quietly():
            paths = find_surface_paths(self._model, self._regions.main, self._settings)
        return self._regions.with_depth_factors(paths, self._depth_factors)

    @cached_property
    def lives(self) -> Lives:
        with _quietly():
            points = self._regions.at_nodes()
            return first_lives(self.paths, self._regions.with_counts(points), points)

    @cached_property
    def node(self) -> int:
        """The node whose path sets the shortest life. Among equal lives, it is the most stressed."""
        lives = self.lives
        shortest = np.flatnonzero(lives.mapped == lives.mapped.min())
        return int(lives.setter[shortest[lives.points.severity[shortest].argmax()]])

    @property
    def depth(self) -> float:
        """The critical depth of that path, in the model's units."""
        return float(self.lives.depth[self.node]) / self.paths.mm

    @property
    def life(self) -> float:
        """The shortest life, counted exactly."""
        return float(self.lives_by_blend[self.blend])

    @property
    def slope(self) -> float:
        return self._regions.slope

    @cached_property
    def lives_by_blend(self) -> Floats:
        """(blends,) the life of the worst node with each blend of forces."""
        rows = self.paths.path_of[[self.node]]
        loading = self._regions.at(self.node)
        if rows[0] < 0:
            return loading.at_points(self.field.fields[:, self.node], np.full(len(self.field.fields), _EXACT)).life
        paths = [replace(self.paths.for_lives.take(rows), field=each) for each in self.field.fields]
        return np.array([loading.along_paths(each, np.ones(1), np.full(1, _EXACT))[0][0] for each in paths])

    def path_under(self, node: int, depth: float) -> Floats:
        """(points, 3) along a node's path, in the patch's coordinates."""
        points = self.paths.trace(node, self.paths.mm * np.linspace(0, depth, 9)).points
        return self.fine.mesh.points[node] + (points - points[0]) @ self.patch.frame.T

    def severity_under(self, nodes: Ints, depth: float) -> Floats:
        """At one depth under some nodes of the surface."""
        under = self.paths.along.take(self.paths.path_of[nodes]).at(self.paths.mm * np.array([depth]))
        return self._regions.at(self.node).severity(under)

    def finished(self) -> MeshLives:
        """With exact lives, flags, hotspots and safety factors."""
        with _quietly():
            return solve(self._model, self._regions.main, self._settings, self._regions, self._depth_factors)


@contextmanager
def _quietly() -> Iterator[None]:
    """The steps of a patch are no steps of the whole run, and a patch that is refused is no bad input."""
    try:
        with progress.listening(lambda step, done: None):
            yield
    except InputError as error:
        raise CannotRefine(f"its finer mesh could not be assessed. {str(error).rstrip('.')}") from None
