"""ASAM MDF, versions 2 to 4, through asammdf, which also applies each channel's conversion.

That library reads what there is of a file that is cut short, so the blocks are measured here.
"""

import struct
from contextlib import ExitStack
from dataclasses import replace
from mmap import mmap
from pathlib import Path
from typing import Any

import numpy as np

from .....errors import InputError, optional_module
from ....files import damaged, mapped
from ..recording import Column, Recording, Samples, one_by_one
from .logs import logged

_FIRST_BLOCK = 64  # bytes
_HEAD = 24  # bytes
_TIME = 1  # among the things that a master channel of version 4 can measure
_NUMBERS = {False: (0, 1, 2, 3, *range(9, 17)), True: range(6)}  # data types, before version 4 and in it
_LINKS_3 = {b"HD": 3, b"DG": 3, b"CG": 3, b"CN": 5}  # in version 3, but for a data group's last, to its records
_UNFINISHED = "The logger did not finalise this MDF file. If it was stopped early, the end of the record is missing."


def open_file(path: Path) -> Recording:
    with mapped(path) as data:
        if data[:8] not in (b"MDF     ", b"UnFinMF "):
            raise InputError(f"{path}: this does not begin like an ASAM MDF file. Copy it again, or export CSV.")
        unfinished = data[:5] == b"UnFin"
        newer = data[8:9] >= b"4"
        if not unfinished:
            _check_blocks(path, data, newer)
    library = optional_module("asammdf", "rigs", f"{path}: reading an MDF file")
    with ExitStack() as stack:
        said = stack.enter_context(logged("asammdf"))
        file = stack.enter_context(library.MDF(stack.enter_context(path.open("rb")), process_bus_logging=False))
        places = [(g, n) for g, group in enumerate(file.groups) for n in range(len(group.channels))]
        places = [(g, n) for g, n in places if file.masters_db.get(g) != n]

        def read(index: int) -> Samples:
            samples = _samples(path, file, *places[index], newer)
            warnings = ([_UNFINISHED] if unfinished else []) + [
                f"The library that reads MDF warns: {text}." for text in said
            ]
            return replace(samples, warnings=(*samples.warnings, *warnings))

        return Recording([_channel(file, *place, newer) for place in places], one_by_one(read), stack.pop_all().close)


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


def _samples(path: Path, file: Any, group: int, index: int, newer: bool) -> Samples:
    signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
    values = signal.samples
    times = signal.timestamps
    if values.ndim != 1 or values.dtype.kind not in "fiu":
        raise InputError(f"{path}: the channel '{signal.name}' holds texts or arrays, not a load. Choose another.")
    valid = np.ones(len(values), bool) if signal.invalidation_bits is None else ~np.asarray(signal.invalidation_bits)
    master = file.masters_db.get(group)
    timed = master is not None and (not newer or file.groups[group].channels[master].sync_type == _TIME)
    samples = Samples.timed(values[valid], times[valid]) if timed else Samples.even(values[valid], None)
    gaps = (
        f"{path} marks {np.count_nonzero(~valid):,} of the {len(valid):,} samples of '{signal.name}' as invalid. They "
        "were left out, and a gap could hide a peak."
    )
    return samples if valid.all() else replace(samples, warnings=(gaps,))
