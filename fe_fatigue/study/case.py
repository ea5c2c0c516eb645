"""Running one case, wherever that happens, or finding that its result is up to date."""

import hashlib
import json
import threading
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..api import analyse
from ..errors import InputError
from ..mesh.cells import grid_arrays
from ..mesh.model import Model
from ..option import take
from ..output.files import write_json, writing
from ..output.folder import SUMMARY
from ..readers.channels import Driven
from ..readers.digest import file_record
from ..readers.duty import TIMING
from ..readers.files import existing_file
from ..readers.inputs import Superposed, read_any_load, read_stresses
from ..readers.tables.material_file import Material
from ..settings import READING, SETTINGS, Settings
from ..theory.load.spectrum import Spectrum
from ..version import VERSION
from .job import Case

STAMP = "case.json"
_SELF_CONTAINED = (".frd", ".vtu", ".vtk", ".rst", ".vmap", ".msh")

_one_at_a_time = threading.Lock()  # a case already uses every core, and VTK is not safe in threads
_last_read: dict[str, tuple[Model, Any]] = {}


@dataclass(frozen=True)
class Outcome:
    """A row of cases.csv."""

    name: str
    status: str  # "ok" or "failed"
    life_cycles: float | None = None
    life_blocks: float | None = None
    message: str = ""  # the error, or the warnings
    flags: str = ""  # of the first hotspot
    safety_factor: float | None = None
    life_service: float | None = None
    service_unit: str = ""
    notes: tuple[str, ...] = ()  # what qualifies every life
    skipped: bool = False  # the result was up to date


def run_case(case: Case, out: Path, version: str = VERSION) -> Outcome:
    """Never raises: a failed case must not stop the others."""
    try:
        if version != VERSION:
            raise InputError(f"This worker has fe-fatigue {VERSION}, not {version}. Install the same on all machines.")
        with _one_at_a_time:
            return _run(case, out / case.name)
    except InputError as error:
        return Outcome(case.name, "failed", message=str(error))
    except Exception as error:
        return Outcome(case.name, "failed", message=f"Unexpected {type(error).__name__}: {error}")


def _run(case: Case, folder: Path) -> Outcome:
    options, path = case.options, existing_file(case.options["model"])
    material = Material.load(options["material"])
    load = read_any_load(path, options)
    sources = load.sources if isinstance(load, Driven) else ()
    files = dict.fromkeys([path, *(existing_file(source.model) for source in sources if source.model)])
    # Other formats may keep their data in further files, so those models are known by what was read.
    read = None if all(file.suffix.lower() in _SELF_CONTAINED for file in files) else read_stresses(path, load, options)
    content = [file_record(file) for file in files] if read is None else _of_stresses(*read)
    identity = json.dumps([content, take(options, READING), sources], sort_keys=True, default=str)
    others = [Material.load(name).as_dict() for _, name in Settings(**take(options, SETTINGS)).material_in]
    inputs = json.dumps([_program(), identity, options, material.as_dict(), others], sort_keys=True, default=str)
    fingerprint = _digest(inputs.encode(), *_of_load(load))

    def kept(*arguments: Any) -> tuple[Model, Spectrum | Superposed]:
        """The next case is often another load on the same stresses."""
        if identity not in _last_read:
            _last_read.clear()
            _last_read[identity] = read or read_stresses(*arguments)
        model, earlier = _last_read[identity]
        return model, replace(earlier, loads=load.loads) if isinstance(load, Driven) else load

    summary = _up_to_date(folder, fingerprint)
    skipped = summary is not None
    if summary is None:
        summary = analyse(path, material, options, load, kept).save(folder, report=not options.get("no_report"))
        with writing(folder) as scratch:
            write_json(scratch / STAMP, _stamp(folder, fingerprint))
    first = summary["hotspots"][0]
    message = " ".join(summary["warnings"])
    flags = " ".join(first["flags"])
    lives = first["life_cycles"], first["life_blocks"]
    service = first.get("life_service"), summary.get("service_unit", "")
    safety = summary.get("safety_factor")
    notes = tuple(summary["notes"])
    return Outcome(case.name, "ok", *lives, message, flags, safety, *service, notes, skipped)


def _of_stresses(model: Model, load: Spectrum | Superposed) -> list[Any]:
    stress = load.fields if isinstance(load, Superposed) else model.stress
    regions = *model.grid.cell_data.values(), *model.grid.point_data.values(), *(each.members for each in model.sets)
    return [str(model.path), _digest(*grid_arrays(model.grid), stress, *regions)]


def _of_load(load: Spectrum | Driven) -> list[Any]:
    told = load.loads if isinstance(load, Driven) else load
    said = repr((take(told.reading, TIMING), told.warnings)).encode()
    if isinstance(load, Driven):
        return [load.loads.values, *load.loads.events, said]
    order = [load._sequence.reversals] if load._sequence else []
    return [load.amplitude, load.mean, load.count, *order, said]


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part if isinstance(part, bytes) else part.tobytes())
    return digest.hexdigest()


@cache
def _program() -> str:
    """Names this program by its text, so that any upgrade computes the lives again."""
    return _digest(*(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))))


def _stamp(folder: Path, fingerprint: str) -> dict[str, Any]:
    """Ties the inputs to this very result, so that one written there by other means is not taken for it."""
    return {"format": 1, "inputs": fingerprint, "summary": file_record(folder / SUMMARY)["sha256"]}


def _up_to_date(folder: Path, fingerprint: str) -> dict[str, Any] | None:
    try:
        if json.loads((folder / STAMP).read_bytes()) != _stamp(folder, fingerprint):
            return None
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    return summary if all((folder / name).is_file() for name in summary["files"]) else None


def as_row(outcome: Outcome) -> dict[str, Any]:
    return {key: value for key, value in asdict(outcome).items() if key not in ("notes", "skipped")}
