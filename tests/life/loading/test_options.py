"""Each method, rule and design option under several loads.

At a hole's edge only the hoop stress acts, so there the loads add up to one, whose life is tested elsewhere. A hole of
radius 200 m is so large that this also holds at the critical depth.
"""

import numpy as np
import pytest

import fe_fatigue as ff
from tests.life.channels import in_channels
from tests.life.loading import brute
from tests.meshes import STRENGTH, K, T, holed_plate

AXIAL, ACROSS, SHEAR = np.eye(6)[[0, 1, 3]]
LOADS = 24 * brute.road(300, 3, 3)
CHANNELS = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(LOADS)]
OPTIONS = [
    *({"method": method} for method in ("susmel-taylor", "per-cycle", "strain-life", "strain-shift")),
    *({"mean_stress": rule} for rule in ("none", "goodman", "gerber", "soderberg", "morrow")),
    {"mean_stress": "walker", "gamma": 0.7},
    {"below_knee": "haibach"},
    {"below_knee": "ignore"},
    {"distance": "line"},
    {"gate": 0.6},
    {"damage": 0.3, "surface_factor": 0.8},
]


def name(options):
    return "-".join(map(str, options.values()))


@pytest.mark.parametrize("options", OPTIONS, ids=name)
def test_where_the_stress_is_uniaxial_the_life_is_that_of_its_history(options):
    grid = brute.holed(6)
    grid.points = 1e5 * np.array(grid.points)
    result = ff.life_map(grid, "man-ten", CHANNELS, max_hotspots=3, units="mm-MPa", **options)
    for spot in result.hotspots:
        hoop = brute.hole_fields(np.array([spot.position]) / 1e5)[:, 0, :2].sum(axis=1) @ LOADS
        alone = ff.life_map(brute.uniform([AXIAL]), "man-ten", ff.Spectrum.from_history(hoop), stress="s0", **options)
        assert spot.life_blocks == pytest.approx(alone.hotspots[0].life_blocks, rel=0.03)


@pytest.mark.parametrize("options", [{}, *OPTIONS], ids=name)
def test_under_a_notch_a_faint_second_load_leaves_the_life_of_the_first(options):
    plate = holed_plate(T.QUADRATIC_QUAD, 8, quarters=4)
    several = ff.life_map(*in_channels(plate, 120, 30), **options).hotspots[0]
    one = ff.life_map(plate, "man-ten", ff.Spectrum.constant(120, 30), **options).hotspots[0]
    assert (several.life_cycles, several.depth) == pytest.approx((one.life_cycles, one.depth), rel=0.02)
    assert several.flags == one.flags


@pytest.mark.parametrize("options", [{}, {"mean_stress": "goodman"}, {"below_knee": "haibach"}], ids=name)
def test_a_note_tells_when_only_the_hotspots_are_exact(options):
    several, one = (ff.life_map(brute.holed(6), "man-ten", loads, **options) for loads in (CHANNELS, CHANNELS[:1]))
    assert (len(several.summary()["notes"]), one.summary()["notes"]) == ("haibach" in options.values(), [])


@pytest.mark.parametrize("level", [128, 150])
def test_a_rough_life_at_the_edge_of_a_zone_does_not_set_the_hotspot(level):
    """Its life is that of Kirsch's stress on its plane, at its depth, as one load."""
    grid = brute.holed(16)
    options = {"mean_stress": "gerber", "units": "mm-MPa", "max_hotspots": 1}
    grid.points = 25 * np.array(grid.points)
    steps = [ff.Channel(stress=f"s{row}", history=level * np.eye(3)[row]) for row in range(3)]
    spot = ff.life_map(grid, "steel:640", steps, criterion="normal", **options).hotspots[0]
    under = (np.array(spot.position) + spot.depth * np.array(spot.direction)) / 25
    across = brute.resolved(level * brute.hole_fields(under[None])[:, 0], *[np.array([spot.plane])] * 2)[0]
    alone = ff.life_map(brute.uniform([AXIAL]), "steel:640", ff.Spectrum.from_history(across), stress="s0", **options)
    assert spot.life_cycles == pytest.approx(alone.hotspots[0].life_cycles, rel=0.1)


def test_a_safety_factor_leaves_a_preload_alone():
    channels = ["stress=s0,amplitude=100", "stress=s0,constant=300"]
    factor = ff.life_map(brute.uniform([AXIAL]), "man-ten", channels, target_blocks=1e6).hotspots[0].safety_factor
    assert np.sqrt(100 * factor * (100 * factor + 300)) == pytest.approx(STRENGTH / 1e6 ** (1 / K), rel=2e-3)


@pytest.mark.parametrize("options", [{}, {"criterion": "ductile"}, {"mean_stress": "goodman"}], ids=name)
def test_the_load_times_the_safety_factor_gives_the_target(options):
    plate = brute.holed(6)
    factor = ff.life_map(plate, "man-ten", CHANNELS, target_blocks=2000, **options).mesh["safety_factor"].min()
    again = ff.life_map(plate, "man-ten", CHANNELS, scale=factor, **options)
    assert again.hotspots[0].life_blocks == pytest.approx(2000, rel=0.03)


def test_a_turning_stress_has_the_life_of_its_radius():
    """On every plane through z, the normal stress is a sine of amplitude 200."""
    channels = ["stress=s0,amplitude=200", "stress=s1,amplitude=200,phase=90"]
    spot = ff.life_map(brute.uniform([AXIAL - ACROSS, SHEAR]), "man-ten", channels).hotspots[0]
    assert (spot.life_cycles, spot.plane[2]) == pytest.approx(((STRENGTH / 200) ** K, 0), rel=5e-3, abs=0.03)


@pytest.mark.parametrize("ratio", [None, 0.5, 0.8])
def test_in_torsion_the_ductile_life_is_that_of_the_torsion_ratio(ratio):
    steel = ff.Material.from_dict(ff.Material.load("man-ten").as_dict() | ({"torsion_ratio": ratio} if ratio else {}))
    options = {"stress": "s0"} if ratio else {"stress": "s0", "criterion": "ductile"}
    spot = ff.life_map(brute.uniform([SHEAR]), steel, ff.Spectrum.constant(150), **options).hotspots[0]
    assert spot.life_cycles == pytest.approx((STRENGTH * (ratio or 3**-0.5) / 150) ** K, rel=1e-3)
    assert "multiaxial" not in spot.flags


@pytest.mark.parametrize("several", [False, True])
@pytest.mark.parametrize(("shear", "flagged"), [(0, False), (0.35, False), (0.7, True), (50, True)])
def test_multiaxial_marks_a_life_that_von_mises_would_halve(several, shear, flagged):
    tensor = (AXIAL + shear * SHEAR) / (0.5 + np.hypot(0.5, shear))
    assert flagged == ((tensor[0] ** 2 + 3 * tensor[3] ** 2) ** (K / 2) > 2)
    grid = brute.uniform([tensor])
    grid["stress"] = grid["s0"]
    load = in_channels(grid, 200) if several else (brute.uniform([tensor]), "man-ten", ["stress=s0,amplitude=200"])
    assert set(ff.life_map(*load).mesh["flags"] & 32) == {32 * flagged}


def test_a_node_under_the_surface_that_keeps_its_own_life_has_it_exactly():
    """Goodman's rule takes the mean of each plane's own history, which here changes with the depth."""
    plate = brute.holed(24)
    loads = np.array([[130, 0], [0, 130], [26, 26]])
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(loads)]
    mesh = ff.life_map(plate, "man-ten", channels, distance="line", mean_stress="goodman").mesh
    life = np.array(mesh["life_cycles"])
    radius = np.linalg.norm(mesh.points, axis=1)
    nodes = np.flatnonzero((life == mesh["local_life_cycles"]) & (life < 10 * life.min()) & (radius > 2.01))
    angle = np.radians(np.arange(0, 180, 0.5))
    normals = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    assert len(nodes)
    for node in nodes[:: 1 + len(nodes) // 20]:
        one, other = brute.resolved(loads.T @ brute.hole_fields(mesh.points[[node]])[:, 0], normals, normals).T
        planes = [((one - other) ** 2).argmax(), (abs(one - other) * np.maximum(one, other)).argmax()]
        worst = (abs(one - other) / 2 / (1 - np.maximum(one + other, 0) / 2 / 557))[planes].max()
        assert life[node] == pytest.approx((STRENGTH / worst) ** K, rel=0.1)
