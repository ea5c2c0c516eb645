"""Reading a PSD from a table: a few break points of a standard, or the thousands of lines of a shaker's export."""

import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, suggestion
from ..readers.files import existing_file, first_bytes
from ..readers.tables.table import Table, read_table, split_unit
from ..readers.tables.text import read_text
from ..readers.tables.units import has_factor
from ..readers.tables.workbook import is_workbook
from ..spelling import OPTION
from ..theory.load.spectrum import finite_row
from .psd import Psd
from .psd_standard import read_standard
from .psd_units import DensityUnit, density_unit, is_other_scale

_FREQUENCY = re.compile(r"(?<![a-z])(fr[eé][qck]|f$|k?hz$|hertz)")
_TIME = re.compile(r"(time|zeit|temps|t|seconds?)\b")
_NO_DENSITY = re.compile(r"slope|oct|toleran|abort|alarm|^(no\.?|nr\.?|#|index|point|line|break ?point|unnamed.*)$")
_HERTZ = {"": 1.0, "hz": 1.0, "hertz": 1.0, "1/s": 1.0, "cps": 1.0, "khz": 1e3}
_PER_HERTZ = re.compile(r"/\s*(√|sqrt)?\(?hz|per[ _]hz|_hz", re.IGNORECASE)


def read_psd(source: Any, column: str | int | None = None, unit: str | None = None) -> Psd:
    """Read a PSD.

    Args:
        source: A text file or a workbook; or an array with a row of frequency and density for each point.
        column: The density's column, by its heading or counted from 1.
        unit: The density's unit, for a table that names none.
    """
    given = None if unit is None else _given_unit(unit)
    if not isinstance(source, str | PathLike):
        return _from_memory(source, given)
    path = existing_file(source)
    is_text = column is None and not is_workbook(path, first_bytes(path, 8))
    if is_text and (standard := read_standard(path, read_text(path))) is not None:
        frequency, density, found = standard
        return _checked(str(path), lambda _: str(path), frequency, density, _agreed(path, found, given))
    table = read_table(path)
    frequency_column = _frequency_column(table)
    density_column = _density_column(table, frequency_column, column)
    frequency, density = table.columns([frequency_column, density_column])
    frequency = frequency * _hertz(table, frequency_column)
    return _checked(str(table.path), table.place, frequency, density, _unit(table, density_column, given))


def _given_unit(text: str) -> DensityUnit:
    unit = density_unit(str(text))
    if not unit.load or is_other_scale(text):
        raise InputError(f"{OPTION.psd_unit} {text!r} is not the unit of a PSD. Write g^2/Hz or (m/s^2)^2/Hz.")
    return unit


def _from_memory(source: Any, unit: DensityUnit | None) -> Psd:
    try:
        frequency, density = np.transpose(source)
    except (TypeError, ValueError):
        raise InputError(f"{OPTION.psd} takes a file, or rows of a frequency and a density.") from None
    columns = finite_row("PSD's frequency", frequency), finite_row("PSD's density", density)
    return _checked("The PSD", lambda row: f"The PSD, row {row + 1}", *columns, unit or DensityUnit(""))


def _number_columns(table: Table) -> list[int]:
    return [column for column, kind in enumerate(table.layout.kinds) if kind == "number"]


def _frequency_column(table: Table) -> int:
    numbers = _number_columns(table)
    if len(numbers) < 2:
        raise InputError(f"{table.path}: a PSD needs two columns of numbers, the frequency in Hz and the density.")
    for column in numbers:
        name, unit = split_unit(table.names[column])
        is_named = _FREQUENCY.search(name) or unit.lower() in ("hz", "khz")
        if is_named and not _PER_HERTZ.search(table.names[column]):
            return column
    name, unit = split_unit(table.names[numbers[0]])
    if _TIME.match(name) or unit in ("s", "ms"):
        raise InputError(f"{table.path}: its first column is a time, so this is no PSD. Give it as {OPTION.history}.")
    if len(numbers) > 2 or _PER_HERTZ.search(table.names[numbers[0]]):
        raise InputError(f"{table.path}: no column is headed 'Frequency [Hz]'. {table.headings()}")
    return numbers[0]


def _hertz(table: Table, column: int) -> float:
    """The frequency column's unit in Hz."""
    name, unit = split_unit(table.names[column])
    unit = "khz" if "khz" in name else unit.lower()
    if unit not in _HERTZ or re.search(r"\b(rad|rpm|omega|log)", name) or has_factor(name):
        raise InputError(f"{table.path}: '{table.names[column]}' is not in Hz. Give Hz, and a density per Hz.")
    return _HERTZ[unit]


def _density_column(table: Table, frequency: int, chosen: str | int | None) -> int:
    numbers = [column for column in _number_columns(table) if column != frequency]
    if chosen is not None:
        return _chosen_column(table, numbers, str(chosen).strip())
    likely = [column for column in numbers if not _NO_DENSITY.search(table.names[column].lower())]
    if any(table.names[column] for column in likely):  # a column of row numbers has no heading
        likely = [column for column in likely if table.names[column] or column > frequency]
    if len(likely) != 1:
        raise InputError(f"{table.path}: choose the density with {OPTION.column}. {table.headings()}")
    return likely[0]


def _chosen_column(table: Table, numbers: list[int], chosen: str) -> int:
    column = table.names.index(chosen) if table.names.count(chosen) == 1 else table.find(chosen)
    if column is None and chosen.isdecimal():
        column = int(chosen) - 1
    if column is None or column not in numbers:
        choices = [table.names[each] or str(each + 1) for each in numbers]
        raise InputError(
            f"{table.path}: {OPTION.column} {chosen!r} is no column of densities. {suggestion(chosen, choices)}"
        )
    return column


def _unit(table: Table, column: int, given: DensityUnit | None) -> DensityUnit:
    """From the column's heading, or else from the lines above the table if they name only one."""
    heading = table.names[column]
    if is_other_scale(heading) or has_factor(heading):
        raise InputError(f"{table.path}: '{heading}' is not a one-sided density per Hz. Export it so, as in g²/Hz.")
    found = density_unit(heading)
    if not found.load and not found.is_root:
        if (
            (unit := split_unit(heading)[1])
            and not re.search(r"hz|[2²]|^-$", unit.lower())
            and density_unit(f"({unit})²/Hz").acceleration
        ):
            raise InputError(f"{table.path}: '{heading}' is an acceleration, not a density. Export the PSD, in g²/Hz.")
        others = [name for name in table.names if name and name != heading]
        lines = [line for line in table.title.splitlines() if not any(name in line for name in others)]
        in_title = {density_unit(line) for line in lines if not unit} - {found}
        found = in_title.pop() if len(in_title) == 1 else found
    return _agreed(table.path, found, given)


def _agreed(path: Path, found: DensityUnit, given: DensityUnit | None) -> DensityUnit:
    if given is not None and found.load and found != given:
        raise InputError(f"{path}: the file gives the load in {found.load}, but {OPTION.psd_unit} does not.")
    return given or found


def _checked(name: str, place: Callable[[int], str], frequency: Floats, density: Floats, unit: DensityUnit) -> Psd:
    if (frequency < 0).any():
        raise InputError(f"{place(int(frequency.argmin()))}: a frequency is negative. Give a one-sided PSD.")
    if (density < 0).any():
        row = int((density < 0).argmax())
        raise InputError(f"{place(row)}: the density is {density[row]:g}. It cannot be negative, nor in decibels.")
    if len(frequency) < 2 or not np.ptp(frequency):
        raise InputError(f"{name}: a PSD needs two frequencies or more.")
    way = 1 if np.sign(np.diff(frequency)).sum() >= 0 else -1
    if (backward := way * np.diff(frequency) < 0).any():
        row = int(backward.argmax()) + 1
        raise InputError(
            f"{place(row)}: {frequency[row]:g} Hz follows {frequency[row - 1]:g} Hz. Give one PSD, in order of "
            "frequency and without thousands separators."
        )
    if max(frequency.max(), density.max()) > 1e30:
        raise InputError(f"{name}: a value is over 1e30. Mend or remove it.")
    psd = Psd(frequency[::way].copy(), density[::way] ** (2 if unit.is_root else 1), unit.load, unit.acceleration)
    if not psd.rms:
        raise InputError(f"{name}: the density is zero everywhere, so it does no damage.")
    return psd
