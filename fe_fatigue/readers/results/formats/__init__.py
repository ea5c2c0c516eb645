"""One module for each format of result file. Each has `open_file(path) -> Source`, and is imported only when needed."""

import os
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ....errors import InputError
from ...files import existing_file, parsing
from ..raw import RawResult, Source

_FORMATS = {  # module: name, suffixes
    "vtk": ("VTK", ".vtu .vtk .vtp .vts .vtr .vti .vtkhdf .hdf"),
    "vtk_index": ("a VTK collection", ".pvd .pvtu .pvtp .vtm .vtmb .vtpc .vtpd .series"),
    "calculix": ("CalculiX", ".frd"),
    "exodus": ("Exodus", ".e .exo .ex2 .exii .g .gen"),
    "med": ("MED", ".med .rmed"),
    "vmap": ("VMAP", ".vmap .h5 .hdf5"),
    "xdmf": ("XDMF", ".xdmf .xmf"),
    "gmsh": ("Gmsh", ".msh"),
    "ansys": ("Ansys", ".rst"),
    "nastran": ("Nastran", ".op2"),
}
_MODULES = {suffix: module for module, (_, suffixes) in _FORMATS.items() for suffix in suffixes.split()}
SUFFIXES = {suffix: _FORMATS[module][0] for suffix, module in _MODULES.items()}

_DECK = "this is a solver's input, and holds no stress. Solve it, and give the result file"
_ABAQUS = (
    "Convert the .odb with ODB2VTK (to .vtu) or pylife-odbclient (to VMAP), both of which run in Abaqus's Python, with "
    "the stress S and the displacement U. See docs/solvers.md"
)
TABLE = (
    "a table of values at nodes has no elements, so the stress under the surface cannot be followed. Give the solver's "
    "own result file: from Workbench, the file.rst in its solver folder; from Abaqus, the .odb converted with ODB2VTK"
)
_DYNA = (
    "LS-DYNA's files are not read. Open the d3plot in ParaView, which has a reader for it, and save the solids with "
    "their stress as .vtu"
)
_ELSEWHERE = {
    ".odb": f"only Abaqus can open an .odb. {_ABAQUS}",
    **dict.fromkeys((".fil", ".sim", ".cae"), f"this file of Abaqus is not read. {_ABAQUS}"),
    **dict.fromkeys((".txt", ".csv", ".tsv", ".xls", ".xlsx", ".lis", ".rpt"), TABLE),
    **dict.fromkeys((".d3plot", ".ptf", ".k", ".key", ".dyn"), _DYNA),
    **dict.fromkeys((".f06", ".pch", ".xdb", ".h3d"), "this is not read. Solve with PARAM,POST,-1, and give the .op2"),
    **dict.fromkeys((".db", ".mechdb", ".mechdat", ".wbpz"), "this is an Ansys model. Solve it, and give the file.rst"),
    **dict.fromkeys((".cgns", ".case", ".encas"), "this is not read. Open it in ParaView, and save it as .vtu"),
    ".rth": "this is a thermal result, and holds no stress. Give the structural file.rst",
    ".mph": "this is a COMSOL model. Export the six components of the stress as data, to a .vtu",
    ".unv": "results in a universal file are not read. From Code_Aster or Salome, export MED",
    ".fem": f"{_DECK}: .op2",
    ".inp": f"{_DECK}: .frd for CalculiX",
    ".bdf": f"{_DECK}: .op2",
    ".nas": f"{_DECK}: .op2",
    ".cdb": f"{_DECK}: .rst",
    ".fcstd": "this is a FreeCAD document. Give CalculiX's .frd from its working folder, or export the result as .vtu",
    ".pos": "Gmsh's .pos holds no mesh. Save the view as .msh, with its mesh",
    ".pmx": "this is a PrePoMax model. Give the .frd from its working folder",
    ".wbpj": "this is a Workbench project. Give the file.rst from its solver folder",
}
_EXODUS_SERIES = re.compile(r".*\.(e|exo|ex2)(-s\.?\d+|(-s\.?\d+)?\.\d+\.\d+)", re.IGNORECASE)


def open_source(source: Any) -> tuple[Path | None, Source]:
    """A file, with its path, a mesh in memory, or steps that the caller has opened."""
    if isinstance(source, Source):
        return None, source
    if not isinstance(source, str | os.PathLike):
        from .memory import open_mesh

        return None, open_mesh(source)
    path = existing_file(source)
    suffix = ".e" if _EXODUS_SERIES.fullmatch(path.name) else path.suffix.lower()
    if suffix not in _MODULES and re.search(r"d3plot|^(binout|d3thdt|d3eigv|dynain)", path.name, re.IGNORECASE):
        suffix = ".d3plot"
    if suffix in _ELSEWHERE:
        raise InputError(f"{path}: {_ELSEWHERE[suffix]}.")
    module = import_module(f".{_MODULES.get(suffix, 'other')}", __name__)
    kind = SUFFIXES.get(suffix, "a mesh")
    with parsing(path, kind):
        opened = module.open_file(path)

    def read(index: int) -> RawResult:
        with parsing(path, kind):
            return opened.read(index)

    return path, replace(opened, read=read)
