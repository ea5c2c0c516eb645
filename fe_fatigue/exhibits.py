"""What a capability shows beside a hotspot, as plain data. The report and ParaView draw it."""

from dataclasses import dataclass

from .arrays import Floats


@dataclass(frozen=True, eq=False)
class LineChart:
    name: str  # in lower case with underscores. It names the columns of ParaView's table
    title: str
    x_label: str
    y_label: str
    x: Floats  # ascending
    lines: dict[str, Floats]  # by their labels
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True, eq=False)
class FactTable:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str | float, ...]]  # numbers are rounded when they are shown
    remark: str = ""


Exhibit = LineChart | FactTable
