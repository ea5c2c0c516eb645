"""Nodal stress from the stress at the Gauss points, by Zienkiewicz and Zhu's patch recovery.

A quadratic polynomial is fitted to the cells around each corner node. A node takes a weighted mean of the polynomials
of its cells' corners. Those of corners inside the material rest on more points, and count for more.
"""

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ..meshing.simplices import NODES, SimplexMesh

_DAMPING = 1e-4  # keeps the quadratic terms small where the points do not settle them


def nodal_stresses(mesh: SimplexMesh, gauss_points: Floats, stresses: Floats) -> Floats:
    """(nodes, ...) from the (cells, Gauss points, ...) stresses at (cells, Gauss points, 3) points."""
    corners = mesh.corners.ravel()
    count = np.bincount(corners)
    scale = np.bincount(corners, np.repeat(mesh.sizes, mesh.dimension + 1)) / count
    adding = sparse.csr_array((np.ones(len(corners)), (corners, np.arange(len(corners)))))

    def terms_at(points: Floats) -> Floats:
        """(cells, corners, points, terms)"""
        way = (points[:, None] - mesh.points[mesh.corners][:, :, None]) / scale[mesh.corners][:, :, None, None]
        way = way[..., : mesh.dimension]
        first, second = np.triu_indices(mesh.dimension)
        return np.concatenate([np.ones((*way.shape[:3], 1)), way, way[..., first] * way[..., second]], axis=3)

    known = terms_at(gauss_points)
    terms = known.shape[3]
    matrix = (adding @ (known.swapaxes(2, 3) @ known).reshape(len(corners), -1)).reshape(-1, terms, terms)
    inverse = np.linalg.inv(matrix + np.diag(np.where(np.arange(terms) > mesh.dimension, _DAMPING, 1e-12)))
    wanted = terms_at(mesh.points[mesh.cells])
    # Each polynomial counts by the inverse of its standard error at the node, and twice if the node is its own.
    variance = np.einsum("ckpt,ckpt->ckp", wanted @ inverse[mesh.corners], wanted)
    weight = (1 + NODES[mesh.dimension].T) / np.sqrt(variance)
    nodes = np.broadcast_to(mesh.cells[:, None, :, None], wanted.shape)
    weight /= np.bincount(nodes[..., 0].ravel(), weight.ravel())[nodes[..., 0]]

    unknown = mesh.corners[:, :, None, None] * terms + np.arange(terms)
    point = np.arange(known.shape[0] * known.shape[2]).reshape(len(known), 1, -1, 1)
    fitting = sparse.coo_array((known.ravel(), tuple(each.ravel() for each in np.broadcast_arrays(unknown, point))))
    reading = sparse.coo_array(
        ((wanted * weight[..., None]).ravel(), (nodes.ravel(), np.broadcast_to(unknown, wanted.shape).ravel()))
    )
    right = fitting @ stresses.reshape(point.size, -1)
    polynomials = inverse @ right.reshape(len(count), terms, -1)
    return (reading @ polynomials.reshape(right.shape)).reshape(-1, *stresses.shape[2:])
