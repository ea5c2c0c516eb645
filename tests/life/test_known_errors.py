import re

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.life.checks.known_errors import of_hotspots
from fe_fatigue.mesh.model import COMPONENTS

ROAD = ff.Spectrum.from_cycles([1, 0.6], [0, 0], [1, 1e4])


def misses(examples, model, material, load, **options):
    spot = ff.life_map(examples / f"en3b/{model}.vtu", material, load, **options).hotspots[0]
    return " ".join(of_hotspots((spot,)))


@pytest.mark.parametrize(
    ("model", "material", "amplitude", "warned"),
    [
        ("bar_V0.2", "steel:640", 300, True),
        ("bar_V0.2", "steel:640", 140, True),
        ("bar_V0.2", "steel:640,a0=0.8", 300, False),
        ("bar_V0.2", "steel:1300", 300, False),
        ("bar_V4", "steel:640", 350, False),
        ("plate_V0.12", "steel:640", 110, False),
    ],
)
def test_a_sharp_notch_is_doubted_in_a_small_section_only(examples, model, material, amplitude, warned):
    stress = "tension" if model.startswith("bar") else None
    found = misses(examples, model, material, ff.Spectrum.constant(amplitude), stress=stress)
    assert ("small section: 2.5 mm" in found, bool(found)) == (warned, warned)


def test_the_section_of_a_whole_bar_ends_at_its_axis(examples):
    half = pv.read(examples / "en3b/bar_V0.2.vtu")
    other = half.reflect((1, 0, 0), point=(0, 0, 0))
    other["tension"] = half["tension"] * np.array([1, 1, 1, -1, 1, 1], half["tension"].dtype)
    whole = half.merge(other, tolerance=1e-6)
    spot = ff.life_map(whole, "steel:640", ff.Spectrum.constant(300), stress="tension", order=COMPONENTS).hotspots[0]
    assert spot.path.leaves_at == pytest.approx(5, rel=0.05)  # the samples of the path are 4% apart
    assert 2.5 <= float(re.search(r"section: (\S+) mm", next(of_hotspots((spot,))))[1]) < 3.5


def test_damage_by_small_cycles_among_large_ones_is_doubted_until_a_margin_is_taken(examples):
    assert "under the knee" in misses(examples, "plate_hole8", "steel:640", ROAD, scale=120)
    assert "under the knee" in misses(examples, "plate_hole8", "steel:640", ROAD, scale=120, below_knee="ignore")
    assert not misses(examples, "plate_hole8", "steel:640", ROAD, scale=120, survival=0.95)
    assert not misses(examples, "plate_hole8", "man-ten", ROAD, scale=120)
    assert not misses(examples, "plate_hole8", "steel:640", ROAD, scale=50)
    assert not misses(examples, "plate_hole8", "steel:640", ROAD, scale=220)
    assert not misses(examples, "plate_hole8", "steel:640", ff.Spectrum.constant(70))
