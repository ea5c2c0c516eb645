"""A life that may be far off carries a flag, and a good one does not."""

import csv
import re
from itertools import groupby

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from tests.meshes import STRENGTH, K, T, block, depth_of, exact_life, hole_kappa, holed_plate, with_stress

PULL = np.array([0, 1.0, 0, 0, 0, 0])


def bent(kind, layers, wall, stress=lambda across: across):
    """A wall along y. `across` goes from -1 to 1."""
    grid = block(kind, (layers, 4, 1))
    grid = with_stress(grid, np.outer(stress(2 * grid.points[:, 0] - 1), PULL))
    return grid.scale((wall, 4 * wall, wall))


def constant_strain(layers):
    """Each brick holds the stress of its centre, so the surface gets that of half a brick down."""
    return bent(T.HEXAHEDRON, layers, 10, lambda across: np.clip(across, 1 / layers - 1, 1 - 1 / layers))


def size_asked(result):
    return float(re.search(r"no larger than (\S+) mm at hotspot 1", " ".join(result.warnings))[1])


@pytest.mark.parametrize("layers", [3, 5, 10, 16])
def test_constant_strain_bricks_in_bending_are_flagged_until_they_are_as_fine_as_asked(map_of, layers):
    right = (1240 / 470 / (1 - 0.0197 / 5)) ** (1 / 0.07)  # RQC-100, from the paper's Table 1
    result = map_of(constant_strain(layers), 470, material="rqc-100")
    assert result.hotspots[0].life_cycles > 2 * right
    assert "coarse_mesh" in result.hotspots[0].flags
    refined = map_of(constant_strain(int(np.ceil(10 / size_asked(result)))), 470, material="rqc-100").hotspots[0]
    assert refined.life_cycles == pytest.approx(right, rel=0.35)
    assert "coarse_mesh" not in refined.flags


def test_the_size_asked_for_at_a_notch_is_enough(map_of):
    asked = size_asked(map_of(holed_plate(T.TRIANGLE, 4), 170))
    refined = map_of(holed_plate(T.TRIANGLE, int(np.ceil(2 / np.log(1 + asked / 2)))), 170).hotspots[0]
    assert refined.life_cycles == pytest.approx(exact_life(hole_kappa, 170), rel=0.3)
    assert "coarse_mesh" not in refined.flags


def test_everyday_coarse_meshes(shared, life_of):
    with (shared / "coarse" / "cases.csv").open() as file:
        rows = list(csv.DictReader(file))
        ratio = []
        flagged = []
    for (name, size), cases in groupby(rows, lambda row: (row["model"], float(row["size"]))):
        grid = pv.read(shared / "coarse" / name)
        grid.points = size * grid.points
        model = ff.read_model(grid, order="xx,yy,zz,xy,yz,xz")
        for case in cases:
            options = {"symmetry": case["symmetry"].split(), "max_hotspots": 1}
            first = life_of(model, float(case["amplitude"]), case["material"], **options).hotspots[0]
            ratio.append(first.life_cycles / float(case["life_cycles"]))
            flagged.append("coarse_mesh" in first.flags)
    ratio = np.array(ratio)
    flagged = np.array(flagged)
    assert flagged[ratio > 2].all()
    assert flagged[(ratio > 0.8) & (ratio < 1.25)].mean() <= 0.2


@pytest.mark.parametrize("mean", [0, 0.5])
@pytest.mark.parametrize("wall", [0.5, 1, 2, 4, 30, 100])
def test_a_wall_is_flagged_where_bending_lengthens_its_life_much(map_of, wall, mean):
    model = bent(T.QUADRATIC_QUAD, 8, wall, lambda across: mean + (1 - mean) * across)
    first = map_of(model, 400).hotspots[0]
    gain = first.life_cycles / (STRENGTH / 400) ** K
    assert ("thin_wall" in first.flags) == (gain > 5) or 4 < gain < 6
    assert gain > 5 or wall > 1


def test_a_notch_in_a_thick_part_is_no_thin_wall(map_of):
    first = map_of(holed_plate(T.QUADRATIC_QUAD, 16, radius=0.5), 250).hotspots[0]
    assert first.life_cycles > 100 * (STRENGTH / 750) ** K
    assert "thin_wall" not in first.flags


def test_a_surface_beyond_the_ultimate_strength_is_flagged(map_of):
    material = ff.Material.load("man-ten")
    below, beyond = (map_of(bent(T.QUADRATIC_QUAD, 8, 0.5), s * material.ultimate_strength) for s in (0.95, 1.05))
    assert beyond.hotspots[0].critical_stress < material.yield_strength
    assert "yield" in beyond.hotspots[0].flags
    assert "yield" not in below.hotspots[0].flags
    assert depth_of(beyond.hotspots[0].life_cycles) > 0.3 * 0.5


def inner_peak(kind, cells, stress):
    grid = block(kind, (cells, cells, 1)).scale(20)
    distance = np.linalg.norm(grid.points[:, :2] - 10, axis=1)
    return with_stress(grid, np.outer(stress(np.maximum(distance, 20 / cells / 6)), PULL))


@pytest.mark.parametrize("power", [0.1, 0.2, 0.5, 1])
@pytest.mark.parametrize("kind", [T.TRIANGLE, T.QUADRATIC_QUAD], ids=lambda kind: kind.name)
def test_a_singular_point_inside_is_flagged(map_of, kind, power):
    first = map_of(inner_peak(kind, 30, lambda distance: distance**-power), 100).hotspots[0]
    assert first.position == (10, 10, 0)
    assert "singular" in first.flags


@pytest.mark.parametrize("kind", [T.TRIANGLE, T.QUADRATIC_QUAD], ids=lambda kind: kind.name)
def test_a_smooth_peak_inside_is_not(map_of, kind):
    result = map_of(inner_peak(kind, 30, lambda distance: np.exp(-(distance**2) / 20)), 300)
    assert (result.hotspots[0].flags, result.warnings) == ((), ())
