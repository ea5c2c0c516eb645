"""Where lives are assessed, in which material, and across which joints."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.mesh.regions import nodes_in
from tests.meshes import STRENGTH, K, T, block, exact_life, hole_kappa, holed_plate, kirsch, with_stress

RQC_K = 1 / 0.07
RQC_STRENGTH = 1240.0  # the paper's Table 1


def joined(*parts):
    both = parts[0].merge(parts[1:], merge_points=False)
    both = both.extract_cells(np.argsort(both.cell_centers().points[:, 0] > 50, kind="stable"))
    return with_stress(both, both["stress"])


def two_holes():
    """The one at x = 100 has 0.8 of the stress."""
    second = holed_plate(T.QUADRATIC_QUAD, 12)
    with_stress(second, 0.8 * second["stress"]).points += (100, 0, 0)
    both = joined(holed_plate(T.QUADRATIC_QUAD, 12), second)
    both.cell_data["part"] = np.where(both.cell_centers().points[:, 0] > 50, 7, 3)
    return both


def ring(kind, inner, outer, shape):
    grid = block(kind, shape)
    u, v, w = grid.points.T
    r = inner * (outer / inner) ** u
    angle = v * np.pi / 2
    grid.points = np.column_stack([r * np.cos(angle), r * np.sin(angle), w])
    return with_stress(grid, kirsch(grid.points))


@pytest.mark.parametrize(
    "options",
    [
        {"only": "box:90,200,-1,50,-1,1"},
        {"only": ["sphere:100,0,0,3", "sphere:110,0,0,1"]},
        {"only": "part:7"},
        {"exclude": "part:3"},
        {"only": "box:-1,200,-1,50,0,0", "exclude": "sphere:0,0,0,20"},
    ],
    ids=str,
)
def test_a_region_gives_the_life_of_the_hole_in_it(map_of, options):
    result = map_of(two_holes(), 200, **options)
    first = result.hotspots[0]
    far = result.mesh.points[:, 0] < 50
    assert first.life_cycles == pytest.approx(exact_life(hole_kappa, 160), rel=0.03)
    assert first.position == pytest.approx((102, 0, 0))
    assert not result.mesh["assessed"][far].any()
    for name in ("life_cycles", "life_blocks", "log10_life", "damage_per_block", "local_life_cycles"):
        assert np.array_equal(np.isnan(result.mesh[name]), result.mesh["assessed"] == 0)
    assert result.warnings == ()


def test_a_hotspot_names_the_body_that_selects_it(map_of):
    first, second = map_of(two_holes(), 200).hotspots[:2]
    assert {first.body, second.body} == {1, 2}
    assert map_of(two_holes(), 200, only=f"body:{second.body}").hotspots[0].position == second.position


@settings(max_examples=10)
@given(x=st.floats(2, 6), y=st.floats(0, 4), radius=st.floats(1, 4), option=st.sampled_from(["only", "exclude"]))
def test_an_assessed_node_has_the_life_that_it_has_on_the_whole_map(life_of, x, y, radius, option):
    model = holed_plate(T.QUADRATIC_QUAD, 12)
    whole = life_of(model, 250, target_blocks=1e5).mesh
    result = life_of(model, 250, target_blocks=1e5, **{option: f"sphere:{x},{y},0,{radius}"})
    kept = result.mesh["assessed"] == 1
    for name in ("life_cycles", "safety_factor"):
        np.testing.assert_allclose(result.mesh[name][kept], whole[name][kept])
    assert result.hotspots[0].life_cycles == np.nanmin(result.mesh["life_cycles"])
    assert all(kept[spot.site.index] for spot in result.hotspots)


def test_a_life_that_the_edge_of_a_region_sets_is_queried(map_of):
    result = map_of(holed_plate(T.QUADRATIC_QUAD, 12), 170, exclude="sphere:2,0,0,2")
    assert any("edge of the region" in text for text in result.warnings)


def test_another_material_in_a_region(map_of):
    bar = with_stress(block(T.QUAD, (10, 2, 1)).scale((100, 20, 1)), [1, 0, 0, 0, 0, 0])
    result = map_of(bar, 400, material_in=[("box:45,100,0,20,0,0", "rqc-100")])
    other = bar.points[:, 0] > 45
    np.testing.assert_allclose(result.mesh["life_cycles"][other], (RQC_STRENGTH / 400) ** RQC_K, rtol=0.1)
    np.testing.assert_allclose(result.mesh["life_cycles"][~other], (STRENGTH / 400) ** K, rtol=0.01)
    assert np.array_equal(result.mesh["material"], other)


def test_each_hotspot_is_assessed_in_its_own_material_and_names_it(map_of):
    first, second = map_of(two_holes(), 200, material_in=[("part:3", "rqc-100")]).hotspots[:2]
    names = [ff.Material.load(name).name for name in ("rqc-100", "man-ten")]
    assert [first.material, second.material] == names
    alone = map_of(holed_plate(T.QUADRATIC_QUAD, 12), 200, material="rqc-100").hotspots[0]
    assert first.life_cycles == pytest.approx(alone.life_cycles, rel=0.01)
    assert second.life_cycles == pytest.approx(exact_life(hole_kappa, 160), rel=0.03)


@pytest.mark.parametrize("kind", [T.QUADRATIC_QUAD, T.QUADRATIC_TETRA], ids=lambda kind: kind.name)
def test_a_path_goes_on_across_a_tie(map_of, kind):
    tied = joined(ring(kind, 2, 2.3, (2, 16, 2)), ring(kind, 2.3, 15, (12, 11, 1)))
    apart = map_of(tied, 280)
    bonded = map_of(tied, 280, bonded=True)
    assert "thin_wall" in apart.hotspots[0].flags
    assert any("--bonded" in text for text in apart.warnings)
    assert bonded.hotspots[0].life_cycles == pytest.approx(exact_life(hole_kappa, 280), rel=0.03)
    assert (bonded.hotspots[0].flags, bonded.warnings) == (("yield",), ())


def test_bodies_with_a_gap_between_them_are_not_bonded(life_of):
    apart = joined(ring(T.QUADRATIC_QUAD, 2, 2.3, (2, 16, 1)), ring(T.QUADRATIC_QUAD, 2.4, 15, (12, 11, 1)))
    assert life_of(apart, 280, bonded=True).hotspots[0].path.leaves_at == pytest.approx(0.3, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"only": "box:50,60,0,1,0,1"}, "holds no node.*spans x from"),
        ({"exclude": "sphere:0,0,0,1"}, "holds no node"),
        ({"material_in": [("part:4", "rqc-100")]}, "are 3, 7"),
        ({"only": "body:3"}, "has 2 bodies"),
        ({"only": "prat:3"}, "part:3"),
        ({"only": "box:0,1,0,1"}, "write box:x0"),
        ({"only": "box:5,0,0,5,0,0"}, "lower bound"),
        ({"only": "hole"}, "is not a region"),
        ({"only": "part:3", "exclude": "sphere:0,0,0,40"}, "leaves no node"),
        ({"material_in": [("part:3", "cheese")]}, "cheese"),
    ],
    ids=str,
)
def test_bad_regions_are_refused(life_of, options, words):
    with pytest.raises(ff.InputError, match=words):
        life_of(two_holes(), 100, **options)


@given(st.integers(0, 1000))
def test_a_cylinder_holds_the_nodes_near_its_axis_between_its_ends(seed):
    """Turned so that the axis is z, it is a disc and a stretch of z."""
    model = ff.read_model(with_stress(block(T.HEXAHEDRON, (6, 6, 6)).scale(10), [1, 0, 0, 0, 0, 0]))
    turn = Rotation.random(random_state=seed)
    ends = 5 + turn.apply([[0, 0, -3], [0, 0, 4]])
    local = turn.inv().apply(model.grid.points - 5)
    expected = (np.hypot(*local.T[:2]) <= 3.1) & (local[:, 2] >= -3) & (local[:, 2] <= 4)
    region = f"cylinder:{','.join(map(str, ends.ravel()))},3.1"
    assert np.array_equal(nodes_in(model, (region,), "--only"), expected)


def test_a_cylinder_needs_an_axis(map_of):
    with pytest.raises(ff.InputError, match="two ends of the axis"):
        map_of(holed_plate(T.QUAD, 4), 100, only="cylinder:1,1,0,1,1,0,5")
