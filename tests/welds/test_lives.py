"""Lives of welds against the IIW's rule.

The notch stresses are those of fine models with a radius of 1 mm, from example_models/welded_joint/calibrate.py.
"""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.output.reopen import reopen
from fe_fatigue.refine import CannotRefine
from tests.conftest import ROOT

JOINTS = ROOT / "example_models/welded_joint"
EVERYWHERE = "box:-1,200,-1,200,-1,200"
TOE = "sphere:13.07,6,0,1"
ROOT_STRESS = 5.579
TOE_STRESS = 4.562
GUSSET_STRESS = 3.441


def section(name="carrying", material="steel:510", weld=EVERYWHERE, **options):
    model = JOINTS / f"{name}.vtu" if isinstance(name, str) else name
    return ff.life_map(model, material, weld=weld, symmetry=["x=0", "y=0"], **options)


def iiw_life(notch_range, fat=225):
    return 2e6 * (fat / notch_range) ** 3


def life(result):
    return result.hotspots[0].life_cycles


def codes(result):
    return [found.code for found in result.diagnostics]


@pytest.fixture(scope="module")
def carrying():
    return section(amplitude=25)


@pytest.fixture(scope="module")
def gusset():
    symmetry = ["x=0", "y=0", "z=0"]
    return ff.life_map(JOINTS / "gusset.vtu", "S355", weld=EVERYWHERE, symmetry=symmetry, amplitude=50)


def test_load_carrying_fillets_fail_from_the_root(carrying):
    (spot,) = carrying.hotspots
    assert spot.position == pytest.approx((6, 6, 0), abs=0.3)
    assert (spot.facts["seam"], spot.facts["weld_notch"], spot.refined) == (1, "root", True)
    assert spot.life_cycles == pytest.approx(iiw_life(50 * ROOT_STRESS), rel=0.25)
    assert np.nanmin(carrying.mesh["life_cycles"]) == pytest.approx(spot.life_cycles)
    assert carrying.warnings == ()
    assert "97.7% survival" in carrying.notes[0]


def test_the_root_of_a_lap_joint_is_found_though_the_mesh_shows_little_stress_there():
    spot = section("lap", amplitude=30).hotspots[0]
    assert spot.facts["weld_notch"] == "root"
    assert spot.life_cycles == pytest.approx(iiw_life(60 * 4.976), rel=0.25)


def test_a_gusset_fails_at_its_end(gusset):
    (spot,) = gusset.hotspots
    assert spot.position == pytest.approx((41, 5, 0), abs=2)
    assert spot.life_cycles == pytest.approx(iiw_life(100 * GUSSET_STRESS), rel=0.25)
    assert gusset.warnings == ()
    chart = next(each for each in spot.exhibits if hasattr(each, "lines"))
    assert chart.x[-1] == pytest.approx(30 + 11 * np.pi / 2, rel=0.01)
    on_plate = min(chart.lines.values(), key=min)
    assert on_plate.min() == pytest.approx(spot.life_cycles)
    assert on_plate[0] > 10 * on_plate[-1]


def test_the_structural_stress_of_a_plate_in_tension_is_the_nominal_one():
    result = section(weld=TOE, amplitude=25)
    facts = result.hotspots[0].facts
    assert life(result) == pytest.approx(iiw_life(50 * TOE_STRESS), rel=0.25)
    assert facts["wall_thickness"] == pytest.approx(12)
    assert facts["membrane_range"] == pytest.approx(50, rel=0.03)
    assert facts["bending_range"] < 1
    assert facts["hot_spot_range"] == pytest.approx(50, rel=0.25)


@pytest.mark.parametrize(
    "options",
    [
        {"material": "steel:1200"},
        {"mean": -30, "mean_stress": "goodman"},
        {"roughness": 100, "survival": 0.9, "below_knee": "ignore", "distance": "line"},
        {"weld_class": 300},  # no treatment reaches a root
    ],
)
def test_what_does_not_move_a_weld_s_life(carrying, options):
    result = section(amplitude=25, **options)
    assert life(result) == pytest.approx(life(carrying), rel=0.01)
    assert ("not_at_welds" in codes(result)) == ("roughness" in options)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"material": "aluminium:310"}, (71 / 225) ** 3),
        ({"weld_class": 200}, (200 / 225) ** 3),
        ({"weld_root_class": 240}, (240 / 225) ** 3),
        ({"survival": 0.99865}, 10**-0.2),  # one more standard deviation
        ({"damage": 0.5}, 0.5),
    ],
)
def test_what_scales_a_weld_s_life(carrying, options, factor):
    assert life(section(amplitude=25, **options)) == pytest.approx(factor * life(carrying), rel=0.01)


def test_the_slope_under_the_knee_follows_the_kind_of_load(carrying):
    knee = 25 * (life(carrying) / 1e7) ** (1 / 3)
    assert life(section(amplitude=0.8 * knee)) == pytest.approx(1e7 / 0.8**22, rel=0.05)
    blocks = ff.Spectrum(np.array([25, knee / 2]), np.zeros(2), np.array([1.0, 500]))
    damage = 1 / life(carrying) + 500 / (1e7 * 2**5)
    assert section(spectrum=blocks).hotspots[0].life_blocks == pytest.approx(1 / damage, rel=0.01)


def test_the_safety_factor_follows_the_slope(carrying):
    result = section(amplitude=25, target_blocks=life(carrying) / 8)
    assert result.hotspots[0].safety_factor == pytest.approx(2, rel=0.01)
    assert np.nanmin(result.mesh["safety_factor"]) == pytest.approx(2, rel=0.01)


def test_a_history_may_use_a_strain_method_in_the_rest_of_the_part(carrying):
    result = section(spectrum=ff.Spectrum.from_history([25.0, -25, 20, -20]), method="strain-life")
    assert result.hotspots[0].life_blocks == pytest.approx(life(carrying) / (1 + 0.8**3), rel=0.01)


def test_the_units_of_the_model_change_nothing(carrying):
    grid = pv.read(JOINTS / "carrying.vtu")
    grid.points = grid.points.astype(float) / 1000
    grid["stress"] *= 1e6
    assert life(section(grid, amplitude=25, units="m-Pa")) == pytest.approx(life(carrying), rel=0.05)


@pytest.mark.parametrize("refine", [False, True])
def test_a_notch_outside_the_region_keeps_the_material_of_the_part(refine):
    options = {"material": "man-ten", "amplitude": 90, "refine": refine}
    result = section(weld="sphere:6,13.07,0,1", **options)
    root = next(spot for spot in result.hotspots if not spot.facts)
    unwelded = min(
        section(weld=(), only="sphere:6,6,0,1" if refine else (), **options).hotspots,
        key=lambda spot: np.linalg.norm(np.subtract(spot.position, root.position)),
    )
    assert result.mesh["seam"].sum() == 1
    assert (root.material, root.life_cycles) == (unwelded.material, pytest.approx(unwelded.life_cycles, rel=0.1))


def test_a_result_folder_opens_again(run, tmp_path):
    words = [
        "--material",
        "S355",
        "--amplitude",
        "25",
        "--symmetry",
        "x=0",
        "--symmetry",
        "y=0",
        "--no-report",
        "--json",
    ]
    done = run("life", JOINTS / "carrying.vtu", "--weld", TOE, "--out", tmp_path, *words)
    stored = json.loads(done.stdout)["hotspots"][0]
    spot = reopen(tmp_path).hotspots[0]
    assert spot.facts["weld_notch"] == "toe"
    assert spot.site.profile.life()[0] == pytest.approx(stored["life_cycles"], rel=0.01)


def test_a_place_that_cannot_be_refined_is_estimated_and_flagged(carrying, monkeypatch):
    def refuse(*_):
        raise CannotRefine("of a test")

    monkeypatch.setattr("fe_fatigue.welds.search.refine_place", refuse)
    result = section(amplitude=25)
    assert "coarse_mesh" in result.hotspots[0].flags
    assert "weld_not_refined" in codes(result)
    assert 1 / 3 < life(result) / life(carrying) < 3


def test_a_thin_plate_and_yielding_are_outside_the_rule():
    grid = pv.read(JOINTS / "carrying.vtu")
    grid.points /= 3
    assert "weld_thin_plate" in codes(section(grid, amplitude=25))
    result = section(amplitude=25, mean=150)
    assert "weld_yields" in codes(result)
    assert "yield" in result.hotspots[0].flags


@pytest.mark.parametrize(("component", "code"), [(2, "weld_loaded_along"), (5, "weld_in_shear")])
def test_a_load_along_the_seam_is_outside_the_rule(component, code):
    grid = pv.read(JOINTS / "carrying.vtu")
    grid["stress"][:, component] += 20
    assert code in codes(section(grid, amplitude=4))


def test_a_root_that_slides_is_outside_the_rule(carrying):
    grid = pv.read(JOINTS / "carrying.vtu")
    grid["stress"][:, 3] += 20
    assert any("slide more than they open" in text for text in section(grid, amplitude=4).warnings)
    assert "weld_in_shear" not in codes(carrying)


def test_a_folder_of_a_psd_opens_again(tmp_path):
    result = section(weld=TOE, psd=[(20, 2), (100, 2)])
    result.save(tmp_path, report=False)
    assert reopen(tmp_path).hotspots[0].site.profile.life()[0] == pytest.approx(life(result), rel=0.01)


def test_without_the_option_a_sharp_corner_names_it_once():
    (found,) = (each for each in section(weld=(), amplitude=25).warnings if each.code == "may_be_a_weld")
    assert "weld" in found.message.split("region with")[1]


def test_bad_input_is_refused():
    refused = partial(pytest.raises, ff.InputError)
    with refused(match="holds no toe or root"):
        section(weld=[TOE, "box:40,70,0,6,-1,1"], amplitude=25)
    with refused(match="leave no toe or root"):
        section(weld=TOE, exclude=TOE, amplitude=25)
    with refused(match="steel and aluminium"):
        section(material=replace(ff.Material.load("man-ten"), metal="titanium"), amplitude=25)
    with refused(match="from 10 to 1000"):
        section(weld_class=225e6, amplitude=25)


@pytest.mark.parametrize("number", [1, 4])
def test_the_shared_joints(shared, run_json, monkeypatch, tmp_path, number):
    monkeypatch.chdir(shared / "welds")
    case = json.loads((shared / "welds/cases.json").read_text())[number]
    low, high = case["right"]["life_cycles"]
    assert low < run_json(*case["args"], "--out", tmp_path, "--no-report")["hotspots"][0]["life_cycles"] < high


def test_several_loads(carrying):
    """Two sines a quarter turn apart are one cycle, and a preload changes nothing. A second frequency adds cycles."""
    grid = pv.read(JOINTS / "carrying.vtu")
    grid["same"] = grid["stress"] * 1.0001
    sines = [ff.Channel(stress="stress", amplitude=20), ff.Channel(stress="same", amplitude=15, phase=90)]
    result = section(grid, channel=[*sines, ff.Channel(stress="same", constant=-30)])
    assert life(result) == pytest.approx(life(carrying), rel=0.05)
    assert "constant amplitude" in result.notes[0]
    result = section(grid, channel=[sines[0], ff.Channel(stress="same", amplitude=15, frequency=5)])
    assert "variable amplitude" in result.notes[0]


def test_a_study_compares_two_classes(run_json, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        f'model = "{(JOINTS / "carrying.vtu").as_posix()}"\nmaterial = "S355"\namplitude = 40\nweld = ["{TOE}"]\n'
        'symmetry = ["x=0", "y=0"]\nno_report = true\n[[case]]\nname = "toe"\nweld_class = [225, 300]\n'
    )
    run_json("run", job, "--out", tmp_path / "study")
    lives = sorted(life(reopen(path.parent)) for path in (tmp_path / "study").glob("*/summary.json"))
    assert lives[1] / lives[0] == pytest.approx((300 / 225) ** 3, rel=0.01)
