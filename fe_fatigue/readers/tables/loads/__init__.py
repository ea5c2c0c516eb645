"""Load histories and block spectra from files."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....arrays import Floats
from ....errors import InputError
from ....settings import RESIDUES
from ....spelling import OPTION
from ....theory.load.spectrum import Spectrum
from ...files import existing_file, first_bytes
from ..workbook import is_workbook
from .alignment import aligned
from .blocks import read_spectrum
from .channels import choose, naming_doubts, rises, unit_of
from .formats import opened
from .suspects import doubts, pauses, refuse_non_loads

__all__ = ["read_columns", "read_history", "read_load", "read_spectrum"]


def read_load(
    *,
    history: str | Path | None = None,
    column: str | int | None = None,
    spectrum: str | Path | None = None,
    amplitude: float | None = None,
    mean: float | None = None,
    residue: str = "repeat",
) -> Spectrum:
    """The one load that the options describe."""
    kinds = {OPTION.history: history, OPTION.spectrum: spectrum, OPTION.amplitude: amplitude}
    given = [name for name, value in kinds.items() if value is not None]
    if len(given) != 1:
        found = f", not {' and '.join(given)}" if given else ""
        raise InputError(
            f"Give one load: {OPTION.history} FILE, {OPTION.spectrum} FILE or {OPTION.amplitude} X{found}."
        )
    for name, used, owner in (
        (OPTION.column, column is not None, OPTION.history),
        (OPTION.residue, residue != RESIDUES[0], OPTION.history),
        (OPTION.mean, mean is not None, OPTION.amplitude),
    ):
        if used and given != [owner]:
            raise InputError(f"{name} goes with {owner}, not with {given[0]}. Leave it out.")
    if amplitude is not None:
        return Spectrum.constant(amplitude, 0 if mean is None else mean)
    if spectrum is not None:
        return read_spectrum(spectrum)
    path = existing_file(history)
    values, reading = read_columns(path, [column])[0]
    counted = Spectrum.from_history(values, residue=residue)
    clock = len(values) > 2 and rises(values)
    warning = f"The load in column {reading['column']} of {path} only rises, as a time does. Check that it is the load."
    said = (*reading.pop("warnings", ()), *([warning] if clock else []))
    return replace(counted, path=path, reading=counted.reading | reading, warnings=said)


def read_history(path: str | Path, *, column: str | int | None = None) -> Floats:
    """The samples of a load history: text, .xlsx, .npy, RPC III, .lvm, TDMS, UFF 58, ASAM MDF, .mat or .outb.

    `column` is a heading or a channel's name, or a number counted from 1. It is needed only where several could be the
    load. Doubts about the file are issued as Python warnings.
    """
    values, reading = read_columns(path, [column])[0]
    for text in reading.get("warnings", ()):
        warnings.warn(text, stacklevel=2)
    return values


def read_columns(path: str | Path, columns: Sequence[str | int | None]) -> list[tuple[Floats, dict[str, Any]]]:
    """The samples of each column, and how it was read. The file, or each sheet of it, is parsed once.

    The reading has the history's `duration` in seconds, `seconds_assumed`, `unit` and `warnings`, where they apply.
    """
    path = existing_file(path)
    by_sheet = defaultdict(list)
    for place, column in enumerate(columns):
        sheet = None
        if isinstance(column, str) and "!" in column and is_workbook(path, first_bytes(path, 8)):
            sheet, _, column = column.rpartition("!")
        by_sheet[sheet].append((place, column or None if isinstance(column, str) else column))
    found: dict[int, tuple[Floats, dict[str, Any]]] = {}
    for sheet, wanted in by_sheet.items():
        places, names = zip(*wanted, strict=True)
        found |= dict(zip(places, _read(path, sheet, names), strict=True))
    return [found[place] for place in range(len(columns))]


def _read(path: Path, sheet: str | None, columns: Sequence[str | int | None]) -> list[tuple[Floats, dict[str, Any]]]:
    with opened(path, sheet) as recording:
        indices = [choose(path, recording.channels, column) for column in columns]
        read = recording.read(indices)
    for samples in read:
        refuse_non_loads(path, samples.values)
    found = []
    for column, index, samples in zip(columns, indices, aligned(path, read), strict=True):
        channel = recording.channels[index]
        values = samples.values
        said = samples.warnings + naming_doubts(path, recording.channels, column, index)
        said += doubts(f"column {index + 1} of {path}", values)
        duration = samples.pace and samples.pace.step * len(values)
        said += pauses(path, samples.pace, len(values))
        known = {"sheet": sheet, "duration": duration, "unit": unit_of(channel), "warnings": list(said)}
        known["seconds_assumed"] = samples.pace and samples.pace.assumed
        reading = {"column": index + 1, "column_name": channel.name, "samples": len(values)}
        found.append((values, reading | {key: value for key, value in known.items() if value}))
    return found
