"""The package as users get it: installed away from the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.plugins.driving import in_paraview
from tests.tools import program

pytestmark = pytest.mark.slow
OUTPUTS = {
    "life.vtu",
    "hotspots.csv",
    "paths.vtp",
    "cycles.npz",
    "summary.json",
    "channels.npz",
    "life.png",
    "report.html",
}


def call(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def requirement(source, kind):
    if kind == "wheel":
        call(sys.executable, "-m", "build", source, "--outdir", source / "dist")  # by way of the source archive
        wheel = next((source / "dist").glob("*.whl"))
        assert wheel.stat().st_size < 5e6
        return wheel
    git = program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]):
        call(*git, *words)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_the_demo_and_the_plugin_work_outside_the_checkout(tmp_path, kind):
    source = tmp_path / "source"
    home = tmp_path / "environment"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "dist"))
    venv.create(home, symlinks=os.name != "nt")
    paths = {name: Path(path) for name, path in sysconfig.get_paths("venv", {"base": home, "platbase": home}).items()}
    python = paths["scripts"] / "python"
    command = paths["scripts"] / "fe-fatigue"
    call(sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", requirement(source, kind))
    shutil.rmtree(source)
    # The dependencies are lent. A folder named in a .pth file does not have its own read, so the checkout stays hidden.
    (paths["purelib"] / "lent.pth").write_text("\n".join(site.getsitepackages()))
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    summary = json.loads(call(command, "demo", "--json", cwd=tmp_path, env=os.environ | cache))
    assert {path.name for path in (tmp_path / "fe-fatigue-demo").iterdir()} == OUTPUTS
    model, history = (summary["inputs"][name]["path"] for name in ("model", "load"))
    assert Path(model).is_relative_to(home)
    model = str(Path(model).with_name("axle.vtu"))
    history = str(Path(history).with_name("road.csv"))
    words = "life", model, "--material", "man-ten", "--history", history, "--out", "axle", "--no-report", "--json"
    summary = json.loads(call(command, *words, cwd=tmp_path, env=os.environ | cache))
    plugin = call(command, "paraview", "install", "--dir", tmp_path, cwd=tmp_path).strip()
    script = 'found["lives"] = lives(FatigueLife(Input=OpenDataFile(MODEL), Material="man-ten", HistoryFile=HISTORY))'
    found, _ = in_paraview(plugin, tmp_path, script, environment=cache, MODEL=model, HISTORY=history)
    assert min(found["lives"]) == summary["hotspots"][0]["life_cycles"]
