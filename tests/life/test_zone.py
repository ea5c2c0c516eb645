"""A small notch never hides a larger one, and more load never lengthens a life."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from tests.life.channels import in_channels
from tests.meshes import T, block, exact_life, with_stress

pits = st.tuples(st.floats(0.05, 0.6), st.floats(0.004, 0.015))  # how far from the root, and how large


def dent(z, at, size):
    """A conformal map of the upper half plane that dents its edge, and the map's derivative. Its Kt is 3."""
    pole = z - at + 1j * size
    return z - 2 / 3 * size**2 / pole, 1 + 2 / 3 * size**2 / pole**2


def notched(pit=None, size=3.0):
    """A half plane with a notch and a pit. The stress is the exact flow of force in antiplane shear, as a pull."""
    at, small = pit or (0.3, 0.01)
    grid = block(T.QUADRATIC_QUAD, (70, 26, 1))
    u, v, _ = grid.points.T
    reach = np.arcsinh(8 * size / small)
    z = at + small * (np.sinh(reach * (2 * u - 1)) + 0.5j * np.sinh(reach * v))
    z, first = dent(z, at, small) if pit else (z, 1)
    z, second = dent(z, 0, size)
    way = first * second / abs(first * second) ** 1.5
    grid.points = np.column_stack([z.real, z.imag, 0 * u])
    return with_stress(grid, np.column_stack([way.real**2, way.imag**2, 0 * u, way.real * way.imag, 0 * u, 0 * u]))


def root_kappa(depth, size=3.0):
    height = np.linspace(0, 20, 20001)
    z, slope = dent(1j * height, 0, size)
    return np.interp(depth, z.imag - z.imag[0], 1 / abs(slope))


@settings(max_examples=15)
@given(pit=pits, amplitude=st.floats(110, 330))
def test_a_tiny_pit_does_not_lengthen_the_shortest_life(life_of, pit, amplitude):
    plain, pitted = (life_of(notched(each), amplitude).hotspots[0] for each in (None, pit))
    assert plain.life_cycles == pytest.approx(exact_life(root_kappa, amplitude), rel=0.05)
    assert pitted.surface_stress > 0.9 * plain.surface_stress
    assert pitted.life_cycles == pytest.approx(plain.life_cycles, rel=0.1)


@settings(max_examples=6)
@given(pit=pits, size=st.floats(0.5, 4), start=st.floats(100, 200))
def test_more_load_never_lengthens_a_life(life_of, pit, size, start):
    model = ff.read_model(notched(pit, size))
    lives = np.array([life_of(model, start * 1.1**step).mesh["life_cycles"] for step in range(10)])
    assert (np.diff(lives.min(axis=1)) < 0).all()
    assert (lives[1:] <= 1.001 * lives[:-1]).all()


def test_a_pit_hides_nothing_under_several_loads():
    first = ff.life_map(*in_channels(notched((0.5, 0.01)), 200)).hotspots[0]
    assert first.life_cycles == pytest.approx(exact_life(root_kappa, 200), rel=0.1)


def ligament():
    """The stress falls and rises again, so the depth leaps when the load passes the trough."""
    model = block(T.QUADRATIC_QUAD, (40, 4, 1)).scale((3, 30, 1))
    trough = 0.45 + 0.55 * (2 * model.points[:, 0] / 3 - 1) ** 2
    return with_stress(model, np.outer(trough, [0, 1, 0, 0, 0, 0]))


@pytest.mark.parametrize("target", np.geomspace(2e3, 3e5, 6))
def test_a_safety_factor_is_on_the_safe_side_of_a_jump(map_of, target):
    model = ligament()
    factor = map_of(model, 500, target_blocks=target).mesh["safety_factor"].min()
    assert map_of(model, 500 * float(f"{factor:.4g}")).hotspots[0].life_blocks > 0.99 * target
    assert map_of(model, 500 * factor * 1.005).hotspots[0].life_blocks < target


def test_a_life_just_short_of_a_jump_is_told(map_of):
    model = ligament()
    edge = 500 * map_of(model, 500, target_blocks=300).mesh["safety_factor"].min()
    near, beyond, far = (map_of(model, share * edge) for share in (0.99, 1.01, 0.8))
    assert near.hotspots[0].life_cycles > 10 * beyond.hotspots[0].life_cycles
    assert [any("a jump" in text for text in result.warnings) for result in (near, beyond, far)] == [True, False, False]


def test_a_ligament_that_has_jumped_is_not_hidden_by_a_sharper_notch_behind_it(map_of):
    """Between a hole and a plane of symmetry. The hole's other side is more stressed, but only on its surface."""
    model = block(T.QUADRATIC_QUAD, (14, 36, 1))
    u, v, _ = model.points.T
    cos = np.cos(np.pi * v)
    sin = np.sin(np.pi * v)
    r = 2 + u * (np.minimum(3.5 / np.maximum(-cos, 1e-9), 7) - 2)
    model.points = np.column_stack([3.5 + r * cos, r * sin, 0 * r])
    near = (1 + (2 / r) ** 6) * np.maximum(-cos, 0) ** 2
    far = 2.3 * (2 / r) ** 4 * np.maximum(cos, 0) ** 2
    model = with_stress(model, np.outer(near + far, [0, 1, 0, 0, 0, 0]))
    first = map_of(model, 560, symmetry="x=0").hotspots[0]
    assert first.position == pytest.approx((1.5, 0, 0), abs=0.2)
    assert first.life_cycles < 10
