"""What vibration, welds and duty cycles show beside a hotspot, as ParaView's tables and charts."""

import re
from typing import Any

import numpy as np

from fe_fatigue.exhibits import FactTable, LineChart
from fe_fatigue.life.result import LifeMap
from fe_fatigue.output import phrases

from .curves import LINE_COLOURS, chart_series
from .display import plain

CHARTS_PORT = 8


def exhibit_charts(result: LifeMap) -> tuple[dict[str, list[float]], list[dict[str, Any]]]:
    """One table with every hotspot's charts, and the settings of a view for each chart of the hotspot that leads.

    A chart of hotspot N has the columns NAME_N_x and NAME_N_LINE. Shorter columns end in NaN.
    """
    columns = {}
    shown = []
    for rank, hotspot in enumerate(result.hotspots, 1):
        for chart in (each for each in hotspot.exhibits if isinstance(each, LineChart)):
            names = {f"{chart.name}_{rank}_{_as_name(line)}": line for line in chart.lines}
            columns[f"{chart.name}_{rank}_x"] = chart.x
            columns |= {name: chart.lines[line] for name, line in names.items()}
            if hotspot is result.leading:
                shown.append((chart, rank, names))
    rows = max(map(len, columns.values()), default=0)
    table = {name: _padded(name, values, rows) for name, values in columns.items()}
    return {name: values.tolist() for name, values in table.items()}, [_settings(table, *each) for each in shown]


def exhibit_facts(result: LifeMap) -> dict[str, list[Any]]:
    """Every hotspot's tables as one, with a row for each of their rows. Those of the hotspot that leads come first."""
    rows = []
    for rank, hotspot in sorted(enumerate(result.hotspots, 1), key=lambda each: each[1] is not result.leading):
        for table in (each for each in hotspot.exhibits if isinstance(each, FactTable)):
            rows += [(rank, table.title, *_in_words(table.header, row)) for row in table.rows]
            rows += [(rank, table.title, "Remark", table.remark)] if table.remark else []
    # ParaView sorts columns by name.
    return dict(zip(("Hotspot", "Of", "Row", "Values"), map(list, zip(*rows, strict=True)), strict=False))


def _in_words(header: tuple[str, ...], row: tuple[str | float, ...]) -> tuple[str, str]:
    cells = [cell if isinstance(cell, str) else phrases.rounded(cell) for cell in row]
    first, *others = (f"{heading} {cell}".strip() for heading, cell in zip(header, cells, strict=True))
    return first, "; ".join(others)


def _as_name(text: str) -> str:
    return re.sub(r"\W+", "_", text.lower()).strip("_")


def _padded(name: str, values: np.ndarray, rows: int) -> np.ndarray:
    """An axis repeats its last value, since a chart cannot take the logarithm of an axis that has NaN."""
    values = np.where(np.isfinite(values), values, np.nan)
    return np.append(values, np.full(rows - len(values), values[-1] if name.endswith("_x") else np.nan))


def _vertical_range(chart: LineChart) -> dict[str, Any]:
    """On a logarithmic axis, ParaView draws a line that is nearly level on the frame, where it cannot be seen."""
    values = np.concatenate(list(chart.lines.values()))
    values = values[np.isfinite(values) & (values > 0)]
    if not chart.log_y or not len(values):
        return {}
    return {
        "LeftAxisUseCustomRange": 1,
        "LeftAxisRangeMinimum": float(values.min() / 2),
        "LeftAxisRangeMaximum": float(values.max() * 2),
    }


def _settings(table: dict[str, np.ndarray], chart: LineChart, rank: int, names: dict[str, str]) -> dict[str, Any]:
    series = {
        name: (plain(line), LINE_COLOURS[place % len(LINE_COLOURS)], "1")
        for place, (name, line) in enumerate(names.items())
    }
    view = {
        "ChartTitle": plain(f"Hotspot {rank}: {chart.title}").replace(", ", ",\n", 1),
        "BottomAxisTitle": plain(chart.x_label),
        "LeftAxisTitle": plain(chart.y_label),
        "BottomAxisLogScale": int(chart.log_x),
        "LeftAxisLogScale": int(chart.log_y),
        **_vertical_range(chart),
    }
    return {"port": CHARTS_PORT, "series": chart_series(table, f"{chart.name}_{rank}_x", series), "view": view}
