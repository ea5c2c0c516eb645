import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.settings import CHOICES
from tests.meshes import T, holed_plate, with_stress
from tests.theory import by_hand
from tests.theory.by_hand import BLOCKS, STRENGTH, K, depth_of, kirsch, westergaard

SPECTRUM = ff.Spectrum.from_cycles(*BLOCKS)
HOLE = ff.Notch.hole(2)
LIVES = np.geomspace(1e3, 1e6, 13)


def first(model, load=SPECTRUM, **options):
    return ff.life_map(model, "man-ten", load, **{"scale": 330} | options).hotspots[0]


@pytest.fixture(scope="module")
def plate():
    return holed_plate(T.QUADRATIC_QUAD, 24)


def test_a_hotspot_gives_its_own_curves(plate):
    spot = first(plate)
    curve = spot.curve(330)
    woehler = STRENGTH * LIVES ** (-1 / K) / kirsch(depth_of(LIVES))
    assert curve.kappa(LIVES) == pytest.approx(kirsch(depth_of(LIVES)), rel=1e-3)
    assert curve.woehler.amplitude(LIVES) == pytest.approx(woehler, rel=1e-3)
    assert curve.amplitude(LIVES) == pytest.approx(woehler * 3.41852e-3 ** (-1 / K), rel=1e-3)
    assert (curve.life(330), spot.curve().life(1)) == pytest.approx([spot.life_cycles] * 2, rel=1e-9)


def test_every_hotspot_has_a_curve_through_its_own_life(examples):
    result = ff.life_map(examples / "demo/axle.vtu", "man-ten", ff.Spectrum.constant(1))
    assert len(result.hotspots) > 1
    for spot in result.hotspots:
        assert spot.curve().life(1) == pytest.approx(spot.life_cycles, rel=0.01)


def test_a_solved_hole_agrees_with_kirsch(shared):
    compared = ff.compare(first(shared / "reference/hole_quarter.frd"), HOLE, nominal=330)
    assert compared.cycles == pytest.approx(LIVES)
    dense = np.geomspace(1e3, 1e6, 200)
    assert compared.fe.kappa(dense) == pytest.approx(kirsch(depth_of(dense)), rel=5e-3)
    assert compared.life_fe == pytest.approx(1.059e5, rel=0.03)
    assert compared.agrees


def test_a_solved_crack_agrees_with_westergaard(examples):
    spot = first(examples / "centre_crack/centre_crack.vtu", scale=150)
    compared = ff.compare(spot, ff.Notch.crack(5), nominal=150)
    dense = np.geomspace(1e3, 1e6, 200)
    assert compared.fe.kappa(dense) == pytest.approx(westergaard(depth_of(dense), 5), rel=0.02)
    assert compared.verdict.startswith("They agree")


@pytest.mark.parametrize("distance", CHOICES["distance"])
@pytest.mark.parametrize("method", CHOICES["method"])
def test_both_sides_follow_the_same_rules(plate, method, distance):
    spot = first(plate, ff.Spectrum.from_history(by_hand.road(200)), method=method, distance=distance, damage=0.5)
    assert ff.compare(spot, HOLE, nominal=330).ratio == pytest.approx(1, abs=0.01)


def test_a_notch_in_compression_sees_the_load_upside_down(plate):
    amplitude, mean, count = BLOCKS
    compared = ff.compare(first(with_stress(plate.copy(), -plate["stress"])), HOLE, nominal=330)
    expected = by_hand.shift_life(lambda depth: 330 * kirsch(depth), (amplitude, -mean, count))
    assert (compared.life_fe, compared.life_analytical) == pytest.approx([expected] * 2, rel=0.01)


def test_it_works_in_the_models_units(plate):
    metres = with_stress(plate.scale(1e-3), 1e6 * plate["stress"])
    compared = ff.compare(first(metres, units="m-Pa"), ff.Notch.hole(0.002), nominal=330e6)
    assert compared.depth == pytest.approx(depth_of(LIVES) / 1000)
    assert compared.kappa_fe == pytest.approx(kirsch(depth_of(LIVES)), rel=1e-3)
    assert compared.life_analytical == pytest.approx(1.059e5, rel=2e-3)


@pytest.mark.parametrize(
    ("cells", "notch", "nominal", "words"),
    [
        (3, HOLE, 330, "mesh is too coarse"),
        (60, HOLE, 300, "finite width"),
        (60, ff.Notch.ellipse(2, 2.7), 330, "near the surface"),
        (60, ff.Notch.hole(0.2), 330, "kind and size"),
    ],
)
def test_a_difference_gets_its_likely_cause(cells, notch, nominal, words):
    compared = ff.compare(first(holed_plate(T.QUAD, cells)), notch, nominal=nominal)
    assert not compared.agrees
    assert words in compared.verdict


def test_a_thick_plate_is_told_from_a_coarse_mesh(shared):
    assert "thickness" in ff.compare(first(shared / "reference/hole_3d.frd"), HOLE, nominal=330).verdict


def test_the_charts_draw_the_curves_on_labelled_axes(plate):
    spot = first(plate)
    comparison = ff.charts.comparison(ff.compare(spot, HOLE, nominal=330))
    path = ff.charts.stress_depth(spot)
    assert [axes.get_xlabel() for axes in comparison.axes] == ["Depth (mm)", "Life (cycles)", "Life (cycles)"]
    for line in comparison.axes[1].lines:
        assert line.get_ydata() == pytest.approx(kirsch(depth_of(line.get_xdata())), rel=1e-3)
    assert "(MPa)" in comparison.axes[2].get_ylabel()
    assert path.axes[0].lines[1].get_xydata()[0] == pytest.approx([0.4434, STRENGTH * 1.059e5 ** (-1 / K)], rel=5e-3)
    assert ff.charts.curves(spot).axes[0].lines[-1].get_xydata()[0] == pytest.approx([1.059e5, 1], rel=5e-3)
