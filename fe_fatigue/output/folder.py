"""Writing the result folder."""

import json
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ..errors import InputError
from ..life.result import LifeMap
from ..load_input.channels import CHANNELS
from ..load_input.single import CYCLES, cycle_arrays
from . import hotspots, vtk_xml
from .export import EXPORT_FILES, export_formats, write_exports
from .export.nodes import log10_damage
from .files import SUMMARY, write_csv, write_json, writing
from .summary import summary

MAP = "life.vtu"
TABLE = "hotspots.csv"
PATHS = "paths.vtp"
PICTURE = "life.png"
REPORT = "report.html"
PATCHES = "patches.vtu"
NUMBERS = (MAP, TABLE, PATHS, CYCLES, SUMMARY)
_NOT_ALWAYS = (CHANNELS, "vibration.npz", PATCHES, PICTURE, REPORT)


def save(
    result: LifeMap, folder: str | os.PathLike[str], *, report: bool = True, export: str | Iterable[str] | None = None
) -> dict[str, Any]:
    """Write a result, whole or not at all, and return its summary as written."""
    target = Path(folder).expanduser()
    formats = export_formats(export)
    stale = _earlier_extras(target)
    _spare_the_inputs(result, target, [*stale, *(EXPORT_FILES[name] for name in formats)])
    with writing(target, stale=stale) as scratch:
        with ThreadPoolExecutor(1) as pool:  # hashing the inputs takes about as long as writing the map
            summing_up = pool.submit(summary, result)
            _write_numbers(result, scratch)
        facts = summing_up.result()
        for found in write_exports(result, formats, scratch) if formats else ():
            facts[f"{found.level}s"].append(found.message)
            facts["diagnostics"].append(found.as_dict())
        if report:
            from .report import write_report

            write_report(result, facts, scratch / PICTURE, scratch / REPORT)
        facts["files"] = sorted([SUMMARY, *(path.name for path in scratch.iterdir())])
        write_json(scratch / SUMMARY, facts)
    return facts


def _write_numbers(result: LifeMap, folder: Path) -> None:
    _write_map(folder / MAP, result.mesh, result)
    vtk_xml.write_lines(folder / PATHS, hotspots.path_lines(result.hotspots), active="stress")
    if result.patches:
        _write_map(folder / PATCHES, joined_patches(result.patches), result)
    columns = hotspots.table(result)
    write_csv(folder / TABLE, list(columns), zip(*columns.values(), strict=True))
    stored = result.load.stored(result.stresses, result.loading, [spot.site.profile for spot in result.hotspots])
    for name, arrays in ({CYCLES: cycle_arrays(result.solver)} | stored).items():
        np.savez(folder / name, **arrays)


def _write_map(path: Path, mesh: pv.UnstructuredGrid, result: LifeMap) -> None:
    """A viewer paints the highest value of the active array red, so that array is the damage."""
    shown = mesh.copy(deep=False)
    shown.point_data.set_array(log10_damage(mesh), "log10_damage", deep_copy=False)
    vtk_xml.write_grid(path, shown, result.model.units, active="log10_damage")


def joined_patches(patches: tuple[pv.UnstructuredGrid, ...]) -> pv.UnstructuredGrid:
    """With the arrays that all of them have, and with the number of each cell's patch, from 1."""
    numbered = [patch.copy(deep=False) for patch in patches]
    for number, patch in enumerate(numbered, 1):
        patch.cell_data["patch"] = np.full(patch.n_cells, number)
    return pv.MultiBlock(numbered).combine(merge_points=False)


def _earlier_extras(folder: Path) -> list[str]:
    """Those that not every run writes, if an earlier one did. Files of the user's with those names are not listed."""
    try:
        listed = json.loads((folder / SUMMARY).read_bytes())["files"]
        return [name for name in (*_NOT_ALWAYS, *EXPORT_FILES.values()) if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _spare_the_inputs(result: LifeMap, folder: Path, others: list[str]) -> None:
    outputs = {os.path.realpath(folder / name) for name in (*NUMBERS, *_NOT_ALWAYS, *others)}
    models = [result.model.path, *(file["path"] for file in result.model.reading.get("other_files", ()))]
    models.append(result.model.reading.get("sets_file", {}).get("path"))
    for path in (*models, *result.load.input_files(), *(each.path for each in result.materials)):
        if path is not None and os.path.realpath(path) in outputs:
            raise InputError(
                f"{path} is an input, and writing the result to {folder} would replace it. Choose another folder."
            )
