import pickle

import numpy as np
import pytest
from scipy.integrate import quad

import fe_fatigue as ff
from fe_fatigue.settings import CHOICES
from tests.theory import by_hand
from tests.theory.by_hand import BLOCKS, STRENGTH, K, depth_of, kirsch, westergaard

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STEEL = ff.Material.load("man-ten")
SPECTRUM = ff.Spectrum.from_cycles(*BLOCKS)
LIVES = np.geomspace(10, 1e9, 17)


def inglis(depth, a=2.0, b=0.8):
    x = a + depth
    root = np.sqrt(x**2 - a**2 + b**2)
    return (b**2 + a * (a - 2 * b) * x / root) / (a - b) ** 2 + a * b**2 * x / ((a - b) * root**3)


NOTCHES = [
    (ff.Notch.smooth(), np.ones_like),
    (ff.Notch.blunt(2.5), lambda depth: 2.5 + 0 * depth),
    (ff.Notch.hole(2), kirsch),
    (ff.Notch.crack(2), westergaard),
    (ff.Notch.crack_like(2), lambda depth: np.sqrt(1 / depth)),
    (ff.Notch.piecewise(2, 2), lambda depth: np.clip(np.sqrt(1 / depth), 1, 2)),
    (ff.Notch.ellipse(2, 6), inglis),
    (ff.Notch.ellipse(2, 2), lambda depth: inglis(depth, b=4)),
    (ff.Notch.from_table([0, 1, 20], [300, 150, 55], nominal=100), lambda d: np.interp(d, [0, 1, 20], [3, 1.5, 0.55])),
]
every_notch = pytest.mark.parametrize(("notch", "field"), NOTCHES, ids=[notch.kind for notch, _ in NOTCHES])


@every_notch
def test_the_woehler_curve_is_basquins_over_kappa(notch, field):
    curve = notch.curve(STEEL)
    kappa = field(depth_of(LIVES))
    assert curve.kappa(LIVES) == pytest.approx(kappa)
    assert curve.amplitude(LIVES) == pytest.approx(STRENGTH * LIVES ** (-1 / K) / kappa, rel=1e-4)


@every_notch
def test_the_gassner_curve_is_the_woehler_curve_moved_in_stress(notch, field):
    curve = pickle.loads(pickle.dumps(notch.curve(STEEL, SPECTRUM)))
    amplitude, mean, count = BLOCKS
    shift = count @ by_hand.equivalent(amplitude, mean, "swt") ** K / count.sum()
    stresses = curve.amplitude(LIVES)
    assert stresses == pytest.approx(curve.woehler.amplitude(LIVES) * shift ** (-1 / K))
    miner = [by_hand.plain_life(stress, BLOCKS) for stress in stresses * field(depth_of(LIVES))]
    assert miner == pytest.approx(LIVES, rel=1e-3)
    assert curve.depth(stresses) == pytest.approx(depth_of(LIVES))


@every_notch
def test_the_line_method_takes_the_mean_over_twice_a0(notch, field):
    means = [quad(field, 0, 4 * depth, limit=200)[0] / (4 * depth) for depth in depth_of(LIVES[4:11:3])]
    assert notch.curve(STEEL, distance="line").kappa(LIVES[4:11:3]) == pytest.approx(means, rel=1e-4)


def test_the_line_method_on_a_crack_is_el_haddads_equation():
    assert ff.Notch.crack(3).curve(STEEL, distance="line").amplitude(LIVES) == pytest.approx(
        STEEL.kitagawa(3, LIVES), rel=1e-5
    )


def test_the_piecewise_curve_has_the_slopes_k_kcl_and_k():
    curve = ff.Notch.piecewise(3, 2).curve(STEEL)
    first, second = (np.array([3, 3 / 4]) / 107.567) ** (1 / -0.414713)
    for ends, slope in [([1e3, first], K), ([first, second], 3.3074), ([second, 1e6], K)]:
        lives = np.multiply(ends, [1.02, 0.98])  # depths are sampled 0.5% apart, which rounds the corners that much
        assert -np.diff(np.log(lives)) / np.diff(np.log(curve.amplitude(lives))) == pytest.approx(slope, rel=1e-4)


def test_the_ellipse_spans_the_hole_and_the_crack():
    depth = np.geomspace(0.01, 30, 20)
    assert ff.Notch.ellipse(2, 3).stress(depth) == pytest.approx(kirsch(depth))
    assert ff.Notch.ellipse(2, 1e6).stress(depth) == pytest.approx(westergaard(depth), rel=1e-4)
    assert ff.Notch.ellipse(2, 7).stress(0) == pytest.approx(7)


@pytest.mark.parametrize("method", CHOICES["method"])
def test_every_methods_curve_goes_both_ways_in_any_shape(method):
    curve = ff.Notch.hole(2).curve(STEEL, ff.Spectrum.from_history(by_hand.road(100)), method=method)
    lives = LIVES[1:].reshape(4, 4)
    assert curve.life(curve.amplitude(lives)) == pytest.approx(lives)
    assert curve.life(200).shape == ()


def test_other_units_give_the_same_life():
    inches = ff.Notch.hole(2 / 25.4).curve(STEEL, SPECTRUM, units="in-ksi")
    assert inches.life(330 / 6.894757) == pytest.approx(105_900, rel=1e-3)
    assert inches.depth(330 / 6.894757) == pytest.approx(0.4434 / 25.4, rel=1e-3)
    assert inches.woehler.plain.amplitude(1) == pytest.approx(1160 / 6.894757)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ff.Notch.from_table([0], [1]), "two or more"),
        (lambda: ff.Notch.from_table([0.5, 1], [2, 1]), "start at 0"),
        (lambda: ff.Notch.from_table([0, 2, 1], [3, 2, 1]), "row 3"),
        (lambda: ff.Notch.from_table([0, 1], [-3, -1]), "same sign"),
        (lambda: ff.Notch.hole(2).curve(STEEL, methd="shift"), "Did you mean 'method'"),
        (lambda: ff.Notch.hole(2).curve(STEEL).life(-1), "not negative"),
        (lambda: ff.Notch.hole(2).curve(STEEL).amplitude(0), "above 0"),
        (
            lambda: ff.Notch.crack(2).curve(ff.Material.from_dict(STEEL.as_dict() | {"critical_distance": {"a0": 0}})),
            "a0",
        ),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(ff.InputError, match=words):
        make()
