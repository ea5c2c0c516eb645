"""Forces from outside, as the stress shows them: at fixed nodes, at point loads, or throughout the volume.

The nodal forces ∫ Bᵀσ dV that come from a coarse mesh cancel among neighbouring nodes. Those of a load do not.
"""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats
from ..meshing.simplices import EDGES
from .equations import Equations
from .faces import NEGLIGIBLE, OuterFaces, variations

# The net force around a node, over the variation of the stress there times the cells' cross-section: the most that is
# put down to a mesh of quadratic and of linear cells. Solved holes, grooves and welded joints reached 0.016 and 0.26.
FORCE_NOISE = np.array([0.04, 0.6])


def outer_forces(equations: Equations, stress: Floats, faces: OuterFaces, is_linear: Bools) -> Floats:
    """(nodes,) the net force around each corner node, as a multiple of what the mesh can explain.

    `stress` is (nodes, 6, fields), as a share of the hotspot's. The forces on known faces are left out.
    """
    mesh = equations.mesh
    sides = mesh.dimension + 1
    forces = equations.forces(equations.at_gauss_points(stress))
    for mirror in faces.mirrors:
        normal_part = mirror.normal[:, None] * (mirror.normal @ forces[mirror.nodes])[:, None]
        forces[mirror.nodes] = np.where(mirror.antisymmetric, normal_part, forces[mirror.nodes] - normal_part)
    ends = np.zeros((len(forces), 2), int)
    ends[mesh.corners] = mesh.corners[:, :, None]
    ends[mesh.cells[:, sides:]] = mesh.corners[:, EDGES[mesh.dimension]]
    at_corners = np.zeros((mesh.corners.max() + 1, forces[0].size))
    np.add.at(at_corners, ends, forces.reshape(len(forces), 1, -1) / 2)

    unknown = np.ones(len(at_corners))
    unknown[faces.nodes[faces.is_cut | faces.is_loaded, : mesh.dimension]] = 0
    corners = mesh.corners.ravel()
    holding = sparse.csr_array((np.ones(len(corners)), (corners, np.arange(len(corners)) // sides)))
    beside = (holding @ holding.T).sign()
    spreading = beside @ sparse.diags_array(unknown / beside.sum(0))
    section = holding @ (FORCE_NOISE[is_linear * 1] * equations.volumes.sum(1) / mesh.sizes)
    noise = spreading @ (section * (np.linalg.norm(variations(mesh, stress), axis=1) + NEGLIGIBLE))
    found = np.zeros(len(forces))
    found[: len(unknown)] = unknown * np.linalg.norm(spreading @ at_corners, axis=1) / (noise + 1e-300)
    return found
