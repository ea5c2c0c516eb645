import numpy as np
import pytest
import pyvista as pv

from fe_fatigue.mesh.elements import ELEMENTS
from fe_fatigue.vibration.mode_shapes import shape_integrals

# The size of each reference cell and the mean of its first coordinate's square, by its dimension and corners
EXACT = {
    (2, 3): (1 / 2, 1 / 6),
    (2, 4): (4, 1 / 3),
    (3, 4): (1 / 6, 1 / 10),
    (3, 5): (4 / 3, 1 / 5),
    (3, 6): (1, 1 / 6),
    (3, 8): (8, 1 / 3),
}


@pytest.mark.parametrize("kind", ELEMENTS)
def test_every_cell_type_is_integrated_exactly(kind):
    element = ELEMENTS[kind]
    size, mean_square = EXACT[element.dimension, len(element.shape.corners)]
    nodes = element.nodes
    grid = pv.UnstructuredGrid([len(nodes), *range(len(nodes))], [kind], nodes * [2, -3, 1])
    shapes = np.zeros((len(nodes), 3, 2))
    shapes[:, 1, 0] = nodes[:, 0]
    shapes[:, 2, 1] = 5
    found = shape_integrals(grid, shapes)
    assert found.volume == pytest.approx(6 * size)
    assert found.first[1] == pytest.approx([0, 0, 30 * size])
    assert found.second == pytest.approx(6 * size * np.diag([mean_square, 25]))
