"""The chart that a capability gives for a hotspot."""

from itertools import cycle

import numpy as np

from ...exhibits import LineChart
from . import BLUE, GREEN, GREY, ORANGE, RED, Axis, Line, Mark, Plot

_DECADES = 8  # the most that a logarithmic axis spans


def line_chart(chart: LineChart) -> Plot:
    colours = cycle((BLUE, ORANGE, GREEN, RED, GREY))
    marks: list[Mark] = [
        Line(chart.x, values, colour, label, "-" if len(chart.x) > 1 else "o")
        for (label, values), colour in zip(chart.lines.items(), colours, strict=False)
    ]
    values = np.concatenate(list(chart.lines.values()))
    if chart.log_y:
        values = values[values >= np.nanmax(values) / 10**_DECADES]
    x = Axis.around(chart.x_label, chart.x, log=chart.log_x)
    return Plot(chart.title, x, Axis.around(chart.y_label, values, log=chart.log_y), marks)
