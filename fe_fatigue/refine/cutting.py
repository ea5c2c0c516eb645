"""Cutting a patch out of a model, and finding which elastic problem it was solved as."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.cells import corners_of, joined
from ..mesh.elements import LINEAR
from ..mesh.graph import bodies
from ..mesh.vectors import units
from .elastic.equations import Elasticity, Idealisation
from .elastic.faces import magnitudes
from .fine_field import fine_field
from .meshing.bisection import Bisected
from .meshing.neighbourhood import cells_around
from .meshing.splitting import split_cells
from .notch import HOT_CORNER, PatchNotch
from .obstacles import CannotRefine
from .patch import Patch, PatchSource, turned_to

# The triangles or tetrahedra in a patch before it is refined: the usual number, and the most.
PIECES = {2: (1500, 8000), 3: (2000, 6000)}
LINEAR_FACTOR = 2  # linear cells give a poorer stress, so the load is taken from further away
SAME_STIFFNESS = 0.06  # two materials are solved as one if the stress jumps between them by under this share
REACH = 12  # a patch should reach this many depths from its centre
MOST_GUESSES = 4
# The stress normal to a section, as a share of the whole stress. A solver that expands a section into a layer of solid
# elements leaves some of it in plane stress.
NO_NORMAL_STRESS = 1e-3
LITTLE_NORMAL_STRESS = 0.1


def cut_patch(source: PatchSource, node: int, depth: float, poisson: float) -> Patch:
    """The patch around a node, in one material and one body. `depth` is the critical one, in the model's units."""
    geometry = source.geometry
    cells = geometry.cells
    start = _cell_at(source, node)
    dimension = 2 if any(cells.plane) else 3

    def around(label: Ints, pieces: tuple[int, int]) -> Ints:
        def allowed(some: Ints) -> Bools:
            return label[corners_of(cells, some)[:, 0]] == label[node]

        return cells_around(cells, start, cells.points[node], allowed, REACH * depth, pieces)

    usual, most = PIECES[dimension]
    usual *= LINEAR_FACTOR if LINEAR[cells.kinds[start]] == cells.kinds[start] else 1
    chosen = around(geometry.body, (usual, most))
    if geometry.twins is not None and _stress_jumps(source, geometry.twins, chosen):
        chosen = around(bodies(cells), (usual, most))
    elif geometry.twins is not None:
        cells = joined(cells, geometry.twins)
    problems = (
        [(np.eye(3), Elasticity(Idealisation.SOLID, poisson))] if dimension == 3 else _sections(source, chosen, poisson)
    )
    patches = []
    for frame, elasticity in problems:
        split = split_cells(cells, chosen, frame)
        way = (split.mesh.points - frame @ cells.points[node])[:, :dimension]
        # The flanks of a slit have nodes at the same places.
        own = np.unique(split.mesh.cells[split.parent == start])
        patches.append(Patch(source, split, frame, elasticity, int(own[np.linalg.norm(way[own], axis=1).argmin()])))
    if not patches:
        raise CannotRefine(
            "the section is not in plane stress or plane strain, nor axisymmetric about a coordinate axis"
        )
    patches = [_with_planes(_on_notch(patch)) for patch in patches]
    if len(patches) == 1:
        return patches[0]
    kept = _kept(min(patches, key=lambda patch: (patch.outer_forces > 1).sum()))
    return min(patches, key=lambda patch: _mismatch(patch, kept))


def _stress_jumps(source: PatchSource, twins: Ints, chosen: Ints) -> bool:
    """Where materials meet, each has its own copy of a node. A weld and its plate are equally stiff all the same."""
    copies = np.unique(corners_of(source.geometry.cells, chosen))
    copies = copies[twins[copies] != copies]
    if not len(copies):
        return False
    own, other = (source.fields[nodes] * np.repeat(source.loads, 6) for nodes in (copies, twins[copies]))
    size = np.maximum(np.linalg.norm(own, axis=1), np.linalg.norm(other, axis=1))
    return bool(np.median(np.linalg.norm(own - other, axis=1) / (size + 1e-300)) > SAME_STIFFNESS)


def _on_notch(patch: Patch) -> Patch:
    """Centred on the notch. A coarse mesh may put a hotspot beside a sharp corner, or under the surface."""
    mesh = patch.split.mesh
    faces = patch.faces
    free = np.unique(faces.nodes[~faces.is_cut & (faces.plane < 0)])
    around = np.intersect1d(mesh.cells[(mesh.cells == patch.centre).any(1)], free)
    corners = around[patch.shape.corner[around] > 0]
    if patch.centre in corners or not len(around):
        return patch
    size = np.linalg.norm(magnitudes(patch.stress) * patch.weights, axis=1)
    if len(corners) and size[corners].max() > HOT_CORNER * size[patch.centre]:
        return replace(patch, centre=int(corners[size[corners].argmax()]))
    return patch if patch.centre in around else replace(patch, centre=int(around[size[around].argmax()]))


def _with_planes(patch: Patch) -> Patch:
    """With each doubtful end as a symmetry plane, if the model's stress is then reproduced better."""
    doubtful = patch.faces.doubtful[:MOST_GUESSES]
    if not doubtful:
        return patch
    kept = _kept(replace(patch, guessed_planes=doubtful))
    least = _mismatch(patch, kept)
    for number in doubtful:
        other = replace(patch, guessed_planes=(*patch.guessed_planes, number))
        if (mismatch := _mismatch(other, kept)) < least:
            patch = other
            least = mismatch
    return patch


def _cell_at(source: PatchSource, node: int) -> int:
    surface = source.geometry.surface
    cells = source.geometry.cells
    rows = np.flatnonzero(surface.node == node)
    if len(rows):
        return int(surface.cell[rows[0]])
    return int(np.searchsorted(cells.offsets, np.argmax(cells.connectivity == node), side="right") - 1)


def _kept(patch: Patch) -> Floats:
    """(nodes, 1) the forces that are kept when nothing but the centre is known of the notch."""
    return PatchNotch.of(patch, np.ones(len(patch.fields)), np.zeros(len(patch.fields), bool)).kept[:, 1:2]


def _mismatch(patch: Patch, kept: Floats) -> float:
    """How badly the patch, solved on its own mesh, gives back the model's stress."""
    return float(fine_field(patch, Bisected.of(patch.shape.mesh), kept).changes[0])


def _sections(source: PatchSource, chosen: Ints, poisson: float) -> Iterator[tuple[Floats, Elasticity]]:
    """The frames and the problems that the stress normal to a section allows."""
    cells = source.geometry.cells
    nodes = np.unique(corners_of(cells, chosen))
    normal = np.array(cells.plane)
    first = units(np.cross(np.eye(3)[abs(normal).argmin()], normal))
    frame = np.array([first, np.cross(normal, first), normal])
    is_aligned = abs(normal).max() > 1 - 1e-9
    frame = frame.round() if is_aligned else frame
    stress = (turned_to(source.fields[nodes].reshape(len(nodes), -1, 6), frame) * source.loads[:, None]).reshape(-1, 6)
    size = np.linalg.norm(stress) + 1e-300
    in_plane = stress[:, 0] + stress[:, 1]
    out_of_plane = np.linalg.norm(stress[:, 2]) / size
    ratio = float(in_plane @ stress[:, 2] / (in_plane @ in_plane + 1e-300))
    off_ratio = np.linalg.norm(stress[:, 2] - ratio * in_plane) / size

    if out_of_plane < LITTLE_NORMAL_STRESS:
        yield frame, Elasticity(Idealisation.PLANE_STRESS, poisson)
    if 0.05 < ratio < 0.5 and off_ratio < 10 * NO_NORMAL_STRESS:
        yield frame, Elasticity(Idealisation.PLANE_STRAIN, min(ratio, 0.49))
    is_twisted = np.linalg.norm(stress[:, 4:]) > NO_NORMAL_STRESS * size
    if is_aligned and (off_ratio > NO_NORMAL_STRESS or is_twisted):
        for radial, axial in ((0, 1), (1, 0)):
            radius = cells.points[nodes] @ frame[radial]
            side = np.sign(radius.mean())
            if (side * radius).min() > -1e-5 * abs(radius).max():
                yield (
                    np.array([side * frame[radial], frame[axial], frame[2]]),
                    Elasticity(Idealisation.AXISYMMETRIC, poisson),
                )
