"""A result as the outputs of ParaView's filter, and as its messages."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from fe_fatigue.life.result import LifeMap
from fe_fatigue.mesh.geometry import body_numbers
from fe_fatigue.output import hotspots, phrases, statements, vtk_xml
from fe_fatigue.output.scene.colours import CYCLES, ColourScale

from .curves import curves
from .display import legend, plain
from .markers import markers


def write(result: LifeMap, summary: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Write the meshes, and return all else."""
    mesh = result.mesh.copy(deep=False)
    legends = _with_legends(result, mesh)
    if (body := body_numbers(result.model)).max() > 1 and "body" not in mesh.point_data:
        mesh.point_data.set_array(body, "body")
    vtk_xml.write_grid(folder / "life.vtu", mesh, result.model.units, active="log10_life")
    paths = hotspots.path_lines(result.hotspots)
    paths.rename_array("stress", "driving_stress")  # or it would take on the input's colours and colour bar
    vtk_xml.write_lines(folder / "paths.vtp", paths, active="driving_stress")
    pins, labels = markers(result)
    vtk_xml.write_lines(folder / "markers.vtp", pins, active="rank")
    doubts = [f"{flag} {doubt}" for flag, doubt in phrases.flagged(result.hotspots).items()]
    tables, charts = curves(result)
    return {
        "table": _table(result),
        "labels": labels,
        "curves": tables,
        "charts": charts,
        "legends": legends,
        "colours": legends[-1]["colours"],  # for a plugin of the first release
        "answer": _answer(result, summary),
        "note": "\n".join([_note(result), *summary["notes"]]),
        "warnings": [*summary["warnings"], *doubts],
    }


def _with_legends(result: LifeMap, mesh: pv.UnstructuredGrid) -> list[dict[str, Any]]:
    """The legend to lead with comes first, and the mesh gains its array."""
    life = mesh.point_data["log10_life"]
    shortest = float(np.nanmin(life))
    gaps = bool(np.isnan(life).any())
    units = dict.fromkeys((statements.unit_of(result), CYCLES))
    legends = [legend(ColourScale.starting_at(shortest, unit), gaps=gaps) for unit in units]
    if len(legends) > 1:
        mesh.point_data.set_array(np.log10(mesh.point_data["life_service"]), legends[0]["array"])
    return legends


def _table(result: LifeMap) -> dict[str, list[Any]]:
    """ParaView sorts columns by name, so a space lets two lead. The directions would push others out of sight."""
    columns = {name: column for name, column in hotspots.table(result).items() if "direction" not in name}
    unit, life = (result.service.unit, "life_service") if result.service else ("cycles", "life_cycles")
    return columns | {" Hotspot": columns["rank"], f" Life ({unit})": columns[life]}


def _answer(result: LifeMap, summary: dict[str, Any]) -> str:
    """What stands in the 3D view."""
    first = result.hotspots[0]
    count = len(summary["warnings"])
    lines = [
        phrases.answer(first, result.service),
        statements.worst_real(result),
        statements.safety(result),
        f"Hotspot 1 is doubtful: {', '.join(first.flags)}." if first.flags else "",
        *(f"The material {each.name} is estimated." for each in result.materials if each.caveat),
        statements.not_assessed(result),
        f"{count} warning{'s' if count > 1 else ''}: see View > Output Messages." if count else "",
    ]
    return "\n".join(textwrap.fill(plain(line), 80) for line in lines if line)


def _note(result: LifeMap) -> str:
    """The answer, and what was chosen to reach it."""
    model = result.model
    first = result.hotspots[0]
    settings = result.settings
    reading = model.reading
    assumed = " (assumed)" if model.units_from == "default" else ""
    step = f", step {reading['step']} of {reading['steps']}" if reading["steps"] > 1 else ""
    described = [] if result.load.spectrum else result.load.describe(result.solver, settings)
    load = "".join(f"{text}; " for _, text in described)
    arrays = "" if not result.load.spectrum else f"{', '.join(reading['arrays'])}{step}, "  # each channel names its own
    return (
        f"{phrases.answer(first, result.service)}; hotspot 1 is {phrases.place(first)}.\n"
        f"Stress: {arrays}as {' '.join(reading['order'])}, in {model.units}{assumed}. "
        f"Load: {load}a block is {statements.block(result)}. "
        f"Method: {settings.method}, {settings.mean_stress}, {result.loading.criterion.name} criterion."
    )
