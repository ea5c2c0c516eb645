"""The channels of a table in text or in a workbook."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from .....errors import InputError
from ...table import Table
from ...workbook import UNCALCULATED
from .. import clock
from ..channels import dressed_number
from ..recording import Column, Recording, Samples
from ..stamps import stamp_pace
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
    return Recording(channels, partial(_read, table, blocks))


def _read(table: Table, blocks: int, columns: Sequence[int]) -> list[Samples]:
    kinds = table.layout.kinds
    clocks = [n for n, name in enumerate(table.names) if kinds[n] == "number" and clock.is_clock(name)]
    clocks = [n for n in clocks if n not in columns]
    values = table.columns([*columns, *clocks], optional=clocks)
    found = [
        clock.column_pace(table.names[n], times, blocks - 1)
        for n, times in zip(clocks, values[len(columns) :], strict=True)
    ]
    pace = next(filter(None, found), None) or _stamped(table, blocks - 1) or clock.title_pace(table.title)
    return [Samples(own, pace) for own in values[: len(columns)]]


def _stamped(table: Table, breaks: int) -> clock.Pace | None:
    """A date and a time may each have a column, in either order."""
    stamps = [n for n, kind in enumerate(table.layout.kinds) if kind == "stamp"]
    stamps.sort(key=lambda n: any(":" in row[n] for row in table.layout.sample))
    return stamp_pace(table.joined(stamps), breaks) if stamps else None
