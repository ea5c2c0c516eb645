"""A sine on a complex stress has both of its parts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.load_input.harmonic import with_complex_stress
from fe_fatigue.load_kinds import read_load_input
from fe_fatigue.settings import Settings
from tests.readers.results.samples import NAMES, T, bar, bare, linear

GRID = bar(T.HEXAHEDRON, (1, 1, 1))
REAL = linear(GRID.points)
ELLIPSE = REAL * np.exp(1j * np.array([0.2, 1, 2, -1, -2, 3]))


def loaded(stress, **options):
    grid = bare(GRID, stress=stress.real, stress_imag=stress.imag, preload=REAL)
    options |= {"order": NAMES, "stress": "stress"}
    load = read_load_input(grid, options)
    return with_complex_stress(load, load.read_stresses(grid, options), Settings(model_load=2))


def history(load, stresses):
    """(samples, nodes, 6)"""
    return np.einsum("ct,ncs->tns", load.loads.values, stresses.fields.reshape(GRID.n_points, -1, 6))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-180, 180), st.booleans())
def test_channels_give_the_complex_stress_turning_in_time(degrees, in_phase):
    stress = (REAL if in_phase else ELLIPSE) * np.exp(1j * np.radians(degrees))
    found = history(*loaded(stress, channel=["amplitude=3", "stress=preload,constant=2"]))
    turning = 3 * np.exp(2j * np.pi * np.arange(360) / 360)
    assert np.abs(found - np.multiply.outer(turning, stress).imag - 2 * REAL).max() < 3e-3 * np.abs(REAL).max()


def test_an_amplitude_reaches_the_magnitude_of_every_component():
    assert history(*loaded(ELLIPSE, amplitude=3)).max(0) == pytest.approx(3 / 2 * np.abs(ELLIPSE), rel=1e-4)


def test_a_resonance_stays_one_load():
    load, stresses = loaded(1j * REAL, amplitude=3)
    assert load.spectrum.peak_amplitude == 3
    assert np.abs(stresses.model.stress) == pytest.approx(np.abs(REAL))


@pytest.mark.parametrize(
    "options",
    [
        {"amplitude": 1, "mean": 1},
        {"channel": ["amplitude=1,mean=1"]},
        {"channel": [ff.Channel(history=[0, 1, 3, -1, 2])]},
    ],
)
def test_only_a_sine_may_act_on_it(options):
    with pytest.raises(ff.InputError, match="response to a sine"):
        loaded(ELLIPSE, **options)


def test_the_life_is_that_of_two_channels_in_quadrature(tmp_path):
    grid = bar(T.HEXAHEDRON)
    stress = linear(grid.points) * np.exp(1j * np.array([0.2, 1, 2, -1, -2, 3]))
    parts = bare(grid, stress_a=stress.real, stress_b=stress.imag)
    by_hand = [ff.Channel(stress="stress_a", amplitude=0.2), ff.Channel(stress="stress_b", amplitude=0.2, phase=90)]
    expected = ff.life_map(parts, "man-ten", by_hand, order=NAMES).hotspots[0].life_cycles
    whole = bare(grid, stress=stress.real, stress_imag=stress.imag)
    assert ff.life_map(whole, "man-ten", amplitude=0.2, order=NAMES).hotspots[0].life_cycles == pytest.approx(
        expected, rel=0.02
    )
    blocks = ff.life_map(whole, "man-ten", ff.Spectrum.from_cycles([0.2, 0.2], [0, 0], [3, 7]), order=NAMES)
    assert blocks.hotspots[0].life_blocks == pytest.approx(expected / 10, rel=0.02)
    assert blocks.save(tmp_path, report=False)["hotspots"]
