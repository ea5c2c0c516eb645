"""What must be known of a VTK file before VTK reads it: its readers take the memory that a header claims, and run off
the end of a cell table that does not add up."""

import binascii
import math
import re
from collections.abc import Iterator
from mmap import mmap
from pathlib import Path

import numpy as np

from ....arrays import Ints
from ....compiled import kernel
from ...files import MAX_COMPRESSION, MAX_VALUES, check_claim, check_last_line, damaged, mapped

_XML_COUNT = re.compile(rb"NumberOf(Points|Cells|Polys|Strips|Lines|Verts|Components|Tuples)\s*=\s*[\"']\s*(-?\d+)")
_XML_TAG = re.compile(rb"<(Piece|DataArray|Array|AppendedData)\b[^>]*")
_XML_EXTENT = re.compile(rb"Extent\s*=\s*[\"']([-\d\s]+)")
_WIDE_HEADER = re.compile(rb"header_type\s*=\s*[\"']UInt64")
_LEGACY_TYPES = rb"(?:bit|(?:unsigned_)?(?:char|short|int|long)|float|double|vtktype\w+|vtkidtype)"
_LEGACY_TABLES = (b"CELLS", b"POLYGONS", b"LINES", b"VERTICES", b"TRIANGLE_STRIPS")
_LEGACY_COUNT = re.compile(
    rb"\n(?:(POINTS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS|%b)((?:[ \t]+-?\d+)+)|[!-~]+( +\d+ +\d+) +%b\s)"
    % (b"|".join(_LEGACY_TABLES), _LEGACY_TYPES)
)
_LETTER = re.compile(rb"[A-Za-z]|\Z")


def check_xml(path: Path) -> list[int]:
    """The number of points in each piece."""
    with mapped(path) as data:
        if b"</VTKFile>" not in data[-4096:]:
            raise damaged(path, "it ends before </VTKFile>")
        tags = list(_tags(data))
        packing = 1
        if re.search(rb"compressor\s*=\s*[\"']\w", data[:4096]):
            packing = MAX_COMPRESSION
            _check_blocks(path, data, tags)
    pieces = []
    rows = 1
    for tag, _ in tags:
        counts = {what.decode().lower(): int(count) for what, count in _XML_COUNT.findall(tag)}
        for extent in _XML_EXTENT.findall(tag):
            x0, x1, y0, y1, z0, z1 = map(int, extent.split())
            counts["points"] = (x1 - x0 + 1) * (y1 - y0 + 1) * (z1 - z0 + 1)
        for what, count in counts.items():
            check_claim(path, count, what, per_byte=packing)
        if tag.startswith(b"<Piece"):
            pieces.append(counts.get("points", 0))
            rows = min(filter(None, counts.values()), default=0)
        elif not tag.startswith(b"<AppendedData"):
            values = counts.get("tuples", rows) * counts.get("components", 1)
            check_claim(path, values, "values", limit=MAX_VALUES, per_byte=packing)
    return pieces


def _tags(data: mmap) -> Iterator[tuple[bytes, int]]:
    """The tags that state sizes, each with the place where its content starts."""
    at = 0
    while (at := data.find(b"<", at + 1)) > 0:
        if match := _XML_TAG.match(data[at : at + 4096]):
            yield match[0], at + match.end() + 1
            if match[1] == b"AppendedData":
                return


def _check_blocks(path: Path, data: mmap, tags: list[tuple[bytes, int]]) -> None:
    """A compressed array opens with its number of blocks, their size, that of the last, and each packed size."""
    opening = data[:4096]
    last, end = tags[-1] if tags else (b"", 0)
    word = np.dtype((">" if b"BigEndian" in opening else "<") + ("u8" if _WIDE_HEADER.search(opening) else "u4"))
    appended = data.find(b"_", end) + 1 if last.startswith(b"<AppendedData") else 0

    def words(start: int, count: int, raw: bool) -> np.ndarray:
        size = count * word.itemsize
        if raw:
            return np.frombuffer(data[start : start + size], word)
        text = b"".join(data[start : start + 2 * size + 256].split())[: -(-size // 3) * 4]
        return np.frombuffer(binascii.a2b_base64(text), word, count)

    for tag, start in tags:
        offset = re.search(rb"\boffset\s*=\s*[\"']\s*(\d+)", tag)
        if offset and appended and b"appended" in tag:
            start = appended + int(offset[1])
            raw = b"raw" in last
        elif re.search(rb"format\s*=\s*[\"']binary", tag) and not re.match(rb"\s*<", data[start : start + 256]):
            raw = False
        else:
            continue
        if blocks := check_claim(path, int(words(start, 1, raw)[0]), "compressed blocks"):
            header = words(start, 3 + blocks, raw).astype(float)
            check_claim(path, int(header[3:].sum()), "compressed bytes", limit=8 * MAX_VALUES)
            unpacked = max(header[2], header[1] * (blocks - bool(header[2])))
            check_claim(path, int(unpacked), "bytes", limit=8 * MAX_VALUES, per_byte=10 * MAX_COMPRESSION)


def check_legacy(path: Path) -> tuple[str, ...]:
    """Returns warnings."""
    with mapped(path) as data:
        text = b"ASCII" in data[:400].upper().split()
        claims = [(match[1], match[2] or match[3], match.end()) for match in _LEGACY_COUNT.finditer(data)]
        for keyword, words, end in claims:
            counts = [int(word) for word in words.split()]
            total = counts[-1] if keyword in _LEGACY_TABLES else math.prod(counts)
            check_claim(path, max(total, counts[0]), "values", limit=MAX_VALUES, per_byte=8)
            if keyword in _LEGACY_TABLES:
                _check_table(path, data, data.find(b"\n", end) + 1, counts[0], total, text)
        return check_last_line(path, data) if text else ()


def _check_table(path: Path, data: mmap, start: int, cells: int, size: int, text: bool) -> None:
    """Before version 5, each cell is its number of points and then the points."""
    if data[start : start + 64].lstrip().upper().startswith(b"OFFSETS"):
        return
    if text:
        table = np.fromstring(data[start : next(_LETTER.finditer(data, start)).start()].strip(), np.int64, sep=" ")
    else:
        table = np.frombuffer(data[start : start + 4 * size], ">i4").astype(np.int64)
    if len(table) != size or _rows(table) != cells:
        raise damaged(path, f"its table of {cells:,} cells does not add up to the {size:,} numbers that it claims")


@kernel
def _rows(table: Ints) -> int:
    at = 0
    rows = 0
    while at < len(table) and 0 <= table[at] < len(table):
        at = at + 1 + table[at]
        rows = rows + 1
    return rows if at == len(table) else -1
