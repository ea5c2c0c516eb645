"""The boundary of a solid as 2D cells. The life map has found it already; VTK would search every cell again."""

from functools import cache

import numpy as np

from ...arrays import Ints
from ...mesh.cells import OUTSIDE, Cells
from ...mesh.elements import FACE_CORNERS, FACE_NODES, FACE_SIDES, FACE_SIZE

_BY_NODES = {3: 5, 4: 9, 6: 22, 8: 23, 9: 28}  # VTK's triangles and quadrilaterals


def boundary_faces(cells: Cells) -> tuple[dict[int, Ints], Ints]:
    """Their nodes by VTK cell type, and in the same order the cell that each belongs to."""
    owner, face = np.nonzero(cells.across <= OUTSIDE)
    kind = cells.kinds[owner]
    size = FACE_SIZE[kind, face]
    nodes = {}
    owners = []
    for count in np.unique(size).tolist():
        rows = np.flatnonzero(size == count)
        local = _in_vtk_order()[kind[rows], face[rows], :count]
        nodes[_BY_NODES[count]] = cells.connectivity[cells.offsets[owner[rows], None] + local]
        owners.append(owner[rows])
    return nodes, np.concatenate(owners)


@cache
def _in_vtk_order() -> Ints:
    """FACE_NODES with the middles of the sides in order round the face."""
    table = FACE_NODES.copy()
    for kind, face in np.argwhere((FACE_SIZE > FACE_CORNERS) & (FACE_CORNERS > 2)):
        count = FACE_CORNERS[kind, face]
        nodes = FACE_NODES[kind, face]
        middles = {frozenset(FACE_SIDES[kind, face, slot]): nodes[slot] for slot in range(count, 2 * count)}
        table[kind, face, count : 2 * count] = [
            middles[frozenset(side)] for side in zip(nodes[:count], np.roll(nodes[:count], -1), strict=True)
        ]
    return table
