"""What a load format's reader hands over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Floats
from . import clock

_SAMPLED = 1000


@dataclass(frozen=True, eq=False)
class Samples:
    values: Floats
    pace: clock.Pace | None = None
    times: Floats | None = None  # in seconds, where channels may each have their own
    warnings: tuple[str, ...] = ()

    @classmethod
    def even(cls, values: np.ndarray, interval: float | None, start: float = 0.0) -> "Samples":
        pace = clock.Pace.even(interval)
        return cls(np.array(values, float), pace, start + pace.step * np.arange(len(values)) if pace else None)

    @classmethod
    def timed(cls, values: np.ndarray, seconds: np.ndarray) -> "Samples":
        times = np.array(seconds, float)
        return cls(np.array(values, float), clock.pace_of(times), times)


@dataclass(frozen=True, eq=False)
class Column:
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
    """Arrays that share the clock among them."""

    def read(index: int) -> Samples:
        clocks = ((own.name, times) for own, times in zip(channels, columns, strict=True) if clock.is_clock(own.name))
        paces = (clock.column_pace(name, np.array(times, float)) for name, times in clocks)
        return Samples(np.array(columns[index], float), next(filter(None, paces), None))

    return Recording(channels, one_by_one(read))
