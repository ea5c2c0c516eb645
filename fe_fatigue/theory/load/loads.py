"""Several loads that act together, each on its own solved stress."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from . import rainflow
from .spectrum import Spectrum

_DEPENDENT = 1e-7  # a channel that the others explain to this share of its own size adds no dimension
NOISE = 1e-5  # of the largest amplitude: a smaller cycle of a sum of channels is the rounding of 32-bit numbers
_FEW_CHANNELS = 12  # with more, and with as few samples as a sequence of steps has, mixing them saves no work


class Events(NamedTuple):
    """The stretches of a block. Each is counted by itself."""

    starts: Ints  # (events + 1,) among the samples
    repeats: Floats  # (events,)
    closed: Bools  # (events,) whether it is counted as a history that repeats

    @classmethod
    def one(cls, samples: int, *, closed: bool = True) -> "Events":
        return cls(np.array([0, samples]), np.ones(1), np.array([closed]))

    def span(self, values: Floats) -> Floats:
        """The largest range of each row within one event."""
        highest, lowest = (each.reduceat(values, self.starts[:-1], axis=-1) for each in (np.maximum, np.minimum))
        return (highest - lowest).max(axis=-1)


class Basis(NamedTuple):
    """The same loads as a steady part and uncorrelated histories: `values = mix @ [1, *histories]`."""

    histories: Floats  # (rank, samples)
    mix: Floats  # (channels, 1 + rank)


@dataclass(frozen=True, eq=False)
class Loads:
    """stress(t) = Σ values[i, t] × solved stress i"""

    values: Floats  # (channels, samples)
    steady: Bools  # (channels,) those that a safety factor leaves alone
    events: Events
    names: tuple[str, ...]
    reading: dict[str, Any] = field(default_factory=dict)  # where they came from, as JSON
    warnings: tuple[str, ...] = ()
    twins: tuple[tuple[int, int], ...] = ()  # channels, each with the first that has the same solved stress

    @property
    def by_sample(self) -> bool:
        """Whether it is quicker to work on the samples themselves than on a `basis`."""
        channels, samples = self.values.shape
        return channels > _FEW_CHANNELS and samples <= 4 * channels

    @cached_property
    def basis(self) -> Basis:
        """It depends on the histories that the channels span, not on how those are split or mixed."""
        values = self.values.copy()
        for row, first in self.twins:
            values[first] = values[first] + values[row]
            values[row] = 0
        mean = values.mean(axis=1)
        centred = (values - mean[:, None]) * (np.ptp(values, axis=1) > 1e-12 * np.ptp(self.values, axis=1))[:, None]
        sizes = np.linalg.norm(centred, axis=1)[:, None]
        singular, rows = np.linalg.svd(centred / np.where(sizes > 0, sizes, 1), full_matrices=False)[1:]
        rows = rows[singular > _DEPENDENT]
        probes = np.random.default_rng(0).normal(size=(len(rows), rows.shape[1]))
        turn, triangle = np.linalg.qr(rows @ probes.T)
        histories = (turn * np.sign(triangle.diagonal())).T @ rows * np.sqrt(rows.shape[1])
        return Basis(histories, np.column_stack([mean, centred @ histories.T / rows.shape[1]]))

    def spectrum(self, weights: Floats) -> Spectrum:
        """The cycles of one mix of the channels."""
        history = weights @ self.values
        starts, repeats, closed = self.events
        parts = [
            Spectrum.from_history(history[a:b], residue="repeat" if repeat else "half")
            for (a, b), repeat in zip(pairwise(starts), closed, strict=True)
        ]
        floor = NOISE * max(part.peak_amplitude for part in parts)
        parts = [_without_noise(part, floor) for part in parts]
        if len(parts) == 1 and repeats[0] == 1:
            return parts[0]
        cycles = [(part.amplitude, part.mean, times * part.count) for part, times in zip(parts, repeats, strict=True)]
        return Spectrum.from_cycles(*np.concatenate(cycles, axis=1))


def _without_noise(spectrum: Spectrum, floor: float) -> Spectrum:
    """Whole cycles up to this amplitude are taken out of the history itself, so that its order has none of them."""
    order = spectrum.order
    if order is None or not (spectrum.amplitude <= floor).any():
        return spectrum
    counted = rainflow.count(order.reversals, repeat=order.repeat, traced=True)
    ends = counted.end[(counted.amplitude <= floor) & (counted.count == 1)]
    left = np.delete(order.reversals, np.concatenate([ends, counted.origin[ends]]))
    return Spectrum.from_history(
        left if len(left) else order.reversals[:1], residue="repeat" if order.repeat else "half"
    )


def in_turn(parts: Sequence[Loads], rows: Sequence[Ints], repeats: Sequence[float], names: Sequence[str]) -> Loads:
    """One block of several parts, whose channels are these `rows` of the whole."""
    offsets = np.cumsum([0, *(part.values.shape[1] for part in parts)])
    values = np.zeros((len(names), offsets[-1]))
    steady = np.zeros(len(names), bool)
    for part, own, (a, b) in zip(parts, rows, pairwise(offsets), strict=True):
        np.add.at(values[:, a:b], own, part.values)
        steady[own] = part.steady
    events = Events(
        np.concatenate([[0], *(part.events.starts[1:] + a for part, a in zip(parts, offsets, strict=False))]),
        np.concatenate([times * part.events.repeats for part, times in zip(parts, repeats, strict=True)]),
        np.concatenate([part.events.closed for part in parts]),
    )
    return Loads(values, steady, events, tuple(names), warnings=tuple(text for part in parts for text in part.warnings))
