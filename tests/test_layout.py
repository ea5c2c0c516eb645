import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from fe_fatigue.settings import CRITERIA, METHODS
from tests.conftest import ROOT

PACKAGE = ROOT / "fe_fatigue"
ROOMS = """theory.material theory.load theory.damage theory.critical_plane theory.notch theory.fit mesh readers.files
readers.digest readers.results readers.tables readers life.loading load_input life vibration refine welds load_kinds
pipeline output api study cli"""


def module_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_of(path): path for path in PACKAGE.rglob("*.py") if path.stem != "__main__"}


def imported(path):
    """The package's modules that a file imports, anywhere in it."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package).removeprefix("fe_fatigue")
            for name in node.names:
                yield from [found for found in (f"{module}.{name.name}"[1:], module[1:]) if found in MODULES][:1]


def room(module):
    rooms = ROOMS.split()
    return next((place for place, name in enumerate(rooms) if f"{module}.".startswith(f"{name}.")), -1)


GRAPH = {module: set(imported(path)) - {module} for module, path in MODULES.items() if module != "__init__"}


def test_imports_point_one_way():
    pairs = {(own, other) for own, others in GRAPH.items() for other in others}
    assert ("life.solve", "mesh.model") in pairs
    assert {(own, other) for own, other in pairs if room(other) > room(own)} == set()
    assert {(own, other) for own, other in pairs if own.startswith("mesh") and other.startswith("theory")} == set()


def test_there_is_no_import_circle():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(GRAPH)


def test_every_module_of_a_layer_has_a_room():
    layered = [module for module in GRAPH if module.startswith(("theory.", "readers."))]
    assert [module for module in layered if room(module) < 0] == []


def test_the_plugins_keep_out_of_the_command_line():
    used = {module for path in (ROOT / "plugins").glob("*.py") for module in imported(path)}
    assert "settings" in used
    assert [module for module in used if module.startswith("cli")] == []


@pytest.mark.parametrize(
    ("folder", "words"),
    [("mesh", r"\b(tension|compression|Solver)\b"), ("life", r"\.method\s*[=!]=|\b(OneLoad|SeveralLoads)\b")],
)
def test_the_seam_holds(folder, words):
    assert [path.name for path in (PACKAGE / folder).glob("*.py") if re.search(words, path.read_text("utf-8"))] == []


@pytest.mark.parametrize(("folder", "names"), [("methods", METHODS), ("criteria", CRITERIA)])
def test_each_method_and_criterion_is_one_file_and_one_name(folder, names):
    files = {path.stem for path in (PACKAGE / "theory" / "damage" / folder).glob("[a-z]*.py")}
    assert files == {name.replace("-", "_") for name in names}


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").glob("*/**/test_*.py")}
    assert {folder.name for folder in folders if not (PACKAGE / folder).is_dir()} == {
        "benchmarks",
        "plugins",
        "validation",
    }
