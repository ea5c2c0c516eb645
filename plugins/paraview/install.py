"""Putting the plugin in place, with its panel and the interpreter that is to run it."""

import ast
import os
import pprint
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

from fe_fatigue import InputError
from fe_fatigue.output.files import writing
from fe_fatigue.readers.results.formats import SUFFIXES
from fe_fatigue.version import VERSION

from .. import abort_window, paraview_worker
from . import display, panel
from .boxes import CHANNELS, COLUMN_FILES, NONE, PICKED, picked_set, property_name

FILE_NAME = "FeFatigue.py"
# Each uses only those before it.
_MODULES = ("__init__", "child", "meshes", "upstream", "views", "column_lists", "algorithms")
_BLANK = "INSTALLED: dict[str, Any] = {}"
_PARAVIEW_READS = ("vt", "pv", "e", "g", "xdmf", "xmf", "h5", "hdf")  # how the suffixes of its own formats start
# The child gets these as they are now, since this interpreter may need them and ParaView changes them.
_NEEDED = ("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")

_SYSTEM_PYTHON = Path("/usr/bin/python3")
_DEBIAN_LOADER = Path("/usr/lib/python3/dist-packages/paraview/detail/pythonalgorithm.py")
MEND_NAME = "fe_fatigue_paraview.pth"
# Python runs this line as it starts. It acts only where the interpreter is built into one of ParaView's programs.
_MEND = (
    "import os; os.path.basename(os.path.realpath('/proc/self/exe')).startswith(('paraview', 'pvpython', 'pvbatch', "
    "'pvserver')) and vars(__import__('inspect')).setdefault('getargspec', __import__('inspect').getfullargspec)\n"
)


def default_folder() -> Path:
    """Beside ParaView's own settings, which are under ~/.config on macOS too."""
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming", "ParaView", "Plugins")
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "ParaView", "Plugins")


def install(folder: Path) -> Path:
    """Write the plugin, with a property for each of the options of `life`, and return its path."""
    source = "\n\n".join(map(_joinable, _MODULES))
    facts = pprint.pformat(_facts(), width=120, sort_dicts=False)
    with writing(folder) as scratch:
        text = source.replace(_BLANK, _BLANK.replace("{}", facts))
        (scratch / FILE_NAME).write_text(text, encoding="ascii", errors="backslashreplace")
    return folder.expanduser().absolute() / FILE_NAME


def mend_needed() -> Path | None:
    """Where the mend belongs, if this machine has Debian's ParaView 5.11 on a Python that breaks its plugin loader."""
    question = "import inspect, site; hasattr(inspect, 'getargspec') or print(site.getusersitepackages())"
    try:
        if "from inspect import getargspec" not in _DEBIAN_LOADER.read_text(encoding="utf-8"):
            return None
        found = subprocess.run([_SYSTEM_PYTHON, "-I", "-c", question], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return Path(found.stdout.strip(), MEND_NAME) if found.stdout.strip() else None


def mend(path: Path) -> None:
    with writing(path.parent) as scratch:
        (scratch / path.name).write_text(_MEND, encoding="ascii")


def _text_of(name: str) -> str:
    return files("fe_fatigue_plugins").joinpath("in_paraview", name).read_text(encoding="utf-8")


def _joinable(module: str) -> str:
    """Its source, without the imports that would be wrong in the middle of one file."""
    lines = _text_of(f"{module}.py").splitlines(keepends=True)
    for node in reversed(ast.parse("".join(lines)).body):
        if isinstance(node, ast.ImportFrom) and (node.level or (node.module == "__future__" and module != _MODULES[0])):
            del lines[node.lineno - 1 : node.end_lineno]
    return "".join(lines)


def _facts() -> dict[str, Any]:
    if not sys.executable:
        raise InputError("This Python does not know its own path, so ParaView could not start it. Use another.")
    suffixes = [suffix.lstrip(".") for suffix in SUFFIXES]
    return {
        "version": VERSION,
        "python": sys.executable,  # not resolved: a virtual environment's is a link, and is known by where that lies
        "environment": {name: os.environ[name] for name in _NEEDED if name in os.environ},
        "worker": paraview_worker.__name__,
        "abort_window": abort_window.__name__,
        "aborted": abort_window.ABORTED,
        "extensions": [suffix for suffix in suffixes if not suffix.startswith(_PARAVIEW_READS)],
        "legend": display.FIRST_LEGEND,
        "plain": display.PLAIN,
        "marks": {box: picked_set(box) for box in PICKED if box.endswith("_blocks")},
        "timeless": dict.fromkeys(("step", "solver_step"), 0)
        | dict.fromkeys(("step_text", "solver_step_text", "sequence", "channel", "base", "response_steps"), "")
        | {f"channel_{number}": NONE for number in CHANNELS},
        "column_files": COLUMN_FILES,
        "properties": {each: property_name(each) for box, named in COLUMN_FILES.items() for each in (box, *named)},
        "outputs": list(panel.OUTPUTS.values()),
        "hints": panel.HINTS,
        "representations": _text_of("representations.xml"),
        "panels": {"filter": panel.filter_panel(), "reader": panel.reader_panel()},
    }
