import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid, quad

import fe_fatigue as ff
from fe_fatigue.settings import CHOICES, LIFE_CAP, Rules
from fe_fatigue.theory.damage.depths import line_depths
from fe_fatigue.theory.damage.solver import make_solver
from tests.theory import by_hand
from tests.theory.by_hand import BLOCKS, DEPTH, K, kirsch, westergaard

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STEEL = replace(ff.Material.load("man-ten"), walker_gamma=0.7, scatter=0.2)
STRESS_METHODS = ("shift", "susmel-taylor", "per-cycle")
ROAD = ff.Spectrum.from_history(by_hand.road(400))
EVERY_KIND = [
    {"method": method, "mean_stress": rule, "below_knee": knee}
    for method in STRESS_METHODS
    for rule in ("swt", "gerber", "morrow")
    for knee in CHOICES["below_knee"]
] + [{"method": method} for method in CHOICES["method"] if method not in STRESS_METHODS]


def solver(spectrum=None, material=STEEL, **rules):
    return make_solver(material, spectrum or ff.Spectrum.from_cycles(*BLOCKS), Rules(**rules))


def life(made, nominal, field=kirsch):
    return made.life_along(DEPTH, nominal * field(np.maximum(DEPTH, 1e-9)), 0 * DEPTH)[0]


def test_the_shift_factor_is_the_hand_sum():
    upright = (10 + 200 * (0.9 * 0.6) ** (K / 2) + 5000 * (0.2 * 0.3) ** (K / 2)) / 5210
    inverted = (10 + 200 * (0.3 * 0.6) ** (K / 2) + 5000 * (0.4 * 0.3) ** (K / 2)) / 5210
    assert (solver().plain.shift_factor, solver().plain.shift_factor_reversed) == pytest.approx((upright, inverted))
    assert solver().plain.contributions(0)[0] == pytest.approx(10 / 5210)


def test_the_shift_factor_of_a_long_spectrum_is_summed_in_parts_without_loss():
    amplitude = np.linspace(0.01, 3, 50_000)
    assert solver(ff.Spectrum.from_cycles(amplitude, 0, 1)).plain.shift_factor == pytest.approx(
        np.mean((amplitude / 3) ** K)
    )


def test_the_shift_factor_is_the_inverse_of_pylifes_gassner_multiple():
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pylife.strength.miner")
    amplitude = np.array([400, 250, 120.0])
    count = np.array([3, 80, 9000.0])
    curve = pandas.Series({"k_1": K, "SD": by_hand.KNEE, "ND": 1e6})
    loads = pandas.DataFrame({"range": 2 * amplitude, "mean": 0.0, "cycles": count}).load_collective
    multiple = curve.gassner_miner_elementary.lifetime_multiple(loads)
    assert solver(ff.Spectrum.from_cycles(amplitude, 0, count)).plain.shift_factor == pytest.approx(1 / multiple)


def test_walker_at_one_half_is_swt_and_every_rule_agrees_without_a_mean():
    assert solver(mean_stress="walker", gamma=0.5).plain.shift_factor == solver().plain.shift_factor
    amplitude, _, count = BLOCKS
    for rule in CHOICES["mean_stress"]:
        found = solver(ff.Spectrum.from_cycles(amplitude, 0, count), mean_stress=rule).plain.shift_factor
        assert found == pytest.approx(count @ amplitude**K / count.sum(), rel=1e-6)


@pytest.mark.parametrize("rules", [{}, {"mean_stress": "walker", "gamma": 1}, {"method": "per-cycle"}])
def test_a_load_that_never_pulls_damages_only_where_the_stress_is_compressive(rules):
    made = solver(ff.Spectrum.constant(1, -2), **rules)
    assert (made.plain.shift_factor, life(made, 200)) == (0, LIFE_CAP)
    assert made.life_along(DEPTH, 0 * DEPTH, 200 * kirsch(DEPTH))[0] == life(
        solver(ff.Spectrum.constant(1, 2), **rules), 200
    )


@pytest.mark.parametrize("knee", CHOICES["below_knee"])
@pytest.mark.parametrize("rule", CHOICES["mean_stress"])
def test_every_method_and_option_matches_a_sum_by_hand(rule, knee):
    for field, nominal in [(kirsch, 110), (kirsch, 260), (westergaard, 200), (westergaard, 420)]:
        rules = {"rule": rule, "knee": knee}

        def stress_at(depth, field=field, nominal=nominal):
            return nominal * field(depth)

        per_cycle, susmel_taylor, _ = by_hand.summed_lives(stress_at, BLOCKS, **rules)
        expected = np.minimum([by_hand.shift_life(stress_at, BLOCKS, **rules), susmel_taylor, per_cycle], LIFE_CAP)
        found = [
            life(solver(method=name, mean_stress=rule, below_knee=knee), nominal, field) for name in STRESS_METHODS
        ]
        assert found == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("rule", "nominal"), [("swt", 200), ("swt", 700), ("goodman", 200), ("morrow", 500)])
def test_grouping_a_history_moves_the_life_by_under_half_a_percent(rule, nominal):
    spectrum = ff.Spectrum.from_history(by_hand.road(1200))
    cycles = spectrum.amplitude, spectrum.mean, spectrum.count
    per_cycle, susmel_taylor, depth = by_hand.summed_lives(lambda d: nominal * kirsch(d), cycles, rule=rule)
    for method, expected in (("per-cycle", per_cycle), ("susmel-taylor", susmel_taylor)):
        found = solver(spectrum, method=method, mean_stress=rule).life_along(DEPTH, nominal * kirsch(DEPTH), 0 * DEPTH)
        assert found == pytest.approx((expected, depth), rel=5e-3)


@given(st.floats(20, 900), st.floats(-0.5, 1))
def test_with_one_load_level_the_stress_methods_agree(nominal, mean):
    lives = [life(solver(ff.Spectrum.constant(1, mean), method=method), nominal) for method in STRESS_METHODS]
    assert lives == pytest.approx([lives[0]] * 3, rel=1e-4)


@pytest.mark.parametrize("a0", [0, 0.5])
def test_with_a_constant_a0_they_agree_for_any_spectrum(a0):
    expected = by_hand.plain_life(300 * kirsch(a0 / 2), (ROAD.amplitude, ROAD.mean, ROAD.count))
    for method in STRESS_METHODS:
        assert life(solver(ROAD, replace(STEEL, A=a0, B=0), method=method), 300) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("rules", EVERY_KIND, ids=lambda rules: "-".join(rules.values()))
def test_a_solver_keeps_its_contract(rules):
    made = pickle.loads(pickle.dumps(solver(ROAD, **rules)))
    stress = np.concatenate([[0, 1e-300], np.geomspace(1, 1e5, 300), [1e30, 1e200]])
    plain = made.plain.life(stress, 0 * stress)
    assert (plain[0], plain[-1]) == (LIFE_CAP, 1 / LIFE_CAP)
    assert (np.diff(plain) <= 0).all()
    assert np.isfinite([*made.plain.weights, made.plain.shift_factor, *made.plain.driving_stress(stress, stress)]).all()
    assert (made.depths[1:] / made.depths[:-1]).max(initial=1) <= 1.07

    # Samples past the first one within the limits are never read.
    profile = np.stack([np.outer(stress, kirsch(made.depths)), np.outer(0.9 * stress, kirsch(made.depths / 3))], axis=2)
    whole = made.path_life(profile, np.full(len(stress), len(made.depths)))
    within = (profile <= made.limits).all(axis=2)
    count = np.where(within.any(axis=1), within.argmax(axis=1) + 1, len(made.depths))
    profile[np.arange(len(made.depths)) >= count[:, None]] = np.nan
    assert np.array(made.path_life(profile, count)) == pytest.approx(np.array(whole), rel=1e-9)
    assert (whole[0] > 0).all()

    # Uniform stress gives the plain life.
    for level in (30, 420, 700):
        uniform = life(made, level, np.ones_like)
        assert uniform == pytest.approx(made.plain.life(level, 0), rel=5e-3)


def test_the_walk_stops_at_the_first_depth_that_bears_its_stress():
    def dipping(depth):
        return kirsch(depth) + 4 * (depth > 1.5)

    for method in STRESS_METHODS:
        made = solver(ff.Spectrum.constant(1), method=method)
        assert life(made, 170, dipping) == life(made, 170) < 1e6


def test_the_miner_sum_shortens_the_life_that_sets_the_depth():
    expected = by_hand.shift_life(lambda depth: 330 * kirsch(depth), BLOCKS, damage=0.3)
    assert life(solver(damage=0.3), 330) == pytest.approx(expected, rel=2e-3)
    assert life(solver(method="per-cycle", damage=0.3), 330) == pytest.approx(
        0.3 * life(solver(method="per-cycle"), 330)
    )


def test_a_knee_of_the_materials_own_lies_within_the_range():
    made = solver(ff.Spectrum.constant(1), replace(STEEL, knee_cycles=2e5), below_knee="ignore", method="per-cycle")
    limit = 1160 * 2e5 ** (-1 / K)
    assert life(made, 1.001 * limit, np.ones_like) == pytest.approx(2e5 / 1.001**K, rel=1e-4)
    assert life(made, 0.999 * limit, np.ones_like) == LIFE_CAP


@pytest.mark.parametrize("method", STRESS_METHODS)
def test_a_mean_beyond_the_strength_is_a_static_failure(method):
    made = solver(
        ff.Spectrum.from_cycles([0.3, 1e-4], [0, 1], [1000, 1]), method=method, mean_stress="goodman", gate=0.1
    )
    assert made.plain.fails_statically([564, 566, 0], [0, 0, 900]).tolist() == [False, True, False]
    assert life(made, 566, np.ones_like) <= 1 < 1e5 < life(made, 564, np.ones_like)
    assert not solver().plain.fails_statically(1e6, 1e6)


def test_the_gate_drops_cycles_from_the_block():
    made = solver(gate=0.5)
    amplitude, mean, count = BLOCKS
    assert made.cycles_per_block == 210
    assert made.plain.life(400, 0) == pytest.approx(by_hand.plain_life(400, (amplitude[:2], mean[:2], count[:2])))


@pytest.mark.parametrize("method", CHOICES["method"])
def test_surface_finish_and_survival_lower_the_strength(method):
    cycle = ff.Spectrum.constant(1)
    assert life(solver(cycle, method=method, surface_factor=0.8), 160) == pytest.approx(
        life(solver(cycle, method=method), 200), rel=3e-3
    )
    if method in STRESS_METHODS:
        ratio = solver(survival=0.97725, method=method).plain.life(400, 0) / solver().plain.life(400, 0)
        assert ratio == pytest.approx(10 ** (-2 * 0.2), rel=1e-4)


@pytest.mark.parametrize("rules", EVERY_KIND, ids=lambda rules: "-".join(rules.values()))
def test_the_driving_stress_of_a_reversed_cycle_is_its_amplitude(rules):
    assert solver(ff.Spectrum.constant(2), **rules).plain.driving_stress([0, 50, 200], 0) == pytest.approx(
        [0, 100, 400], rel=1e-3
    )


def test_the_line_method_averages_over_twice_a0():
    expected = by_hand.shift_life(lambda depth: 330 * quad(kirsch, 0, 4 * depth)[0] / (4 * depth), BLOCKS)
    assert life(solver(distance="line"), 330) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("name", ["man-ten", "rqc-100"])
@pytest.mark.parametrize("radius", [0.2, 2, 20])
def test_the_line_depths_integrate_a_holes_stress(name, radius):
    depths = solver(material=ff.Material.load(name)).depths
    fine, ends = line_depths(depths)
    assert (fine[0], *fine[ends]) == (0, *(4 * depths))
    exact = [quad(kirsch, 0, 4 * depth, (radius,))[0] for depth in depths]
    assert cumulative_trapezoid(kirsch(fine, radius), fine, initial=0)[ends] == pytest.approx(exact, rel=5e-4)


BARE = replace(STEEL, yield_strength=None, ultimate_strength=None, walker_gamma=None, scatter=None, strain_life=None)


@pytest.mark.parametrize(
    ("spectrum", "material", "rules", "words"),
    [
        (ff.Spectrum.from_history([2, 2]), STEEL, {}, "no cycles"),
        (ROAD, STEEL, {"gamma": 0.6}, "Add --mean-stress walker"),
        (ROAD, BARE, {"mean_stress": "walker"}, "needs --gamma"),
        (ROAD, BARE, {"mean_stress": "goodman"}, "ultimate_strength"),
        (ROAD, BARE, {"mean_stress": "soderberg"}, "yield_strength"),
        (ROAD, BARE, {"survival": 0.9}, "scatter"),
        (ROAD, BARE, {"method": "strain-life"}, r"\[strain_life\]"),
        (None, STEEL, {"method": "strain-life"}, "--history"),
        (ROAD, STEEL, {"method": "strain-life", "mean_stress": "goodman"}, "cannot take --mean-stress goodman"),
        (ROAD, STEEL, {"method": "strain-life", "below_knee": "haibach"}, "no knee"),
        ([1, 2], STEEL, {}, "Spectrum.from_history"),
    ],
)
def test_a_senseless_combination_is_refused_with_the_reason(spectrum, material, rules, words):
    with pytest.raises(ff.InputError, match=words):
        solver(spectrum, material, **rules)


def test_a_threshold_that_looks_like_mpa_root_metre_is_queried():
    table = STEEL.as_dict()
    table["critical_distance"].update(threshold_range=9, toughness=160)
    assert "31.62" in solver(material=ff.Material.from_dict(table)).material.warnings[0]
    assert not solver().material.warnings


def test_the_shift_factor_of_more_cycles_than_one_chunk_holds():
    amplitude = np.linspace(0.1, 2, 200_000)
    mean = np.where(np.arange(200_000) < 70_000, -3, 0.4)  # the first chunk never pulls
    made = solver(ff.Spectrum.from_cycles(amplitude, mean, 1))
    for sign, found in ((1, made.plain.shift_factor), (-1, made.plain.shift_factor_reversed)):
        swt = np.sqrt(np.maximum(amplitude + sign * mean, 0) * amplitude)
        assert found == pytest.approx(np.mean((swt / 2) ** STEEL.k), rel=1e-10)


def test_a_slope_under_the_knee_that_the_material_gives_replaces_haibachs():
    table = {"sn_curve": {"k": 3, "amplitude": 50, "cycles": 1e6, "k_below": 22}, "critical_distance": {"a0": 0.4}}
    weld = ff.Material.from_dict(ff.Material.from_dict(table).as_dict())
    curve = ff.Notch.smooth().curve(weld, below_knee="haibach")
    assert curve.life([100, 40]) == pytest.approx([1e6 / 8, 1e6 * 1.25**22])
    assert curve.amplitude(1e7) == pytest.approx(50 / 10 ** (1 / 22))
