import ast
import re
import shlex

import click
import pytest

import fe_fatigue as ff
from fe_fatigue.cli import COMMANDS, cli
from tests.conftest import ROOT
from tests.tools import need_opengl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(page):
    return (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        "first-analysis",
        "curves",
        "calibration",
        "materials",
        "python",
        "studies",
        "several-loads",
        "designs",
        "vibration",
        "welds",
    ],
)
def test_the_pages_examples_run_and_print_what_they_show(run, examples, tmp_path, monkeypatch, page):
    """A `toml` or `csv` block whose first line names a file is saved; a `text` block is from the last `sh` block."""
    if page == "python":
        need_opengl()
    monkeypatch.chdir(tmp_path)
    text = read(page).replace("example_models/", f"{examples.as_posix()}/")
    printed = ""
    names = {}
    ran = 0
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        ran += language in ("python", "sh")
        if language in ("toml", "csv"):
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                result = run(*shlex.split(line)[1:])
                assert result.exit_code == 0, result.stderr
                printed = result.stdout
        elif language == "text":
            assert set(block.splitlines()) - {"...", ""} <= set(printed.splitlines())
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings], link


def test_every_page_command_option_and_public_name_is_documented():
    readme = PAGES[0].read_text(encoding="utf-8")
    manual = "".join(read(page.stem) for page in PAGES[1:])
    assert [page.name for page in PAGES[1:] if page.name not in readme] == []
    assert [name for name in COMMANDS if f"`{name}" not in read("commands")] == []
    assert [name for name in ff.__all__ if f"`{name}" not in read("python")] == []
    options = {
        word for name in COMMANDS for item in cli.get_command(click.Context(cli), name).params for word in item.opts
    }
    assert [word for word in options if word.startswith("--") and not re.search(rf"{word}(?![\w-])", manual)] == []


def test_every_message_code_has_its_cause_and_its_cure():
    made = set()
    for path in (*(ROOT / "fe_fatigue").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("warning", "note"):
                assert isinstance(call.args[0], ast.Constant), f"{path}, line {call.lineno}: the code is no literal"
                made.add(call.args[0].value)
    rows = re.findall(r"(?m)^\| (`[^|]*) \| [^|]+ \| [^|]+ \|$", read("messages"))
    listed = re.findall(r"`(\w+)`", " ".join(rows))
    assert sorted(listed) == sorted(made)


def test_the_manual_stays_short():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) < 22_000
