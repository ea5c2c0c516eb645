"""Toes, roots and seams, on meshes whose shape is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyvista import CellType as T
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.life.checks.sharp_corner import is_at_a_sharp_corner
from fe_fatigue.life.loading.making import one_load
from fe_fatigue.life.surface_paths import find_surface_paths
from fe_fatigue.readers.results.model import read_model
from fe_fatigue.settings import Settings
from fe_fatigue.theory.damage.solver import make_solver
from fe_fatigue.welds.notches import LARGEST_RADIUS, find_notches
from fe_fatigue.welds.seams import find_seams
from tests.meshes import KINDS, block, cracked_plate, holed_plate, is_plane, with_stress


def paths_of(grid):
    model = read_model(grid)
    rules = Settings()
    solver = make_solver(ff.Material.load("man-ten"), ff.Spectrum.constant(1), rules)
    return find_surface_paths(model, one_load(model, solver, rules), rules)


def found(grid):
    paths = paths_of(grid)
    count = len(paths.path_of)
    return paths, find_notches(paths, np.ones(count, bool), np.full(count, LARGEST_RADIUS))


def scaled(grid):
    """To a cube of 60 mm."""
    grid.points = 60 * grid.points
    return with_stress(grid, [1, 0, 0, 0, 0, 0])


def angle_bar(kind):
    """Its inside corner runs along x = y = 30."""
    return scaled(block(kind, (4, 4, 3), keep=lambda u, v, w: (u < 0.5) | (v < 0.5)))


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_an_inside_corner_is_one_toe(kind):
    paths, notches = found(angle_bar(kind))
    points = paths.cells.points
    assert notches.nodes.tolist() == np.flatnonzero(np.isclose(points[:, :2], 30).all(1)).tolist()
    assert notches.kink == pytest.approx(np.pi / 2)
    assert abs(notches.tangent[:, 2]) == pytest.approx(1)
    assert not notches.is_root.any()
    ((line,),) = find_seams(paths, notches)
    assert line.position == pytest.approx(0 if is_plane(kind) else points[notches.nodes, 2], abs=1e-6)
    assert is_at_a_sharp_corner(paths, notches.nodes[0])


@settings(max_examples=8)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.sampled_from([T.QUADRATIC_TETRA, T.HEXAHEDRON, T.QUADRATIC_QUAD]))
def test_turning_a_model_changes_nothing(turn, kind):
    before = found(angle_bar(kind))[1]
    grid = angle_bar(kind)
    rotation = Rotation.from_rotvec((0, 0, turn[2]) if is_plane(kind) else turn)
    grid.points = rotation.apply(np.array(grid.points))
    after = found(grid)[1]
    assert after.nodes.tolist() == before.nodes.tolist()
    assert abs(after.tangent @ rotation.apply([0, 0, 1])) == pytest.approx(1)


@pytest.mark.parametrize("kind", [T.QUADRATIC_TETRA, T.HEXAHEDRON, T.QUADRATIC_TRIANGLE], ids=lambda kind: kind.name)
def test_faces_that_are_not_joined_end_in_a_root(kind):
    paths, notches = found(scaled(block(kind, (4, 4, 2), slit=0.5)))
    assert len(notches.nodes)
    assert paths.cells.points[notches.nodes, :2] == pytest.approx(30)
    assert notches.is_root.all()


def test_the_two_corners_at_the_end_of_a_narrow_gap_are_one_root():
    grid = block(T.QUADRATIC_HEXAHEDRON, (4, 5, 2), keep=lambda u, v, w: (u > 0.5) | (abs(v - 0.5) > 0.1))
    grid.points[:, 1] = np.interp(grid.points[:, 1], [0, 0.4, 0.6, 1], [0, 0.5, 0.505, 1])
    paths, notches = found(scaled(grid))
    ((line,),) = find_seams(paths, notches)
    assert line.is_root
    assert np.unique(paths.cells.points[notches.nodes, 1].round(3)).tolist() == [30, 30.3]


def test_a_toe_that_runs_round_a_post_is_measured_all_round():
    grid = block(
        T.HEXAHEDRON, (6, 6, 2), keep=lambda u, v, w: (w < 0.5) | (np.maximum(abs(u - 0.5), abs(v - 0.5)) < 0.3)
    )
    ((line,),) = find_seams(*found(scaled(grid)))
    assert np.sort(line.position) == pytest.approx(10 * np.arange(16))


def test_the_corners_on_the_two_sides_of_a_rib_are_two_seams():
    grid = block(T.HEXAHEDRON, (5, 2, 2), keep=lambda u, v, w: (v < 0.5) | (abs(u - 0.5) < 0.1))
    assert [len(seam) for seam in find_seams(*found(scaled(grid)))] == [1, 1]


def test_the_toes_and_the_root_of_a_fillet_are_one_seam(examples):
    (seam,) = find_seams(*found(examples / "welded_joint/carrying.vtu"))
    assert sorted(line.is_root for line in seam) == [False, False, True]


@pytest.mark.parametrize("kind", [T.QUAD, T.QUADRATIC_QUAD, T.QUADRATIC_HEXAHEDRON], ids=lambda kind: kind.name)
def test_only_a_small_radius_is_a_notch_of_a_weld(kind):
    assert found(holed_plate(kind, 8, radius=1.0))[1].radius == pytest.approx(1, rel=0.1)
    assert not len(found(holed_plate(kind, 8, radius=5.0))[1].nodes)


@pytest.mark.parametrize("kind", [T.QUAD, T.HEXAHEDRON, T.TETRA], ids=lambda kind: kind.name)
@pytest.mark.parametrize("facets", [3, 4, 6])
def test_the_facets_of_a_hole_are_no_sharp_corner(kind, facets):
    paths = paths_of(holed_plate(kind, facets, layers=2))
    on_hole = np.flatnonzero(np.linalg.norm(paths.cells.points[:, :2], axis=1) < 2.001)
    assert len(on_hole)
    assert not any(is_at_a_sharp_corner(paths, node) for node in on_hole)


def test_a_crack_is_not_taken_for_a_weld():
    result = ff.life_map(cracked_plate(T.QUADRATIC_QUAD, 8), "man-ten", amplitude=50)
    assert "may_be_a_weld" not in [found.code for found in result.diagnostics]


def test_square_corners_that_face_each_other_are_two_seams():
    grid = block(T.HEXAHEDRON, (5, 2, 2), keep=lambda u, v, w: (v < 0.5) | (abs(u - 0.5) > 0.1))
    assert [len(seam) for seam in find_seams(*found(scaled(grid)))] == [1, 1]


def test_a_body_that_is_only_tied_on_is_warned_of():
    post = block(T.HEXAHEDRON, (3, 3, 3))
    post.points = post.points * [0.2, 0.2, 0.3] + [0.61, 0.5, 0.33]
    grid = scaled(block(T.HEXAHEDRON, (4, 4, 3), keep=lambda u, v, w: (u < 0.5) | (v < 0.5)) + post)
    result = ff.life_map(grid, "man-ten", amplitude=50, weld="box:0,60,0,60,0,60", bonded=True)
    assert "weld_between_bodies" in [each.code for each in result.warnings]
