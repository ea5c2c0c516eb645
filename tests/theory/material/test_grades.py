import json
import tomllib

import pytest

import fe_fatigue as ff
from fe_fatigue.readers.tables.material_file import is_named
from fe_fatigue.theory.material.grades import GRADES
from fe_fatigue.theory.material.keys import to_toml


@pytest.mark.parametrize("name", GRADES)
def test_each_grade_says_its_kind_and_is_stored_whole(name):
    material = ff.Material.load(name.swapcase())
    assert (material.name, material.spec, material.warnings) == (name, name, ())
    assert material.caveat.startswith(f"{name} is {GRADES[name].kind} ")
    stored = ff.Material.from_dict(json.loads(json.dumps(material.as_dict())))
    assert (stored, stored.caveat) == (material, material.caveat)
    assert ff.Material.from_dict(tomllib.loads(to_toml(material))) == material


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        (" s355 J2", "S355"),
        ("S235JR", "S235"),
        ("EN AW-6082 T6", "6082-T6"),
        ("AA7075‑T651", "7075-T6"),
        ("Al 2024 T351", "2024-T3"),
        ("7050-T73511", "7050-T7351X"),
        ("7050-T7451", "7050-T7451"),
        ("AISI 4130", "4130-normalized"),
        ("17-4 PH H1025", "17-4PH-H1025"),
    ],
)
def test_a_grade_is_found_however_it_is_written(typed, name):
    assert (is_named(typed), ff.Material.load(typed).name) == (True, name)


@pytest.mark.parametrize(
    ("typed", "words"), [("4340", "4340-125ksi or 4340-260ksi"), ("7075", "mean 7075-T6"), ("7075-T73", "--list")]
)
def test_another_temper_is_never_guessed(typed, words):
    with pytest.raises(ff.InputError, match=words):
        ff.Material.load(typed)


def test_an_estimated_grade_is_the_estimate_at_its_strength():
    grade = ff.Material.load("S355")
    estimate = ff.Material.load("steel:490")
    assert (grade.one_cycle_strength, grade.A, grade.yield_strength) == (estimate.one_cycle_strength, estimate.A, 355)


def test_a_file_builds_on_a_grade():
    thick = ff.Material.from_dict({"ultimate_strength": 800, "estimate": {"grade": "42CrMo4"}})
    assert thick.strength(1e6) == pytest.approx(0.42 * 800)
    assert "800 MPa" in thick.caveat
    for record, words in [({"grade": "S355", "class": "aluminium"}, "differs"), ({"grade": 304}, "in quotes")]:
        with pytest.raises(ff.InputError, match=words):
            ff.Material.from_dict({"estimate": record})


def test_the_list_has_each_grade_with_its_source(run, run_json):
    listed = {grade["name"]: grade for grade in run_json("material", "--list")["grades"]}
    assert [listed[name]["kind"] for name in ("7075-T6", "300M", "S355")] == ["fitted", "fitted", "estimated"]
    assert "MIL-HDBK-5J" in run("material", "--list").stdout
    assert [run("material", *words).exit_code for words in ((), ("S355", "--list"))] == [2, 2]
