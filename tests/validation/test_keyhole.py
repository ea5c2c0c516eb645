import numpy as np
import pytest

import fe_fatigue as ff
from tests.validation import programme
from tests.validation.scoring import Score


def test_the_reconstruction_has_the_published_stress_concentration():
    spot = programme.hotspot(ff.Material.load("man-ten"), ff.Spectrum.constant(10))
    assert spot.path.tension[0] / 11.265 == pytest.approx(3.12, rel=5e-3)
    assert not spot.flags


def test_the_reconstruction_agrees_with_an_independent_mesh(shared):
    load = ff.Spectrum.constant(15)
    other = ff.life_map(shared / "reference/keyhole.frd", "man-ten", load).hotspots[0]
    assert programme.hotspot("man-ten", load).life_cycles == pytest.approx(other.life_cycles, rel=0.02)


def test_the_score_of_known_misses():
    specimens = [programme.Specimen("", "", None, 1, 100, scored) for scored in (True, True, True, True, False)]
    found = programme.score(specimens, [100, 100, 500, 2, 1e9])
    error = 10 ** np.sqrt((np.log10(5) ** 2 + np.log10(50) ** 2) / 4)
    assert vars(found) == pytest.approx({"count": 4, "within_3": 0.5, "bias": 0.1**0.25, "error": error, "worst": 5})


def test_the_defaults_of_an_estimate_meet_their_targets(shared):
    found = Score.of(programme.ratios(shared, programme.estimated()))
    assert (found.within_3 >= 0.8, found.error <= 2.8) == (True, True)
