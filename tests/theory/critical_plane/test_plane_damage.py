import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.theory.critical_plane.miner_sum import miner
from fe_fatigue.theory.critical_plane.plane_damage import PlaneDamage, Scratch, gradient, measure
from fe_fatigue.theory.load.loads import Events
from tests.life.loading import brute
from tests.meshes import K

GAMMAS = st.sampled_from([0.0, 0.5, 0.8])
SEEDS = st.integers(0, 2**31)


@given(SEEDS, GAMMAS, st.floats(3, 40), st.integers(-12, 12), st.integers(1, 70))
def test_miners_sum_is_the_plain_one_at_any_size(seed, gamma, k, decade, cycles):
    swing, mean, log_count = np.random.default_rng(seed).normal(size=(3, cycles)).astype(np.float32)
    peak = np.maximum(abs(swing) + mean.astype(float), 0) if gamma else abs(swing).astype(float)
    damage = 2.0**log_count * (abs(swing).astype(float) ** gamma * peak ** (1 - gamma)) ** k
    size = np.float32(10.0**decade)
    share = np.zeros(cycles, np.float32)
    found = miner(size * swing, size * mean, log_count, cycles, k, gamma, share)
    assert found == pytest.approx(size * damage.sum() ** (1 / k), rel=1e-4, abs=0)
    if found:
        assert share == pytest.approx(damage / damage.sum(), abs=1e-3)


def bench_at(seed, histories, gamma):
    damage = PlaneDamage.counting(histories, Events.one(histories.shape[1]), K, gamma, 0.0)
    scratch = Scratch.of(damage)
    random = np.random.default_rng(seed)
    scratch.point[:] = random.normal(size=scratch.point.shape) * [0.1, *[1] * len(histories)]
    return damage, scratch, random.normal(size=6)


@given(SEEDS, GAMMAS, st.lists(st.integers(-3, 3), min_size=2, max_size=40).filter(lambda steps: np.ptp(steps)))
def test_a_history_with_ties_and_plateaus_is_counted_as_by_the_three_point_rule(seed, gamma, steps):
    histories = np.array([steps], float)
    damage, scratch, component = bench_at(seed, histories, gamma)
    steady, varying = component @ scratch.point
    expected = brute.summed(steady + varying * histories, gamma)[0]
    assert measure(damage, tuple(component), scratch)[0] == pytest.approx(expected, rel=1e-4)


@given(SEEDS, GAMMAS)
def test_the_gradient_is_that_of_the_count(seed, gamma):
    histories = brute.road(300, 3, seed)
    damage, scratch, component = bench_at(seed, histories, gamma)
    found = np.zeros(6)
    stress = scratch.point[:, :1] + scratch.point[:, 1:] @ histories
    gradient(damage, measure(damage, tuple(component), scratch)[1], scratch, found)
    more, less = (np.log(brute.summed((component + step * np.eye(6)) @ stress, gamma)) for step in (1e-7, -1e-7))
    assert found == pytest.approx((more - less) / 2e-7, abs=5e-3 * np.linalg.norm(found))
