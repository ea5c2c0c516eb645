"""A result folder as a life map again: the stored map and hotspots, with what is needed to follow any other node."""

import json
import math
import zipfile
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ..arrays import Floats
from ..diagnostics import Diagnostic, note, unique, warning
from ..errors import InputError
from ..life.hotspot import Hotspot, Site, StressPath, triple
from ..life.loading import Loading, Profile
from ..life.result import LifeMap
from ..load_kinds import kind_in_folder
from ..readers.files import parsing
from ..readers.results.model import read_model
from ..readers.tables.material_file import Material
from ..service import Service
from ..settings import Settings
from ..spelling import OPTION
from ..theory.damage.solver import Solver, make_solver
from . import phrases
from .files import INCOMPLETE
from .folder import CYCLES, MAP, PATCHES, PATHS, SUMMARY
from .summary import FORMAT


def reopen(folder: Path) -> LifeMap:
    """No life is worked out again, and the original model and load files are not needed."""
    folder = folder.expanduser()
    if folder.name in (MAP, SUMMARY) and folder.is_file():
        folder = folder.parent
    if (folder / INCOMPLETE).is_file() and not (folder / SUMMARY).is_file():
        raise InputError(f"{folder} is incomplete: a run was stopped while it wrote there. Run the analysis again.")
    for name in (SUMMARY, MAP, PATHS, CYCLES):
        if not (folder / name).is_file():
            raise InputError(
                f"{folder} is not a result folder: it has no {name}. Give the {OPTION.out} of 'fe-fatigue life'."
            )
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} was written by fe-fatigue {summary['version']}. Upgrade, to open it.")
        return _opened(folder, summary)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{folder}: one of its files is damaged ({error}). Run the analysis again.") from error


def _opened(folder: Path, summary: dict[str, Any]) -> LifeMap:
    inputs = summary["inputs"]
    settings = Settings(**inputs["settings"])
    material = Material.from_dict(inputs["material"]["constants"])
    model = read_model(folder / MAP, units=summary["units"], stress="stress")
    mesh = _read(folder / MAP)
    lines = _read(folder / PATHS)
    load, stresses, loading, weights = kind_in_folder(summary["format"]).restore(
        folder, inputs["load"], model, material, settings
    )
    others = tuple(Material.from_dict(other["constants"]) for other in inputs.get("other_materials", ()))
    service = Service(summary["service_per_block"], summary["service_unit"]) if "service_unit" in summary else None
    result = LifeMap(mesh, (), model, loading, settings, others, None, load, stresses, _diagnostics(summary), service)
    hotspots = tuple(
        _hotspot(
            record, _path(lines, row + 1, any(record["direction"])), result, None if weights is None else weights[row]
        )
        for row, record in enumerate(summary["hotspots"])
    )
    patches = _patches(_read(folder / PATCHES)) if PATCHES in summary.get("files", ()) else ()
    diagnostics = (*result.diagnostics, *_disagreement(mesh, hotspots[0]))
    return replace(result, hotspots=hotspots, diagnostics=diagnostics, patches=patches)


def _patches(joined: pv.UnstructuredGrid) -> tuple[pv.UnstructuredGrid, ...]:
    numbers = joined.cell_data["patch"]
    return tuple(joined.extract_cells(numbers == number) for number in np.unique(numbers))


def _diagnostics(summary: dict[str, Any]) -> tuple[Diagnostic, ...]:
    if "diagnostics" in summary:
        return tuple(Diagnostic(**each) for each in summary["diagnostics"])
    return unique([*summary["warnings"], *(note("other", text) for text in summary.get("notes", ()))])


def _disagreement(mesh: pv.UnstructuredGrid, first: Hotspot) -> Iterator[Diagnostic]:
    shown = float(np.nanmin(mesh["life_cycles"]))
    if not math.isclose(shown, first.life_cycles, rel_tol=1e-3):
        yield warning(
            "edited_folder",
            f"The shortest life in {MAP} is {phrases.rounded(shown)} cycles, but {SUMMARY} has "
            f"{phrases.rounded(first.life_cycles)}. The folder was edited, or mixes two runs. Run the analysis again.",
        )


def _read(path: Path) -> Any:
    with parsing(path, "VTK"), pv.vtk_verbosity("off"):
        return pv.read(path)


def _path(lines: pv.PolyData, rank: int, on_surface: bool) -> StressPath:
    own = lines["rank"] == rank
    points = np.array(lines.points[own])
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    leaves_at = float(steps.sum()) if on_surface and not steps[-1] else None  # from there on, the path stands still
    depth, *stresses = (np.array(lines[name][own]) for name in ("depth", "tension", "compression", "stress"))
    tension, compression, stress = stresses
    return StressPath(depth, points, tension, compression, stress, leaves_at)


def _solver(loading: Loading, weights: Floats | None, record: dict[str, Any]) -> Solver:
    """Of a hotspot, with the cycles per block that its stored life was found with."""
    solver = loading.counted_as(weights).solver
    block = record["life_cycles"] / record["life_blocks"]
    if weights is None or math.isclose(block, solver.cycles_per_block, rel_tol=1e-6):
        return solver
    return make_solver(solver.material, solver.whole_spectrum, solver.rules, block=block)


def _hotspot(record: dict[str, Any], path: StressPath, result: LifeMap, weights: Floats | None) -> Hotspot:
    model, units = result.model, result.model.units
    named = np.flatnonzero(model.node_ids == record["node"])
    # Copies of a node, where materials meet, differ in their lives.
    unlike = np.nan_to_num(np.abs(np.log(result.mesh["life_cycles"][named] / record["life_cycles"])), nan=np.inf)
    index = int(named[np.lexsort((unlike, np.linalg.norm(model.grid.points[named] - record["position"], axis=1)))[0]])
    loading = result.loading_at(index)
    if "plane" not in record:  # the first release stored neither, so both are taken from the node's own stress
        own = loading.profile(np.zeros(1), loading.fields[[index]], 0.0)
        record = record | {"plane": own.plane, "peak_stress": own.peak / units.mpa}
    in_mm_and_mpa = path.depth * units.mm, path.tension * units.mpa, path.compression * units.mpa
    profile = Profile(
        _solver(loading, weights, record).with_a0_times(factor := record.get("section_factor", 1.0)),
        *in_mm_and_mpa,
        np.array(record["plane"]),
        record["peak_stress"] * units.mpa,
        weights,
    )
    stored: dict[str, Any] = {"material": loading.solver.material.name} | {
        item.name: record[item.name] for item in fields(Hotspot) if item.name in record
    }
    stored |= {name: triple(record[name]) for name in ("position", "direction", "plane")}
    stored |= {"flags": tuple(record["flags"]), "safety_factor": record.get("safety_factor")}
    if "life_cycles_band" in record:
        stored["life_cycles_band"] = tuple(record["life_cycles_band"])
    facts = {name: value for name, value in record.items() if name not in (*stored, "section_factor")}
    return Hotspot(
        **stored, facts=facts, path=path, site=Site(index, units, profile, record["depth"] * units.mm, factor)
    )
