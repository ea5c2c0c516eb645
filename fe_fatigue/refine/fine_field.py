"""The stress in a patch on a finer mesh."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .elastic.equations import Equations
from .elastic.faces import magnitudes, variations
from .elastic.recovery import nodal_stresses
from .elastic.solution import Mirror, solve_patch
from .meshing.bisection import Bisected
from .meshing.curving import LEAST_JACOBIAN, centred
from .meshing.simplices import EDGES, GAUSS_POINTS, SimplexMesh
from .obstacles import CannotRefine
from .patch import Patch

# A finer mesh changes the mean stress in a cell by up to this share of the variation of the stress around it: for
# quadratic and for linear cells.
MEAN_NOISE = np.array([0.2, 1.0])


class FineField(NamedTuple):
    fields: Floats  # (blends, nodes, 6 × fields) along the model's axes
    changes: Floats  # (blends,) from the model's stress, as a share of it
    mismatches: Floats  # the part of that change which the size of the model's cells cannot explain


def fine_field(patch: Patch, fine: Bisected, kept: Floats) -> FineField:
    """Solve a patch on a finer mesh. `kept` is (nodes of the patch, blends), as in `PatchNotch.kept`."""
    kept = fine.at_nodes(kept).clip(0, 1)
    corner = fine_corners(patch, fine) * (kept[:, 0] < 0.3)
    equations = Equations(_drawn_to_corners(fine.mesh, corner), patch.elasticity)
    given = fine.at_nodes(patch.stress.reshape(len(patch.stress), -1)).reshape(len(kept), 6, -1)
    given = loading = equations.at_gauss_points(given)
    if patch.cell_stress is not None:
        gauss = GAUSS_POINTS[fine.first.dimension]
        loading = np.einsum(
            "cpq,cqif->cpif", gauss @ fine.places @ np.linalg.inv(gauss), patch.cell_stress[fine.parent]
        )
    # Rounding flat facets changes the cross-section. The load that passes through it is that of the model as solved.
    as_solved = equations
    if not np.allclose(fine.first.points, patch.split.mesh.points, 0, 1e-4 * fine.first.sizes.min()):
        as_solved = Equations(
            SimplexMesh(fine.at_nodes(centred(patch.split.mesh).points), fine.mesh.cells), patch.elasticity
        )
    rounding = (
        abs(np.bincount(fine.parent, (equations.volumes - as_solved.volumes).sum(1))).sum() / equations.volumes.sum()
    )
    try:
        stresses = solve_patch(equations, as_solved.forces(loading), kept.T, _mirrors(patch, fine))
    except np.linalg.LinAlgError:
        raise CannotRefine("the elements around it are too distorted to solve") from None
    nodal = nodal_stresses(fine.mesh, equations.gauss_points, np.moveaxis(stresses, 0, 2))
    fields = np.array([patch.as_fields(each) for each in np.moveaxis(nodal, 1, 0)])
    changes = [_changes(patch, fine, equations.volumes, each - given, rounding) for each in stresses]
    return FineField(fields, *np.transpose(changes))


def _changes(patch: Patch, fine: Bisected, volumes: Floats, change: Floats, rounding: float) -> tuple[float, float]:
    """The root mean square of the change of the mean stress in the patch's own cells: whole, and beyond the noise.

    `rounding` is the share of the volume that rounding the facets has moved. A bending stress changes by twice that.
    """
    mesh = patch.split.mesh
    mean = np.zeros((len(mesh.cells), *change.shape[2:]))
    np.add.at(mean, fine.parent, np.einsum("cp,cpif->cif", volumes, change))
    mean /= np.bincount(fine.parent, volumes.sum(1))[:, None, None]
    noise = MEAN_NOISE[patch.is_linear * 1, None] * variations(mesh, patch.stress)[mesh.corners].mean(1)
    noise += 2 * rounding * magnitudes(patch.stress[mesh.corners].mean(1))
    excess = np.maximum(magnitudes(mean) - noise, 0) * patch.weights
    size = np.linalg.norm(magnitudes(patch.stress[mesh.corners].mean(1)) * patch.weights) + 1e-300
    return float(np.linalg.norm(magnitudes(mean) * patch.weights) / size), float(np.linalg.norm(excess) / size)


def _mirrors(patch: Patch, fine: Bisected) -> list[Mirror]:
    plane = np.full(patch.split.mesh.across.shape, -1)
    plane[patch.split.mesh.across < 0] = patch.faces.plane
    cell, face, parent_face = fine.outer_faces()
    nodes = fine.mesh.face_nodes(cell, face)
    plane = plane[fine.parent[cell], parent_face]
    return [
        Mirror(mirror.normal, np.unique(nodes[plane == index]), mirror.antisymmetric)
        for index, mirror in enumerate(patch.faces.mirrors)
    ]


def fine_corners(patch: Patch, fine: Bisected) -> Floats:
    """(nodes,) the kink of the sharp inside corner on which each node lies, or 0."""
    parent, places = fine.node_places
    first, second = EDGES[fine.first.dimension].T
    is_at = np.hstack([places == 1, (places[:, first] + places[:, second] == 1) & (places.max(1, keepdims=True) < 1)])
    return (patch.shape.corner[fine.first.cells[parent]] * is_at).max(1)


def _drawn_to_corners(mesh: SimplexMesh, corner: Floats) -> SimplexMesh:
    """With the mid-side nodes around a sharp corner moved towards it, as to the quarter points at a crack's tip.

    The displacement there grows as the distance to a power, which the cells can then follow.
    """
    if not corner.any():
        return mesh
    first, second = (mesh.cells[:, ends] for ends in EDGES[mesh.dimension].T)
    # Williams's powers for a corner that is opened. A crack's is 0.5, at which the Jacobian would vanish.
    power = np.interp(corner, np.radians([0, 30, 45, 60, 90, 120]), [1, 0.752, 0.674, 0.616, 0.544, 0.52])
    pull = 0.5 - 0.5 ** (1 / power)
    middle = mesh.cells[:, mesh.dimension + 1 :]
    moves = np.zeros_like(mesh.points)
    share = np.where((corner[first] > 0) & (corner[second] > 0), 0, pull[first] - pull[second])
    moves[middle] = share[..., None] * (mesh.points[first] - mesh.points[second])
    for _ in range(6):
        drawn = SimplexMesh(mesh.points + moves, mesh.cells)
        some = mesh.cells[moves[middle].any((1, 2))]
        folded = SimplexMesh(drawn.points, some).distortions(GAUSS_POINTS[mesh.dimension]) < LEAST_JACOBIAN
        if not folded.any():
            return drawn
        moves[some[folded]] /= 2
    return mesh
