"""The part of a model around one place, as an elastic problem of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.cells import OUTSIDE
from ..mesh.elements import LINEAR, MOST_NODES, NODES, REFERENCE
from ..mesh.geometry import Geometry
from ..mesh.graph import bodies
from ..mesh.sampling import interpolate
from ..mesh.tensor import as_matrices
from ..mesh.vectors import dots
from .elastic.equations import Elasticity, Equations, Idealisation
from .elastic.faces import Faces, magnitudes, outer_faces
from .elastic.outer_forces import outer_forces
from .meshing.creases import Hinges, Skin
from .meshing.curving import centred, unfolded
from .meshing.simplices import SimplexMesh
from .meshing.smoothing import SmoothSurface
from .meshing.splitting import Split


@dataclass(frozen=True, eq=False)
class Source:
    """What a patch needs of the whole model."""

    geometry: Geometry
    mirror: Bools  # (boundary faces,) those of the declared symmetry planes
    fields: Floats  # (nodes, 6 × fields)
    loads: Floats  # (fields,) the most that each is multiplied by

    @cached_property
    def material(self) -> Ints:
        """(nodes,) a label that changes where two materials meet, or two tied bodies."""
        return self.geometry.body if self.geometry.twins is None else bodies(self.geometry.cells)


@dataclass(frozen=True, eq=False)
class Shape:
    """The surface of a patch, as the mesh describes it. Each array is (nodes,)."""

    mesh: SimplexMesh  # with its flat facets rounded
    radius: Floats  # of the tightest hollow curve; 0 on a sharp inside corner; infinite where there is none
    corner: Floats  # the kink of a sharp inside corner, from 0 to π; 0 elsewhere
    facet: Floats  # the angle of the arc that one edge spans
    is_faceted: bool


@dataclass(frozen=True, eq=False)
class Patch:
    """Its coordinates and stresses are along the axes of `frame`, in the model's units."""

    source: Source
    split: Split
    frame: Floats  # (3, 3) with an axis in each row
    elasticity: Elasticity
    centre: int  # the node of the patch at the place
    guessed_planes: tuple[int, ...] = ()  # those of `faces.doubtful` that are taken for symmetry planes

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

    def nearest_model_nodes(self, cell: Ints, points: Floats) -> Ints:
        """For points in some cells of the patch, the nearest node of the model's cell."""
        nodes = self._parent_nodes[cell]
        way = self.source.geometry.cells.points[nodes] - self.in_model(points)[:, None]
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
        return self.split.beyond(self.source.geometry.cells, *np.nonzero(self.split.mesh.across < 0))

    @cached_property
    def faces(self) -> Faces:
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
    def shape(self) -> Shape:
        faces = self.faces
        mesh = centred(self.split.mesh)
        planes = [(mirror.normal, mirror.nodes) for mirror in faces.mirrors]
        surface = faces.nodes[~faces.is_cut & (faces.plane < 0)]
        count = len(mesh.points)
        corner = np.zeros(count)
        if not len(surface):
            return Shape(mesh, np.full(count, np.inf), corner, corner, False)
        # The diagonal of a warped quadrilateral is bent, but that shows no curve of the part.
        is_faceted = not Skin(
            np.where(self._is_model_node[:, None], mesh.points, mesh.straightened().points), surface, 0
        ).curved.any()
        mesh = mesh.straightened() if is_faceted else mesh
        hinges = Hinges(Skin.mirrored(mesh.points, surface, planes))
        if is_faceted:
            moves = SmoothSurface(hinges).mid_side_moves()[:count]
            for normal, nodes in planes:
                moves[nodes] -= np.outer(moves[nodes] @ normal, normal)
            mesh = SimplexMesh(mesh.points + moves, mesh.cells)
        on_boundary = np.zeros(count, bool)
        on_boundary[faces.nodes] = True
        skin = Skin(mesh.points, surface, len(surface))
        mesh, _ = unfolded(mesh, on_boundary)

        inside = hinges.is_crease & (hinges.kink < 0) & (hinges.nodes < count).all(1)
        np.maximum.at(corner, hinges.nodes[inside], -hinges.kink[inside, None])
        bulge, length = skin.bulges
        angle = 8 * np.maximum(-dots(bulge, skin.normals[:, None]), 0) / length
        curvature = np.zeros(count)
        facet = np.zeros(count)
        np.maximum.at(curvature, surface, (angle / length).max(1, keepdims=True))
        np.maximum.at(facet, surface, angle.max(1, keepdims=True))
        return Shape(mesh, np.where(corner > 0, 0, 1 / np.maximum(curvature, 1e-300)), corner, facet, is_faceted)


def turned_to(stress: Floats, frame: Floats) -> Floats:
    """(..., 6) tensors along other axes."""
    each = (frame @ as_matrices(np.eye(6)) @ frame.T).reshape(6, 9)[:, [0, 4, 8, 1, 5, 2]]
    return stress @ each
