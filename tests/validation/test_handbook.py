import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.theory.material.fitted import GRADE_CONSTANTS
from tests.validation import fit, handbook, overview
from tests.validation.scoring import Score


@pytest.mark.parametrize("place", [3, 8, 27])
def test_the_quick_lives_of_the_fits_are_those_of_whole_maps(shared, place):
    curve = handbook.notched(shared / "handbook")[place]
    quick = overview.quick_ratios([curve], fit.estimate_of)
    assert handbook.mapped_ratios(curve, curve.estimate) == pytest.approx(quick, rel=0.02)


@pytest.mark.parametrize(("group", "within_3", "error"), [("steel", 0.75, 2.6), ("aluminium", 0.65, 3.1)])
def test_the_strength_predicts_an_alloy_that_was_left_out(shared, group, within_3, error):
    found = Score.of(overview.quick_ratios(overview.curves_of(shared, group), fit.alloys_left_out(shared).get))
    assert (found.within_3 >= within_3, found.error <= error) == (True, True)


def test_a_grade_predicts_a_notch_that_was_left_out(shared):
    found = Score.of(overview.quick_ratios(handbook.notched(shared / "handbook"), fit.grades_left_out(shared).get))
    assert (found.within_3 >= 0.8, found.error <= 2.4) == (True, True)


def test_the_grades_are_those_that_the_script_fits(shared):
    fitted = fit.grade_constants(shared)
    assert fitted.keys() == GRADE_CONSTANTS.keys()
    for name, constants in fitted.items():
        for key, value in constants.items():
            assert GRADE_CONSTANTS[name][key] == (value if isinstance(value, str) else pytest.approx(value, rel=0.01))


def test_a_fit_weighs_its_curves_against_the_estimate_as_the_closed_form_does():
    start = ff.Material.load("steel:800")
    true = fit.changed(start, strength=0.05)
    cycles = np.array([1e4, 1e5, 1e6])
    curve = handbook.HandbookCurve("", "", "steel", 800, None, 0.3, true.strength(cycles), np.zeros(3), cycles)
    weight = (fit.GRADE_SPREAD[0] * start.k / np.log(10) * fit.PLAIN_WEIGHT / fit.CURVE_ERROR) ** 2
    moved = np.log(fit.fit_grade([curve], start).strength(1e5) / start.strength(1e5))
    assert moved == pytest.approx(0.05 * weight / (1 + weight), rel=0.01)
