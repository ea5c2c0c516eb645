"""OpenFAST's binary output, .outb, through openfast_io. Its text output is read like any other table."""

import struct
from pathlib import Path

from .....errors import InputError, optional_module
from ....files import MAX_SAMPLES, check_claim, first_bytes
from ..recording import Column, Recording, column_recording, spread

_UNPACKED = 3  # one of the kinds of file, 1 to 4
_LONG_NAMES = 4  # another


def open_file(path: Path) -> Recording:
    start = first_bytes(path, 12)
    (kind,) = struct.unpack_from("<h", start)
    if not 1 <= kind <= _LONG_NAMES:
        raise InputError(f"{path}: this is no kind of .outb that is known. Run with OutFileFmt 1, and give the .out.")
    count, steps = struct.unpack_from("<ii", start, 4 if kind == _LONG_NAMES else 2)
    check_claim(path, count, "channels")
    check_claim(path, count * steps, "samples", limit=MAX_SAMPLES, per_byte=1 / 8 if kind == _UNPACKED else 1 / 2)
    library = optional_module("openfast_io.FAST_output_reader", "rigs", f"{path}: reading an .outb file")
    table, facts = library.load_binary_output(path)[:2]
    columns = zip(facts["attribute_names"], facts["attribute_units"], table.T, strict=True)
    return column_recording([Column(name, spread(own), unit=unit) for name, unit, own in columns], table.T)
