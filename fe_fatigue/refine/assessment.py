"""The lives on a refined patch, with the loads, the materials and the rules of the whole model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from .. import progress
from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..life.hotspot import Hotspot
from ..life.result import MeshLives
from ..life.solve import solve
from ..mesh.geometry import prepare
from ..mesh.model import Model
from ..mesh.planes import Plane, end_on
from .fine_field import FineField
from .meshing.bisection import Bisected
from .meshing.simplices import VTK_TYPE
from .obstacles import CannotRefine
from .patch import Patch


@dataclass(frozen=True, eq=False)
class Trial:
    """One fine mesh of a patch, solved and assessed."""

    patch: Patch
    fine: Bisected
    field: FineField
    blend: int  # the one of the field that was assessed
    lives: MeshLives

    @property
    def hotspot(self) -> Hotspot:
        return self.lives.hotspots[0]

    @property
    def node(self) -> int:
        """The node whose path sets the shortest life."""
        return int(self.lives.analysis.lives.setter[self.hotspot.site.index])

    def path_under(self, node: int, depth: float) -> Floats:
        """(points, 3) along a node's path, in the patch's coordinates."""
        paths = self.lives.analysis.surface_paths
        points = paths.trace(node, paths.mm * np.linspace(0, depth, 9)).points
        return self.fine.mesh.points[node] + (points - points[0]) @ self.patch.frame.T

    def life_near(self, point: Floats, radius: float) -> float:
        """The shortest life in blocks within some distance of a point of the patch."""
        near = np.linalg.norm(self.fine.mesh.points - point, axis=1) <= radius
        return float(np.nan_to_num(self.lives.mesh.point_data["life_blocks"][near], nan=np.inf).min(initial=np.inf))

    @cached_property
    def lives_by_blend(self) -> Floats:
        """(blends,) the life of the hotspot's path with each blend of forces."""
        analysis = self.lives.analysis
        paths = analysis.surface_paths
        rows = paths.path_of[[self.node]]
        loading = analysis.regions.at(self.node)
        if rows[0] < 0:
            return loading.at_points(self.field.fields[:, self.node]).life
        along = paths.for_lives.take(rows)
        return np.array(
            [loading.along_paths(replace(along, field=each), np.ones(1))[0][0] for each in self.field.fields]
        )


def assess(whole: MeshLives, patch: Patch, fine: Bisected, field: FineField, blend: int, zone: Bools) -> Trial:
    """Find the lives of the fine nodes in `zone`."""
    analysis = whole.analysis
    points = patch.in_model(fine.mesh.points)
    grid = pv.UnstructuredGrid({VTK_TYPE[fine.first.dimension]: fine.mesh.cells}, points)
    fields = field.fields[blend]
    loadings = tuple(each.with_fields(fields) for each in analysis.regions.loadings)
    nearest = nearest_model_nodes(patch, fine)
    stress = fields if fields.shape[1] == 6 else loadings[0].at_peak(fields) / whole.model.units.mpa
    model = Model(grid, stress, np.full(len(points), -1), whole.model.units, whole.model.units_from)
    geometry = prepare(grid)
    planes = tuple(text for text in whole.settings.symmetry if end_on(geometry, Plane.parse(text))[1].any())
    regions = replace(analysis.regions, loadings=loadings, material=analysis.regions.material[nearest], assessed=zone)
    try:
        with progress.listening(lambda step, done: None):
            lives = solve(
                model,
                loadings[0],
                replace(whole.settings, symmetry=planes, bonded=False),
                regions,
                _depth_factors(whole, patch, points),
            )
    except InputError as error:
        raise CannotRefine(f"its finer mesh could not be assessed. {str(error).rstrip('.')}") from None
    return Trial(patch, fine, field, blend, lives)


def nearest_model_nodes(patch: Patch, fine: Bisected) -> Ints:
    """For each fine node, the nearest node of the model's cell that holds it."""
    return patch.nearest_model_nodes(fine.node_places[0], fine.mesh.points)


def _depth_factors(whole: MeshLives, patch: Patch, points: Floats) -> Floats:
    """Those of the nearest of the model's paths, which knew the whole section."""
    paths = whole.analysis.surface_paths
    nodes = patch.model_nodes[paths.path_of[patch.model_nodes] >= 0]
    if paths.depth_factor is None or not len(nodes):
        return np.ones(len(points))
    return paths.depth_factor_at(nodes)[KDTree(paths.cells.points[nodes]).query(points)[1]]
