"""A plot laid out in pixels, for the macro in chart.html."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from .. import phrases
from ..plots import Axis, Band, Dots, Line, Mark, Plot, Rectangles, Stairs

LEFT = 62  # margin
TOP = 8  # margin
RIGHT = 16  # margin
RAMP = ((68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37))  # viridis
_DASHES = {"--": "7 4", ":": "2 3"}


def laid_out(plot: Plot, width: int = 500, height: int = 220) -> dict[str, Any]:
    """`height` is that between the axes."""
    inner = width - LEFT - RIGHT
    xs = ticks(plot.x, inner // 65)
    ys = ticks(plot.y, max(height // 32, 2))
    return {
        "plot": plot,
        "size": (width, TOP + height + (42 if plot.x.label else 6)),
        "box": (LEFT, TOP, inner, height),
        "x_ticks": list(zip((inner * _shares(plot.x, list(xs))).round(1), xs.values(), strict=True)),
        "y_ticks": list(zip((height - height * _shares(plot.y, list(ys))).round(1), ys.values(), strict=True)),
        "shapes": [shape for mark in plot.marks for shape in _shapes(mark, plot, inner, height)],
        "key": [
            (mark.label, _paint(mark))
            for mark in plot.marks
            if not isinstance(mark, Rectangles | Stairs) and mark.label
        ],
        "ramps": [(mark.label, *mark.limits, RAMP) for mark in plot.marks if isinstance(mark, Rectangles)],
    }


def ticks(axis: Axis, most: int) -> dict[float, str]:
    """Round values and their labels."""
    if axis.names:
        return dict(list(enumerate(axis.names, 1))[:: math.ceil(len(axis.names) / most)])
    if axis.log and axis.high > 300 * axis.low:
        decades = range(math.ceil(math.log10(axis.low) - 1e-9), math.floor(math.log10(axis.high) + 1e-9) + 1)
        return {10.0**power: phrases.power_of_ten(power) for power in decades[:: math.ceil(len(decades) / (most + 3))]}
    if axis.log and axis.high > 5 * axis.low:
        values = np.outer(10.0 ** (math.floor(math.log10(axis.low)) + np.arange(4)), (1, 2, 5)).ravel()
    else:
        least = (axis.high - axis.low) / (most + 0.5)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
        values = step * np.arange(math.ceil(axis.low / step), math.floor(axis.high / step) + 1)
        if len(values) < 2:  # one number gives no scale
            return ticks(axis, most + 1)
    return {value: _label(value) for value in values.tolist() if axis.low <= value <= axis.high}


def _label(value: float) -> str:
    """Short, unless the axis spans so little that the last digits matter."""
    return f"{value:g}" if math.isclose(float(f"{value:g}"), value, rel_tol=1e-12) else f"{value:.12g}"


def _shares(axis: Axis, values: ArrayLike) -> Floats:
    scale = np.log if axis.log else np.asarray
    with np.errstate(divide="ignore", invalid="ignore"):
        return (scale(values) - scale(axis.low)) / (scale(axis.high) - scale(axis.low))


def _paint(mark: Line | Dots | Band) -> dict[str, Any]:
    """A dot is a stroke of no length, and a band a very wide one."""
    match mark:
        case Line(style="o"):
            shape = {"stroke-width": 9, "stroke-linecap": "round"}
        case Line():
            shape = {"stroke-width": mark.width, "stroke-dasharray": _DASHES.get(mark.style)}
        case Dots():
            shape = {"stroke-width": 4.5, "stroke-linecap": "square" if mark.square else "round", "opacity": 0.75}
        case Band():
            shape = {"stroke-width": 2000}
    return {"stroke": mark.colour, **shape}


def _shapes(mark: Mark, plot: Plot, width: int, height: int) -> list[dict[str, Any]]:
    """The attributes of <path> elements."""

    def path(x: ArrayLike, y: ArrayLike, each: str = "%.1f %.1f ", start: str = "M") -> str:
        points = np.column_stack([width * _shares(plot.x, x), height - height * _shares(plot.y, y)])
        points = points[np.isfinite(points).all(axis=1)].clip(-1e5, 1e5)
        return start + each * len(points) % tuple(points.ravel().tolist()) if len(points) else ""

    match mark:
        case Dots() | Line(style="o"):
            return [_paint(mark) | {"d": path(mark.x, mark.y, "M%.1f %.1fh.01", "")}]
        case Line():
            return [_paint(mark) | {"d": path(mark.x, mark.y)}]
        case Stairs(edges, values, colour):
            return _shapes(Line(np.repeat(edges, 2)[1:-1], np.repeat(values, 2), colour), plot, width, height)
        case Band():
            return [_paint(mark) | {"d": path([mark.start, mark.stop], [plot.y.low] * 2)}]
        case Rectangles(x, y, counts):
            i, j = np.nonzero(counts)
            levels = (len(RAMP) - 1) * _shares(Axis("", *mark.limits, log=True), counts[i, j])
            colours = np.transpose([np.interp(levels, range(len(RAMP)), part) for part in zip(*RAMP, strict=True)])
            return [
                {
                    "fill": "rgb({:.0f} {:.0f} {:.0f})".format(*rgb),
                    "d": path(x[[a, a, a + 1, a + 1]], y[[b, b + 1, b + 1, b]]),
                }
                for a, b, rgb in zip(i, j, colours, strict=True)
            ]
