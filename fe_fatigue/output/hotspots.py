"""The hotspots as records, as a table and as lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv

from ..life.hotspot import Hotspot
from ..life.result import LifeMap

_NUMBERS = ("life_cycles", "life_blocks", "depth", "surface_stress", "critical_stress")
_OPTIONAL = ("safety_factor", "life_service", "surface_life_cycles", "unrefined_life_cycles")
_ALONG_PATH = ("depth", "stress", "tension", "compression")


def record(hotspot: Hotspot) -> dict[str, Any]:
    """A hotspot as summary.json holds it."""
    entry = {
        "node": int(hotspot.node),
        "position": [float(value) for value in hotspot.position],
        "direction": [float(value) for value in hotspot.direction],
        "plane": list(hotspot.plane),
        **{name: float(getattr(hotspot, name)) for name in (*_NUMBERS, "peak_stress")},
        "flags": list(hotspot.flags),
        "body": hotspot.body,
        "material": hotspot.material,
    }
    entry |= {name: float(value) for name in _OPTIONAL if (value := getattr(hotspot, name)) is not None}
    if hotspot.life_cycles_band is not None:
        entry["life_cycles_band"] = list(map(float, hotspot.life_cycles_band))
    if hotspot.refined is not None:
        entry["refined"] = hotspot.refined
    if hotspot.site.depth_factor != 1:
        entry["section_factor"] = hotspot.site.depth_factor
    return entry | hotspot.facts


def table(result: LifeMap) -> dict[str, list[Any]]:
    """The columns of hotspots.csv."""
    records = [record(hotspot) for hotspot in result.hotspots]
    columns: dict[str, list[Any]] = {"rank": list(range(1, len(records) + 1))}
    columns["node"] = [entry["node"] for entry in records]
    for prefix, key in (("", "position"), ("direction_", "direction")):
        columns |= {prefix + name: [entry[key][axis] for entry in records] for axis, name in enumerate("xyz")}
    for name in _NUMBERS if result.settings.target_blocks is None else (*_NUMBERS, "safety_factor"):
        columns[name] = [entry[name] for entry in records]
    columns["flags"] = [" ".join(entry["flags"]) for entry in records]
    for name in (*(["life_service"] if result.service else []), "peak_stress", "body", "material"):
        columns[name] = [entry[name] for entry in records]
    return columns | {f"plane_{name}": [entry["plane"][axis] for entry in records] for axis, name in enumerate("xyz")}


def path_lines(hotspots: Sequence[Hotspot]) -> pv.PolyData:
    """One polyline for each hotspot, with the stress along it."""
    lines = pv.PolyData()
    paths = [hotspot.path for hotspot in hotspots]
    counts = [len(path.depth) for path in paths]
    ranks = np.arange(1, len(paths) + 1)
    lines.points = np.vstack([path.points for path in paths])
    lines.lines = pv.CellArray.from_arrays(np.cumsum([0, *counts]), np.arange(sum(counts)), deep=True)
    for name in _ALONG_PATH:
        lines.point_data[name] = np.concatenate([getattr(path, name) for path in paths])
    lines.point_data["rank"] = np.repeat(ranks, counts)
    lines.cell_data["node"] = np.array([hotspot.node for hotspot in hotspots])
    lines.cell_data["life_cycles"] = np.array([hotspot.life_cycles for hotspot in hotspots])
    lines.set_active_scalars("stress")
    return lines
