"""Exporting from a result folder."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...diagnostics import Diagnostic
from ...errors import InputError
from ..files import write_json, writing
from ..folder import SUMMARY
from ..reopen import reopen
from . import EXPORT_FILES, write_exports


def export_folder(
    folder: Path, formats: tuple[str, ...], out: Path | None = None
) -> tuple[list[Path], tuple[Diagnostic, ...]]:
    """Write the files, whole or not at all. Returns their paths, and what the user must know about them.

    Args:
        folder: A result folder.
        formats: Keys of `EXPORT_FILES`.
        out: Where to write. By default into the result folder, whose summary then lists the files. So a later run
            into that folder removes them, and they cannot be taken for its own.
    """
    result = reopen(folder)
    folder = folder.expanduser()
    folder = folder.parent if folder.is_file() else folder
    target = out.expanduser() if out else folder
    summary = json.loads((folder / SUMMARY).read_bytes())
    names = [EXPORT_FILES[name] for name in formats]
    inputs = {os.path.realpath(text) for text in _texts(summary["inputs"]) if Path(text).name in names}
    for name in names:
        if os.path.realpath(target / name) in inputs:
            raise InputError(f"{target / name} is an input, and the export would replace it. Choose another folder.")
    with writing(target) as scratch:
        messages = write_exports(result, formats, scratch)
        if target.samefile(folder):
            write_json(scratch / SUMMARY, summary | {"files": sorted({*summary.get("files", ()), *names})})
    return [target / name for name in names], messages


def _texts(value: Any) -> Iterator[str]:
    """All the text in a piece of JSON. The paths of the inputs are among it."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
