"""A sparse Cholesky factorisation, straight from the cells' matrices, by the multifrontal method.

The cells are halved again and again. The nodes inside each part are eliminated by dense LAPACK routines, and the
rest is handed to the part above. SciPy's SuperLU solves the same equations, but several times more slowly:
`tests/benchmarks/refining.py` measures both.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from ... import progress
from ...arrays import Floats, Ints
from .dissection import dissect
from .fronts import add_blocks


class _Front(NamedTuple):
    own: slice  # the unknowns that it eliminates
    rest: Ints  # the later ones that they are coupled to
    diagonal: Floats  # the factor's block (own, own)
    below: Floats  # and (rest, own)


class Cholesky:
    """The factors of a matrix with three unknowns at each node.

    Args:
        cells: (cells, nodes of a cell).
        matrices: (cells, 3 × nodes of a cell, the same), symmetric. Their sum must be positive definite.
        centres: (cells, 3).
        across: (cells, faces) the neighbouring cells, or -1.

    Raises:
        numpy.linalg.LinAlgError: If the sum is not positive definite.
    """

    def __init__(self, cells: Ints, matrices: Floats, centres: Floats, across: Ints):
        leaf, levels = dissect(centres, across)
        part = _last_parts(cells, leaf, levels)
        order = np.argsort(part, kind="stable")
        self._unknowns = _unknowns(order)
        self._fronts: list[_Front] = []
        cells = np.argsort(order)[cells]
        by_leaf = np.argsort(leaf, kind="stable")
        leaf_starts = np.searchsorted(leaf[by_leaf], np.arange(2**levels + 1))
        parts = np.sort(np.concatenate([_part(np.arange(2**levels >> up), up) for up in range(levels + 1)]))
        ends = np.searchsorted(part[order], parts, side="right")

        waiting: list[tuple[Ints, Floats]] = []
        steps = zip(parts, np.append(0, ends[:-1]), ends, strict=True)
        for name, start, end in progress.counting(steps, lambda: len(self._fronts) / len(parts)):
            last_leaf, height = divmod(int(name), _HEIGHTS)
            if height:
                blocks = [waiting.pop(), waiting.pop()]
            else:
                some = by_leaf[leaf_starts[last_leaf] : leaf_starts[last_leaf + 1]]
                blocks = [(cells[some], matrices[some])]
            waiting.append(self._eliminate(blocks, start, end))

    def _eliminate(self, blocks: list[tuple[Ints, Floats]], start: int, end: int) -> tuple[Ints, Floats]:
        """Add up some blocks, and eliminate the nodes from `start` to `end`. Returns the block that is left."""
        nodes = np.unique(np.concatenate([some.ravel() for some, _ in blocks]))
        rest = nodes[end - start :]
        own = 3 * (end - start)
        diagonal = np.zeros((own, own), order="F")
        below = np.zeros((3 * len(rest), own), order="F")
        left = np.zeros((3 * len(rest), 3 * len(rest)), order="F")
        for some, matrices in blocks:
            flat = (array.ravel("F") for array in (diagonal, below, left))
            add_blocks(np.searchsorted(nodes, some), matrices, end - start, len(rest), *flat)
        if own:
            diagonal, failed = lapack.dpotrf(diagonal, lower=1, overwrite_a=1, clean=0)
            if failed:
                raise np.linalg.LinAlgError("The stiffness matrix is not positive definite.")
            if len(rest):
                below = blas.dtrsm(1.0, diagonal, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                left = blas.dsyrk(-1.0, below, beta=1.0, c=left, lower=1, overwrite_c=1)
            self._fronts.append(_Front(slice(3 * start, 3 * end), _unknowns(rest), diagonal, below))
        return rest[None], left.T[None]

    def solve(self, forces: Floats) -> Floats:
        """The displacements for some forces. Both are (nodes, 3, load cases)."""
        values = forces.reshape(len(self._unknowns), -1)[self._unknowns]
        for own, rest, diagonal, below in self._fronts:
            values[own] = blas.dtrsm(1.0, diagonal, values[own], lower=1)
            values[rest] -= below @ values[own]
        for own, rest, diagonal, below in reversed(self._fronts):
            values[own] = blas.dtrsm(1.0, diagonal, values[own] - below.T @ values[rest], lower=1, trans_a=1)
        solved = np.empty_like(values)
        solved[self._unknowns] = values
        return solved.reshape(forces.shape)


_HEIGHTS = 64


def _part(index: Ints, height: Ints | int) -> Ints:
    """A name for a part at some height above the leaves. In ascending order, a part follows its two halves."""
    return (((index + 1) << height) - 1) * _HEIGHTS + height


def _last_parts(cells: Ints, leaf: Ints, levels: int) -> Ints:
    """(nodes,) the smallest part that holds all the cells of each node."""
    lowest = np.full(cells.max() + 1, 2**levels)
    highest = np.zeros(cells.max() + 1, int)
    np.minimum.at(lowest, cells.ravel(), np.repeat(leaf, cells.shape[1]))
    np.maximum.at(highest, cells.ravel(), np.repeat(leaf, cells.shape[1]))
    height = np.frexp(lowest ^ highest)[1].astype(np.int64)
    return _part(lowest >> height, height)


def _unknowns(nodes: Ints) -> Ints:
    return (3 * nodes[:, None] + np.arange(3)).ravel()
