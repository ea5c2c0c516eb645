"""The framing of Nastran's OUTPUT2 files: named tables of records of words."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....arrays import Floats, Ints
from ....diagnostics import warning
from ....errors import InputError
from ...files import damaged

_UNCLOSED = warning(
    "no_closing_mark",
    "The file ends with a whole table, but no closing mark. Autodesk Nastran writes it so; from another solver, check "
    "that no subcase is missing.",
)


@dataclass(frozen=True)
class Op2Table:
    name: str
    records: list[Ints]  # after the name, the trailer and the table's own header


def reals(words: Ints) -> Floats:
    """The same words as floating-point numbers."""
    return np.ascontiguousarray(words).view(words.dtype.str.replace("i", "f")).astype(float)


def read_tables(path: Path, wanted: tuple[str, ...]) -> tuple[list[Op2Table], tuple[str, ...]]:
    """The tables whose names start as `wanted`, and warnings. Words have 4 or 8 bytes, in either byte order."""
    data = np.memmap(path, np.uint8, "r")
    layouts = {struct.pack(f"{order}i", size): (order, size) for order in "<>" for size in (4, 8)}
    if data[:4].tobytes() not in layouts:
        raise InputError(f"{path}: this is not a binary OUTPUT2 file. Solve with PARAM,POST,-1.")
    order, size = layouts[data[:4].tobytes()]
    blocks = _blocks(path, data, order)
    word = np.dtype(f"{order}i{size}")
    records: list[list[np.ndarray]] = [[]]
    tables = []
    closed = False
    for block in blocks:
        (marker,) = block.view(word)  # the words that follow; under 0 ends a record, and 0 ends a table
        closed = marker == 0 and records == [[]]
        if marker > 0:
            records[-1].append(next(blocks))
        elif marker < 0:
            records.append([])
        elif not closed:
            name = records[0][0].tobytes().decode("latin-1").replace(" ", "")
            if name.startswith(wanted):  # each record opens with a word of its own that says its kind
                tables.append(
                    Op2Table(name, [np.concatenate(parts[1:]).view(word) for parts in records[3:] if parts[1:]])
                )
            records = [[]]
    if not closed and (records != [[]] or b"NASTRAN FORT TAPE" in data[:200].tobytes()):
        raise damaged(path, "its closing mark is missing")
    return tables, (_UNCLOSED,) if not closed else ()


def _blocks(path: Path, data: np.ndarray, order: str) -> Iterator[np.ndarray]:
    """Fortran's unformatted records, each between two copies of its length."""
    data = np.asarray(data)
    at = 0
    while at < len(data):
        length = data[at : at + 4].tobytes()
        end = at + 4 + int.from_bytes(length, "little" if order == "<" else "big")
        if len(length) < 4 or data[end : end + 4].tobytes() != length:
            raise damaged(path, f"the record at byte {at:,} has no end")
        yield data[at + 4 : end]
        at = end + 4
