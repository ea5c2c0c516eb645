import json
import subprocess
import sys
from pathlib import Path

import pytest

from fe_fatigue import compiled
from fe_fatigue.cli import first_run

CHANNELS = {"channel": ("step=1,amplitude=1",)}
IN_USE = """
import json, sys
from pathlib import Path
from numba.extending import is_jitted
from fe_fatigue.cli import cli, first_run

def in_use():
    modules = [module for name, module in sys.modules.items() if name.startswith("fe_fatigue.")]
    kernels = [value for module in modules for value in vars(module).values() if is_jitted(value)]
    return {f"{each.__module__}.{each.__name__}{types}" for each in kernels for types in each.signatures}

first_run.rehearse(Path(sys.argv[1]))
rehearsed = in_use()
cli(["demo", "--out", sys.argv[1] + "/demo"], standalone_mode=False)
print(json.dumps([sorted(rehearsed), sorted(in_use() - rehearsed)]))
"""


@pytest.fixture
def started(monkeypatch):
    """The processes that are started."""
    processes = []
    start = subprocess.Popen
    monkeypatch.setattr(compiled, "threads", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **named: processes.append(start(*a, **named)) or processes[-1])
    return processes


def compile_something():
    def nothing():
        pass

    nothing.__module__ = compiled.__name__
    compiled.numba.njit(nothing)()


def test_the_helper_and_its_files_end_with_the_run_even_on_an_error(started):
    with pytest.raises(KeyboardInterrupt), first_run.helped(CHANNELS):
        compile_something()
        compile_something()
        (helper,) = started
        assert helper.poll() is None
        raise KeyboardInterrupt
    assert helper.poll() is not None
    assert not Path(helper.args[-1]).exists()


def test_no_helper_starts_where_it_would_not_help(started, monkeypatch):
    with first_run.helped(CHANNELS):
        pass
    with first_run.helped({"channel": (), "amplitude": 100.0}):
        compile_something()
    monkeypatch.setattr(compiled, "threads", lambda: 1)
    with first_run.helped(CHANNELS):
        compile_something()
    assert started == []


def test_the_run_goes_on_if_the_helper_cannot_start(started, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with first_run.helped(CHANNELS):
        compile_something()
    assert started == []


@pytest.mark.slow
def test_the_helper_works_as_a_process(started):
    with first_run.helped(CHANNELS):
        compile_something()
        assert started[0].wait(300) == 0
        assert Path(started[0].args[-1], "result", "report.html").exists()


@pytest.mark.slow
def test_the_helper_leaves_the_demo_only_the_kernels_of_the_critical_plane(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", IN_USE, tmp_path], text=True)
    rehearsed, left = json.loads(printed.splitlines()[-1])
    assert len(rehearsed) > 2 * len(left) > 0
    assert [name for name in rehearsed if ".critical_plane." in name] == []
    assert [name for name in left if ".critical_plane." not in name] == []
