"""The clock of time stamps in text. None wherever that would be a guess."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from operator import itemgetter

import numpy as np

from ....arrays import Floats
from .clock import NUMBER, Clock, Pace, Times, pace_of, seconds_in

_WITH_UNIT = re.compile(rf"^([+-]?{NUMBER}) ?([^\W\d]+)$", re.IGNORECASE | re.MULTILINE)
_TIME_OF_DAY = re.compile(  # the day, the time's first two numbers, the rest of it, and its half of the day and zone
    r"^((?:[^\d\n]|\d++(?!:))*)(\d+:\d\d)((?::\d\d)?(?:[.,]\d+)?)( ?(?:[AP]M)? ?(?:Z|UTC|[+-]\d\d:?(?:\d\d)?)?)$",
    re.IGNORECASE | re.MULTILINE,
)
_DAY = 86400.0
_DAY_OF_1970 = date(1970, 1, 1).toordinal()
_MOST = 0.99  # of the stamps must be of one kind
_BATCH = 50_000  # stamps
_END = 200  # stamps
_STEADY = 0.02  # the most that the steps at both ends are off the mean, if no pause need be sought
_A_DAY = 10  # stamps; with fewer, dates that cannot be read matter


def stamp_clock(stamps: list[str], breaks: int) -> Clock:
    def times() -> Times | None:
        seconds = _seconds(stamps)
        if seconds is None or len(seconds) < len(stamps):
            return None
        epoch = since_1970(stamps[0])
        return Times(seconds) if epoch is None else Times(seconds - seconds[0], epoch)

    pace = _pace(stamps, breaks)
    return Clock(pace, times) if pace else Clock()


def since_1970(stamp: str) -> float | None:
    """In seconds. None unless the stamp has a date and a time."""
    seconds, day = _parsed([stamp], set())[:, 0]
    return float(seconds + _DAY * (day - _DAY_OF_1970)) if day > 0 and np.isfinite(seconds) else None


def _pace(stamps: list[str], breaks: int) -> Pace | None:
    if len(stamps) > 2 * _END and (ends := _seconds(stamps[:_END] + stamps[-_END:])) is not None:
        step = (ends[-1] - ends[0]) / (len(stamps) - 1)
        at_ends = np.array([ends[_END - 1] - ends[0], ends[-1] - ends[-_END]]) / (_END - 1)
        if (np.abs(at_ends - step) < _STEADY * step).all():
            return Pace(float(step))
    seconds = _seconds(stamps)
    if seconds is None or (pace := pace_of(seconds, breaks)) is None:
        return None
    return pace._replace(step=pace.step * len(seconds) / len(stamps))


def _seconds(stamps: list[str]) -> Floats | None:
    """Without the odd stamp that cannot be read."""
    days: set[str] = set()
    batches = (stamps[start : start + _BATCH] for start in range(0, len(stamps), _BATCH))
    seconds, dates = np.hstack([_parsed(batch, days) for batch in batches])
    if np.isfinite(dates).all():
        seconds += _DAY * (dates - dates[0])
    elif len(days) > max(len(stamps) / _A_DAY, 1):
        return None
    else:  # the clock goes round at midnight
        seconds += _DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -_DAY / 2)
    return seconds if np.isfinite(seconds).all() else None


def _parsed(stamps: list[str], days: set[str]) -> Floats:
    """(2, stamps): the seconds, and the number of the day, or NaN. `days` gains the dates as they are written."""
    text = "\n".join(stamps)
    if len(found := _TIME_OF_DAY.findall(text)) >= _MOST * len(stamps):
        day, start, rest, after = zip(*found, strict=True)
        days.update(day)
        shape = map(itemgetter(slice(1)), rest)
        seconds = _each(_to_the_minute, day, start, shape, after) + _each(_past_the_minute, rest)
        return np.stack([seconds, _each(_day_number, day)])
    if len(found := _WITH_UNIT.findall(text)) >= _MOST * len(stamps):
        amount, _, unit = zip(*found, strict=True)
        return np.stack([_each(_number, amount) * _each(seconds_in, unit), np.zeros(len(found))])
    return np.stack([_DAY * _each(_day_number, stamps), np.zeros(len(stamps))])


def _each(convert: Callable[..., float | None], *texts: Iterable[str]) -> Floats:
    """Called once for each distinct text. NaN where it gives None."""
    return np.array(list(map(cache(convert), *texts)), float)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _past_the_minute(rest: str) -> float:
    return _number("0" + rest.lstrip(":"))


def _to_the_minute(day: str, start: str, mark: str, after: str) -> float | None:
    """`mark` is the character that follows `start`: 12:30:05 has hours, 12:30.5 has none, and 12:30 may have."""
    first, second = map(int, start.split(":"))
    half = re.search("[AP]M", after.upper())
    zone = re.search(r"([+-])(\d\d):?(\d\d)?", after)
    if not (mark or day or half):
        return None
    if mark in (".", ","):
        return 60 * first + second
    hours = first % 12 + 12 * (half[0] == "PM") if half else first
    ahead = int(f"{zone[1]}1") * (60 * int(zone[2]) + int(zone[3] or 0)) if zone else 0
    return 60 * (60 * hours + second - ahead)


def _day_number(text: str) -> int | None:
    """Year first, or day first between points. With slashes, day and month cannot be told apart."""
    text = text.strip("T _")
    year_first = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text)
    day_first = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", text)
    parts = year_first.groups() if year_first else day_first.groups()[::-1] if day_first else ()
    try:
        return date(*map(int, parts)).toordinal() if parts else None
    except ValueError:
        return None
