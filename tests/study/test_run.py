import json
from functools import partial

import matplotlib.image
import numpy as np
import pytest

from fe_fatigue.load_input.single import SingleLoad
from fe_fatigue.mesh import geometry
from fe_fatigue.study import case
from tests.meshes import K, T, exact_life, hole_kappa, holed_plate, with_stress

TOP = 'material = "man-ten"\nno_report = true\n'
GRID = TOP + 'amplitude = 100\nmodel = ["r1.vtu", "r2.vtu"]\nscale = [1.5, 1.8]\n'


def skipped(result):
    return {row["name"] for row in json.loads(result.stdout)["cases"] if row["skipped"]}


def test_each_case_has_its_life_its_folder_and_its_bar(study, tmp_path):
    result = study(GRID)
    assert result.exit_code == 0
    for radius in (1, 2):
        for scale in (1.5, 1.8):
            row = result.rows[f"r{radius}-scale{scale}"]
            summary = json.loads((tmp_path / "out" / row["name"] / "summary.json").read_text())
            assert (row["status"], float(row["life_cycles"])) == ("ok", summary["hotspots"][0]["life_cycles"])
            exact = exact_life(partial(hole_kappa, radius=radius), 100 * scale)
            assert float(row["life_blocks"]) == pytest.approx(exact, rel=0.02)
    assert result.stdout.splitlines()[1].startswith("r2-scale1.8")
    assert matplotlib.image.imread(tmp_path / "out" / "cases.png").std() > 0.05


def test_cases_that_share_a_unit_of_service_are_ranked_in_it_and_an_estimate_is_named_once(study):
    top = 'material = "steel:640"\nno_report = true\nmodel = "r2.vtu"\n'
    slow = '[[case]]\nname = "slow"\namplitude = 200\nblock = "1 h"\n'
    fast = '[[case]]\nname = "fast"\namplitude = 180\n'
    result = study(top + slow + fast + 'block = "1 s"')
    hours = float(result.rows["fast"]["life_blocks"]) / 3600
    assert result.stdout.splitlines()[1].split()[:3] == ["fast", f"{hours:.4g}", "h"]
    assert result.stdout.count("Note:") == 1
    assert "estimated" in result.stdout
    assert study(top + slow + fast + 'block = "1 km"').stdout.splitlines()[1].startswith("slow")


def test_cases_of_one_model_share_its_reading_and_its_prepared_mesh(study, monkeypatch):
    calls = []
    for module, name in ((SingleLoad, "read_stresses"), (geometry, "build_cells")):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=original, n=name, **k: calls.append(n) or f(*a, **k))
    geometry.forget()
    study(TOP + 'amplitude = 100\nscale = [1.5, 1.8, 2]\nmodel = ["r1.vtu", "r2.vtu"]')
    assert calls == ["read_stresses", "build_cells"] * 2


def test_a_failed_case_does_not_stop_the_others(study):
    faults = '[[case]]\nmodel = "none.vtu"\n[[case]]\ndamage = "one"\n[[case]]\nstep = "x"\n[[case]]\nname = "=1+1"'
    result = study(TOP + 'amplitude = 150\nmodel = "r2.vtu"\n' + faults)
    assert result.exit_code == 2
    assert [row["status"] for row in result.rows.values()] == ["failed"] * 3 + ["ok"]
    assert "none.vtu" in result.rows["case-1"]["message"]
    assert "--damage" in result.rows["case-2"]["message"]
    assert "3 of 4 cases failed" in result.stderr
    assert "Unexpected" not in result.stderr
    assert not any(name.startswith("=") for name in result.rows)


def test_a_second_run_repeats_only_what_changed(study, tmp_path, run):
    first = study(GRID, "--json")
    assert not skipped(first)
    again = study(GRID, "--json")
    assert (len(skipped(again)), again.rows) == (4, first.rows)

    holed_plate(T.QUADRATIC_QUAD, 12, radius=1).save(tmp_path / "r1.vtu")
    assert skipped(study(GRID, "--json")) == {"r2-scale1.5", "r2-scale1.8"}
    (tmp_path / "out" / "r2-scale1.5" / "life.vtu").unlink()
    folder = tmp_path / "out" / "r2-scale1.8"
    run("life", tmp_path / "r1.vtu", "--material", "rqc-100", "--amplitude", 9, "--no-report", "--out", folder)
    assert skipped(study(GRID, "--json")) == {"r1-scale1.5", "r1-scale1.8"}
    assert not skipped(study(GRID + "damage = 0.5", "--json"))


def test_a_changed_load_or_material_file_is_noticed(study, tmp_path):
    material = "[sn_curve]\nk = 10\namplitude = 1100\ncycles = 1\n[critical_distance]\na0 = "
    job = 'no_report = true\nmodel = "r2.vtu"\nhistory = "load.csv"\nmaterial = "steel.toml"'
    for load, a0, same in (("100", "0.3", False), ("100", "0.3", True), ("101", "0.3", False), ("101", "0.4", False)):
        (tmp_path / "load.csv").write_text(f"0\n{load}\n-90\n0\n")
        (tmp_path / "steel.toml").write_text(material + a0)
        assert bool(skipped(study(job, "--json"))) == same


def test_a_change_in_a_file_that_the_model_points_to_is_noticed(study, tmp_path):
    index = '<VTKFile type="Collection"><Collection><DataSet timestep="0" file="r2.vtu"/></Collection></VTKFile>'
    (tmp_path / "model.pvd").write_text(index)
    for radius, same in ((2, False), (2, True), (1, False)):
        holed_plate(T.QUADRATIC_QUAD, 16, radius=radius).save(tmp_path / "r2.vtu")
        result = study(TOP + 'amplitude = 150\nmodel = "model.pvd"', "--json")
        (row,) = result.rows.values()
        assert bool(skipped(result)) == same
        assert float(row["life_cycles"]) == pytest.approx(exact_life(partial(hole_kappa, radius=radius), 150), rel=0.02)


def test_the_material_of_a_region_is_found_beside_the_job_and_its_change_is_noticed(study, tmp_path):
    job = TOP + 'amplitude = 100\nmodel = "r2.vtu"\nmaterial_in = [["sphere:0,0,0,5", "insert.toml"]]'
    for strength in (600, 700):
        curve = f"[sn_curve]\nk = 10\namplitude = {strength}\ncycles = 1\n"
        (tmp_path / "insert.toml").write_text(curve + "[critical_distance]\na0 = 0.4")
        (row,) = study(job).rows.values()
        kirsch = 1 + 0.5 / 1.1**2 + 1.5 / 1.1**4  # at a0/2 under a hole of radius 2
        assert float(row["life_cycles"]) == pytest.approx((strength / (100 * kirsch)) ** 10, rel=0.02)


def test_an_upgrade_computes_the_lives_again(study, monkeypatch):
    study(GRID)
    monkeypatch.setattr(case, "_program", lambda: "another")
    assert not skipped(study(GRID, "--json"))


def test_an_interrupted_study_resumes(study, monkeypatch):
    analyse = case.analyse
    left = iter([True, True, False])

    def interrupted(*arguments, **options):
        if not next(left):
            raise KeyboardInterrupt
        return analyse(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(case, "analyse", interrupted)
        assert study(GRID).exit_code != 0
    assert skipped(study(GRID, "--json")) == {"r1-scale1.5", "r1-scale1.8"}


DUTY = TOP + 'model = "r2.vtu"\n[[duty]]\nhistory = "rough.csv"\nrepeats = 3\n[[duty]]\nrepeats = 500\nscale = 2\n'


def test_a_duty_cycle_is_one_miner_sum(study, tmp_path):
    np.savetxt(tmp_path / "rough.csv", [200, -200, 120, -120])
    result = study(DUTY + "amplitude = 70")
    damage = 3 * 200**K + 3 * 120**K + 500 * 140**K
    cycles = 506
    exact = exact_life(hole_kappa, (damage / cycles) ** (1 / K))
    assert float(result.rows["case-1"]["life_blocks"]) == pytest.approx(exact / cycles, rel=0.01)
    assert "not counted" not in result.stderr


def test_a_duty_cycle_warns_of_the_swing_between_its_loads(study, tmp_path):
    np.savetxt(tmp_path / "rough.csv", [100, 150])
    assert "amplitude of 150" in study(DUTY + "amplitude = 10\nmean = -65").stderr


def test_a_duty_cycle_has_no_order_for_the_strain_methods(study):
    assert "order of the loads" in study('method = "strain-life"\n' + DUTY).rows["case-1"]["message"]


@pytest.mark.parametrize("channels", ["", '[[channel]]\ncolumn = "F"\n[[channel]]\nconstant = 5\n'])
def test_a_case_is_run_again_when_only_the_doubts_about_its_load_change(study, tmp_path, channels):
    job = f'no_report = true\nmodel = "r2.vtu"\nhistory = "load.csv"\nmaterial = "man-ten"\n{channels}'
    for heading, pause, words in (("t", 0, "for seconds"), ("t [s]", 0, ""), ("t [s]", 900, "pauses")):
        rows = "".join(f"{n + pause * (n > 9)},{100 * (-1) ** n}\n" for n in range(20))
        (tmp_path / "load.csv").write_text(f"{heading},F\n{rows}")
        said = study(job).output
        assert [each for each in ("for seconds", "pauses") if each in " ".join(said.split())] == (
            [words] if words else []
        )


def test_designs_are_ranked_by_their_real_hotspots_against_a_baseline(study, tmp_path):
    """The better design has the worse support."""
    for name, radius, pressure in (("a", 2, 2), ("b", 1, 18)):
        plate = holed_plate(T.QUADRATIC_QUAD, 16, radius=radius)
        pressed = np.exp(-np.square(plate.points / radius - np.e**2 * np.array([0.5, 0.75**0.5, 0])).sum(axis=1))
        with_stress(plate, plate["stress"] - np.outer(pressed, [pressure, pressure, 0, 0, 0, 0])).save(
            tmp_path / f"{name}.vtu"
        )
    job = TOP + 'amplitude = 150\nsymmetry = ["x=0", "y=0"]\nmodel = ["b.vtu", "a.vtu"]\nbaseline = "{}"'
    done = study(job.format("a"))
    right = exact_life(partial(hole_kappa, radius=1), 150) / exact_life(hole_kappa, 150)
    assert float(done.rows["b"]["ratio_to_baseline"]) == pytest.approx(right, rel=0.03)
    assert float(done.rows["b"]["life_cycles"]) < float(done.rows["a"]["life_cycles"])
    assert [line.split()[0] for line in done.stdout.splitlines()[1:3]] == ["a", "b"]
    assert "at an artefact" in done.stdout
    assert "the baseline 'c' is no case" in study(job.format("c")).stderr
