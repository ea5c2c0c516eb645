"""Refined lives against closed forms, on coarse meshes that scikit-fem has solved."""

import csv

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue import progress
from tests.meshes import T, crack_kappa, hole_kappa, holed_plate
from tests.refine.models import RADIUS, crack, hole

QUARTER = ["x=0", "y=0"]


def run(model, amplitude=130, material="man-ten", **options):
    options = {"symmetry": QUARTER, "refine": True} | options
    return ff.life_map(model, material, amplitude=amplitude, **options)


def codes(result):
    return [each.code for each in result.diagnostics]


def right_life(kappa, amplitude=130):
    """In Man-Ten: the life at which the stress at the depth meets the S-N curve."""
    material = ff.Material.load("man-ten")
    lives = np.geomspace(1e3, 1e9, 4000)
    allowed = material.one_cycle_strength * lives ** (-1 / material.k)
    depth = material.a0(lives) / 2
    return np.exp(np.interp(0, np.log(amplitude * kappa(depth) / allowed), np.log(lives)))


@pytest.mark.parametrize(
    ("kind", "around", "tolerance"),
    [("tri6", 3, 0.1), ("quad8", 3, 0.1), ("tri3", 5, 0.3), ("quad4", 4, 0.3), ("tet10", 3, 0.15), ("hex8", 4, 0.3)],
)
def test_kirschs_hole(kind, around, tolerance):
    spot = run(hole(kind, around)).hotspots[0]
    right = right_life(hole_kappa)
    assert spot.refined
    # These bricks leave so much traction on the hole that it seems loaded.
    assert ("coarse_mesh" in spot.flags) == (kind in ("quad4", "hex8"))
    assert spot.life_cycles == pytest.approx(right, rel=tolerance)
    assert abs(np.log(spot.unrefined_life_cycles / right)) > abs(np.log(spot.life_cycles / right))
    assert np.hypot(*spot.position[:2]) == pytest.approx(RADIUS, rel=2e-3)


@pytest.mark.parametrize("kind", ["tri6", "quad8", "tet10"])
def test_westergaards_crack(kind):
    spot = run(crack(kind), 80, symmetry=[*QUARTER, "z=0", "z=1"] if kind == "tet10" else QUARTER).hotspots[0]
    assert spot.refined
    assert "coarse_mesh" not in spot.flags
    assert spot.life_cycles == pytest.approx(right_life(crack_kappa, 80), rel=0.2)


def test_plane_stress():
    spot = run(hole("tri6", 3, problem="plane stress")).hotspots[0]
    assert spot.life_cycles == pytest.approx(right_life(hole_kappa), rel=0.1)


@pytest.mark.parametrize("axes", [[0, 1, 2], [1, 0, 2]], ids=["about y", "about x"])
def test_an_axisymmetric_section_meets_the_closed_form_of_a_spherical_cavity(axes):
    def kappa(depth):
        q = RADIUS / (RADIUS + depth)
        return 1 + (2.5 * q**3 + 9 * q**5) / 11

    model = hole("quad8", 3, problem="axisymmetric")
    model.points = model.points[:, axes]
    model["stress"] = model["stress"][:, [*axes, 3, 4, 5]]
    spot = run(model, 200).hotspots[0]
    assert spot.refined
    assert spot.life_cycles == pytest.approx(right_life(kappa, 200), rel=0.1)


def test_symmetry_planes_need_not_be_declared():
    assert run(hole("tri6", 3), symmetry=[]).hotspots[0].life_cycles == pytest.approx(right_life(hole_kappa), rel=0.1)


def test_a_symmetric_and_an_antisymmetric_channel_add_up_to_a_pull_at_45_degrees():
    channels = [
        ff.Channel(model=hole("quad8", 4, pull=(0.5, 0.5)), history=[130, -130]),
        ff.Channel(model=hole("quad8", 4, pull=(0.0, 0.0), sheared=-0.5), history=[130, -130]),
    ]
    spot = ff.life_map(channels[0].model, "man-ten", channels, symmetry=QUARTER, refine=True).hotspots[0]
    assert spot.refined
    assert spot.life_cycles == pytest.approx(right_life(hole_kappa), rel=0.12)
    assert spot.position[0] == pytest.approx(spot.position[1], abs=0.2)


def test_the_life_does_not_depend_on_the_units_or_on_the_position():
    model = hole("tri6", 3)
    model.points = (model.points + np.array([500, 0, 30])) / 1000
    model["stress"] = model["stress"] * 1e6
    spot = run(model, units="m-Pa", symmetry=["x=0.5", "y=0"]).hotspots[0]
    assert spot.life_cycles == pytest.approx(run(hole("tri6", 3)).hotspots[0].life_cycles, rel=0.03)
    assert spot.position == pytest.approx((0.502, 0, 0.03), abs=2e-4)


def test_poissons_ratio_comes_from_the_displacements():
    patch = run(hole("tet10", 3, poisson=0.2, displacement=True)).patches[0]
    stress = patch["stress"][np.nanargmin(patch["local_life_cycles"])]
    assert stress[2] == pytest.approx(0.2 * (stress[0] + stress[1]), rel=0.03)
    assert stress[1] == pytest.approx(3, rel=0.015)


def test_the_refined_life_reaches_the_map_the_safety_factor_and_the_folder(tmp_path):
    result = run(hole("tri6", 3), target_blocks=1e5)
    spot = result.hotspots[0]
    assert result.mesh["life_cycles"].min() == pytest.approx(spot.life_cycles)
    assert np.nanmin(result.patches[0]["life_cycles"]) == pytest.approx(spot.life_cycles)
    assert result.mesh["safety_factor"].min() == pytest.approx(spot.safety_factor)
    assert right_life(hole_kappa, 130 * spot.safety_factor) == pytest.approx(1e5, rel=0.1)
    assert spot.unrefined_life_cycles == pytest.approx(run(hole("tri6", 3), refine=False).hotspots[0].life_cycles)
    stored = result.save(tmp_path, report=False)["hotspots"][0]
    assert stored["refined"] is True
    assert stored["life_cycles"] == pytest.approx(spot.life_cycles, rel=1e-3)


def test_only_the_chosen_region_is_assessed():
    result = run(hole("tri6", 3), only=["box:0,4,-1,1.5,-1,1"])
    assert result.hotspots[0].refined
    assert np.array_equal(np.isnan(result.mesh["life_cycles"]), result.mesh["assessed"] == 0)


def test_a_fine_mesh_changes_little():
    before = run(hole("quad8", 24), refine=False).hotspots[0]
    assert run(hole("quad8", 24)).hotspots[0].life_cycles == pytest.approx(before.life_cycles, rel=0.05)


def warm_spot(x):
    return -8e-6 * np.exp(-(x[0] ** 2 + x[1] ** 2) / 25)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ({"heat": warm_spot}, "thermal"),
        ({"heat": warm_spot, "problem": "plane stress"}, "thermal"),
        ({"heat": warm_spot, "problem": "plane stress", "displacement": True}, "temperature"),
        ({"pressure": 0.5}, "load|pressure"),
    ],
)
def test_where_it_cannot_apply_the_first_life_is_kept(model, reason):
    result = run(hole("tri6", 4, **model), 90)
    spot = result.hotspots[0]
    assert spot.refined is False
    assert spot.life_cycles == run(hole("tri6", 4, **model), 90, refine=False).hotspots[0].life_cycles
    said = [each for each in result.warnings if each.code == "not_refined"]
    assert any(word in said[0] for word in reason.split("|"))


def test_one_facet_across_a_quarter_circle_gives_no_trusted_life():
    spot = run(hole("tri6", 1)).hotspots[0]
    assert not spot.refined or "coarse_mesh" in spot.flags


def test_the_advice_names_refining_first_and_only_if_it_was_not_asked_for():
    advice = [each for each in run(hole("tri3", 4), refine=False).warnings if each.code == "mesh_size"]
    assert advice[0].index("refine") < advice[0].index("remesh")
    assert "mesh_size" not in codes(run(hole("tri3", 4)))


def test_it_reports_progress_and_can_be_aborted():
    def abort(step, done):
        if step.startswith("Refining"):
            raise KeyboardInterrupt

    with progress.listening(abort), pytest.raises(KeyboardInterrupt):
        run(hole("tri6", 3))


def test_poissons_ratio_is_checked():
    with pytest.raises(ff.InputError, match=r"under 0\.5"):
        run(hole("tri6", 3), poisson=0.5)


@pytest.mark.parametrize("name", ["groove_C3D10_2.vtu", "groove_C3D8I_4.vtu", "hole_C3D20R_2.vtu"])
def test_everyday_meshes(shared, name):
    with (shared / "coarse" / "cases.csv").open() as file:
        case = [row for row in csv.DictReader(file) if row["model"] == name][-1]
    grid = pv.read(shared / "coarse" / name)
    grid.points = float(case["size"]) * grid.points
    spot = run(grid, float(case["amplitude"]), case["material"], symmetry=case["symmetry"].split()).hotspots[0]
    assert 0.8 < spot.life_cycles / float(case["life_cycles"]) < 1.25


def test_a_slit_that_the_mesh_hides_beside_a_toe_is_found(shared):
    result = run(shared / "welds" / "carrying_12.frd", 60)
    assert result.hotspots[0].refined
    assert result.hotspots[0].position[:2] == pytest.approx((6, 6), abs=0.01)


@pytest.mark.parametrize("kind", [T.QUADRATIC_WEDGE, T.QUADRATIC_PYRAMID, T.WEDGE], ids=lambda kind: kind.name)
def test_wedges_and_pyramids(kind):
    model = holed_plate(kind, 4)
    model["stress"][:, 2] = 0.3 * model["stress"][:, :2].sum(1)
    spot = run(model, symmetry=[*QUARTER, "z=0", "z=1"]).hotspots[0]
    assert spot.refined
    assert spot.life_cycles == pytest.approx(right_life(hole_kappa), rel=0.1)


@pytest.mark.parametrize(("jump", "refined"), [(1.02, True), (1.5, False)])
def test_two_materials_are_solved_as_one_only_if_they_are_equally_stiff(jump, refined):
    model = hole("quad8", 4).separate_cells()
    is_second = model.cell_centers().points[:, 1] > 0.7
    model.cell_data["material"] = 1 + is_second
    model["stress"][np.repeat(is_second, 8)] *= jump
    result = run(model)
    assert result.hotspots[0].refined is refined
    assert ("not_refined" in codes(result)) is not refined
