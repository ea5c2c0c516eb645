"""When the samples of a channel were taken, and so how long it lasts. None wherever that would be a guess."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ....diagnostics import warning
from ....spelling import OPTION
from ..table import split_unit

_SECONDS = {
    spelling: seconds
    for seconds, spellings in (
        (1e-9, "ns nanoseconds"),
        (1e-6, "us µs μs usec micros microseconds"),
        (1e-3, "ms msec millis milliseconds millisekunden"),
        (1.0, "s sec secs second seconds sek sekunden"),
        (60.0, "min mins minute minutes"),
        (3600.0, "h hr hrs hour hours"),
        (86400.0, "d day days"),
    )
    for spelling in spellings.split()
}
_TIME_WORDS = r"time|(?P<stamp>time ?stamps?|zeitstempel|uptime)|zeit|temps|tiempo|tempo|tid|tijd|czas|время|时间|時間"
_CLOCK_NAME = re.compile(
    r"((elapsed|running|total|test|rel|abs|relative|absolute|step|unix|epoch)\.? ?)?"
    rf"(t|{_TIME_WORDS}|elapsed|seconds)([ ,/]+(in )?(?P<unit>\w+))?"
)
_TIME_WORD = re.compile(rf"(?<![^\W\d_])((?i:{_TIME_WORDS})|t)(?![^\W\d_])")  # a capital T is a temperature
NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATE = re.compile(
    r"\b(?:(?:sampl\w*|scan|abtast|mess)[ _]?(?:rate|freq\w*)|rate|fs|(?:sampled|recorded|logged) at)\b"
    rf"(?:\W+{NUMBER}\W*(k?)(?:hz|sps|(?:samples|sa?)/s(?:ec)?)\b|\W*(k?)hz\W+{NUMBER})",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    rf"\b(?:sampl\w*[ _]?(?:time|interval|period)|time[ _]?step|dt|delta[ _]?t)\b\W+{NUMBER}\W*(\w+)", re.IGNORECASE
)
_UNIT_IN_TITLE = re.compile(
    r"(?:\b(?:times?|time ?stamps?|zeit|t|x)(?:[ _-]?(?:axis|column|base|values|units?|einheit))*"
    r"(?: (?:is|are|given|in))*[ :=\[(]+|\bunits?[ \t]*[:=,;\t](?:.*?[ ,;\t\[(=])??)"
    rf"({'|'.join(unit for unit in _SECONDS if unit not in ('d', 'min'))}|min(?!\W*\d))(?![\w/^])",
    re.IGNORECASE,
)
_KNOWN = 0.9  # of a column's times must be numbers
_PAUSE = 10  # times the usual step
_SHORTEST_PAUSE = 1.0  # s. Frequent gaps that are shorter come from samples that are stamped in batches
_RECORDED = 10  # samples; a shorter table was typed, and its long step is a dwell
_AGREES = 0.05  # the most that a stated rate differs from that of the time column
_SLOW = 1.5  # s. A count with longer steps may be one of milliseconds or microseconds since a logger started
_LONG_STEP = 100  # s. Hardly a load is sampled more slowly, except at whole minutes
_YEARS_2010_TO_2040 = (1.26e9, 2.2e9)  # s since 1970
_NEIGHBOURS = 5  # stamps, among which one or two that are out of order can be found


class Pace(NamedTuple):
    step: float  # the mean seconds between samples, without pauses
    covered: float = 1.0  # the share of the clock's time that is no pause
    assumed: bool = False  # whole numbers with no unit were taken for seconds, but may be milliseconds or a count

    @classmethod
    def even(cls, step: float | None) -> "Pace | None":
        return cls(step) if step and 0 < step < np.inf else None


class Times(NamedTuple):
    values: Floats  # one for each sample: in seconds if the clock has a pace, and else in the file's own unit
    epoch: float | None = None  # the seconds from 1970 to the clock's zero, if the file says


@dataclass(frozen=True, eq=False)
class Clock:
    """That of one channel. The times are worked out only if it must be paired with another."""

    pace: Pace | None = None
    times: Callable[[], Times | None] = lambda: None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of_seconds(cls, seconds: np.ndarray, epoch: float | None = None, breaks: int = 0) -> "Clock":
        values = np.array(seconds, float)
        return cls(pace_of(values, breaks), lambda: Times(values, epoch))

    @classmethod
    def of_positions(cls, positions: np.ndarray) -> "Clock":
        """A distance, an angle or a count pairs channels as a time does, but gives no duration."""
        values = np.array(positions, float)
        return cls(None, lambda: Times(values))

    @classmethod
    def even(cls, step: float | None, count: int, start: float, epoch: float | None = None) -> "Clock":
        pace = Pace.even(step)
        return cls() if pace is None else cls(pace, lambda: Times(start + pace.step * np.arange(count), epoch))


def seconds_in(unit: str) -> float | None:
    return _SECONDS.get(unit.strip().casefold())


def rises(values: Floats) -> bool:
    """Whether they go up and never down, as a clock does."""
    return len(values) > 1 and bool(values[0] < values[-1] and (values[1:] >= values[:-1]).all())


def is_clock(heading: str, sample: Floats | None = None) -> bool:
    """With a `sample` of its values that rises, a heading such as Time.1, t2 or Force time also counts."""
    name, unit = split_unit(heading)
    if _CLOCK_NAME.fullmatch(name) or seconds_in(unit):
        return True
    return sample is not None and not unit and _TIME_WORD.search(heading) is not None and rises(sample)


def own_clocks(headings: Sequence[str], clocks: Sequence[int], column: int) -> list[int]:
    """The `clocks` that may be that of a `column`, the likeliest first. All are places among the `headings`.

    A clock belongs to the column that it is named after, and else to the columns that follow it. In a table that ends
    with a clock and does not start with one, it belongs to those before it.
    """
    if len(clocks) < 2:
        return list(clocks)
    words = _words(headings[column])
    named = [n for n in clocks if (own := _words(_TIME_WORD.sub(" ", headings[n]))) and own <= words]
    last = max(n for n, heading in enumerate(headings) if heading or n in clocks)
    follows = last in clocks and 0 not in clocks
    side = [n for n in clocks if n > column] if follows else [n for n in reversed(clocks) if n < column]
    side = side or list(clocks)
    beside = sorted(n for distance, n in enumerate(side) if abs(n - side[0]) == distance)
    by_name = len(named) == 1 and (len(beside) > 1 or not _words(headings[named[0]]) & words <= set("0123456789"))
    return named if by_name else beside


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", split_unit(heading)[0]))


def column_clock(heading: str, times: Floats, breaks: int = 0, title: str = "") -> Clock:
    """From a time column. Its unit is in its heading, or follows from the `title` or from the size of its numbers."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < max(2, _KNOWN * len(times)):
        return Clock()
    times = _through(known, times[known], len(times))
    ticks = pace_of(times, breaks, in_seconds=False)
    if ticks is None:
        return Clock()
    name, unit = split_unit(heading)
    match = _CLOCK_NAME.fullmatch(name)
    if unit:
        return _scaled(times, seconds_in(unit), breaks)
    if seconds := seconds_in(name.split()[-1] if match is None and name else (match and match["unit"]) or ""):
        return _scaled(times, seconds, breaks)
    stated = title_pace(title)
    if seconds := _unit_by_title(title, stated, ticks.step):
        return _scaled(times, seconds, breaks)
    if seconds := next((size for size in (1, 1e-3, 1e-6, 1e-9) if 5e8 < times[0] * size < 5e9), None):
        return _since_1970(heading, times, seconds, ticks.step * seconds, breaks)
    if re.search("stamp|stempel|uptime", name) or (match and match["unit"] in ("index", "step", "count", "ticks")):
        return Clock(stated) if stated else Clock.of_positions(times)
    clock = Clock.of_seconds(times, None, breaks)
    assumed = name != "seconds" and bool(np.mean(times % 1 == 0) >= _KNOWN)
    said: tuple[str, ...] = ()
    if stated:
        said = (
            _unit_doubt(
                heading,
                f"Its step is {ticks.step:.4g}, but the title says {stated.step:.4g} s. It was taken as seconds.",
            ),
        )
    elif assumed and ticks.step >= _LONG_STEP and ticks.step % 60:
        said = (_unit_doubt(heading, f"It was taken as seconds, though its step is then {ticks.step:.4g} s."),)
    return Clock(clock.pace and clock.pace._replace(assumed=assumed), clock.times, said)


def _scaled(times: Floats, seconds: float | None, breaks: int) -> Clock:
    if seconds is None:
        return Clock.of_positions(times)
    is_date = _YEARS_2010_TO_2040[0] < times[0] * seconds < _YEARS_2010_TO_2040[1]
    zero = times[0] if is_date else 0
    return Clock.of_seconds((times - zero) * seconds, zero * seconds if is_date else None, breaks)


def _unit_by_title(title: str, stated: Pace | None, step: float) -> float | None:
    """The seconds in one unit of a time column that goes up by `step`."""
    if stated:
        units = (*_SECONDS.values(), stated.step)  # the last is that of a column that counts the samples
        if unit := next((unit for unit in units if abs(step * unit / stated.step - 1) < _AGREES), None):
            return unit
    found = _UNIT_IN_TITLE.search(title)
    return seconds_in(found[1]) if found else None


def _since_1970(heading: str, times: Floats, seconds: float, step: float, breaks: int) -> Clock:
    """A count since 1970 shows its unit by its size. A count of smaller units since a start may have the same size."""
    clock = _scaled(times, seconds, breaks)
    start = times[0] * seconds
    on_the_minute = round(step) % 60 == 0 and round(start) % 60 == 0
    if step <= _SLOW or on_the_minute or re.search("unix|epoch", heading, re.IGNORECASE):
        return clock
    doubt = f"It may count from 1970 in steps of {step:.4g} s, or count smaller units since the logger started."
    if _YEARS_2010_TO_2040[0] < start < _YEARS_2010_TO_2040[1] and (step < _LONG_STEP or round(step) % 60 == 0):
        return Clock(clock.pace, clock.times, (_unit_doubt(heading, f"{doubt} The first was assumed."),))
    return Clock(None, Clock.of_positions(times).times, (_unit_doubt(heading, f"{doubt} It gives no life in hours."),))


def _unit_doubt(heading: str, doubt: str) -> str:
    text = (
        f"The clock '{heading}' has no unit. {doubt} Put the unit in its heading, as in '{heading} [ms]', or give "
        f"{OPTION.block}."
    )
    return warning("clock_unit_uncertain", text)


def _through(places: np.ndarray, times: Floats, count: int) -> Floats:
    """`count` times, on straight lines through the `times` at some `places`, and at their mean step beyond those."""
    if len(places) == count:
        return times
    every = np.arange(count)
    beyond = every - every.clip(places[0], places[-1])
    return np.interp(every, places, times) + beyond * (times[-1] - times[0]) / (places[-1] - places[0])


def in_order(times: Floats) -> Floats | None:
    """Times that always rise. Lone stamps out of order, and repeated ones, are replaced. None if the clock restarts."""
    steps = np.diff(times)
    if (steps > 0).all():
        return times
    places = np.arange(len(times))
    if (steps < 0).any():
        from scipy.ndimage import median_filter

        places = places[times == median_filter(times, _NEIGHBOURS, mode="nearest")]
        places = places[1:-1]  # the median cannot judge the two ends
    places = places[np.append(True, np.diff(times[places]) != 0)[: len(places)]]
    if len(places) < 2 or not (np.diff(times[places]) > 0).all():
        return None
    return _through(places, times[places], len(times))


def pace_of(seconds: Floats, breaks: int = 0, *, in_seconds: bool = True) -> Pace | None:
    """A clock that starts again is followed. `breaks` is the number of places where the file shows a new block.

    A pause is left out: as service without damage, it would lengthen the life in hours.
    """
    steps = np.diff(seconds)
    if not np.isfinite(steps).all():
        return None
    if len(seconds) >= _RECORDED and 0 < np.count_nonzero(steps < 0) < len(steps) / _RECORDED:
        ordered = in_order(seconds)
        steps = steps if ordered is None else np.diff(ordered)
    forward = steps[steps >= 0]
    if len(forward) <= 2 * (len(steps) - len(forward)) or not forward.any():
        return None
    ticks = forward[forward > 0]
    longest = np.inf
    if ticks.max() > _PAUSE * ticks.min():
        ticks = np.sort(ticks)
        if len(seconds) >= _RECORDED:
            longest = _longest_step(ticks, _SHORTEST_PAUSE if in_seconds else 0)
        if 0 < breaks < len(ticks):
            longest = min(longest, max(_PAUSE * np.median(ticks), ticks[-breaks - 1]))
    step = forward[forward <= longest].mean()
    return Pace(float(step), float(step / forward.mean()))


def _longest_step(ticks: Floats, shortest_pause: float) -> float:
    """The longest of the sorted `ticks` that is no pause.

    A rare pause is far longer than nine in ten steps. Pauses between short bursts are far longer than all the others.
    """
    upper = ticks[(len(ticks) - 1) // 2 :]
    gaps = np.flatnonzero((upper[1:] > _PAUSE * upper[:-1]) & (upper[1:] > shortest_pause))
    rare = _PAUSE * ticks[int(0.9 * (len(ticks) - 1))]
    return float(min(rare, upper[gaps[0]]) if len(gaps) else rare)


def title_pace(title: str) -> Pace | None:
    """From a line such as `Sample rate: 200 Hz` or `dt = 5 ms`. A comma before three digits could be either mark."""
    rate = _RATE.search(title)
    match = rate or _INTERVAL.search(title)
    if match is None:
        return None
    number = match[1] or match[4]
    if re.fullmatch(r"[1-9]\d*,\d{3}", number) or not (value := float(number.replace(",", "."))):
        return None
    if rate:
        return Pace.even(1 / value / (1000 if rate[2] or rate[3] else 1))
    return Pace.even(value * (seconds_in(match[2]) or 0))
