import csv
import hashlib
import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from matplotlib.image import imread

import fe_fatigue as ff
from fe_fatigue.output.reopen import reopen
from tests.meshes import KINDS, T, exact_life, hole_kappa, holed_plate

ARRAYS = "life_cycles life_blocks log10_life damage_per_block depth local_life_cycles flags node_id"
STORED = Path(__file__).parent / "format_1"


def test_the_files_tell_one_story(result, tmp_path):
    summary = result.save(tmp_path, report=False)
    grid = pv.read(tmp_path / "life.vtu")
    paths = pv.read(tmp_path / "paths.vtp")
    with (tmp_path / "hotspots.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert summary == json.loads((tmp_path / "summary.json").read_text())
    assert summary["files"] == sorted(path.name for path in tmp_path.iterdir())
    assert set(grid.point_data) >= {*ARRAYS.split(), "safety_factor"}
    assert grid["life_cycles"].min() == summary["hotspots"][0]["life_cycles"]
    assert len(rows) == paths.n_lines == 2
    for rank, (row, spot) in enumerate(zip(rows, summary["hotspots"], strict=True), 1):
        on_path = paths["rank"] == rank
        assert (int(row["node"]), float(row["life_blocks"])) == (spot["node"], spot["life_blocks"])
        assert grid.points[grid["node_id"] == spot["node"]][0].tolist() == spot["position"]
        assert paths.points[on_path][0] == pytest.approx(spot["position"])
        at_depth = np.interp(spot["depth"], paths["depth"][on_path], paths["stress"][on_path])
        assert at_depth == pytest.approx(spot["critical_stress"], rel=1e-3)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_the_map_opens_in_meshio_and_in_vtk_with_the_same_shape(kind, tmp_path):
    result = ff.life_map(holed_plate(kind, 3), "man-ten", ff.Spectrum.constant(170))
    result.save(tmp_path, report=False)
    assert np.array_equal(meshio.read(tmp_path / "life.vtu").point_data["life_cycles"], result.mesh["life_cycles"])
    grid = pv.read(tmp_path / "life.vtu")
    assert np.array_equal(grid.points, result.mesh.points)
    assert [set(cell.point_ids) for cell in grid.cell] == [set(cell.point_ids) for cell in result.mesh.cell]
    assert reopen(tmp_path).mesh["life_cycles"] == pytest.approx(result.mesh["life_cycles"], rel=1e-6)


def test_inputs_are_recorded_with_their_hashes_and_never_overwritten(tmp_path):
    holed_plate(T.QUAD, 4).save(tmp_path / "life.vtu")
    before = (tmp_path / "life.vtu").read_bytes()
    result = ff.life_map(tmp_path / "life.vtu", "man-ten", ff.Spectrum.constant(170))
    assert result.summary()["inputs"]["model"]["sha256"] == hashlib.sha256(before).hexdigest()
    with pytest.raises(ff.InputError, match="is an input"):
        result.save(tmp_path)
    assert (tmp_path / "life.vtu").read_bytes() == before


def test_the_picture_shows_short_life_hot_and_goes_with_its_result(result, tmp_path):
    result.save(tmp_path)
    pixels = imread(tmp_path / "life.png")
    height, width, _ = pixels.shape
    red, green, blue = pixels[int(0.45 * height) :, int(0.69 * width) :][:180, :180, :3].T  # round hotspot 1
    assert np.mean((red > 2 * blue) & (red > 2 * green)) > 0.03
    result.save(tmp_path, report=False)
    assert not {"life.png", "report.html"} & {path.name for path in tmp_path.iterdir()}


def test_a_users_own_report_is_left_alone(result, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    result.save(tmp_path, report=False)
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.parametrize("method", ["shift", "strain-life"])
def test_a_folder_reopens_without_its_inputs(plates, tmp_path, method):
    load = ff.Spectrum.from_history([170, -170, 90, -20], residue="half")
    result = ff.life_map(plates, "man-ten", load, scale=0.2, units="mm-ksi", method=method)
    result.save(tmp_path, report=False)
    again = reopen(tmp_path)
    assert np.array_equal(again.mesh["life_cycles"], result.mesh["life_cycles"])
    assert again.warnings == result.warnings


def test_a_folder_of_format_1_opens():
    """It was written by the first release, and must never be written again."""
    result = reopen(STORED)
    assert result.hotspots[0].life_cycles == pytest.approx(exact_life(hole_kappa, 170), rel=0.05)
    assert result.settings.symmetry == ("x=0", "y=0")


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("summary.json", lambda data: data.replace(b'"format": 1', b'"format": 99'), "Upgrade"),
        ("summary.json", lambda data: data[:100], "damaged"),
        ("cycles.npz", lambda data: data[:100], "damaged"),
        ("life.vtu", lambda data: data[:-500], "cut short"),
    ],
)
def test_a_damaged_or_newer_folder_is_refused(tmp_path, run, name, change, words):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_bytes(change((tmp_path / name).read_bytes()))
    result = run("view", tmp_path)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_a_stored_result_is_shown_as_stored_whatever_the_rules_would_now_give(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    summary = tmp_path / "summary.json"
    summary.write_text(summary.read_text().replace('"scale": 1.0', '"scale": 1.1'))
    result = reopen(tmp_path)
    stored = json.loads(summary.read_text())["hotspots"]
    assert np.array_equal(result.mesh["life_cycles"], pv.read(STORED / "life.vtu")["life_cycles"])
    assert [(spot.node, spot.life_cycles) for spot in result.hotspots] == [
        (s["node"], s["life_cycles"]) for s in stored
    ]
    assert result.hotspots[0].curve().life(170) == pytest.approx(stored[0]["life_cycles"], rel=2e-3)


def test_a_folder_whose_files_disagree_says_so(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    summary["hotspots"][0]["life_cycles"] *= 2
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert "was edited" in reopen(tmp_path).warnings[-1]
