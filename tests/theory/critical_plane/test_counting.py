import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.theory.critical_plane.plane_damage import PlaneDamage, Scratch, count_mix
from fe_fatigue.theory.critical_plane.shear_cycles import shear_cycles
from fe_fatigue.theory.load.loads import Events
from tests.life.loading import brute

SHAPES = {  # of whole numbers, so that 32 bits hold them and ties are common
    "noise": lambda random, t: random.integers(-1000, 1000, len(t)),
    "three levels": lambda random, t: random.integers(-1, 2, len(t)),
    "walk": lambda random, t: random.integers(-2, 3, len(t)).cumsum(),
    "beats": lambda random, t: np.round(500 * np.sin(t) * np.sin(t / random.uniform(5, 90))),
    "growing": lambda random, t: t * (-1) ** t,
    "dying": lambda random, t: (len(t) - t) * (-1) ** t,
    "one amplitude": lambda random, t: t % 2,
    "stairs": lambda random, t: t // 3,
}
STRETCHES = st.tuples(st.sampled_from(sorted(SHAPES)), st.integers(1, 70) | st.integers(70, 900), st.booleans())


def by_three_points(history, closed):
    """Rows of amplitude, mean and count, after ASTM E1049."""
    if closed:
        return [(amplitude, mean, 1.0) for amplitude, mean in brute.cycles(history)]
    found = []
    stack = []
    for value in history:
        if stack and value == stack[-1]:
            continue
        if len(stack) > 1 and (value - stack[-1]) * (stack[-1] - stack[-2]) > 0:
            stack.pop()
        stack.append(value)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            found.append((abs(stack[-2] - stack[-3]) / 2, (stack[-2] + stack[-3]) / 2, 0.5 if len(stack) == 3 else 1.0))
            stack = stack[1:] if len(stack) == 3 else [*stack[:-3], value]
    return found + [(abs(b - a) / 2, (a + b) / 2, 0.5) for a, b in pairwise(stack)]


def tallied(cycles):
    tally = {}
    for amplitude, mean, count in cycles:
        if amplitude:
            tally[float(amplitude), float(mean)] = tally.get((amplitude, mean), 0) + count
    return tally


@given(st.integers(0, 2**31), st.lists(STRETCHES, min_size=1, max_size=3))
def test_every_cycle_of_every_event_is_that_of_the_three_point_rule(seed, stretches):
    random = np.random.default_rng(seed)
    parts = [1.0 * SHAPES[shape](random, np.arange(samples)) for shape, samples, _ in stretches]
    closed = [each for *_, each in stretches]
    events = Events(np.cumsum([0, *map(len, parts)]), 2.0 ** np.arange(len(parts)), np.array(closed))
    history = np.concatenate(parts)
    damage = PlaneDamage.counting(history[None], events, 5.0, 0.0, 0.0)
    scratch = Scratch.of(damage)
    cycles = count_mix(damage, np.ones(1), 7.0, scratch)
    _, swing, mean, log_count, _, (second, first) = (values[..., :cycles] for values in scratch.cycles)

    expected = [
        (amplitude, middle + 7, count * times)
        for part, times, repeats in zip(parts, events.repeats, closed, strict=True)
        for amplitude, middle, count in by_three_points(part, repeats)
    ]
    assert tallied(zip(abs(swing), mean, 2.0**log_count, strict=True)) == tallied(expected)
    assert np.array_equal(swing, (history[second] - history[first]) / 2)
    assert np.array_equal(mean, (history[second] + history[first]) / 2 + 7)
    event = np.searchsorted(events.starts, [first, second], "right")
    assert np.array_equal(event[0], event[1])
    assert (np.diff(event[0]) >= 0).all()


def test_a_level_stretch_of_the_shear_is_no_cycle_of_findleys():
    shear = np.tile(np.repeat([0.0, 1, 2, 3, 2, 1], 3), 20)
    damage = PlaneDamage.counting(np.array([shear, np.ones(len(shear))]), Events.one(len(shear)), 5.0, 0.0, 0.0)
    found = shear_cycles(damage, Scratch.of(damage), np.array([0, 1.0, 0]), np.array([0, 0, 4.0]))
    assert (found.amplitude, found.normal, found.times.sum()) == (pytest.approx(1.5), pytest.approx(4), 20)


@pytest.mark.slow
def test_lanes_stay_within_their_arrays_and_work_on_any_processor(tmp_path):
    """These tests again, compiled with a check of every index and for a processor without the newer instructions."""
    checked = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-q", "-m", "not slow", "-p", "no:cacheprovider", Path(__file__).parent]
    done = subprocess.run(command, env=os.environ | checked, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
