import ast
import re
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import click
import pytest

from fe_fatigue.cli import COMMANDS, cli
from fe_fatigue.settings import CRITERIA, METHODS
from tests.conftest import QUICK, ROOT

PACKAGE = ROOT / "fe_fatigue"
ROOMS = """theory.material theory.load theory.damage theory.critical_plane theory.notch theory.fit mesh readers.files
readers.digest readers.results readers.tables readers life.loading life vibration refine welds load_kinds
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
    """A load input tells of hotspots, and a life map holds its load input, so the two share a room."""
    rooms = ROOMS.split()
    module = re.sub("^load_input", "life.load_input", module)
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
    used = {module for path in (ROOT / "plugins").rglob("*.py") for module in imported(path)}
    assert "settings" in used
    assert [module for module in used if module.startswith("cli")] == []


def files_with(words, folders, but=()):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".html")]
    assert paths
    names = [path.relative_to(ROOT).as_posix() for path in paths if re.search(words, path.read_text("utf-8"))]
    return [name for name in names if not name.startswith(but)]


EVERYWHERE = ("fe_fatigue", "plugins")


@pytest.mark.parametrize(
    ("words", "folders", "but"),
    [
        (r"\b(tension|compression|Solver)\b", ["fe_fatigue/mesh"], ()),
        (r"\.method\s*[=!]=", ["fe_fatigue/life"], ("fe_fatigue/life/hotspot_details",)),
        (r"\b(OneLoad|SeveralLoads)\b", EVERYWHERE, ("fe_fatigue/life/loading/",)),
        (r"isinstance\([^)]*\b(SingleLoad|ChannelLoads|RandomLoad)\b", EVERYWHERE, ("fe_fatigue/load_input/",)),
        (r"solver\.plain\b", EVERYWHERE, ("fe_fatigue/theory/",)),
        (r"\._sequence\b", EVERYWHERE, ("fe_fatigue/theory/load/spectrum",)),
    ],
)
def test_the_seams_hold(words, folders, but):
    assert files_with(words, folders, but) == []


def syntax_trees():
    return [
        (path, ast.parse(path.read_text("utf-8"))) for folder in EVERYWHERE for path in (ROOT / folder).rglob("*.py")
    ]


def test_only_the_command_line_spells_its_options():
    """Elsewhere a message names an option through OPTION, and only one that exists."""
    known = {name for command in COMMANDS for name in names_of_options(command)}
    for path, tree in syntax_trees():
        if "cli" in path.parts or path.stem in ("spelling", "reproducing", "install", "cluster"):
            continue
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in docstrings]
        words = [
            re.sub("`fe-fatigue .*?`", "", str(node.value)) for node in texts
        ]  # a whole command is the same anywhere
        assert [text for text in words if re.search(r"(^|\s)--[a-z]\S* |\s--[a-z]", text)] == [], path
        assert set(re.findall(r"\bOPTION\.(\w+)", path.read_text("utf-8"))) - {"spelling"} <= known, path


def names_of_options(command):
    words = [word for item in cli.get_command(click.Context(cli), command).params for word in item.opts]
    return [word.removeprefix("--").replace("-", "_") for word in words]


def test_one_assignment_stands_on_a_line():
    assignments = [node for _, tree in syntax_trees() for node in ast.walk(tree) if isinstance(node, ast.Assign)]
    several = [
        node for node in assignments if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    ]
    assert len(several) < 0.03 * len(assignments)


def test_no_class_name_is_used_twice():
    names = Counter(node.name for _, tree in syntax_trees() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_check_and_flag_is_in_its_one_list():
    from fe_fatigue.life.checks import CHECKS
    from fe_fatigue.life.flags import FLAGS

    def stems(folder, words):
        return {path.stem for path in (PACKAGE / "life" / folder).glob("[a-z]*.py") if words in path.read_text("utf-8")}

    assert {check.__module__.rpartition(".")[2] for check in CHECKS} == stems("checks", "")
    assert {flag.meaning.__module__.rpartition(".")[2] for flag in FLAGS.values()} == stems("flags", "FLAG = ")


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    packages = [".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")]
    assert set(packages) <= set(listed)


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


def test_the_quick_tests_touch_every_folder():
    files = [path.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")]
    quick = [file for file in files if file.as_posix().startswith(tuple(name.partition("::")[0] for name in QUICK))]
    assert {file.parent for file in quick} == {file.parent for file in files}


def test_no_pattern_repeats_a_group_possessively():
    """Python before 3.11.5, which Debian 12 ships, matches such a pattern wrongly."""
    sources = (*PACKAGE.rglob("*.py"), *(ROOT / "plugins").rglob("*.py"))
    assert [path.name for path in sources if re.search(r"(?<!\\)\)[*+?]\+", path.read_text(encoding="utf-8"))] == []
