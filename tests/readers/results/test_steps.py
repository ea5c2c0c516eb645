"""What a step is: the solver's increments, kinds of analysis, and steps that share a time or a file."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.readers.channels import read_channels, read_sources
from fe_fatigue.readers.results.fields import read_fields, stress_steps
from tests.readers.results import writers
from tests.readers.results.samples import NAMES, TURN, T, bar, bare, codes, linear, refusal

SOLVED = Path(__file__).parent / "solved"
PULL = 4 * 100 / (10 * 12)  # MPa


def channels(model, **options):
    reading = read_channels(model, options)
    return read_sources(model, reading.sources, options)


def test_a_step_that_is_an_increment_says_so():
    half = ff.read_model(SOLVED / "increments.frd", step=1)
    assert half.stress[:, 0] == pytest.approx(PULL / 2, rel=1e-3)
    assert codes(half) == ["step_is_increment"]
    assert "solver's step 1, increment 1" in half.warnings[0]
    assert "ends at step 2" in half.warnings[0]
    assert codes(ff.read_model(SOLVED / "increments.frd", step=4)) == []


def test_the_solvers_step_is_its_last_increment():
    whole = ff.read_model(SOLVED / "increments.frd", solver_step=1)
    assert whole.stress[:, 0] == pytest.approx(PULL, rel=1e-3)
    assert whole.reading["step"] == 2
    assert codes(whole) == []
    assert "It has 1, 2" in refusal(SOLVED / "increments.frd", solver_step=3)
    assert "not both" in refusal(SOLVED / "increments.frd", solver_step=1, step=1)
    assert "does not number" in refusal(bar(), solver_step=1)


@pytest.mark.parametrize(
    ("key", "numbers", "said"),
    [("step", (1, 2), ["step_is_increment"]), ("step", (2, 4), []), ("solver_step", (1, 2), [])],
)
def test_channels_on_increments(key, numbers, said):
    model, fields = channels(SOLVED / "increments.frd", channel=[f"{key}={n},amplitude=1" for n in numbers])
    assert codes(model) == said
    assert said or fields[:, 0] == pytest.approx(PULL, rel=1e-3)


def test_the_reference_load_of_buckling_is_no_state():
    path = SOLVED / "buckling.frd"
    assert [step.kind for step in stress_steps(path)] == ["static", "buckling reference", "buckling"]
    assert ff.read_model(path).stress[:, 0] == pytest.approx(PULL, rel=1e-3)
    assert codes(ff.read_model(path, step=2)) == ["buckling_reference_load"]
    with pytest.raises(ff.InputError, match="two different steps"):
        read_channels(path, {"sequence": "all"})


def test_complex_modes_are_no_states():
    path = SOLVED / "spinning.frd"
    steps = stress_steps(path)
    assert [step.kind for step in steps] == ["static", "mode", "mode", "complex mode", "complex mode"]
    assert steps[1].generalised_mass == 1
    assert steps[1].frequency == pytest.approx(838, rel=0.06)  # of an Euler-Bernoulli cantilever
    assert ff.read_model(path).reading["step"] == 1
    assert "mode_shape" in codes(ff.read_model(path, step=5))


def test_the_displacement_is_that_of_each_step():
    half, whole = read_fields(SOLVED / "increments.frd", [(1, None), (2, None)])
    assert whole.displacement[:, 0] == pytest.approx(PULL / 210000 * whole.grid.points[:, 0], rel=1e-3)
    assert half.displacement[:, 0] == pytest.approx(whole.displacement[:, 0] / 2, rel=1e-3)
    assert ff.read_model(bar()).displacement is None


def test_added_nodes_have_an_interpolated_displacement():
    points = np.array([(x, y, 0.0) for y in (0, 10, 20) for x in (0, 20, 40)] + [(99, 99, 0)])
    grid = pv.UnstructuredGrid({T.QUAD: np.array([[0, 1, 7, 6], [1, 2, 5, 4], [4, 5, 8, 7]])}, points)
    grid = bare(grid, stress=linear(points) * [1, 1, 1, 1, 0, 0], U=points * [1e-3, 2e-3, 0])
    model = ff.read_model(grid, order=NAMES)
    assert (model.node_ids < 0).any()
    assert model.displacement == pytest.approx(model.grid.points * [1e-3, 2e-3, 0])


def test_nastrans_displacement_is_in_the_basic_system(tmp_path):
    model = ff.read_model(writers.op2(tmp_path / "m.op2", bar(T.HEXAHEDRON), axes=TURN, displacement=True))
    assert model.displacement == pytest.approx(1e-3 * model.grid.points, abs=1e-6)


def test_vtkhdf_steps_that_share_a_time(tmp_path):
    grid = bar(T.HEXAHEDRON)
    factors = (1, 3, 2)
    with h5py.File(tmp_path / "m.vtkhdf", "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs["Version"] = (2, 0)
        root.attrs["Type"] = np.bytes_("UnstructuredGrid")
        root["NumberOfPoints"] = [grid.n_points]
        root["NumberOfCells"] = [grid.n_cells]
        root["NumberOfConnectivityIds"] = [len(grid.cell_connectivity)]
        root["Points"] = grid.points
        root["Types"] = grid.celltypes
        root["Connectivity"] = grid.cell_connectivity
        root["Offsets"] = grid.cell_offsets
        root["PointData/stress"] = np.vstack([factor * linear(grid.points) for factor in factors])
        root["Steps/Values"] = [1.0, 2.0, 2.0]
        root["Steps"].attrs["NSteps"] = 3
        root["Steps/NumberOfParts"] = [1, 1, 1]
        root["Steps/PointDataOffsets/stress"] = grid.n_points * np.arange(3)
        for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
            root[f"Steps/{name}"] = [0, 0, 0]
    for step, factor in enumerate(factors, 1):
        model = ff.read_model(tmp_path / "m.vtkhdf", step=step, order=NAMES)
        assert model.stress == pytest.approx(factor * linear(grid.points))


def test_comsols_arrays_are_steps(tmp_path):
    grid = bar(T.TETRA)
    factors = {"0": 0, "0.5": -2, "1": 1}
    arrays = {
        f"Stress_tensor,_{name}_component_@_t={time}": factor * linear(grid.points)[:, column]
        for time, factor in factors.items()
        for column, name in enumerate(NAMES)
    }
    bare(grid, **arrays).save(tmp_path / "m.vtu")
    fields = channels(tmp_path / "m.vtu", sequence="all")[1]
    assert fields == pytest.approx(np.hstack([factor * linear(grid.points) for factor in factors.values()]))
    by_name = ff.read_model(tmp_path / "m.vtu", stress="Stress_tensor,_xx_component_@_t=0.5")
    assert by_name.stress == pytest.approx(-2 * linear(grid.points))
    assert codes(ff.read_model(tmp_path / "m.vtu")) == ["other_step_higher"]


@pytest.mark.parametrize(
    ("options", "limit"), [({"sequence": "1-5001"}, "5,000"), ({"channel": ["amplitude=1"] * 1001}, "1,000")]
)
def test_limits_are_refused_before_a_stress_is_read(options, limit):
    with pytest.raises(ff.InputError, match=f"limit is {limit}"):
        read_channels(bar(), options)
