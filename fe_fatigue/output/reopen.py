"""A result folder as a life map again: the stored map and hotspots, with what is needed to follow any other node."""

import json
import math
import zipfile
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ..arrays import Floats
from ..errors import InputError
from ..life.hotspot import Hotspot, Site, StressPath, triple
from ..life.loading import Loading, Profile
from ..life.loading.making import one_load, several_loads
from ..life.result import LifeMap
from ..readers.files import parsing
from ..readers.results.model import read_model
from ..readers.tables.material_file import Material
from ..service import Service
from ..settings import Settings
from ..spelling import OPTION
from ..theory.damage.solver import make_solver
from ..theory.load.spectrum import Sequence, Spectrum
from . import phrases
from .channels import read_channels
from .folder import CHANNELS, CYCLES, MAP, PATHS, SUMMARY
from .summary import FORMAT


def reopen(folder: Path) -> LifeMap:
    """No life is worked out again, and the original model and load files are not needed."""
    folder = folder.expanduser()
    if folder.name in (MAP, SUMMARY) and folder.is_file():
        folder = folder.parent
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
    warnings = tuple(summary["warnings"])
    settings = Settings(**inputs["settings"])
    material = Material.from_dict(inputs["material"]["constants"])
    model = read_model(folder / MAP, units=summary["units"], stress="stress")
    mesh = _read(folder / MAP)
    lines = _read(folder / PATHS)
    superposed = None
    weights = None
    if summary["format"] == 1:
        loading: Loading = one_load(model, make_solver(material, _spectrum(folder / CYCLES), settings), settings)
    else:
        superposed, anchor, weights = read_channels(folder / CHANNELS, inputs["load"])
        if superposed.fields.shape != (mesh.n_points, 6 * len(superposed.loads.values)):
            raise ValueError(f"{CHANNELS} belongs to another result")
        loading = several_loads(model.units.mpa, superposed.fields, superposed.loads, material, settings, anchor)
    others = tuple(Material.from_dict(other["constants"]) for other in inputs.get("other_materials", ()))
    service = Service(summary["service_per_block"], summary["service_unit"]) if "service_unit" in summary else None
    result = LifeMap(mesh, (), warnings, model, loading, settings, others, superposed, service)
    hotspots = tuple(
        _hotspot(
            record, _path(lines, row + 1, any(record["direction"])), result, None if weights is None else weights[row]
        )
        for row, record in enumerate(summary["hotspots"])
    )
    shown = float(np.nanmin(mesh["life_cycles"]))
    saved = hotspots[0].life_cycles
    if not math.isclose(shown, saved, rel_tol=1e-3):
        warnings += (
            f"The shortest life in {MAP} is {phrases.rounded(shown)} cycles, but {SUMMARY} has "
            f"{phrases.rounded(saved)}. The folder was edited, or mixes two runs. Run the analysis again.",
        )
    return replace(result, hotspots=hotspots, warnings=warnings)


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
        loading.solver_for(weights),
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
    return Hotspot(**stored, path=path, site=Site(index, units, profile, record["depth"] * units.mm))


def _spectrum(path: Path) -> Spectrum:
    with path.open("rb") as file, np.load(file) as cycles:
        sequence = Sequence(cycles["reversals"], bool(cycles["repeat"])) if "reversals" in cycles else None
        return replace(Spectrum.from_cycles(cycles["amplitude"], cycles["mean"], cycles["count"]), _sequence=sequence)
