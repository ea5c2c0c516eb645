import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.life.hotspot_details import by_criterion, plane_history, without_each_channel
from tests.life.loading import brute
from tests.meshes import STRENGTH, K

AXIAL, SHEAR = np.eye(6)[[0, 3]]


def on_plate(loads, **options):
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in loads.items()]
    return ff.life_map(brute.holed(8), "man-ten", channels, max_hotspots=1, **options)


def test_the_history_on_the_plane_gives_the_life_and_its_damage_lies_at_the_spike():
    loads = 25 * brute.road(600, 2)
    loads[0, 400] = 400
    loads[0, 200] = -400
    result = on_plate(dict(enumerate(loads)))
    spot = result.hotspots[0]
    found = plane_history(result, spot)
    assert (STRENGTH / brute.summed(found.stress[None], 0.5)[0]) ** K == pytest.approx(spot.life_blocks, rel=0.02)
    assert found.damage.sum() == pytest.approx(1)
    amplitude, mean = brute.cycles(found.stress).T
    each = (amplitude * np.maximum(amplitude + mean, 0)) ** (K / 2)
    assert found.damage[[200, 400]] == pytest.approx([each.max() / each.sum() / 2] * 2, rel=1e-3)


@pytest.mark.parametrize("rule", ["swt", "goodman"])
def test_cycles_under_the_gate_do_no_damage_in_the_history(rule):
    load = ff.Spectrum.from_history([200, -200, 20, -10, 150, -100, 5, -5])
    result = ff.life_map(brute.uniform([AXIAL]), "man-ten", load, stress="s0", gate=0.5, mean_stress=rule)
    damage = plane_history(result, result.hotspots[0]).damage
    assert (damage.sum(), list(np.flatnonzero(damage))) == (pytest.approx(1), [0, 1, 4, 5])


def test_one_load_has_its_history_in_its_own_order_and_a_spectrum_has_none():
    grid = brute.uniform([-2 * AXIAL])
    load = [0, 30, -10, 20, -90, 5]
    result = ff.life_map(grid, "man-ten", ff.Spectrum.from_history(load), stress="s0")
    assert plane_history(result, result.hotspots[0]).stress == pytest.approx(-2 * np.array(load))
    result = ff.life_map(grid, "man-ten", ff.Spectrum.from_cycles([50, 90], 0, [10, 1]), stress="s0")
    assert plane_history(result, result.hotspots[0]) is None


def test_the_gain_without_a_channel_is_that_of_a_run_without_it():
    """On a uniform stress the hotspot cannot move."""
    grid = brute.uniform([AXIAL, SHEAR, AXIAL])
    loads = 60 * brute.road(500, 2)
    channels = [ff.Channel(stress=f"s{row}", history=loads[row]) for row in (0, 1)]
    channels.append(ff.Channel(stress="s2", constant=80))
    result = ff.life_map(grid, "man-ten", channels)
    gains = without_each_channel(result, result.hotspots[0])
    stresses = [np.outer(loads[0], AXIAL), np.outer(loads[1], SHEAR), np.tile(80 * AXIAL, (500, 1))]
    expected = [brute.plain_blocks(sum(stresses) - each) / brute.plain_blocks(sum(stresses)) for each in stresses]
    assert list(gains.values()) == pytest.approx(expected, rel=0.02)


def test_one_of_two_channels_on_the_same_stress_can_be_removed():
    loads = 60 * brute.road(500, 2)
    result = ff.life_map(brute.uniform([AXIAL]), "man-ten", [ff.Channel(stress="s0", history=load) for load in loads])
    both, *alone = brute.summed(np.array([loads.sum(axis=0), *loads[::-1]]), 0.5)
    gains = without_each_channel(result, result.hotspots[0])
    assert list(gains.values()) == pytest.approx((both / np.array(alone)) ** K, rel=0.02)


def test_channels_in_proportion_can_be_removed_too_and_the_last_that_varies_leaves_no_damage():
    grid = brute.uniform([AXIAL, AXIAL])
    result = ff.life_map(grid, "man-ten", ["stress=s0,amplitude=200", "stress=s1,amplitude=100"])
    assert list(without_each_channel(result, result.hotspots[0]).values()) == pytest.approx([3**K, 1.5**K], rel=1e-3)
    result = ff.life_map(grid, "man-ten", ["stress=s0,amplitude=200", "stress=s1,constant=100"])
    gains = list(without_each_channel(result, result.hotspots[0]).values())
    assert gains == pytest.approx([np.inf, 1.5 ** (K / 2)], rel=5e-3)


@pytest.mark.parametrize(("tensor", "ratio"), [(AXIAL, 1), (SHEAR, 3**-0.5)])
def test_findley_and_ductile_meet_both_strengths_that_they_are_set_to(tensor, ratio):
    result = ff.life_map(brute.uniform([tensor]), "man-ten", ff.Spectrum.constant(200), stress="s0")
    normal = (STRENGTH / 200) ** K
    ductile = (STRENGTH * ratio / 200) ** K
    lives = by_criterion(result, result.hotspots[0])
    assert lives == pytest.approx({"normal": normal, "ductile": ductile, "findley": ductile}, rel=0.03)


@pytest.mark.parametrize(("phase", "mean"), [(90, 0), (45, 120), (0, -100)])
def test_findley_out_of_phase_and_with_a_mean_is_that_of_a_search_over_all_planes(phase, mean):
    channels = [f"stress=s0,amplitude=200,mean={mean}", f"stress=s1,amplitude=110,phase={phase}"]
    result = ff.life_map(brute.uniform([AXIAL, SHEAR]), "man-ten", channels)
    angle = np.radians(np.arange(0, 360, 5))
    frames = Rotation.random(60_000, rng=1).as_matrix()
    stress = np.outer(mean + 200 * np.sin(angle), AXIAL) + np.outer(110 * np.sin(angle + np.radians(phase)), SHEAR)
    shear, normal = (brute.resolved(stress, frames[:, row], frames[:, 0]) for row in (1, 0))
    constant = (2 - 3**0.5) / (2 * (3**0.5 - 1) ** 0.5)  # from the ratio √3 of the two strengths
    worst = (np.ptp(shear, axis=1) / 2 + constant * normal.max(axis=1)).max()
    expected = (STRENGTH * (constant + np.hypot(1, constant)) / 2 / worst) ** K
    assert by_criterion(result, result.hotspots[0])["findley"] == pytest.approx(expected, rel=0.04)
