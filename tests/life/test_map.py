"""The process zone, the hotspots, the flags and the safety factor."""

import json

import numpy as np
import pytest

import fe_fatigue as ff
from tests.meshes import (
    STRENGTH,
    K,
    T,
    block,
    crack_kappa,
    depth_of,
    exact_life,
    hole_kappa,
    holed_plate,
    kirsch,
    with_stress,
)

PULL = np.array([0, 1.0, 0, 0, 0, 0])
HISTORY = ff.Spectrum.from_history(np.random.default_rng(3).normal(0.1, 0.35, 400))


def two_plates(radius, factor, shift=(100, 0, 0)):
    """The usual holed plate, and a second with its own hole and stress."""
    second = holed_plate(T.QUADRATIC_QUAD, 24, radius=radius)
    with_stress(second, factor * second["stress"]).points += shift
    both = holed_plate(T.QUADRATIC_QUAD, 24).merge(second, merge_points=False)
    return with_stress(both, both["stress"])


def test_the_reference_cases(shared, life_of):
    folder = shared / "reference"
    for case in json.loads((folder / "cases.json").read_text()):
        load = case.get("amplitude") or ff.read_spectrum(folder / case["spectrum"])
        result = life_of(folder / case["model"], load, case["material"], scale=case.get("scale", 1))
        first = result.hotspots[0]
        assert first.life_cycles == pytest.approx(case["life_cycles"], rel=case["tolerance"]), case
        assert first.life_cycles == result.mesh["life_cycles"].min()
        assert first.depth == pytest.approx(case["depth"], rel=case["tolerance"])
        assert np.linalg.norm(np.subtract(first.position, case["near"])) <= case["within"]
        assert set(first.flags) <= {"yield"}


def test_hotspots_rank_by_life_and_not_by_stress(life_of):
    first, second = life_of(two_plates(0.2, 1.6), 150).hotspots[:2]
    assert first.life_cycles == pytest.approx(exact_life(hole_kappa, 150), rel=0.01)
    assert second.life_cycles == pytest.approx(exact_life(lambda d: 1.6 * hole_kappa(d, 0.2), 150), rel=0.02)
    assert second.surface_stress > 1.5 * first.surface_stress
    assert first.life_cycles * (first.critical_stress / STRENGTH) ** K == pytest.approx(1, rel=2e-3)
    assert first.depth == pytest.approx(depth_of(first.life_cycles))


def test_another_body_within_the_zone_does_not_lead(life_of):
    beside = life_of(two_plates(0.02, 1.5, shift=(1.7, 0, 0)), 150).hotspots[0]
    assert beside.life_cycles == pytest.approx(exact_life(hole_kappa, 150), rel=0.01)


def test_the_sharp_end_of_a_ridge_does_not_hide_the_blunt_end(life_of):
    model = holed_plate(T.QUADRATIC_HEXAHEDRON, 10, layers=40, thickness=20, radius=1)
    along = model.points[:, 2] / 20
    model["stress"] *= (1.2 - 0.2 * along)[:, None]
    model.points[:, :2] *= (0.3 + 1.7 * along)[:, None]
    first = life_of(model, 150).hotspots[0]
    lives = [
        exact_life(lambda d, t=t: (1.2 - 0.2 * t) * hole_kappa(d, 0.3 + 1.7 * t), 150) for t in np.linspace(0, 1, 41)
    ]
    assert first.life_cycles == pytest.approx(min(lives), rel=0.05)
    assert first.position[2] > 12


def test_a_peak_under_the_surface_is_found(life_of):
    model = block(T.QUADRATIC_QUAD, (20, 20, 1)).scale(20)
    bump = np.exp(-((model.points[:, :2] - 10) ** 2).sum(1) / 20)
    (spot,) = life_of(with_stress(model, np.outer(bump, PULL)), 300).hotspots
    assert (spot.position, spot.direction) == ((10, 10, 0), (0, 0, 0))
    assert spot.life_cycles == pytest.approx((STRENGTH / 300) ** K)


def test_no_critical_distance_gives_the_surface_life(life_of, tmp_path):
    path = tmp_path / "plain.toml"
    path.write_text("[sn_curve]\nb = -0.095\namplitude = 1160\ncycles = 1\n[critical_distance]\na0 = 0\n")
    for distance in ("point", "line"):
        result = life_of(holed_plate(T.QUADRATIC_TETRA, 6), 100, path, distance=distance)
        np.testing.assert_allclose(result.mesh["life_cycles"], result.mesh["local_life_cycles"], rtol=1e-6)
        assert result.hotspots[0].life_cycles == pytest.approx((STRENGTH / 300) ** K)


@pytest.mark.parametrize("distance", ["point", "line"])
@pytest.mark.parametrize("method", ["shift", "susmel-taylor", "per-cycle"])
def test_the_map_has_the_life_of_the_root_path_by_every_method(life_of, method, distance):
    from fe_fatigue.settings import Rules
    from fe_fatigue.theory.damage.solver import make_solver

    rare_overload = ff.Spectrum.from_cycles(
        [1, 0.05], [0, 0], [1, 1e5]
    )  # the damaging cycle lies deep, the life is long
    depth = np.linspace(0, 12.3, 5000)
    solver = make_solver(ff.Material.load("man-ten"), rare_overload, Rules(method=method, distance=distance))
    exact = solver.life_along(depth, 260 * hole_kappa(depth), 0 * depth)[0]
    model = holed_plate(T.QUADRATIC_HEXAHEDRON, 24)
    result = life_of(model, rare_overload, scale=260, method=method, distance=distance)
    assert result.hotspots[0].life_cycles == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(
    ("amplitude", "flags"), [(100, ()), (170, ("yield",)), (600, ("low_cycle", "yield"))], ids=["none", "yield", "low"]
)
def test_flags_of_the_load(life_of, amplitude, flags):
    assert life_of(holed_plate(T.QUADRATIC_QUAD, 16), amplitude).hotspots[0].flags == flags


def test_a_path_through_a_thin_ligament_is_flagged_and_keeps_its_last_stress(life_of):
    model = block(T.QUADRATIC_QUAD, (4, 40, 1))
    r = 2 + 0.1 * model.points[:, 0]
    angle = np.pi * (model.points[:, 1] - 0.5) / 2
    model.points = np.column_stack([r * np.cos(angle), r * np.sin(angle), 0 * r])
    result = life_of(with_stress(model, kirsch(model.points)), 100)
    assert result.hotspots[0].flags == ("thin_wall",)
    assert result.hotspots[0].path.leaves_at == pytest.approx(0.1, rel=1e-4)
    assert result.hotspots[0].life_cycles == pytest.approx((STRENGTH / 100 / hole_kappa(0.1)) ** K, rel=1e-3)
    assert result.mesh["flags"][result.mesh["life_cycles"].argmin()] == 2


def test_a_loaded_surface_is_flagged_and_hides_no_real_notch(life_of):
    model = holed_plate(T.QUADRATIC_QUAD, 32)
    under_pad = np.exp(-((model.points - (10.45, 10.45, 0)) ** 2).sum(1) / 2)
    model["stress"] -= 30 * np.outer(under_pad, [1, 1, 0, 0, 0, 0])
    pad, hole = life_of(model, 70).hotspots[:2]
    assert "loaded_surface" in pad.flags
    assert hole.life_cycles > 2.5**K * pad.life_cycles  # fainter than a free hotspot would let in
    assert (hole.position, hole.flags) == (pytest.approx((2, 0, 0)), ())


def test_the_list_can_be_cut_short(life_of):
    assert len(life_of(holed_plate(T.QUAD, 16, quarters=4), 170, max_hotspots=1).hotspots) == 1


def test_a_load_that_does_no_damage_says_so(life_of):
    result = life_of(holed_plate(T.QUADRATIC_QUAD, 8), 20, below_knee="ignore", target_blocks=1e5)
    assert (result.mesh["life_cycles"] == 1e30).all()
    assert any("under the knee" in warning for warning in result.warnings)
    assert result.hotspots[0].position == pytest.approx((2, 0, 0))
    assert exact_life(hole_kappa, 20 * result.hotspots[0].safety_factor) == pytest.approx(1e5, rel=0.03)


def test_a_mean_beyond_the_strength_is_a_static_failure(life_of):
    result = life_of(holed_plate(T.QUADRATIC_QUAD, 8), ff.Spectrum.constant(10, 600), mean_stress="goodman")
    assert result.hotspots[0].life_cycles <= 1
    assert any("Static failure" in warning for warning in result.warnings)


def test_a_yielding_root_under_variable_amplitude_points_to_strain_life(life_of):
    def advised(load, **options):
        return any("strain-life" in text for text in life_of(holed_plate(T.QUAD, 8), load, **options).warnings)

    assert advised(HISTORY, scale=150)
    assert not advised(HISTORY, scale=50)
    assert not advised(150)
    assert not advised(HISTORY, scale=150, method="strain-life")


@pytest.mark.parametrize("target", [3, 300, 1e6])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"distance": "line"},
        {"method": "per-cycle"},
        {"method": "susmel-taylor", "mean_stress": "morrow"},
        {"method": "strain-life"},
        {"mean_stress": "goodman", "below_knee": "haibach"},
        {"damage": 0.3, "surface_factor": 0.8, "gate": 0.2},
    ],
    ids=str,
)
def test_the_safety_factor_as_a_scale_gives_the_target(life_of, options, target):
    model = two_plates(0.5, 1.3)  # the small hole fails first at long lives, the large one at short
    result = life_of(model, HISTORY, scale=100, target_blocks=target, **options)
    factor = result.mesh["safety_factor"].min()
    assert factor == min(spot.safety_factor for spot in result.hotspots)
    assert life_of(model, HISTORY, scale=100 * factor, **options).hotspots[0].life_blocks == pytest.approx(
        target, rel=0.01
    )
    assert (factor < 0.999 * result.hotspots[0].safety_factor) == any(
        "safety factor" in text for text in result.warnings
    )


def test_the_safety_factor_of_uniform_stress_is_a_ratio_of_stresses(life_of):
    result = life_of(with_stress(block(T.HEXAHEDRON, (3, 3, 3)).scale(20), PULL), 200, target_blocks=1e5)
    np.testing.assert_allclose(result.mesh["safety_factor"], STRENGTH * 1e5 ** (-1 / K) / 200, rtol=1e-5)


def test_a_singular_peak_is_no_sign_of_wrong_units_but_psi_is(life_of, examples):
    crack = life_of(examples / "centre_crack" / "centre_crack.vtu", 250).hotspots[0]
    assert crack.surface_stress > 20 * STRENGTH
    assert crack.life_cycles == pytest.approx(exact_life(crack_kappa, 250), rel=0.25)
    with pytest.raises(ff.InputError, match="in-psi"):
        life_of(holed_plate(T.QUAD, 8), 145 * 60)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"symmetry": "y=3"}, "does not end in a flat face"),
        ({"symmetry": "z=0"}, "does not end in a flat face"),
        ({"symmetry": "y"}, "is not a plane"),
        ({"symmetry": 3}, "takes a list of values such as 'y=0'"),
        ({"scale": 0}, "must not be 0"),
        ({"scale": float("nan")}, "finite"),
        ({"scale": 1e6}, "--units"),
        ({"scale": 1e6, "units": "mm-MPa"}, "--units"),
        ({"method": "shfit"}, "Did you mean 'shift'"),
        ({"target_blocks": -1}, "greater than 0"),
    ],
    ids=str,
)
def test_bad_options_are_refused(life_of, options, words):
    with pytest.raises(ff.InputError, match=words):
        life_of(holed_plate(T.QUAD, 4), 100, **options)
