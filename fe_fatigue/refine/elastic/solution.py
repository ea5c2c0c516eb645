"""Solving a patch again, from the stress that the model gives in it.

The given stress σ is in equilibrium with the nodal forces ∫ Bᵀσ dV. On the cut, and on loaded or supported faces, these
forces are the action of the rest of the part. Around the hotspot no force acts, so there they are the error of the
coarse mesh. The patch is solved with the first kind and without the second. The change from one to the other is
gradual, so the load that passes through the patch is a mean over many cells.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...arrays import Bools, Floats, Ints
from .equations import Equations, Idealisation

_PENALTY = 1e6  # the stiffness of a support, over that of the mesh
_PARALLEL = 1e-3  # directions that differ by under this angle are one


@dataclass(frozen=True, eq=False)
class Mirror:
    """A symmetry plane of a patch, or the axis of an axisymmetric section."""

    normal: Floats  # (3,)
    nodes: Ints
    antisymmetric: Bools  # (fields,) such a field moves only along the normal there; any other only within the plane


def solve_patch(equations: Equations, forces: Floats, kept: Floats, mirrors: list[Mirror]) -> Floats:
    """The stresses (choices, cells, Gauss points, 6, fields) for several choices of the forces that are kept.

    Args:
        equations: Of the patch.
        forces: (nodes, 3, fields) those that hold the model's stress.
        kept: (choices, nodes) the share of each nodal force that is kept, from 0 at the hotspot to 1 on the cut.
        mirrors: The symmetry planes. Fields that are symmetric about the same planes share one factorisation.
    """
    kinds = np.array([np.zeros(forces.shape[2], bool), *(mirror.antisymmetric for mirror in mirrors)]).T
    stresses = np.empty((len(kept), *equations.volumes.shape, 6, forces.shape[2]))
    for kind in np.unique(kinds, axis=0):
        fields = (kinds == kind).all(1)
        stresses[..., fields] = _solve(equations, forces[..., fields], kept, mirrors, kind[1:])
    return stresses


def _solve(equations: Equations, forces: Floats, kept: Floats, mirrors: list[Mirror], antisymmetric: Bools) -> Floats:
    held = np.zeros((len(forces), 3, 3))
    for mirror, turned in zip(mirrors, antisymmetric, strict=True):
        along_normal = np.outer(mirror.normal, mirror.normal)
        held[mirror.nodes] += np.eye(3) - along_normal if turned else along_normal
    motions = _free_motions(equations, held)
    stiffness = equations.stiffness_scale[:, None, None]
    factors = equations.factorised(stiffness * (_PENALTY * held + _pins(motions, stiffness)))

    symmetric = [mirror for mirror, turned in zip(mirrors, antisymmetric, strict=True) if not turned]
    pushes = _PENALTY * stiffness * _plane_shifts(equations, symmetric)
    loads = [_balanced(equations, forces, share, motions) for share in kept]
    displacements = factors.solve(np.concatenate([pushes, *loads], axis=2))
    shifted, loaded = np.split(equations.stresses(displacements), [pushes.shape[2]], axis=3)
    stresses = np.array(np.split(loaded, len(kept), axis=3))
    if pushes.shape[2]:
        # Planes that face each other move apart by as much as makes the force on them that of the given stress.
        shifts = displacements[:, :, : pushes.shape[2]]
        work = np.einsum("nia,nib->ab", shifts, equations.forces(shifted))
        stresses += shifted @ np.linalg.lstsq(work, np.einsum("nia,nif->af", shifts, forces))[0]
    return stresses


def _free_motions(equations: Equations, held: Floats) -> Floats:
    """(nodes, 3, motions) the rigid motions that the planes allow."""
    motions = equations.elasticity.rigid_motions(equations.mesh.points)
    on_planes = held.any((1, 2))
    resisted = np.einsum("nia,nij,njb->ab", motions[on_planes], held[on_planes], motions[on_planes], optimize=True)
    size, combinations = np.linalg.eigh(resisted / max(on_planes.sum(), 1))
    return motions @ combinations[:, size < 1e-9]


def _pins(motions: Floats, stiffness: Floats) -> Floats:
    """(nodes, 3, 3) one spring against each free motion. The load is in balance, so they carry no force."""
    pins = np.zeros((len(motions), 3, 3))
    if motions.shape[2]:
        pivots = linalg.qr((motions * np.sqrt(stiffness)).reshape(-1, motions.shape[2]).T, mode="r", pivoting=True)[1]
        node, axis = np.divmod(pivots[: motions.shape[2]], 3)
        pins[node, axis, axis] = 1
    return pins


def _plane_shifts(equations: Equations, mirrors: list[Mirror]) -> Floats:
    """(nodes, 3, shifts) the ways to move the planes along their normals that are no rigid motion."""
    if equations.elasticity.idealisation is Idealisation.AXISYMMETRIC:
        mirrors = [mirror for mirror in mirrors if abs(mirror.normal[1]) > 0.5]
    each = np.zeros((len(equations.mesh.points), 3, len(mirrors)))
    for index, mirror in enumerate(mirrors):
        each[mirror.nodes, :, index] = mirror.normal
    if not mirrors:
        return each
    return each @ linalg.null_space(np.array([mirror.normal for mirror in mirrors]).T, rcond=_PARALLEL)


def _balanced(equations: Equations, forces: Floats, kept: Floats, motions: Floats) -> Floats:
    """The kept forces. The resultant of the others is spread through the volume, as weight or inertia would be."""
    loads = forces * kept[:, None, None]
    if not motions.shape[2]:
        return loads
    density = equations.at_gauss_points(motions * (1 - kept)[:, None, None])
    inertia = equations.spread(density.reshape(*density.shape[:2], -1)).reshape(motions.shape)
    mass = np.einsum("nia,nib->ab", motions, inertia)
    return loads - inertia @ np.linalg.lstsq(mass, np.einsum("nia,nif->af", motions, loads))[0]
