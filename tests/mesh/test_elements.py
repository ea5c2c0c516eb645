import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fe_fatigue.mesh.elements import ELEMENTS
from fe_fatigue.mesh.shapes import scratch, shape_functions
from fe_fatigue.mesh.tensor import principal_extremes
from tests.meshes import KINDS, LINEAR_OF, T, vtk_cell

each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)


def functions(kind, xi):
    table = scratch()
    shape_functions(int(kind), tuple(map(float, xi)), table)
    return table[: len(ELEMENTS[kind].nodes)].copy()


def inner_points(kind):
    corners = np.array(ELEMENTS[kind].shape.corners, float)
    return np.random.default_rng(1).dirichlet(np.ones(len(corners)), 10) @ corners


def vtk_functions(kind, point):
    cell = vtk_cell(kind)
    weights = [0.0] * cell.GetNumberOfPoints()
    cell.InterpolateFunctions(point, weights)
    return np.array(weights)


# VTK's 13-node pyramid is a collapsed brick, which does not fit a neighbouring tetrahedron; ours does.
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != T.QUADRATIC_PYRAMID], ids=lambda kind: kind.name)
def test_shape_functions_are_those_of_vtk(kind):
    for point in np.random.default_rng(0).uniform(0.02, 0.3, (10, 3)):
        xi = vtk_functions(LINEAR_OF[kind], point) @ np.array(ELEMENTS[kind].shape.corners)
        np.testing.assert_allclose(functions(kind, xi)[:, 0], vtk_functions(kind, point), atol=1e-12)


@each_kind
def test_each_function_is_one_at_its_own_node_only(kind):
    nodes = ELEMENTS[kind].nodes
    np.testing.assert_allclose([functions(kind, xi)[:, 0] for xi in nodes], np.eye(len(nodes)), atol=1e-10)


@each_kind
def test_derivatives_match_differences(kind):
    for xi in inner_points(kind):
        slopes = [(functions(kind, xi + h)[:, 0] - functions(kind, xi - h)[:, 0]) / 2e-6 for h in 1e-6 * np.eye(3)]
        np.testing.assert_allclose(functions(kind, xi)[:, 1:], np.transpose(slopes), atol=1e-7)


def test_a_quadratic_pyramid_has_a_six_node_triangle_on_its_side():
    a = 0.2
    b = 0.5
    corners = ELEMENTS[T.QUADRATIC_PYRAMID].nodes[[0, 1, 4]]
    on_side = functions(T.QUADRATIC_PYRAMID, np.array([1 - a - b, a, b]) @ corners)[[0, 1, 4, 5, 10, 9], 0]
    np.testing.assert_allclose(on_side, vtk_functions(T.QUADRATIC_TRIANGLE, (a, b, 0)), atol=1e-12)


@given(arrays(float, (8, 6), elements=st.floats(-1e3, 1e3).map(lambda x: round(x, 3))))
def test_principal_stresses_match_lapack(stress):
    exact = np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    np.testing.assert_allclose(principal_extremes(stress), exact.T[[2, 0]], atol=1e-7 * abs(stress).max())
