"""Each place has its own count of cycles, its own worst plane, and its own answer under a preload or a layer."""

from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.settings import Rules
from fe_fatigue.theory.damage.solver import make_solver
from tests.life.loading import brute
from tests.meshes import STRENGTH, K, T, exact_life, hole_kappa, holed_plate, kirsch

APART = 200.0


def two_plates():
    """Two holed plates in one mesh. The field s0 is on the left one alone, and s1 on the right one."""
    plate = holed_plate(T.BIQUADRATIC_QUAD, 10, quarters=4)
    stress = kirsch(np.array(plate.points))
    grid = pv.merge([plate, plate.translate((APART, 0, 0))], merge_points=False)
    left = (np.array(grid.points)[:, 0] < APART / 2)[:, None]
    both = np.vstack([stress, stress])
    return brute.with_fields(grid, [both * left, both * ~left]), left[:, 0]


@settings(max_examples=4)
@given(st.integers(2, 40), st.floats(60, 200), st.sampled_from(["shift", "strain-shift"]))
def test_a_load_that_does_not_reach_a_place_leaves_its_life_alone(frequency, amplitude, method):
    grid, left = two_plates()
    channels = [
        ff.Channel(stress="s0", amplitude=220),
        ff.Channel(stress="s1", amplitude=amplitude, frequency=frequency),
    ]
    options = {
        "method": method,
        "target_blocks": 1e4 if method == "shift" else None,
    }  # a strain method's factor is slow
    both = ff.life_map(grid, "man-ten", channels, **options).mesh
    alone = ff.life_map(grid, "man-ten", amplitude=220, stress="s0", **options).mesh
    assert both["life_blocks"][left].min() == pytest.approx(alone["life_blocks"].min(), rel=0.03)
    if method == "shift":
        assert both["safety_factor"][left].min() == pytest.approx(alone["safety_factor"].min(), rel=0.01)


@settings(max_examples=4)
@given(st.integers(0, 1000))
def test_a_region_leaves_the_lives_in_it_alone(seed):
    grid, left = two_plates()
    fast = brute.road(400, 1, seed)[0]
    channels = [ff.Channel(stress="s0", history=200 * np.sin(np.arange(400) * np.pi / 100))]
    channels.append(ff.Channel(stress="s1", history=250 * fast / np.abs(fast).max()))
    whole = ff.life_map(grid, "man-ten", channels).mesh["life_blocks"]
    for side, box in ((left, "box:-99,99,-99,99,-1,1"), (~left, "box:101,299,-99,99,-1,1")):
        part = ff.life_map(grid, "man-ten", channels, only=box).hotspots[0]
        assert part.life_blocks == pytest.approx(whole[side].min(), rel=0.02)


def test_a_hotspot_counts_its_own_cycles_and_the_map_those_of_the_first(tmp_path):
    channels = [ff.Channel(stress="s0", amplitude=220), ff.Channel(stress="s1", amplitude=150, frequency=50)]
    result = ff.life_map(two_plates()[0], "man-ten", channels)
    counts = {spot.position[0] > APART / 2: spot.life_cycles / spot.life_blocks for spot in result.hotspots}
    assert counts == {False: pytest.approx(1), True: pytest.approx(50)}
    assert result.mesh["life_cycles"].min() == pytest.approx(result.hotspots[0].life_cycles)
    assert result.mesh["life_cycles"] == pytest.approx(
        result.summary()["cycles_per_block"] * result.mesh["life_blocks"]
    )
    steel = ff.Material.load("man-ten")
    assert [spot.depth for spot in result.hotspots] == [
        pytest.approx(steel.a0(spot.life_cycles) / 2, rel=0.01) for spot in result.hotspots
    ]


def worst_by_scan(stress, life_of):
    """The shortest life in blocks over a grid of planes, then over finer and finer grids about its worst."""
    normals = brute._hemisphere(150)
    lives = np.array([life_of(history) for history in brute.resolved(stress, normals, normals)])
    scatter = np.random.default_rng(0).normal(size=(10, 3))
    for spread, kept in ((0.1, 4), (0.05, 3), (0.03, 2), (0.015, 2), (0.007, 1)):
        more = (normals[np.argsort(lives)[:kept], None] + spread * scatter).reshape(-1, 3)
        more /= np.linalg.norm(more, axis=1, keepdims=True)
        normals = np.vstack([normals, more])
        lives = np.append(lives, [life_of(history) for history in brute.resolved(stress, more, more)])
    return lives.min()


def preloaded(seed, samples):
    """A large constant stress across two random loads, as tensors, channels and the history of their sum."""
    random = np.random.default_rng(seed)
    tensors = random.normal(size=(3, 6)) * [1, 1, 1, 0.6, 0.6, 0.6]
    tensors /= np.abs(np.linalg.eigvalsh(tensors[:, brute.FULL])).max(axis=1)[:, None]
    tensors[2] *= np.sign(np.linalg.eigvalsh(tensors[2, brute.FULL])[[0, 2]].sum())
    loads = brute.road(samples, 2, seed)
    loads = np.vstack([110 * loads / np.abs(loads).max(), np.full(samples, 220.0)])
    channels = [ff.Channel(stress=f"s{row}", history=loads[row]) for row in (0, 1)]
    return tensors, [*channels, ff.Channel(stress="s2", constant=220)], loads.T @ tensors


HAIGH = {
    "goodman": lambda steel, mean: np.maximum(mean, 0) / steel.ultimate_strength,
    "soderberg": lambda steel, mean: np.maximum(mean, 0) / steel.yield_strength,
    "gerber": lambda steel, mean: (np.maximum(mean, 0) / steel.ultimate_strength) ** 2,
    "morrow": lambda steel, mean: mean / STRENGTH,
}


@pytest.mark.parametrize("rule", HAIGH)
@pytest.mark.parametrize(("seed", "samples"), [(0, 40), (1, 300), (2, 300), (5, 4000)])
def test_the_critical_plane_is_the_worst_by_a_rule_that_uses_a_strength(rule, seed, samples):
    steel = ff.Material.load("man-ten")
    tensors, channels, stress = preloaded(seed, samples)

    def life_of(history):
        amplitude, mean = brute.cycles(history).T
        return 1 / ((amplitude / (1 - HAIGH[rule](steel, mean)) / STRENGTH) ** K).sum()

    found = ff.life_map(brute.uniform(tensors), steel, channels, mean_stress=rule).hotspots[0]
    assert found.life_blocks == pytest.approx(worst_by_scan(stress, life_of), rel=0.03)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "strain-life"},
        {"method": "strain-shift"},
        {"method": "per-cycle", "mean_stress": "soderberg"},
        {"method": "susmel-taylor"},
        {"below_knee": "haibach"},
        {"below_knee": "haibach", "mean_stress": "goodman"},
        {"mean_stress": "walker", "gamma": 0.3},
        {"mean_stress": "none"},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
@pytest.mark.parametrize("seed", [3, 4])
def test_no_plane_is_worse_by_any_other_method_or_rule(options, seed):
    """Each plane's history is given to the method as one load, which other tests hold against closed forms."""
    steel = ff.Material.load("man-ten")
    tensors, channels, stress = preloaded(seed, 24)
    rules = Rules(**options)

    def life_of(history):
        solver = make_solver(steel, ff.Spectrum.from_history(history), rules)
        if solver.sees_yielding:
            return 1 / max(solver.cycle_damage(0, 1.0).sum(), 1e-30)
        return float(solver.tensile_life(np.ones(1))[0]) / solver.cycles_per_block

    found = ff.life_map(brute.uniform(tensors), steel, channels, **options).hotspots[0]
    assert found.life_blocks == pytest.approx(worst_by_scan(stress, life_of), rel=0.05)


@pytest.mark.parametrize(("channels", "seed", "preload"), [(2, 0, 0.8), (3, 1, 0.7), (3, 2, 0.9), (6, 3, 0.75)])
def test_a_compressive_preload_hides_no_node(channels, seed, preload):
    grid = brute.tangle(channels, seed, 5)
    loads = brute.road(1500, channels, seed)
    fields = np.array([grid[f"s{row}"] for row in range(channels)])
    stresses = np.einsum("ct,cna->nta", loads, fields)
    highest = np.linalg.eigvalsh(stresses[..., brute.FULL])[..., 2].max(axis=1)
    loads *= 700 / highest.max()
    # Every node is pressed by nearly its own highest tension.
    pressure = np.outer(-preload * 700 * highest / highest.max(), [1, 1, 1, 0, 0, 0])
    given = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(loads)]
    given.append(ff.Channel(stress=f"s{channels}", constant=1))
    result = ff.life_map(brute.with_fields(grid, [*fields, pressure]), "man-ten", given)

    lives = np.array(result.mesh["life_blocks"])
    nodes = np.arange(0, len(lives), 2)
    exact = np.array([brute.plain_blocks(loads.T @ fields[:, node] + pressure[node]) for node in nodes])
    off = np.exp(np.abs(np.log(lives[nodes] / exact)))
    assert off[exact < 10 * lives.min()].max(initial=1) < 1.1
    assert off[exact < 1e6 * lives.min()].max() < 2


def layered(depth):
    grid = holed_plate(T.BIQUADRATIC_QUAD, 24, quarters=1)
    points = np.array(grid.points)
    radius = np.linalg.norm(points, axis=1)
    x, y = points[:, :2].T / radius
    hoop = np.column_stack([y * y, x * x, 0 * x, -x * y, 0 * x, 0 * x])
    grid = brute.with_fields(grid, [kirsch(points), -hoop * (radius < 2 + depth)[:, None]])
    grid.point_data["layer"] = (radius < 2 + depth).astype(int)
    return grid


@pytest.mark.parametrize("symmetry", [(), ("x=0", "y=0")])
@pytest.mark.parametrize("depth", [0.1, 0.25, 0.45, 1.0])
def test_a_layer_in_compression_or_of_a_stronger_steel_never_shortens_the_life(depth, symmetry):
    grid = layered(depth)
    load = {"stress": "s0", "amplitude": 220, "symmetry": symmetry}
    bare = ff.life_map(grid, "man-ten", **load).hotspots[0].life_cycles
    channels = [ff.Channel(stress="s0", amplitude=220), ff.Channel(stress="s1", constant=300)]
    peened = ff.life_map(grid, "man-ten", channels, symmetry=symmetry).hotspots[0].life_cycles
    steel = ff.Material.load("man-ten")
    harder = replace(steel, name="harder", one_cycle_strength=1.3 * steel.one_cycle_strength)
    hardened = ff.life_map(grid, steel, material_in=[("layer:1", harder)], **load).hotspots[0].life_cycles
    assert min(peened, hardened) > 0.97 * bare
    if depth < 0.3:  # the path crosses this layer, and the critical depth of 0.57 mm lies in the core
        assert max(peened, hardened) < 1.5 * bare


def test_a_long_sequence_gives_the_life_of_its_history():
    """With many steps the samples themselves are the basis."""
    random = np.random.default_rng(0)
    steps = 70 * random.normal(size=(40, 6))
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(np.eye(40))]
    for criterion in ("normal", "ductile"):
        spot = ff.life_map(brute.uniform(steps), "man-ten", channels, criterion=criterion).hotspots[0]
        assert spot.life_blocks == pytest.approx(brute.plain_blocks(steps, criterion), rel=0.03)
        assert abs(spot.peak_stress) == pytest.approx(np.abs(np.linalg.eigvalsh(steps[:, brute.FULL])).max())


def test_under_a_rule_that_uses_a_strength_the_whole_map_is_as_exact():
    steel = ff.Material.load("man-ten")
    grid = brute.tangle(4, 2, 5)
    fields = np.array([grid[f"s{row}"] for row in range(4)])
    loads = brute.road(500, 3, 2)
    loads *= 170 / np.abs(np.einsum("ct,cna->tna", loads, fields[:3])).max()
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(loads)]
    channels.append(ff.Channel(stress="s3", constant=70))
    lives = np.array(ff.life_map(grid, steel, channels, mean_stress="soderberg").mesh["life_blocks"])

    def life_of(history):
        amplitude, mean = brute.cycles(history).T
        return 1 / ((amplitude / (1 - HAIGH["soderberg"](steel, mean)) / STRENGTH) ** K).sum()

    nodes = np.argsort(lives)[np.r_[0:10:2, 10:200:20]]
    exact = np.array([worst_by_scan(loads.T @ fields[:3, n] + 70 * fields[3, n], life_of) for n in nodes])
    off = np.exp(np.abs(np.log(lives[nodes] / exact)))
    assert off[exact < 10 * exact.min()].max() < 1.1
    assert off[exact < 1e6 * exact.min()].max() < 2


@pytest.mark.parametrize(("kind", "n", "layers"), [(T.HEXAHEDRON, 30, 3), (T.QUADRATIC_TRIANGLE, 20, 1)])
def test_a_layer_much_thinner_than_the_depth_neither_helps_nor_harms(kind, n, layers):
    """The critical depth is 0.57 mm. The planes of symmetry are not declared, so their nodes have paths too."""
    grid = holed_plate(kind, n, layers=layers, thickness=2.0)
    points = np.array(grid.points)
    radius = np.hypot(*points.T[:2])
    x, y = points.T[:2] / radius
    hoop = np.column_stack([y * y, x * x, 0 * x, -x * y, 0 * x, 0 * x])
    grid = brute.with_fields(grid, [kirsch(points), -hoop * np.clip((2.15 - radius) / 0.08, 0, 1)[:, None]])
    grid.point_data["layer"] = (radius < 2.15).astype(int)
    steel = ff.Material.load("man-ten")
    harder = replace(steel, name="harder", one_cycle_strength=1.3 * steel.one_cycle_strength)
    right = exact_life(hole_kappa, 220)
    peened = ff.life_map(grid, steel, ["stress=s0,amplitude=220", "stress=s1,amplitude=0,mean=500"])
    hardened = ff.life_map(grid, steel, stress="s0", amplitude=220, material_in=[("layer:1", harder)])
    assert peened.hotspots[0].life_cycles == pytest.approx(right, rel=0.05)
    assert hardened.hotspots[0].life_cycles == pytest.approx(right, rel=0.05)
