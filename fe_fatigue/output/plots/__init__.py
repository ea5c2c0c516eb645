"""What a chart shows, as plain data. `charts` draws it with matplotlib; the report, which has dozens, as SVG."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
GREY = "#666666"
LIFE = "Life (cycles)"


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    log: bool = False
    names: tuple[str, ...] = ()  # of the places 1, 2, 3 and so on, if the axis counts things

    @classmethod
    def around(cls, label: str, values: ArrayLike, *, log: bool = False) -> "Axis":
        """With a margin round the values that can be shown."""
        with np.errstate(all="ignore"):
            shown = np.log10(values) if log else np.asarray(values, float)
        shown = shown[np.isfinite(shown)]
        low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 1.0)
        margin = 0.05 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1)
        low = low - margin
        high = high + margin
        return cls(label, 10**low, 10**high, log) if log else cls(label, low, high)


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    style: str = "-"  # or "--", ":", or "o" for a large dot at each point
    width: float = 2


class Dots(NamedTuple):
    x: Floats
    y: Floats
    colour: str
    label: str
    square: bool = False


class Stairs(NamedTuple):
    edges: Floats
    values: Floats
    colour: str


class Band(NamedTuple):
    """A stretch of the x axis, shaded."""

    start: float
    stop: float
    colour: str
    label: str = ""


class Rectangles(NamedTuple):
    """Counts in bins, on a logarithmic scale of colour."""

    x: Floats  # edges
    y: Floats
    counts: Floats  # (x, y)
    label: str

    @property
    def limits(self) -> tuple[float, float]:
        least = float(self.counts[self.counts > 0].min())
        return least, max(float(self.counts.max()), 10 * least)


Mark = Line | Dots | Stairs | Band | Rectangles


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    marks: list[Mark]
