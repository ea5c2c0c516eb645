"""Excel workbooks. A sheet becomes tab-separated text, one line a row, and is then read like any other table."""

import re
import warnings
import zipfile
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...errors import InputError, optional_module, suggestion
from ...spelling import OPTION
from ..files import MAX_COMPRESSION, MAX_SAMPLES, check_claim, parsing

UNCALCULATED = "#FORMULA!"  # stands for a formula whose value is not in the file
NO_VALUE = (
    "a formula whose value was never calculated, as in a workbook that a program wrote. Open it in a spreadsheet, "
    "recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save it."
)
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_STALE = re.compile(rb"fullCalcOnLoad=\"(1|true)")
_MAX_ROWS = 1 << 20  # Excel's own


def is_workbook(path: Path, start: bytes) -> bool:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    return start.startswith(b"PK\x03\x04") or (path.suffix.lower() == ".xlsx" and b"PK\x03\x04".startswith(start))


def sheet_as_text(path: Path, sheet: str | None) -> str:
    """The named sheet, or the only one that holds numbers."""
    openpyxl = optional_module("openpyxl", "excel", f"{path}: reading a workbook")
    with parsing(path, "an .xlsx workbook"), path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if not any(name.endswith("workbook.xml") for name in archive.namelist()):
                raise InputError(f"{path}: this archive is no .xlsx workbook. Save the load as .xlsx, CSV or .npy.")
            check_claim(path, size, "bytes", limit=MAX_SAMPLES, per_byte=MAX_COMPRESSION)
            formulas = _holds(archive, r"worksheets/[^/]+", _FORMULA)
            stale = _holds(archive, "workbook.xml", _STALE)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {page.title: page for page in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, sheets)}")
        cells = {title: _cells(path, page) for title, page in sheets.items() if sheet in (None, title)}
        if formulas:
            written = openpyxl.load_workbook(file, read_only=True)
            cells = {title: _marked(rows, sheets[title], written[title], stale) for title, rows in cells.items()}
    filled = [title for title, rows in cells.items() if any(_is_number(cell) for row in rows for cell in row)]
    if len(filled) > 1:
        raise InputError(
            f"{path}: several sheets hold numbers: {', '.join(map(repr, filled))}. Save one alone or, for a history, "
            f"name it before the column: {OPTION.column} '{filled[0]}!2'."
        )
    if not filled and any(UNCALCULATED in row for rows in cells.values() for row in rows):
        raise InputError(f"{path}: each of its numbers is {NO_VALUE}")
    rows = cells[filled[0]] if filled else max(cells.values(), key=len, default=[])
    width = max(map(len, rows), default=0)
    check_claim(path, width * sum(map(bool, rows)), "cells", limit=MAX_SAMPLES, per_byte=MAX_COMPRESSION)
    return "\n".join("\t".join(map(_as_text, row + (None,) * (width - len(row)))) if row else "" for row in rows)


def _cells(path: Path, page: Any) -> list[tuple[Any, ...]]:
    page.reset_dimensions()  # some writers state them wrongly, which would drop rows
    rows = []
    for row in page.iter_rows(values_only=True):
        blanks = sum(1 for _ in takewhile(lambda cell: cell is None, reversed(row)))  # a sheet may be formatted far out
        rows.append(tuple(row[: len(row) - blanks]))
        if len(rows) > _MAX_ROWS:
            raise InputError(f"{path}: the sheet '{page.title}' claims more than Excel's {_MAX_ROWS:,} rows.")
    return rows


def _holds(archive: zipfile.ZipFile, member: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if re.search(f"{member}$", name))


def _marked(rows: list[tuple[Any, ...]], values: Any, formulas: Any, stale: bool) -> list[tuple[Any, ...]]:
    """Some writers store no value for a formula. Others store 0, and call the workbook `stale`."""
    formulas.reset_dimensions()
    found = [
        (r, c, cell.value)
        for r, (stored, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True))
        for c, (cell, formula) in enumerate(zip(stored, typed, strict=True))
        if formula.data_type == "f" and cell.data_type == "n"
    ]
    calculated = {c for _, c, value in found if value}
    marked = list(rows)
    for r, c, value in found:
        if value is None or (stale and c not in calculated):
            row = marked[r] + (None,) * (c + 1 - len(marked[r]))
            marked[r] = (*row[:c], UNCALCULATED, *row[c + 1 :])
    return marked


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _as_text(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell).replace('"', "'").replace("−", "-").split())
