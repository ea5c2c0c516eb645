import numpy as np
import pytest
from matplotlib.image import imread

import fe_fatigue as ff
from tests.theory.by_hand import K

HISTORY = [-2, 1, -3, 5, -1, 3, -4, 4, -2]  # the example of ASTM E1049
CYCLES = np.array([[4.5, 0.5, 1], [3.5, 0.5, 1], [2, 1, 1], [1.5, -0.5, 1]])
PARTS = [((CYCLES[:, 0] + sign * CYCLES[:, 1]) * CYCLES[:, 0] / 4.5**2) ** (K / 2) / 4 for sign in (1, -1)]


@pytest.fixture
def words(tmp_path):
    np.savetxt(tmp_path / "load.txt", HISTORY)
    return "spectrum", "--history", tmp_path / "load.txt", "--material", "man-ten"


def test_it_lists_the_cycles_and_sums_both_shift_factors(run, run_json, words):
    facts = run_json(*words, "--list")
    assert [[row["amplitude"], row["mean"], row["count"]] for row in facts["cycles"]] == CYCLES.tolist()
    assert (facts["cycles_per_block"], facts["peak_amplitude"]) == (4, 4.5)
    assert [facts["shift_factor"], facts["shift_factor_reversed"]] == pytest.approx(np.sum(PARTS, axis=1))
    assert f"{PARTS[0].sum():.6g}" in run(*words).stdout
    assert run_json(*words, "--gate", 0.5)["cycles_per_block"] == 2


@pytest.mark.parametrize(("material", "expected"), [("man-ten", 3.41852e-3), ("rqc-100", 2.39006e-3)])
def test_the_reference_spectrum(run_json, shared, material, expected):
    facts = run_json("spectrum", "--spectrum", shared / "reference/blocks.csv", "--material", material)
    assert facts["shift_factor"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "options", [("--mean-stress", "goodman"), ("--below-knee", "ignore"), ("--method", "strain-life")]
)
def test_a_g_that_depends_on_the_stress_says_so(run_json, words, tmp_path, options):
    assert "depends on the stress" in run_json(*words, *options, "--out", tmp_path / "out")["warnings"][0]


def test_it_writes_the_cycles_and_three_charts(run_json, words, tmp_path):
    run_json(*words, "--out", tmp_path)
    assert np.loadtxt(tmp_path / "cycles.csv", delimiter=",", skiprows=1).tolist() == CYCLES.tolist()
    assert all(imread(tmp_path / f"{name}.png").std() > 0 for name in ("damage", "exceedance", "range_mean"))


def test_a_flat_load_has_no_cycles_and_leaves_no_old_chart(run_json, words, tmp_path):
    run_json(*words, "--out", tmp_path)
    np.savetxt(words[2], [3, 3, 3])
    facts = run_json(*words, "--out", tmp_path)
    assert (facts["cycles_per_block"], facts["shift_factor"], (tmp_path / "damage.png").exists()) == (0, 0, False)


def test_the_charts_hold_the_cycles():
    spectrum = ff.Spectrum.from_history(HISTORY)
    compression, tension = ff.charts.damage(spectrum, ff.Material.load("man-ten")).axes[0].collections
    for dots, parts in zip((tension, compression), PARTS, strict=True):
        drawn = np.array(sorted(dots.get_offsets().tolist(), reverse=True))
        assert drawn == pytest.approx(np.column_stack([CYCLES[:, 0] / 4.5, parts]))
    steps = ff.charts.exceedance(spectrum).axes[0].patches[0].get_data()
    assert (steps.values.tolist(), steps.edges[1:].tolist()) == (CYCLES[:, 0].tolist(), [1, 2, 3, 4])
    assert ff.charts.range_mean(spectrum).axes[0].collections[0].get_array().sum() == 4


def test_the_table_names_the_mean_stress_rule_that_the_material_chose(run):
    for material, rule in (("man-ten", "swt"), ("S355", "walker")):
        assert f", {rule}" in run("spectrum", "--amplitude", 100, "--mean", 50, "--material", material).stdout
