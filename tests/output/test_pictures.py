import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.output import pictures
from fe_fatigue.output.scene.camera import View
from fe_fatigue.output.scene.colours import NOT_ASSESSED, PLANE, ColourScale, LifeUnit
from fe_fatigue.output.scene.raster import rasterise
from fe_fatigue.output.scene.surface import Part
from fe_fatigue.service import Service
from tests.meshes import T, block, with_stress

SIDE = 200


def painted(grid, log10_life, unit=()):
    grid.point_data["log10_life"] = np.broadcast_to(log10_life, grid.n_points).astype(float)
    return Part.of(grid, *unit)


def face_on(part):
    """The unit square fills the picture."""
    return rasterise(part, View(np.full(3, 0.5), np.eye(3), 0.5), (SIDE, SIDE), meshed=False).pixels


@given(st.integers(0, 10**6))
def test_a_cube_covers_its_projected_area_and_its_near_faces_hide_the_far(seed):
    axes = Rotation.random(random_state=seed).as_matrix()
    raster = rasterise(
        painted(block(T.HEXAHEDRON, (2, 2, 2)), 5), View(np.full(3, 0.5), axes, 1), (SIDE, SIDE), meshed=True
    )
    assert np.isfinite(raster.nearness).sum() / (SIDE / 2) ** 2 == pytest.approx(np.abs(axes[2]).sum(), rel=0.015)
    assert raster.nearness[SIDE // 2, SIDE // 2] / (SIDE / 2) == pytest.approx(0.5 / np.abs(axes[2]).max(), rel=1e-4)


@pytest.mark.parametrize("hours_per_cycle", [1, 1e-4])
def test_each_pixel_has_the_legends_colour_for_its_life(hours_per_cycle):
    grid = block(T.QUAD, (5, 5, 1))
    unit = LifeUnit.of(Service(100 * hours_per_cycle, "h"), 100)
    part = painted(grid, 4 + 6 * grid.points[:, 0], [unit])
    assert part.scale.low == 4 + np.log10(hours_per_cycle)
    middles = ((np.arange(12) + 0.5) / 12 * SIDE).astype(int)
    assert np.array_equal(face_on(part)[SIDE // 2, middles], part.scale.colours[:12])


def test_nodes_that_are_not_assessed_are_hatched_and_leave_their_neighbours_colour_alone():
    grid = block(T.QUADRATIC_QUAD, (4, 4, 1))
    part = painted(grid, np.where(grid.points[:, 0] > 0.51, np.nan, 4.2))
    pixels = face_on(part)[5:-5, 5:-5]
    hatching = {NOT_ASSESSED, tuple(value + 70 for value in NOT_ASSESSED)}
    assert set(map(tuple, pixels[:, 125:].reshape(-1, 3))) == hatching
    assert set(map(tuple, pixels.reshape(-1, 3))) == hatching | {tuple(part.scale.colours[0])}
    assert NOT_ASSESSED in {colour for _, colour in pictures.legend(part).getcolors(10**6)}


@given(st.floats(-30, 30), st.floats(-12, 6))
def test_no_life_has_the_colour_of_no_assessment_and_none_under_1e9_cycles_is_grey(shortest, shift):
    scale = ColourScale.starting_at(shortest, LifeUnit("h", shift))
    assert np.linalg.norm(scale.colours - np.array(NOT_ASSESSED), axis=1).min() > 90
    assert scale.high - shift >= 9 - 1e-9


@pytest.mark.parametrize("degrees", [0, 30, 100])
def test_the_critical_plane_is_drawn_square_to_the_pull(degrees):
    pull = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    grid = with_stress(block(T.QUAD, (4, 4, 1)).scale(50), [*pull**2, 0, pull.prod(), 0, 0])
    result = ff.life_map(grid, "man-ten", ff.Spectrum.constant(300))
    spot = result.hotspots[0]
    image = pictures.close_up(Part.of(result.mesh), View(np.array(spot.position), np.eye(3), 20), spot)
    rows, columns = np.nonzero(np.abs(np.asarray(image) - np.array(PLANE)).max(axis=2) < 25)
    places = np.column_stack([columns, -rows]) - np.multiply(image.size, (0.5, -0.5))
    disc = places[np.linalg.norm(places, axis=1) < 70]  # the arrows lie farther out
    assert len(disc) > 20
    assert np.abs(disc @ pull).max() < 3
