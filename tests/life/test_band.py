import pytest

import fe_fatigue as ff
from tests.meshes import T, block, holed_plate, with_stress

HOLE = holed_plate(T.QUADRATIC_QUAD, 10)


def first(material, amplitude=150, mean=0, model=HOLE, **options):
    return ff.life_map(model, material, ff.Spectrum.constant(amplitude, mean), **options).hotspots[0]


def ratios(spot):
    return pytest.approx([life / spot.life_cycles for life in spot.life_cycles_band])


@pytest.mark.parametrize("name", ["steel:640", "stainless:1100", "aluminium:500", "7075-T6", "S355"])
def test_the_band_is_that_of_the_materials_own_tests(name):
    error = ff.Material.load(name).known_error
    assert ratios(first(name, 260, 50)) == [error.notched.low, error.notched.high]


def test_the_band_depends_on_the_notch_and_on_the_load():
    error = ff.Material.load("steel:640").known_error
    assert ratios(first("steel:640", 60)) == [error.beyond_knee.low, error.beyond_knee.high]
    bar = with_stress(block(T.QUAD, (2, 2)).scale(40), [1, 0, 0, 0, 0, 0])
    assert ratios(first("steel:640", 350, model=bar)) == [error.uniform.low, error.uniform.high]


def test_the_band_stays_where_it_is_when_a_margin_is_taken():
    careful = first("steel:640", survival=0.95)
    assert careful.life_cycles_band == pytest.approx(first("steel:640").life_cycles_band, rel=0.01)
    assert careful.life_cycles < careful.life_cycles_band[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("man-ten", {}),
        ("304", {}),
        ("steel:640,a0=0.3", {}),
        ("titanium:900,a0=0.1", {}),
        ("steel:640", {"distance": "line"}),
        ("steel:640", {"mean_stress": "goodman"}),
    ],
)
def test_there_is_no_band_where_no_tests_tell(name, options):
    assert first(name, 150, 50, **options).life_cycles_band is None
