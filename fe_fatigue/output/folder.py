"""Writing the result folder."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..life.result import LifeMap, load_reading
from ..theory.damage.solver import Solver
from . import hotspots, vtk_xml
from .channels import write_channels
from .files import write_csv, write_json, writing
from .summary import summary

MAP = "life.vtu"
TABLE = "hotspots.csv"
PATHS = "paths.vtp"
CYCLES = "cycles.npz"
SUMMARY = "summary.json"
CHANNELS = "channels.npz"
PICTURE = "life.png"
REPORT = "report.html"
NUMBERS = (MAP, TABLE, PATHS, CYCLES, SUMMARY)


def save(result: LifeMap, folder: str | os.PathLike[str], *, report: bool = True) -> dict[str, Any]:
    """Write a result, whole or not at all, and return its summary as written."""
    target = Path(folder).expanduser()
    _spare_the_inputs(result, target)
    with writing(target, stale=_earlier_extras(target)) as scratch:
        with ThreadPoolExecutor(1) as pool:  # hashing the inputs takes about as long as writing the map
            summing_up = pool.submit(summary, result)
            _write_numbers(result, scratch)
        facts = summing_up.result()
        if report:
            from .report import write_report

            write_report(result, facts, scratch / PICTURE, scratch / REPORT)
        facts["files"] = sorted([SUMMARY, *(path.name for path in scratch.iterdir())])
        write_json(scratch / SUMMARY, facts)
    return facts


def _write_numbers(result: LifeMap, folder: Path) -> None:
    vtk_xml.write_grid(folder / MAP, result.mesh, result.model.units, active="log10_life")
    vtk_xml.write_lines(folder / PATHS, hotspots.path_lines(result.hotspots), active="stress")
    columns = hotspots.table(result)
    write_csv(folder / TABLE, list(columns), zip(*columns.values(), strict=True))
    np.savez(folder / CYCLES, **_cycles(result.solver))
    if result.superposed:
        write_channels(folder / CHANNELS, result, result.superposed)


def _cycles(solver: Solver) -> dict[str, Any]:
    """The load, as far as the viewer needs it to draw the curve under any node."""
    spectrum = solver.plain.whole_spectrum
    arrays: dict[str, Any] = {"amplitude": spectrum.amplitude, "mean": spectrum.mean, "count": spectrum.count}
    if solver.plain.sees_yielding and spectrum._sequence:
        arrays |= {"reversals": spectrum._sequence.reversals, "repeat": spectrum._sequence.repeat}
    return arrays


def _earlier_extras(folder: Path) -> list[str]:
    """Those that not every run writes, if an earlier one did. Files of the user's with those names are not listed."""
    try:
        listed = json.loads((folder / SUMMARY).read_bytes())["files"]
        return [name for name in (CHANNELS, PICTURE, REPORT) if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _spare_the_inputs(result: LifeMap, folder: Path) -> None:
    outputs = {os.path.realpath(folder / name) for name in (*NUMBERS, CHANNELS, PICTURE, REPORT)}
    load = load_reading(result)
    events = [load, *load.get("duty", ())]
    files = [file["path"] for event in events for file in event.get("files", ())]
    files += [file["path"] for file in result.model.reading.get("other_files", ())]
    files += [event.get(key) for event in events for key in ("history", "spectrum")]
    for path in (result.model.path, result.solver.spectrum.path, *(each.path for each in result.materials), *files):
        if path is not None and os.path.realpath(path) in outputs:
            raise InputError(
                f"{path} is an input, and writing the result to {folder} would replace it. Choose another folder."
            )
