import pytest
from fe_fatigue_plugins.paraview.boxes import FILTER, PanelSpelling
from fe_fatigue_plugins.paraview.options import from_panel

import fe_fatigue as ff
from fe_fatigue import InputError
from fe_fatigue.channel import KEYS
from fe_fatigue.spelling import spelled

FORM = {f"channel_1_{key}": FILTER[f"channel_1_{key}"].default for key in KEYS}


def test_blank_boxes_are_not_given():
    values = {"material": "From file", "material_file": "a.toml", "amplitude": 0.0, "gate": 0.0, "units": "Detect"}
    assert from_panel(values) == {"material": "a.toml", "gate": 0.0}
    assert from_panel({"material": "man-ten", "material_file": "a.toml"}) == {"material": "man-ten"}


@pytest.mark.parametrize("text", ["x=0, y=2", "x=0,y=2", " x = 0 ; y = 2 ", "x=0 y=2"])
def test_symmetry_planes_as_people_type_them(text):
    assert from_panel({"symmetry": text}) == {"symmetry": ["x=0", "y=2"]}


def test_messages_name_the_panels_boxes_but_leave_file_names_alone():
    with spelled(PanelSpelling()), pytest.raises(ff.InputError, match=r"^'Mean Stress' 'a/--units.csv' is unknown"):
        ff.life_map("model.vtu", "man-ten", amplitude=1, mean_stress="a/--units.csv")


def test_advice_can_be_pasted_into_its_box():
    advice = PanelSpelling().repeated("exclude", ["box:-1,1,0,2,0,2", "box:8,9,0,2,0,2"])
    pasted = advice.removeprefix("'Exclude' ")
    assert from_panel({"exclude": pasted}) == {"exclude": ["box:-1,1,0,2,0,2", "box:8,9,0,2,0,2"]}


def test_slanted_symmetry_planes():
    planes = from_panel({"symmetry": "x + 2y = 10, about-z=-30 z=0"})["symmetry"]
    assert planes == ["x + 2y=10", "about-z=-30", "z=0"]


@pytest.mark.parametrize(
    ("kind", "channel"),
    [
        ("Column", {"column": "Fx"}),
        ("Constant", {"constant": 0.0}),
        ("Sine", {"amplitude": 1.0, "mean": 0.0, "phase": 0.0, "frequency": 1}),
    ],
)
def test_a_channels_hidden_boxes_do_not_count(kind, channel):
    values = FORM | {"channel_1_step": 2, "channel_1_column": "Fx", "channel_1_constant": 0.0}
    assert from_panel(values | {"channel_1": kind}) == {"channel": [{"step": 2, "scale": 1.0, **channel}]}
    assert from_panel(values | {"channel_1": "None"}) == {}


@pytest.mark.parametrize(
    ("box", "text", "items"),
    [
        ("channel", "step=1,column=Fx; step=2,constant=1;", ["step=1,column=Fx", "step=2,constant=1"]),
        (
            "channel",
            "--channel step=1,column=Fx --channel 'step=2,column=F y'",
            ["step=1,column=Fx", "step=2,column=F y"],
        ),
        (
            "channel",
            "--channel step=1,column=Fx \\\n  --channel step=2,column=Fy",
            ["step=1,column=Fx", "step=2,column=Fy"],
        ),
        ("exclude", "sphere:0, 0, 0, 5, set:FIXED", ["sphere:0, 0, 0, 5", "set:FIXED"]),
        ("exclude", "--exclude sphere:0,0,0,5", ["sphere:0,0,0,5"]),
        (
            "material_in",
            "body:2 steel:800; 'set:A B' my steel.toml",
            [("body:2", "steel:800"), ("set:A B", "my steel.toml")],
        ),
        ("material_in", "sphere:0, 0, 0, 5 man-ten", [("sphere:0, 0, 0, 5", "man-ten")]),
    ],
)
def test_repeated_options_as_people_type_or_paste_them(box, text, items):
    assert from_panel({box: text}) == {box: items}


@pytest.mark.parametrize(("strength", "material"), [("640", "cast-steel:640"), ("steel:190HB", "steel:190HB")])
def test_an_estimate_ignores_the_hidden_file(strength, material):
    values = {"material": "Estimated", "material_class": "cast-steel", "strength": strength, "material_file": "a.toml"}
    assert from_panel(values) == {"material": material}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"material": "Estimated", "strength": " "}, "needs its 'Strength'"),
        (FORM | {"channel_1": "Column"}, "Fill in 'Channel 1 Column'"),
        ({"material_in": "body:2"}, "a region and then a material"),
    ],
)
def test_a_box_that_was_passed_over_is_named(values, message):
    with pytest.raises(InputError, match=message):
        from_panel(values)


def test_a_number_is_left_out_by_a_blank_and_not_by_a_zero():
    assert from_panel({"poisson_text": "0", "poisson": 0.0, "gamma_text": " ", "gamma": 0.0}) == {"poisson": 0.0}
    assert from_panel({"step_text": "2", "step": 0, "gamma": 0.7}) == {"step": 2, "gamma": 0.7}
    form = {"channel_1": "Constant", "channel_1_constant": 1.0, "channel_1_step_text": "3", "channel_2_step_text": "x"}
    assert from_panel(form) == {"channel": [{"step": 3, "constant": 1.0}]}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gamma_text": "0,7"}, "'Walker Gamma' takes a number with a decimal point"),
        ({"step_text": "1.5"}, "'Step Number' takes a whole number"),
        ({"gamma_text": "0.6", "gamma": 0.7}, "'Walker Gamma' and 'Gamma' are the same option"),
    ],
)
def test_a_number_that_is_not_clear_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        from_panel(values)


def test_the_material_chooses_the_rules_that_are_not_given():
    assert from_panel({"method": "From material", "mean_stress": "From material"}) == {}


def test_a_weld_is_picked_as_any_region_is():
    given = from_panel({"weld": "body:2", "weld_where": "seam", "weld_blocks": ["/Root/toe"]})
    assert given["weld"] == ["body:2", "set:Weld Where", "set:Weld Blocks"]
