"""Modes and harmonic responses from CalculiX, through the whole program."""

import json
import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.output.reopen import reopen
from fe_fatigue.readers.results.fields import read_fields, stress_steps
from tests.conftest import ROOT
from tests.life.loading import brute
from tests.vibration.parts import STRENGTH, K, write_modes

SHAKER = ROOT / "example_models" / "shaker"
POST = SHAKER / "post.frd"
STRIP = SHAKER / "strip.frd"
PROFILE = SHAKER / "profile.csv"
SOLVED = {"psd": [(20, 4.0), (2000, 4.0)], "psd_unit": "g^2/Hz"}  # the range of the strip's harmonic response
FINE = "4-103"
COARSE = "104-116"
G = 9806.65


def shaken(model=STRIP, **options):
    return ff.life_map(model, "man-ten", **SOLVED | {"base": "y", "damping": 0.03} | options)


def hours(result):
    return result.hotspots[0].life_service


def codes(result, level="warning"):
    return {each.code for each in result.diagnostics if each.level == level}


@pytest.fixture(scope="module")
def strip():
    return shaken()


def test_the_modal_and_the_harmonic_route_agree(strip):
    harmonic = ff.life_map(STRIP, "man-ten", **SOLVED, response_steps=FINE)
    assert harmonic.mesh["rms_stress"] == pytest.approx(strip.mesh["rms_stress"], rel=1e-3)
    assert hours(harmonic) == pytest.approx(hours(strip), rel=0.01)
    assert not {code for code in codes(harmonic) if "harmonic" in code}


def test_a_coarse_or_short_harmonic_grid_is_warned_of():
    assert "harmonic_grid_coarse" in codes(ff.life_map(STRIP, "man-ten", **SOLVED, response_steps=COARSE))
    assert "harmonic_range_short" in codes(ff.life_map(STRIP, "man-ten", **SOLVED, response_steps="4-60"))
    with pytest.raises(ff.InputError, match=f"--response-steps {FINE}"):
        ff.life_map(STRIP, "man-ten", **SOLVED)


def test_histories_of_the_modal_coordinates_give_the_same_life(strip):
    samples = 2**22
    rate = 5000.0
    frequency = np.fft.rfftfreq(samples, 1 / rate)
    phase = np.exp(2j * np.pi * np.random.default_rng(0).random(len(frequency)))
    base = G * np.sqrt(4.0 * rate * samples / 2) * phase * ((frequency >= 20) & (frequency <= 2000))
    text = (SHAKER / "strip.dat").read_text().partition("Z-ROTATION")[2].split()
    spot = strip.hotspots[0]
    at_depth = [np.interp(spot.depth, spot.path.depth, column) for column in spot.site.tensors.T]
    normal = np.array([spot.plane])
    weights = brute.resolved(np.reshape(at_depth, (3, 6)), normal, normal)[0]
    omega = 2 * np.pi * np.array([step.frequency for step in stress_steps(STRIP)[:3]])
    driven = 2 * np.pi * frequency[:, None]
    response = -np.array(text[2:21:7], float) / (omega**2 - driven**2 + 0.06j * omega * driven)
    amplitude = brute.cycles(np.fft.irfft(response @ weights * base))[:, 0]
    assert samples / rate / np.sum((amplitude / STRENGTH) ** K) / 3600 == pytest.approx(hours(strip), rel=0.25)


def test_the_scale_multiplies_the_load_and_the_heading_gives_its_unit(strip):
    in_metres = [(frequency, density * (G / 1000) ** 2 / 4) for frequency, density in SOLVED["psd"]]
    assert hours(shaken(psd=in_metres, psd_unit="(m/s²)²/Hz", scale=2)) == pytest.approx(hours(strip))


def test_other_units_and_turning_the_model_with_its_base_change_nothing(tmp_path):
    options = {"psd": PROFILE, "psd_unit": None, "scale": 2}
    right = shaken(POST, base="2,1,0.5", **options)
    rotation = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix()
    turned = write_modes(tmp_path / "turned.frd", POST, range(2, 8), rotation=rotation, metres=True)
    found = shaken(turned, base=rotation @ [2, 1, 0.5], units="m-Pa", **options)
    assert "participation_from_shapes" in codes(found, "note")  # the original has CalculiX's own factors
    assert found.mesh["rms_stress"] == pytest.approx(1e6 * right.mesh["rms_stress"], rel=1e-3)
    assert hours(found) == pytest.approx(hours(right), rel=0.01)
    assert found.hotspots[0].node == right.hotspots[0].site.index + 1


def test_the_scaling_of_the_modes_changes_nothing(strip, tmp_path):
    rescaled = shaken(write_modes(tmp_path / "rescaled.frd", STRIP, (1, 2, 3), factors=(1e-3, -2, 7)))
    assert hours(rescaled) == pytest.approx(hours(strip), rel=0.01)
    assert not {code for code in codes(rescaled) if "participation" in code}
    peaks = [1 / np.abs(each.displacement).max() for each in read_fields(STRIP, [(step, None) for step in (1, 2, 3)])]
    unknown = shaken(write_modes(tmp_path / "unknown.frd", STRIP, (1, 2, 3), factors=peaks, mass=None))
    assert hours(unknown) == pytest.approx(hours(strip), rel=0.01)
    assert "participation_unchecked" in codes(unknown)


def test_factors_are_never_guessed_silently(tmp_path):
    with pytest.raises(ff.InputError, match="no displacements"):
        shaken(write_modes(tmp_path / "bare.frd", STRIP, (1, 2, 3), displacement=False))
    with pytest.raises(ff.InputError, match="one density does not explain"):
        shaken(write_modes(tmp_path / "heavy.frd", STRIP, (1, 2, 3), factors=(0.8, 1, 1), mass=None))
    rough = shaken(write_modes(tmp_path / "rough.frd", STRIP, (1, 2, 3), factors=(0.98, 1, 1), mass=None))
    assert "participation_rough" in codes(rough)
    assert "participation_unchecked" in codes(shaken(write_modes(tmp_path / "one.frd", STRIP, (1,))))
    assert "participation_disagrees" in codes(shaken(participation="1e-3,5e-4,2e-4"))


def test_the_output_of_another_solution_is_not_used(strip, tmp_path):
    shutil.copy(STRIP, tmp_path)
    shutil.copy(SHAKER / "post.dat", tmp_path / "strip.dat")
    found = shaken(tmp_path / "strip.frd")
    assert "participation_from_shapes" in codes(found, "note")
    assert hours(found) == pytest.approx(hours(strip), rel=0.01)
    with pytest.raises(ff.InputError, match="same solution"):
        shaken(participation=tmp_path / "strip.dat")


def test_too_few_modes_are_warned_of(strip):
    assert "modes_stop_short" not in codes(strip)
    assert {"modes_stop_short", "modal_mass_low"} <= codes(shaken(response_steps="1"))
    assert "modal_mass_enough" in codes(shaken(POST, base="x"), "note")  # the rest is in its foot
    assert "modal_mass_low" in codes(shaken(POST, base="z"))


def test_each_modes_share_and_the_stress_psd(strip):
    spot = strip.hotspots[0]
    shares = [mode["share"] for mode in spot.facts["mode_shares"]]
    assert sum(shares) == pytest.approx(1)
    assert shares[0] > 0.9
    chart = spot.exhibits[0]
    (density,) = chart.lines.values()
    assert chart.x[density.argmax()] == pytest.approx(164.9, rel=0.01)
    assert 0.5 < np.sqrt(np.trapezoid(density, chart.x)) / spot.facts["rms_stress"] < 1  # it is under the surface
    second = shaken(psd=[(800, 4.0), (1600, 4.0)]).hotspots[0]
    assert second.facts["mode_shares"][1]["share"] > 0.9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"damping": None}, "no default"),
        ({"damping": 2}, "write 0.02 or 2%"),
        ({"damping": "0,02"}, "write 0.02 or 2%"),
        ({"damping": "0.02,0.03"}, "2 values for 3 modes"),
        ({"base": "up"}, "no direction"),
        ({"base": "0,0,0"}, "no direction"),
        ({"base": "z"}, "no stress anywhere"),
        ({"symmetry": ["y=0"]}, "across the symmetry plane"),
        ({"model_load": 9810}, "leave out --model-load"),
        ({"participation": "1,2"}, "2 factors for 3 modes"),
        ({"response_steps": "1-4"}, "step 4 holds no stress of a mode"),
        ({"channel": ["step=1,constant=1"]}, "not a static stress"),
        ({"channel": ["constant=1"]}, "must name its step"),
        ({"model": POST, "base": None, "damping": None}, "holds modes"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ff.InputError, match=cause):
        shaken(**options)


def test_damping_may_be_a_percentage_or_one_for_each_mode(strip):
    assert hours(shaken(damping="3 %, 3%, 0.03")) == pytest.approx(hours(strip))
    assert hours(shaken(damping=[0.02, 0.03, 0.03])) < hours(strip) / 2
    assert "damping_high" in codes(shaken(damping=0.5))


def test_a_tensile_preload_shortens_the_life_on_its_own_side():
    options = {"base": "x", "psd": PROFILE, "psd_unit": None}
    free = shaken(POST, **options)
    pushed = shaken(POST, channel=["step=1,constant=0.5"], **options)
    pulled = shaken(POST, channel=["step=1,constant=-0.5"], **options)
    assert max(hours(pushed), hours(pulled)) < hours(free) / 3
    assert pushed.hotspots[0].position[0] < 0 < pulled.hotspots[0].position[0]


JOB = f"""
model = "{STRIP.as_posix()}"
material = "man-ten"
damping = 0.03
no_report = true

[[case]]
name = "one"
psd = "profile.csv"
base = "y"

[[case]]
name = "parts"
duty = [
    {{ psd = "profile.csv", base = "y", duration = "2 h" }},
    {{ psd = "profile.csv", base = "-y", duration = "2 h", repeats = 3 }},
    {{ psd = "profile.csv", base = "z", duration = "8 h" }},
]

[[case]]
name = "mixed"
model = "{POST.as_posix()}"
duty = [{{ psd = "profile.csv", base = "x", duration = "8 h" }}, {{ amplitude = 1.5, step = 1, repeats = 1000 }}]
"""


def test_a_duty_cycle_has_one_life_and_each_events_share(run, tmp_path):
    (tmp_path / "profile.csv").write_text("Hz,g^2/Hz\n20,4\n2000,4\n")
    (tmp_path / "job.toml").write_text(JOB)
    done = run("run", tmp_path / "job.toml", "--out", tmp_path / "out")
    assert done.exit_code == 0, done.output
    one, parts, mixed = (
        json.loads((tmp_path / "out" / name / "summary.json").read_text())["hotspots"][0]
        for name in ("one", "parts", "mixed")
    )
    assert parts["event_shares"] == pytest.approx([0.25, 0.75, 0], abs=1e-6)
    assert parts["life_blocks"] == pytest.approx(one["life_service"] / 8, rel=1e-3)
    assert parts["life_service"] == pytest.approx(2 * one["life_service"], rel=1e-3)
    assert min(mixed["event_shares"]) > 0 and "life_service" not in mixed  # cycles have no duration


@pytest.mark.parametrize("options", [{}, {"base": None, "damping": None, "response_steps": FINE}], ids=str)
def test_a_result_folder_opens_again(tmp_path, options):
    result = shaken(**options)
    summary = result.save(tmp_path, report=False)
    assert (summary["format"], summary["inputs"]["load"]["reading"]["rms"]) == (3, pytest.approx(np.sqrt(4 * 1980)))
    again = reopen(tmp_path)
    assert again.hotspots[0].site.profile.life()[0] == pytest.approx(result.hotspots[0].life_cycles, rel=0.01)
    lives = [each.loading.at_points(each.loading.fields).life for each in (again, result)]
    assert lives[0] == pytest.approx(lives[1], rel=1e-4)


def test_the_shared_cases(shared, run_json, tmp_path, monkeypatch):
    monkeypatch.chdir(shared / "vibration")
    cases = [case for case in json.loads((shared / "vibration" / "cases.json").read_text()) if "right" in case]
    for case in cases:
        found = run_json(*case["args"], "--out", tmp_path, "--no-report")["hotspots"][0]["life_service"]
        assert found == pytest.approx(case["right"]["life_service"], rel=case["tolerance"]), case["why"]
    assert cases


def test_a_preload_may_be_named_by_the_solvers_own_step():
    by_number = shaken(POST, base="x", channel=["step=1,constant=0.5"])
    assert hours(shaken(POST, base="x", channel=["solver_step=1,constant=0.5"])) == hours(by_number)


def test_a_set_of_the_deck_is_a_region(tmp_path):
    (tmp_path / "strip.inp").write_text("*NSET,NSET=ROOT\n1,4\n")
    assert shaken(sets=str(tmp_path / "strip.inp"), only=["set:ROOT"]).mesh["assessed"].sum() == 2


def test_refining_keeps_the_life_of_a_mesh_that_is_nearly_fine_enough():
    options = {"base": "x", "psd": PROFILE, "psd_unit": None, "scale": 4, "max_hotspots": 1}
    spot = shaken(POST, refine=True, **options).hotspots[0]
    assert spot.refined
    assert spot.life_cycles == pytest.approx(spot.unrefined_life_cycles, rel=0.25)
    assert spot.facts["mode_shares"][0]["share"] > 0.9


def test_a_folder_of_format_3_opens():
    """It must never be written again. It holds Kirsch's hole under a flat band, as a static step."""
    result = reopen(ROOT / "tests" / "output" / "format_3")
    spot = result.hotspots[0]
    assert (result.service.unit, spot.position) == ("h", (2, 0, 0))
    assert spot.site.profile.life()[0] == pytest.approx(spot.life_cycles, rel=0.01)
    assert spot.facts["rms_stress"] == pytest.approx(3 * np.sqrt(10 * 190), rel=0.01)
