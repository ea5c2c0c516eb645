"""Splitting, bisecting and smoothing a mesh, and solving its equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_fatigue.mesh.elements import ELEMENTS
from fe_fatigue.mesh.geometry import prepare
from fe_fatigue.refine.elastic.equations import Elasticity, Equations, Idealisation
from fe_fatigue.refine.meshing.bisection import Bisected
from fe_fatigue.refine.meshing.creases import Hinges, SurfaceFaces
from fe_fatigue.refine.meshing.neighbourhood import cells_around
from fe_fatigue.refine.meshing.simplices import face_normals, signed_volumes
from fe_fatigue.refine.meshing.smoothing import SmoothSurface
from fe_fatigue.refine.meshing.splitting import split_cells
from tests.meshes import T, block, is_plane


def pieces(kind, shape=(2, 2, 2)):
    cells = prepare(block(kind, (*shape[:2], 1) if is_plane(kind) else shape)).cells
    return split_cells(cells, np.arange(len(cells.kinds)), np.eye(3)).mesh


def assert_fills_the_unit_block(mesh):
    """A hanging node would leave faces inside with no neighbour, and so more outer area."""
    volumes = signed_volumes(mesh.points[mesh.corners])
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(6 if mesh.dimension == 3 else 2)
    faces = mesh.points[mesh.face_nodes(*np.nonzero(mesh.across < 0))]
    areas = np.linalg.norm(face_normals(faces, np.full((1, mesh.dimension), 1 / mesh.dimension)), axis=2)
    assert areas.sum() == pytest.approx(12 if mesh.dimension == 3 else 4)


@pytest.mark.parametrize("kind", [T(kind) for kind in ELEMENTS], ids=lambda kind: kind.name)
def test_every_type_of_cell_is_split_without_a_gap(kind):
    assert_fills_the_unit_block(pieces(kind))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from([T.QUAD, T.TETRA, T.WEDGE]), st.tuples(*[st.floats(0, 1)] * 3))
def test_bisection_leaves_no_hanging_node(kind, point):
    def size_at(points):
        return 0.05 + np.linalg.norm(points - np.array(point) * [1, 1, not is_plane(kind)], axis=1)

    mesh = Bisected.of(pieces(kind)).refined(size_at, 10**5).mesh
    assert_fills_the_unit_block(mesh)
    assert (mesh.sizes <= size_at(mesh.points)[mesh.corners].max(1)).all()


def test_a_neighbourhood_is_as_large_in_a_larger_model():
    def count(side):
        cells = prepare(block(T.HEXAHEDRON, (side, side, side))).cells
        start = int(np.linalg.norm(cells.points[cells.connectivity[::8]], axis=1).argmin())
        return len(cells_around(cells, start, np.zeros(3), lambda some: some >= 0, 0, (600, 6000)))

    assert count(8) == count(20) < 200


def outline(turns, lengths=1.0):
    """A line of straight faces that turns by some angles in degrees."""
    heading = np.radians(np.cumsum([0, *turns]))
    steps = np.column_stack([np.cos(heading), np.sin(heading), 0 * heading]) * np.reshape(lengths, (-1, 1))
    corners = np.vstack([np.zeros(3), steps.cumsum(0)])
    first = np.arange(len(steps))
    faces = np.column_stack([first, first + 1, len(corners) + first])
    return SurfaceFaces(np.vstack([corners, (corners[1:] + corners[:-1]) / 2]), faces, len(faces))


@pytest.mark.parametrize(
    ("turns", "creases"),
    [([-45], 1), ([-20], 1), ([-45, -45], 2), ([-30, -60], 2), ([-30, 8, 8], 1), ([-22.5, -45, -22.5], 0)],
    ids=["toe", "shallow toe", "chamfer", "uneven chamfer", "butt weld", "fillet"],
)
def test_real_edges_stay_sharp(turns, creases):
    assert Hinges(outline([0, 0, *turns, 0, 0])).is_crease.sum() == creases


def test_the_facets_of_a_fillet_are_rounded_and_its_flanks_stay_flat():
    faces = outline([0, 0, -15, -30, -30, -15, 0, 0])
    radius = 0.5 / np.sin(np.radians(15))
    moves = SmoothSurface(Hinges(faces)).mid_side_moves()[faces.faces[:, 2]]
    middles = faces.points[faces.faces[:, 2]] + moves
    assert np.linalg.norm(middles[3:6] - [3, -radius, 0], axis=1) == pytest.approx(radius, rel=1e-3)
    assert abs(moves[[0, 1, 2, 6, 7, 8]]).max() < 1e-9


def test_the_factorisation_meets_a_dense_solve():
    mesh = pieces(T.HEXAHEDRON, (4, 4, 3))
    equations = Equations(mesh, Elasticity(Idealisation.SOLID, 0.3))
    random = np.random.default_rng(1)
    stiffness = random.random(len(mesh.points)) * 1e-3
    forces = random.normal(size=(len(mesh.points), 3, 2))
    matrix = np.diag(np.repeat(stiffness, 3))
    unknowns = (3 * mesh.cells[:, :, None] + np.arange(3)).reshape(-1, 30)
    np.add.at(matrix, (unknowns[:, :, None], unknowns[:, None]), equations.cell_matrices())
    found = equations.factorised(stiffness[:, None, None] * np.eye(3)).solve(forces)
    assert found.reshape(-1, 2) == pytest.approx(np.linalg.solve(matrix, forces.reshape(-1, 2)), rel=1e-7, abs=1e-7)
