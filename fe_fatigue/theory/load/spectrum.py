"""One block of load, as cycles."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats
from ...errors import InputError, number, suggestion
from ...settings import RESIDUES
from ...spelling import OPTION
from . import rainflow

_LARGEST = 1e100  # products of loads must not overflow
_DRAWN = 2_000_000


@dataclass(frozen=True, eq=False)
class LoadOrder:
    """The order of the loads, which strain-life needs."""

    reversals: Floats
    repeat: bool
    samples: Floats | None = None  # to draw, if there are not too many


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The cycles of one block, in the units of the load. Make one with `from_history`, `from_cycles` or `constant`."""

    amplitude: Floats
    mean: Floats
    count: Floats
    path: Path | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # how the file was read, as JSON
    warnings: tuple[str, ...] = ()
    _sequence: LoadOrder | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for array in (self.amplitude, self.mean, self.count):
            array.flags.writeable = False

    @classmethod
    def from_history(cls, values: ArrayLike, *, residue: str = "repeat") -> "Spectrum":
        """Count a load history by the rainflow method.

        Args:
            values: The samples, in the units of the load.
            residue: "repeat" for a block that repeats, or "half" for a record whose open cycles count half.
        """
        if residue not in RESIDUES:
            raise InputError(f"{OPTION.residue} {residue!r} is unknown. {suggestion(str(residue), RESIDUES)}")
        history = finite_row("load history", values)
        if not len(history):
            raise InputError("The load history is empty. Give at least two values.")
        repeat = residue == "repeat"
        points = rainflow.reversals(history, repeat=repeat)
        counted = rainflow.count(points, repeat=repeat)
        samples = history.copy() if len(history) <= _DRAWN else None
        return cls(counted.amplitude, counted.mean, counted.count, _sequence=LoadOrder(points, repeat, samples))

    @classmethod
    def from_cycles(cls, amplitude: ArrayLike, mean: ArrayLike, count: ArrayLike) -> "Spectrum":
        """A block from a table of cycles. A single number stands for every row.

        Args:
            amplitude: Half the range of each row's cycles.
            mean: Their mean load.
            count: How many of them one block has.
        """
        columns = {"amplitude": amplitude, "mean": mean, "count": count}
        rows = {name: finite_row(name, values) for name, values in columns.items()}
        try:
            amplitudes, means, counts = np.broadcast_arrays(*rows.values())
        except ValueError:
            lengths = ", ".join(f"{name} has {len(row)}" for name, row in rows.items())
            raise InputError(f"The spectrum's columns must be equally long, but {lengths}.") from None
        for name, row in (("amplitude", amplitudes), ("count", counts)):
            if (row < 0).any():
                first = int((row < 0).argmax())
                raise InputError(f"The {name} in row {first + 1} is {row[first]:g}. It must not be negative.")
        applied = counts > 0
        return cls(amplitudes[applied], means[applied], counts[applied])

    @classmethod
    def constant(cls, amplitude: float, mean: float = 0) -> "Spectrum":
        """A block of one cycle.

        Args:
            amplitude: Half its range.
            mean: Its mean load.
        """
        amplitude = number(OPTION.amplitude, amplitude, above=0)
        mean = number(OPTION.mean, mean)
        first = amplitude if mean >= 0 else -amplitude
        sequence = LoadOrder(mean + np.array([first, -first, first]), repeat=True)
        return replace(cls.from_cycles(amplitude, mean, 1), _sequence=sequence)

    @property
    def order(self) -> LoadOrder | None:
        """The order of the loads. None if the spectrum came from a table of cycles."""
        return self._sequence

    def in_order(self, order: LoadOrder) -> "Spectrum":
        """The same cycles, with the order in which they came."""
        return replace(self, _sequence=order)

    @cached_property
    def cycles_per_block(self) -> float:
        return float(self.count.sum())

    @cached_property
    def peak_amplitude(self) -> float:
        """The largest amplitude."""
        return float(self.amplitude.max(initial=0))


def gated(spectrum: Spectrum, gate: float) -> Spectrum:
    """Without the cycles under the share `gate` of the largest amplitude."""
    if not gate:
        return spectrum
    kept = passes_gate(spectrum.amplitude, gate)
    return replace(spectrum, amplitude=spectrum.amplitude[kept], mean=spectrum.mean[kept], count=spectrum.count[kept])


def scaled(spectrum: Spectrum, factor: float) -> Spectrum:
    if not factor:
        raise InputError(f"{OPTION.scale} must not be 0.")
    sequence = spectrum._sequence and LoadOrder(factor * spectrum._sequence.reversals, spectrum._sequence.repeat)
    amplitude = finite_row("scaled load", abs(factor) * spectrum.amplitude)
    mean = factor * spectrum.mean
    return replace(spectrum, amplitude=amplitude, mean=mean, _sequence=sequence)


def passes_gate(amplitude: Floats, gate: float) -> Bools:
    """A cycle that lies on the gate stays, however the product rounds."""
    return amplitude >= gate * amplitude.max(initial=0) * (1 - 1e-12)


def merged(spectrum: Spectrum) -> Spectrum:
    """With equal cycles in one row, the largest amplitude first."""
    keys, row = np.unique(-spectrum.amplitude + 1j * spectrum.mean, return_inverse=True)
    return replace(
        spectrum, amplitude=0 - keys.real, mean=keys.imag, count=np.bincount(row, spectrum.count).astype(float)
    )


def finite_row(name: str, values: ArrayLike) -> Floats:
    """`values` as one contiguous row of finite numbers."""
    if np.ma.is_masked(values):
        raise InputError(f"The {name} has masked values. Fill or remove them.")
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM":
            raise TypeError(f"they are {given.dtype}")
        row = np.atleast_1d(np.squeeze(given.astype(float, copy=False)))
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be real numbers: {error}.") from None
    if row.ndim != 1:
        raise InputError(f"The {name} must be one row or one column, not an array of shape {row.shape}. Pick one.")
    if len(row) and not -_LARGEST < row.min() <= row.max() < _LARGEST:
        first = int((np.abs(row) < _LARGEST).argmin())
        raise InputError(f"Value {first + 1} of the {name} is {row[first]:g}. Mend or remove it.")
    return np.ascontiguousarray(row)
