"""Transfer functions: the complex factor on each solved stress, per unit of load, at any frequency."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

Complexes = NDArray[np.complex128]

_PEAK_STEP = 0.4  # in asinh(distance from a peak / its half width), between the breaks of an integral
_HARMONIC_PARTS = 8  # into which an integral divides each interval of a harmonic response


class Transfer(ABC):
    """stress(f) = Σ factor_i(f) · solved stress_i, under a load of amplitude 1 at the frequency f."""

    @abstractmethod
    def at(self, frequency: Floats) -> Complexes:
        """(frequencies, fields) the factors at each `frequency`, in Hz."""

    @property
    @abstractmethod
    def breaks(self) -> Floats:
        """Frequencies between which the factors are smooth."""


@dataclass(frozen=True, eq=False)
class StaticTransfer(Transfer):
    """The stress follows the load at once."""

    factors: Floats  # (fields,)

    def at(self, frequency: Floats) -> Complexes:
        return np.tile(self.factors.astype(complex), (len(frequency), 1))

    @property
    def breaks(self) -> Floats:
        return np.zeros(0)


@dataclass(frozen=True, eq=False)
class ModalTransfer(Transfer):
    """Modes whose supports are accelerated together: -Γ / (ω_j² - ω² + 2iζ ω_j ω).

    Attributes:
        frequency: (modes,) in Hz.
        damping: (modes,) as a share of critical damping.
        participation: (modes,) Γ for the modes as they are scaled, times the load's unit in the model's length per s².
    """

    frequency: Floats
    damping: Floats
    participation: Floats

    def at(self, frequency: Floats) -> Complexes:
        driven = frequency[:, None]
        stiffness = self.frequency**2 - driven**2 + 2j * self.damping * self.frequency * driven
        return np.asarray(-self.participation / (4 * np.pi**2 * stiffness), complex)

    @property
    def breaks(self) -> Floats:
        reach = np.ceil(np.arcsinh(0.3 / self.damping.min()) / _PEAK_STEP)
        offsets = self.damping[:, None] * np.sinh(_PEAK_STEP * np.arange(-reach, reach + 1))
        return (self.frequency[:, None] * (1 + offsets))[np.abs(offsets) < 0.5]


@dataclass(frozen=True, eq=False)
class HarmonicTransfer(Transfer):
    """A response that was solved at some frequencies. It is zero outside their range.

    Between two of them it runs along the arc of a circle in the complex plane, as it does near one resonance:
    H(t) = ((1 - t) H_0 + t z H_1) / (1 - t + t z). A straight line would cut off the peak.

    Attributes:
        frequency: (solved,) in Hz, ascending.
        factors: (solved, fields)
        ratio: (solved - 1,) z, by which the response at the upper end is multiplied to resemble that at the lower.
    """

    frequency: Floats
    factors: Complexes
    ratio: Complexes

    def at(self, frequency: Floats) -> Complexes:
        lower = np.clip(np.searchsorted(self.frequency, frequency) - 1, 0, len(self.ratio) - 1)
        along = ((frequency - self.frequency[lower]) / np.diff(self.frequency)[lower]).clip(0, 1)
        upper_share = (along * self.ratio[lower] / (1 - along + along * self.ratio[lower]))[:, None]
        is_inside = (frequency >= self.frequency[0]) & (frequency <= self.frequency[-1])
        return is_inside[:, None] * ((1 - upper_share) * self.factors[lower] + upper_share * self.factors[lower + 1])

    @property
    def breaks(self) -> Floats:
        inner = self.frequency[:-1, None] + np.outer(
            np.diff(self.frequency), np.arange(_HARMONIC_PARTS) / _HARMONIC_PARTS
        )
        return np.append(inner, self.frequency[-1])
