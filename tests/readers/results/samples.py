"""Small models whose stress is known everywhere, for the readers' tests."""

import numpy as np
import pytest
import pyvista as pv
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from tests import meshes

T = pv.CellType
NAMES = ["xx", "yy", "zz", "xy", "yz", "xz"]
TURN = Rotation.from_rotvec([0.5, -0.7, 0.3]).as_matrix()
_SLOPES = np.random.default_rng(5).integers(-9, 10, (3, 6))


def linear(points):
    """A different linear function in each component, so that no mix-up goes unseen."""
    return np.array([900.0, 500, -300, 200, -150, 70]) + np.asarray(points) @ _SLOPES


def bar(kind=T.QUADRATIC_TETRA, shape=(3, 2, 2), **options):
    """24 × 12 × 12, with `linear` in the named array "stress"."""
    grid = meshes.block(kind, shape, **options)
    grid.points = grid.points * [24, 12, 12]
    return meshes.with_stress(grid, linear(grid.points))


def bare(grid, **arrays):
    """The same mesh with only these point arrays, whose columns have no names."""
    copy = pv.UnstructuredGrid(grid.cells, grid.celltypes, np.array(grid.points))
    for name, values in arrays.items():
        copy.point_data[name] = np.array(values)
    return copy


def table(grid):
    return grid.cell_connectivity.reshape(grid.n_cells, -1)


def matrices(stress):
    return np.asarray(stress)[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def turned(grid, turn=TURN):
    """Points and stress, rotated."""
    stress = (turn @ matrices(grid["stress"]) @ turn.T)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    copy = bare(grid)
    copy.points = copy.points @ turn.T
    return meshes.with_stress(copy, stress)


def exploded(grid):
    """Each cell with points of its own, as in discontinuous output."""
    nodes = table(grid)
    copy = pv.UnstructuredGrid(
        {grid.celltypes[0]: np.arange(nodes.size).reshape(nodes.shape)}, grid.points[nodes.ravel()]
    )
    for name in grid.point_data:
        copy.point_data[name] = np.array(grid.point_data[name][nodes.ravel()])
    return meshes.with_stress(copy, copy["stress"]) if "stress" in copy.point_data else copy


def assert_is(model, grid, *, tolerance=1e-9):
    """The model has the grid's points and cells, in any order, each node in its right place, and `linear` stress."""
    assert (model.grid.n_points, sorted(model.grid.celltypes)) == (grid.n_points, sorted(grid.celltypes))
    assert model.stress == pytest.approx(linear(model.grid.points), abs=1000 * tolerance)
    for kind, nodes in model.grid.cells_dict.items():
        cell = meshes.vtk_cell(kind)
        corners = meshes.vtk_cell(meshes.LINEAR_OF[kind])
        for node, place in enumerate(np.reshape(cell.GetParametricCoords(), (-1, 3))):
            weights = [0.0] * corners.GetNumberOfPoints()
            corners.InterpolateFunctions(place, weights)
            expected = np.einsum("j,cjx->cx", weights, model.grid.points[nodes[:, : len(weights)]])
            assert np.asarray(model.grid.points[nodes[:, node]]) == pytest.approx(expected, abs=1e-4)
    assert size(model.grid) == pytest.approx(size(grid))


def size(grid):
    """Volume or area, whatever the winding."""
    sizes = grid.cast_to_unstructured_grid().linear_copy().compute_cell_sizes(length=False)
    return np.abs(sizes["Volume"]).sum() + np.abs(sizes["Area"]).sum()


def refusal(source, **options):
    with pytest.raises(ff.InputError) as caught:
        ff.read_model(source, **options)
    return str(caught.value)


def warned(model, words):
    return any(words in warning for warning in model.warnings)


def codes(read):
    return [warning.code for warning in read.warnings]
