"""Coarse models solved with scikit-fem, with the stress averaged to the nodes as solvers do."""

from functools import cache

import numpy as np
import pyvista as pv
import skfem

T = pv.CellType
RADIUS = 2.0
MODULUS = 2e5
# The VTK type, the mesh, the element, and the order of its nodes in VTK.
KINDS = {
    "tri3": (T.TRIANGLE, skfem.MeshTri, skfem.ElementTriP1, slice(None)),
    "tri6": (T.QUADRATIC_TRIANGLE, skfem.MeshTri, skfem.ElementTriP2, slice(None)),
    "quad4": (T.QUAD, skfem.MeshQuad, skfem.ElementQuad1, slice(None)),
    "quad8": (T.QUADRATIC_QUAD, skfem.MeshQuad, skfem.ElementQuadS2, slice(None)),
    "tet10": (T.QUADRATIC_TETRA, skfem.MeshTet, skfem.ElementTetP2, slice(None)),
    "hex8": (T.HEXAHEDRON, skfem.MeshHex, skfem.ElementHex1, [7, 4, 1, 5, 6, 2, 0, 3]),
}
_AXES = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))


def _strain(field, x, problem):
    slopes = np.zeros((3, 3, *x.shape[1:]))
    slopes[: len(x), : len(x)] = field.grad
    if problem == "axisymmetric":
        on_axis = x[0] < 1e-9
        slopes[2, 2] = np.where(on_axis, slopes[0, 0], field[0] / np.where(on_axis, 1, x[0]))
    return (slopes + slopes.swapaxes(0, 1)) / 2


def _stress(strain, problem, poisson):
    shear = MODULUS / (2 + 2 * poisson)
    lame = 2 * shear * poisson / (1 - poisson if problem == "plane stress" else 1 - 2 * poisson)
    stress = 2 * shear * strain + lame * np.trace(strain) * np.eye(3)[:, :, None, None]
    if problem == "plane stress":
        stress[2, 2] = 0
    return stress


def solved(kind, mesh, held, remote, *, problem="plane strain", poisson=0.3, heat=None, pressure=0.0):
    """`held` lists a test of a face's centre and the axis that is held there. The remote stress loads the far faces."""
    vtk_type, _, element, order = KINDS[kind]
    element = element()
    basis = skfem.Basis(mesh, skfem.ElementVector(element), intorder=2 if kind == "tet10" else 4)
    size = mesh.dim()

    def weight(x):
        return x[0] if problem == "axisymmetric" else 1

    def work(stress, test, w):
        return (stress * _strain(test, w.x, problem)).sum((0, 1)) * weight(w.x)

    def thermal(x):
        return _stress(np.eye(3)[:, :, None, None] * (heat(x) if heat else 0 * x[0]), problem, poisson)

    def pulled(test, w):
        is_far = np.hypot(w.x[0], w.x[1]) > 25 * RADIUS
        on_hole = np.hypot(w.x[0], w.x[1]) < 1.001 * RADIUS
        traction = is_far * np.einsum("ij,j...->i...", remote[:size, :size], w.n) - pressure * on_hole * w.n
        return (traction * test).sum(0) * weight(w.x)

    stiffness = skfem.BilinearForm(lambda u, v, w: work(_stress(_strain(u, w.x, problem), problem, poisson), v, w))
    force = skfem.LinearForm(pulled).assemble(basis.boundary())
    force += skfem.LinearForm(lambda v, w: work(thermal(w.x), v, w)).assemble(basis)
    fixed = [basis.get_dofs(mesh.facets_satisfying(test)).all(f"u^{axis + 1}") for test, axis in held]
    moved = skfem.solve(*skfem.condense(stiffness.assemble(basis), force, D=np.concatenate(fixed)))

    at_nodes = skfem.Basis(mesh, basis.elem, quadrature=(element.doflocs.T, np.ones(len(element.doflocs))))
    x = np.asarray(at_nodes.global_coordinates())
    field = at_nodes.interpolate(moved)
    stress = _stress(_strain(field, x, problem), problem, poisson) - thermal(x)
    cells = skfem.Basis(mesh, element, intorder=1).element_dofs.T

    def averaged(parts, count):
        columns = [np.bincount(cells.ravel(), part.ravel()) / np.bincount(cells.ravel()) for part in parts]
        return np.pad(np.column_stack(columns), ((0, 0), (0, count - len(columns))))

    grid = pv.UnstructuredGrid({vtk_type: cells[:, order]}, averaged(x, 3).round(12))
    grid.point_data["stress"] = averaged([stress[axes] for axes in _AXES], 6)
    grid.point_data["moved"] = averaged(np.asarray(field), 3)
    return grid


def _on(axis, at=0.0):
    return lambda x: abs(x[axis] - at) < 1e-9


def _mesh(kind, first, second, mapping):
    layers = [np.array([0, 0.5, 1])] if kind in ("tet10", "hex8") else []
    mesh = KINDS[kind][1].init_tensor(first, second, *layers)
    points = mesh.p.copy()
    points[:2] = mapping(*points[:2])
    return type(mesh)(points, mesh.t), [(_on(2), 2), (_on(2, 1), 2)] if layers else []


@cache
def _hole(kind, around, pull, sheared, options):
    radii = RADIUS * np.geomspace(1, 50, 1 + round(2.2 * around))
    angles = np.linspace(0, np.pi / 2, around + 1)
    mesh, held = _mesh(kind, radii, angles, lambda r, angle: (r * np.cos(angle), r * np.sin(angle)))
    remote = np.diag([*pull, 0.0])
    remote[[0, 1], [1, 0]] = sheared
    held += [(_on(0), 1), (_on(1), 0)] if sheared else [(_on(0), 0), (_on(1), 1)]
    return solved(kind, mesh, held, remote, **dict(options))


def hole(kind, around, *, pull=(0.0, 1.0), sheared=0.0, displacement=False, **options):
    """A quarter of a wide plate, with a hole of radius 2 in flat facets. In 3D it is 1 thick, in plane strain."""
    grid = _hole(kind, around, pull, sheared, tuple(options.items())).copy()
    moved = grid.point_data.pop("moved")
    if displacement:
        grid.point_data["displacement"] = moved
    return grid


@cache
def crack(kind):
    """A quarter of a wide plate with a crack of half length 5, pulled along y. Its tip has elements of 1."""
    away = np.append([0, 1], np.geomspace(2, 150, 9))
    mesh, held = _mesh(kind, np.append(np.arange(5), 5 + away), away, lambda x, y: (x, y))
    held += [(_on(0), 0), (lambda x: (abs(x[1]) < 1e-9) & (x[0] > 5), 1)]
    grid = solved(kind, mesh, held, np.diag([0.0, 1, 0]))
    grid.point_data.pop("moved")
    return grid
