import pytest
from matplotlib.image import imread

import fe_fatigue as ff


@pytest.mark.parametrize(
    ("name", "expected", "r"),
    [
        ("rqc-100", [611.59, -0.69846, 36.745, -0.49492], "2.39"),
        ("Man-Ten", [107.57, -0.41471, 79.789, -0.39309], "3.31"),
    ],
)
def test_both_authors_constants_stand_side_by_side(run, run_json, name, expected, r):
    facts = run_json("material", name)
    text = run("material", name).stdout
    assert [row[key] for row in facts["critical_distances"] for key in "AB"] == pytest.approx(expected, rel=5e-5)
    assert [facts["A"], facts["B"]] == pytest.approx(expected[:2], rel=5e-5)
    assert all(str(value) in text for value in expected)
    assert f"equal at r = {r}." in text


def test_it_starts_a_file_of_ones_own_and_never_replaces_it(run, run_json, tmp_path):
    run_json("material", "man-ten", "--out", tmp_path)
    assert imread(tmp_path / "kitagawa.png").std() > 0
    own = tmp_path / "material.toml"
    own.write_text(edited := own.read_text().replace("toughness = 5091.0", "r = 3.43"))
    assert run_json("material", own, "--out", tmp_path)["A"] == pytest.approx(79.789, rel=5e-5)
    assert run("material", "man-ten", "--out", tmp_path).exit_code == 2
    assert own.read_text() == edited


def test_a_threshold_in_the_wrong_unit_is_queried(run, tmp_path):
    (path := tmp_path / "m.toml").write_text(
        "[sn_curve]\nk = 9\namplitude = 300\ncycles = 1e6\n"
        "[critical_distance]\nthreshold_range = 9\nfatigue_limit_range = 600\nr = 3\n"
    )
    assert "MPa√m must be multiplied" in run("material", path).stderr


@pytest.mark.parametrize("name", ["steel", ".", "x" * 5000, "~nobody/steel.toml"], ids=lambda name: name[:20])
def test_an_unknown_material_is_refused_with_the_choices(run, name):
    result = run("material", name)
    assert (result.exit_code, result.stdout, "S355" in result.stderr) == (2, "", True)


def test_the_kitagawa_chart_marks_el_haddads_size():
    (axes,) = ff.charts.kitagawa(ff.Material.load("man-ten")).axes
    assert axes.lines[-1].get_xydata()[-1] == pytest.approx([0.34946, 312.22 / 2**0.5], rel=1e-4)
    assert (axes.get_xlabel()[-4:], axes.get_ylabel()[-5:]) == ("(mm)", "(MPa)")


def test_an_estimate_shows_each_constants_source_and_writes_a_file(run, run_json, tmp_path):
    text = run("material", "steel:640", "--out", tmp_path).stdout
    rows = {line.split("  ")[0]: line for line in text.splitlines()}
    assert rows["Ultimate strength"].endswith("given")
    assert rows["Cyclic strength K'"].endswith("estimated: 1.65 Su, Uniform Material Law")
    assert "The material is estimated" in text
    assert run_json("material", tmp_path / "material.toml") == run_json("material", "steel:640")
