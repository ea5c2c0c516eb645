"""Running one case, wherever that happens, or finding that its result is up to date."""

import hashlib
import json
import threading
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..api import analyse
from ..errors import InputError
from ..load_input import LoadInput, SolvedStresses
from ..load_input.cache import StressCache
from ..load_kinds import read_load_input
from ..mesh.cells import grid_arrays
from ..option import take
from ..output.files import write_json, writing
from ..output.folder import SUMMARY
from ..readers.digest import file_record
from ..readers.duty import TIMING
from ..readers.files import existing_file
from ..readers.tables.material_file import Material
from ..settings import SETTINGS, Settings
from ..version import VERSION
from .job import Case

STAMP = "case.json"
_SELF_CONTAINED = (".frd", ".vtu", ".vtk", ".rst", ".vmap", ".msh")

_one_at_a_time = threading.Lock()  # a case already uses every core, and VTK is not safe in threads
_last_read = StressCache()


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
    # The hotspot that the result leads with: the worst that is no artefact of the model.
    real_hotspot: int | None = None
    real_life_cycles: float | None = None
    real_life_blocks: float | None = None
    real_life_service: float | None = None
    real_safety_factor: float | None = None
    real_flags: str = ""
    ratio_to_baseline: float | None = None  # of that life, if the job names a baseline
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
    load = read_load_input(path, options)
    files = dict.fromkeys([path, *map(existing_file, load.model_files())])
    # Other formats may keep their data in further files, so those models are known by what was read.
    self_contained = all(file.suffix.lower() in _SELF_CONTAINED for file in files)
    read = None if self_contained else load.read_stresses(path, options)
    content = [file_record(file) for file in files] if read is None else _of_stresses(read)
    content += [file_record(existing_file(options["sets"]))] if options.get("sets") else []
    others = [Material.load(name).as_dict() for _, name in Settings(**take(options, SETTINGS)).material_in]
    timing = take(load.reading, TIMING)
    inputs = [_program(), content, options, material.as_dict(), others, timing, load.warnings]
    fingerprint = _digest(json.dumps(inputs, sort_keys=True, default=str).encode(), *load.fingerprint())

    def stresses(load: LoadInput) -> SolvedStresses:
        return read or _last_read.read(content, load, path, options)

    summary = _up_to_date(folder, fingerprint)
    skipped = summary is not None
    if summary is None:
        summary = analyse(path, material, options, load, stresses).save(
            folder, report=not options.get("no_report"), export=options.get("export")
        )
        with writing(folder) as scratch:
            write_json(scratch / STAMP, _stamp(folder, fingerprint))
    return _outcome(case.name, summary, skipped)


def _outcome(name: str, summary: dict[str, Any], skipped: bool) -> Outcome:
    first = summary["hotspots"][0]
    real = summary["hotspots"][summary["leading_hotspot"] - 1]
    return Outcome(
        name,
        "ok",
        life_cycles=first["life_cycles"],
        life_blocks=first["life_blocks"],
        message=" ".join(summary["warnings"]),
        flags=" ".join(first["flags"]),
        safety_factor=summary.get("safety_factor"),
        life_service=first.get("life_service"),
        service_unit=summary.get("service_unit", ""),
        real_hotspot=summary["leading_hotspot"],
        real_life_cycles=real["life_cycles"],
        real_life_blocks=real["life_blocks"],
        real_life_service=real.get("life_service"),
        real_safety_factor=summary.get("real_safety_factor"),
        real_flags=" ".join(real["flags"]),
        notes=tuple(summary["notes"]),
        skipped=skipped,
    )


def _of_stresses(stresses: SolvedStresses) -> list[Any]:
    model = stresses.model
    regions = *model.grid.cell_data.values(), *model.grid.point_data.values(), *(each.members for each in model.sets)
    return [str(model.path), _digest(*grid_arrays(model.grid), stresses.fields, *regions)]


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
