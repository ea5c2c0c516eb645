import inspect
import pickle
import re

import pytest

import fe_fatigue as ff
from fe_fatigue.api import KEYWORDS
from fe_fatigue.mesh import geometry
from fe_fatigue.settings import OPTIONS
from tests.meshes import T, holed_plate


def test_the_keywords_of_life_map_are_the_declared_options():
    parameters = inspect.signature(ff.life_map).parameters.values()
    keywords = {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
    assert keywords == {name: OPTIONS[name].default for name in KEYWORDS}
    assert set(OPTIONS) - set(keywords) == {"material", "spectrum", "out", "export", "no_report"}
    assert all(each.annotation is not each.empty for each in parameters)


def public_callables():
    for name in ff.__all__:
        found = getattr(ff, name)
        if inspect.isfunction(found):
            yield name, found
        elif inspect.isclass(found) and name != "InputError":
            methods = inspect.getmembers(found, inspect.ismethod)  # the class methods, which make one
            yield from ((f"{name}.{key}", method) for key, method in methods if not key.startswith("_"))
    yield from (("Channel", ff.Channel), ("Result.save", ff.Result.save), ("Result.plot", ff.Result.plot))


def test_every_parameter_of_a_public_name_is_documented():
    missing = [
        (name, parameter)
        for name, found in public_callables()
        for parameter in inspect.signature(found).parameters
        if parameter != "self"
        and not re.search(rf"(?m)^\s+(\w+, )*\**{parameter}(, \w+)*:", inspect.getdoc(found) or "")
    ]
    assert missing == []


def test_a_misspelt_keyword_is_a_type_error_that_offers_the_right_one():
    with pytest.raises(TypeError, match="Did you mean 'mean_stress'"):
        ff.life_map("model.vtu", "man-ten", amplitude=1, meanstress="swt")


def test_a_python_user_sees_the_notes_and_the_codes_of_the_json():
    result = ff.life_map(holed_plate(T.QUAD, 6), "steel:640", amplitude=120)
    summary = result.summary()
    assert [note.code for note in result.notes] == ["estimated_material"]
    assert (list(result.notes), list(result.warnings)) == (summary["notes"], summary["warnings"])
    assert {"code": "mesh_size", "level": "warning", "message": result.warnings[0], "hotspot": 1} in summary[
        "diagnostics"
    ]
    again = pickle.loads(pickle.dumps(result.diagnostics))
    assert [each.as_dict() for each in again] == summary["diagnostics"]


def test_the_prepared_mesh_can_be_freed():
    plate = ff.read_model(holed_plate(T.QUAD, 3))
    kept = geometry.prepare(plate.grid)
    assert geometry.prepare(plate.grid) is kept
    ff.free_memory()
    assert geometry.prepare(plate.grid) is not kept
