"""How long a history lasts, from its time column or its title. None wherever that would be a guess."""

import re
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ..table import split_unit

_SECONDS = {
    spelling: seconds
    for seconds, spellings in (
        (1e-9, "ns"),
        (1e-6, "us µs μs usec microseconds"),
        (1e-3, "ms msec millis milliseconds"),
        (1.0, "s sec secs second seconds sek sekunden"),
        (60.0, "min mins minute minutes"),
        (3600.0, "h hr hrs hour hours"),
        (86400.0, "d day days"),
    )
    for spelling in spellings.split()
}
_CLOCK_NAME = re.compile(
    r"((elapsed|running|total|test|rel|abs|relative|absolute|step|unix)\.? ?)?"
    r"(t|time|(?P<stamp>time ?stamp|zeitstempel)|zeit|temps|tiempo|tempo|tid|tijd|czas|время|时间|時間|elapsed|seconds)"
    r"([ ,/]+(in )?(?P<unit>\w+))?"
)
NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATE = re.compile(rf"\b(?:(?:sampl\w*|scan)[ _]?(?:rate|freq\w*)|rate|fs)\b\W+{NUMBER}\W*(k?)hz\b", re.IGNORECASE)
_INTERVAL = re.compile(
    rf"\b(?:sampl\w*[ _]?(?:time|interval|period)|time[ _]?step|dt|delta[ _]?t)\b\W+{NUMBER}\W*(\w+)", re.IGNORECASE
)
_KNOWN = 0.9  # of a column's times must be numbers
_PAUSE = 10  # times the step that nine in ten do not pass
_RECORDED = 10  # samples; a shorter table was typed, and its long step is a dwell


class Pace(NamedTuple):
    step: float  # the mean seconds between samples, without pauses
    covered: float = 1.0  # the share of the clock's time that is no pause
    assumed: bool = False  # whole numbers with no unit were taken for seconds, but may be milliseconds or a count

    @classmethod
    def even(cls, step: float | None) -> "Pace | None":
        return cls(step) if step and 0 < step < np.inf else None


def seconds_in(unit: str) -> float | None:
    return _SECONDS.get(unit.strip().casefold())


def is_clock(heading: str) -> bool:
    name, unit = split_unit(heading)
    return bool(_CLOCK_NAME.fullmatch(name) or seconds_in(unit))


def column_pace(heading: str, times: Floats, breaks: int = 0) -> Pace | None:
    name, unit = split_unit(heading)
    match = _CLOCK_NAME.fullmatch(name)
    unit = unit or (match and match["unit"]) or ""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < max(2, _KNOWN * len(times)):
        return None
    if len(known) < len(times):
        times = np.interp(np.arange(known[0], known[-1] + 1), known, times[known])
    # A count since 1970 shows its unit by its size.
    epoch = next((size for size in (1, 1e-3, 1e-6, 1e-9) if 5e8 < times[0] * size < 5e9), None)
    if seconds := seconds_in(unit) if unit else epoch:
        return pace_of(times * seconds, breaks)
    if unit or not match or match["stamp"] or (pace := pace_of(times, breaks)) is None:
        return None
    return pace._replace(assumed=match[0] != "seconds" and bool(np.mean(times % 1 == 0) >= _KNOWN))


def pace_of(seconds: Floats, breaks: int = 0) -> Pace | None:
    """A clock that starts again is followed. `breaks` is the number of places where the file shows a new block.

    A pause is left out: as service without damage, it would lengthen the life in hours.
    """
    steps = np.diff(seconds)
    forward = steps[steps >= 0]
    if not np.isfinite(steps).all() or len(forward) <= 2 * (len(steps) - len(forward)) or not forward.any():
        return None
    ticks = forward[forward > 0]
    longest = np.inf
    if len(seconds) >= _RECORDED:
        longest = _PAUSE * np.quantile(ticks, 0.9, method="lower")
    if 0 < breaks < len(ticks):
        longest = min(longest, max(_PAUSE * np.median(ticks), np.sort(ticks)[-breaks - 1]))
    step = forward[forward <= longest].mean()
    return Pace(float(step), float(step / forward.mean()))


def title_pace(title: str) -> Pace | None:
    """From a line such as `Sample rate: 200 Hz` or `dt = 5 ms`. A comma before three digits could be either mark."""
    match = _RATE.search(title) or _INTERVAL.search(title)
    if match is None or re.fullmatch(r"[1-9]\d*,\d{3}", match[1]) or not (value := float(match[1].replace(",", "."))):
        return None
    if match.re is _RATE:
        return Pace.even(1 / value / (1000 if match[2] else 1))
    return Pace.even(value * (seconds_in(match[2]) or 0))
