"""The triangles that show a life map: its curved surface, its element edges, and a cut through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

from ...arrays import Floats, Ints
from ...mesh.cells import Cells
from ...mesh.geometry import prepare
from .colours import CYCLES, ColourScale, LifeUnit
from .faces import boundary_faces

LIFE = "log10_life"  # in the unit of the scale. NaN where nodes are not assessed
_ASSESSED = "assessed"
ELEMENT = "element"  # the cell that a triangle belongs to
SHARP = 35.0  # degrees between two faces, above which they meet in an edge
# A quadratic face becomes 4, 16 or 64 triangles, as many as the size of the model allows.
_SUBDIVISIONS = ((3_000, 3), (60_000, 2))


@dataclass(frozen=True, eq=False)
class Skin:
    """Triangles made ready for shading."""

    mesh: pv.PolyData  # split along its sharp edges, with LIFE and smooth normals
    outline: Ints  # (lines, 2) sharp edges, and the border of a 2D model, cracks included
    edges: Ints  # (lines, 2) the other sides that lie between two elements

    @classmethod
    def of(cls, surface: pv.PolyData) -> "Skin":
        # Passing the winding on where three faces meet, as at a seam between two meshes, would flip whole patches.
        mesh = surface.compute_normals(
            cell_normals=False, split_vertices=True, feature_angle=SHARP, non_manifold_traversal=False
        )
        sides = mesh.regular_faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64)
        keys = np.minimum(*sides.T) * mesh.n_points + np.maximum(*sides.T)
        order = np.argsort(keys)
        shared = np.diff(keys[order]) == 0
        elements = np.asarray(mesh.cell_data[ELEMENT])[order // 3]
        alone = ~(np.append(shared, False) | np.append(False, shared))
        return cls(mesh, sides[order[alone]], sides[order[1:][shared & (np.diff(elements) != 0)]])


@dataclass(frozen=True, eq=False)
class Part:
    """A life map made ready for drawing."""

    grid: pv.UnstructuredGrid  # holds LIFE × _ASSESSED, which can be interpolated, and _ASSESSED
    surface: pv.PolyData  # triangles, with LIFE and ELEMENT
    scale: ColourScale
    plane: Floats | None  # the normal of a 2D model
    shortest: float  # of LIFE
    partly_assessed: bool

    @classmethod
    def of(
        cls,
        mesh: pv.UnstructuredGrid,
        unit: LifeUnit = CYCLES,
        twins: Ints | None = None,
        scale: ColourScale | None = None,
    ) -> "Part":
        """`twins` are the model's. By default the `scale` starts at the shortest life."""
        cycles = np.asarray(mesh.point_data[LIFE])
        scale = scale or ColourScale.starting_at(float(np.nanmin(cycles)), unit)
        assessed = ~np.isnan(cycles)
        # Life runs up to the cap where the stress vanishes, and a parabola through such a node would swing wildly.
        life = np.clip(cycles + unit.shift, scale.low, scale.high + 1)
        grid = pv.UnstructuredGrid()
        grid.CopyStructure(mesh)
        grid.SetPoints(pv.vtk_points(np.asarray(mesh.points, dtype=float), deep=False))
        grid.point_data[LIFE] = np.where(assessed, life, 0)
        grid.point_data[_ASSESSED] = assessed.astype(np.float32)
        grid.cell_data[ELEMENT] = np.arange(grid.n_cells)
        level = next((level for cells, level in _SUBDIVISIONS if grid.n_cells <= cells), 1)
        flat = grid.GetCell(0).GetCellDimension() == 2
        surface = (grid if flat else _shell(grid, prepare(mesh, twins).cells)).extract_surface(
            algorithm="dataset_surface", nonlinear_subdivision=level, pass_pointid=False, pass_cellid=False
        )
        shortest = float(np.nanmin(life))
        surface = _with_lives(surface if surface.is_all_triangles else surface.triangulate(), shortest)
        plane = _plane(surface.points) if flat else None
        return cls(grid, surface, scale, plane, shortest, not assessed.all())

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(self.surface.length)

    @cached_property
    def skin(self) -> Skin:
        return Skin.of(self.surface)

    def cut(self, origin: Floats, normal: Floats, within: float = np.inf) -> Skin:
        """What is left when the side that `normal` points to is taken away. It is closed `within` of the origin."""
        origin = origin + 1e-6 * self.size * normal  # clear of the nodes that lie in the plane
        kept = self.surface.clip(normal=normal, origin=origin)
        cells = self._cells_on(origin, normal, within)
        if len(cells):
            crossed = self.grid.extract_cells(cells, pass_point_ids=False, pass_cell_ids=False)
            if (face := crossed.slice(normal=normal, origin=origin, generate_triangles=True)).n_cells:
                kept = kept.append_polydata(_with_lives(face, self.shortest))
        return Skin.of(kept.triangulate() if kept.n_cells else self.surface)

    def _cells_on(self, origin: Floats, normal: Floats, within: float) -> Ints:
        """Those with nodes on both sides of a plane, unless all lie beyond one side of a box round the origin."""
        offsets = np.asarray(self.grid.points) - origin
        beyond = np.column_stack([offsets @ normal > 0, offsets @ normal < 0, offsets > within, offsets < -within])
        codes = np.packbits(beyond, axis=1)[:, 0]
        return np.flatnonzero(
            np.bitwise_and.reduceat(codes[self.grid.cell_connectivity], self.grid.cell_offsets[:-1]) == 0
        )

    def blocked(self, start: Floats, toward: Floats) -> bool:
        """Whether a ray meets the surface."""
        end = start + 2 * self.size * toward
        return bool(
            self._locator.IntersectWithLine(start, end, 0.0, reference(0.0), [0.0] * 3, [0.0] * 3, reference(0))
        )

    @cached_property
    def _locator(self) -> vtkStaticCellLocator:
        locator = vtkStaticCellLocator()
        locator.SetDataSet(self.surface)
        locator.BuildLocator()
        return locator


def _shell(grid: pv.UnstructuredGrid, cells: Cells) -> pv.UnstructuredGrid:
    faces, owners = boundary_faces(cells)
    shell = pv.UnstructuredGrid(faces, grid.points, deep=False)
    shell.GetPointData().ShallowCopy(grid.GetPointData())
    shell.cell_data[ELEMENT] = owners
    return shell


def _with_lives(surface: pv.PolyData, shortest: float) -> pv.PolyData:
    """From the grid's arrays, interpolated. Nodes that are not assessed lend nothing to their neighbours' colour."""
    share = np.array(surface.point_data.pop(_ASSESSED))
    life = np.maximum(surface.point_data[LIFE] / np.maximum(share, 0.5), shortest)
    surface.point_data[LIFE] = np.where(share > 0.5, life, np.nan)
    return surface


def _plane(points: Floats) -> Floats:
    normal = np.linalg.eigh(np.cov(np.asarray(points).T))[1][:, 0]
    return normal * np.sign(normal[np.argmax(np.abs(normal))])
