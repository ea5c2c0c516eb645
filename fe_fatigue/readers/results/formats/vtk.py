"""VTK's XML, legacy and HDF files, through VTK's own readers.

Those readers log a fault and carry on with what they have, so anything that they log is taken as damage.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

from ....compiled import while_starting
from ....errors import InputError
from ...files import MAX_COMPRESSION, MAX_VALUES, check_claim, damaged, first_bytes
from ..parameter_steps import as_steps
from ..raw import RawResult, Source, time_steps
from .hdf5 import check_sizes, foreign_hdf5, open_hdf5
from .memory import Block, from_blocks, from_vtk, join_blocks, leaves
from .vtk_checks import check_legacy, check_xml

_XML_TYPES = ("UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
_LONG_READ = 10e6  # bytes
_HARMLESS = ("Reading file version", "File version", "Could not locate key")  # that of a reader which is not loaded


def open_file(path: Path) -> Source:
    start = first_bytes(path, 4096)
    if start.startswith(b"\x89HDF"):
        return _open_hdf(path)
    if listed := re.search(rb"\bTimeValues\s*=\s*[\"']([^\"']*)", start):  # each array is there for several times
        times = [float(time) for time in listed[1].split()]
        return Source(lambda index: _read_xml(path, start, index), time_steps(times))
    mesh = _read_legacy(path) if start.lstrip().lower().startswith(b"# vtk") else _read_xml(path, start)
    return as_steps(mesh)


@contextmanager
def _faults(path: Path) -> Iterator[None]:
    window = vtkStringOutputWindow()
    before = vtkOutputWindow.GetInstance()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkLogger.SetStderrVerbosity(verbosity)
        vtkOutputWindow.SetInstance(before)
    log = window.GetOutput()
    log = log if isinstance(log, str) else log.decode(errors="replace")
    for line in filter(None, log.splitlines()):
        if not re.match(r"(ERROR|(Generic )?Warning): In ", line) and not any(words in line for words in _HARMLESS):
            cause = re.sub(r"^vtk\w+ \(\w+\): ", "", line).replace(str(path), "it")[:160].strip(". ")
            raise damaged(path, f"VTK reports '{cause}'")


def _read_xml(path: Path, start: bytes, step: int = 0) -> RawResult:
    kind = re.search(rb"<VTKFile[^>]*?\btype\s*=\s*[\"'](\w+)", start)
    if kind is None:
        raise damaged(path, "it does not begin like a VTK file")
    if kind[1].decode() not in _XML_TYPES:
        raise InputError(f"{path}: it is a VTK {kind[1].decode()}, which does not fit its suffix. Rename it.")
    pieces = check_xml(path)
    reader = getattr(import_module("vtkmodules.vtkIOXML"), f"vtkXML{kind[1].decode()}Reader")()
    reader.SetTimeStep(step)
    result = _output(path, reader)
    return replace(result, seams="partitions", parts=np.cumsum([0, *pieces[:-1]])) if len(pieces) > 1 else result


def _read_legacy(path: Path) -> RawResult:
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    warnings = check_legacy(path)
    reader = vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    return replace(_output(path, reader), warnings=warnings)


def _output(path: Path, reader: Any) -> RawResult:
    reader.SetFileName(str(path))
    with _faults(path):
        if path.stat().st_size > _LONG_READ:
            while_starting(reader.Update)
        else:
            reader.Update()
    if reader.GetOutput() is None:
        raise damaged(path, "it holds no dataset")
    try:
        return from_vtk(reader.GetOutput())
    except InputError as error:
        raise damaged(path, str(error).rstrip(".")) from error


def _open_hdf(path: Path) -> Source:
    from vtkmodules.vtkIOHDF import vtkHDFReader

    with open_hdf5(path) as file:
        if "VTKHDF" not in file:
            raise foreign_hdf5(path, file)
        root = file["VTKHDF"]
        check_sizes(path, root)
        counts = root["NumberOfPoints"][()] if "NumberOfPoints" in root else []
        root.visititems(lambda name, item: _check_counts(path, name, item))
        groups = [root, *(group for group in root.values() if hasattr(group, "keys"))]  # blocks have their own steps
        listed = [group["Steps/Values"][()].tolist() for group in groups if "Steps/Values" in group]
        shared = [own for own in listed if len(set(own)) < len(own)]  # such steps are reached only by their number
        times = max(shared, key=len) if shared else sorted({time for own in listed for time in own})
        partitioned = len(counts) > max(len(times), 1)

    def blocks(index: int) -> list[Block]:
        reader = vtkHDFReader()
        reader.SetFileName(str(path))
        with _faults(path):
            if times and not shared:
                reader.UpdateTimeStep(float(times[index]))
            else:
                reader.UpdateInformation()
                reader.SetStep(index)
                reader.Update()
        found = leaves(reader.GetOutputDataObject(0))
        return [(name, replace(block, seams="partitions") if partitioned else block) for name, block in found]

    return Source(lambda index: join_blocks(blocks(index)), time_steps(times)) if len(times) else from_blocks(blocks(0))


def _check_counts(path: Path, name: str, item: Any) -> None:
    if name.rpartition("/")[2].startswith("NumberOf") and hasattr(item, "shape"):
        check_claim(path, int(item[()].max(initial=0)), f"in {name}", limit=MAX_VALUES, per_byte=MAX_COMPRESSION)
