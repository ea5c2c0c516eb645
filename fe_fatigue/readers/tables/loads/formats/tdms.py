"""National Instruments' TDMS, through npTDMS, which also applies each channel's scale.

That library reads what there is of a file that is cut short, so the segments are measured here.
"""

import struct
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from .....diagnostics import warning
from .....errors import InputError, optional_module
from ....files import damaged, mapped
from ..clock import Clock, column_clock, is_clock, seconds_in
from ..recording import Column, Recording, Samples, one_by_one, own_clock
from .logs import logged

_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6
_UNITS = ("unit_string", "NI_UnitDescription", "Unit", "unit", "Units", "units")
_TIMES = ("time", "t", "timestamp")
_SAMPLED = 1000  # values
_STARTED = np.datetime64("1971")  # a start that was never set is 1904 or 1970


def open_file(path: Path) -> Recording:
    _check_segments(path)
    library = optional_module("nptdms", "rigs", f"{path}: reading a TDMS file")
    with ExitStack() as stack:
        said = stack.enter_context(logged("nptdms"))
        file = library.TdmsFile.open(stack.enter_context(path.open("rb")))  # by its path, it would trust an old index
        if cut := [text for text in said if "not a multiple" in text]:
            raise damaged(path, f"npTDMS reports '{cut[0]}'")
        found = [channel for group in file.groups() for channel in group.channels()]
        grouped = len({channel.group_name for channel in found if len(channel)}) > 1

        def read(index: int) -> Samples:
            channel = found[index]
            group = file[channel.group_name]
            said.clear()
            library.scaling.get_scaling(channel.properties, group.properties, file.properties)
            if said:  # it would hand over the raw values
                raise InputError(f"{path}: npTDMS cannot apply the scale of '{channel.name}'. Export it scaled.")
            values = channel[:]
            clock = _clock(path, channel, group.channels())
            return Samples(
                values,
                clock,
                tuple(warning("library_warning", f"The library that reads TDMS warns: {text}.") for text in said),
            )

        return Recording([_channel(own, grouped) for own in found], one_by_one(read), stack.pop_all().close)


def _check_segments(path: Path) -> None:
    """Each opens with a tag, flags, a version, and the length of the rest."""
    with mapped(path) as data:
        if data[:4] == b"TDSh":
            raise InputError(f"{path}: this is only the index of a TDMS file. Give the .tdms.")
        at = 0
        while data[at : at + 4] == b"TDSm" and at + _LEAD_IN <= len(data):
            at += _LEAD_IN + struct.unpack_from(">Q" if data[at + 4] & _BIG_ENDIAN else "<Q", data, at + 12)[0]
        if at != len(data):
            raise damaged(path, "its last segment is not whole, as when the program that wrote it stopped")


def _unit(channel: Any) -> str:
    return next((str(channel.properties[key]).strip() for key in _UNITS if channel.properties.get(key)), "")


def _channel(own: Any, grouped: bool) -> Column:
    kind = {"f": "number", "i": "number", "u": "number", "M": "stamp"}.get(own.dtype.kind, "text")
    full = f"{own.group_name}/{own.name}"
    unit = _unit(own)
    if kind == "number" and (seconds_in(unit) or (not unit and own.name.lower() in _TIMES)):
        kind = "stamp"
    return Column(full if grouped else own.name, kind=kind if len(own) else "gap", unit=unit, aliases=(own.name, full))


def _since_1970(stamp: Any) -> float | None:
    if not isinstance(stamp, np.datetime64) or not stamp > _STARTED:
        return None
    return float((stamp - np.datetime64("1970")) / np.timedelta64(1, "s"))


def _clock(path: Path, channel: Any, group: list[Any]) -> Clock:
    """A time channel in its group, or else that of a waveform. LabVIEW gives a step of 1 to data that have none."""
    facts = channel.properties
    unit = str(facts.get("wf_xunit_string") or "s")
    if unit.lower().endswith("hz"):
        raise InputError(f"{path}: '{channel.name}' is a spectrum over frequency, not a history. Give a time record.")
    step = float(facts.get("wf_increment", 1))
    beside = [other for other in group if len(other) == len(channel) and other.dtype.kind in "fiuM"]
    headings = [Column(other.name, unit=_unit(other)).name for other in beside]

    def is_time(other: Any, heading: str) -> bool:
        return other.dtype.kind == "M" or is_clock(heading, np.array(other[:_SAMPLED], float))

    def clock_in(n: int) -> Clock:
        times = beside[n][:]
        if times.dtype.kind == "M":
            return Clock.of_seconds((times - times[0]) / np.timedelta64(1, "s"), _since_1970(times[0]))
        return column_clock(headings[n], np.array(times, float))

    if step == 1 and channel in beside and (clocks := [n for n, own in enumerate(beside) if is_time(own, headings[n])]):
        return own_clock(headings, clocks, beside.index(channel), clock_in)
    start = _since_1970(facts.get("wf_start_time"))
    offset = float(facts.get("wf_start_offset", 0))
    if "wf_increment" not in facts or (step == 1 and start is None):
        return Clock()
    if (seconds := seconds_in(unit)) is None:
        return Clock.of_positions(offset + step * np.arange(len(channel)))
    return Clock.even(step * seconds, len(channel), seconds * offset, start)
