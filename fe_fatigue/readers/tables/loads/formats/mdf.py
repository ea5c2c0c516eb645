"""ASAM MDF, versions 2 to 4, through asammdf, which also applies each channel's conversion.

That library reads what there is of a file that is cut short, so the blocks are measured here.
"""

import re
import struct
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from io import StringIO
from mmap import mmap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .....diagnostics import warning
from .....errors import InputError, optional_module
from ....files import damaged, mapped
from ..clock import Clock, seconds_in
from ..recording import Column, Recording, Samples, one_by_one
from ..spectral_density import is_frequency
from .logs import logged

_FIRST_BLOCK = 64  # bytes
_HEAD = 24  # bytes
_TIME = 1  # among the things that a master channel of version 4 can measure
_NUMBERS = {False: (0, 1, 2, 3, *range(9, 17)), True: range(6)}  # data types, before version 4 and in it
_LINKS_3 = {b"HD": 3, b"DG": 3, b"CG": 3, b"CN": 5}  # in version 3, but for a data group's last, to its records
_ALL_INVALID = 1  # a flag of a channel
_BUS_EVENTS = 2  # a flag of a channel group
_COUNTS_UNKNOWN = 1  # a flag of a file that was not finalised
_LENGTHS_UNKNOWN = 4 | 16  # likewise: of the last data block, and of the last list of them
_UNFINISHED = warning(
    "mdf_not_finalised",
    "The logger did not finalise this MDF file. If it was stopped early, the end of the record is missing.",
)


def open_file(path: Path) -> Recording:
    with mapped(path) as data:
        if data[:8] not in (b"MDF     ", b"UnFinMF "):
            raise InputError(f"{path}: this does not begin like an ASAM MDF file. Copy it again, or export CSV.")
        unfinished = data[:5] == b"UnFin"
        newer = data[8:9] >= b"4"
        flags = struct.unpack_from("<H", data, 60)[0] if newer and len(data) > _FIRST_BLOCK else 0
        unfinished = unfinished or bool(flags)
        if not unfinished:
            _check_blocks(path, data, newer)
        elif flags & _LENGTHS_UNKNOWN and re.search(rb"(?s)##DL\0{4}.{16}(?!\0{8})", data):  # asammdf would never end
            raise InputError(
                f"{path}: it was not finalised, and its data are in a chain of lists. Finalise it with the logger's "
                "software."
            )
    library = optional_module("asammdf", "rigs", f"{path}: reading an MDF file")
    with ExitStack() as stack:
        said = stack.enter_context(logged("asammdf"))
        with redirect_stdout(StringIO()):  # it prints the errors that it raises
            if unfinished:  # given a path, the library finalises a copy
                folder = stack.enter_context(TemporaryDirectory(prefix="fe-fatigue-", ignore_cleanup_errors=True))
                file = library.MDF(path, process_bus_logging=False, temporary_folder=folder)
            else:
                file = library.MDF(stack.enter_context(path.open("rb")), process_bus_logging=False)
        stack.enter_context(file)
        if flags & _COUNTS_UNKNOWN:
            _count_records(file)
        places = _places(path, file, newer)

        def read(index: int) -> Samples:
            samples = _samples(path, file, *places[index], newer, unfinished)
            warnings = [warning("library_warning", f"The library that reads MDF warns: {text}.") for text in said]
            return replace(samples, warnings=(*samples.warnings, *([_UNFINISHED] if unfinished else []), *warnings))

        return Recording([_channel(file, *place, newer) for place in places], one_by_one(read), stack.pop_all().close)


def _count_records(file: Any) -> None:
    """The library counts the records only of groups that it has to sort."""
    for group in file.groups:
        about = group.channel_group
        if (size := about.samples_byte_nr + about.invalidation_bytes_nr) and not about.flags & 1:  # 1: of varying size
            about.cycles_nr = sum(block.original_size or 0 for block in group.get_data_blocks()) // size


def _places(path: Path, file: Any, newer: bool) -> list[tuple[int, int]]:
    """The group and the index of each channel that is no clock."""
    groups = [group.channel_group for group in file.groups if group.channel_group.cycles_nr and group.channels]
    if newer and groups and all(group.flags & _BUS_EVENTS for group in groups):
        raise InputError(
            f"{path}: it holds only raw bus messages. Decode them with their DBC file, and save the signals as MDF."
        )
    places = [(g, n) for g, group in enumerate(file.groups) for n in range(len(group.channels))]
    return [(g, n) for g, n in places if file.masters_db.get(g) != n]


def _check_blocks(path: Path, data: mmap, newer: bool) -> None:
    """Follow every link. A block of version 4 opens with its kind, its length and its number of links."""
    seen = {0}
    waiting = {_FIRST_BLOCK}
    while waiting:
        seen.add(at := waiting.pop())
        if at + (_HEAD if newer else 4) > len(data):
            raise damaged(path, f"it ends before the block at byte {at:,}")
        if newer:
            length, count = struct.unpack_from("<QQ", data, at + 8)
        else:
            length = struct.unpack_from("<H", data, at + 2)[0]
            count = _LINKS_3.get(data[at : at + 2], 0)
        if at + length > len(data):
            raise damaged(path, f"the block at byte {at:,} has no end")
        links = (
            struct.unpack_from(f"<{count}Q", data, at + _HEAD)
            if newer
            else struct.unpack_from(f"<{count}I", data, at + 4)
        )
        waiting |= set(links) - seen
        if data[at : at + 2] == b"DG":
            _check_records(path, data, at)


def _check_records(path: Path, data: mmap, at: int) -> None:
    """In version 3 they have no length of their own: each channel group states their size and number."""
    _, group, _, end, groups, marks = struct.unpack_from("<IIIIHH", data, at + 4)
    for _ in range(groups if end else 0):
        group, _, _, _, _, size, count = struct.unpack_from("<IIIHHHI", data, group + 4)
        end += (size + marks) * count
        if not group:
            break
    if end > len(data):
        raise damaged(path, "it ends before its samples do")


def _channel(file: Any, group: int, index: int, newer: bool) -> Column:
    own = file.groups[group].channels[index]
    about = file.groups[group].channel_group
    kind = "gap" if not about.cycles_nr else "number" if own.data_type in _NUMBERS[newer] else "text"
    aliases = (own.name.partition("\\")[0], f"{getattr(about, 'acq_name', '')}/{own.name}")  # a device may follow a \
    return Column(own.name, kind=kind, unit=file.get_channel_unit(group=group, index=index).strip(), aliases=aliases)


def _samples(path: Path, file: Any, group: int, index: int, newer: bool, unfinished: bool) -> Samples:
    channels = file.groups[group].channels
    name = channels[index].name
    all_invalid = InputError(f"{path}: it marks all values of the channel '{name}' as invalid. Choose another.")
    if newer and channels[index].flags & _ALL_INVALID:
        raise all_invalid
    signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
    values = signal.samples
    times = signal.timestamps
    if values.ndim != 1 or values.dtype.kind not in "fiu":
        raise InputError(f"{path}: the channel '{name}' holds texts or arrays, not a load. Choose another.")
    valid = np.ones(len(values), bool) if signal.invalidation_bits is None else ~np.asarray(signal.invalidation_bits)
    if len(valid) and not valid.any():
        raise all_invalid
    text = (
        f"{path} marks {np.count_nonzero(~valid):,} of the {len(valid):,} samples of '{name}' as invalid. They were "
        "left out, and a gap could hide a peak."
    )
    said = () if valid.all() else (warning("invalid_samples", text),)
    if unfinished and times.any():  # space that the logger reserved, but never wrote
        valid[np.flatnonzero(times)[-1] + 1 :] = False
    master = file.masters_db.get(group)
    if master is None:
        return Samples(values[valid], Clock(), said)
    unit = file.get_channel_unit(group=group, index=master)
    if is_frequency("", unit):
        raise InputError(f"{path}: '{name}' is a spectrum over frequency, not a history. Give a time record.")
    if newer and channels[master].sync_type != _TIME:
        return Samples(values[valid], Clock.of_positions(times[valid]), said)
    epoch = file.header.start_time.timestamp() if file.header.start_time.year > 1980 else None
    return Samples(values[valid], Clock.of_seconds(times[valid] * (seconds_in(unit) or 1), epoch), said)
