"""What a load format's reader hands over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from ....arrays import Floats
from .clock import Clock, column_clock, is_clock, own_clocks

_SAMPLED = 1000


@dataclass(frozen=True, eq=False)
class Samples:
    values: Floats
    clock: Clock = field(default_factory=Clock)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.array(self.values, float))


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table, or a channel of a recorder's file."""

    label: str
    sample: Floats = field(default_factory=lambda: np.empty(0))  # a few values, in order
    kind: str = "number"  # or stamp, text, gap
    dressed: str = ""  # of a column of text: a cell that is a number but for its unit or its sign
    unit: str | None = None  # None where the format has no place for one but the label
    aliases: tuple[str, ...] = ()  # such as its name without its group

    @property
    def name(self) -> str:
        return f"{self.label} [{self.unit}]" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Recording:
    """An opened load file. `read` takes indices into `channels`."""

    channels: list[Column]
    read: Callable[[Sequence[int]], list[Samples]]
    close: Callable[[], None] = lambda: None


def one_by_one(read: Callable[[int], Samples]) -> Callable[[Sequence[int]], list[Samples]]:
    return lambda indices: list(map(read, indices))


def spread(values: np.ndarray) -> Floats:
    """For `Column.sample`."""
    return np.array(values[:: len(values) // _SAMPLED + 1], float)


def columns_of(array: np.ndarray) -> list[np.ndarray]:
    """Of a table whose longer side is time."""
    return list(array.T if len(array) >= array.shape[1] else array)


def column_recording(channels: list[Column], columns: Sequence[np.ndarray]) -> Recording:
    """Arrays of one length, among which may be their clocks."""
    headings = [own.name for own in channels]
    clocks = [n for n, own in enumerate(channels) if is_clock(own.name, own.sample)]

    @cache
    def clock_in(column: int) -> Clock:
        return column_clock(headings[column], np.array(columns[column], float))

    def read(index: int) -> Samples:
        return Samples(columns[index], own_clock(headings, clocks, index, clock_in))

    return Recording(channels, one_by_one(read))


def own_clock(headings: Sequence[str], clocks: Sequence[int], column: int, clock_in: Callable[[int], Clock]) -> Clock:
    """That of a `column`, among the columns `clocks`. One that never advances, such as a dwell time, is passed over."""
    clocks = [n for n in clocks if n != column]
    while likeliest := own_clocks(headings, clocks, column):
        found = map(clock_in, likeliest)
        if usable := next((clock for clock in found if clock.pace), None):
            return usable
        if usable := next((clock for clock in map(clock_in, likeliest) if clock.times()), None):
            return usable
        clocks = [n for n in clocks if n not in likeliest]
    return Clock()
