"""The time records of a universal file: datasets 58 and 58b, through pyuff."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from .....errors import InputError, optional_module
from ....files import damaged, decoded
from ..clock import Clock, seconds_in
from ..recording import Column, Recording, Samples, one_by_one
from ..spectral_density import is_frequency

_FUNCTION = 58
_GENERAL = 0  # a kind of function
_TIME_RESPONSE = 1  # a kind of function
_PEAKS_AND_VALLEYS = 14  # a kind of function
_UNKNOWN = (0, 1)  # kinds of abscissa
_TIME = 17  # a kind of abscissa
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")

Record = dict[str, Any]


def open_file(path: Path) -> Recording:
    records = _records(path)
    if not any(map(_is_history, records)):
        held = "only spectra over frequency, or other functions" if records else "no dataset 58"
        raise InputError(f"{path}: this universal file holds {held}. Export the time records, as dataset 58.")
    counts = Counter(map(_title, records))
    channels = [_channel(record, counts[_title(record)] > 1) for record in records]
    return Recording(channels, one_by_one(lambda index: _samples(path, records[index])))


def _records(path: Path) -> list[Record]:
    data = path.read_bytes().rstrip(b" \r\n\0\x1a")
    if not data.endswith(b"    -1") or re.search(rb"(^|    -1)\s*\Z", data[-200:-6]):
        raise damaged(path, "its last dataset has no closing line, -1")
    if b"\n    58b" not in data:
        data = decoded(data).encode()  # the library knows only UTF-8
        data = re.sub(rb"(?m)^    -1 +(?=\r?$)", b"    -1", data)
        data = re.sub(rb" +(?=\r?\n    -1 *(\r?\n|\Z))", b"", data)  # the library takes those blanks for a number
    library = optional_module("pyuff", "rigs", f"{path}: reading a universal file")
    if not hasattr(getattr(library, "UFF", None), "read_sets"):
        raise InputError(
            f"{path}: this release of pyuff is not supported. Install an earlier one: pip install 'pyuff<3'"
        )
    with tempfile.TemporaryDirectory(prefix="fe-fatigue-") as folder:
        (copy := Path(folder, "copy.uff")).write_bytes(data + b"\n")
        file = library.UFF(str(copy))
        records = [file.read_sets(int(n)) for n in np.flatnonzero(file.get_set_types() == _FUNCTION)]
    for record in records:
        if len(record["data"]) < record["num_pts"]:
            raise damaged(path, f"'{_title(record)}' has {len(record['data']):,} of its {record['num_pts']:,} samples")
    return records


def _text(record: Record, key: str) -> str:
    text = str(record.get(key, "")).strip()
    return "" if text.upper() == "NONE" else text


def _title(record: Record) -> str:
    return _text(record, "id1") or _text(record, "ordinate_axis_lab")


def _is_history(record: Record) -> bool:
    if is_frequency(_text(record, "abscissa_axis_lab"), _text(record, "abscissa_axis_units_lab")):
        return False
    kind = record["func_type"]
    general = kind == _GENERAL and record["abscissa_spec_data_type"] in (*_UNKNOWN, _TIME)
    return (general or kind in (_TIME_RESPONSE, _PEAKS_AND_VALLEYS)) and not np.iscomplexobj(record["data"])


def _channel(record: Record, ambiguous: bool) -> Column:
    """Records with one title are told apart by their point and direction, as in `Force 12+Z`."""
    direction = int(record.get("rsp_dir", 0))
    point = _text(record, "rsp_ent_name") or str(record.get("rsp_node") or "")
    if 0 < abs(direction) < len(_DIRECTIONS):
        point += "+-"[direction < 0] + _DIRECTIONS[abs(direction)]
    title = _title(record)
    return Column(
        f"{title} {point}".strip() if ambiguous or not title else title,
        kind="number" if _is_history(record) else "text",
        unit=_text(record, "ordinate_axis_units_lab"),
        aliases=(title, point, _text(record, "rsp_ent_name"), _text(record, "ordinate_axis_lab")),
    )


def _samples(path: Path, record: Record) -> Samples:
    if not _is_history(record):
        raise InputError(f"{path}: '{_title(record)}' is a spectrum or another function, not a history.")
    count = record["num_pts"]  # zeros may fill the last line
    unit = _text(record, "abscissa_axis_units_lab")
    timed = record["abscissa_spec_data_type"] == _TIME or record["func_type"] == _TIME_RESPONSE
    seconds = seconds_in(unit) if unit else 1.0 if timed else None
    if seconds is None:
        return Samples(record["data"][:count], Clock.of_positions(record["x"][:count]) if unit else Clock())
    return Samples(record["data"][:count], Clock.of_seconds(seconds * record["x"][:count]))
