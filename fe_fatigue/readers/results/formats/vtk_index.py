"""VTK's files that only list others: time series (.pvd, .series), partitions (.pvtu) and blocks (.vtm, .vtpc)."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from ....diagnostics import warning
from ....errors import InputError
from ...files import damaged
from .. import names
from ..raw import RawResult, Source, join, time_steps
from . import SUFFIXES, open_source
from .memory import Block, from_blocks

# Each may list only later kinds, so there is no circle
_NESTING = (".series", ".pvd", ".vtm", ".vtmb", ".vtpc", ".vtpd", ".pvtu", ".pvtp")


def open_file(path: Path) -> Source:
    if path.suffix.lower() == ".series":
        return _open_series(path)
    root = ElementTree.parse(path).getroot()
    listed = [element for element in root.iter() if element.get("file") or element.get("Source")]
    if not listed:
        raise damaged(path, "it lists no files")
    if root.get("type") == "Collection":
        by_time = defaultdict(list)
        for element in listed:
            by_time[float(element.get("timestep") or 0)].append(element)
        times = sorted(by_time)
        return Source(lambda index: _parts(path, by_time[times[index]]), time_steps(times))
    if listed[0].tag == "Piece" and listed[0].get("Source"):
        pieces = [_read(path, element) for element in listed]
        return Source(lambda _: replace(join(pieces), seams="partitions"))
    return from_blocks(list(_blocks(path, root, "")))


def _open_series(path: Path) -> Source:
    listed = sorted(json.loads(path.read_bytes())["files"], key=lambda entry: float(entry["time"]))
    if not listed:
        raise damaged(path, "it lists no files")
    members = [ElementTree.Element("DataSet", file=entry["name"]) for entry in listed]
    return Source(lambda index: _read(path, members[index]), time_steps([float(entry["time"]) for entry in listed]))


def _blocks(path: Path, parent: ElementTree.Element, name: str) -> Iterator[Block]:
    """The partitions of one dataset are put together."""
    for element in parent:
        own = element.get("name") or name
        if element.get("file"):
            yield own, _read(path, element)
        elif element.tag not in ("Piece", "Partitions", "vtkPartitionedDataSet"):
            yield from _blocks(path, element, own)
        elif pieces := [piece for _, piece in _blocks(path, element, own) if len(piece.cells)]:
            yield own, replace(join(pieces), seams="partitions")


def _parts(path: Path, listed: list[ElementTree.Element]) -> RawResult:
    """The files of one time are parts of the model or, as FEniCS writes them, one mesh with an array in each."""
    parts = from_blocks([(element.get("name", ""), _read(path, element)) for element in listed])
    results = [parts.read(index) for index in range(len(parts.steps))]
    fields = {(field.name, field.location): field for result in results for field in result.fields}
    warnings = results[-1].warnings
    if sum(any(names.stress_rank(field.name) is not None for field in result.fields) for result in results) > 1:
        warnings += (
            warning(
                "files_share_time",
                "Several files of one mesh share this time, and the last was read. To read another, give it alone.",
            ),
        )
    return replace(results[-1], fields=list(fields.values()), warnings=warnings)


def _read(path: Path, element: ElementTree.Element) -> RawResult:
    member = path.parent / (element.get("file") or element.get("Source", "")).replace("\\", "/")
    suffix = member.suffix.lower()
    outer = _NESTING[: _NESTING.index(path.suffix.lower()) + 1]
    if "VTK" not in SUFFIXES.get(suffix, "") or suffix in outer:
        raise InputError(f"{path}: it lists {member.name}, which is not a VTK dataset. Export it again.")
    if not member.is_file():
        raise InputError(f"{path}: it lists {member}, which is not there. Copy the listed files with it.")
    source = open_source(member)[1]
    return source.read(len(source.steps) - 1)
