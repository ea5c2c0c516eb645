import numpy as np
import pytest
import pyvista as pv

from fe_fatigue import InputError
from fe_fatigue.mesh.geometry import prepare
from fe_fatigue.mesh.sampling import Paths, interpolate, locate
from tests.meshes import KINDS, T, block, cracked_plate, holed_plate, is_plane

each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)


def bent(grid):
    grid.points = grid.points + 0.04 * np.sin(5 * grid.points[:, [1, 0, 0]]) * [1, 1, np.ptp(grid.points[:, 2])]
    return grid


def walk(grid, start, direction, depths, mirror=None):
    """The points reached from the boundary node nearest to `start`, and the depth at which the path left."""
    geometry = prepare(grid)
    surface = geometry.surface
    row = [np.linalg.norm(grid.points[surface.node] - start, axis=1).argmin()]
    paths = Paths(surface.cell[row], surface.local[row], np.array([direction]) / np.linalg.norm(direction))
    mirrors = surface.on_all_nodes(mirror(*grid.points[surface.node].T)) if mirror else np.zeros(surface.faces, bool)
    located = locate(geometry.cells, mirrors, paths, np.array([depths]))
    return interpolate(geometry.cells, located, grid.points)[0], located.leaves_at[0]


def all_paths(grid, depths):
    geometry = prepare(grid)
    boundary = geometry.boundary()
    found = boundary.directions
    paths = Paths(found.cell, found.local, found.direction)
    located = locate(geometry.cells, boundary.mirror, paths, np.tile(depths, (len(found.node), 1)))
    return geometry, found, located


@each_kind
def test_paths_run_straight_through_curved_cells(kind):
    grid = bent(block(kind, (5, 4, 3)))
    depths = np.array([0, 1e-4, 0.05, 0.3])
    geometry, found, located = all_paths(grid, depths)
    inner = found.smooth & (np.sort(abs(grid.points[found.node] - 0.5), axis=1)[:, 0 if is_plane(kind) else 1] < 0.3)
    expected = grid.points[found.node, None] + depths[:, None] * found.direction[:, None]
    assert inner.sum() > 5
    np.testing.assert_allclose(interpolate(geometry.cells, located, grid.points)[inner], expected[inner], atol=1e-8)
    assert np.isinf(located.leaves_at).all()


def test_a_field_is_read_as_vtk_reads_it_with_a_tight_tolerance():
    grid = block(T.QUADRATIC_TETRA, (4, 3, 3))
    grid["field"] = np.random.default_rng(0).normal(size=(grid.n_points, 2))
    geometry, _, located = all_paths(grid, [0.137, 0.41])
    points = interpolate(geometry.cells, located, grid.points).reshape(-1, 3)
    probed = pv.PolyData(points.clip(1e-9, 1 - 1e-9)).sample(grid, tolerance=1e-9)["field"]
    # VTK stops its search within 1e-5 of a cell's width, and this field changes by up to 20 across one.
    np.testing.assert_allclose(interpolate(geometry.cells, located, grid["field"]).reshape(-1, 2), probed, atol=2e-4)


@each_kind
def test_a_path_ends_at_a_gap_and_stays_there(kind):
    grid = block(kind, (10, 2, 2), keep=lambda u, v, w: (abs(u - 0.45) > 0.01) | (v > 0.5))
    points, leaves_at = walk(grid, (0, 0, 0), (4, 3, 0), [0.25, 0.8, 1.0])
    assert leaves_at == pytest.approx(0.5)
    np.testing.assert_allclose(points, [[0.2, 0.15, 0], [0.4, 0.3, 0], [0.4, 0.3, 0]], atol=1e-6)


@each_kind
def test_a_path_does_not_cross_a_closed_crack(kind):
    grid = block(kind, (4, 4, 1), slit=0.5)
    assert walk(grid, (0.25, 0, 0), (0, 1, 0), [0.9])[1] == pytest.approx(0.5)
    assert walk(grid, (0.75, 0, 0), (0, 1, 0), [0.9])[1] == np.inf


@each_kind
def test_a_shallow_path_slides_and_a_steep_one_leaves(kind):
    grid = block(kind, (4, 4, 2))
    shallow = np.radians(10)
    points, leaves_at = walk(grid, (0, 0, 0), (np.cos(shallow), -np.sin(shallow), 0), [0.3, 0.8])
    assert leaves_at == np.inf
    np.testing.assert_allclose(points[1], [0.8 * np.cos(shallow), 0, 0], atol=1e-7)
    assert walk(grid, (0, 0.25, 0), (1, -1, 0), [0.8])[1] == pytest.approx(0.25 * np.sqrt(2))


@each_kind
def test_a_path_is_reflected_by_a_mirror(kind):
    points, leaves_at = walk(block(kind, (4, 4, 2)), (0, 0.25, 0), (3, -4, 0), [1.0], mirror=lambda x, y, z: y == 0)
    assert leaves_at == np.inf
    np.testing.assert_allclose(points[0], [0.6, 0.55, 0], atol=1e-7)


def test_a_path_passes_between_cells_of_different_types():
    kinds = [T.QUADRATIC_HEXAHEDRON, T.QUADRATIC_PYRAMID, T.QUADRATIC_WEDGE, T.QUADRATIC_HEXAHEDRON]
    grid = block(lambda i, j, k: np.array(kinds)[i], (4, 2, 1))
    points, leaves_at = walk(grid, (0, 0, 0), (2, 1, 2), [1.35])
    assert leaves_at == np.inf
    np.testing.assert_allclose(points[0], [0.9, 0.45, 0.9], atol=1e-8)


@each_kind
def test_the_normal_of_a_bore_points_along_its_radius_even_where_it_is_cut(kind):
    grid = holed_plate(kind, 8)
    found = prepare(grid).boundary().directions
    radial = grid.points[found.node] * [0.5, 0.5, 0]
    bore = np.isclose(np.linalg.norm(radial, axis=1), 1)
    best = np.zeros(grid.n_points)
    np.maximum.at(best, found.node[bore], (found.direction * radial).sum(1)[bore])
    np.testing.assert_allclose(best[found.node[bore]], 1, atol=1e-6)


@each_kind
def test_a_crack_tip_points_along_the_ligament(kind):
    grid = cracked_plate(kind, 3)
    found = prepare(grid).boundary().directions
    assert found.singular.any()
    np.testing.assert_allclose(grid.points[found.node[found.singular], :2] - [5, 0], 0, atol=1e-12)
    np.testing.assert_allclose(found.direction[found.singular] - [1, 0, 0], 0, atol=1e-8)


@each_kind
def test_a_reentrant_corner_takes_the_bisector_and_a_convex_one_both_normals(kind):
    grid = block(kind, (2, 2, 1), keep=lambda u, v, w: (u > 0.5) | (v > 0.5))
    found = prepare(grid).boundary().directions

    def in_plane_at(point):
        here = found.direction[(grid.points[found.node] == point).all(1) & (abs(found.direction[:, 2]) < 0.5)]
        return sorted((here[:, :2].round(6) + 0).tolist())

    assert in_plane_at((0.5, 0.5, 0)) == [[0.707107, 0.707107]]
    assert in_plane_at((1, 1, 0)) == [[-1, 0], [0, -1]]


def test_quarter_point_cells_at_a_crack_tip():
    grid = block(T.QUADRATIC_TRIANGLE, (2, 2, 1), slit=0.5)
    tip = np.array([0.5, 0.5, 0])
    cells = grid.cells_dict[T.QUADRATIC_TRIANGLE]
    at_tip = (grid.points[cells[:, :3]] == tip).all(2)
    moved = np.unique(cells[:, 3:][at_tip | np.roll(at_tip, -1, 1)])
    grid.points[moved] = (grid.points[moved] + tip) / 2
    found = prepare(grid).boundary().directions
    np.testing.assert_allclose(found.direction[found.singular], [[1, 0, 0]], atol=1e-8)
    points, leaves_at = walk(grid, tip, (1, 0, 0), [1e-5, 0.01, 0.4])
    assert leaves_at == np.inf
    np.testing.assert_allclose(points[:, 0], 0.5 + np.array([1e-5, 0.01, 0.4]), atol=1e-8)


@pytest.mark.parametrize("merged", [False, True])
def test_a_sector_whose_bricks_collapse_on_the_axis(merged):
    grid = block(T.HEXAHEDRON, (4, 3, 1))
    r, y, w = grid.points.T
    grid.points = np.column_stack([r * np.cos(0.0175), y, r * np.sin(0.0175) * (2 * w - 1)])
    if merged:
        points, index = np.unique(grid.points + 0.0, axis=0, return_inverse=True)
        grid = pv.UnstructuredGrid({T.HEXAHEDRON: index.ravel()[grid.cells_dict[T.HEXAHEDRON]]}, points)
    found = prepare(grid).boundary().directions
    np.testing.assert_allclose(np.linalg.norm(found.direction, axis=1), 1)
    assert not found.singular.any()
    points, leaves_at = walk(grid, (1, 1 / 3, 1), (-1, 0, 0), [0.95])
    assert leaves_at == np.inf
    assert points[0, 0] == pytest.approx(0.05, abs=1e-3)


def test_duplicated_cells_are_refused():
    grid = block(T.TETRA, (2, 2, 2))
    cells = grid.cells_dict[T.TETRA]
    with pytest.raises(InputError, match="share a face"):
        prepare(pv.UnstructuredGrid({T.TETRA: np.vstack([cells, cells])}, grid.points))


def test_the_kept_geometry_is_reused_for_equal_content_only():
    grid = block(T.QUAD, (3, 3, 1))
    first = prepare(grid)
    assert prepare(grid.copy()) is first
    grid.points[5, 0] += 0.01
    assert prepare(grid) is not first
