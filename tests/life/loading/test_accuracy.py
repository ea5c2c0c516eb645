"""Maps under several loads against a brute-force count."""

import numpy as np
import pytest

import fe_fatigue as ff
from tests.life.loading import brute


def channels_of(loads):
    return [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(loads)]


@pytest.mark.parametrize(
    ("channels", "seed", "samples", "criterion", "road", "sizes"),
    [
        (2, 0, 1500, "normal", {}, 1),
        (3, 2, 1500, "normal", {"spikes": 6}, 1),
        (3, 13, 4000, "normal", {"spikes": 2}, 1),
        (6, 4, 1500, "normal", {"spikes": 8, "correlation": 0.98}, 1),
        (12, 6, 1500, "normal", {"spikes": 12}, 1),
        (12, 7, 800, "normal", {"spikes": 4, "correlation": 0.99}, 1e6),
        (4, 11, 8, "normal", {}, 1),
        (4, 12, 8, "ductile", {}, 1),
        (6, 9, 600, "ductile", {"spikes": 6}, 1e6),
    ],
)
def test_the_map_is_the_more_exact_the_shorter_the_life(channels, seed, samples, criterion, road, sizes):
    grid = brute.tangle(channels, seed, 7)
    loads = brute.road(samples, channels, seed, **road)
    fields = np.array([grid[f"s{row}"] for row in range(channels)])
    size = np.geomspace(1, sizes, channels)
    loads *= 260 / np.abs(np.einsum("ct,cna->tna", loads, fields[:, :40])).max()
    grid = brute.with_fields(grid, fields / size[:, None, None])
    result = ff.life_map(grid, "man-ten", channels_of(loads * size[:, None]), criterion=criterion)

    lives = np.array(result.mesh["life_blocks"])
    spots = [spot.site.index for spot in result.hotspots]
    order = np.argsort(lives)
    nodes = np.concatenate([spots, order[1:40:2], order[40::16]])
    exact = np.array([brute.plain_blocks(loads.T @ fields[:, node], criterion) for node in nodes])
    off = np.exp(np.abs(np.log(lives[nodes] / exact)))
    assert off[: len(spots)].max() < 1.02
    assert off[exact < 10 * exact.min()].max() < 1.1
    assert off[exact < 1e6 * exact.min()].max() < 2


@pytest.mark.parametrize("criterion", ["normal", "ductile"])
def test_a_hole_under_three_loads_is_read_at_the_depth_of_its_life(criterion):
    loads = 22 * brute.road(600, 3, 5)
    result = ff.life_map(brute.holed(20), "man-ten", channels_of(loads), criterion=criterion, max_hotspots=2)
    per_block = result.hotspots[0].life_cycles / result.hotspots[0].life_blocks
    for spot in result.hotspots:

        def blocks_at(depth, spot=spot):
            fields = brute.hole_fields(np.array([spot.position]) * (1 + depth / 2))
            return brute.plain_blocks(loads.T @ fields[:, 0], criterion)

        assert spot.life_cycles == pytest.approx(brute.notched_cycles(blocks_at, per_block, spot.life_cycles), rel=0.02)

    ring = 2 * np.array([[np.cos(angle), np.sin(angle), 0] for angle in np.radians(np.arange(0, 180, 4.5))])
    stresses = np.einsum("ct,cna->nta", loads, brute.hole_fields(ring))
    worst = stresses[np.argmax([brute.critical(stress)[0] for stress in stresses])]
    assert per_block == pytest.approx(len(brute.cycles(worst[:, :2].sum(axis=1))), rel=0.02)


def test_the_shear_beside_a_hole_is_counted_with_care_near_the_shortest_life(shared):
    """Here the mean over too few shears is over 1% low, and so the life over 10% too long."""
    model, history = (shared / "several_loads" / f"plate.{kind}" for kind in ("frd", "csv"))
    loads = np.array([ff.read_history(history, column=name) for name in ("sx", "sy", "txy")])
    channels = [ff.Channel(step=step, history=load) for step, load in enumerate(loads, 1)]
    steel = ff.Material.from_dict(ff.Material.load("man-ten").as_dict() | {"critical_distance": {"a0": 1.2}})
    mesh = ff.life_map(model, steel, channels, criterion="ductile").mesh
    fields = np.array([ff.read_model(model, step=step).stress for step in (1, 2, 3)])
    lives = np.array(mesh["life_blocks"])
    beside = np.linalg.norm(mesh.points - [0, 3, 0], axis=1) < 0.5
    nodes = np.flatnonzero(beside & (mesh["life_cycles"] == mesh["local_life_cycles"]) & (lives < 10 * lives.min()))
    assert len(nodes) > 5
    exact = [brute.plain_blocks(loads.T @ fields[:, node], "ductile") for node in nodes]
    assert lives[nodes] == pytest.approx(exact, rel=0.1)


def test_a_plane_that_sees_no_stress_does_no_harm(examples):
    """On the axis of a bar the torsion vanishes, and most planes see nothing of the tension."""
    bar = examples / "en3b" / "bar_V4.vtu"
    options = {"symmetry": "y=0", "distance": "line", "criterion": "normal"}
    both = ff.life_map(
        bar, "man-ten", ["stress=tension,amplitude=250", "stress=torsion,amplitude=5,phase=90"], **options
    )
    alone = ff.life_map(bar, "man-ten", ff.Spectrum.constant(250), stress="tension", **options)
    assert both.mesh["life_cycles"].min() == pytest.approx(alone.mesh["life_cycles"].min(), rel=0.02)
