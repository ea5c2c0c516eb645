"""A PSD as a standard prints it: units beside the numbers, ranges of frequency, and slopes in dB per octave.

20 Hz          0.01 g²/Hz
20 to 80 Hz    +3 dB/oct
80 to 350 Hz   0.04 g²/Hz
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..readers.tables.text import is_comment
from .psd_units import DensityUnit, density_unit

_LONGEST = 20_000  # characters; a longer file is a shaker's export
_SAME_SLOPE = 0.5  # dB per octave; standards round their slopes to whole numbers
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_ROW = re.compile(
    rf"(?P<low>{_NUMBER})(?: *(?:hz)? *(?:-|to) *(?P<high>{_NUMBER}))? *(?P<hertz>hz)?[\s,;|:]+"
    rf"(?P<value>[-+]? ?{_NUMBER})(?![\d.,]*\d)\s*(?P<unit>(?:[^\W\d]|[(\[])[^,;|\t]*)?[\s,;|]*",
    re.IGNORECASE,
)
_SLOPE = re.compile(r"db ?(/|per) ?oct(ave)?\.?", re.IGNORECASE)


class StandardProfile(NamedTuple):
    frequency: Floats
    density: Floats
    unit: DensityUnit


def read_standard(path: Path, text: str) -> StandardProfile | None:
    """The break points in the `text` of the file at `path`. None if it is a plain table, or none of this kind."""
    if len(text) > _LONGEST:
        return None
    lines = [line.replace('"', "").strip(" \t|") for line in text.splitlines() if not is_comment(line)]
    rows = [(line, _ROW.fullmatch(line)) for line in lines if re.match(r"\.?\d", line)]
    if not any(row and (row["high"] or row["hertz"] or row["unit"]) for _, row in rows):
        return None
    if any(re.search(r"khz|rad/|\bdb\b(?! ?(/|per))", line, re.IGNORECASE) for line in lines):
        return None  # the reader of tables converts or refuses these
    points: list[list[float]] = []  # a frequency, and its density or NaN
    slopes: dict[int, float] = {}  # by the point at which each starts
    units = set()
    for line, row in rows:
        is_slope = bool(row and row["high"] and _SLOPE.fullmatch((row["unit"] or "").strip()))
        if row is None or (row["unit"] and not is_slope and not density_unit(row["unit"]).load):
            if not any(other and (other["high"] or other["hertz"]) for _, other in rows):
                return None  # the words are a column of remarks
            raise InputError(
                f"{path}: '{line[:60]}' is not a row such as '80-350 Hz, 0.04 g^2/Hz' or '20-80, +3 dB/oct'."
            )
        value = float(row["value"].replace(" ", ""))
        _add_point(points, float(row["low"]), np.nan if is_slope else value)
        if is_slope:
            slopes[len(points) - 1] = value
        elif row["unit"]:
            units.add(density_unit(row["unit"]))
        if row["high"]:
            _add_point(points, float(row["high"]), np.nan if is_slope else value)
    units = units or {density_unit(line) for line in text.splitlines()} - {DensityUnit("")}
    if len(units) > 1:
        raise InputError(f"{path}: the densities have different units. Give them all in one.")
    frequency, density = np.transpose(points)
    unit = next(iter(units), DensityUnit(""))
    density = _along_slopes(path, frequency, density ** (2 if unit.is_root else 1), slopes)
    return StandardProfile(frequency, np.sqrt(density) if unit.is_root else density, unit)


def _add_point(points: list[list[float]], frequency: float, density: float) -> None:
    """Two different densities at one frequency are a step."""
    if not points or points[-1][0] != frequency or abs(points[-1][1] - density) > 0:
        points.append([frequency, density])
    elif np.isnan(points[-1][1]):
        points[-1][1] = density


def _along_slopes(path: Path, frequency: Floats, density: Floats, slopes: dict[int, float]) -> Floats:
    """`density` with the values that only a slope gives."""
    if slopes and (
        (np.diff(frequency) < 0).any() or frequency[0] <= 0 or (density <= 0).any() or len(density) - 1 in slopes
    ):
        raise InputError(f"{path}: slopes need frequencies that rise from above 0, and densities above 0.")
    for start in (*slopes, *reversed(slopes)):
        octaves = np.log2(frequency[start + 1] / frequency[start])
        ratio = 10 ** np.clip(slopes[start] * octaves / 10, -30, 30)
        if np.isnan(density[start + 1]):
            density[start + 1] = density[start] * ratio
        elif np.isnan(density[start]):
            density[start] = density[start + 1] / ratio
        elif abs(found := 10 * np.log10(density[start + 1] / density[start]) / octaves - slopes[start]) > _SAME_SLOPE:
            raise InputError(
                f"{path}: from {frequency[start]:g} Hz the slope is given as {slopes[start]:g} dB/oct, but the "
                f"densities make it {found + slopes[start]:.2g}. Mend one of them."
            )
    if np.isnan(density).any():
        raise InputError(f"{path}: no density is given for the slope at {frequency[np.isnan(density)][0]:g} Hz.")
    return density
