"""Load histories and block spectra from files."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....arrays import Floats
from ....diagnostics import warning
from ....errors import InputError
from ....settings import RESIDUES
from ....spelling import OPTION
from ....theory.load.spectrum import Spectrum
from ...files import existing_file, first_bytes
from ..workbook import is_workbook
from .alignment import aligned
from .blocks import read_spectrum
from .channels import choose, naming_doubts, unit_of
from .clock import rises
from .formats import opened
from .recording import Samples
from .spectral_density import density_doubts, refuse_density
from .suspects import doubts, pauses, refuse_non_loads

__all__ = ["read_columns", "read_history", "read_load", "read_paired", "read_spectrum"]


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
    said = tuple(reading.pop("warnings", ()))
    if len(values) > 2 and rises(values):
        text = (
            f"The load in column {reading['column']} of {path} only rises, as a time does. Check that it is the load."
        )
        said += (warning("load_only_rises", text),)
    return replace(counted, path=path, reading=counted.reading | reading, warnings=said)


def read_history(path: str | Path, *, column: str | int | None = None) -> Floats:
    """Read the samples of a load history. Doubts about the file are issued as Python warnings.

    Args:
        path: A file of text, .xlsx, .npy, RPC III, .lvm, TDMS, UFF 58, ASAM MDF, .mat or .outb.
        column: The load's heading or channel name, or its number counted from 1. It is needed only where several
            columns could be the load. In a workbook with several sheets of numbers, write "Sheet!Force".

    Returns:
        The samples in time order, in the file's own unit.

    Raises:
        InputError: The file cannot be read, or has a gap that could hide a peak.
    """
    values, reading = read_columns(path, [column])[0]
    for text in reading.get("warnings", ()):
        warnings.warn(text, stacklevel=2)
    return values


def read_columns(path: str | Path, columns: Sequence[str | int | None]) -> list[tuple[Floats, dict[str, Any]]]:
    """`read_paired` for the columns of one file."""
    return read_paired([(existing_file(path), column) for column in columns])


def read_paired(wanted: Sequence[tuple[Path, str | int | None]]) -> list[tuple[Floats, dict[str, Any]]]:
    """For each file and column, its samples and how it was read. Columns with different clocks are paired by time.

    Each file, or each sheet of it, is parsed once. The reading has the column's own `duration` in seconds,
    `seconds_assumed`, `unit` and `warnings`, where they apply.
    """
    by_table = defaultdict(list)
    for place, (path, column) in enumerate(wanted):
        sheet = None
        if isinstance(column, str) and "!" in column and is_workbook(path, first_bytes(path, 8)):
            sheet, _, column = column.rpartition("!")
        by_table[path, sheet].append((place, column or None if isinstance(column, str) else column))
    found: dict[int, tuple[Samples, dict[str, Any]]] = {}
    for (path, sheet), listed in by_table.items():
        places, names = zip(*listed, strict=True)
        found |= dict(zip(places, _read(path, sheet, names), strict=True))
    channels, readings = zip(*(found[place] for place in range(len(wanted))), strict=True)
    label = " and ".join(dict.fromkeys(str(path) for path, _ in wanted))
    columns, said = aligned(label, channels, one_file=len(by_table) == 1)
    for values, reading in zip(columns, readings, strict=True):
        reading["samples"] = len(values)
        if said:
            reading["warnings"] = [*reading.get("warnings", ()), *said]
    return list(zip(columns, readings, strict=True))


def _read(path: Path, sheet: str | None, columns: Sequence[str | int | None]) -> list[tuple[Samples, dict[str, Any]]]:
    with opened(path, sheet) as recording:
        indices = [choose(path, recording.channels, column) for column in columns]
        read = recording.read(indices)
    found = []
    for column, index, samples in zip(columns, indices, read, strict=True):
        channel = recording.channels[index]
        values = samples.values
        pace = samples.clock.pace
        refuse_non_loads(path, values)
        refuse_density(path, channel.name, values)
        said = samples.warnings + samples.clock.warnings + naming_doubts(path, recording.channels, column, index)
        said += doubts(f"column {index + 1} of {path}", values)
        said += pauses(path, pace, len(values))
        said += () if pace else density_doubts(path, recording.channels, index, values)
        known = {
            "sheet": sheet,
            "duration": pace and pace.step * len(values),
            "unit": unit_of(channel),
            "warnings": list(said),
            "seconds_assumed": pace and pace.assumed,
        }
        reading = {"column": index + 1, "column_name": channel.name, "samples": len(values)}
        found.append((samples, reading | {key: value for key, value in known.items() if value}))
    return found
