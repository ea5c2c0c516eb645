"""A one-sided power spectral density, as break points that are joined by straight lines on log-log axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from ..arrays import Floats

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_WIDEST_RATIO = 1.05  # between the ends of an interval of integration
_STEEPEST_RATIO = 2.0  # between the densities at those ends


@dataclass(frozen=True, eq=False)
class Psd:
    """The density is zero outside the break points. A piece that ends in a zero is straight on linear axes.

    Attributes:
        frequency: (points,) in Hz, ascending. One that is given twice is a step.
        density: (points,) in the square of the load's unit, per Hz.
        unit: The load's unit, or "" if it is not known.
        acceleration: That unit in mm/s², if it is one of acceleration.
    """

    frequency: Floats
    density: Floats
    unit: str = ""
    acceleration: float | None = None

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, Floats, Floats]:
        """For each piece: whether it is a power law, and if so the logarithms of its two ratios."""
        lower = self.frequency[:-1]
        is_power = (lower > 0) & (self.density[:-1] > 0) & (self.density[1:] > 0)
        width = np.log(np.divide(self.frequency[1:], lower, out=np.ones(len(lower)), where=is_power))
        rise = np.log(np.divide(self.density[1:], self.density[:-1], out=np.ones(len(lower)), where=is_power))
        return is_power, width, rise

    @cached_property
    def _variances(self) -> Floats:
        is_power, width, rise = self._pieces
        by_power = self.density[:-1] * self.frequency[:-1] * width * exprel(width + rise)
        by_line = np.diff(self.frequency) * (self.density[:-1] + self.density[1:]) / 2
        return np.where(is_power, by_power, by_line)

    @property
    def rms(self) -> float:
        """The root mean square of the load."""
        return float(np.sqrt(self._variances.sum()))

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and the highest frequency between which there is any load."""
        loaded = np.flatnonzero(self._variances)
        return float(self.frequency[loaded[0]]), float(self.frequency[loaded[-1] + 1])

    def at(self, frequency: Floats) -> Floats:
        """The density at each `frequency`, in Hz."""
        is_power, width, rise = self._pieces
        piece = np.clip(np.searchsorted(self.frequency, frequency) - 1, 0, len(width) - 1)
        is_inside = (frequency >= self.frequency[0]) & (frequency <= self.frequency[-1])
        is_curved = is_inside & (width[piece] > 0) & is_power[piece]
        density = np.where(is_inside, np.interp(frequency, self.frequency, self.density), 0)
        piece = piece[is_curved]
        along = np.log(frequency[is_curved] / self.frequency[piece]) / width[piece]
        density[is_curved] = self.density[piece] * np.exp(along * rise[piece])
        return density

    def quadrature(self, breaks: Floats) -> tuple[Floats, Floats]:
        """Frequencies and weights, such that Σ weight · y(frequency) is the integral of y times the density.

        Args:
            breaks: Frequencies between which y is smooth.
        """
        low, high = self.band
        start = low or high * 1e-4
        even = np.geomspace(start, high, 2 + int(np.log(high / start) / np.log(_WIDEST_RATIO)))
        edges = np.unique(np.concatenate([self.frequency, self._steep_breaks(), even, breaks]).clip(low, high))
        half = np.diff(edges)[:, None] / 2
        frequency = (edges[:-1, None] + half * (1 + _GAUSS_POINTS)).ravel()
        return frequency, (half * _GAUSS_WEIGHTS).ravel() * self.at(frequency)

    def _steep_breaks(self) -> Floats:
        _, width, rise = self._pieces
        parts = np.ceil(np.abs(rise) / np.log(_STEEPEST_RATIO)).astype(int)
        piece = np.repeat(np.arange(len(parts)), parts)
        step = np.arange(len(piece)) - (np.cumsum(parts) - parts)[piece]
        return self.frequency[piece] * np.exp(width[piece] * step / parts[piece])
