"""The curves of the hotspots as tables, with the settings of a ParaView chart for each."""

from typing import Any

import numpy as np

from fe_fatigue.arrays import Floats
from fe_fatigue.life.hotspot import Hotspot
from fe_fatigue.life.result import LifeMap
from fe_fatigue.settings import LIFE_CAP

Columns = dict[str, Floats]
_PER_DECADE = 5
_BLUE = ("0.12", "0.37", "0.66")
_GREEN = ("0.1", "0.55", "0.35")
_RED = ("0.8", "0.1", "0.1")
LINE_COLOURS = (_BLUE, _RED, _GREEN, ("0.85", "0.55", "0"), ("0.5", "0.3", "0.65"), ("0.35", "0.35", "0.35"))
_NO_LINE = "0"
_DASHES = "2"
_CIRCLE = "4"


def curves(result: LifeMap) -> tuple[list[dict[str, list[float]]], list[dict[str, Any]]]:
    """The stress-depth table and the Gassner table, and from each a chart of the hotspot that leads."""
    tables = _stress_depth(result), _gassner(result)
    charts = [_depth_chart(result, tables[0]), _gassner_chart(result, tables[1])]
    return [{name: values.tolist() for name, values in table.items()} for table in tables], charts


def _reach(spot: Hotspot) -> float:
    """Where the critical stress is read or, by the line method, how far it is averaged."""
    return spot.depth * (4 if spot.site.solver.rules.distance == "line" else 1)


def _stress_depth(result: LifeMap) -> Columns:
    spots = result.hotspots
    depth = np.unique(np.concatenate([*(spot.path.depth for spot in spots), list(map(_reach, spots))]))
    columns = {"depth": depth}
    for rank, spot in enumerate(spots, 1):
        columns[f"driving_stress_{rank}"] = np.interp(depth, spot.path.depth, spot.path.stress, right=np.nan)
        columns[f"critical_{rank}"] = np.where(depth == _reach(spot), spot.critical_stress, np.nan)
    return columns


def _on_map(result: LifeMap, spot: Hotspot) -> float:
    """The curves share one axis, which counts the cycles of hotspot 1."""
    return spot.life_cycles * (result.solver.cycles_per_block / spot.site.solver.cycles_per_block)


def _gassner(result: LifeMap) -> Columns:
    """Against the largest amplitude of one load, or against a factor on several."""
    lives = [_on_map(result, spot) for spot in result.hotspots if 1e-3 < spot.life_cycles < LIFE_CAP]
    low, high = np.log10(result.solver.material.cycles_range) + np.array([-1, 2])
    low = np.floor(min(low, *np.log10(lives or [10**low])))
    high = np.ceil(np.log10(max([10**high, *lives])))
    cycles = np.union1d(10 ** (np.arange(_PER_DECADE * low, _PER_DECADE * high + 1) / _PER_DECADE), lives)
    columns = {"life_cycles": cycles, "life_blocks": cycles / result.solver.cycles_per_block}
    if result.service:
        columns["life_service"] = columns["life_blocks"] * result.service.per_block
    for rank, spot in enumerate(result.hotspots, 1):
        curve = spot.curve()
        own = spot.site.solver.cycles_per_block / result.solver.cycles_per_block
        peak = spot.site.solver.spectrum.peak_amplitude
        unit = peak if not result.load.spectrum else 1.0
        for name, each in (("gassner", curve), ("woehler", curve.woehler)):
            amplitude = each.amplitude(cycles * own) / unit
            columns[f"{name}_{rank}"] = np.where(np.isfinite(amplitude) & (amplitude > 0), amplitude, np.nan)
        columns[f"load_{rank}"] = np.where(cycles == _on_map(result, spot), peak / unit, np.nan)
    return columns


def _depth_chart(result: LifeMap, table: Columns) -> dict[str, Any]:
    leading = result.leading
    rank = result.rank_of(leading)
    deepest = leading.path.depth[-1]
    units = result.model.units
    series = {
        f"driving_stress_{rank}": ("Along the path", _BLUE, "1"),
        f"critical_{rank}": ("Sets the life", _RED, _NO_LINE),
    }
    view = {
        "ChartTitle": f"Stress under hotspot {rank}",
        "BottomAxisTitle": f"Depth ({units.length})",
        "LeftAxisTitle": f"Driving stress amplitude ({units.stress})",
        "BottomAxisUseCustomRange": 1,
        "BottomAxisRangeMinimum": 0.0,
        "BottomAxisRangeMaximum": float(min(deepest, max(5 * _reach(leading), deepest / 4))),
    }
    return {"port": 4, "series": chart_series(table, "depth", series), "view": view}


def _gassner_chart(result: LifeMap, table: Columns) -> dict[str, Any]:
    rank = result.rank_of(result.leading)
    series = {
        f"gassner_{rank}": ("Gassner: this spectrum", _BLUE, "1"),
        f"woehler_{rank}": ("Woehler: constant amplitude", _GREEN, _DASHES),
        f"load_{rank}": ("This load", _RED, _NO_LINE),
    }
    view = {
        "ChartTitle": f"Curves of hotspot {rank}",
        "BottomAxisTitle": f"Life ({result.service.unit if result.service else 'cycles'})",
        "LeftAxisTitle": "Factor on all loads" if not result.load.spectrum else "Largest amplitude (units of the load)",
        "BottomAxisLogScale": 1,
        "LeftAxisLogScale": 1,
    }
    return {
        "port": 5,
        "series": chart_series(table, "life_service" if result.service else "life_cycles", series),
        "view": view,
    }


def chart_series(
    table: Columns, across: str, shown: dict[str, tuple[str, tuple[str, str, str], str]]
) -> dict[str, Any]:
    """`shown` has the label, the colour and the line of each series. One without a line is a dot."""
    dots = [name for name in table if name.startswith(("critical_", "load_"))]
    return {
        "UseIndexForXAxis": 0,
        "XArrayName": across,
        "SeriesVisibility": [text for name in table for text in (name, str(int(name in shown)))],
        "SeriesLabel": [text for name, (label, _, _) in shown.items() for text in (name, label)],
        "SeriesColor": [text for name, (_, colour, _) in shown.items() for text in (name, *colour)],
        "SeriesLineStyle": [text for name, (_, _, line) in shown.items() for text in (name, line)],
        "SeriesMarkerStyle": [text for name in dots for text in (name, _CIRCLE)],
        "SeriesMarkerSize": [text for name in dots for text in (name, "12")],
    }
