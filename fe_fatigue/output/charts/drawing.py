"""A plot as a matplotlib chart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..plots import Band, Dots, Line, Mark, Plot, Rectangles, Stairs
from .style import finish, new_figure, plain_log_ticks


def drawn(plot: Plot) -> Figure:
    figure, (axes,) = new_figure()
    draw(axes, plot)
    return figure


def draw(axes: Axes, plot: Plot, legend: str = "best") -> None:
    x = plot.x
    y = plot.y
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
    for mark in plot.marks:
        _add(axes, mark)
    if y.log and y.high < 1e6 * y.low:
        plain_log_ticks(axes)
    finish(axes, x.label, y.label, plot.title, legend=legend)


def _add(axes: Axes, mark: Mark) -> None:
    match mark:
        case Line(x, y, colour, label, style, width):
            axes.plot(x, y, style, color=colour, label=label or None, linewidth=width, clip_on=style != "o")
        case Dots(x, y, colour, label, square):
            axes.scatter(x, y, s=14, color=colour, marker="s" if square else "o", alpha=0.75, lw=0, label=label)
        case Stairs(edges, values, colour):
            axes.stairs(values, edges, baseline=None, color=colour, linewidth=1.8)
        case Band(start, stop, colour, label):
            axes.axvspan(start, stop, color=colour, zorder=0, label=label or None)
        case Rectangles(x, y, counts, label):
            cells = axes.pcolormesh(x, y, np.ma.masked_equal(counts.T, 0), norm=LogNorm(*mark.limits), cmap="viridis")
            axes.figure.colorbar(cells, label=label)
