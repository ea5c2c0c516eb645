"""The part of a model around one place, as an elastic problem of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.cells import OUTSIDE
from ..mesh.elements import LINEAR, MOST_NODES, NODES, REFERENCE
from ..mesh.geometry import Geometry
from ..mesh.sampling import interpolate
from ..mesh.tensor import as_matrices
from ..mesh.vectors import dots
from .elastic.equations import Elasticity, Equations, Idealisation
from .elastic.faces import OuterFaces, magnitudes, outer_faces
from .elastic.outer_forces import outer_forces
from .meshing.bisection import Bisected
from .meshing.splitting import Split
from .shape import PatchShape, shape_of


@dataclass(frozen=True, eq=False)
class PatchSource:
    """What a patch needs of the whole model."""

    geometry: Geometry
    mirror: Bools  # (boundary faces,) those of the declared symmetry planes
    fields: Floats  # (nodes, 6 × fields)
    loads: Floats  # (fields,) the most that each is multiplied by


@dataclass(frozen=True, eq=False)
class Patch:
    """Its coordinates and stresses are along the axes of `frame`, in the model's units."""

    source: PatchSource
    split: Split
    frame: Floats  # (3, 3) with an axis in each row
    elasticity: Elasticity
    centre: int  # the node of the patch at the place
    guessed_planes: tuple[int, ...] = ()  # those of `faces.doubtful` that are taken for symmetry planes
    cell_stress: Floats | None = None  # (cells, Gauss points, 6, 1) from the displacements, not averaged at the nodes

    def in_model(self, points: Floats) -> Floats:
        """(points, 3) along the model's own axes."""
        if self.split.mesh.dimension == 3:
            return points
        return points @ self.frame + self.frame[2] * (
            self.source.geometry.cells.points[self.model_nodes[0]] @ self.frame[2]
        )

    @cached_property
    def _parent_nodes(self) -> Ints:
        """(cells, most nodes) those of the model's cell. One with fewer repeats its last."""
        cells = self.source.geometry.cells
        count = NODES[cells.kinds[self.split.parent], None]
        return cells.connectivity[
            cells.offsets[self.split.parent, None] + np.minimum(np.arange(count.max()), count - 1)
        ]

    @cached_property
    def model_nodes(self) -> Ints:
        return np.unique(self._parent_nodes)

    def nearest_model_nodes(self, fine: Bisected) -> Ints:
        """For each node of a fine mesh, the nearest node of the model's cell that holds it."""
        nodes = self._parent_nodes[fine.node_places[0]]
        way = self.source.geometry.cells.points[nodes] - self.in_model(fine.mesh.points)[:, None]
        return nodes[np.arange(len(nodes)), dots(way, way).argmin(1)]

    @cached_property
    def _is_model_node(self) -> Bools:
        """(nodes,) false for those that splitting a cell has added."""
        located = self.split.located
        kinds = self.source.geometry.cells.kinds[located.cell[:, 0]]
        return ((REFERENCE[kinds] == located.xi).all(2) & (np.arange(MOST_NODES) < NODES[kinds, None])).any(1)

    @cached_property
    def fields(self) -> Floats:
        """(nodes, 6 × fields) along the model's own axes."""
        return interpolate(self.source.geometry.cells, self.split.located, self.source.fields)[:, 0]

    @cached_property
    def _parts(self) -> Floats:
        """(6, parts) which components belong to each part of a field.

        In a section, the shear out of its plane is a problem of its own, and may have another symmetry.
        """
        out_of_plane = np.arange(6) >= 4
        turned = turned_to(self.fields.reshape(len(self.fields), -1, 6), self.frame)
        if self.split.mesh.dimension == 3 or abs(turned[..., out_of_plane]).max() <= 1e-4 * abs(turned).max():
            return np.ones((6, 1))
        return np.column_stack([~out_of_plane, out_of_plane]).astype(float)

    @cached_property
    def stress(self) -> Floats:
        """(nodes, 6, fields × parts)"""
        turned = turned_to(self.fields.reshape(len(self.fields), -1, 6), self.frame).swapaxes(1, 2)
        return (turned[..., None] * self._parts[:, None]).reshape(len(turned), 6, -1)

    def as_fields(self, stress: Floats) -> Floats:
        """The reverse of `stress`: (points, 6 × fields) along the model's axes."""
        whole = stress.reshape(len(stress), 6, -1, self._parts.shape[1]).sum(3).swapaxes(1, 2)
        return np.ascontiguousarray(turned_to(whole, self.frame.T).reshape(len(stress), -1))

    @cached_property
    def weights(self) -> Floats:
        """(fields × parts,) factors that give each field at its highest load, as a share of the stress at the place."""
        loads = np.repeat(self.source.loads, self._parts.shape[1])
        near = self.split.mesh.cells[(self.split.mesh.cells == self.centre).any(1)]
        return loads / (np.linalg.norm(magnitudes(self.stress[near]) * loads, axis=2).max() + 1e-300)

    @cached_property
    def is_linear(self) -> Bools:
        """(cells,) whether each is a piece of a linear cell."""
        kinds = self.source.geometry.cells.kinds[self.split.parent]
        return LINEAR[kinds] == kinds

    @cached_property
    def beyond(self) -> Ints:
        """For each outer face, what the model's `across` holds."""
        return self.split.beyond(*np.nonzero(self.split.mesh.across < 0))

    @cached_property
    def faces(self) -> OuterFaces:
        mesh = self.split.mesh
        declared = (self.beyond <= OUTSIDE) & self.source.mirror[(OUTSIDE - self.beyond).clip(0)]
        on_axis = np.zeros(len(declared), bool)
        if self.elasticity.idealisation is Idealisation.AXISYMMETRIC:
            radius = mesh.points[mesh.face_nodes(*np.nonzero(mesh.across < 0)), 0]
            on_axis = radius.max(1) < 1e-5 * mesh.points[:, 0].max()
        return outer_faces(
            mesh, self.stress * self.weights, self.is_linear, self.beyond >= 0, declared, on_axis, self.guessed_planes
        )

    @cached_property
    def outer_forces(self) -> Floats:
        """(nodes,) over 1 where a force acts that no face shows."""
        equations = Equations(self.split.mesh, self.elasticity)
        return outer_forces(equations, self.stress * self.weights, self.faces, self.is_linear)

    @cached_property
    def shape(self) -> PatchShape:
        return shape_of(self.split.mesh, self.faces, self._is_model_node)


def turned_to(stress: Floats, frame: Floats) -> Floats:
    """(..., 6) tensors along other axes."""
    each = (frame @ as_matrices(np.eye(6)) @ frame.T).reshape(6, 9)[:, [0, 4, 8, 1, 5, 2]]
    return stress @ each
