"""NumPy's .npy: one row, one column, a table whose longer side is time, or named fields."""

from pathlib import Path

import numpy as np

from .....errors import InputError
from ....files import MAX_SAMPLES, check_claim
from ..recording import Column, Recording, column_recording, columns_of, spread


def open_file(path: Path) -> Recording:
    array = np.lib.format.open_memmap(path, mode="r")
    check_claim(path, array.size, "samples", limit=MAX_SAMPLES)
    if array.dtype.names:
        columns = [(name, array[name]) for name in array.dtype.names]
    else:
        columns = [("", values) for values in (columns_of(array) if array.ndim == 2 else [array])]
    columns = [(name, values) for name, values in columns if values.dtype.kind not in "Mm"]  # dates and durations
    if not columns or any(values.ndim != 1 or values.dtype.kind not in "fiu" for _, values in columns):
        raise InputError(f"{path}: expected columns of real numbers, not {array.dtype} in the shape {array.shape}.")
    return column_recording([Column(name, spread(own)) for name, own in columns], [own for _, own in columns])
