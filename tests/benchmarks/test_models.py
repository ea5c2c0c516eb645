"""The benchmark's models are sound, so that its times are those of real work."""

import pytest

from fe_fatigue.mesh.geometry import prepare
from tests.benchmarks import baseline, models, timings
from tests.meshes import exact_life, hole_kappa


def test_the_plate_has_kirsch_s_life_by_both_means():
    model = models.plate(5e4)
    exact = exact_life(hole_kappa, timings.AMPLITUDE)
    assert timings.life(model).hotspots[0].life_cycles == pytest.approx(exact, rel=0.02)
    assert abs(baseline.probed_lives(model, timings.AMPLITUDE) / exact - 1).min() < 0.1


def test_the_perforated_plate_is_one_body_with_two_hotspots_to_a_hole():
    model = models.perforated(5e4, across=2)
    assert len(set(prepare(model).body)) == 1
    assert model.extract_surface(algorithm="dataset_surface").is_manifold
    assert sum(spot.surface_stress > 400 for spot in timings.life(model, max_hotspots=20).hotspots) == 8
