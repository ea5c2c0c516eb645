"""What the child process hands to ParaView."""

import json

import numpy as np
import pytest
import pyvista as pv
from fe_fatigue_plugins.paraview.display import plain
from fe_fatigue_plugins.paraview.jobs import Jobs
from fe_fatigue_plugins.paraview.options import from_panel
from fe_fatigue_plugins.paraview_worker import answer

import fe_fatigue as ff
from fe_fatigue import InputError
from tests.meshes import T, depth_of, exact_life, hole_kappa, holed_plate, with_stress

FACTS = {"times": [], "now": None, "kinds": [], "reshaping": [], "readers": [], "name": "input", "outputs": 10}


@pytest.fixture
def apply(tmp_path, hole):
    def call(**boxes):
        jobs = Jobs(lambda need: pv.MultiBlock([hole]).save(need["path"]) or [])
        request = {"job": "life", "cwd": ".", "folder": str(tmp_path), "input": FACTS}
        reply = answer(jobs, request | {"options": {"material": "man-ten", "amplitude": 170.0} | boxes})
        assert "error" not in reply, reply["error"]
        return json.loads(json.dumps(reply))

    return call


def columns(table):
    return {name: np.array(values) for name, values in table.items()}


def test_the_stress_depth_curve_is_kirschs_with_a_dot_at_the_critical_depth(apply):
    table = columns(apply()["curves"][0])
    near = table["depth"] < 5
    dot = np.isfinite(table["critical_1"])
    assert table["driving_stress_1"][near] == pytest.approx(170 * hole_kappa(table["depth"][near]), rel=0.005)
    assert table["depth"][dot] == pytest.approx([depth_of(exact_life(hole_kappa, 170))], rel=0.01)
    assert table["critical_1"][dot] == pytest.approx(table["driving_stress_1"][dot], rel=1e-3)


@pytest.mark.parametrize(("boxes", "unit"), [({}, 1), ({"amplitude": 0, "channel": "amplitude=170"}, 170)])
def test_the_gassner_curve_gives_the_life_at_other_loads(apply, boxes, unit):
    table = columns(apply(block="2 km", **boxes)["curves"][1])
    cycles = table["life_cycles"]
    dot = np.isfinite(table["load_1"])
    some = (cycles > 1e4) & (cycles < 1e8)
    assert [exact_life(hole_kappa, unit * each) for each in table["gassner_1"][some]] == pytest.approx(
        cycles[some], rel=0.03
    )
    assert [*table["load_1"][dot], *table["gassner_1"][dot]] == pytest.approx([170 / unit] * 2, rel=1e-3)
    assert table["life_service"] == pytest.approx(2 * cycles)


def test_a_pin_stands_out_of_the_surface_at_each_hotspot(apply, tmp_path):
    assert apply()["labels"] == ["", "1"]
    foot, head = pv.read(tmp_path / "markers.vtp").points
    assert foot == pytest.approx([2, 0, 0])
    assert head[0] < 1.5
    assert abs(head[1]) < 0.01


def test_a_pin_stays_on_its_own_side_of_a_small_hole(apply, hole, tmp_path):
    hole.copy_from(holed_plate(T.QUADRATIC_QUAD, 12, quarters=4))
    reply = apply()
    x = pv.read(tmp_path / "markers.vtp").points[:, 0]
    assert (reply["labels"], x[::2].tolist()) == (["", "2", "", "1"], reply["table"]["x"][::-1])
    assert x[1::2] / x[::2] == pytest.approx(0.3, abs=0.1)
    hole.points[np.linalg.norm(hole.points, axis=1) > 14] *= 4
    assert apply()["labels"][:4] == ["", "2", "", "1\n "]


def test_the_service_unit_leads_and_the_shortest_life_is_in_the_first_band(apply, tmp_path):
    reply = apply(block="90 s")
    hours = exact_life(hole_kappa, 170) / 40
    first = reply["legends"][0]
    assert reply["table"][" Life (h)"] == [pytest.approx(hours, rel=0.01)]
    assert 10 ** pv.read(tmp_path / "life.vtu")[first["array"]].min() == pytest.approx(hours, rel=0.01)
    assert 10 ** first["colours"][0] <= hours < 10 ** first["colours"][4]
    assert reply["answer"].startswith("Shortest life: 4,7")


def test_the_view_says_that_a_material_is_estimated(apply):
    reply = apply(material="Estimated", material_class="steel", strength="190HB")
    assert "constants are estimated" in reply["answer"]
    assert reply["answer"].isascii()
    band = json.loads(reply["summary"])["hotspots"][0]["life_cycles_band"]
    assert reply["table"][" Life, tests from"] + reply["table"][" Life, tests to"] == band
    assert "nine tests in ten" in reply["answer"]


def test_a_load_that_does_no_damage(apply):
    reply = apply(amplitude=10.0, mean=-100.0, block="1 h", only="sphere:2,0,0,0.5")
    assert reply["answer"].startswith("This load does no damage")
    assert np.isfinite(reply["legends"][0]["colours"]).all()


def test_an_error_in_reading_tells_how_the_input_came(tmp_path, hole):
    hole["stress"][:] = 0
    jobs = Jobs(lambda need: pv.MultiBlock([hole]).save(need["path"]) or [])
    facts = FACTS | {"times": [0, 1], "now": 0}
    with pytest.raises(InputError, match=r"zero or missing.*ParaView is at the first"):
        jobs.life(tmp_path, {"material": "man-ten", "amplitude": 1.0}, facts)


def test_forms_that_name_no_step_are_queried(apply):
    forms = {"channel_1": "Sine", "channel_1_amplitude": 100.0, "channel_2": "Constant", "channel_2_constant": 9.0}
    said = {each["code"]: each["message"] for each in apply(amplitude=0, **forms)["diagnostics"]}
    assert "Channels 1 and 2 name no step" in said["paraview_one_stress"]


def test_beside_a_support_the_view_leads_with_the_worst_real_hotspot(apply, hole):
    hole["stress"][:, 1] += 6 * np.exp(-((hole.points - [0, 2 * np.e**2, 0]) ** 2).sum(axis=1) / 4)
    reply = apply()
    assert reply["answer"].startswith("Worst real hotspot: 1.89e5 cycles, at hotspot 2\nHotspot 1 lasts only")
    assert (reply["labels"][1::2], reply["table"][" Kind"]) == (["2", "(1)"], ["artefact?", "real"])
    assert [chart["view"]["ChartTitle"][-9:] for chart in reply["charts"]] == ["hotspot 2"] * 2
    assert reply["cameras"]["close"]["CameraFocalPoint"] == pytest.approx([2, 0, 0])
    advice = next(text for text in reply["warnings"] if "'Exclude'" in text)
    after = apply(exclude=advice.partition("'Exclude'")[2])
    assert after["table"]["life_cycles"][0] == pytest.approx(exact_life(hole_kappa, 170), rel=0.01)
    assert "nodes are not assessed" in after["answer"]


@pytest.mark.parametrize("box", ["only", "only_where"])
def test_the_readers_named_sets_pass_through_paraview_as_arrays(tmp_path, hole, box):
    lever = with_stress(hole.translate((25, 0, 0)), 1.2 * hole["stress"])
    pv.MultiBlock({"arm": hole, "lever": lever}).save(tmp_path / "parts.vtm")
    jobs = Jobs(lambda need: pv.MultiBlock([pv.read(tmp_path / "model.vtu")]).save(need["path"]) or [])
    jobs.read(tmp_path, {"model": str(tmp_path / "parts.vtm")})
    reply = jobs.life(tmp_path, from_panel({"material": "man-ten", "amplitude": 170.0, box: "block:arm"}), FACTS)
    assert reply["table"]["life_cycles"] == [pytest.approx(exact_life(hole_kappa, 170), rel=0.01)]


def test_a_refined_hotspot_has_both_lives_and_its_patch(apply, hole, tmp_path):
    hole.copy_from(holed_plate(T.QUADRATIC_TRIANGLE, 3))
    reply = apply(refine=1, poisson_text="0.3", block="2 km", symmetry="x=0, y=0")
    first = json.loads(reply["summary"])["hotspots"][0]
    assert reply["table"][" Life, on given mesh"][0] == pytest.approx(2 * first["unrefined_life_cycles"])
    assert "The given mesh gives" in " ".join(reply["answer"].split())
    patches = pv.read(tmp_path / "patches.vtu")
    own = patches.extract_cells(patches["patch"] == reply["patch"])
    assert 10 ** np.nanmin(own["log10_life_km"]) == pytest.approx(first["life_service"], rel=1e-3)


@pytest.mark.parametrize("kinds", [["reader"], ["vtkPVArrayCalculator", "reader"]])
def test_a_psd_on_modes_gives_its_chart_and_its_facts_at_any_time(tmp_path, examples, kinds):
    """Behind another filter, each mode comes through ParaView."""
    model = str(examples / "shaker/post.frd")
    load = {"psd": str(examples / "shaker/profile.csv"), "base": "x", "damping": "0.02"}

    def supply(need):
        read = jobs.read(tmp_path, {"model": model, "step": int(need["time"] or 2)})
        pv.MultiBlock([pv.read(tmp_path / "model.vtu")]).save(need["path"])
        return [each for each in read["diagnostics"] if each["level"] == "warning"]

    jobs = Jobs(supply)
    steps = jobs.steps(tmp_path, {"model": model})["steps"]
    times = [0.0, *(float(step["number"]) for step in steps)]
    reader = {"options": {"model": model, "step": 2}, "steps": steps, "times": times}
    facts = FACTS | {"kinds": kinds, "readers": [reader], "times": times, "now": 2.0}
    reply = jobs.life(tmp_path, from_panel({"material": "6061-T6", **load}), facts)
    expected = ff.life_map(model, "6061-T6", **load)
    assert reply["table"]["life_service"][0] == pytest.approx(expected.hotspots[0].life_service, rel=0.02)
    assert "other" not in [each["code"] for each in reply["diagnostics"]]
    charts, rows = reply["detail_tables"]
    (chart,) = reply["detail_charts"]
    peak = np.nanargmax(charts[chart["series"]["SeriesLabel"][0]])
    frequency = charts[chart["series"]["XArrayName"]][peak]
    assert any(step["frequency"] == pytest.approx(frequency, rel=0.01) for step in steps)
    assert rows["Of"][0] == "The modes"


def test_the_export_goes_into_the_result_folder(apply, tmp_path):
    reply = apply(out=str(tmp_path / "out"), export="frd, csv", no_report=1)
    assert {"life.frd", "life.csv"} < {path.name for path in (tmp_path / "out").iterdir()}
    assert any("no node numbers" in text for text in reply["warnings"])
    with pytest.raises(InputError, match="to write into"):
        Jobs(None).life(tmp_path, {"material": "man-ten", "export": "frd"}, FACTS)


def test_a_harmonic_step_keeps_both_parts_of_its_stress_behind_another_filter(tmp_path, examples):
    model = str(examples / "shaker/strip.frd")

    def supply(need):
        jobs.read(tmp_path, {"model": model, "step": int(need["time"])})
        pv.MultiBlock([pv.read(tmp_path / "model.vtu")]).save(need["path"])
        return []

    jobs = Jobs(supply)
    steps = jobs.steps(tmp_path, {"model": model})["steps"]
    times = [0.0, *(float(step["number"]) for step in steps)]
    reader = {"options": {"model": model, "step": 20}, "steps": steps, "times": times}
    facts = FACTS | {"kinds": ["vtkPVArrayCalculator", "reader"], "readers": [reader], "times": times, "now": 20.0}
    amplitude = 200 / np.abs(ff.read_model(model, step=20).stress_imaginary).max()
    reply = jobs.life(tmp_path, {"material": "man-ten", "amplitude": amplitude}, facts)
    expected = ff.life_map(model, "man-ten", amplitude=amplitude, step=20).hotspots[0]
    assert reply["table"]["life_service"][0] == pytest.approx(expected.life_service, rel=1e-6)


def test_raised_digits_are_written_so_that_paraviews_font_shows_them():
    assert plain("10¹² and 1.5×10²³ and 10⁻³ MPa²/Hz") == "1e12 and 1.5e23 and 1e-3 MPa^2/Hz"


@pytest.mark.parametrize("given_to", ["reader", "filter"])
def test_a_decks_sets_are_regions_behind_another_filter(tmp_path, examples, given_to):
    model = str(examples / "plate_with_hole/plate_with_hole.frd")
    read = ff.read_model(model)
    far = read.node_ids[read.grid.points[:, 0] > read.grid.center[0]]
    (tmp_path / "deck.inp").write_text("*NSET, NSET=FAR\n" + "".join(f"{node},\n" for node in far))
    sets = {"sets": str(tmp_path / "deck.inp")}
    jobs = Jobs(lambda need: pv.MultiBlock([pv.read(tmp_path / "model.vtu")]).save(need["path"]) or [])
    jobs.read(tmp_path, {"model": model} | (sets if given_to == "reader" else {}))
    boxes = {"only_where": "set:FAR"} if given_to == "reader" else {"only": "set:FAR"} | sets
    jobs.life(tmp_path, from_panel({"material": "man-ten", "amplitude": 170.0} | boxes), FACTS)
    mesh = pv.read(tmp_path / "life.vtu")
    assert set(mesh["node_id"][mesh["assessed"] == 1]) == set(far)
