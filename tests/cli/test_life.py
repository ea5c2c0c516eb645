import json
import os
import subprocess
import sys

import pytest

import fe_fatigue as ff
from fe_fatigue.life.flags import FLAGS
from tests.meshes import T, exact_life, hole_kappa, holed_plate, with_stress


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = holed_plate(T.QUADRATIC_QUAD, 16)
    model.save("hole.vtu")
    with_stress(model, 1e6 * model["stress"]).save("pascal.vtu")
    model.clear_data()
    model.save("bare.vtu")
    (tmp_path / "cut.vtu").write_bytes((tmp_path / "hole.vtu").read_bytes()[:5000])
    (tmp_path / "load.csv").write_text("force\n170\n-170\n170\n-170\n")
    (tmp_path / "nan.csv").write_text("1\nnan\n-1\n")
    (tmp_path / "bad.toml").write_text("[sn_curve]\nk = -3\n")
    return tmp_path


def life(model="hole.vtu", material="man-ten", history="load.csv"):
    return ["life", model, "--material", material, "--history", history, "--out", "out", "--no-report"]


def test_json_is_the_summary_and_agrees_with_the_closed_form_and_the_api(folder, run_json):
    summary = run_json(*life())
    assert summary == json.loads((folder / "out/summary.json").read_text())
    first = summary["hotspots"][0]
    assert first["life_cycles"] == pytest.approx(exact_life(hole_kappa, 170), rel=0.01)
    assert first["life_blocks"] == first["life_cycles"] / 2
    result = ff.life_map("hole.vtu", ff.Material.load("man-ten"), ff.Spectrum.from_history([170, -170, 170, -170]))
    assert first["life_cycles"] == result.hotspots[0].life_cycles


def test_the_terminal_says_what_was_read_and_explains_each_flag(folder, run):
    text = " ".join(run(*life(), "--scale", 3.5, "--target-blocks", 1000, "--verbose").stdout.split())
    assert "mm-MPa (assumed" in text
    assert "xx yy zz xy yz xz" in text
    assert "safety" in text
    assert FLAGS["low_cycle"].meaning() in text
    assert FLAGS["yield"].meaning() in text
    assert "thin_wall" not in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (life(model="none.vtu"), "none.vtu"),
        (life(model="cut.vtu"), "cut short"),
        (life(model="bare.vtu"), "stress"),
        (life(model="pascal.vtu"), "--units"),
        (life(material="bad.toml"), "bad.toml"),
        (life(material="manten"), "man-ten"),
        (life(history="nan.csv"), "line 2"),
        ([*life(), "--amplitude", "1"], "one load"),
        ([*life(), "--symmetry", "y=1"], "y=1"),
        ([*life(), "--damage", "0"], "--damage"),
        ([*life(), "--units", "ft-MPa"], "--units"),
    ],
)
def test_bad_input_is_named_and_leaves_the_earlier_result(folder, run, words, cause):
    assert run(*life()).exit_code == 0
    before = {path.name: path.read_bytes() for path in (folder / "out").iterdir()}
    result = run(*words, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert {path.name: path.read_bytes() for path in (folder / "out").iterdir()} == before


def imported_by(*words):
    command = [sys.executable, "-X", "importtime", "-m", "fe_fatigue", *words]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip() for line in lines}


def test_help_imports_nothing_heavy():
    assert not imported_by("--help") & {"numpy", "numba", "pyvista", "rich"}


def test_the_report_needs_neither_matplotlib_nor_opengl(folder):
    imported = imported_by(*life()[:-1])
    assert (folder / "out/life.png").exists()
    assert not imported & {"matplotlib", "pyvista.plotting", "vtkmodules.vtkRenderingOpenGL2"}


def test_kernels_are_cached_outside_the_install_and_the_wait_is_explained(tmp_path):
    code = "import fe_fatigue.mesh.tensor as t, numpy; t.principal_extremes(numpy.ones((1, 6)))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""
    assert list(tmp_path.rglob("*.nbc"))
