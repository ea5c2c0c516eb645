"""Fits to synthetic tests, whose lives come from closed forms and known constants."""

import tomllib

import numpy as np
import pytest
from scipy import stats

import fe_fatigue as ff
from tests.meshes import T, block, holed_plate, with_stress
from tests.theory.by_hand import STRENGTH, K, kirsch

A = 30.0
B = -0.3  # Man-Ten's, from which the fits start, are 108 and -0.41


@pytest.fixture(scope="module")
def plate():
    return ff.read_model(holed_plate(T.QUADRATIC_QUAD, 24))


def observed(amplitude, mean, lives, scatter=0.0, stop=np.inf, seed=0):
    cycles = lives * 10 ** np.random.default_rng(seed).normal(0, scatter, len(lives))
    return {"amplitude": amplitude, "mean": mean, "cycles": np.minimum(cycles, stop), "runout": cycles > stop}


def notched(count, size=A, exponent=B, field=kirsch, **noise):
    """Every other test is at R = 0."""
    lives = np.geomspace(3e3, 9e5, count)
    pulsating = np.arange(count) % 2
    amplitude = STRENGTH * lives ** (-1 / K) / field(size * lives**exponent / 2) / np.sqrt(1 + pulsating)
    return observed(amplitude, amplitude * pulsating, lives, **noise)


def plain(count, ratios=(0, 1, 2), **noise):
    """k = 8, 1500 MPa at one cycle, and γ = 0.65."""
    lives = np.geomspace(1e4, 3e6, count)
    ratio = np.resize(ratios, count)
    amplitude = 1500 * lives ** (-1 / 8) / (1 + ratio) ** 0.35
    return observed(amplitude, amplitude * ratio, lives, **noise)


def holds(fit, **true):
    return all(fit.intervals[name][0] <= value <= fit.intervals[name][1] for name, value in true.items())


def test_exact_notched_tests_give_their_constants_back(plate):
    tests = notched(6)
    fit = ff.calibrate(tests, "man-ten", model=plate)
    assert pytest.approx((A, B), rel=5e-3) == (fit.material.A, fit.material.B)
    assert not fit.warnings
    load = ff.Spectrum.constant(tests["amplitude"][3], tests["mean"][3])
    assert ff.life_map(plate, fit.material, load).hotspots[0].life_cycles == pytest.approx(tests["cycles"][3], rel=5e-3)


def test_noisy_and_censored_notched_tests_hold_their_constants(plate):
    tests = notched(60, scatter=0.15, stop=2e5)
    fit = ff.calibrate(tests, "man-ten", model=plate)
    assert tests["runout"].sum() > 10
    assert holds(fit, A=A, B=B)
    assert fit.material.a0([1e4, 1e5]) == pytest.approx(A * np.array([1e4, 1e5]) ** B, rel=0.1)
    assert fit.scatter == pytest.approx(0.15, rel=0.25)
    as_failures = ff.calibrate(tests | {"runout": 0}, "man-ten", model=plate)
    assert not holds(as_failures, B=B)


def test_a_constant_a0_is_fitted_in_any_units(plate):
    metres = with_stress(plate.grid.scale(1e-3), 5e6 * plate.stress)
    fit = ff.calibrate(notched(5, 0.8, 0), "man-ten", model=metres, units="m-Pa", model_load=5, constant_a0=True)
    assert pytest.approx((0.8, 0), rel=2e-3) == (fit.material.A, fit.material.B)


def test_the_line_method_is_fitted_by_its_own_rule(plate):
    def mean_stress(depth):
        ratio = 2 / (2 + 4 * depth)
        return 1 + (2 - ratio - ratio**3) / (4 * depth)

    fit = ff.calibrate(notched(6, field=mean_stress), "man-ten", model=plate, distance="line")
    assert pytest.approx((A, B), rel=0.01) == (fit.material.A, fit.material.B)
    assert fit.options == {"distance": "line"}


def test_exact_plain_tests_give_the_curve_and_gamma():
    material = ff.calibrate(plain(7), "man-ten").material
    assert (material.k, material.one_cycle_strength, material.walker_gamma) == pytest.approx((8, 1500, 0.65), rel=1e-4)


def test_without_run_outs_the_fit_is_least_squares_with_students_interval():
    tests = plain(12, ratios=(0,), scatter=0.2)
    fit = ff.calibrate(tests, "man-ten")
    line = stats.linregress(np.log10(tests["amplitude"]), np.log10(tests["cycles"]))
    assert fit.material.k == pytest.approx(-line.slope, rel=1e-3)
    assert fit.intervals["k"] == pytest.approx(stats.t.interval(0.95, 10, -line.slope, line.stderr), rel=2e-3)
    assert fit.material.walker_gamma is None


def test_noisy_and_censored_plain_tests_hold_their_constants():
    tests = plain(90, scatter=0.2, stop=5e5)
    fit = ff.calibrate(tests, "man-ten")
    assert holds(fit, k=8, one_cycle_strength=1500, walker_gamma=0.65)
    assert fit.material.scatter == pytest.approx(0.2, rel=0.2)
    assert not holds(ff.calibrate(tests | {"runout": 0}, "man-ten"), k=8)


def test_the_interval_holds_the_truth_about_as_often_as_it_claims():
    fits = [ff.calibrate(plain(12, (0,), scatter=0.2, stop=1e6, seed=seed), "man-ten") for seed in range(40)]
    assert sum(holds(fit, k=8) for fit in fits) >= 34
    assert np.mean([fit.material.k for fit in fits]) == pytest.approx(8, rel=0.04)


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (notched(2), "too few tests"),
        (notched(6, stop=1e4), "Run-outs do not count"),
        ({"amplitude": 200, "mean": 0, "cycles": [1e4, 2e4, 4e4]}, "one load level"),
        (notched(6) | {"amplitude": notched(6)["amplitude"] / 10, "mean": 0}, "cannot explain.*sooner"),
        (notched(6) | {"amplitude": notched(6)["amplitude"] * 5}, "cannot explain.*longer"),
        (notched(6) | {"mean": [0, 0, 0, 0, 0, -900]}, "test 6 never puts the notch in tension"),
        ({"amplitude": [100, 110, 120], "mean": 0, "cycles": [9e7, 3e7, 1e7]}, "within cycles_range"),
        ({"amplitude": [1, 2], "cycles": [1, 2]}, "no column 'mean'"),
        (notched(6) | {"runouts": 0}, "Did you mean 'runout'"),
        (notched(6) | {"cycles": -1}, "cycles of test 1"),
    ],
)
def test_notched_tests_that_cannot_be_fitted_are_refused(plate, tests, words):
    with pytest.raises(ff.InputError, match=words):
        ff.calibrate(tests, "man-ten", model=plate)


def test_a_specimen_with_no_notch_is_refused():
    with pytest.raises(ff.InputError, match="does not fall"):
        ff.calibrate(notched(6), "man-ten", model=with_stress(block(T.QUAD, (3, 3, 1)).scale(50), [1, 0, 0, 0, 0, 0]))


@pytest.mark.parametrize(
    ("tests", "options", "words"),
    [
        (plain(6, (0,)) | {"cycles": plain(6)["cycles"][::-1]}, {}, "do not fall with the load"),
        (plain(3), {}, "too few tests"),
        (plain(6), {"constant_a0": True}, "for notched tests"),
        (plain(6), {"mean_stress": "goodman"}, "Walker's rule"),
    ],
)
def test_plain_tests_that_cannot_be_fitted_are_refused(tests, options, words):
    with pytest.raises(ff.InputError, match=words):
        ff.calibrate(tests, "man-ten", **options)


@pytest.fixture(scope="module")
def holes(plate):
    """By their radius."""
    return {
        2 * size: ff.read_model(with_stress(plate.grid.scale(size), plate.stress), units="mm-MPa") for size in (0.25, 5)
    }


def two_notches(holes, count, ratios=(0,), size=A, exponent=B, **noise):
    """k = 8, 1500 MPa at one cycle, and γ = 0.65."""
    lives = np.geomspace(3e3, 3e6, count)
    radius = np.resize(list(holes), count)
    ratio = np.resize(np.repeat(ratios, 2), count)
    amplitude = 1500 * lives ** (-1 / 8) / kirsch(size * lives**exponent / radius) / (1 + ratio) ** 0.35
    return observed(amplitude, amplitude * ratio, lives, **noise) | {"model": [holes[one] for one in radius]}


def test_two_notches_give_the_curve_its_a0_and_gamma(holes):
    tests = two_notches(holes, 12, (0, 1))
    fit = ff.calibrate(tests, fit_sn=True)
    found = [getattr(fit.material, name) for name in fit.intervals]
    assert found == pytest.approx([8, 1500, A, B, 0.65], rel=0.02)
    assert (fit.warnings, fit.options) == ((), {"mean_stress": "walker"})
    load = ff.Spectrum.constant(tests["amplitude"][6], tests["mean"][6])
    life = ff.life_map(tests["model"][6], fit.material, load, **fit.options).hotspots[0].life_cycles
    assert [fit.predicted[6], tests["cycles"][6]] == pytest.approx([life, life], rel=5e-3)


def test_noisy_and_censored_tests_of_two_notches_hold_their_constants(holes):
    fit = ff.calibrate(two_notches(holes, 40, scatter=0.15, stop=1e6), "steel:900", fit_sn=True)
    assert holds(fit, k=8, one_cycle_strength=1500, A=A, B=B)
    assert fit.material.scatter > fit.scatter == pytest.approx(0.15, rel=0.3)
    assert [key for key in fit.material.estimated if key.startswith(("sn_curve", "critical"))] == []
    assert "walker_gamma" in fit.material.estimated


def test_a_constant_a0_is_fitted_with_the_curve(holes):
    fit = ff.calibrate(two_notches(holes, 6, size=0.5, exponent=0), fit_sn=True, constant_a0=True)
    assert (fit.material.k, fit.material.A, fit.material.B) == pytest.approx((8, 0.5, 0), rel=0.01)


def test_a_ratio_that_changes_with_the_notch_does_not_give_gamma(holes):
    tests = two_notches(holes, 8)
    pulsating = np.arange(8) % 2
    tests["amplitude"] /= (1 + pulsating) ** 0.35
    fit = ff.calibrate(tests | {"mean": tests["amplitude"] * pulsating}, "steel:1159", fit_sn=True)
    assert (fit.material.k, fit.material.walker_gamma) == pytest.approx((8, 0.65), rel=0.02)
    assert any("γ was kept" in warning for warning in fit.warnings)


def test_several_notches_also_serve_a_known_curve(holes):
    steel = {
        "sn_curve": {"k": 8, "amplitude": 1500, "cycles": 1},
        "critical_distance": {"a0": 1, "cycles_range": [1e3, 1e7]},
    }
    fit = ff.calibrate(two_notches(holes, 6), ff.Material.from_dict(steel))
    assert pytest.approx((A, B), rel=0.01) == (fit.material.A, fit.material.B)


def test_one_notch_cannot_give_the_curve(plate):
    twins = [plate, holed_plate(T.QUADRATIC_QUAD, 16)] * 4
    for tests, options in ((notched(8), {"model": plate}), (notched(8), {}), (notched(8) | {"model": twins}, {})):
        with pytest.raises(ff.InputError, match="One notch cannot decide both"):
            ff.calibrate(tests, fit_sn=True, **options)


@pytest.mark.parametrize(
    ("count", "options", "words"),
    [
        (4, {"fit_sn": True}, "at least 5 failures"),
        (8, {"fit_sn": True, "mean_stress": "goodman"}, "Walker's rule"),
        (8, {"fit_sn": True, "model": "other.frd"}, "names the specimens already"),
        (8, {}, "Give --material"),
    ],
)
def test_several_notches_that_cannot_be_fitted_are_refused(holes, count, options, words):
    with pytest.raises(ff.InputError, match=words):
        ff.calibrate(two_notches(holes, count), **options)


def test_plain_tests_renew_an_estimated_a0_as_the_written_file_would():
    fit = ff.calibrate(plain(7), "steel:640")
    assert (fit.material.B, fit.material.a0(1e6)) == pytest.approx((2 * (1 / 8 - 1 / 3), 0.4202), rel=1e-3)
    assert ff.Material.from_dict(tomllib.loads(fit.to_toml())) == fit.material
