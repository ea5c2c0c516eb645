import shutil

import numpy as np
import pytest
from matplotlib.image import imread

from tests.theory.by_hand import STRENGTH, K, kirsch

LIVES = np.array([4e3, 2e4, 1e5, 5e5])
NOTCHED = STRENGTH * LIVES ** (-1 / K) / kirsch(30 * LIVES**-0.3 / 2)


@pytest.fixture
def words(tmp_path):
    rows = [f"S{n},{NOTCHED[n]:.3f},0,{LIVES[n]:.0f}," for n in range(4)]
    (tmp_path / "tests.csv").write_text(
        "\n".join(["Specimen,Amplitude [MPa],Mean,Cycles,Run-out", *rows, "S5,90,0,1e6,yes"])
    )
    return "--tests", tmp_path / "tests.csv", "--material", "man-ten", "--out", tmp_path / "fitted.toml"


@pytest.fixture
def plate(examples):
    return examples / "plate_with_hole/plate_with_hole.frd"


def test_life_reads_the_fitted_material_and_gives_the_tests_back(run_json, plate, words, tmp_path):
    facts = run_json("calibrate", plate, *words)
    assert [facts["k"], facts["A"], facts["B"]] == pytest.approx([K, 30, -0.3], rel=0.03)
    assert facts["intervals"]["B"][0] < facts["B"] < facts["intervals"]["B"][1]
    assert [test["runout"] for test in facts["tests"]] == [False] * 4 + [True]
    assert imread(tmp_path / "fitted.png").std() > 0
    summary = run_json(
        "life", plate, "--material", words[-1], "--amplitude", NOTCHED[2], "--out", tmp_path, "--no-report"
    )
    assert summary["hotspots"][0]["life_cycles"] == pytest.approx(LIVES[2], rel=0.01)


def test_plain_tests_in_ksi_give_a_curve_in_mpa(run, run_json, words):
    rows = [f"{1500 * life ** (-1 / 8) / 6.894757:.5f};0;{life:.0f}".replace(".", ",") for life in LIVES]
    words[1].write_text("\n".join(["amplitude [ksi];mean;cycles", *rows]), encoding="utf-16")
    assert "Give --units mm-ksi" in run("calibrate", *words).stderr
    assert "95% confidence" in run("calibrate", *words, "--units", "in-ksi").stdout
    facts = run_json("material", words[-1])
    assert [facts["k"], facts["one_cycle_strength"], facts["A"]] == pytest.approx([8, 1500, 107.57], rel=1e-3)


def test_a_column_that_may_mark_run_outs_is_not_dropped_silently(run_json, words):
    words[1].write_text(words[1].read_text().replace("Run-out", "Unbroken"))
    assert "all its tests count as failures" in run_json("calibrate", *words)["warnings"][0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Cycles", "Reversals", "no column 'cycles'"),
        (",20000,", ",-5,", "line 3: the cycles must be above 0"),
        (",20000,", ",,", "line 3"),
        ("Cycles", "Cycles (x1000)", "plain cycles"),
        ("Mean", "Mean [kN]", "Use one unit"),
        ("yes", "perhaps", "line 6"),
        ("0000,\n", "0000,yes\n", "too few tests"),
    ],
)
def test_a_bad_table_exits_2_and_keeps_the_earlier_fit(run, plate, words, old, new, cause):
    words[1].write_text(words[1].read_text().replace(old, new))
    words[-1].write_text("earlier")
    result = run("calibrate", plate, *words)
    assert (result.exit_code, words[-1].read_text()) == (2, "earlier")
    assert cause in result.stderr


def test_the_starting_material_and_other_files_are_never_replaced(run, run_json, words):
    run_json("calibrate", *words)
    assert "would replace" in run("calibrate", *words, "--material", words[-1]).stderr
    assert "ends in .toml" in run("calibrate", *words, "--out", words[1]).stderr


@pytest.fixture
def notches(examples, tmp_path):
    """A table beside its models, as a spreadsheet on Windows saves it."""
    (tmp_path / "my models").mkdir()
    for name in ("plate_V0.12", "plate_hole8"):
        shutil.copy(examples / f"en3b/{name}.vtu", tmp_path / "my models")
    tests = {"V0.12": ((170, 2e4), (110, 6e4), (80, 2.4e5), (55, 1e6)), "hole8": ((170, 2e4), (135, 1e5), (100, 6e5))}
    rows = [f"my models\\plate_{name}.vtu;{load};0;{life:.0f}" for name in tests for load, life in tests[name]]
    (tmp_path / "tests.csv").write_text("\r\n".join(["Model;Amplitude;Mean;Cycles", *rows]), encoding="utf-8-sig")
    return "--tests", tmp_path / "tests.csv", "--fit-sn", "--out", tmp_path / "fitted.toml"


def test_notched_tests_alone_give_a_whole_material(run_json, notches, tmp_path):
    facts = run_json("calibrate", *notches)
    assert list(facts["nodes"]) == ["plate_V0.12.vtu", "plate_hole8.vtu"]
    assert imread(tmp_path / "fitted.png").std() > 0
    test = facts["tests"][5]
    model = tmp_path / "my models/plate_hole8.vtu"
    summary = run_json("life", model, "--material", notches[-1], "--amplitude", 135, "--out", tmp_path, "--no-report")
    assert (test["model"], summary["hotspots"][0]["life_cycles"]) == (
        model.name,
        pytest.approx(test["predicted_cycles"], rel=5e-3),
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("hole8.vtu;135", "hole9.vtu;135", "line 7: column 'model': there is no file"),
        ("my models\\plate_hole8.vtu;135", ";135", "line 7: column 'model': empty"),
        ("hole8", "V0.12", "One notch cannot decide both"),
        ("Model", "Specimen", "a column 'model'"),
    ],
)
def test_a_bad_column_of_models_exits_2(run, notches, old, new, cause):
    notches[1].write_text(notches[1].read_text("utf-8").replace(old, new), "utf-8")
    result = run("calibrate", *notches)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_a_column_of_labels_leaves_plain_tests_plain(run_json, words):
    words[1].write_text(words[1].read_text().replace("Specimen", "Model"))
    assert run_json("calibrate", *words)["node"] is None
