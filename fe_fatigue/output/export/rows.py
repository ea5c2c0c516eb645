"""Writing many rows of numbers as text."""

from typing import TextIO

import numpy as np

from ...arrays import Floats, Ints

_ROWS_AT_ONCE = 20_000
# Post-processors read 32-bit floats, and a .frd has room for two digits of exponent.
_SMALLEST = 1e-37
_LARGEST = 1e37


def write_rows(file: TextIO, row_format: str, rows: Floats | Ints) -> None:
    """Write `rows` (rows, columns) to a `file`. `row_format` has one % field for each column, and ends the line."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        if part.dtype.kind == "f":
            part = np.where(np.abs(part) < _SMALLEST, 0, part.clip(-_LARGEST, _LARGEST))
        file.write((row_format * len(part)) % tuple(part.ravel().tolist()))
