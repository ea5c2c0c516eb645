import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.theory.critical_plane.counter import Counter
from fe_fatigue.theory.critical_plane.lanes import SPARE
from fe_fatigue.theory.critical_plane.miner_sum import NO_CYCLE, miner
from fe_fatigue.theory.critical_plane.plane_damage import PlaneDamage, Scratch, gradient, measure
from fe_fatigue.theory.load.loads import Events, Loads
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
    share = np.zeros(cycles + SPARE, np.float32)
    swing, mean = (np.pad(size * values, (0, SPARE)) for values in (swing, mean))
    found = miner(swing, mean, np.pad(log_count, (0, SPARE), constant_values=NO_CYCLE), cycles, k, gamma, share)
    assert found == pytest.approx(size * damage.sum() ** (1 / k), rel=1e-4, abs=0)
    if found:
        assert share[:cycles] == pytest.approx(damage / damage.sum(), abs=1e-3)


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


def by_formula(damage, point, component):
    """F of a surrogate's cycles, in double precision."""
    steady, *mix = component @ point
    mix = np.array(mix)
    cycles = len(damage.log_count)
    amplitude = abs(mix @ damage.rows[:, :cycles])
    amplitude[:8] = damage.levels * np.repeat(np.sqrt([mix @ damage.ellipsoid @ mix, mix @ mix]), 4)
    mean = steady + (mix @ damage.rows[:, cycles:] if damage.gamma else 0)
    if damage.haigh_power:
        equivalent = amplitude / (1 - np.maximum(mean / 100, 0) ** damage.haigh_power)
    elif damage.gamma:
        equivalent = amplitude**damage.gamma * np.maximum(amplitude + mean, 0) ** (1 - damage.gamma)
    else:
        equivalent = amplitude
    return (2.0 ** damage.log_count.astype(float) @ equivalent**K) ** (1 / K)


@pytest.mark.parametrize("channels", [2, 7])
@pytest.mark.parametrize(("gamma", "haigh_power"), [(0.0, 0), (0.7, 0), (0.5, 1), (0.5, 2)])
def test_a_surrogate_gives_the_sum_of_its_cycles_and_the_gradient_of_that(channels, gamma, haigh_power):
    loads = Loads(brute.road(1000, channels, 3), np.zeros(channels, bool), Events.one(1000), ("",) * channels)
    damage = Counter(loads, K, 0.0).surrogate(gamma).damage._replace(haigh_power=haigh_power)
    scratch = Scratch.of(damage)
    scratch.over_strength[0] = 1 / 100
    random = np.random.default_rng(0)
    for _ in range(20):
        scratch.point[:] = 0.3 * random.normal(size=scratch.point.shape)
        component = random.normal(size=6)
        value, cycles = measure(damage, tuple(component), scratch)
        assert value == pytest.approx(by_formula(damage, scratch.point, component), rel=1e-4)
        found = np.zeros(6)
        gradient(damage, cycles, scratch, found)
        more, less = (
            np.log([by_formula(damage, scratch.point, near) for near in component + step * np.eye(6)])
            for step in (1e-6, -1e-6)
        )
        assert found == pytest.approx((more - less) / 2e-6, abs=2e-3 * np.linalg.norm(found))
