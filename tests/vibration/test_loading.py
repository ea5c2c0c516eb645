"""Whole maps under a PSD on a static stress: Kirsch's hole, whose stress at any depth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import rayleigh

import fe_fatigue as ff
from tests.life.loading import brute
from tests.meshes import T, depth_of, hole_kappa, holed_plate
from tests.vibration import parts

RMS = 75.0
PSD = [(frequency, RMS**2 / np.ptp(parts.BAND)) for frequency in parts.BAND]
DENSITY = np.full(len(parts.FREQUENCY), PSD[0][1])
MOMENTS = parts.moments(DENSITY)
PEAKS = np.sqrt(MOMENTS[4] / MOMENTS[2])


@pytest.fixture(scope="module")
def plate():
    return holed_plate(T.BIQUADRATIC_QUAD, 24)


def as_counted(mean=0.0):
    """An hour of the same cycles, as a spectrum of one load. The peaks that do no damage have no amplitude."""
    edges = np.linspace(0, 8, 801)
    count = -3600 * parts.damaging_rate(MOMENTS) * np.diff(rayleigh.sf(edges))
    amplitude = np.append(RMS * (edges[1:] + edges[:-1]) / 2, 0)
    return ff.Spectrum.from_cycles(amplitude, mean, np.append(count, 3600 * PEAKS - count.sum()))


def test_the_life_is_read_at_the_depth_of_its_own_count_of_peaks(plate):
    def excess(log_cycles):
        seconds = 1 / parts.damage_rate(DENSITY * hole_kappa(depth_of(np.exp(log_cycles))) ** 2)
        return np.log(seconds * PEAKS) - log_cycles

    cycles = np.exp(brentq(excess, 5, 20))
    assert 1e3 < cycles < 1e6  # where the depth moves with the life
    result = ff.life_map(plate, "man-ten", psd=PSD, scale=1.0)
    spot = result.hotspots[0]
    assert spot.life_cycles == pytest.approx(cycles, rel=0.02)
    assert spot.life_service == pytest.approx(cycles / PEAKS / 3600, rel=0.02)
    assert spot.peak_stress == pytest.approx(3 * 3 * RMS)
    assert result.mesh["rms_stress"].max() == pytest.approx(3 * RMS)
    assert [each.hotspot for each in result.diagnostics if each.code == "rms_over_yield"] == [1]


@pytest.mark.parametrize(
    "options",
    [
        {"mean": 40.0},
        {"mean": -30.0, "mean_stress": "goodman"},
        {"below_knee": "haibach", "scale": 0.6, "damage": 0.3, "surface_factor": 0.9},
        {"below_knee": "ignore", "scale": 0.6},
        {"distance": "line"},
        {"distance": "line", "below_knee": "haibach", "scale": 0.55},
        {"method": "per-cycle"},
        {"method": "susmel-taylor", "below_knee": "haibach"},
        {"criterion": "ductile", "target_blocks": 3.0},
        {"material_in": [("sphere:2,0,0,1", "rqc-100")]},
    ],
    ids=str,
)
def test_every_rule_gives_the_life_of_the_same_cycles_as_a_spectrum(plate, options):
    options = dict(options)
    mean = options.pop("mean", 0.0)
    random = ff.life_map(plate, "man-ten", psd=PSD, mean=mean, **options)
    counted = ff.life_map(plate, "man-ten", as_counted(mean), **options)
    own = random.hotspots[0]
    right = counted.hotspots[0]
    assert own.life_blocks == pytest.approx(right.life_blocks, rel=0.02)
    assert own.depth == pytest.approx(right.depth, rel=0.01)
    assert own.critical_stress == pytest.approx(right.critical_stress, rel=0.005)
    assert own.site.profile.life()[0] == pytest.approx(own.life_cycles, rel=0.02)
    assert (own.safety_factor or 0) == pytest.approx(right.safety_factor or 0, rel=0.002)
    near = counted.mesh["life_blocks"] < 1e3 * right.life_blocks
    assert random.mesh["life_blocks"][near] == pytest.approx(counted.mesh["life_blocks"][near], rel=0.05)


def test_the_safety_factor_leaves_the_preload_alone():
    grid = brute.holed(8)
    preload = [ff.Channel(stress="s0", constant=50)]
    first = ff.life_map(grid, "man-ten", preload, psd=PSD, stress="s0", target_life="100 h")
    factor = first.hotspots[0].safety_factor
    scaled = [(frequency, density * factor**2) for frequency, density in PSD]
    assert ff.life_map(grid, "man-ten", preload, psd=scaled, stress="s0").hotspots[0].life_service == pytest.approx(
        100, rel=0.01
    )


def test_a_load_far_under_the_fatigue_limit_does_no_damage(plate):
    result = ff.life_map(plate, "man-ten", psd=PSD, scale=1e-3, below_knee="ignore")
    assert result.hotspots[0].life_service == result.mesh["life_service"].min() == 1e30


def test_the_duration_is_only_the_size_of_a_block(plate):
    hour = ff.life_map(plate, "man-ten", psd=PSD).hotspots[0]
    for options, blocks in (({"duration": "30 s"}, 120), ({"block": "2 h"}, 0.5)):
        other = ff.life_map(plate, "man-ten", psd=PSD, **options).hotspots[0]
        assert (other.life_service, other.life_blocks) == pytest.approx((hour.life_service, blocks * hour.life_blocks))
    driven = ff.life_map(plate, "man-ten", psd=PSD, duration="1 min", block="2 km").hotspots[0]
    assert driven.life_service == pytest.approx(120 * hour.life_service)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "strain-life"}, "order of the loads"),
        ({"method": "strain-shift"}, "order of the loads"),
        ({"method": "per-cycle", "mean": 10}, "one PSD and no mean"),
        ({"gate": 0.1}, "a PSD has none"),
        ({"amplitude": 1}, "does not go with --psd"),
        ({"channel": ["amplitude=1"]}, "only be a preload"),
        ({"damping": 0.02}, "Add --base"),
        ({"base": "x", "damping": 0.02}, "PSD of an acceleration"),
        ({"base": "x", "damping": 0.02, "psd_unit": "g^2/Hz"}, "the model has none"),
        ({"block": "3 km"}, "--duration"),
        ({"duration": 8}, "not a time"),
        ({"psd": None, "amplitude": 1, "base": "x"}, "--base goes with --psd"),
    ],
    ids=str,
)
def test_what_a_psd_cannot_serve_is_refused(plate, options, cause):
    with pytest.raises(ff.InputError, match=cause):
        ff.life_map(plate, "man-ten", **{"psd": PSD} | options)


def test_a_complex_stress_with_no_frequency_is_refused(plate):
    model = ff.read_model(plate)
    with pytest.raises(ff.InputError, match="no frequencies"):
        ff.life_map(replace(model, stress_imaginary=model.stress), "man-ten", psd=PSD)


@pytest.mark.parametrize("material", ["steel:600", "6061-T6"])
def test_an_estimated_material_works_by_default(plate, material):
    own = ff.life_map(plate, material, psd=PSD, mean=20).hotspots[0]
    assert own.life_blocks == pytest.approx(
        ff.life_map(plate, material, as_counted(20)).hotspots[0].life_blocks, rel=0.02
    )


def test_the_model_load_has_the_unit_of_the_psd_unless_it_is_plainly_gravity(plate):
    def run(**options):
        result = ff.life_map(plate, "man-ten", psd=PSD, **options)
        return result.hotspots[0].life_blocks, {each.code for each in result.diagnostics if "model_load" in each.code}

    life = pytest.approx(run()[0])
    assert run(psd_unit="g^2/Hz") == (life, {"model_load_assumed"})
    assert run(psd_unit="g^2/Hz", model_load=9806.65) == (life, {"model_load_as_gravity"})
    assert run(psd_unit="(m/s^2)^2/Hz", model_load=1000, scale=1000) == (life, {"model_load_assumed"})
    assert run(psd_unit="g^2/Hz", model_load=5, scale=5) == (life, {"model_load_unit"})


def test_a_weld_has_the_life_of_the_same_cycles_as_a_spectrum(shared):
    options = {"weld": ["box:10.07,16.07,3,9,-1,20"], "symmetry": ["x=0", "y=0", "z=0", "z=6"], "scale": 0.1}
    model = ff.read_model(shared / "welds" / "cruciform_12.frd")
    own = ff.life_map(model, "steel:510", psd=PSD, **options).hotspots[0]
    right = ff.life_map(model, "steel:510", as_counted(), **options).hotspots[0]
    assert own.life_cycles > 1e7  # most of its cycles are under the knee
    assert (own.life_blocks, own.life_cycles) == pytest.approx((right.life_blocks, right.life_cycles), rel=0.02)
    assert own.facts["rms_stress"] > 0
