"""Every method and design option on a whole map, against sums by hand along the known path."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fe_fatigue as ff
from fe_fatigue.settings import CHOICES, LIFE_CAP
from fe_fatigue.theory.material.keys import to_toml
from tests.meshes import T, block, holed_plate, with_stress
from tests.theory import by_hand
from tests.theory.by_hand import BLOCKS, HISTORY, K, depth_of, hand_worked, kirsch

STEEL = replace(ff.Material.load("man-ten"), walker_gamma=0.7, scatter=0.2)
SPECTRUM = ff.Spectrum.from_cycles(*BLOCKS)
STRESS_METHODS = ("shift", "susmel-taylor", "per-cycle")


@pytest.fixture(scope="module")
def plate():
    return ff.read_model(holed_plate(T.QUADRATIC_QUAD, 40))


def first_life(model, load=SPECTRUM, material=STEEL, **options):
    result = ff.life_map(model, material, load, **options)
    assert result.hotspots[0].life_cycles == result.mesh["life_cycles"].min()
    return result.hotspots[0].life_cycles


def reading(distance):
    if distance == "point":
        return kirsch
    return lambda depth: quad(kirsch, 0, 4 * depth)[0] / (4 * depth)


def by_hand_lives(stress_at, **rules):
    per_cycle, susmel_taylor, _ = by_hand.summed_lives(stress_at, BLOCKS, **rules)
    return [by_hand.shift_life(stress_at, BLOCKS, **rules), susmel_taylor, per_cycle]


@pytest.mark.parametrize("distance", CHOICES["distance"])
@pytest.mark.parametrize("knee", CHOICES["below_knee"])
@pytest.mark.parametrize("rule", CHOICES["mean_stress"])
def test_the_stress_methods_with_every_option(plate, rule, knee, distance):
    options = {"mean_stress": rule, "below_knee": knee, "distance": distance, "scale": 240}
    expected = by_hand_lives(lambda depth: 240 * reading(distance)(depth), rule=rule, knee=knee)
    assert [first_life(plate, method=name, **options) for name in STRESS_METHODS] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("distance", CHOICES["distance"])
def test_the_strain_methods(plate, distance):
    def life_at(cycles):
        return 3 / hand_worked(0.3 * reading(distance)(depth_of(cycles)))[1]

    options = {"load": ff.Spectrum.from_history(HISTORY), "scale": 0.3, "distance": distance}
    assert first_life(plate, method="strain-life", **options) == pytest.approx(life_at(1e6), rel=0.01)
    settled = brentq(lambda cycles: life_at(cycles) - cycles, 1e3, 1e6)
    assert first_life(plate, method="strain-shift", **options) == pytest.approx(settled, rel=0.01)


@pytest.mark.parametrize("distance", CHOICES["distance"])
@pytest.mark.parametrize("method", CHOICES["method"])
def test_negating_stress_and_load_changes_nothing(method, distance):
    model = holed_plate(T.QUAD, 12)
    options = {"method": method, "distance": distance, "scale": 0.3}
    upright = ff.life_map(model, STEEL, ff.Spectrum.from_history(HISTORY), **options)
    negated = ff.life_map(with_stress(model, -model["stress"]), STEEL, ff.Spectrum.from_history(-HISTORY), **options)
    np.testing.assert_allclose(negated.mesh["life_cycles"], upright.mesh["life_cycles"], rtol=1e-6)


def test_with_one_load_level_the_stress_methods_give_one_map(plate):
    load = ff.Spectrum.constant(150, 40)
    first, *others = (ff.life_map(plate, STEEL, load, method=name).mesh["life_cycles"] for name in STRESS_METHODS)
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-3)


def test_with_a_constant_a0_they_give_one_map_for_any_spectrum(plate):
    material = replace(STEEL, A=0.6, B=0, fracture=None)
    load = ff.Spectrum.from_history(300 * by_hand.road(500))
    first, *others = (ff.life_map(plate, material, load, method=name).mesh["life_cycles"] for name in STRESS_METHODS)
    assert first.min() == pytest.approx(by_hand.plain_life(kirsch(0.3), (load.amplitude, load.mean, load.count)), 0.01)
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-6)


@pytest.mark.parametrize("method", STRESS_METHODS)
def test_a_mean_beyond_the_strength_says_so(method):
    bar = with_stress(block(T.QUAD, (3, 3, 1)).scale(50), [1, 0, 0, 0, 0, 0])
    over, under = (
        ff.life_map(bar, STEEL, ff.Spectrum.constant(5, mean), mean_stress="soderberg", method=method)
        for mean in (330, 310)
    )
    assert over.hotspots[0].life_cycles <= 1
    assert under.hotspots[0].life_cycles == pytest.approx((1160 / (5 / (1 - 310 / 325))) ** K, rel=0.01)
    assert [any("Static failure" in text for text in result.warnings) for result in (over, under)] == [True, False]


def test_nothing_under_the_knee_does_damage(plate):
    limit = by_hand.KNEE / kirsch(depth_of(1e6))
    lives = [first_life(plate, ff.Spectrum.constant(share * limit), below_knee="ignore") for share in (0.99, 1.01)]
    assert lives[0] == LIFE_CAP
    assert 5e5 < lives[1] < 1e6


@pytest.mark.parametrize("method", STRESS_METHODS)
def test_the_command_line_takes_every_design_option(run_json, examples, tmp_path, method):
    (tmp_path / "steel.toml").write_text(to_toml(STEEL))
    np.savetxt(tmp_path / "blocks.csv", np.transpose(BLOCKS), delimiter=",", header="amplitude,mean,count", comments="")
    summary = run_json(
        *("life", examples / "plate_with_hole/plate_with_hole.frd", "--out", tmp_path / "out", "--no-report"),
        *("--material", tmp_path / "steel.toml", "--spectrum", tmp_path / "blocks.csv", "--scale", 160),
        *("--method", method, "--mean-stress", "walker", "--gamma", 0.7, "--below-knee", "haibach", "--gate", 0.5),
        *("--surface-factor", 0.8, "--survival", 0.97725, "--distance", "line"),
    )

    def stress_at(depth):
        return 160 * reading("line")(depth) / (0.8 * 10 ** (-2 * 0.2 / K))

    gated = tuple(column[:2] for column in BLOCKS)
    rules = {"rule": "walker", "knee": "haibach"}
    per_cycle, susmel_taylor, _ = by_hand.summed_lives(stress_at, gated, **rules)
    expected = {"shift": by_hand.shift_life(stress_at, gated, **rules), "per-cycle": per_cycle}
    assert summary["cycles_per_block"] == 210
    assert summary["hotspots"][0]["life_cycles"] == pytest.approx(expected.get(method, susmel_taylor), rel=0.03)


@pytest.mark.parametrize("method", ["strain-life", "strain-shift"])
def test_the_command_line_follows_a_history_to_its_target(run, run_json, examples, tmp_path, method):
    np.savetxt(tmp_path / "load.txt", HISTORY)
    words = ["life", examples / "plate_with_hole/plate_with_hole.frd", "--out", tmp_path / "out", "--no-report"]
    words += ["--material", "man-ten", "--history", tmp_path / "load.txt", "--method", method]
    factor = 0.3 * run_json(*words, "--scale", 0.3, "--target-blocks", 2e4)["hotspots"][0]["safety_factor"]
    depth = depth_of(1e6 if method == "strain-life" else 6e4)
    assert 1 / hand_worked(factor * kirsch(depth))[1] == pytest.approx(2e4, rel=0.02)
    refused = run(*words, "--mean-stress", "goodman")
    assert (refused.exit_code, "cannot take --mean-stress goodman" in refused.stderr) == (2, True)
