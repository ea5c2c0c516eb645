"""Any other format that meshio reads, in a child: its parsers may exit, or wait for ever at the end of a file."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

from ....errors import InputError
from ...files import check_last_line, mapped
from ..raw import RawResult, Source
from . import SUFFIXES, TABLE
from .child import in_child
from .memory import from_meshio


def open_file(path: Path) -> Source:
    from meshio import extension_to_filetypes

    kinds = next(
        (kinds for suffix, kinds in extension_to_filetypes.items() if path.name.lower().endswith(suffix)), None
    )
    if not kinds:
        raise InputError(
            f"{path}: the suffix '{path.suffix}' is not that of a result file. These are read: {' '.join(SUFFIXES)}, "
            "and meshio's other formats. If ParaView opens it, save it there as .vtu."
        )
    with mapped(path) as data:
        if re.match(rb"\s*(S T E P|(stresses|displacements|forces) \(|E I G E N)", data[:4096]):
            raise InputError(f"{path}: CalculiX's .dat holds no mesh. Ask for *EL FILE with S, and give the .frd.")
        if re.search(rb"^(BEGIN BULK|CEND|/PREP7|/batch|NBLOCK| +Abaqus \S+ +Date)", data[: 1 << 16], re.MULTILINE):
            raise InputError(
                f"{path}: this is a solver's input or printout, not its result file. Give the .op2 of Nastran, the "
                ".rst of Ansys, or the .odb of Abaqus converted with ODB2VTK."
            )
        if path.suffix.lower() == ".dat" and not re.search(rb"(?i)variables|zone|#!TDV", data[: 1 << 16]):
            raise InputError(f"{path}: this is not a Tecplot file, and {TABLE}.")
        warnings = check_last_line(path, data) if data[:4096].isascii() and b"\0" not in data[:4096] else ()
    result, said = in_child(_read, path, f"meshio's format '{kinds[0]}'")
    return Source(lambda _: replace(result, warnings=warnings + said))


def _read(path: Path) -> RawResult:
    import meshio

    with mock.patch("builtins.open", _open):
        return from_meshio(meshio.read(path))


class _Ending:
    """Stops a parser that keeps asking for lines at the end of the file."""

    misses = 0

    def readline(self, size: Any = -1) -> Any:
        line = super().readline(size)  # type: ignore[misc]
        self.misses += not line
        if self.misses > 100:
            raise EOFError("it ends too soon")
        return line


class _Text(_Ending, io.TextIOWrapper):
    pass


class _Bytes(_Ending, io.BufferedReader):
    pass


def _open(file: Any, mode: str = "r", *arguments: Any, **options: Any) -> Any:
    if arguments or options or mode not in ("r", "rb"):
        return io.open(file, mode, *arguments, **options)  # noqa: UP020 (the built-in is this function)
    return _Bytes(io.FileIO(file)) if mode == "rb" else _Text(io.BufferedReader(io.FileIO(file)), "utf-8", "replace")
