"""What holds on each outer face of a patch. A result file does not say, so the stress must tell."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...mesh.graph import components
from ...mesh.tensor import as_matrices
from ...mesh.vectors import dots, sums, units
from ..meshing.creases import SLIGHT_KINK, Hinges, SurfaceFaces
from ..meshing.simplices import SimplexMesh, face_normals, shape_values
from .solution import Mirror

# A coarse mesh leaves traction on a free face. It stays under this share of the variation of the stress in the cells
# around, for quadratic and for linear cells. Solved holes, grooves and welded joints reached 0.7 and 1.5.
NOISE = np.array([0.8, 1.8])
NEGLIGIBLE = 0.01  # a traction under this share of the hotspot's stress
# The normal stress on a flat end of the patch, as a root mean square, over that noise. Free faces reached 0.09. An
# end may be a symmetry plane from the first share on, and is surely not free from the second.
MAY_BE_PULLED = 0.12
PULLED = 0.7
UNEVEN = 0.1  # a normal stress that is linear to within this share of itself is a load, and shows no notch nearby
PRESSED = 0.25  # the share of the faces under one pressure, from which the notch is taken to be under it too
_MOST_ENDS = 10  # each facet of a convex surface is a flat end
_SAME_PLANE = 1e-3  # an angle, and a share of the patch's size


@dataclass(frozen=True, eq=False)
class OuterFaces:
    """The outer faces of a patch."""

    nodes: Ints  # (faces, 3 or 6)
    is_cut: Bools  # the material goes on beyond it
    is_loaded: Bools  # a load, a support or a contact acts on it
    plane: Ints  # an index into `mirrors`, or -1
    mirrors: list[Mirror]
    doubtful: tuple[int, ...]  # the numbers of the flat ends that may be free, or may be symmetry planes
    is_pressed: bool  # one even pressure acts on much of the surface, and so perhaps on the notch


class _FaceStress:
    """The stress at the middle of each face. Each array is (faces, fields), as shares of the hotspot's stress."""

    def __init__(self, mesh: SimplexMesh, cell: Ints, nodes: Ints, stress: Floats, is_linear: Bools):
        middle = np.full((1, mesh.dimension), 1 / mesh.dimension)
        vector = face_normals(mesh.points[nodes], middle)[:, 0]
        self.normal = units(vector)
        self.area = np.linalg.norm(vector, axis=1)
        tensors = as_matrices(np.einsum("k,fkcj->fjc", shape_values(middle)[0], stress[nodes]))
        traction = np.einsum("fjab,fb->fja", tensors, self.normal)
        self.pull = dots(traction, self.normal[:, None])
        self.shear = np.sqrt(np.maximum(dots(traction, traction) - self.pull**2, 0))
        self.even_part = np.sqrt(np.maximum(np.square(tensors).sum((2, 3)) - 2 * self.shear**2, 0))
        self.beside = magnitudes(stress)[mesh.corners[cell]].max(1)
        variation = variations(mesh, stress)[nodes[:, : mesh.dimension]].mean(1)
        self.noise = NOISE[is_linear[cell] * 1, None] * variation

    def rms(self, values: Floats, faces: Bools) -> Floats:
        return np.sqrt(np.average(values[faces] ** 2, axis=0, weights=self.area[faces]))


def magnitudes(stress: Floats) -> Floats:
    """(..., fields) the norms of (..., 6, fields) tensors."""
    return np.sqrt(np.einsum("...cf,...cf,c->...f", stress, stress, [1, 1, 1, 2, 2, 2]))


def variations(mesh: SimplexMesh, stress: Floats) -> Floats:
    """(corner nodes, fields) the most by which the stress in a node's cells differs from its mean in that cell."""
    of_corners = stress[mesh.corners]
    within = magnitudes(of_corners - of_corners.mean(1, keepdims=True)).max(1)
    most = np.zeros((mesh.corners.max() + 1, stress.shape[2]))
    np.maximum.at(most, mesh.corners, within[:, None])
    return most


def outer_faces(
    mesh: SimplexMesh,
    stress: Floats,
    is_linear: Bools,
    is_cut: Bools,
    declared: Bools,
    on_axis: Bools,
    guessed: tuple[int, ...],
) -> OuterFaces:
    """Sort the outer faces of a patch.

    Args:
        mesh: The patch. Its outer faces are taken in the order of `numpy.nonzero(mesh.across < 0)`.
        stress: (nodes, 6, fields) each field at its highest load, as a share of the hotspot's stress.
        is_linear: (cells,) whether the model's cell is linear.
        is_cut: (faces,) whether the material goes on beyond each.
        declared: (faces,) whether each lies in a declared symmetry plane.
        on_axis: (faces,) whether each lies on the axis of an axisymmetric section.
        guessed: The doubtful flat ends that are to be symmetry planes.
    """
    cell, face = np.nonzero(mesh.across < 0)
    nodes = mesh.face_nodes(cell, face)
    on = _FaceStress(mesh, cell, nodes, stress, is_linear)
    traction = np.hypot(on.pull, on.shear)
    is_loaded = (traction > on.noise + NEGLIGIBLE).any(1) & ~is_cut
    plane = np.full(len(cell), -1)
    mirrors: list[Mirror] = []
    doubtful = []
    on_loaded_end = np.zeros(len(cell), bool)
    for number, (normal, faces) in enumerate(_flat_ends(mesh, nodes, on, ~is_cut, declared | on_axis)):
        antisymmetric = np.zeros(stress.shape[2], bool)
        if (faces & on_axis).any():
            pass
        elif (faces & declared).any():
            faces &= declared
            shear = on.rms(on.shear, faces)
            even_part = on.rms(on.even_part, faces)
            antisymmetric = even_part < 0.5 * shear + 0.1 * on.rms(on.beside, faces)
            if (~antisymmetric & (shear > 0.5 * on.rms(on.noise, faces) + 0.1 * even_part + NEGLIGIBLE)).any():
                is_loaded |= faces  # as in a cyclic sector
                continue
        else:
            kind = _kind_of_end(on, faces, mesh.points[nodes[faces]].mean(1))
            on_loaded_end |= faces & (kind == "loaded")
            doubtful += [number] if kind == "doubtful" else []
            if kind != "plane" and number not in guessed:
                continue
        plane[faces] = len(mirrors)
        is_loaded &= ~faces
        mirrors.append(Mirror(normal, np.unique(nodes[faces]), antisymmetric))
    is_loaded &= ~_only_at_corners(mesh, nodes, is_loaded, is_cut, plane >= 0)
    is_loaded |= on_loaded_end | (declared & (plane < 0))
    is_pressed = _is_pressed(on, ~is_cut & (plane < 0) & ~on_loaded_end)
    return OuterFaces(nodes, is_cut, is_loaded, plane, mirrors, tuple(doubtful), is_pressed)


def _only_at_corners(mesh: SimplexMesh, nodes: Ints, is_loaded: Bools, is_cut: Bools, is_mirror: Bools) -> Bools:
    """The faces at a sharp inside corner that no loaded face away from it joins. Their traction is an error."""
    some = np.flatnonzero(~is_cut)
    if not is_loaded.any():
        return is_loaded
    hinges = Hinges(SurfaceFaces(mesh.points, nodes[some], len(some)))
    # Against its mirror image, a face makes an inside corner if it meets the plane at over a right angle.
    kink = np.where(is_mirror[some][hinges.face].sum(1) == 1, 2 * hinges.kink - np.pi, hinges.kink)
    on_corner = np.zeros(len(mesh.points), bool)
    on_corner[hinges.nodes[kink < -2 * SLIGHT_KINK]] = True
    at_corner = on_corner[nodes].any(1)
    is_joined = np.zeros(len(mesh.points), bool)
    is_joined[nodes[is_loaded & ~at_corner]] = True
    return np.logical_and(at_corner, ~is_joined[nodes].any(1))


def _is_pressed(on: _FaceStress, faces: Bools) -> bool:
    """The noise hides a pressure on the notch itself, so it is sought on all the faces that could show it."""
    presses = faces[:, None] & (abs(on.pull) > on.noise + NEGLIGIBLE) & (on.shear < 0.2 * abs(on.pull))
    for field in np.flatnonzero(presses.sum(0) >= 3):
        pull = on.pull[:, field]
        pressure = np.quantile(pull[presses[:, field]], 0.5, method="lower")
        could_show = faces & (on.noise[:, field] + NEGLIGIBLE < abs(pressure))
        shows = could_show & (abs(pull - pressure) < 0.2 * abs(pressure))
        if shows.sum() >= max(3, PRESSED * could_show.sum()):
            return True
    return False


def _kind_of_end(on: _FaceStress, faces: Bools, centres: Floats) -> Literal["plane", "loaded", "doubtful", "other"]:
    """A symmetry plane that was not declared carries a normal stress, which follows the notch, and no shear."""
    pull = on.rms(on.pull, faces)
    shear = on.rms(on.shear, faces)
    noise = on.rms(on.noise, faces)
    matters = abs(on.pull[faces]).max(0) > NEGLIGIBLE
    if (shear > np.maximum(pull, 0.5 * noise) + NEGLIGIBLE).any():
        return "other"
    is_pulled = ((pull > PULLED * noise) & (pull > 2 * shear)) | ((pull > MAY_BE_PULLED * noise) & (pull > 10 * shear))
    if not (matters & is_pulled).any():
        may_be_pulled = ((pull > MAY_BE_PULLED * noise) & (pull > 0.8 * shear)) | (pull > 3 * shear)
        return "doubtful" if (matters & may_be_pulled).any() else "other"
    terms = np.column_stack(
        [np.ones(len(centres)), (centres - centres.mean(0)) / (np.ptp(centres, axis=0).max() + 1e-300)]
    )
    uneven = on.pull[faces] - terms @ np.linalg.lstsq(terms, on.pull[faces], rcond=_SAME_PLANE)[0]
    return "plane" if np.linalg.norm(uneven) > UNEVEN * np.linalg.norm(on.pull[faces]) else "loaded"


def _flat_ends(
    mesh: SimplexMesh, nodes: Ints, on: _FaceStress, asked: Bools, known: Bools
) -> list[tuple[Floats, Bools]]:
    """The planes that have the whole patch on one side, each with its outward normal and its faces.

    Those that hold `known` faces come first, and then the largest others.
    """
    some = np.flatnonzero(asked)
    if not len(some):
        return []
    hinges = Hinges(SurfaceFaces(mesh.points, nodes[some], len(some)))
    level = hinges.face[abs(hinges.kink) < 10 * _SAME_PLANE]
    region = np.unique(components(len(some), *level.T), return_inverse=True)[1]
    area = np.bincount(region, on.area[some])
    normals = units(sums(region, on.normal[some] * on.area[some, None], len(area)))
    centres = mesh.points[nodes[some, : mesh.dimension]].mean(1)
    heights = np.bincount(region, dots(centres, normals[region]) * on.area[some]) / area
    tolerance = _SAME_PLANE * np.ptp(mesh.points, axis=0).max() / 10
    corners = mesh.points[np.unique(nodes[:, : mesh.dimension])]
    is_end = (corners @ normals.T).max(0) < heights + tolerance
    ends: list[tuple[Floats, Bools]] = []
    taken = ~asked
    is_known = np.bincount(region, known[some]) > 0
    others = np.flatnonzero(is_end & ~is_known)
    for index in (*np.flatnonzero(is_known), *others[np.argsort(-area[others])][:_MOST_ENDS]):
        normal = normals[index]
        faces = (
            ~taken
            & (abs(mesh.points[nodes] @ normal - heights[index]) < tolerance).all(1)
            & (on.normal @ normal > 0.99)
        )
        if faces.any():
            parallel = [
                other
                for other in (*np.eye(3), *(end[0] for end in ends))
                if np.linalg.norm(np.cross(other, normal)) < _SAME_PLANE
            ]
            ends.append((parallel[0] * np.sign(parallel[0] @ normal) if parallel else normal, faces))
            taken |= faces
    return ends
