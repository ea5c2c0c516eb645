"""Both parts of a complex stress, in each form that files have."""

from pathlib import Path

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.readers.results.fields import read_fields, stress_steps
from fe_fatigue.readers.results.formats import ansys
from tests.readers.results import writers
from tests.readers.results.samples import NAMES, T, bar, bare, codes, linear, refusal

SOLVED = Path(__file__).parent / "solved"
GRID = bar(T.HEXAHEDRON)
STRESS = linear(GRID.points) * np.exp(1j * np.array([0.2, 1, 2, -1, -2, 3]))


def whole(model):
    return model.stress + 1j * model.stress_imaginary


@pytest.mark.parametrize(
    ("real", "imaginary"),
    [
        ("stress", "stress_imag"),
        ("Stress (Real)", "Stress (Imaginary)"),
        ("real_sigma", "imag_sigma"),
        ("S_Re", "S_Im"),
        ("STRESS", "STRESSI"),
        ("StressReal", "StressImag"),
        ("stress_r", "stress_i"),
    ],
)
def test_two_arrays(real, imaginary):
    model = ff.read_model(bare(GRID, **{imaginary: STRESS.imag, real: STRESS.real}), order=NAMES)
    assert whole(model) == pytest.approx(STRESS)
    assert codes(model) == []


def test_a_scalar_for_each_component_and_part():
    arrays = {f"stress_{name}": STRESS.real[:, n] for n, name in enumerate(NAMES)}
    arrays |= {f"stress_{name} im": STRESS.imag[:, n] for n, name in enumerate(NAMES)}
    assert whole(ff.read_model(bare(GRID, **arrays))) == pytest.approx(STRESS)
    del arrays["stress_xy im"]
    assert "'stress_xy' has no imaginary part" in refusal(bare(GRID, **arrays))


@pytest.mark.parametrize("degrees", [True, False])
def test_magnitude_and_phase(degrees):
    grid = bare(GRID, stress_magnitude=np.abs(STRESS), stress_phase=np.angle(STRESS, degrees))
    assert whole(ff.read_model(grid, order=NAMES)) == pytest.approx(STRESS)


def test_a_real_part_of_zeros_and_parts_chosen_by_name():
    grid = bare(GRID, stress=0 * STRESS.real, stress_imag=STRESS.imag)
    assert whole(ff.read_model(grid, order=NAMES)) == pytest.approx(1j * STRESS.imag)
    parts = read_fields(grid, [(None, "stress"), (None, "stress_imag")], order=NAMES)
    assert [part.stress_imaginary for part in parts] == [None, None]


def test_calculix_gives_the_same_in_both_forms():
    steps = stress_steps(SOLVED / "sweep.frd")
    assert {step.kind for step in steps} == {"harmonic"}
    assert steps[0].frequency == 700
    parts, polar = (ff.read_model(SOLVED / name, step=2) for name in ("sweep.frd", "sweep_polar.frd"))
    assert np.abs(parts.stress_imaginary).max() > 10
    assert whole(polar) == pytest.approx(whole(parts), abs=0.01)


def test_the_worst_frequency_is_found_from_both_parts():
    models = read_fields(SOLVED / "sweep.frd", [(step.number, None) for step in stress_steps(SOLVED / "sweep.frd")])
    worst = np.argmax([np.abs(whole(model)[:, 0]).max() for model in models])
    model = ff.read_model(SOLVED / "sweep.frd")
    assert model.reading["step"] == worst + 1 < len(models)
    assert codes(model) == ["worst_frequency", "other_resonance"]


@pytest.mark.parametrize("form", [2, 3])
def test_nastran(tmp_path, form):
    path = writers.op2(tmp_path / "m.op2", GRID, analysis=5, complex_form=form)
    assert [(step.kind, step.frequency) for step in stress_steps(path)] == [("harmonic", 50)] * 2
    model = ff.read_model(path)
    assert whole(model) == pytest.approx(linear(model.grid.points) * (0.6 + 0.8j), abs=0.01)


def test_ansys_stores_a_complex_step_as_two_sets():
    class Harmonic:
        nsets = 4
        time_values = (10.0, 10.0, 20.0, 20.0)

        def __init__(self):
            self._resultheader = {"kan": 3, "ls_table": np.array([[1, 1, 1], [1, 1, 1], [1, 2, 2], [1, 2, 2]])}

        def _result_solution_header(self, index):
            return {"kcmplx": index % 2, "ptrESL": 1}

    assert ansys._sets_of_steps(Harmonic()) == [[0, 1], [2, 3]]
    step = ansys._step(Harmonic(), [2, 3])
    assert (step.kind, step.frequency) == ("harmonic", 20)
