from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.settings import Rules
from fe_fatigue.theory.damage.solver import make_solver
from tests.theory import by_hand
from tests.theory.by_hand import DEPTH, HISTORY, branch, hand_worked, kirsch, loop_damage, neuber

STEEL = ff.Material.load("man-ten")


def solver(history, material=STEEL, residue="repeat", method="strain-life", **rules):
    return make_solver(material, ff.Spectrum.from_history(history, residue=residue), Rules(method=method, **rules))


def test_loops_close_and_remember_on_a_worked_history():
    stresses, damage = hand_worked()
    for start in range(len(HISTORY)):
        made = solver(np.roll(HISTORY, start))
        assert made.plain.loops.stresses(made.plain.local_strain, 1) == pytest.approx(stresses, abs=0.01)
        assert made.plain.life(1, 0) == pytest.approx(3 / damage, rel=1e-3)


def test_a_record_starts_from_zero_and_returns_to_the_cyclic_curve_past_its_largest_load():
    made = solver([400, 100, 700, -800], residue="half")
    expected = [neuber(400), neuber(400) - branch(300), neuber(700), -neuber(800)]
    assert made.plain.loops.stresses(made.plain.local_strain, 1) == pytest.approx(expected, abs=0.01)
    damage = loop_damage(neuber(400), 300) + loop_damage(neuber(700), 600) + loop_damage(neuber(700), 1500)
    assert made.plain.life(1, 0) == pytest.approx(3 / damage, rel=1e-3)


@given(st.lists(st.integers(-9, 9), min_size=3, max_size=25).filter(np.ptp), st.sampled_from(["repeat", "half"]))
def test_the_stresses_are_those_of_springs_and_sliders(history, residue):
    """Masing's rule with memory is what elastic-perfectly-plastic elements in parallel do, with no rainflow."""
    made = solver(100.0 * np.array(history), residue=residue)
    yields = np.arange(50, 1000, 50.0)
    slopes = np.diff([0, *map(neuber, yields)]) / 50
    stiffness = slopes - np.append(slopes[1:], 0)
    state = 0 * yields
    last = 0
    expected = []
    for load in made.spectrum._sequence.reversals[: -1 if residue == "repeat" else None]:  # a block ends as it began
        state = np.clip(state + load - last, -yields, yields)
        last = load
        expected.append(stiffness @ state)
    assert made.plain.loops.stresses(made.plain.local_strain, 1) == pytest.approx(expected, abs=0.05)


def test_a_compressive_overload_leaves_tension_that_the_elastic_methods_miss():
    history = [-1000, *[-300, 0] * 50]
    made = solver(history)
    small = made.plain.loops.damage(made.plain.local_strain, 1)[0, 0]
    assert small == pytest.approx(loop_damage(-neuber(1000) + branch(1000), 300), rel=1e-3)
    assert solver(history, method="shift").plain.shift_factor == 0 < small


def test_compression_sees_the_history_upside_down():
    assert solver(HISTORY).plain.life(0, 0.7) == pytest.approx(solver(-HISTORY).plain.life(0.7, 0))


def test_the_gate_drops_loops_and_leaves_the_others_as_they_were():
    stresses, _ = hand_worked()
    expected = 2 / (loop_damage(stresses[2], 700) + loop_damage(stresses[0], 1500))
    assert solver(HISTORY, gate=0.3).plain.life(1, 0) == pytest.approx(expected, rel=1e-3)


def test_at_low_load_it_tends_to_the_elastic_answer():
    per_reversal = replace(STEEL, one_cycle_strength=1160 * 2**-0.095)
    history = by_hand.road(300)
    stress = np.array([400, 150, 60, 20])
    ratio = solver(history).plain.life(stress, 0) / solver(history, per_reversal, method="shift").plain.life(stress, 0)
    assert (np.diff(abs(np.log(ratio))) < 0).all()
    assert ratio[-1] == pytest.approx(1, abs=2e-3)


def test_the_table_follows_the_history_at_any_stress():
    made = solver(by_hand.road(300))
    stress = np.geomspace(30, 5000, 37)
    followed = [made.life_along(DEPTH, np.full(len(DEPTH), level), 0 * DEPTH)[0] for level in stress]
    assert made.plain.life(stress, 0) == pytest.approx(followed, rel=1e-3)


def test_strain_life_reads_the_smallest_depth():
    depth = by_hand.depth_of(1e6)
    expected = 3 / hand_worked(0.5 * kirsch(depth))[1], depth
    assert solver(HISTORY).life_along(DEPTH, 0.5 * kirsch(DEPTH), 0 * DEPTH) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("scale", [0.1, 0.5, 3])
def test_strain_shift_reads_the_depth_of_the_final_life(scale):
    life, depth = solver(HISTORY, method="strain-shift").life_along(DEPTH, scale * kirsch(DEPTH), 0 * DEPTH)
    assert depth == pytest.approx(by_hand.depth_of(life))
    assert life == pytest.approx(3 / hand_worked(scale * kirsch(depth))[1], rel=2e-3)


def test_strain_shift_warns_at_short_lives():
    shifted = solver(HISTORY, method="strain-shift")
    assert "strain-life" in shifted.warnings_at(9e3)[0]
    assert not shifted.warnings_at(2e4) + solver(HISTORY).warnings_at(100)


@pytest.mark.parametrize("kind", ["white", "drifting", "rare overloads", "compressive"])
def test_the_sampled_loops_of_a_long_history_do_the_damage_of_all(kind):
    random = np.random.default_rng(1)
    noise = random.normal(size=100_000)
    history = {
        "white": noise,
        "drifting": noise + 3 * np.sin(np.linspace(0, 30, len(noise))),
        "rare overloads": noise * np.where(random.random(len(noise)) < 1e-4, 6, 1),
        "compressive": noise - 2,
    }[kind]
    plain = solver(history, ff.Material.load("steel:640")).plain
    few = plain.loops.sampled(plain.local_strain)
    assert len(few.count) < len(plain.loops.count) / 5
    for stress in (10, 60, 200, 600):
        whole = plain.loops.damage(plain.local_strain, stress).sum(axis=1)
        assert few.damage(plain.local_strain, stress).sum(axis=1) == pytest.approx(whole, rel=0.01, abs=0)
