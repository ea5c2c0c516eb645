"""Evenly spread planes and shears. Each set stays the same when an axis is reversed."""

from functools import cache
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats

# The first shears, as rotation vectors. They minimise the mean of cos⁴ + cos⁶ + cos⁸ of the angles between all shears.
_TURNS = {
    15: [[0.0, 0.0, 0.0]],
    60: [[-2.526, -0.149, -1.217]],
    180: [[-0.422, 0.713, 1.34], [-0.911, 0.254, 0.657], [-1.248, -0.66, -1.127]],
}


def normals(reach: int) -> Floats:
    """(count, 3) towards a cubic lattice, the coarser first. Reaches of 1, 2 and 3 give 13, 49 and 145."""
    points = np.array(
        [p for p in product(range(-reach, reach + 1), repeat=3) if p > (0, 0, 0) and np.gcd.reduce(p) == 1]
    )
    points = points[np.argsort(np.abs(points).max(axis=1), kind="stable")]
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@cache
def shears(count: int) -> Floats:
    """(count, 2, 3) pairs of a normal and a direction in its plane: 15, 60 or 180 of them.

    The icosahedron's 60 turns average any quadratic function of a shear exactly, so under one load the mean is exact.
    Under loads that run round a box, the worst case, the root mean square is within 4%, 0.7% and 0.2%.
    """
    group = Rotation.create_group("I").as_matrix()
    turns = Rotation.from_rotvec(_TURNS[count]).as_matrix()
    pairs = (group @ turns[:, None]).reshape(-1, 3, 3).transpose(0, 2, 1)[:, :2]
    tensors = np.einsum("ni,nj->nij", pairs[:, 0], pairs[:, 1])
    tensors = (tensors + tensors.transpose(0, 2, 1)).reshape(-1, 9)
    return np.ascontiguousarray(pairs[np.unique((np.abs(tensors @ tensors.T) > 2 - 1e-9).argmax(axis=1))])
