"""LabVIEW measurement files, .lvm, through lvm_read. The segments of a channel follow each other in one history.

That library starts a segment at every empty line and knows no special blocks, so it is handed the text without them.
It is never handed the path, beside which it would load and write a pickle.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lvm_read
import numpy as np

from .....arrays import Floats
from .....diagnostics import warning
from .....errors import InputError
from ....files import damaged
from ...text import read_text
from ..clock import Clock, seconds_in
from ..recording import Column, Recording, Samples, one_by_one
from ..stamps import since_1970

_X = "X_Value"
_YEAR_1904 = -2082844800.0  # in seconds from 1970. LabVIEW's absolute times count from then
_ROUNDED = 0.05  # the most that a header's step is off; times that differ more hold pauses between segments
_SKIPPED = re.compile(
    r"^\*{3}Start_Special(?s:.*?)^\*{3}End_Special.*\n"
    r"|(?<=\n)LabVIEW Measurement(?s:.*?)^\*{3}End_of_Header.*\n"  # of a file that was appended
    r"|^(Notes|Test_\w+|UUT_\S+|[\t,; ]*$).*\n",
    re.MULTILINE,
)


@dataclass(frozen=True, eq=False)
class _Part:
    """A column of one segment."""

    values: Floats
    seconds: Floats | None
    step: float | None  # in seconds, as its header gives it
    axis: str
    ragged: bool  # its rows are no whole number of packets
    start: float = 0  # X0, in seconds
    epoch: float | None = None  # the seconds from 1970 to the time 0


def open_file(path: Path) -> Recording:
    parts: dict[tuple[str, str, int], list[_Part]] = {}
    for segment in _segments(path):
        seen: Counter[str] = Counter()
        for column, name in enumerate(segment["Channel names"]):
            if name != "Comment" and name:
                key = re.sub(r"\\([0-9A-F]{2})", lambda code: chr(int(code[1], 16)), name)
                seen[key] += 1
                unit = _tag(segment, "Y_Unit_Label", column, "") if name != _X else ""
                parts.setdefault((key, unit, seen[key]), []).append(_part(path, segment, column))
    channels = [
        Column(name, kind="stamp" if name == _X else "number" if any(len(p.values) for p in own) else "gap", unit=unit)
        for (name, unit, _), own in parts.items()
    ]
    return Recording(channels, one_by_one(lambda index: _joined(path, channels[index], list(parts.values())[index])))


def _segments(path: Path) -> list[dict[str, Any]]:
    text = read_text(path)
    if not text.endswith("\n"):
        raise damaged(path, "its last line has no end")
    separator = found[1] if (found := re.search(r"\n(?:Separator|Channels)(\W)", text)) else "\t"
    head, *bodies = re.split(r"(?m)^(?=Channels\W)", _SKIPPED.sub("", text))
    decimal = "," if separator != "," and re.search(r"(?m)^(Delta_X|X0)\W+\d+,", text) else "."
    stated = re.search(r"(?m)^Decimal_Separator.([.,])", head)
    segments = []
    for body in bodies:
        names = re.search(rf"(?m)^{_X}\b.*", body)
        if names is None:
            raise damaged(path, "a segment has no line of channel names")
        count, *lines = body.splitlines(keepends=True)
        count = count.rstrip(f"\n{separator}") + separator * names[0].count(separator) + "\n"  # it gives the width
        mark = f"Decimal_Separator{separator}{stated[1] if stated else decimal}\n"
        segments.append(lvm_read.read_lines([mark, "\n", count, *lines], separator)[0])
    return segments


def _tag(segment: dict[str, Any], key: str, column: int, default: Any) -> Any:
    """A channel's tags stand above its values."""
    values = segment.get(key, [])
    value = values[column - 1] if 0 < column <= len(values) else default
    return default if value == "" or value != value else value


def _part(path: Path, segment: dict[str, Any], column: int) -> _Part:
    table = segment["data"]
    names = segment["Channel names"]
    packet = int(max((_tag(segment, "Samples", n, 0) for n in range(len(names))), default=0))
    if len(table) < packet:
        raise damaged(path, f"a segment has {len(table):,} of its {packet:,} samples")
    table = np.pad(
        table.reshape(len(table), table.size // max(len(table), 1)), ((0, 0), (0, len(names))), constant_values=np.nan
    )
    own = _tag(segment, "Samples", column, packet)
    kept = (np.arange(len(table)) % max(packet, 1) < own) | ~np.isnan(table[:, column])  # a slower channel has blanks
    axis = _tag(segment, "X_Dimension", column, "Time")
    ragged = len(table) % max(packet, 1) > 0
    unit = seconds_in(_tag(segment, "X_Unit_Label", column, "s")) if axis == "Time" else None
    if unit is None:
        return _Part(table[kept, column], None, None, axis, ragged)
    times = table[kept, max(n for n in range(column + 1) if names[n] == _X)]
    start = unit * _tag(segment, "X0", column, 0)
    shared = own < packet and names.count(_X) == 1  # those times belong to the fastest channel
    step = _tag(segment, "Delta_X", column, 1)  # 1 is what LabVIEW writes for data that have no clock
    seconds = None if shared else unit * times
    epoch = _YEAR_1904 if start > -_YEAR_1904 else _started(segment, column)
    return _Part(table[kept, column], seconds, None if step == 1 else unit * step, axis, ragged, start, epoch)


def _started(segment: dict[str, Any], column: int) -> float | None:
    """Where X0 differs between the channels, it already says how much later each started than the first."""
    loads = [n for n, name in enumerate(segment["Channel names"]) if name not in (_X, "Comment", "")]
    column = loads[0] if len({_tag(segment, "X0", n, 0) for n in loads}) > 1 else column
    return since_1970(f"{_tag(segment, 'Date', column, '')} {_tag(segment, 'Time', column, '')}")


def _joined(path: Path, channel: Column, parts: list[_Part]) -> Samples:
    if parts[0].axis == "Frequency":
        raise InputError(f"{path}: '{channel.label}' is a spectrum over frequency, not a history. Give a time record.")
    values = np.concatenate([part.values for part in parts])
    text = f"The last packet of {path} is shorter than its header says. Unless packets vary, the file is cut short."
    return Samples(
        values, _clock(parts, len(values)), (warning("last_packet_short", text),) if parts[-1].ragged else ()
    )


def _clock(parts: list[_Part], count: int) -> Clock:
    """The times in the file are rounded, so the header's step is preferred where they bear it out."""
    first = parts[0]
    times = [part.seconds for part in parts if part.seconds is not None]
    measured = Clock.of_seconds(np.concatenate(times), first.epoch, len(times) - 1) if times else Clock()
    if not count or not all(part.step for part in parts):
        return measured if measured.pace and len(times) == len(parts) else Clock(measured.pace)
    stated = sum((part.step or 0) * len(part.values) for part in parts) / count
    if measured.pace is None or abs(measured.pace.step / stated - 1) >= _ROUNDED:
        return Clock.even(stated, count, first.start, first.epoch)
    start = first.seconds[0] if first.seconds is not None and len(first.seconds) else first.start
    return Clock(measured.pace, Clock.even(stated, count, start, first.epoch).times)
