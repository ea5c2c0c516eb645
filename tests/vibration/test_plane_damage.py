"""The damage of plain material at a point."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.special import gamma

import fe_fatigue as ff
from fe_fatigue.theory.damage.criterion import criterion_for
from fe_fatigue.theory.damage.mean_stress import Walker
from fe_fatigue.theory.material.sn_curve import SNCurve
from fe_fatigue.vibration.events import CountedEvent
from fe_fatigue.vibration.plane_damage import SpectralDamage, rms_von_mises
from tests.life.loading import brute
from tests.vibration import parts
from tests.vibration.parts import MAN_TEN, STRENGTH, UNIAXIAL, K, blocks, event, loading

SPECTRA = {"one mode": (100,), "two modes": (35, 140), "flat band": ()}
SLOPES = np.array([3, 5, 8, 12])
DUCTILE = criterion_for(MAN_TEN, "ductile")
PLANES = brute._hemisphere(6000)


def unit_damage(modes, k):
    """Per second, on the curve N S^k = 1."""
    damage = SpectralDamage((event(modes),), SNCurve(k, k, 1.0, 1.0), Walker(None))
    stress = damage.critical_planes(np.tile(UNIAXIAL, (1, len(modes) or 1))).stress
    return float(np.exp(damage.log_damage(stress))[0]), float(stress.peaks[0, 0])


@pytest.mark.parametrize("name", SPECTRA)
def test_the_damage_is_within_25_percent_of_rainflow_counts(name):
    """`pytest -s` prints the figures of docs/vibration.md."""
    sums = np.zeros(len(SLOPES))
    cycles = 0
    seconds = 0
    for seed in range(10):
        history, duration = parts.histories(SPECTRA[name], seed)
        amplitude = brute.cycles(history.sum(axis=0))[:, 0]
        sums += (amplitude[:, None] ** SLOPES).sum(axis=0)
        cycles += len(amplitude)
        seconds += duration
    damage, peaks = np.transpose([unit_damage(SPECTRA[name], k) for k in SLOPES])
    print(f"\n{name}: spectral over counted damage at k = {SLOPES}: {np.round(damage * seconds / sums, 2)}")
    assert damage * seconds / sums == pytest.approx(1, abs=0.25)
    assert peaks[0] == pytest.approx(cycles / seconds, rel=0.01)


@pytest.mark.parametrize("name", SPECTRA)
def test_the_formula_agrees_with_flife(name):
    flife = pytest.importorskip("FLife")
    density = np.abs(parts.responses(SPECTRA[name]).sum(axis=1)) ** 2
    peer = flife.Alpha075(flife.SpectralData(input={"PSD": density, "f": parts.FREQUENCY}))
    for k in SLOPES:
        assert unit_damage(SPECTRA[name], k)[0] == pytest.approx(1 / peer.get_life(C=1.0, k=k), rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "equivalent"),
    [
        ("none", lambda a, m: a),
        ("swt", lambda a, m: np.sqrt(a * np.maximum(a + m, 0))),
        ("walker", lambda a, m: a**0.7 * np.maximum(a + m, 0) ** 0.3),
        ("goodman", lambda a, m: a / (1 - max(m, 0) / 565)),
        ("gerber", lambda a, m: a / (1 - (max(m, 0) / 565) ** 2)),
        ("morrow", lambda a, m: a / (1 - m / STRENGTH)),
    ],
)
@pytest.mark.parametrize(("below_knee", "slope"), [("extend", K), ("haibach", 2 * K - 1), ("ignore", np.inf)])
def test_a_preload_and_the_knee_act_on_each_amplitude(rule, equivalent, below_knee, slope):
    knee = STRENGTH * 1e6 ** (-1 / K)
    rate = parts.damaging_rate(parts.moments(np.ones(len(parts.FREQUENCY))))
    options = {"mean_stress": rule, "below_knee": below_knee, "gamma": 0.7 if rule == "walker" else None}
    for rms, mean in ((70, 0), (50, 250), (110, -90), (400, 30)):
        x = np.linspace(0, 12, 60001)
        ratio = equivalent(x * rms, mean) / knee
        right = rate * np.trapezoid(x * np.exp(-x * x / 2) * ratio ** np.where(ratio >= 1, K, slope), x) / 1e6
        found = blocks(loading([event((), fields=[0], mean=[0, mean])], **options), [rms * UNIAXIAL, UNIAXIAL])
        assert 1 / found == pytest.approx(right, rel=0.01)


def damage_on_planes(modes, tensors, first, second):
    m = parts.plane_moments(modes, tensors, first, second)
    return parts.damaging_rate(m) * (2 * m[0] / STRENGTH**2) ** (K / 2) * gamma(1 + K / 2), m


@pytest.mark.parametrize("seed", range(8))
def test_the_critical_plane_is_that_of_a_search_of_all_planes(seed):
    """The planes are compared by one moment, which may cost 1.5% of the stress that the α0.75 rule would find."""
    modes = (35, 90, 140)
    tensors = np.random.default_rng(seed).normal(0, 30, (3, 6))
    right = damage_on_planes(modes, tensors, PLANES, PLANES)[0].max()
    assert 0.985 < (blocks(loading([event(modes)]), tensors) * right) ** (-1 / K) < 1.002


@pytest.mark.parametrize("seed", range(4))
def test_events_add_their_damage_on_one_plane(seed):
    tensors = np.random.default_rng(seed).normal(0, 30, (2, 6))
    events = [event((50,), seconds=3, fields=[0], mean=[0, 0]), event((120,), fields=[1], mean=[0, 0])]
    first = damage_on_planes((50,), tensors[0], PLANES, PLANES)[0]
    second = damage_on_planes((120,), tensors[1], PLANES, PLANES)[0]
    assert 1 / blocks(loading(events), tensors) == pytest.approx((3 * first + second).max(), rel=0.015)


def test_under_goodmans_rule_the_plane_turns_towards_the_preload():
    swing = np.array([40.0, 25, 0, 0, 0, 0])
    preload = np.array([0.0, 400, 0, 100, 0, 0])
    mean = np.maximum(brute.resolved(preload[None], PLANES, PLANES)[:, 0], 0)
    right = damage_on_planes((80,), swing, PLANES, PLANES)[0] / (1 - mean / 565) ** K
    own = loading([event((80,), mean=[0, 1])], mean_stress="goodman")
    assert 1 / blocks(own, [swing, preload]) == pytest.approx(right.max(), rel=0.02)
    assert abs(own.assess(np.append(swing, preload)[None]).planes.normal[0, 1]) > 0.9


def test_counted_cycles_add_to_a_random_event():
    shocks = CountedEvent("shocks", ff.Spectrum.from_cycles([1, 0.5], [1, 0], [2, 10]), np.array([0, -1.0]))
    tensors = [60 * UNIAXIAL, -200 * UNIAXIAL]
    random = parts.damage_rate(np.abs(60 * parts.responses(())[:, 0]) ** 2)
    counted = 2 * (np.sqrt(200 * 400) / STRENGTH) ** K + 10 * (100 / STRENGTH) ** K
    found = blocks(loading([event((), seconds=2, mean=[0, 0]), shocks], mean_stress="swt"), tensors)
    assert 1 / found == pytest.approx(2 * random + counted, rel=1e-3)


def test_the_ductile_criterion_is_von_mises_under_one_shape():
    tensors = np.array([UNIAXIAL, [0, 0, 0, 1, 0, 0], [1, 1, 0, 0, 0, 0]])
    for events in ([event((80,))], [event((80,)), event((), seconds=5)]):
        assert loading(events).raised_by(DUCTILE, tensors) == pytest.approx([1, np.sqrt(3), 1], rel=1e-5)
    shear = blocks(loading([event((80,))], criterion="ductile", below_knee="haibach"), 40 * tensors[1])
    assert shear == pytest.approx(
        blocks(loading([event((80,))], below_knee="haibach"), 40 * 3**0.5 * UNIAXIAL), rel=1e-3
    )


def test_two_modes_agree_with_their_histories_counted_on_every_plane():
    modes = (70, 140)
    tensors = np.array([[50, 0, 0, 0, 0, 0], [0, 10, 0, 45, 0, 0.0]])
    history, seconds = parts.histories(modes, 0, 2**16, 2400)
    stress = history.T @ tensors
    own = loading([event(modes, seconds=seconds)])
    assert STRENGTH * blocks(own, tensors) ** (-1 / K) == pytest.approx(brute.critical(stress, 0.0)[0], rel=0.05)
    assert own.raised_by(DUCTILE, tensors.reshape(1, -1))[0] == pytest.approx(brute.ductile_factor(stress), rel=0.04)


def test_the_rms_is_that_of_von_misess_stress():
    modes = (70, 80)
    tensors = np.random.default_rng(0).normal(0, 30, (2, 6))
    xx, yy, zz, *shears = (parts.histories(modes, 0, 2**16)[0].T @ tensors).T
    squares = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * np.square(shears).sum(axis=0)
    assert rms_von_mises((event(modes),), tensors.reshape(1, -1))[0] == pytest.approx(squares.mean() ** 0.5, rel=1e-3)


_MODES = event((35, 90, 140), mean=[0, 0, 0, 1])
_LOADINGS = [
    loading([_MODES], criterion="ductile"),
    loading([_MODES], mean_stress="swt", below_knee="haibach"),
    loading([_MODES, replace(event((60,), fields=[1]), mean=np.zeros(4))], mean_stress="goodman"),
]


@given(st.integers(0, 10**6), st.sampled_from(_LOADINGS))
def test_turning_the_stress_changes_nothing(seed, own):
    tensors = np.random.default_rng(seed).normal(0, 30, (4, 6))
    turned = brute.turned(tensors, Rotation.random(random_state=seed).as_matrix())
    assert blocks(own, turned) == pytest.approx(blocks(own, tensors), rel=0.02)


@pytest.mark.parametrize("own", _LOADINGS)
def test_the_factor_for_a_life_gives_that_life_and_no_stress_does_no_damage(own):
    tensors = np.random.default_rng(1).normal(0, 30, (3, 24))
    factor = own.bearable(tensors, 1e6)
    tensors[:, :18] *= factor[:, None]  # the preload stays
    assert own.at_points(tensors).life == pytest.approx(1e6, rel=2e-3)
    assert own.at_points(np.zeros((1, 24))).life[0] == 1e30
