import numpy as np
import pytest
import pyvista as pv
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue import compiled
from fe_fatigue.mesh import geometry
from tests.meshes import KINDS, STRENGTH, K, T, block, cracked_plate, holed_plate, with_stress
from tests.solved import edge_notched

CYCLES = np.array([1, 0.6, 0.3]), np.array([0, 0.3, -0.1]), np.array([10, 200, 5000])
BLOCKS = ff.Spectrum.from_cycles(*CYCLES)
MODELS = {
    "plane hole": lambda: holed_plate(T.QUADRATIC_TRIANGLE, 7),
    "solid hole": lambda: holed_plate(T.QUADRATIC_TETRA, 6, layers=2, thickness=1.3),
    "linear hole": lambda: holed_plate(T.HEXAHEDRON, 12, layers=2, thickness=1.3),
    "crack": lambda: cracked_plate(T.QUADRATIC_WEDGE, 5),
}
each_model = pytest.mark.parametrize("name", MODELS)
seeds = st.integers(0, 2**32 - 1)


def assert_same_map(result, expected, order=slice(None)):
    np.testing.assert_allclose(result.mesh["life_cycles"], expected.mesh["life_cycles"][order], rtol=1e-4)
    assert [s.life_cycles for s in result.hotspots] == pytest.approx(
        [s.life_cycles for s in expected.hotspots], rel=1e-5
    )


@each_model
@settings(max_examples=12)
@given(seed=seeds)
@example(seed=173)  # the normals of a crack's flanks cancel to rounding noise, which must steer no path
def test_rotating_and_moving(life_of, name, seed):
    model = MODELS[name]()
    random = np.random.default_rng(seed)
    turn = Rotation.random(rng=random).as_matrix()
    turned = model.copy()
    turned.points = model.points @ turn.T + random.normal(0, 300, 3)
    tensors = turn @ model["stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T
    with_stress(turned, tensors.reshape(-1, 9)[:, [0, 4, 8, 1, 5, 2]])
    assert_same_map(life_of(turned, BLOCKS, scale=300), life_of(model, BLOCKS, scale=300))


@each_model
@settings(max_examples=4)
@given(seed=seeds)
def test_renumbering(life_of, name, seed):
    model = MODELS[name]()
    random = np.random.default_rng(seed)
    order = random.permutation(model.n_points)
    cells = {kind: random.permutation(np.argsort(order)[nodes]) for kind, nodes in model.cells_dict.items()}
    shuffled = with_stress(pv.UnstructuredGrid(cells, model.points[order]), model["stress"][order])
    assert_same_map(life_of(shuffled, BLOCKS, scale=300), life_of(model, BLOCKS, scale=300), order)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_reversed_winding(life_of, kind):
    model = holed_plate(kind, 6)
    mirrored = with_stress(model.copy(), model["stress"] * [1, 1, 1, -1, 1, -1])
    mirrored.points = model.points * [-1, 1, 1]
    assert_same_map(life_of(mirrored, 170), life_of(model, 170))


@each_model
@pytest.mark.parametrize(("units", "mm", "mpa"), [("m-Pa", 1000, 1e-6), ("in-ksi", 25.4, 6.894757293168)])
def test_units(life_of, name, units, mm, mpa):
    model = MODELS[name]()
    other = with_stress(model.copy(), model["stress"] / mpa)
    other.points = model.points / mm
    result = life_of(other, 170, units=units)
    expected = life_of(model, 170)
    assert_same_map(result, expected)
    np.testing.assert_allclose(result.mesh["depth"] * mm, expected.mesh["depth"], rtol=1e-4)
    assert result.hotspots[0].critical_stress * mpa == pytest.approx(expected.hotspots[0].critical_stress)


@each_model
@pytest.mark.parametrize("method", ["shift", "per-cycle"])
def test_negating_both_stress_and_load(life_of, name, method):
    model = MODELS[name]()
    negated = with_stress(model.copy(), -model["stress"])
    upside_down = ff.Spectrum.from_cycles(*(CYCLES * np.c_[[1, -1, 1]]))
    expected = life_of(model, BLOCKS, scale=300, method=method)
    assert_same_map(life_of(negated, upside_down, scale=300, method=method), expected)
    assert_same_map(life_of(negated, BLOCKS, scale=-600, model_load=2, method=method), expected)


@pytest.mark.parametrize("kind", [T.QUAD, T.QUADRATIC_QUAD, T.HEXAHEDRON, T.QUADRATIC_HEXAHEDRON], ids=lambda k: k.name)
def test_a_rounded_notch_needs_no_declared_plane(life_of, kind):
    whole = life_of(holed_plate(kind, 12, quarters=4), 170)
    assert len(whole.hotspots) == 2
    for cut, planes in ((holed_plate(kind, 12, quarters=2), ["y=0"]), (holed_plate(kind, 12), ["x=0", "y=0"])):
        assert life_of(cut, 170).hotspots[0].life_cycles == pytest.approx(whole.hotspots[0].life_cycles, rel=1e-5)
        same_nodes = KDTree(whole.mesh.points).query(cut.points)[1]
        declared = life_of(cut, 170, symmetry=planes).mesh["life_cycles"]
        np.testing.assert_allclose(declared, whole.mesh["life_cycles"][same_nodes], rtol=1e-4)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_an_exact_crack_on_a_declared_plane(life_of, kind):
    half = life_of(cracked_plate(kind, 8, half=True, layers=2), 100, symmetry="y=0")
    whole = life_of(cracked_plate(kind, 8, layers=2), 100)
    assert half.hotspots[0].life_cycles == pytest.approx(whole.hotspots[0].life_cycles, rel=1e-5)
    assert any("crack" in warning and "(5, 0," in warning for warning in half.warnings)


@pytest.mark.parametrize("bending", [0, 3])
@pytest.mark.parametrize(("order", "n"), [(1, 14), (1, 60), (2, 14)])
@pytest.mark.parametrize("opening", [0, 20, 90])
def test_a_solved_crack_or_v_on_a_declared_plane(life_of, opening, order, n, bending):
    shape = {"opening": opening, "order": order, "n": n, "bending": bending}
    load = 90 / (1 + bending)
    half, whole = edge_notched(half=True, **shape), life_of(edge_notched(half=False, **shape), load).hotspots[0]
    declared = life_of(half, load, symmetry="y=0").hotspots[0]
    assert declared.life_cycles == pytest.approx(whole.life_cycles, rel=1e-5)
    assert declared.position == pytest.approx((0, 0, 0), abs=1e-9)
    assert declared.direction == pytest.approx((1, 0, 0), abs=1e-6)
    assert any("--symmetry y=0" in warning for warning in life_of(half, load).warnings)


def test_a_neutral_axis_is_no_crack(life_of):
    beam = block(T.QUADRATIC_QUAD, (12, 12, 1)).scale(20)
    result = life_of(with_stress(beam, np.outer(beam.points[:, 0] / 10 - 1, [0, 1, 0, 0, 0, 0])), 200, symmetry="y=0")
    assert result.warnings == ()


@pytest.mark.parametrize("method", ["shift", "susmel-taylor", "per-cycle"])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_uniform_stress_gives_the_plain_gassner_life(life_of, kind, method):
    amplitude, mean, count = CYCLES
    damage = (count * (500 * np.sqrt((amplitude + mean) * amplitude) / STRENGTH) ** K).sum()
    result = life_of(
        with_stress(block(kind, (3, 3, 2)).scale(20), [0, 1, 0, 0, 0, 0]), BLOCKS, scale=500, method=method
    )
    np.testing.assert_allclose(result.mesh["life_blocks"], 1 / damage, rtol=1e-3 if method != "shift" else 1e-9)
    np.testing.assert_allclose(result.mesh["damage_per_block"] * result.mesh["life_blocks"], 1)
    assert [spot.flags for spot in result.hotspots] == [("yield",)]


def test_threads_do_not_change_a_bit(life_of, monkeypatch):
    model = holed_plate(T.QUADRATIC_TETRA, 20, quarters=4, layers=4)
    maps = []
    for threads in (1, 3):
        monkeypatch.setattr(compiled.numba.config, "NUMBA_NUM_THREADS", threads)
        geometry.forget()
        maps.append(life_of(model, 250).mesh)
    assert all((maps[0][name] == maps[1][name]).all() for name in maps[0].point_data)


def test_the_model_is_never_changed(life_of):
    model = holed_plate(T.QUADRATIC_TETRA, 4)
    before = model.copy()
    result = life_of(model, 170)
    result.mesh.points[:] = 0
    result.mesh["stress"][:] = 0
    assert model == before
