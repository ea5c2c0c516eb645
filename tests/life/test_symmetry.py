"""Symmetry planes at any angle, and what the stress on them shows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from tests.life.loading.brute import hole_fields, turned, with_fields
from tests.meshes import T, block, cracked_plate, exact_life, holed_plate, with_stress
from tests.solved import edge_notched


def moved(model, turn, shift=0):
    model = with_stress(model.copy(), turned(model["stress"], turn))
    model.points = model.points @ turn.T + shift
    return model


@settings(max_examples=8)
@given(seed=st.integers(0, 2**32 - 1), digits=st.sampled_from([4, 12]))
def test_a_crack_in_a_plane_at_any_angle(life_of, seed, digits):
    random = np.random.default_rng(seed)
    half = cracked_plate(T.QUADRATIC_HEXAHEDRON, 6, half=True, layers=2)
    turn = Rotation.random(rng=random).as_matrix()
    shift = random.normal(0, 5, 3)
    a, b, c, at = (f"{value:+.{digits}g}" for value in (*turn[:, 1], turn[:, 1] @ shift))
    result = life_of(moved(half, turn, shift), 100, symmetry=f"{a}x{b}y{c}z={at}")
    np.testing.assert_allclose(result.mesh["life_cycles"], life_of(half, 100, symmetry="y=0").mesh["life_cycles"], 1e-4)


def test_an_undeclared_plane_at_an_angle_is_named(map_of):
    half = moved(edge_notched(half=True, order=2, opening=60), Rotation.from_euler("z", 25, degrees=True).as_matrix())
    (plane,) = (text.split("--symmetry ")[1][:-1] for text in map_of(half, 90).warnings if "--symmetry" in text)
    whole = map_of(edge_notched(half=False, order=2, opening=60), 90).hotspots[0]
    for text in (plane, "about-z=25"):
        assert map_of(half, 90, symmetry=text).hotspots[0].life_cycles == pytest.approx(whole.life_cycles, rel=0.01)


@pytest.mark.parametrize("degrees", [7.5, 30, 120])
def test_a_sector_of_a_ring_has_the_life_of_the_ring(map_of, degrees):
    """Lamé's field about a hole under equal tension all round."""
    grid = block(T.QUADRATIC_HEXAHEDRON, (16, int(degrees / 7.5), 1))
    r = 2 * np.exp(2 * grid.points[:, 0])
    angle = np.radians(10 + degrees * grid.points[:, 1])
    grid.points = np.column_stack([r * np.cos(angle), r * np.sin(angle), grid.points[:, 2]])
    sector = with_stress(grid, hole_fields(np.array(grid.points))[:2].sum(0))
    result = map_of(sector, 200, symmetry=["about-z=10", f"about-z={10 + degrees}"])
    assert result.hotspots[0].life_cycles == pytest.approx(exact_life(lambda d: 1 + (2 / (2 + d)) ** 2, 200), rel=0.02)
    assert "loaded_surface" not in result.hotspots[0].flags
    assert result.warnings == ()


def test_a_plane_that_is_not_there_is_refused_with_those_that_are(life_of):
    model = moved(holed_plate(T.QUAD, 6), Rotation.from_euler("z", 45, degrees=True).as_matrix())
    with pytest.raises(ff.InputError, match=r"It does on .*x\+y=0"):
        life_of(model, 100, symmetry="about-z=40")


@pytest.mark.parametrize("text", ["x+y", "0x=1", "about-w=3", "x=y=0", "2=1", "x=1 2"])
def test_what_is_no_plane_is_refused(life_of, text):
    with pytest.raises(ff.InputError, match="is not a plane"):
        life_of(holed_plate(T.QUAD, 4), 100, symmetry=text)


@pytest.mark.parametrize(("second", "told"), [(1, False), (2, True)], ids=["pull across", "shear"])
def test_a_channel_that_is_not_symmetric_about_a_plane_is_told(second, told):
    grid = holed_plate(T.QUADRATIC_QUAD, 8)
    channels = [ff.Channel(stress="s0", amplitude=150), ff.Channel(stress=f"s{second}", amplitude=40, phase=90)]
    result = ff.life_map(with_fields(grid, hole_fields(np.array(grid.points))), "man-ten", channels, symmetry="y=0")
    assert [text.startswith("The stress of channel 2 is not symmetric") for text in result.warnings] == [True] * told


def test_bending_across_a_plane_is_not_symmetric(map_of):
    grid = block(T.QUADRATIC_QUAD, (6, 6, 1)).scale(20)
    result = map_of(with_stress(grid, np.outer(grid.points[:, 0] / 20, [0, 1, 0, 0, 0, 0])), 200, symmetry="x=0")
    assert any("not symmetric about the plane x=0" in text for text in result.warnings)


@pytest.mark.parametrize("hoop", [0, 1], ids=["a plane along the load", "an axis"])
def test_a_ridge_of_slight_stress_across_a_plane_is_no_crack(map_of, hoop):
    """As under a groove: along the plane x = 0, a cross stress swells from nothing while the load runs along y."""
    grid = block(T.QUADRATIC_QUAD, (6, 40, 1)).scale((5, 40, 1))
    swell = np.exp(-((grid.points[:, 1] - 20) ** 2) / 8 - grid.points[:, 0])
    stress = np.outer(swell, [0.6, 0, 0.6 * hoop, 0, 0, 0]) + np.array([0, 1, 0, 0, 0, 0])
    assert map_of(with_stress(grid, stress), 200, symmetry="x=0").warnings == ()


def test_a_plane_through_an_unloaded_rib_holds_no_crack(shared):
    planes = ["x=0", "z=0", "z=4.5"]
    result = ff.life_map(shared / "welds/tee_10_bending.frd", "man-ten", ff.Spectrum.constant(1), symmetry=planes)
    assert "crack_in_symmetry_plane" not in [each.code for each in result.diagnostics]
