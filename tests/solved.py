"""Plane models solved with scikit-fem, with stresses averaged to the nodes as solvers do."""

import numpy as np
import skfem
from skfem.helpers import sym_grad
from skfem.models.elasticity import linear_elasticity

from tests.meshes import T, block, with_stress

LAME = 1.5, 1.0  # Poisson's ratio 0.3


def edge_notched(*, half, order, opening=0.0, n=14, bending=0.0):
    """A plate 20 wide with a crack or a V 5 deep, whose tip is at the origin, pulled along y by 1 MPa.

    The whole model is the mirror image of the half, so that the two have the same solution.
    """
    kind = T.TRIANGLE if order == 1 else T.QUADRATIC_TRIANGLE
    grid = block(T.TRIANGLE, (2 * n, n, 1))
    u, v, _ = grid.points.T
    x = np.where(u < 0.5, 5, 15) * np.sinh(5 * (2 * u - 1)) / np.sinh(5)
    rise = np.sinh(6 * v) / np.sinh(6)
    points = np.column_stack([x, 30 * rise + np.tan(np.radians(opening / 2)) * np.maximum(-x, 0) * (1 - rise)])
    mesh = skfem.MeshTri(points.T.copy(), grid.cells_dict[T.TRIANGLE].T.copy())
    element = skfem.ElementTriP1() if order == 1 else skfem.ElementTriP2()
    basis = skfem.Basis(mesh, skfem.ElementVector(element))
    top = basis.boundary(lambda p: np.isclose(p[1], 30))
    force = skfem.LinearForm(lambda test, w: (1 - bending * (w.x[0] - 5) / 10) * test[1]).assemble(top)
    ligament = basis.get_dofs(lambda p: np.isclose(p[1], 0) & (p[0] > 0)).all("u^2")
    held = np.append(ligament, basis.nodal_dofs[0, -1])
    moved = skfem.solve(*skfem.condense(linear_elasticity(*LAME).assemble(basis), force, D=held))

    at_nodes = skfem.Basis(mesh, basis.elem, quadrature=(element.doflocs.T, np.ones(len(element.doflocs))))
    strain = sym_grad(at_nodes.interpolate(moved))
    scalar = skfem.Basis(mesh, element)
    swell = LAME[0] * (strain[0, 0] + strain[1, 1])
    cells = scalar.element_dofs.T
    parts = swell + 2 * strain[0, 0], swell + 2 * strain[1, 1], swell, 2 * strain[0, 1], 0 * swell, 0 * swell
    stress = np.column_stack([np.bincount(cells.ravel(), part.ravel()) / np.bincount(cells.ravel()) for part in parts])
    points = np.column_stack([*scalar.doflocs, np.zeros(scalar.N)])
    shared = (abs(points[:, 1]) < 1e-12) & (points[:, 0] > -1e-12)
    stress[shared, 3] = 0
    if not half:
        twin = np.where(shared, np.arange(len(points)), len(points) + np.cumsum(~shared) - 1)
        cells = np.vstack([cells, twin[cells]])
        points = np.vstack([points, points[~shared] * [1, -1, 1]])
        stress = np.vstack([stress, stress[~shared] * [1, 1, 1, -1, -1, 1]])
    return with_stress(type(grid)({kind: cells}, points), stress)
