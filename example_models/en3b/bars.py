"""A round bar in tension and in torsion, solved on its section, as CalculiX's axisymmetric elements cannot twist.

x is the radius, y the axis and z the hoop direction.
"""

from pathlib import Path
from typing import Any

import meshio
import numpy as np
import pyvista as pv
import skfem
from skfem.helpers import dot, grad

from example_models import solving
from fe_fatigue.mesh.model import COMPONENTS


def _elastic(displacement: Any, radius: Any) -> tuple[Any, Any]:
    """The strains and stresses xx, yy, zz and xy, for a shear modulus of 1."""
    slope = grad(displacement)
    strain = np.array([slope[0, 0], slope[1, 1], displacement[0] / radius, slope[0, 1] + slope[1, 0]])
    normal = 2 * strain[:3] + 2 * solving.POISSON / (1 - 2 * solving.POISSON) * strain[:3].sum(axis=0)
    return strain, np.concatenate([normal, strain[3:]])


def save(model: meshio.Mesh, path: Path) -> None:
    mesh = skfem.MeshTri2(model.points[:, :2].T.copy(), model.cells_dict["triangle6"].T.copy())
    scalar = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=6)
    vector = scalar.with_element(skfem.ElementVector(scalar.elem))
    x, y = scalar.doflocs
    radius = scalar.global_coordinates()[0]
    net = x[np.isclose(y, 0)].max()
    outer = x.max()
    top = mesh.facets_satisfying(lambda point: np.isclose(point[1], y.max()))
    cut = np.flatnonzero(np.isclose(y, 0))
    axis = np.flatnonzero(np.isclose(x, 0))

    stiffness = skfem.BilinearForm(lambda u, v, w: (_elastic(u, w.x[0])[1] * _elastic(v, w.x[0])[0]).sum(0) * w.x[0])
    pull = skfem.LinearForm(lambda v, w: (net / outer) ** 2 * v[1] * w.x[0]).assemble(vector.boundary(top))
    radial, axial = vector.split_indices()
    moved = skfem.solve(*skfem.condense(stiffness.assemble(vector), pull, D=np.append(radial[axis], axial[cut])))
    tension = dict(zip(("xx", "yy", "zz", "xy"), _elastic(vector.interpolate(moved), radius)[1], strict=True))

    # The angle of twist φ obeys div(r³ grad φ) = 0, and the shear is r grad φ.
    stiffness = skfem.BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) * w.x[0] ** 3)
    torque = skfem.LinearForm(lambda v, w: net**3 / outer**4 * v * w.x[0] ** 3).assemble(scalar.boundary(top))
    twist = skfem.solve(*skfem.condense(stiffness.assemble(scalar), torque, D=cut))
    torsion = dict(zip(("xz", "yz"), radius * grad(scalar.interpolate(twist)), strict=True))

    points = np.column_stack([x, y, 0 * x]).round(9).astype(np.float32)
    grid = pv.UnstructuredGrid({pv.CellType.QUADRATIC_TRIANGLE: scalar.element_dofs.T}, points)
    for name, stress in (("tension", tension), ("torsion", torsion)):
        columns = [scalar.project(stress.get("".join(sorted(part)), 0 * radius)) for part in COMPONENTS]
        grid.point_data[name] = np.column_stack(columns).round(5).astype(np.float32)
        for column, part in enumerate(COMPONENTS):
            grid.GetPointData().GetArray(name).SetComponentName(column, part.upper())
    grid.GetCells().ConvertTo32BitStorage()
    grid.save(path, compression="lzma")
