import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.life import section
from tests.meshes import T, block, holed_plate, with_stress

LOAD = ff.Spectrum.constant(400)


def bent_sheet(thickness, *, taper=0.0, shape=(6, 4, 2)):
    """60 long and 40 wide, from z = 1 up, with a stress of 1 on its upper face."""
    grid = block(T.QUADRATIC_HEXAHEDRON, shape)
    u, v, w = grid.points.T.copy()
    grid.points = np.column_stack([60 * u, 40 * v, 1 + w * (thickness + taper * u)])
    return with_stress(grid, np.outer(2 * w - 1, [1, 0, 0, 0, 0, 0]))


def size_of(spot):
    return 25 * spot.site.depth_factor ** (1 / 0.7)


def first(model, material="steel:640", **options):
    return ff.life_map(model, material, LOAD, **options).hotspots[0]


def test_a_bent_sheet_has_the_life_of_the_closed_form():
    steel = ff.Material.load("steel:640")
    spot = first(bent_sheet(2))
    depth = (2 / 25) ** 0.7 * steel.a0(spot.life_cycles) / 2
    assert spot.depth == pytest.approx(depth, rel=1e-3)
    assert steel.strength(spot.life_cycles) == pytest.approx(400 * (1 - depth), rel=1e-3)


def test_the_size_is_in_millimetres_whatever_the_units():
    sheet = bent_sheet(2)
    sheet.points /= 25.4
    assert size_of(first(sheet, units="in-MPa")) == pytest.approx(2, rel=1e-3)


def test_given_constants_stay_as_they_are_unless_the_file_asks():
    table = ff.Material.load("rqc-100").as_dict()
    assert first(bent_sheet(8), "rqc-100").site.depth_factor == 1
    table["critical_distance"]["section_size"] = 25
    assert size_of(first(bent_sheet(8), ff.Material.from_dict(table))) == pytest.approx(8, rel=1e-3)


@pytest.mark.parametrize("stress", ["tension", "torsion"])
@pytest.mark.parametrize("planes", [["y=0"], ["x=0", "y=0"]])
def test_the_section_of_a_bar_is_its_diameter_with_or_without_its_axis(examples, stress, planes):
    assert size_of(first(examples / "en3b/bar_V4.vtu", stress=stress, symmetry=planes)) == pytest.approx(5, rel=0.02)


def test_a_free_edge_on_a_coordinate_axis_is_no_axis(examples):
    plate = pv.read(examples / "en3b/plate_V0.12.vtu")
    plate.points[:, 0] -= plate.points[:, 0].min()
    assert size_of(first(plate)) == pytest.approx(21, rel=0.02)


def test_a_thin_plate_in_three_dimensions_has_the_life_of_its_plane_model():
    plane = first(holed_plate(T.QUADRATIC_QUAD, 12))
    solid = first(holed_plate(T.QUADRATIC_HEXAHEDRON, 12, thickness=0.5))
    assert size_of(solid) == pytest.approx(2 * (np.e**2 - 1), rel=0.01)
    assert solid.life_cycles == pytest.approx(plane.life_cycles, rel=0.02)


@pytest.mark.parametrize("measured", [3000, 100])
def test_the_depth_follows_a_taper_smoothly_even_if_few_paths_are_measured(monkeypatch, measured):
    monkeypatch.setattr(section, "_MEASURED_PATHS", measured)
    result = ff.life_map(bent_sheet(4, taper=2, shape=(24, 12, 1)), "steel:640", ff.Spectrum.constant(50))
    x, y, z = result.mesh.points.T
    below = (z == 1) & (abs(x - 30) < 20) & (abs(y - 20) < 15)
    expected = ((4 + x[below] / 30) / 25) ** 0.7 * ff.Material.load("steel:640").a0(1e7) / 2
    assert result.mesh["depth"][below] == pytest.approx(expected, rel=0.03)


def test_a_step_in_the_far_side_gives_no_step_in_the_depth():
    grid = block(T.QUAD, (60, 20), keep=lambda u, v, w: (v < 0.25) | (u > 0.5))
    grid.points = grid.points * [30, 20, 0] + [1, 1, 0]
    result = ff.life_map(with_stress(grid, [1, 0, 0, 0, 0, 0]), "steel:640", ff.Spectrum.constant(50))
    x, y, _ = result.mesh.points.T
    edge = np.flatnonzero((y == 1) & (abs(x - 16) < 10))
    depth = result.mesh["depth"][edge[np.argsort(x[edge])]]
    assert depth[-1] / depth[0] == pytest.approx(4**0.7, rel=1e-3)
    assert np.diff(np.log(depth)).max() < 0.4 * np.log(4**0.7)
