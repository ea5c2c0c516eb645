"""A result as the outputs of ParaView's filter."""

from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from fe_fatigue.life.flags import is_real
from fe_fatigue.life.hotspot import Hotspot
from fe_fatigue.life.result import LifeMap
from fe_fatigue.mesh.geometry import body_numbers
from fe_fatigue.output import hotspots, statements, vtk_xml
from fe_fatigue.output.folder import joined_patches
from fe_fatigue.output.scene.colours import CYCLES, ColourScale

from . import messages
from .cameras import cameras
from .curves import curves
from .display import legend, legend_array
from .exhibits import exhibit_charts, exhibit_facts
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
    tables, charts = curves(result)
    return {
        "table": _table(result),
        "labels": labels,
        "curves": tables,
        "charts": charts,
        "legends": legends,
        "colours": legends[-1]["colours"],  # for a plugin of the first release
        "answer": messages.in_the_view(result, summary),
        **messages.as_messages(messages.about(result, summary)),
    }


def write_details(result: LifeMap, folder: Path) -> dict[str, Any]:
    """The same for the outputs after the seventh, and for the camera."""
    if result.patches:
        patches = joined_patches(result.patches)
        unit = statements.unit_of(result)
        if result.service:
            in_service = patches.point_data["life_blocks"] * result.service.per_block
            patches.point_data[legend_array(unit)] = np.log10(in_service)
        vtk_xml.write_grid(folder / "patches.vtu", patches, result.model.units, active=legend_array(unit))
    table, charts = exhibit_charts(result)
    row = result.patch_of(result.leading)
    return {
        "detail_tables": [table, exhibit_facts(result)],
        "detail_charts": charts,
        "cameras": cameras(result),
        "patch": None if row is None else row + 1,
    }


def _with_legends(result: LifeMap, mesh: pv.UnstructuredGrid) -> list[dict[str, Any]]:
    """The legend to lead with comes first, and the mesh gains its array."""
    life = mesh.point_data["log10_life"]
    lives = [life, *(patch.point_data["log10_life"] for patch in result.patches)]
    shortest = float(np.nanmin(np.concatenate(lives)))
    gaps = bool(np.isnan(life).any())
    units = dict.fromkeys((statements.unit_of(result), CYCLES))
    legends = [legend(ColourScale.starting_at(shortest, unit), gaps=gaps) for unit in units]
    if len(legends) > 1:
        mesh.point_data.set_array(np.log10(mesh.point_data["life_service"]), legends[0]["array"])
    return legends


def _table(result: LifeMap) -> dict[str, list[Any]]:
    """ParaView sorts columns by name, so a space lets some lead. The directions would push others out of sight."""
    spots = result.hotspots
    columns = {name: column for name, column in hotspots.table(result).items() if "direction" not in name}
    unit, life = (result.service.unit, "life_service") if result.service else ("cycles", "life_cycles")
    columns |= {" Hotspot": columns["rank"], f" Life ({unit})": columns[life]}
    if not all(is_real(spot.flags) for spot in spots):
        columns[" Kind"] = ["real" if is_real(spot.flags) else "artefact?" for spot in spots]
    bands = [spot.life_cycles_band or (None, None) for spot in spots]
    other_lives = {
        "on given mesh": [spot.unrefined_life_cycles for spot in spots],
        "tests from": [low for low, _ in bands],
        "tests to": [high for _, high in bands],
    }
    for name, lives in other_lives.items():
        if any(cycles is not None for cycles in lives):
            columns[f" Life, {name}"] = [_as_shown(spot, cycles) for spot, cycles in zip(spots, lives, strict=True)]
    return {name: [np.nan if cell is None else cell for cell in column] for name, column in columns.items()}


def _as_shown(hotspot: Hotspot, cycles: float | None) -> float | None:
    """Another life of a hotspot, in the unit of service if there is one."""
    if cycles is None or hotspot.life_service is None:
        return cycles
    return cycles * hotspot.life_service / hotspot.life_cycles
