import pytest

import fe_fatigue as ff
from tests.validation import en3b
from tests.validation.scoring import Score

FIELDS = [
    ("plate_V0.12", None, None, 16.2),
    ("plate_hole3.5", None, None, 3.1),
    ("plate_hole8", None, None, 3.4),
    ("bar_V0.2", "tension", "stress_axial", 3.8),
    ("bar_V0.2", "torsion", "stress_torsion", 2.0),
    ("bar_V4", "tension", "stress_axial", 1.3),
    ("bar_V4", "torsion", "stress_torsion", 1.1),
]


def first(path, stress):
    load = ff.Spectrum.constant(150)
    return ff.life_map(path, en3b.ESTIMATE, load, stress=stress, symmetry="y=0", max_hotspots=1).hotspots[0]


@pytest.mark.parametrize(("model", "stress", "_", "published"), FIELDS)
def test_each_model_has_the_published_stress_concentration(model, stress, _, published):
    spot = first(en3b.EXAMPLE / f"{model}.vtu", stress)
    assert abs(spot.peak_stress) / 150 == pytest.approx(published, rel=0.01, abs=0.05)


@pytest.mark.parametrize(("model", "stress", "theirs", "_"), FIELDS)
def test_each_model_agrees_with_an_independent_mesh(shared, model, stress, theirs, _):
    other = first(shared / f"en3b/{model}.vtu", theirs)
    assert first(en3b.EXAMPLE / f"{model}.vtu", stress).life_cycles == pytest.approx(other.life_cycles, rel=0.05)


def test_the_tensile_strength_predicts_the_plates(shared):
    plates = en3b.specimens(shared / "en3b", "plate")
    assert Score.of(en3b.ratios(plates, ff.Material.load(en3b.ESTIMATE))).within_3 >= 0.85


def test_a_fit_to_two_notches_predicts_the_other_plates(shared):
    others = [one for one in en3b.specimens(shared / "en3b", "plate") if not one.fitted]
    assert Score.of(en3b.ratios(others, en3b.fitted(shared / "en3b"), mean_stress="walker")).error < 1.8
