"""Warnings that name a cure, and that the cure works."""

import re

import numpy as np
import pytest

import fe_fatigue as ff
from tests.life.channels import in_channels
from tests.meshes import T, block, cracked_plate, exact_life, hole_kappa, holed_plate, with_stress


def warning(result, words):
    return next((text for text in result.warnings if words in text), "")


def supported(radii, turns):
    """The holed plate, with a force's 1/r stress about some of its nodes. The last radius is its rim."""
    model = holed_plate(T.QUADRATIC_QUAD, 32)
    for ring in radii:
        for turn in turns:
            r = 2 * np.exp(2 * ring / 32)
            angle = turn / 32 * np.pi / 2
            way = model.points[:, :2] - r * np.array([np.cos(angle), np.sin(angle)])
            distance = np.linalg.norm(way, axis=1)
            model["stress"][:, :2] += (3 * np.exp(-(distance**2)) / np.maximum(distance, 0.1))[:, None]
    return model


@pytest.mark.parametrize("most", [1, 3, 10])
@pytest.mark.parametrize(("radii", "turns"), [([27], [16]), ([32], [16]), ([24, 28], [4, 12, 20, 28])], ids=str)
def test_a_support_hides_no_notch_and_the_exclude_printed_leaves_it_out(map_of, radii, turns, most):
    model = supported(radii, turns)
    right = exact_life(hole_kappa, 150)
    result = map_of(model, 150, max_hotspots=most, units="mm-MPa")
    text = warning(result, "--exclude")
    assert {"singular", "loaded_surface"} & set(result.hotspots[0].flags)
    assert len(result.hotspots) <= most
    assert most == 1 or (2, 0, 0) in [spot.position for spot in result.hotspots]
    told = float(re.search(r"at \(2, 0, 0\), with (\S+) cycles", text)[1]) if most == 1 else result.leading.life_cycles
    assert told == pytest.approx(right, rel=0.02)

    cured = map_of(model, 150, units="mm-MPa", exclude=re.findall(r"--exclude (\S+)", text))
    assert cured.hotspots[0].life_cycles == pytest.approx(right, rel=0.02)
    assert cured.warnings == ()
    assert [note.code for note in cured.notes] == ["supports_left_out"]
    assert f"{np.isnan(cured.mesh['life_cycles']).sum():,} nodes were left out" in cured.notes[0]


def test_excluding_supports_where_there_are_none_changes_nothing(map_of):
    plate = holed_plate(T.QUADRATIC_QUAD, 12)
    whole, result = (map_of(plate, 150, exclude=regions) for regions in ((), "Supports"))
    assert np.array_equal(whole.mesh["life_cycles"], result.mesh["life_cycles"])
    assert result.notes[0].startswith("Nothing was left out")


def test_a_crack_cut_by_an_undeclared_plane_leads_and_is_not_left_out_silently(map_of):
    half = cracked_plate(T.QUADRATIC_QUAD, 12, half=True)
    result = map_of(half, 100, units="mm-MPa")
    assert "undeclared_symmetry" in [each.code for each in result.warnings]
    assert result.leading is result.hotspots[0]
    assert "real_notch_left_out" in [each.code for each in map_of(half, 100, exclude="supports").warnings]


def noisy_sine(noise):
    time = np.linspace(0, 20, 4000, endpoint=False)
    return np.sin(2 * np.pi * time) + noise * np.random.default_rng(0).normal(size=len(time))


def under_history(history, several, **options):
    model = holed_plate(T.QUADRATIC_QUAD, 12)
    if not several:
        return ff.life_map(model, "man-ten", ff.Spectrum.from_history(history), **options)
    channels = [ff.Channel(stress="s0", history=history), ff.Channel(stress="s1", history=np.roll(history, 50) / 200)]
    return ff.life_map(in_channels(model, 1)[0], "man-ten", channels, **options)


@pytest.mark.parametrize("several", [False, True])
@pytest.mark.parametrize(("method", "noise"), [("shift", 0.01), ("shift", 0.03), ("strain-shift", 0.01)])
def test_noise_that_moves_the_life_is_told_with_the_gate_that_cures_it(method, noise, several):
    history = 220 * noisy_sine(noise)
    quiet = under_history(np.ptp(history.reshape(20, -1), axis=1).mean() / 2 * noisy_sine(0), several, method=method)
    noisy = under_history(history, several, method=method)
    assert noisy.hotspots[0].life_blocks < quiet.hotspots[0].life_blocks / 2
    gate = float(re.search(r"--gate (\S+)", warning(noisy, "--gate"))[1])
    cured = under_history(history, several, method=method, gate=gate)
    assert cured.hotspots[0].life_blocks == pytest.approx(quiet.hotspots[0].life_blocks, rel=0.15)
    assert not warning(cured, "--gate")
    assert not warning(quiet, "--gate")


def test_noise_is_not_told_where_it_moves_nothing():
    assert not warning(under_history(220 * noisy_sine(0.01), False, method="per-cycle"), "--gate")
    assert not warning(under_history(80 * noisy_sine(0.01), False), "--gate")


def hertz():
    """McEwen's field under a line contact of half-width 1 and peak pressure 1, in plane strain."""
    grid = block(T.QUADRATIC_QUAD, (40, 20, 1))
    x = 10 * np.sinh(3 * (2 * grid.points[:, 0] - 1)) / np.sinh(3)
    z = 10 * np.sinh(3 * grid.points[:, 1]) / np.sinh(3)
    root = np.sqrt(1 - x * x + z * z + 2j * x * z + 1e-12j)
    m = root.real
    n = root.imag
    size = abs(root) ** 2
    xx = 2 * z - m * (1 + (z * z + n * n) / size)
    zz = -m * (1 - (z * z + n * n) / size)
    grid.points = np.column_stack([x, z, 0 * x])
    return with_stress(grid, np.column_stack([xx, zz, 0.3 * (xx + zz), -n * (m * m - z * z) / size, 0 * x, 0 * x]))


def test_a_contact_that_only_presses_is_pointed_out_with_its_shear(map_of):
    text = warning(map_of(hertz(), 500, 500), "There is a contact at (0, 0, 0)")
    shear, depth = map(float, re.search(r"here (\S+) MPa at a depth of (\S+) mm", text).groups())
    assert shear == pytest.approx(300, rel=0.02)  # 0.30 of the pressure, at 0.79 of the half-width
    assert depth == pytest.approx(0.79, rel=0.1)


def test_plain_compression_is_no_contact(map_of):
    result = map_of(with_stress(block(T.QUAD, (4, 4, 1)).scale(20), [0, -1, 0, 0, 0, 0]), 100, 100)
    assert not warning(result, "There is a contact")


def test_a_peak_just_beyond_the_edge_of_a_support_is_the_supports(map_of):
    model = block(T.QUAD, (20, 10, 1)).scale((80, 40, 1))
    x, y, _ = model.points.T
    fading = np.exp(-np.hypot(x - 40, y) / 10)
    stress = np.outer(1 + fading, [1, 0, 0, 0, 0, 0]) + np.outer(0.7 * fading * (x > 41), [0, 0, 0, 1, 0, 0])
    stress[(x == 40) & (y == 0), 0] += 0.2
    result = map_of(with_stress(model, stress), 150)
    assert result.hotspots[0].position == (40, 0, 0)
    assert "loaded_surface" in result.hotspots[0].flags
    assert warning(result, "looks like a support")
