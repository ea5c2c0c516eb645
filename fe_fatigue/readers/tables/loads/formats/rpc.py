"""RPC III time histories (.rsp, .rpc, .tim, .drv), as test rigs and data loggers write them."""

from pathlib import Path

import numpy as np

from .....diagnostics import warning
from .....errors import InputError
from ....files import MAX_SAMPLES, check_claim, damaged, first_bytes
from ..clock import Clock, Pace
from ..recording import Column, Recording, Samples, one_by_one
from ..suspects import is_padding

_BLOCK = 512  # bytes
_RECORD = 128  # bytes
_KEY = 32  # bytes
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4", "DOUBLE_PRECISION": "f8"}

Header = dict[str, str]


def open_file(path: Path) -> Recording:
    blocks = int(_header(path, _BLOCK)["NUM_HEADER_BLOCKS"])
    header = _header(path, check_claim(path, blocks * _BLOCK, "bytes of header", limit=1 << 26))
    if header["FORMAT"] not in _BYTE_ORDERS or header.get("FILE_TYPE", "TIME_HISTORY") != "TIME_HISTORY":
        raise InputError(f"{path}: only binary RPC III time histories are read. Export one, or a CSV file.")
    stored, length = _stored(path, header, blocks * _BLOCK)
    span = _span(path, header, stored, length)

    clock = Clock(Pace.even(_positive(header.get("DELTA_T", ""))))

    def read(index: int) -> Samples:
        scale = float(header[f"SCALE.CHAN_{index + 1}"]) if stored[index].dtype.kind == "i" else 1.0
        with np.errstate(all="ignore"):  # the caller refuses what is not finite
            whole = np.array(stored[index], float).ravel()[:length] * scale
        values = whole[span]
        dropped = length - len(whole[span])
        matters = dropped and not _stated(header) and len(values) and not values.min() <= 0 <= values.max()
        doubt = warning(
            "zeros_left_out",
            f"{dropped:,} zeros that fill the frames of {path} were left out. If the load really goes to zero there, "
            "add that cycle.",
        )
        return Samples(values, clock, (doubt,) if matters else ())

    numbers = range(1, len(stored) + 1)
    channels = [Column(header.get(f"DESC.CHAN_{n}", ""), unit=header.get(f"UNITS.CHAN_{n}", "")) for n in numbers]
    return Recording(channels, one_by_one(read))


def _stored(path: Path, header: Header, start: int) -> tuple[list[np.ndarray], int]:
    """The (groups, points) of each channel, and how many of them lie in frames. Partitions follow each other."""
    count, frames, frame, group = (int(header[key]) for key in ("CHANNELS", "FRAMES", "PTS_PER_FRAME", "PTS_PER_GROUP"))
    if min(count, frames, frame, group) < 1:
        raise damaged(path, "its header gives no samples")
    dtype = np.dtype(_BYTE_ORDERS[header["FORMAT"]] + _TYPES[header.get("DATA_TYPE", "SHORT_INTEGER")])
    check_claim(path, -(-frames * frame // group) * group * count, "samples", limit=MAX_SAMPLES)
    room = (path.stat().st_size - start) // (group * count * dtype.itemsize) * group
    if room < frames * frame:
        raise damaged(path, f"it ends before its {frames * frame:,} samples do")
    length = frame * (frames + (_has_halves(header) and room >= (frames + 1) * frame))
    partitions = range(1, int(header.get("PARTITIONS") or 1) + 1)
    sizes = [int(header[f"PART.NCHAN_{n}"]) for n in partitions] if len(partitions) > 1 else [count]
    if sum(sizes) != count:
        raise damaged(path, f"its partitions do not add up to its {count} channels")
    stored: list[np.ndarray] = []
    for size in sizes:
        data = np.memmap(path, dtype, "r", start, (-(-length // group), size, group))
        stored = stored + list(data.swapaxes(0, 1))
        start = start + data.nbytes
    return stored, length


def _has_halves(header: Header) -> bool:
    """Whether half a frame was added at each end."""
    return header.get("HALF_FRAMES", "0") not in ("0", "")


def _stated(header: Header) -> int:
    return int(header.get("SAMPLES", 0))


def _span(path: Path, header: Header, stored: list[np.ndarray], length: int) -> slice:
    """Without the padding. Where the header does not count the samples, that is the zeros which end every channel."""
    frame = int(header["PTS_PER_FRAME"])
    group = int(header["PTS_PER_GROUP"])
    half = frame // 2 if _has_halves(header) else 0
    start = half * (not any(own[: half // group + 1].ravel()[:half].any() for own in stored))
    if _stated(header) < 0:
        raise damaged(path, "its header gives no samples")
    if _stated(header):
        return slice(start, min(length, start + _stated(header)))
    first = max(0, length - 2 * max(frame, group) - half) // group
    tails = np.array([own[first:].ravel()[: length - first * group] for own in stored], float)
    end = int(np.flatnonzero(tails.any(0)).max(initial=-1)) + 1
    zeros = tails.shape[1] - end
    padded = zeros < max(frame, group) + half and any(is_padding(tail[:end], zeros) for tail in tails)
    return slice(start, length - (zeros if padded else min(zeros, half)))


def _header(path: Path, size: int) -> Header:
    data = first_bytes(path, size)
    records = (data[start : start + _RECORD] for start in range(0, len(data), _RECORD))
    return {_text(record[:_KEY]): _text(record[_KEY:]) for record in records}


def _positive(text: str) -> float | None:
    try:
        return float(text) if 0 < float(text) < np.inf else None
    except ValueError:
        return None


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("cp1252", errors="replace").strip()
