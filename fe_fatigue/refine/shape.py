"""The surface of a patch, as well as its mesh describes it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..mesh.vectors import dots
from .elastic.faces import OuterFaces
from .meshing.creases import Hinges, SurfaceFaces
from .meshing.curving import centred, unfolded
from .meshing.simplices import SimplexMesh
from .meshing.smoothing import SmoothSurface


@dataclass(frozen=True, eq=False)
class PatchShape:
    """Each array has an entry for each node of the patch."""

    mesh: SimplexMesh  # with its flat facets rounded
    radius: Floats  # of the tightest hollow curve; 0 on a sharp inside corner; very large where there is none
    corner: Floats  # the kink of a sharp inside corner, from 0 to π; 0 elsewhere
    arc: Floats  # the largest angle of a hollow curve that one edge spans
    lost: Floats  # how far the node had to leave the surface, so that no cell is folded
    on_chamfer: Bools  # it lies on a corner of one flat facet, which may also stand for a fillet


def shape_of(mesh: SimplexMesh, faces: OuterFaces, is_model_node: Bools) -> PatchShape:
    """Round the facets of a mesh that has no curved face. One that has any is taken to follow the part everywhere."""
    mesh = centred(mesh)
    planes = [(mirror.normal, mirror.nodes) for mirror in faces.mirrors]
    surface = faces.nodes[~faces.is_cut & (faces.plane < 0)]
    count = len(mesh.points)
    corner = np.zeros(count)
    on_chamfer = np.zeros(count, bool)
    if not len(surface):
        return PatchShape(mesh, np.full(count, np.inf), corner, corner, corner, on_chamfer)
    straight = mesh.straightened()
    # The diagonal of a warped quadrilateral is bent, but that shows no curve of the part.
    is_faceted = not SurfaceFaces(
        np.where(is_model_node[:, None], mesh.points, straight.points), surface, 0
    ).curved.any()
    hinges = Hinges(SurfaceFaces.mirrored((straight if is_faceted else mesh).points, surface, planes))
    if is_faceted:
        moves = SmoothSurface(hinges).mid_side_moves()[:count]
        moves[faces.nodes[faces.is_loaded]] = 0  # their forces belong to the faces as they were solved
        for normal, nodes in planes:
            moves[nodes] -= np.outer(moves[nodes] @ normal, normal)
        mesh = SimplexMesh(straight.points + moves, mesh.cells)

    inside = hinges.is_crease & (hinges.kink < 0) & (hinges.nodes < count).all(1)
    np.maximum.at(corner, hinges.nodes[inside], -hinges.kink[inside, None])
    on_chamfer[hinges.nodes[inside & hinges.beside_another() & is_faceted]] = True
    skin = SurfaceFaces(mesh.points, surface, len(surface))
    bulge, length = skin.bulges
    angle = 8 * np.maximum(-dots(bulge, skin.normals[:, None]), 0) / length
    curvature = np.zeros(count)
    arc = np.zeros(count)
    np.maximum.at(curvature, surface, (angle / length).max(1, keepdims=True))
    np.maximum.at(arc, surface, angle.max(1, keepdims=True))
    radius = np.where(corner > 0, 0, 1 / np.maximum(curvature, 1e-100))
    on_boundary = np.zeros(count, bool)
    on_boundary[faces.nodes] = True
    mesh, lost = unfolded(mesh, on_boundary)
    return PatchShape(mesh, radius, corner, arc, lost, on_chamfer)
