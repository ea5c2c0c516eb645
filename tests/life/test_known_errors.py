import pytest

import fe_fatigue as ff
from tests.meshes import T, block, with_stress

ROAD = ff.Spectrum.from_cycles([1, 0.6], [0, 0], [1, 1e4])
CODES = {"small_section", "uniform_stress", "cycles_under_knee", "beyond_knee", "section_cut_short"}


def found(model, material, load, **options):
    result = ff.life_map(model, material, load, **options)
    return {each.code: each for each in result.diagnostics if each.code in CODES}


@pytest.mark.parametrize(
    ("model", "material", "amplitude", "warned"),
    [
        ("bar_V0.2", "man-ten", 300, True),
        ("bar_V0.2", "steel:640", 300, False),
        ("bar_V0.2", "steel:640,a0=0.8", 300, False),
        ("bar_V4", "man-ten", 350, False),
        ("plate_V0.12", "man-ten", 110, False),
    ],
)
def test_a_given_a0_is_doubted_at_a_sharp_notch_in_a_small_section(examples, model, material, amplitude, warned):
    stress = "tension" if model.startswith("bar") else None
    said = found(examples / f"en3b/{model}.vtu", material, ff.Spectrum.constant(amplitude), stress=stress)
    assert list(said) == (["small_section"] if warned else [])
    assert all("small section: 5" in text for text in said.values())


def test_small_cycles_among_large_ones_are_doubted_on_the_plain_estimate_until_a_margin_is_taken(examples):
    def warned(material, load=ROAD, **options):
        return "cycles_under_knee" in found(examples / "en3b/plate_hole8.vtu", material, load, **options)

    plain = "steel:640,a0=0.5"
    assert warned(plain, scale=120)
    assert warned(plain, scale=120, below_knee="ignore")
    assert not warned(plain, scale=120, survival=0.95)
    assert not warned("man-ten", scale=120)
    assert not warned("steel:640", scale=120)
    assert not warned(plain, scale=50)
    assert not warned(plain, scale=220)
    assert not warned(plain, ff.Spectrum.constant(70))


@pytest.mark.parametrize(
    ("material", "amplitude", "codes"),
    [
        ("steel:640", 350, ["uniform_stress"]),
        ("6061-T6", 150, ["uniform_stress"]),
        ("steel:640", 100, ["beyond_knee"]),
        ("6061-T6", 30, []),
        ("steel:640,a0=0", 350, []),
    ],
)
def test_the_curve_for_notches_is_doubted_under_a_uniform_stress(material, amplitude, codes):
    bar = with_stress(block(T.QUAD, (2, 2)).scale(40), [1, 0, 0, 0, 0, 0])
    assert list(found(bar, material, ff.Spectrum.constant(amplitude))) == codes


def test_a_section_that_ends_on_an_undeclared_symmetry_plane_is_named(shared):
    model = shared / "reference/v_notch.frd"
    assert "x=0" in found(model, "steel:640", ff.Spectrum.constant(150))["section_cut_short"]
    assert not found(model, "steel:640", ff.Spectrum.constant(150), symmetry="x=0")
