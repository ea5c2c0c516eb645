import csv

import numpy as np
import pytest

import fe_fatigue as ff
from tests.readers.results import writers
from tests.readers.results.samples import T, bar, bare, exploded, matrices

SHELLS = ("ansys/shell181_2021R1.rst", "code_aster/shell_cantilever.rmed")


def test_it_reports_what_is_stored_and_what_is_assessed(tmp_path, run_json):
    pieces = exploded(bar(T.TETRA))
    pieces["stress"][0] = 5000, 0, 0, 0, 0, 0
    pieces.save(tmp_path / "m.vtu")
    facts = run_json("info", tmp_path / "m.vtu")
    assert (facts["nodes"], facts["cells"], facts["steps"], facts["assessed"]["nodes"]) == (288, 72, 1, 36)
    assert (facts["max_principal"], facts["max_von_mises"]) == pytest.approx((5000, 5000))
    assert facts["assessed"]["max_principal"] < 2000  # the other copies of that node carry 900
    assert facts["stress"]["arrays"] == ["stress"]
    assert facts["stress"]["order"] == ["xx", "yy", "zz", "xy", "yz", "xz"]
    assert facts["stress"]["location"] == "element-node"


def test_it_prints_what_was_chosen(tmp_path, run):
    path = writers.frd(tmp_path / "m.frd", bar(), [(time, time) for time in range(1, 10)])
    result = run("info", path, "--step", 2, "--units", "in-psi")
    largest = 2 * np.linalg.eigvalsh(matrices(bar()["stress"])).max()
    for words in ("STRESS; location node, step 2", "xx yy zz xy yz xz", "9 with stress", "in-psi", f"{largest:.7g}"):
        assert words in result.stdout
    assert (result.exit_code, result.stderr) == (0, "")


def test_it_shows_a_model_that_life_would_refuse(tmp_path, run):
    grid = bar()
    bare(grid.scale(1e-3), stress_xx=1e6 * grid["stress"][:, 0], stress_xy=grid["stress"][:, 3]).save(
        tmp_path / "m.vtu"
    )
    result = run("info", tmp_path / "m.vtu")
    assert result.exit_code == 0
    for words in ("0.024 mm across", "lacks yy", "If it is in pascals"):
        assert words in result.stderr


def test_real_files_give_their_known_maxima_and_a_finite_map(shared, run_json, run):
    folder = shared / "solver_files"
    material = ff.Material.load("man-ten")
    with (folder / "MANIFEST.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        path = folder / row["file"]
        if row["file"] in SHELLS:
            result = run("info", path)
            assert (result.exit_code, "shells" in result.stderr) == (2, True)
            continue
        facts = run_json("info", path)
        assert (facts["nodes"], facts["steps"]) == (int(row["n_nodes"]), int(row["n_steps_with_stress"])), path
        known = float(row["max_principal1_last_step"]), float(row["max_von_mises_last_step"])
        assert (facts["max_principal"], facts["max_von_mises"]) == pytest.approx(known, rel=1e-6), path
        load = ff.Spectrum.constant(300 / max(facts["max_von_mises"], facts["max_principal"]))
        result = ff.life_map(path, material, load, units="m-MPa" if max(facts["assessed"]["size"]) < 5 else "mm-MPa")
        assert np.isfinite(result.mesh["life_cycles"]).all(), path
        assert 1 < result.hotspots[0].life_cycles < 1e30, path


@pytest.mark.parametrize("name", ["kratos/plate_hole_quadratic.vtk", "fenicsx/plate_hole_p2.vtu"])
def test_real_plates_fail_at_the_hole(shared, name):
    model = ff.read_model(shared / "solver_files" / name, units="m-Pa")
    x, y, _ = ff.life_map(model, ff.Material.load("man-ten"), ff.Spectrum.constant(1)).hotspots[0].position
    assert np.hypot(x, y) == pytest.approx(np.linalg.norm(model.grid.points, axis=1).min(), rel=0.01)
    assert x < 0.5 * y  # the load is along x, and Kratos's mesh has only two elements round the hole


def test_real_files_are_refused_when_cut_short(shared, tmp_path, run):
    for path in sorted((shared / "solver_files").glob("*/*")):
        data = path.read_bytes()
        for share in (0.001, 0.1, 0.37, 0.5, 0.75, 0.9):
            (tmp_path / path.name).write_bytes(data[: int(share * len(data))])
            result = run("info", tmp_path / path.name)
            assert (result.exit_code, path.name in result.stderr) == (2, True), (path, share)


def test_one_specimen_from_ansys_and_from_abaqus_differs_only_by_its_stress(shared):
    material = ff.Material.load("man-ten")
    load = ff.Spectrum.constant(1)
    ansys, abaqus = (
        ff.life_map(shared / "solver_files" / name, material, load).hotspots[0]
        for name in ("ansys/pylife_kt1.rst", "abaqus/pylife_kt1.vmap")
    )
    assert 1 < abaqus.life_cycles / ansys.life_cycles < (303.5051 / 295.7051) ** (1 / 0.095) * 1.05
