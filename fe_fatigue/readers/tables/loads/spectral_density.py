"""Telling a spectrum over frequency from a history. Counted as a history, it would give a life that means nothing."""

import re
from collections.abc import Sequence
from pathlib import Path

from ....arrays import Floats
from ....diagnostics import warning
from ....errors import InputError
from ....spelling import OPTION
from ..table import split_unit
from .clock import is_clock, rises
from .recording import Column

_PER_HERTZ = re.compile(r"/\s*\(?(√|sqrt|rt)?\(?\s*hz\b|\bhz\s*(\^?-1|⁻¹)|spectral\s+density", re.IGNORECASE)
_ABBREVIATION = re.compile(r"(?<![a-z])[pa]sd(?![a-z])", re.IGNORECASE)
_FREQUENCY_NAME = re.compile(r"freq\w*( k?hz)?|f( k?hz)?|k?hz")
_FREQUENCY_UNIT = re.compile(r"[mk]?hz|rad/s(ec)?|1/s|cpm|orders?", re.IGNORECASE)


def is_frequency(name: str, unit: str) -> bool:
    """Whether an axis with this name and unit is one of frequency."""
    return bool(_FREQUENCY_UNIT.fullmatch(unit.strip()) or re.match(r"\s*freq", name, re.IGNORECASE))


def refuse_density(path: Path, heading: str, sample: Floats) -> None:
    """A position sensor is also called a PSD, but its values may be negative."""
    if _PER_HERTZ.search(heading) or (_ABBREVIATION.search(heading) and not (sample < 0).any()):
        raise InputError(
            f"{path}: column '{heading}' is a power spectral density, not a load history. Give it as {OPTION.psd}."
        )


def has_clock(columns: Sequence[Column]) -> bool:
    return any(column.kind == "stamp" or is_clock(column.name) for column in columns)


def density_doubts(path: Path, columns: Sequence[Column], index: int, values: Floats) -> tuple[str, ...]:
    """A warning for values that are never negative, beside a rising frequency and no time."""
    for n, column in enumerate(columns):
        name, unit = split_unit(column.name)
        is_axis = (_FREQUENCY_NAME.fullmatch(name) and not unit) or unit.lower() in ("hz", "khz")
        if n != index and is_axis and rises(column.sample) and not has_clock(columns) and values.min() >= 0:
            text = (
                f"{path} has no time column, and its column '{column.name}' looks like a frequency. The load was "
                f"counted as a history. If it is a PSD, give it as {OPTION.psd}."
            )
            return (warning("history_may_be_psd", text),)
    return ()
