"""Participation factors as CalculiX, Ansys and Nastran print them, or as a user tabulates them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..readers.files import existing_file, first_bytes
from ..readers.tables.table import read_table
from ..readers.tables.text import read_text
from ..readers.tables.workbook import is_workbook

_SAME_FREQUENCY = 2e-4  # solvers print five digits or more
_TYPED_FREQUENCY = 0.01  # a user may round to three
_NUMBER = r"[-+]?(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+|[-+]\d{3})?"
_ROW = re.compile(rf"^ *(\d+)((?: +{_NUMBER})+) *$", re.MULTILINE)
_CALCULIX_TITLE = re.compile(r"^ +((?:[A-Z] {1,3}){6,}[A-Z]) *$", re.MULTILINE)
_ANSYS_TITLE = re.compile(r"PARTICIPATION FACTOR CALCULATION *\*+ *(\w+) +DIRECTION")
_NASTRAN_TITLE = re.compile(r"MODAL PARTICIPATION FACTORS")


class FactorTable(NamedTuple):
    """The factors of one eigenvalue analysis."""

    solver: str  # "" for a user's table
    frequency: Floats | None  # (modes,) in Hz
    factors: Floats  # (modes, 3) along x, y and z; NaN where the file has none
    total_mass: Floats | None = None  # (3,) that can move along each axis, for modes of unit mass

    def rows_for(self, frequency: Floats) -> np.ndarray | None:
        """The row of each mode of this `frequency`, in Hz. None if the table is of other modes."""
        if self.frequency is None:
            return np.arange(len(frequency)) if len(frequency) == len(self.factors) else None
        tolerance = _SAME_FREQUENCY if self.solver else _TYPED_FREQUENCY
        is_same = np.abs(self.frequency - frequency[:, None]) <= tolerance * frequency[:, None]
        if len(is_same) == len(self.frequency):
            return np.arange(len(frequency)) if is_same.diagonal().all() else None
        # Some modes were not stored. A pair of one frequency is then known only if both are there, in their order.
        twins = (is_same[:, None] & is_same).any(axis=2)
        if (is_same.sum(axis=1) != twins.sum(axis=1)).any() or not is_same.any(axis=1).all():
            return None
        return is_same.argmax(axis=1) + np.tril(twins, -1).sum(axis=1)


def solver_tables(path: Path) -> list[FactorTable]:
    """Each table of factors in a solver's printed output at `path`, which may have none."""
    if is_workbook(path, first_bytes(path, 8)):
        return []
    text = read_text(path)
    return [*_calculix(text), *_ansys(text), *_nastran(text)]


def read_factor_tables(source: str | Path) -> list[FactorTable]:
    """From `source`, which is a solver's output or a table with the columns x, y or z, and perhaps frequency."""
    path = existing_file(source)
    if found := solver_tables(path):
        return found
    if path.suffix.lower() in (".f06", ".out"):
        raise InputError(f"{path}: it has no participation factors. In Nastran, ask for MEFFMASS(PARTFAC)=YES.")
    table = read_table(path)
    columns = [table.find(axis, f"t{place}", f"{axis}-component") for place, axis in enumerate("xyz", 1)]
    if all(column is None for column in columns):
        raise InputError(f"{path}: participation factors need a column x, y or z. {table.headings()}")
    given = {axis: table.numbers(column) for axis, column in enumerate(columns) if column is not None}
    factors = np.full((len(next(iter(given.values()))), 3), np.nan)
    factors[:, list(given)] = np.transpose(list(given.values()))
    frequency = next((n for n, name in enumerate(table.names) if re.match(r"(freq|f\b)", name.lower())), None)
    return [FactorTable("", None if frequency is None else table.numbers(frequency), factors)]


def _numbers(text: str) -> list[float]:
    """Fortran drops the E of an exponent that has three digits."""
    return [float(re.sub(r"(?<=\d)(?=[-+]\d{3}$)", "e", word)) for word in re.findall(_NUMBER, text)]


def _rows(text: str, width: int) -> Floats:
    """The first `width` numbers after each mode's number, for as long as the modes count up."""
    rows: list[list[float]] = []
    last = None
    for match in _ROW.finditer(text):
        values = _numbers(match[2])
        if len(values) < width or (last is not None and int(match[1]) != last + 1):
            break
        rows.append(values[:width])
        last = int(match[1])
    return np.reshape(rows, (-1, width))


def _calculix(text: str) -> Iterator[FactorTable]:
    pieces = _CALCULIX_TITLE.split(text)
    sections = [(title.replace(" ", ""), body) for title, body in zip(pieces[1::2], pieces[2::2], strict=True)]
    for place, (title, body) in enumerate(sections):
        if title != "PARTICIPATIONFACTORS" or not place or sections[place - 1][0] != "EIGENVALUEOUTPUT":
            continue
        frequency = _rows(sections[place - 1][1], 3)[:, 2]
        factors = _rows(body, 3)
        total = _numbers(dict(sections[place : place + 3]).get("TOTALEFFECTIVEMASS", "")[:1000])[:3]
        if len(factors) == len(frequency) > 0:
            yield FactorTable("CalculiX", frequency, factors, np.array(total) if len(total) == 3 else None)


def _ansys(text: str) -> Iterator[FactorTable]:
    """It prints a table for each direction. Its last column is the effective mass over the total mass."""
    pieces = _ANSYS_TITLE.split(text)
    tables: list[FactorTable] = []
    for direction, body in zip(pieces[1::2], pieces[2::2], strict=True):
        body = body.partition(" sum ")[0]
        rows = _rows(body, 7 if "TO TOTAL MASS" in body[:500] else 3)
        if direction not in ("X", "Y", "Z") or not len(rows):
            continue
        axis = "XYZ".index(direction)
        is_known = tables and np.array_equal(np.asarray(tables[-1].frequency), rows[:, 0])
        if not is_known or np.isfinite(tables[-1].factors[0, axis]):
            tables.append(FactorTable("Ansys", rows[:, 0], np.full((len(rows), 3), np.nan), np.full(3, np.nan)))
        table = tables[-1]
        table.factors[:, axis] = rows[:, 2]
        if table.total_mass is not None and rows.shape[1] == 7 and rows[:, 6].any():
            table.total_mass[axis] = rows[:, 4].sum() / rows[:, 6].sum()
    yield from tables


def _nastran(text: str) -> Iterator[FactorTable]:
    """The title is repeated on each page, and again over the table of rotations."""
    pages = [re.split("MODAL EFFECTIVE", page)[0] for page in _NASTRAN_TITLE.split(text)[1:]]
    pages = [page for page in pages if re.search(r"FREQUENCY\s+T1\s+T2\s+T3", page[:1000])]
    if len(rows := _rows("\n".join(pages), 4)):
        yield FactorTable("Nastran", rows[:, 0], rows[:, 1:])
