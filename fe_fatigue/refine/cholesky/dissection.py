"""Nested dissection: halving a mesh again and again, through as few nodes as can be found quickly."""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints
from ...mesh.vectors import sums, units

LEAF_CELLS = 64  # at most; smaller parts cost more in Python than they save in arithmetic
_SHARES = np.linspace(0.3, 0.7, 17)  # of a part's cells, that may go to its first half
_DIFFUSION_STEPS = 12


def dissect(centres: Floats, across: Ints) -> tuple[Ints, int]:
    """The leaf of each cell, and the number of halvings. The bits of a leaf's number tell its side in each halving."""
    levels = max(0, int(np.ceil(np.log2(len(centres) / LEAF_CELLS))))
    first, face = np.nonzero(across > np.arange(len(across))[:, None])
    second = across[first, face]
    spacing = np.linalg.norm(centres[across] - centres[:, None], axis=2).mean(1, where=across >= 0)
    part = np.zeros(len(centres), np.int64)
    for level in range(levels):
        keys = _keys(centres, 1 / spacing**2, part, 2**level)
        side = _best_halves(keys, part, 2**level, first, second)
        # Diffusion takes the corners off a cut.
        links = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(len(part), len(part)))
        links = links + links.T + sparse.eye_array(len(part))
        count = links.sum(1)
        for _ in range(2):
            key = side.astype(float)
            for _ in range(_DIFFUSION_STEPS):
                key = links @ key / count
            side = _best_halves(key[None], part, 2**level, first, second)
        part = 2 * part + side
        together = part[first] == part[second]
        first = first[together]
        second = second[together]
    return part, levels


def _keys(centres: Floats, density: Floats, part: Ints, parts: int) -> Floats:
    """(4, cells) ways to order each part: along its principal axes, and outward from its smallest cells."""
    middle = sums(part, centres * density[:, None], parts) / (np.bincount(part, density, parts)[:, None] + 1e-300)
    offset = centres - middle[part]
    way = units(offset)
    spread = np.stack([sums(part, way * way[:, [axis]], parts) for axis in range(3)], axis=1)
    along = np.einsum("ci,cij->jc", offset, np.linalg.eigh(spread)[1][part])
    return np.vstack([along, np.linalg.norm(offset, axis=1)])


def _best_halves(keys: Floats, part: Ints, parts: int, first: Ints, second: Ints) -> Bools:
    """The side of each cell. Each part is cut at the value of one key that parts the fewest neighbours."""
    count = np.bincount(part, minlength=parts)
    cuts = (np.cumsum(count) - count)[:, None] + (count[:, None] * _SHARES).astype(int)
    least = np.full(parts, np.inf)
    side = np.zeros(len(part), bool)
    for key in keys:
        rank = np.empty(len(part), np.int64)
        rank[np.argsort(part + key / (2.1 * abs(key).max() + 1e-300))] = np.arange(len(part))
        opened = np.bincount(np.minimum(rank[first], rank[second]) + 1, minlength=len(part) + 1)
        closed = np.bincount(np.maximum(rank[first], rank[second]) + 1, minlength=len(part) + 1)
        cost = np.cumsum(opened - closed)[cuts] / (_SHARES * (1 - _SHARES))
        better = cost.min(1) < least
        least = np.minimum(least, cost.min(1))
        side = np.where(better[part], rank >= cuts[np.arange(parts), cost.argmin(1)][part], side)
    return side
