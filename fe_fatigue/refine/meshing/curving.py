"""Curving the cells of a mesh without folding any."""

import numpy as np

from ...arrays import Bools, Floats
from ...mesh.vectors import dots, sums
from .simplices import EDGES, SimplexMesh

LEAST_JACOBIAN = 0.1  # of a curved cell, over that of the straight one
_PASSES = 12


def centred(mesh: SimplexMesh) -> SimplexMesh:
    """With mid-side nodes that a mesher has moved along their edges, as to a quarter point, back in the middle."""
    first, second = (mesh.points[mesh.cells[:, ends]] for ends in EDGES[mesh.dimension].T)
    middle = mesh.cells[:, mesh.dimension + 1 :]
    chord = second - first
    off = dots(mesh.points[middle] - (first + second) / 2, chord) / dots(chord, chord)
    far = abs(off) > 0.1
    points = mesh.points.copy()
    points[middle[far]] = (mesh.points[middle] - off[..., None] * chord)[far]
    return SimplexMesh(points, mesh.cells)


def unfolded(mesh: SimplexMesh, on_boundary: Bools) -> tuple[SimplexMesh, Floats]:
    """A mesh in which no cell is folded, and for each node how far it had to leave the boundary for that.

    The inner edges of a folded cell are first bent along with its outer ones. Only then are those made straighter.
    """
    straight = mesh.straightened().points
    bulge = mesh.points - straight
    for attempt in range(_PASSES + 1):
        folded = mesh.cells[SimplexMesh(straight + bulge, mesh.cells).distortions() < LEAST_JACOBIAN]
        if not len(folded):
            break
        middle = folded[:, mesh.dimension + 1 :]
        inner = ~on_boundary[middle]
        if attempt == 0:
            outer = np.where(inner[..., None], 0, bulge[middle])
            largest = outer[np.arange(len(outer)), dots(outer, outer).argmax(1)]
            count = np.bincount(middle[inner], minlength=len(bulge))
            along = sums(middle[inner], largest[np.nonzero(inner)[0]], len(bulge))
            bulge[count > 0] = along[count > 0] / (2 * count[count > 0, None])
        else:
            bulge[middle] *= 0.7 if attempt < _PASSES - 1 else 0
    points = straight + bulge
    return SimplexMesh(points, mesh.cells), np.linalg.norm(points - mesh.points, axis=1) * on_boundary
