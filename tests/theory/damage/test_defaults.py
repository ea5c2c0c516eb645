import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.settings import Rules
from fe_fatigue.theory.damage.defaults import with_defaults
from fe_fatigue.theory.damage.mean_stress import mean_stress_rule
from fe_fatigue.theory.damage.solver import by_method, make_solver

HISTORY = ff.Spectrum.from_history([1, -0.4, 0.6, -0.8, 0.3, 0])
SINE = ff.Spectrum.from_history(np.sin(np.arange(0, 20 * np.pi, 0.3)))
TABLE = ff.Spectrum.from_cycles([1, 0.5], 0, [1, 10])


@pytest.mark.parametrize(
    ("names", "load", "options", "chosen"),
    [
        (["steel:640"], HISTORY, {}, ("strain-shift", "swt")),
        (["7075-T6", "S355"], HISTORY, {"mean_stress": "swt"}, ("strain-shift", "swt")),
        (["steel:640"], SINE, {}, ("shift", "walker")),
        (["steel:640"], ff.Spectrum.constant(1), {}, ("shift", "walker")),
        (["steel:640"], TABLE, {}, ("shift", "walker")),
        (["steel:640"], None, {}, ("shift", "walker")),
        (["steel:640"], HISTORY, {"gamma": 0.6}, ("shift", "walker")),
        (["steel:640"], HISTORY, {"below_knee": "haibach"}, ("shift", "walker")),
        (["steel:640"], HISTORY, {"mean_stress": "goodman"}, ("shift", "goodman")),
        (["steel:640"], HISTORY, {"method": "per-cycle"}, ("per-cycle", "walker")),
        (["steel:640"], HISTORY, {"method": "strain-life"}, ("strain-life", "swt")),
        (["man-ten"], HISTORY, {}, ("shift", "swt")),
        (["steel:640", "man-ten"], HISTORY, {}, ("shift", "swt")),
    ],
)
def test_the_defaults_follow_the_material_and_never_clash_with_an_option(names, load, options, chosen):
    materials = [ff.Material.load(name) for name in names]
    rules = with_defaults(Rules(**options), materials, load)
    assert (rules.method, rules.mean_stress) == chosen
    for material in materials:
        make_solver(material, load or TABLE, rules)


def test_a_second_opinion_is_what_that_method_would_give_alone():
    steel = ff.Material.load("steel:640")
    assert by_method(make_solver(steel, HISTORY, Rules()), "shift").rules.mean_stress == "walker"


def test_an_unknown_mean_stress_rule_is_not_taken_for_goodmans():
    rules = Rules()
    object.__setattr__(rules, "mean_stress", "haigh")
    with pytest.raises(ff.InputError, match="no mean-stress rule 'haigh'"):
        mean_stress_rule(ff.Material.load("man-ten"), rules)
