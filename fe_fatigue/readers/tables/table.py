"""A table with named columns, from text or a workbook."""

import io
import re
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError
from ..files import existing_file, first_bytes
from .layout import Layout, find_layout, unwrapped
from .text import is_comment, read_text
from .workbook import NO_VALUE, UNCALCULATED, is_workbook, sheet_as_text

_CHUNK = 1 << 18  # characters; one odd line sends only its own chunk down the slow path
_SWITCHES = dict.fromkeys(("1", "yes", "y", "true", "x"), True) | dict.fromkeys(("0", "no", "n", "false", ""), False)
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|average|mean|mittelwert):?", re.IGNORECASE)
_BRACKETS = re.compile(r"\s*[\[(]([^\[\]()]*)[\])]\s*$")


def split_unit(name: str) -> tuple[str, str]:
    """`Axial_Force [kN]` gives `axial force` and `kN`."""
    unit = _BRACKETS.search(name)
    return " ".join(_BRACKETS.sub("", name).casefold().replace("_", " ").split()), unit[1].strip() if unit else ""


@dataclass(frozen=True)
class Table:
    """Columns are counted from 0 here, and from 1 in messages."""

    path: Path
    text: str
    layout: Layout
    line_word: str = "line"

    @property
    def names(self) -> tuple[str, ...]:
        return self.layout.names

    def find(self, *aliases: str) -> int | None:
        """The column headed by one of `aliases`, whatever its letter case and bracketed unit."""
        wanted = {split_unit(alias)[0] for alias in aliases}
        found = [column for column, name in enumerate(self.names) if split_unit(name)[0] in wanted]
        if len(found) > 1:
            names = " and ".join(f"'{self.names[column]}'" for column in found)
            raise InputError(f"{self.path}: the columns {names} both stand for {aliases[0]}. Remove or rename one.")
        return found[0] if found else None

    def require(self, *aliases: str) -> int:
        column = self.find(*aliases)
        if column is None:
            raise InputError(f"{self.path}: there is no column '{aliases[0]}'. {self.headings()}")
        return column

    def headings(self) -> str:
        """A sentence for messages."""
        names = ", ".join(f"'{name}'" for name in self.names if name)
        return f"Its headings are {names}." if names else "Put a line of headings above the numbers."

    def numbers(self, column: int) -> Floats:
        """A column of finite numbers. Anything else is refused with its line."""
        return self.columns([column])[0]

    def columns(self, columns: Sequence[int], *, optional: Sequence[int] = (), ragged: bool = False) -> list[Floats]:
        """`numbers` for several columns in one pass. The `optional` among them have NaN for what is no number.

        In a `ragged` table, the first column may end before the others.
        """
        parts = []
        last = None
        for line, chunk in self._chunks():
            values = self._plain_numbers(chunk, columns)
            if values is None:
                rows = self._rows(line, chunk)
                cells = [[self._number(row, n, at, n in optional) for n in columns] for at, row in rows]
                values = np.array(cells, dtype=float).reshape(-1, len(columns)).T
            parts.append(values)
            last = (line, chunk) if values.size else last
        if last and not ragged:
            self._refuse_footer(*last)
        return list(np.ascontiguousarray(np.hstack(parts)))

    @property
    def title(self) -> str:
        """All that stands above the values."""
        return self.text[: self.layout.start]

    def joined(self, columns: Sequence[int]) -> list[str]:
        """The cells of each row in these columns, as they are written, with a blank between them."""
        rows = []
        for line, chunk in self._chunks():
            plain = self._loaded(chunk, [(str(n), "O" if n in columns else "U1") for n in range(len(self.names))])
            if plain is None or not all(plain[str(columns[0])]):  # a blank may be that of an empty row
                rows += [" ".join(row[n] for n in columns) for _, row in self._rows(line, chunk)]
            else:
                rows += map(" ".join, zip(*(map(str.strip, plain[str(n)]) for n in columns), strict=True))
        return rows

    def texts(self, column: int) -> list[str]:
        """A column's cells as they are written."""
        return [row[column] for _, row in self._all_rows()]

    def switches(self, column: int) -> Bools:
        """A column of yes and no, in which a blank is no."""
        values = []
        for line, row in self._all_rows():
            cell = re.sub(r"[.,]0+$", "", row[column].lower())
            if cell not in _SWITCHES:
                raise InputError(f"{self._cell(line, column)} holds '{row[column]}'. Write yes or no, or 1 or 0.")
            values.append(_SWITCHES[cell])
        return np.array(values, dtype=bool)

    def place(self, row: int) -> str:
        """The file and line of a row of values, for messages."""
        return self._line(next(islice(self._all_rows(), row, None))[0])

    def turned(self) -> "Table":
        """A lone row of values as a column, named by its label if it has one. Any other table is returned as it is."""
        layout = self.layout
        if len(layout.sample) > 1 or layout.kinds.count("number") < 2 or all(self.names):
            return self
        rows = list(islice(self._lines(self.text[layout.start :]), 2))
        if len(rows) > 1:
            return self
        cells = layout.dialect.split(
            rows[0][1].rstrip(f"{layout.dialect.separator} " if layout.dialect.separator else None)
        )
        name = cells.pop(0) if layout.kinds[0] == "text" else ""
        column = Layout(replace(layout.dialect, separator="\t"), (name,), ("number",), 0, ())
        return Table(self.path, "\n".join(cell or '""' for cell in cells), column, "value")

    def _chunks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first."""
        start = self.layout.start
        line = self.text.count("\n", 0, start) + 1
        while start < len(self.text):
            stop = self.text.find("\n", start + _CHUNK) + 1 or len(self.text)
            chunk = self.text[start:stop]
            yield line, chunk
            start = stop
            line = line + chunk.count("\n")

    def _plain_numbers(self, chunk: str, wanted: Sequence[int]) -> Floats | None:
        """(columns, rows) at C speed, or None if the chunk holds anything out of the ordinary."""
        dialect = self.layout.dialect
        if dialect.decimal == ",":
            if dialect.separator == ",":
                chunk = re.sub(r'"([^",\n]*),([^",\n]*)"', r"\1.\2", chunk.replace(".", "?"))
            else:
                chunk = chunk.replace(".", "?").replace(",", ".")
        columns = [(str(n), "f8" if n in wanted else "U1") for n in range(len(self.names))]
        rows = self._loaded(chunk.replace("D", "E").replace("d", "e"), columns)
        values = None if rows is None else np.stack([rows[str(column)] for column in wanted])
        return values if values is not None and np.isfinite(values).all() else None

    def _loaded(self, chunk: str, columns: list[tuple[str, str]]) -> np.ndarray | None:
        if any(mark in chunk for mark in ("#", "%", "!", "//", "\xa0")) and any(map(is_comment, chunk.split("\n"))):
            return None
        lines = io.StringIO(chunk)
        separator = self.layout.dialect.separator
        try:
            with warnings.catch_warnings(action="ignore"):  # of a chunk with no rows
                rows = np.loadtxt(lines, columns, comments=None, delimiter=separator, quotechar='"', ndmin=1)
        except ValueError:
            return None
        swallowed = '"' in chunk and len(rows) != sum(map(bool, chunk.split("\n")))  # by a quote left open
        return None if swallowed else rows

    def _lines(self, chunk: str) -> Iterator[tuple[int, str]]:
        return ((offset, line) for offset, line in enumerate(chunk.split("\n")) if self.layout.dialect.is_row(line))

    def _refuse_footer(self, first: int, chunk: str) -> None:
        """A total or an average under the table would pass for a load, but not for a time."""
        offset, line = deque(self._lines(chunk), maxlen=1)[0]
        dialect = self.layout.dialect
        for cell, kind in zip(dialect.split(line), self.layout.kinds[:1], strict=False):
            if cell == UNCALCULATED:
                return
            if _SUMMARY.fullmatch(cell) or (kind in ("number", "stamp") and dialect.kind(cell) in ("text", "gap")):
                raise InputError(
                    f"{self._line(first + offset)}: '{line.strip()[:60]}' is no row of the table. If it is a total "
                    "or a remark, remove it or start it with #."
                )

    def _rows(self, first: int, chunk: str) -> Iterator[tuple[int, list[str]]]:
        width = len(self.names)
        needed = max(n + 1 for n, kind in enumerate(self.layout.kinds) if kind == "number")
        for offset, line in self._lines(chunk):
            row = self.layout.dialect.split(line)
            if any(row[width:]) or (len(row) < needed and self.layout.dialect.separator is None):
                raise InputError(
                    f"{self._line(first + offset)}: '{line.strip()[:60]}' has {len(row)} of the table's {width} "
                    "columns. Mend or remove the line, or start it with #."
                )
            yield first + offset, row + [""] * (width - len(row))

    def _all_rows(self) -> Iterator[tuple[int, list[str]]]:
        return (row for line, chunk in self._chunks() for row in self._rows(line, chunk))

    def _number(self, row: list[str], column: int, line: int, optional: bool) -> float:
        cell = row[column]
        dialect = self.layout.dialect
        if dialect.kind(cell) == "number" and np.isfinite(value := dialect.value(cell)):
            return value
        if optional:
            return np.nan
        if cell == UNCALCULATED:
            raise InputError(f"{self._cell(line, column)} holds {NO_VALUE}")
        found = f"holds '{cell[:40]}', which is not a finite number" if cell else "is empty"
        raise InputError(
            f"{self._cell(line, column)} {found}. Fill it in or remove the {self.line_word}: a gap could hide a peak."
        )

    def _line(self, line: int) -> str:
        return f"{self.path}, {self.line_word} {line}"

    def _cell(self, line: int, column: int) -> str:
        name = self.names[column]
        return f"{self._line(line)}: column " + (f"'{name}'" if name else str(column + 1))


def read_table(path: str | Path, sheet: str | None = None) -> Table:
    """Read a text file or an .xlsx workbook. `sheet` chooses among several sheets of numbers."""
    path = existing_file(path)
    if is_workbook(path, first_bytes(path, 8)):
        text = sheet_as_text(path, sheet)
        return Table(path, text, find_layout(path, text, "\t"), "row")
    text = unwrapped(read_text(path))
    return Table(path, text, find_layout(path, text))
