"""A harmonic response at many frequencies, as a few real stress fields with a transfer function."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats
from ..diagnostics import Diagnostic, warning
from ..errors import InputError
from .psd import Psd
from .transfer import HarmonicTransfer

_NEGLIGIBLE = 1e-9  # of one frequency's sum of squares; result files hold about six digits
_NODES_AT_ONCE = 4096
_SAME_SHAPE = 0.8  # the least coherence of two responses that lie on the arc of one resonance
_WIDEST_ARC = np.radians(150)  # beyond it, the two ends say too little about the peak between them
_LARGEST_CHANGE = 0.7  # of the response from one frequency to the next, as from a peak to its half-power point
_COARSE_SHARE = 0.05  # of the variance, which may lie in intervals with a larger change
_UNSOLVED_SHARE = 0.01  # of the PSD's variance, which may lie outside the solved range
_UNSOLVED_RATIO = 1.1  # by which the PSD's band may pass the solved range, whatever its variance there


def reduced(frequency: Floats, parts: Sequence[tuple[Floats, Floats]]) -> tuple[list[Floats], HarmonicTransfer]:
    """A few stress fields (nodes, 6) of equal norm and at right angles to each other, which span the whole response.

    Args:
        frequency: (solved,) in Hz, ascending.
        parts: The real and the imaginary stress (nodes, 6) at each.
    """
    solved = [part for pair in parts for part in pair]
    nodes = len(solved[0])

    def slices() -> Iterator[Floats]:
        for start in range(0, nodes, _NODES_AT_ONCE):
            yield np.array([field[start : start + _NODES_AT_ONCE].ravel() for field in solved])

    gram = np.zeros((len(solved), len(solved)))
    for rows in slices():
        gram += rows @ rows.T
    sizes = np.repeat(np.sqrt(gram.diagonal().reshape(-1, 2).sum(axis=1)), 2)
    if not sizes.any():
        raise InputError("The harmonic response has no stress at any frequency. Check its load.")
    sizes = np.where(sizes > 0, sizes, sizes.max())
    energy, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
    kept = np.flatnonzero(energy > _NEGLIGIBLE)[::-1]
    norms = np.sqrt(energy[kept]) / sizes.max()
    mix = (vectors[:, kept] / sizes[:, None] / norms).T
    fields = np.hstack([mix @ rows for rows in slices()]).reshape(len(kept), nodes, 6)
    real = sizes[:, None] * vectors[:, kept] * norms
    factors = real[::2] + 1j * real[1::2]
    return list(fields), HarmonicTransfer(frequency, factors, _ratios(factors))


def _ratios(factors: np.ndarray) -> np.ndarray:
    sizes = np.linalg.norm(factors, axis=1)
    inner = (factors[:-1] * factors[1:].conj()).sum(axis=1)
    is_arc = (np.abs(inner) > _SAME_SHAPE * sizes[:-1] * sizes[1:]) & (np.abs(np.angle(inner)) < _WIDEST_ARC)
    ratio = np.divide(sizes[:-1], sizes[1:], out=np.ones(len(inner)), where=is_arc)
    return np.where(is_arc, ratio * np.exp(1j * np.angle(inner)), 1)


def grid_warnings(transfer: HarmonicTransfer, psd: Psd) -> Iterator[Diagnostic]:
    """Where the frequencies of `transfer` do not cover `psd`, or are too far apart for the peaks of the response."""
    solved = transfer.frequency
    low, high = psd.band
    if high <= solved[0] or low >= solved[-1]:
        raise InputError(
            f"The response was solved from {solved[0]:.4g} to {solved[-1]:.4g} Hz, but the PSD runs from {low:.4g} to "
            f"{high:.4g} Hz. Solve over the PSD's range."
        )
    frequency, weights = psd.quadrature(transfer.breaks)
    is_solved = (frequency > solved[0]) & (frequency < solved[-1])
    if weights[~is_solved].sum() > _UNSOLVED_SHARE * weights.sum() or high > _UNSOLVED_RATIO * solved[-1]:
        yield warning(
            "harmonic_range_short",
            f"The response was solved from {solved[0]:.4g} to {solved[-1]:.4g} Hz, but the PSD runs from {low:.4g} to "
            f"{high:.4g} Hz. The rest is left out, so the life is too long. Solve over the PSD's range.",
        )
    factors = transfer.factors
    interval = np.searchsorted(solved, frequency[is_solved]) - 1
    power = (np.abs(transfer.at(frequency[is_solved])) ** 2).sum(axis=1)
    variance = np.bincount(interval, weights[is_solved] * power, len(solved) - 1)
    sizes = np.linalg.norm(factors, axis=1)
    is_coarse = np.linalg.norm(np.diff(factors, axis=0), axis=1) > _LARGEST_CHANGE * np.maximum(sizes[:-1], sizes[1:])
    turns = (factors[:-1] * factors[1:].conj()).sum(axis=1).real < 0  # by over 90°, at a peak or in a trough
    in_trough = np.append(False, sizes[:-2] > sizes[1:-1]) & np.append(sizes[2:] > sizes[1:-1], False)
    is_skipped = turns & ~in_trough & (variance > 0)
    if is_skipped.any() or variance[is_coarse].sum() > _COARSE_SHARE * variance.sum():
        worst = int(np.argmax(variance * (is_skipped if is_skipped.any() else is_coarse)))
        yield warning(
            "harmonic_grid_coarse",
            f"The frequency grid is too coarse for the peaks of the response, as between {solved[worst]:.5g} and "
            f"{solved[worst + 1]:.5g} Hz, so the life may be far off. Solve at more frequencies near each resonance, "
            "or give the modes.",
        )
