"""Linear elasticity on quadratic triangles and tetrahedra, with a Young's modulus of 1.

Every node has three displacements. In a section, the third is along its normal, and carries torsion or shear out of
the plane. Stresses and strains are in the order xx, yy, zz, xy, yz, xz, with engineering shear strains.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ..cholesky import Cholesky
from ..meshing.simplices import GAUSS_POINTS, SimplexMesh, inverted, shape_slopes, shape_values

_STRAIN_AXES = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))


class Idealisation(Enum):
    SOLID = "solid"
    PLANE_STRESS = "plane stress"
    PLANE_STRAIN = "plane strain"
    AXISYMMETRIC = "axisymmetric"  # about the patch's y axis, with the radius along x


@dataclass(frozen=True)
class Elasticity:
    idealisation: Idealisation
    poisson: float

    @property
    def matrix(self) -> Floats:
        """(6, 6) from strain to stress."""
        shear = 1 / (2 + 2 * self.poisson)
        matrix = np.diag([2, 2, 2, 1, 1, 1]) * shear
        matrix[:3, :3] += 2 * shear * self.poisson / (1 - 2 * self.poisson)
        if self.idealisation is Idealisation.PLANE_STRESS:
            matrix -= np.outer(matrix[2], matrix[2]) / matrix[2, 2]
        return matrix

    def rigid_motions(self, points: Floats) -> Floats:
        """(points, 3, motions) the displacements that strain nothing. Each is of the order of 1."""
        shifts = np.broadcast_to(np.eye(3), (len(points), 3, 3))
        if self.idealisation is Idealisation.AXISYMMETRIC:
            return (
                shifts[:, :, 1:] * np.column_stack([np.ones(len(points)), points[:, 0] / points[:, 0].max()])[:, None]
            )
        arms = (points - points.mean(0)) / np.ptp(points, axis=0).max()
        turns = np.cross(np.eye(3), arms[:, None]).swapaxes(1, 2)
        return np.concatenate([shifts, turns if self.idealisation is Idealisation.SOLID else turns[:, :, 2:]], axis=2)


@dataclass(frozen=True, eq=False)
class Equations:
    """Displacements and forces are (nodes, 3, fields). Stresses and strains are (cells, Gauss points, 6, fields)."""

    mesh: SimplexMesh
    elasticity: Elasticity

    @cached_property
    def gauss_points(self) -> Floats:
        """(cells, Gauss points, 3)"""
        return shape_values(GAUSS_POINTS[self.mesh.dimension]) @ self.mesh.points[self.mesh.cells]

    @cached_property
    def _mapping(self) -> tuple[Floats, Floats]:
        return inverted(self.mesh.jacobians(GAUSS_POINTS[self.mesh.dimension]))

    @cached_property
    def volumes(self) -> Floats:
        """(cells, Gauss points) the volume that each point stands for."""
        volumes = abs(self._mapping[1]) / (24 if self.mesh.dimension == 3 else 6)
        if self.elasticity.idealisation is Idealisation.AXISYMMETRIC:
            return volumes * abs(self.gauss_points[:, :, 0])
        return volumes

    @cached_property
    def _strain_matrices(self) -> Floats:
        """(cells, Gauss points × 6, 3 × nodes of a cell)"""
        places = GAUSS_POINTS[self.mesh.dimension]
        slopes = self._mapping[0][..., : self.mesh.dimension] @ shape_slopes(places)
        matrices = np.zeros((*slopes.shape[:2], 6, slopes.shape[3], 3))
        for row, (first, second) in enumerate(_STRAIN_AXES):
            matrices[:, :, row, :, first] = slopes[:, :, second]
            matrices[:, :, row, :, second] = slopes[:, :, first]
        if self.elasticity.idealisation is Idealisation.AXISYMMETRIC:
            over_radius = shape_values(places) / self.gauss_points[:, :, :1]
            matrices[:, :, 2, :, 0] = over_radius
            matrices[:, :, 5, :, 2] -= over_radius
        return matrices.reshape(len(matrices), -1, 3 * slopes.shape[3])

    @cached_property
    def _gathering(self) -> sparse.csr_array:
        """(nodes, cells × nodes of a cell) adds up what the cells give to each node."""
        nodes = self.mesh.cells.ravel()
        return sparse.csr_array((np.ones(len(nodes)), (nodes, np.arange(len(nodes)))))

    def strains(self, displacements: Floats) -> Floats:
        fields = displacements.shape[2]
        of_cells = displacements[self.mesh.cells].reshape(len(self.mesh.cells), -1, fields)
        return (self._strain_matrices @ of_cells).reshape(len(of_cells), -1, 6, fields)

    def stresses(self, displacements: Floats) -> Floats:
        return self.elasticity.matrix @ self.strains(displacements)

    def forces(self, stresses: Floats) -> Floats:
        """The nodal forces that hold some stresses in equilibrium: ∫ Bᵀσ dV."""
        fields = stresses.shape[3]
        weighted = (stresses * self.volumes[:, :, None, None]).reshape(len(stresses), -1, fields)
        of_cells = self._strain_matrices.swapaxes(1, 2) @ weighted
        return (self._gathering @ of_cells.reshape(-1, 3 * fields)).reshape(-1, 3, fields)

    def spread(self, density: Floats) -> Floats:
        """(nodes, columns) the nodal shares of a (cells, Gauss points, columns) quantity per unit of volume."""
        of_cells = shape_values(GAUSS_POINTS[self.mesh.dimension]).T @ (density * self.volumes[:, :, None])
        return self._gathering @ of_cells.reshape(-1, density.shape[2])

    def at_gauss_points(self, values: Floats) -> Floats:
        """(cells, Gauss points, ...) of nodal values."""
        of_cells = values.reshape(len(values), -1)[self.mesh.cells]
        found = shape_values(GAUSS_POINTS[self.mesh.dimension]) @ of_cells
        return found.reshape(*found.shape[:2], *values.shape[1:])

    @cached_property
    def stiffness_scale(self) -> Floats:
        """(nodes,) about the stiffness with which the mesh holds each node."""
        of_cells = self.volumes.sum(1) * np.square(self._mapping[0][:, :, :, : self.mesh.dimension]).sum((2, 3)).mean(1)
        return self._gathering @ np.repeat(of_cells, self.mesh.cells.shape[1])

    def cell_matrices(self) -> Floats:
        """(cells, 3 × nodes of a cell, the same) the stiffness of each cell."""
        strain = self._strain_matrices
        stress = self.elasticity.matrix @ strain.reshape(len(strain), -1, 6, strain.shape[2])
        stress *= self.volumes[:, :, None, None]
        return strain.swapaxes(1, 2) @ stress.reshape(strain.shape)

    def factorised(self, springs: Floats) -> Cholesky:
        """The stiffness, with (nodes, 3, 3) springs from the nodes to the ground."""
        cells = self.mesh.cells
        matrices = self.cell_matrices()
        holder = np.empty(len(springs), int)
        holder[cells.ravel()] = np.arange(cells.size)
        sprung = np.flatnonzero(springs.any((1, 2)))
        cell, local = np.divmod(holder[sprung], cells.shape[1])
        matrices.reshape(len(cells), cells.shape[1], 3, cells.shape[1], 3)[cell, local, :, local] += springs[sprung]
        return Cholesky(cells, matrices, self.gauss_points.mean(1), self.mesh.across)
