import json
import math
import pickle
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.readers.tables.material_file import is_named
from fe_fatigue.settings import Rules
from fe_fatigue.theory.damage.mean_stress import mean_stress_rule
from fe_fatigue.theory.damage.solver import make_solver
from fe_fatigue.theory.material import classes
from fe_fatigue.theory.material.constants import flattened, nested
from fe_fatigue.theory.material.keys import to_toml
from fe_fatigue.theory.material.sn_curve import roughness_factor

PETERSON = 0.2101  # mm, at 640 MPa
OWN = [
    {"yield_strength": 500},
    {"walker_gamma": 0.6},
    {"torsion_ratio": 0.7},
    {"sn_curve.k": 9},
    {"sn_curve.amplitude": 1100, "sn_curve.cycles": 1},
    {"sn_curve.scatter": 0.2},
    {"strain_life.modulus": 200e3},
    {"strain_life.strength_coefficient": 1000},
    {"strain_life.b": -0.1},
    {"strain_life.c": -0.6},
    {"strain_life.ductility_coefficient": 0.4},
]
SIZES = [{}, {"B": -0.3}, {"B": 0}, {"a0": 0.2}, {"threshold_range": 250}, {"toughness": 4000}, {"r": 3.5}]


def estimate(kind="steel", strength=640, **tables):
    return ff.Material.from_dict({"ultimate_strength": strength, "estimate": {"class": kind}} | tables)


def test_a_steel_has_the_constants_of_the_published_rules():
    steel = estimate(estimate={"class": "steel", "curve": "plain"})
    assert steel.strength([0.5, 5e5]) == pytest.approx([960, 960 * 1e6**-0.087])
    assert (steel.a0(1e6), steel.B) == pytest.approx((2 * PETERSON, 2 * (0.087 - 1 / 3)), rel=1e-4)
    assert (steel.cycles_range, steel.knee_cycles) == ((1e3, 1e7), 1e6)
    assert (steel.walker_gamma, steel.torsion_ratio, steel.mean_stress) == (pytest.approx(0.7538), 0.577, None)
    law = 206e3, 960, -0.087, 0.59 * (1.375 - 125 * 640 / 206e3), -0.58, 1056, 0.15
    assert tuple(vars(steel.strain_life).values()) == pytest.approx(law)
    assert ff.Material.load("steel:500").strain_life.ductility_coefficient == 0.59
    assert "estimated" in steel.caveat


@pytest.mark.parametrize(
    ("text", "strength", "k", "size"),
    [
        ("steel:640", 268.8, 5.5, 1.5 * PETERSON),
        ("steel:2000", 588, 5.5, 0.04053),
        ("steel:400", 168, 5.5, 0.4140),
        ("stainless steel:1100", 462, 5.5, 0.1189),
        ("aluminium:310", 123.5, 5, 0.11),
        ("aluminium:600", 176.1, 5, 0.11),
    ],
)
def test_a_strength_alone_gives_the_notched_rules(text, strength, k, size):
    material = ff.Material.load(text)
    assert (material.strength(1e6), material.k, material.a0(1e6)) == pytest.approx((strength, k, size), rel=1e-3)
    assert material.crack_like_slope == pytest.approx(3)
    assert (material.section_size, material.mean_stress, material.warnings) == (25, "walker", ())


@pytest.mark.parametrize("size", [{"a0": 0.2}, {"A": 50, "B": -0.4}, {"threshold_range": 250}])
def test_an_a0_of_the_users_keeps_the_plain_curve_and_the_papers_defaults(size):
    steel = estimate(critical_distance=size)
    assert steel.strength([0.5, 5e5]) == pytest.approx([960, 960 * 1e6**-0.087])
    assert (steel.section_size, steel.mean_stress, steel.history_method, steel.known_error) == (None,) * 4
    assert steel.life_curve == "strain_life"


def test_the_steep_slope_is_never_drawn_through_a_point_far_from_a_million_cycles():
    slopes = [estimate(sn_curve={"amplitude": 250, "cycles": cycles}).k for cycles in (1e3, 1e6, 2e6, 1e7)]
    assert slopes == pytest.approx([1 / 0.087, 5.5, 5.5, 1 / 0.087])
    with pytest.raises(ff.InputError, match="near 1e6"):
        estimate(sn_curve={"amplitude": 250, "cycles": 1e7}, estimate={"class": "steel", "curve": "notched"})


def test_the_caveat_quotes_only_tests_of_the_same_metal():
    assert "steel" not in ff.Material.load("aluminium:310").caveat + ff.Material.load("7075-T6").caveat
    assert ["under 565 MPa" in ff.Material.load(name).caveat for name in ("S355", "steel:640")] == [True, False]
    assert ff.Material.load("stainless:600").known_error is None
    assert "No stainless under 1000 MPa" in ff.Material.load("304").caveat


def lives(material):
    history = ff.Spectrum.from_history([1, -0.4, 0.6, -0.8, 0.3, 0])
    curves = (ff.Notch.hole(1).curve(material, history, method=method) for method in (None, "shift", "strain-life"))
    return [*(curve.life([150, 400]) for curve in curves), [material.section_size or 0, material.knee_cycles]]


@settings(max_examples=25)
@given(data=st.data(), text=st.sampled_from(["steel:800", "aluminium:310", "7075-T6", "steel:800,a0=0.2"]))
def test_writing_out_any_of_an_estimates_own_values_changes_no_life(data, text):
    material = ff.Material.load(text)
    table = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", to_toml(material)))
    written = flattened(table)
    kept = {key for key in written if key not in material.estimated and key != "sn_curve.cycles"}
    optional = {"estimate.curve", "sn_curve.knee_cycles", "critical_distance.cycles_range"}
    keys = (kept - optional) | data.draw(st.sets(st.sampled_from(sorted(written))))
    keys = keys | {"sn_curve.cycles"} if "sn_curve.amplitude" in keys else keys - {"sn_curve.cycles"}
    if keys & (cyclic := {"strain_life.cyclic_coefficient", "strain_life.cyclic_exponent"}):
        keys |= cyclic
    if "critical_distance.A" in keys:
        keys.add("critical_distance.B")
    copy = ff.Material.from_dict(nested({key: written[key] for key in keys}))
    assert np.array(lives(copy)) == pytest.approx(np.array(lives(material)), rel=1e-3)


@pytest.mark.parametrize(
    "size",
    [{"r": 3}, {"r": 3, "cycles_range": [1e3, 1e7]}, {"paris_exponent": 3}, {"fatigue_limit_range": 537.6}],
)
def test_the_default_exponent_in_other_words_changes_no_life(size):
    assert np.array(lives(estimate(critical_distance=size))) == pytest.approx(np.array(lives(estimate())), rel=1e-3)


@pytest.mark.parametrize("method", ["strain-life", "strain-shift"])
@pytest.mark.parametrize("curve", [{"amplitude": 220, "cycles": 1e6}, {"amplitude": 220, "cycles": 1e6, "k": 9}])
def test_the_strain_methods_use_a_measured_sn_curve(method, curve):
    assert ff.Notch.smooth().curve(estimate(sn_curve=curve), method=method).life(220) == pytest.approx(1e6, rel=1e-3)


def test_a_measured_sn_curve_that_a_strain_method_passes_over_is_named():
    def codes(**law):
        steel = estimate(sn_curve={"amplitude": 220, "cycles": 1e6}, strain_life=law)
        solver = make_solver(steel, ff.Spectrum.constant(1), Rules(method="strain-life"))
        return [each.code for each in solver.warnings_at(1e5)]

    assert (codes(c=-0.5), codes(c=-0.5, life_curve="sn_curve"), codes()) == (["sn_curve_not_used"], [], [])


def test_morrows_line_ends_at_the_strength_of_plain_specimens():
    assert mean_stress_rule(estimate(), Rules(mean_stress="morrow")).strength == pytest.approx(960 * 2**-0.087)


def test_the_other_classes_have_theirs():
    def strength(text, cycles):
        return ff.Material.load(f"{text},a0=0.1").strength(cycles)

    assert strength("titanium:900", 0.5) == pytest.approx(1503)
    assert strength("nodular-iron:500", 3.0687e6) == pytest.approx(235, rel=1e-4)
    assert [strength(f"{kind}:300,k=9", 1e6) for kind in ("grey-iron", "cast-aluminium")] == pytest.approx([102, 90])
    assert ff.Material.load("titanium:900,a0=0").strain_life is None
    assert estimate("titanium", 900, critical_distance={"a0": 0}, strain_life={"modulus": 114e3}).strain_life.c == -0.69


@pytest.mark.parametrize(("kind", "group"), [("cast-steel", "SteelCast"), ("aluminium", "Al_wrought")])
def test_the_cyclic_curve_is_that_of_pylife(kind, group):
    import pandas as pd

    theirs = pytest.importorskip("pylife.strength.fkm_nonlinear.parameter_calculations")
    expected = theirs.calculate_cyclic_assessment_parameters(pd.Series({"MatGroupFKM": group, "R_m": 550}))
    law = ff.Material.load(f"{kind}:550,a0=0").strain_life
    assert (law.cyclic_coefficient, law.cyclic_exponent) == pytest.approx(list(expected[["K_prime", "n_prime"]]), 5e-3)


@pytest.mark.parametrize("kind", classes.METALS)
def test_each_class_holds_over_its_range_and_no_further(kind):
    low, high = classes.METALS[kind].strengths
    for strength in (low, high):
        material = ff.Material.load(f"{kind}:{strength},k=10,a0=0.1")
        assert 0.15 < material.strength(1e6) / strength < 0.65
        overrated = strength == high and kind in ("steel", "stainless", "aluminium")
        assert (bool(material.warnings), bool(material.caveat)) == (overrated, True)
    for strength in (low - 1, high + 1):
        with pytest.raises(ff.InputError, match=f"from {low} to {high} MPa"):
            ff.Material.load(f"{kind}:{strength},k=10,a0=0.1")


@pytest.mark.parametrize(
    ("text", "strength", "spec"),
    [
        (" Steel : 640 MPa ", 640, "steel:640"),
        ("steel:190hb", 646, "steel:190HB"),
        ("steel:190 HBW", 646, "steel:190HB"),
        ("steel:640 N/mm²", 640, "steel:640"),
        ("steel:190 HBW 2.5/187.5", 646, "steel:190HB"),
        ("steel:HB190,a0=0.2", 646, "steel:190HB,a0=0.2"),
        ("steel:200 HV30", 660, "steel:200HV"),
        ("steel:1045 mpa", 1045, "steel:1045MPa"),
        ("steel:200HV", 660, "steel:200HV"),
        ("steel:100ksi", 689.476, "steel:100ksi"),
        ("Aluminum:4.5e2, a0 = .1", 450, "aluminium:4.5e2,a0=.1"),
        ("gray cast iron:250,a0=2,k=9", 250, "grey-iron:250,a0=2,k=9"),
    ],
)
def test_an_estimate_is_read_however_it_is_typed(text, strength, spec):
    material = ff.Material.load(text)
    assert (material.ultimate_strength, material.spec) == (pytest.approx(strength), spec)
    assert ff.Material.load(spec) == material


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("steel", "steel:640"),
        ("steel:", "cannot be read"),
        ("steel:S355", "cannot be read"),
        ("steel:1,200", "thousands"),
        ("steel:640,a0=0,1", "decimal point"),
        ("steel:640,a0=1,a0=2", "cannot be read"),
        ("steel:40HRC", "Brinell or Vickers"),
        ("steel:4140", "no grade"),
        ("steel:1e999", "finite"),
        ("steel:700HB", "not 2380"),
        ("brass:400", "no rules"),
        ("cast-iron:250", "nodular-iron, malleable-iron or grey-iron"),
        ("titanium:900", "Look up its threshold.*titanium:900,a0=MM"),
        ("aluminium:95HB", "only a steel's"),
        ("grey-iron:250,a0=1", "k=K"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_the_cure(text, words):
    with pytest.raises(ff.InputError, match=words):
        ff.Material.load(text)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"estimate": {}}, "'class' is missing"),
        ({"estimate": "steel"}, "must be a table"),
        ({"estimate": {"class": 3}}, "must be text"),
        ({"estimate": {"class": "steel", "ultimate_strength": 640}}, "belongs at the top"),
        ({"estimate": {"class": "steel", "hardness": 190}}, "190HB"),
        ({"class": "aluminium"}, "differs"),
        ({"sn_curve": {"amplitude": 300}}, "one of cycles, reversals"),
        ({"sn_curve": {"k": "nine"}}, "finite number"),
        ({"sn_curve": {"slope": 9}}, "unknown key"),
        ({"sn_curve": 9}, "must be a table"),
        ({"critical_distance": {"A": 50}}, "'B' is missing"),
        ({"critical_distance": {"B": 0.4}}, "must shrink"),
        ({"strain_life": {"modulus": 206}}, "cannot be in MPa"),
    ],
)
def test_a_bad_file_is_refused_before_a_rule_hides_the_fault(tables, words):
    with pytest.raises(ff.InputError, match=words):
        estimate(**tables)


def test_a_strength_that_may_be_a_grade_is_queried():
    warned = [bool(ff.Material.load(f"steel:{text}").warnings) for text in ("1018", "1045,k=9", "1045MPa", "1000")]
    assert warned == [True, True, False, False]


def test_a_name_is_told_from_a_path():
    assert all(map(is_named, ["Man-Ten ", "steel:640", "steel:", "brass:400", "cast steel:600,a0=1"]))
    paths = ["steel", r"C:\steel.toml", "C:640", "c:/steel", "./steel:640", "steel:640.toml", "my:file", ""]
    assert not any(map(is_named, paths))


def test_the_rules_build_on_what_is_given():
    steep = estimate(sn_curve={"b": -0.125})
    assert (steep.strength(1e6), steep.B) == pytest.approx((960 * 2e6**-0.087, 2 * (1 / 8 - 1 / 3)))
    tested = estimate(sn_curve={"amplitude": 300, "reversals": 2e6}, critical_distance={"threshold_range": 250})
    assert (tested.strength(1e6), tested.a0(1e6)) == pytest.approx((300, (250 / 600) ** 2 / math.pi))
    assert tested.scatter is None  # the rule's error says nothing of a measured curve
    assert estimate(critical_distance={"toughness": 4000}).a0(1e6) == pytest.approx(1.5 * PETERSON, rel=1e-4)
    law = {"strength_coefficient": 1160, "b": -0.095, "ductility_coefficient": 0.26, "c": -0.47}
    strained = estimate(strain_life=law)
    assert (strained.strength(0.5), strained.strain_life.cyclic_exponent) == pytest.approx((1160, 0.095 / 0.47))


@given(own=st.lists(st.sampled_from(OWN)), size=st.sampled_from(SIZES))
def test_given_keys_stay_and_every_copy_is_the_same_material(own, size):
    mine = {key: value for keys in own for key, value in keys.items()}
    steel = estimate(**nested(mine), critical_distance=size)
    mine |= flattened({"critical_distance": size})
    assert mine.items() <= flattened(steel.as_dict()).items()
    assert not mine.keys() & steel.estimated.keys()

    stored = ff.Material.from_dict(json.loads(json.dumps(steel.as_dict())))
    assert (stored, stored.caveat, pickle.loads(pickle.dumps(steel))) == (steel, steel.caveat, steel)
    written = ff.Material.from_dict(tomllib.loads(to_toml(steel)))
    assert written.estimated == steel.estimated
    assert (written.k, written.one_cycle_strength, written.A) == pytest.approx((steel.k, steel.strength(1), steel.A))


def test_a_stored_estimate_outlives_its_rules(monkeypatch):
    steel = ff.Material.load("steel:640")
    monkeypatch.setitem(classes.METALS, "steel", replace(classes.METALS["steel"], strengths=(1, 2), rules={}))
    assert ff.Material.from_dict(steel.as_dict()) == steel


def test_a_constant_that_is_changed_is_no_longer_an_estimate():
    steel = ff.Material.from_dict(ff.Material.load("steel:640").as_dict() | {"critical_distance": {"A": 50, "B": -0.4}})
    assert "\nA = 50.0\nB = -0.4\n" in to_toml(steel)
    assert "S-N curve is estimated" in steel.caveat
    whole = ff.Material.load("man-ten").as_dict() | {"walker_gamma": 0.7, "torsion_ratio": 0.6, "estimate": {}}
    assert ff.Material.from_dict(whole).caveat == ff.Material.load("man-ten").caveat == ""


def test_a_written_estimate_follows_an_edited_strength():
    text = (
        to_toml(ff.Material.load("steel:640")).replace("= 640.0", "= 800").replace("# torsion_ratio", "torsion_ratio")
    )
    edited = ff.Material.from_dict(tomllib.loads(text))
    assert (edited.strength(1e6), "torsion_ratio" in edited.estimated) == (pytest.approx(336), False)


def test_roughness_weakens_a_strong_steel_more():
    found = [roughness_factor(ff.Material.load(f"steel:{su}"), rz) for su, rz in ((2000, 10), (400, 100), (2000, 0.4))]
    assert found == pytest.approx([0.78, 1 - 0.44 * math.log10(2), 1])
    assert roughness_factor(ff.Material.load("aluminium:332.5,a0=0"), 10) == pytest.approx(1 - 0.22 * math.log10(5))


@pytest.mark.parametrize(("name", "rz", "words"), [("titanium:900,a0=0", 10, "no rule"), ("man-ten", 201, "up to 200")])
def test_roughness_is_refused_where_it_has_no_rule(name, rz, words):
    with pytest.raises(ff.InputError, match=words):
        roughness_factor(ff.Material.load(name), rz)
    with pytest.raises(ff.InputError, match="needs the class"):
        roughness_factor(replace(ff.Material.load(name), metal=None), 10)


def test_roughness_and_survival_act_on_the_life(run_json):
    def life(*words):
        facts = run_json("curve", "--notch", "smooth", "--material", "steel:2000,a0=0", "--amplitude", 700, *words)
        return facts["life_cycles"]

    polished = (700 / 3000) ** (-1 / 0.087) / 2
    assert life("--roughness", 10, "--surface-factor", 0.9) == pytest.approx(
        polished * (0.78 * 0.9) ** (1 / 0.087), 1e-3
    )
    assert life("--survival", 0.841345) == pytest.approx(polished * 10 ** (-0.1 / 0.087), rel=1e-3)
