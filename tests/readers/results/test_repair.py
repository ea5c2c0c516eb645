"""Making one continuous nodal field on elements that the mesh layer takes."""

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

import fe_fatigue as ff
from fe_fatigue.readers.results.repair.seams import may_coincide
from tests import meshes
from tests.readers.results.samples import NAMES, T, assert_is, bar, bare, exploded, linear, refusal, size, table, warned


def stressed(grid):
    return meshes.with_stress(grid, linear(grid.points))


def rebuilt(grid, kind, nodes):
    cells = np.column_stack([np.full(len(nodes), nodes.shape[1]), nodes]).ravel()
    return stressed(pv.UnstructuredGrid(cells, np.full(len(nodes), kind, np.uint8), np.array(grid.points)))


def halves(grid, axis=0):
    upper = grid.cell_centers().points[:, axis] > np.median(grid.cell_centers().points[:, axis])
    return [grid.extract_cells(np.flatnonzero(side)) for side in (upper, ~upper)]


@pytest.mark.parametrize("kind", meshes.KINDS)
def test_every_element_passes_unchanged_and_is_rejoined_from_discontinuous_output(kind):
    grid = bar(kind)
    assert np.array_equal(ff.read_model(grid).grid.cells, grid.cells)
    model = ff.read_model(exploded(grid))
    assert_is(model, grid)
    assert model.reading["location"] == "element-node"


@pytest.mark.parametrize("dimensions", [(4, 3, 3), (4, 3, 1)])
def test_voxels_and_pixels(dimensions):
    image = stressed(pv.ImageData(dimensions=dimensions, spacing=(8, 6, 6)))
    assert_is(ff.read_model(image), bar(T.HEXAHEDRON if dimensions[2] > 1 else T.QUAD))


def test_polygons_and_strips():
    sheet = pv.Plane(i_size=24, j_size=12, i_resolution=3, j_resolution=2)
    for surface in (sheet, sheet.triangulate().strip()):
        assert size(ff.read_model(stressed(surface.copy())).grid) == pytest.approx(24 * 12)
    assert "not supported" in refusal(stressed(pv.Polygon(radius=20, n_sides=6, fill=True).extract_cells(1)))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("shape", ["TRIANGLE", "QUADRILATERAL", "TETRAHEDRON", "HEXAHEDRON", "WEDGE"])
def test_lagrange_cells(shape, order):
    source = vtkCellTypeSource()
    source.SetCellType(T[f"LAGRANGE_{shape}"])
    source.SetCellOrder(order)
    source.SetOutputPrecision(1)
    source.SetBlocksDimensions(2, 2, 2)
    source.Update()
    grid = bare(pv.wrap(source.GetOutput()).clean(tolerance=1e-6)).scale(12.0)
    model = ff.read_model(stressed(grid))
    assert_is(model, model.grid)
    plane = shape in ("TRIANGLE", "QUADRILATERAL")
    assert size(model.grid) == pytest.approx(24**2 if plane else 24**3)
    assert size(model.grid.extract_surface(algorithm="dataset_surface")) == pytest.approx(24**2 * (1 if plane else 6))
    assert warned(model, "split") == (order > 2)


@given(st.sampled_from([kind for kind in meshes.KINDS if kind != meshes.LINEAR_OF[kind]]), st.randoms())
def test_mid_side_nodes_in_any_order_are_put_right(kind, random):
    grid = bar(kind, (2, 1, 1))
    corners = meshes.vtk_cell(meshes.LINEAR_OF[kind]).GetNumberOfPoints()
    others = list(range(corners, table(grid).shape[1]))
    random.shuffle(others)
    model = ff.read_model(rebuilt(grid, kind, table(grid)[:, [*range(corners), *others]]))
    assert np.array_equal(model.grid.cells, grid.cells)


def test_thin_curved_cells_are_left_alone():
    grid = meshes.holed_plate(T.QUADRATIC_HEXAHEDRON, 2, thickness=0.01, radius=10)
    radius = np.hypot(*grid.points.T[:2])
    grid.points[:, :2] *= ((10 + radius / 1e4) / radius)[:, None]
    assert np.array_equal(ff.read_model(grid).grid.cells, grid.cells)


@pytest.mark.parametrize(
    ("kind", "stored_as", "nodes"),
    [
        (T.TRIANGLE, T.QUAD, [0, 1, 2, 2]),
        (T.QUADRATIC_TRIANGLE, T.QUADRATIC_QUAD, [0, 1, 2, 2, 3, 4, 2, 5]),
        (T.TETRA, T.HEXAHEDRON, [0, 1, 2, 2, 3, 3, 3, 3]),
        (T.WEDGE, T.HEXAHEDRON, [0, 1, 2, 2, 3, 4, 5, 5]),
        (T.QUADRATIC_WEDGE, T.QUADRATIC_HEXAHEDRON, [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14]),
        (T.QUADRATIC_PYRAMID, T.QUADRATIC_HEXAHEDRON, [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12]),
        (T.QUADRATIC_HEXAHEDRON, T.HEXAHEDRON, list(range(20))),
    ],
)
def test_collapsed_and_mistyped_cells_get_their_own_type(kind, stored_as, nodes):
    grid = bar(kind)
    model = ff.read_model(rebuilt(grid, stored_as, table(grid)[:, nodes]))
    assert np.array_equal(model.grid.cells, grid.cells)
    assert set(model.grid.celltypes) == {kind}


@pytest.mark.parametrize("blank", [0, np.nan])
@pytest.mark.parametrize("kind", [T.QUADRATIC_TETRA, T.TRIQUADRATIC_HEXAHEDRON, T.QUADRATIC_QUAD])
def test_mid_side_nodes_without_stress(kind, blank):
    grid = bar(kind)
    corners = meshes.vtk_cell(meshes.LINEAR_OF[kind]).GetNumberOfPoints()
    grid["stress"][table(grid)[:, corners:]] = blank
    before = np.array(grid["stress"])
    model = ff.read_model(grid)
    assert_is(model, grid)
    assert warned(model, "mid-side")
    assert np.array_equal(grid["stress"], before, equal_nan=True)


def test_a_true_zero_at_a_mid_side_node_is_kept():
    grid = bar()
    meshes.with_stress(grid, np.outer((grid.points[:, 0] - 4) ** 2, [1, 0, 0, 0, 0, 0]))
    assert np.array_equal(ff.read_model(grid).stress, grid["stress"])


def test_element_values_are_averaged_with_a_warning():
    grid = bare(bar(T.HEXAHEDRON))
    grid.cell_data["stress"] = linear(grid.cell_centers().points)
    model = ff.read_model(grid, order=NAMES)
    inner = ((grid.points > 0) & (grid.points < [24, 12, 12])).all(1)
    assert model.stress[inner] == pytest.approx(linear(grid.points[inner]))
    assert (model.reading["location"], warned(model, "blunts")) == ("element", True)
    grid.point_data["stress"] = linear(grid.points)
    assert ff.read_model(grid, order=NAMES).reading["location"] == "node"


def test_elements_padded_with_zeros_do_not_halve_their_neighbours_stress():
    grid = bare(bar(T.HEXAHEDRON))
    grid.cell_data["stress"] = np.outer(grid.cell_centers().points[:, 0] < 8, [100.0, 0, 0, 0, 0, 0])
    assert np.array_equal(ff.read_model(grid).stress[:, 0], 100 * (grid.points[:, 0] <= 8))


def test_unused_points_and_boundary_faces_go_silently_and_the_solvers_numbers_stay():
    grid = bar(T.HEXAHEDRON)
    cells = {T.LINE: table(grid)[:2, :2] + 2, T.QUAD: table(grid)[:3, :4] + 2, T.HEXAHEDRON: table(grid) + 2}
    untidy = stressed(pv.UnstructuredGrid(cells, np.vstack([np.zeros((2, 3)), grid.points])))
    untidy["stress"][:2] = 0, 0, 0, 0, 0, np.inf
    model = ff.read_model(untidy)
    assert_is(model, grid)
    assert (model.node_ids[0], model.warnings) == (2, ())
    untidy["node_id"] = 10 * np.arange(untidy.n_points)
    assert ff.read_model(untidy).node_ids[0] == 20


def test_shells_and_beams_are_left_out_or_refused():
    ball = stressed(pv.Sphere(radius=10, center=(50, 0, 0), theta_resolution=5, phi_resolution=5))
    model = ff.read_model(pv.MultiBlock([bar(), ball]))
    assert_is(model, bar())
    assert warned(model, f"{ball.n_cells} shell or beam")
    assert "one plane" in refusal(ball)
    assert "Beams" in refusal(stressed(pv.Line((0, 0, 0), (50, 0, 0))))
    assert warned(ff.read_model(bar(T.QUAD)), "shell in bending")


def test_a_field_on_part_of_the_mesh():
    grid = bar()
    grid["stress"][grid.points[:, 0] > 8] = np.nan
    model = ff.read_model(grid)
    assert_is(model, bar(keep=lambda u, v, w: u < 1 / 3))
    assert len(model.warnings) == 1
    assert warned(model, "48 elements lack stress")


@pytest.mark.parametrize("row", [[np.nan] * 6, [1, 2, np.nan, 4, 5, 6], [np.inf] * 6])
def test_a_hole_in_the_stress_is_refused_with_its_node(row):
    grid = bar(T.HEXAHEDRON)
    grid["stress"][13] = row
    assert "node 13" in refusal(grid)


def test_broken_meshes():
    grid = bar(T.HEXAHEDRON)
    grid.points[3] = np.nan
    assert "not finite" in refusal(grid)
    grid = bar(T.HEXAHEDRON)
    grid.GetCells().GetConnectivityArray().SetValue(5, 999)
    assert "not there" in refusal(grid)


def test_discontinuous_values_are_averaged_and_rounded_positions_still_meet():
    grid = bar(T.TRIANGLE)
    pieces = exploded(grid)
    pieces.points += np.random.default_rng(0).normal(0, 1e-12, pieces.points.shape) * [1, 1, 0]
    pieces["stress"][:, 0] = np.arange(pieces.n_points)
    model = ff.read_model(pieces)
    expected = np.bincount(table(grid).ravel(), np.arange(pieces.n_points)) / np.bincount(table(grid).ravel())
    assert model.stress[:, 0] == pytest.approx(expected[table(grid).ravel()[model.node_ids]])
    assert warned(model, "joined by their position")


@pytest.mark.parametrize("kind", [T.QUADRATIC_TRIANGLE, T.HEXAHEDRON])
def test_a_crack_is_never_joined_shut(kind):
    crack = meshes.cracked_plate(kind, 4)
    assert ff.read_model(crack).grid.n_points == crack.n_points
    behind = np.flatnonzero(crack.cell_centers().points[:, 0] < 4)
    across = pv.MultiBlock([crack.extract_cells(behind, invert=side) for side in (False, True)])
    assert ff.read_model(across).grid.n_points == crack.n_points

    above = np.bincount(table(crack).ravel(), np.repeat(crack.cell_centers().points[:, 1], table(crack).shape[1])) > 0
    opening = np.sqrt((5 - crack.points[:, 0]).clip(0)) * np.where(above, 1, -1)
    crack["displacement"] = np.outer(opening + crack.points[:, 1], [0, 1e-3, 0]) + crack.points * [1e-3, 0, 0]
    for pieces in (exploded(crack), pv.MultiBlock(halves(crack, axis=1))):
        model = ff.read_model(pieces)
        assert (model.grid.n_points, warned(model, "left apart")) == (crack.n_points, True)

    del crack.point_data["displacement"]
    crack["GlobalNodeId"] = np.arange(crack.n_points)
    assert ff.read_model(exploded(crack)).grid.n_points == crack.n_points


def test_a_crack_that_cannot_be_told_from_a_seam_is_refused():
    crack = meshes.cracked_plate(T.QUADRATIC_TRIANGLE, 4)
    assert "crack tip" in refusal(exploded(crack))
    assert "crack tip" in refusal(pv.MultiBlock(halves(crack, axis=1)))


def test_blocks_are_joined_only_if_their_values_are_copies():
    grid = bar()
    assert_is(ff.read_model(pv.MultiBlock(halves(grid))), grid)
    assert_is(ff.read_model(pv.MultiBlock(halves(grid)).combine(merge_points=False)), grid)
    one, other = halves(grid)
    meshes.with_stress(other, other["stress"] * 1.001)
    for bodies in ([one, other], [meshes.with_stress(half, [-50, 0, 0, 0, 0, 0]) for half in halves(grid)]):
        model = ff.read_model(pv.MultiBlock(bodies))
        assert (model.grid.n_points, warned(model, "contact")) == (one.n_points + other.n_points, True)


def test_bodies_in_contact_within_one_partition_stay_apart():
    grid = bare(bar(T.HEXAHEDRON, (4, 2, 2)))
    grid.cell_data["stress"] = linear(grid.cell_centers().points)
    bodies = halves(grid, axis=1)
    touching = pv.MultiBlock(bodies).combine(merge_points=False)
    model = ff.read_model(pv.PartitionedDataSet(halves(touching)), order=NAMES)
    assert (model.grid.n_points, warned(model, "contact")) == (sum(body.n_points for body in bodies), True)


def test_partitions_of_element_values_give_the_whole_models_field():
    grid = bare(bar(T.TETRA))
    grid.cell_data["stress"] = np.random.default_rng(0).normal(size=(grid.n_cells, 6))
    whole, joined = (ff.read_model(mesh, order=NAMES) for mesh in (grid, pv.PartitionedDataSet(halves(grid))))
    assert joined.stress[np.lexsort(joined.grid.points.T)] == pytest.approx(whole.stress[np.lexsort(grid.points.T)])


def test_ghost_cells_are_dropped():
    grid = bar(T.HEXAHEDRON)
    pieces = []
    x = grid.cell_centers().points[:, 0]
    for own, ghosts in ((x < 8, x == 12), (x > 8, x == 4)):
        grid.cell_data["vtkGhostType"] = ghosts.astype(np.uint8)
        pieces.append(bare(grid).extract_cells(np.flatnonzero(own | ghosts)))
        stressed(pieces[-1]).cell_data["vtkGhostType"] = ghosts[own | ghosts].astype(np.uint8)
    assert_is(ff.read_model(pv.MultiBlock(pieces)), bar(T.HEXAHEDRON))


@pytest.mark.parametrize("count", [50, 150_000])
def test_the_quick_test_for_coincident_points(count):
    points = np.random.default_rng(0).normal(size=(count, 3))
    points[7, 2] = 0.0
    assert not may_coincide(points)
    points[-1] = *points[7, :2], -0.0
    assert may_coincide(points)
