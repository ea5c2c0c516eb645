"""The channels of a table in text or in a workbook."""

import re
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from .....arrays import Floats
from .....diagnostics import warning
from .....errors import InputError
from ...table import Table
from ...workbook import UNCALCULATED
from ..channels import dressed_number
from ..clock import Clock, column_clock, is_clock, title_pace
from ..recording import Column, Recording, Samples, own_clock
from ..stamps import stamp_clock
from .sections import joined_blocks

_LOAD_UNIT = re.compile(r"[kM]?N(mm?)?|[kMG]?Pa|[pk]si|lbf?|kips?")


def table_recording(table: Table) -> Recording:
    if "# name: " in table.title and table.text.count("# name: ") > 1:
        raise InputError(f"{table.path}: it holds several variables, as Octave's text. Save them with: save -v7")
    table, blocks = joined_blocks(table.turned())
    dialect = table.layout.dialect
    rows = table.layout.sample
    channels = []
    for n, (name, kind) in enumerate(zip(table.names, table.layout.kinds, strict=True)):
        sample = [dialect.value(row[n]) for row in rows if dialect.kind(row[n]) == "number"]
        cells = [row[n] for row in rows] if kind == "text" else []
        if len(units := sorted(set(filter(_LOAD_UNIT.fullmatch, cells)))) > 1:
            raise InputError(
                f"{table.path}: the loads are in different units, {' and '.join(units)}. Convert them to one."
            )
        formulas = kind == "gap" and 2 * sum(row[n] == UNCALCULATED for row in rows) >= len(rows)  # it may be the load
        channels.append(Column(name, np.array(sample), "number" if formulas else kind, dressed_number(cells)))
    return Recording(channels, partial(_read, table, channels, blocks))


def _read(table: Table, channels: list[Column], blocks: int, columns: Sequence[int]) -> list[Samples]:
    """Each column has its own clock, and may end before the table does if that clock ends with it."""
    kinds = table.layout.kinds
    numeric = [n for n, own in enumerate(channels) if kinds[n] == "number" and is_clock(own.name, own.sample)]
    numeric = [n for n in numeric if n not in columns]
    stamps = [n for n, kind in enumerate(kinds) if kind == "stamp"]
    clocks = sorted(numeric + [n for n in stamps if n - 1 not in stamps])
    ragged = len(numeric) > 1 and any(row[n] == "" for row in table.layout.sample[-1:] for n in numeric)
    wanted = [*columns, *numeric]
    cells = dict(zip(wanted, table.columns(wanted, optional=wanted if ragged else numeric, ragged=ragged), strict=True))

    @cache
    def clock_in(column: int) -> Clock:
        if column in stamps:
            return _stamped(table, stamps, column, blocks - 1)
        times = _without_blank_end(cells[column]) if ragged else cells[column]
        return column_clock(table.names[column], times, blocks - 1, table.title)

    by_title = Clock(title_pace(table.title))
    found = []
    for column in columns:
        # A time in numbers is preferred to the stamps beside it, which are often rounded to the second.
        clock = own_clock(table.names, numeric, column, clock_in)
        if not clock.pace or (len(numeric) < 2 and _alternate(clocks)):
            clock = own_clock(table.names, clocks, column, clock_in)
        values = cells[column]
        if ragged:
            values = _without_blank_end(values)
            times = clock.times()
            if times is None or len(times.values) != len(values) or np.isnan(values).any():
                values = table.numbers(column)  # which refuses the gap, with its line
        clock = by_title if by_title.pace and not clock.pace else clock
        found.append(Samples(values, clock, () if clock.pace else _unread_clock(table)))
    return found


def _unread_clock(table: Table) -> tuple[str, ...]:
    """A warning if a column is headed as a clock, but its figures are taken for text."""
    layout = table.layout
    for column, (name, kind) in enumerate(zip(table.names, layout.kinds, strict=True)):
        cells = [row[column] for row in layout.sample] if kind == "text" and is_clock(name) else []
        if unread := [cell for cell in cells if re.search(r"\d", cell) and layout.dialect.kind(cell) == "text"]:
            mark = "point" if layout.dialect.decimal == "." else "comma"
            text = (
                f"{table.path}: the clock '{name}' holds '{unread[0][:40]}', which is neither a time stamp nor a "
                f"number with a decimal {mark}. It was not used: it gives no life in hours, and channels of other "
                "files are paired with it row by row. Write it as the loads are written."
            )
            return (warning("clock_not_read", text),)
    return ()


def _alternate(clocks: list[int]) -> bool:
    """Whether other columns stand between these."""
    return len(clocks) > 1 and clocks[-1] - clocks[0] > len(clocks)


def _without_blank_end(values: Floats) -> Floats:
    return values[: np.flatnonzero(np.isfinite(values)).max(initial=-1) + 1]


def _stamped(table: Table, stamps: list[int], first: int, breaks: int) -> Clock:
    """A date and a time may each have a column, in either order."""
    times = [n for n in stamps if any(":" in row[n] for row in table.layout.sample)]
    own = (
        stamps
        if len(times) == 1
        else [n for place, n in enumerate(stamps[stamps.index(first) :]) if n == first + place]
    )
    return stamp_clock(table.joined(sorted(own, key=times.__contains__)), breaks)
