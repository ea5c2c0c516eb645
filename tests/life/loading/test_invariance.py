"""Other ways to write the same loads give the same lives."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.settings import METHODS
from tests.life.loading import brute
from tests.meshes import T, holed_plate

GRID = brute.tangle(3, 1, 4)
LOADS = 40 * brute.road(400, 3, 1)
FIELDS = np.array([GRID[f"s{row}"] for row in range(3)])
A_FEW = settings(max_examples=4, phases=[Phase.generate])
SEEDS = st.integers(0, 1000)
CRITERIA = st.sampled_from(["normal", "ductile"])


def lives(fields, loads, criterion, grid=GRID):
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(loads)]
    result = ff.life_map(brute.with_fields(grid.copy(), fields), "man-ten", channels, criterion=criterion)
    return np.array(result.mesh["life_cycles"])


@pytest.mark.parametrize("method", METHODS)
def test_one_channel_is_one_load(method):
    plate = holed_plate(T.QUADRATIC_QUAD, 8)
    history = LOADS[0]
    channel = ff.life_map(plate, "man-ten", [ff.Channel(history=history)], method=method)
    load = ff.life_map(plate, "man-ten", ff.Spectrum.from_history(history), method=method)
    assert channel.mesh["life_cycles"] == pytest.approx(load.mesh["life_cycles"], rel=1e-9)
    assert np.array_equal(channel.mesh["flags"], load.mesh["flags"])


@A_FEW
@given(SEEDS, CRITERIA)
def test_splitting_a_channel_changes_nothing(seed, criterion):
    part = 10 * np.random.default_rng(seed).normal(size=LOADS.shape[1])
    split = lives(FIELDS[[0, 1, 2, 0]], [LOADS[0] - part, LOADS[1], LOADS[2], part], criterion)
    assert split == pytest.approx(lives(FIELDS, LOADS, criterion), rel=0.01)


@A_FEW
@given(SEEDS, CRITERIA)
def test_mixing_the_channels_changes_nothing(seed, criterion):
    matrix = np.random.default_rng(seed).normal(size=(3, 3))
    mixed = lives(np.einsum("cd,cna->dna", np.linalg.inv(matrix), FIELDS), matrix @ LOADS, criterion)
    assert mixed == pytest.approx(lives(FIELDS, LOADS, criterion), rel=0.01)


@A_FEW
@given(SEEDS, CRITERIA)
def test_turning_the_model_changes_nothing(seed, criterion):
    rotation = Rotation.random(rng=seed).as_matrix()
    grid = GRID.copy()
    grid.points = np.array(grid.points) @ rotation.T
    turned = lives([brute.turned(field, rotation) for field in FIELDS], LOADS, criterion, grid)
    assert turned == pytest.approx(lives(FIELDS, LOADS, criterion), rel=0.01)
