from dataclasses import replace

import pytest

import fe_fatigue as ff
from fe_fatigue.life.hotspot_details import lives_by_method
from fe_fatigue.settings import CHOICES
from tests.meshes import T, holed_plate
from tests.theory import by_hand

STEEL = ff.Material.load("man-ten")
ROAD = ff.Spectrum.from_history(380 * by_hand.road(300))
PLATE = holed_plate(T.QUADRATIC_QUAD, 16)


@pytest.mark.parametrize("options", [{}, {"distance": "line", "gate": 0.2, "damage": 0.5}], ids=str)
def test_each_opinion_is_the_life_that_the_method_itself_maps(options):
    spots = {name: ff.life_map(PLATE, STEEL, ROAD, method=name, **options).hotspots[0] for name in CHOICES["method"]}
    lives = {name: spot.life_cycles for name, spot in spots.items()}
    for spot in spots.values():
        assert lives_by_method(spot) == pytest.approx(lives, rel=5e-3)


def test_the_strain_methods_keep_their_own_mean_stress_rule():
    spot = ff.life_map(PLATE, STEEL, ROAD, mean_stress="goodman", below_knee="haibach").hotspots[0]
    expected = ff.life_map(PLATE, STEEL, ROAD, method="strain-life").hotspots[0].life_cycles
    assert lives_by_method(spot)["strain-life"] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("material", "load"), [(replace(STEEL, strain_life=None), ROAD), (STEEL, ff.Spectrum.from_cycles([200, 90], 0, 5))]
)
def test_methods_that_the_inputs_do_not_allow_are_left_out(material, load):
    opinions = lives_by_method(ff.life_map(PLATE, material, load).hotspots[0])
    assert list(opinions) == ["shift", "susmel-taylor", "per-cycle"]
