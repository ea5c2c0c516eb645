"""One block of load as events that follow each other, on solved stresses that they may share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..theory.load.spectrum import Spectrum
from .psd import Psd
from .transfer import Complexes, Transfer

ORDERS = (0.0, 0.75, 1.5, 2.0, 4.0)  # of the spectral moments that the damage and the count of peaks need


@dataclass(frozen=True, eq=False)
class RandomEvent:
    """A stationary Gaussian load.

    Attributes:
        name: What the user knows it by.
        seconds: For which it acts in one block.
        psd: The load, as it was read.
        gain: A factor on the transfer function. With it, the stress is in MPa.
        transfer: From the load to the solved stresses that `fields` lists.
        fields: Their places among all solved stresses.
        mean: (all fields,) the constant factor on each solved stress, which gives MPa.
        usual_peak_rate: Peaks per second, for a place at which this event gives no stress.
    """

    name: str
    seconds: float
    psd: Psd
    gain: float
    transfer: Transfer
    fields: Ints
    mean: Floats
    usual_peak_rate: float = 0.0

    @cached_property
    def _samples(self) -> tuple[Floats, Floats, Complexes]:
        frequency, weights = self.psd.quadrature(self.transfer.breaks)
        return frequency, weights, self.gain * self.transfer.at(frequency)

    def moments(self, orders: Sequence[float]) -> Floats:
        """(orders, all fields, all fields) a matrix M for each of `orders`: Σ w_i σ_i has the moment wᵀ M w."""
        frequency, weights, factors = self._samples
        parts = np.vstack([factors.real, factors.imag])
        found = np.zeros((len(orders), len(self.mean), len(self.mean)))
        for matrix, order in zip(found, orders, strict=True):
            weighted = parts * np.tile(np.sqrt(weights * frequency**order), 2)[:, None]
            matrix[np.ix_(self.fields, self.fields)] = weighted.T @ weighted
        return found

    def stress_psd(self, weights: Floats, frequency: Floats) -> Floats:
        """In MPa²/Hz at each `frequency`, of the sum of the solved stresses with these `weights` (all fields,)."""
        return np.abs(self.gain * self.transfer.at(frequency) @ weights[self.fields]) ** 2 * self.psd.at(frequency)


@dataclass(frozen=True, eq=False)
class CountedEvent:
    """Counted cycles of one load on one solved stress, such as a shock or a history between two random events.

    Attributes:
        name: What the user knows it by.
        spectrum: Its cycles in one block.
        factors: (all fields,) MPa per unit of load and of each solved stress.
    """

    name: str
    spectrum: Spectrum
    factors: Floats

    @cached_property
    def peak_load(self) -> float:
        """The load of the largest magnitude, with its sign."""
        mean = self.spectrum.mean
        return float(max((mean + self.spectrum.amplitude).max(), (mean - self.spectrum.amplitude).min(), key=abs))


Event = RandomEvent | CountedEvent
