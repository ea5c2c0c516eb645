"""Steps, channels and sequences, in one session of real ParaView."""

import numpy as np
import pytest

import fe_fatigue as ff
from tests.meshes import T, block, exact_life, hole_kappa, holed_plate, with_stress
from tests.plugins.driving import in_paraview
from tests.readers.results.writers import frd

pytestmark = pytest.mark.slow

SCRIPT = """
    def shortest(source, **boxes):
        life = FatigueLife(Input=source, Material="man-ten", **boxes)
        return min(lives(life) or [None])

    def at(time):
        GetAnimationScene().AnimationTime = time

    def peak(source):
        return float(vtk_to_numpy(output(source).GetPointData().GetArray("stress")).max())

    reader = OpenDataFile("steps.frd")
    GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    filtered = Calculator(Input=reader, Function="1")
    found["times"], found["peaks"] = list(reader.TimestepValues), []
    for time in reader.TimestepValues:
        at(time)
        found["peaks"].append(peak(reader))
    at(1)
    forms = dict(Channel1="Sine", Channel1Step=1, Channel1Amplitude=0.5, Channel2="Constant", Channel2Step=3)
    for name, source in (("reader", reader), ("filtered", filtered)):
        found[name] = {
            "time": shortest(source, Amplitude=1),
            "step": shortest(source, Amplitude=1, Step=3),
            "forms": shortest(source, **forms),
            "sequence": shortest(source, Sequence="all"),
            "no stress": shortest(source, Channel="step=2,amplitude=1"),
            "input afterwards": peak(source),
        }
    reader.Step = 3
    found["reader's step"] = [shortest(source, Channel1="Sine") for source in (reader, filtered)]
    found["step out of reach"] = shortest(filtered, **forms)

    series = OpenDataFile("series.pvd")
    GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    at(0.5)
    found["series"] = shortest(series, Sequence="1,3", Scale=100)
    life = FatigueLife(Input=series, Material="man-ten", HistoryFile="loads.csv")
    life.Channel1, life.Channel1Step, life.Channel1Column, life.Channel1ModelLoad = "Column", 1, "a", 10
    life.Channel = "step=2,column=b"
    found["columns"], made = min(lives(life)), output(life).GetMTime()
    at(2.5)
    found["ran again"] = output(life).GetMTime() != made
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steps")
    hole = holed_plate(T.QUADRATIC_QUAD, 16)
    frd(folder / "steps.frd", block(T.QUADRATIC_HEXAHEDRON, (2, 2, 2)), [(1, 2.0), (2, None), (3, 3.0), (4, 1.0)])
    entries = ""
    for time, factor in ((0.5, 1.7), (1.5, 1.0), (2.5, -1.7)):
        with_stress(hole.copy(), factor * hole["stress"]).save(folder / f"{time}.vtu")
        entries += f'<DataSet timestep="{time}" file="{time}.vtu"/>'
    (folder / "series.pvd").write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    (folder / "loads.csv").write_text("a,b\n500,85\n-500,-85\n")
    return folder


@pytest.fixture(scope="module")
def session(installed, folder):
    return in_paraview(installed, folder, SCRIPT)


def one_load(folder, amplitude, mean=0.0):
    """The shortest life under a multiple of the last step, of which the others are multiples."""
    result = ff.life_map(folder / "steps.frd", "man-ten", ff.Spectrum.constant(amplitude, mean), step=4)
    return pytest.approx(result.mesh["life_cycles"].min(), rel=0.01)


def test_the_reader_offers_each_step_with_stress_as_a_time(session):
    found, _ = session
    assert found["times"] == [0, 1, 3, 4]
    assert np.divide(found["peaks"], found["peaks"][-1]) == pytest.approx([1, 2, 3, 1], rel=1e-4)


@pytest.mark.parametrize("source", ["reader", "filtered"])
def test_the_filter_takes_the_steps_that_it_names_and_leaves_its_input_as_it_was(session, folder, source):
    found, log = session
    assert found[source] == {
        "time": one_load(folder, 2),
        "step": one_load(folder, 3),
        "forms": one_load(folder, 1, mean=3),
        "sequence": one_load(folder, 1, mean=2),
        "no stress": None,
        "input afterwards": found["peaks"][1],
    }
    assert "Traceback" not in log
    assert "Unexpected" not in log


def test_a_channel_without_a_step_is_on_the_one_that_the_reader_was_told(session, folder):
    found, log = session
    assert found["reader's step"] == [one_load(folder, 3)] * 2
    assert found["step out of reach"] is None
    assert "Clear the reader's step" in log


def test_the_time_steps_of_any_source_are_steps(session):
    found, _ = session
    assert [found["series"], found["columns"]] == pytest.approx([exact_life(hole_kappa, 170)] * 2, rel=0.01)
    assert not found["ran again"]
