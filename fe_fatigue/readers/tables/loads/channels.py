"""The columns of a load file, and which of them is the load."""

import re
from collections.abc import Callable
from numbers import Integral
from pathlib import Path

import numpy as np

from ....diagnostics import warning
from ....errors import InputError
from ....spelling import OPTION
from ..table import split_unit
from ..units import has_factor, is_unit
from .clock import is_clock, rises
from .recording import Column
from .spectral_density import has_clock, refuse_density

_TIME = re.compile(
    r"((elapsed|running|total|test|rel|abs|relative|absolute|step|unix)\.? ?)?"
    r"(time|time ?stamp|date|date.?time|zeit(stempel)?|uhrzeit|datum|temps|tiempo|tempo|tid|tijd|czas|время|时间|時間)"
    r"([ ,/]+(in )?([mµun]?s|secs?|seconds|min|h))?|seconds|elapsed|index|sample( no\.?| number)?|unnamed: 0"
)
_MAYBE_TIME = re.compile(r"t([ ,/]+m?s)?|s|sec|i|n|x|#|no\.?|nr\.?|points?|step|scan|frame|row|cycles?|")
_TIME_UNIT = re.compile(r"[mµun]?s|secs?|seconds|min|h")
_DRESSED = re.compile(r"(.*[,;|])?\W{0,2}\d[\d.,eE+-]*\s?[^\d\s]{0,6}")  # such as 5 kN, (20) or 20-
_LISTED = 12


def dressed_number(cells: list[str]) -> str:
    """The first of the cells that look like numbers, if most do."""
    found = list(filter(_DRESSED.fullmatch, cells))
    return found[0] if 2 * len(found) > len(cells) else ""


def choose(path: Path, channels: list[Column], column: str | int | None) -> int:
    """The index of the channel that `column` names, or else of the only one that can be a load."""
    blocks = any(split_unit(channel.name)[0] in ("amplitude", "range", "max", "from") for channel in channels)
    if blocks and column is None and any(split_unit(channel.name)[0] in ("count", "cycles") for channel in channels):
        raise InputError(
            f"{path}: this looks like a table of blocks. Give it as {OPTION.spectrum}, or name a {OPTION.column}."
        )
    loads = _possible_loads(channels)
    if column is None and not has_clock(channels):
        for n in loads:
            refuse_density(path, channels[n].name, channels[n].sample)
    choices = ", ".join(f"{n + 1} '{channels[n].name}'".removesuffix(" ''") for n in loads[:_LISTED])
    choices += f" and {len(loads) - _LISTED} more" if len(loads) > _LISTED else ""
    for n, channel in enumerate(channels):
        if (
            channel.dressed
            and not _is_time(channel)
            and (not loads or column is None or n in _matches(channels, column))
        ):
            raise InputError(
                f"{path}: column {n + 1} may be the load, but holds cells such as '{channel.dressed}'. Write plain "
                f"numbers, with a leading minus and the unit in the heading; or name another {OPTION.column}."
            )
    if not loads:
        raise InputError(f"{path}: no column holds a load, only times or text. Export the load with them.")
    if column is None:
        if len(loads) == 1:
            return loads[0]
        hint = f" If this is a table of blocks, give it as {OPTION.spectrum}." if blocks else ""
        raise InputError(
            f"{path}: several columns could be the load: {choices}. Choose one with {OPTION.column}.{hint}"
        )
    found = _matches(channels, column)
    if len(found) != 1:
        cause = "several columns are called" if found else "there is no column"
        raise InputError(f"{path}: {cause} {column!r}. Give {OPTION.column} one of: {choices}.")
    if _is_time(channels[found[0]]):
        raise InputError(
            f"{path}: column {column!r} holds the time, not a load. Give {OPTION.column} one of: {choices}."
        )
    return found[0]


def _matches(channels: list[Column], column: str | int) -> list[int]:
    """The closest spelling wins, and brackets that were given are never dropped. Else a number counts from 1."""
    if isinstance(column, bool) or not isinstance(column, str | Integral):
        raise InputError(f"{OPTION.column} takes a name or a number, not {column!r}.")
    word = str(column).strip()
    exact = [n for n, channel in enumerate(channels) if word and word in (channel.name, channel.label)]
    if _counted(channels, word) and not (isinstance(column, str) and len(exact) == 1):
        return [int(word) - 1]
    tests: list[Callable[[str], bool]] = [
        lambda name: name == word,
        lambda name: name.casefold() == word.casefold(),
        lambda name: _loosely(name) == _loosely(word),
        lambda name: split_unit(name)[0] == " ".join(word.casefold().replace("_", " ").split()),
        lambda name: split_unit(name)[1] == word,
    ]
    spellings = [(channel.name, channel.label, *channel.aliases) for channel in channels]
    found = ([n for n, names in enumerate(spellings) if word and any(map(test, names))] for test in tests)
    return exact or next(filter(None, found), [])


def _counted(channels: list[Column], word: str) -> bool:
    return word.isdecimal() and len(word) < 10 and 1 <= int(word) <= len(channels)


def _loosely(name: str) -> tuple[str, str]:
    stem, unit = split_unit(name)
    return stem, unit.casefold()


def unit_of(channel: Column) -> str:
    """What the format states, or else the brackets of the heading if they hold a unit."""
    brackets = split_unit(channel.label)[1]
    return channel.unit or (brackets if is_unit(brackets) else "")


def naming_doubts(path: Path, channels: list[Column], column: str | int | None, index: int) -> tuple[str, ...]:
    """Warnings. A heading that was given in full has been seen by the user."""
    channel = channels[index]
    word = str(column).strip()
    if _counted(channels, word) and int(word) != index + 1:
        return (
            warning(
                "column_by_heading",
                f"The column headed '{word}' was read, which is column {index + 1} of {path}, not column {word}.",
            ),
        )
    brackets = split_unit(channel.name)[1]
    unknown = (channel.unit is None and not is_unit(brackets)) or has_factor(channel.name)
    if not unknown or word.casefold() == channel.name.casefold():
        return ()
    return (
        warning(
            "heading_not_understood",
            f"The heading '{channel.name}' in {path} says more than a name and a known unit. The numbers were read as "
            f"they stand: check {OPTION.scale} or {OPTION.model_load}, and give {OPTION.column} that whole heading to "
            "confirm it.",
        ),
    )


def _possible_loads(channels: list[Column]) -> list[int]:
    numeric = [n for n, channel in enumerate(channels) if channel.kind == "number"]
    loads = [n for n in numeric if not _is_time(channels[n])]
    timed = len(loads) < len(numeric) or any(channel.kind == "stamp" for channel in channels)
    while len(loads) > 1 and _counts_up(channels[loads[0]], timed):
        loads = loads[1:]
        timed = True
    return [n for n in loads if timed or channels[n].name != "t" or not rises(channels[n].sample)] or loads


def _is_time(channel: Column) -> bool:
    name, unit = split_unit(channel.name)
    return channel.kind == "stamp" or bool(
        _TIME.fullmatch(name)
        or (_TIME_UNIT.fullmatch(unit.lower()) and rises(channel.sample))
        or (not is_clock(channel.name) and is_clock(channel.name, channel.sample))
    )


def _counts_up(channel: Column, timed: bool) -> bool:
    """Whether a leading column is a clock or a counter. Beside another clock, only an even rise shows that."""
    if not rises(channel.sample):
        return False
    steps = np.diff(channel.sample)
    even = len(steps) > 1 and np.mean(np.abs(steps - np.median(steps)) < 0.01 * np.median(steps)) > 0.9
    name, unit = split_unit(channel.name)
    if _MAYBE_TIME.fullmatch(name) and not unit:
        return bool(name or even or not timed)
    return bool(even and not timed and not unit)
