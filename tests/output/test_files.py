import csv
import errno
import shutil
import signal
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.output import vtk_xml
from fe_fatigue.output.files import write_csv, writing
from fe_fatigue.output.reopen import reopen
from fe_fatigue.units import Units


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space left on device"), ff.InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_full_disk_or_ctrl_c_leaves_the_earlier_result_and_no_new_folder(
    result, tmp_path, monkeypatch, fault, raised
):
    def fail(path, *arguments, **options):
        path.write_text("half")
        raise fault

    result.save(tmp_path, report=False)
    before = contents(tmp_path)
    monkeypatch.setattr(vtk_xml, "write_lines", fail)
    for folder in (tmp_path, tmp_path / "new/deep"):
        with pytest.raises(raised):
            result.save(folder, report=False)
    assert contents(tmp_path) == before


def test_files_are_written_under_the_rights_of_an_ordinary_folder(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with writing(tmp_path) as scratch:
        assert scratch.stat().st_mode == scratch.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_a_write_that_the_system_cuts_short_is_noticed(result, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(ff.InputError, match="Free some space"):
            result.save(tmp_path, report=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("move", range(4))
@pytest.mark.parametrize("interrupt", [False, True])
def test_the_files_of_two_runs_are_never_mixed(tmp_path, monkeypatch, move, interrupt):
    moves = iter(range(99))
    replace = Path.replace

    def faulty(source, destination):
        if next(moves) == move:
            if not interrupt:
                raise PermissionError(errno.EACCES, "The file is open in another program")
            signal.raise_signal(signal.SIGINT)
        return replace(source, destination)

    def write(text):
        with writing(tmp_path) as scratch:
            for name in "ab":
                (scratch / name).write_bytes(text)

    write(b"old")
    monkeypatch.setattr(Path, "replace", faulty)
    with pytest.raises(KeyboardInterrupt if interrupt else ff.InputError):
        write(b"new")
    assert contents(tmp_path) == dict.fromkeys("ab", b"new" if interrupt else b"old")


@given(st.text(st.sampled_from("=+-@ \t\r\n\",'aé1")), st.floats(allow_nan=False))
def test_text_in_a_table_stays_text_and_numbers_keep_every_digit(tmp_path_factory, text, number):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    write_csv(path, ["name", "life"], [[text, number]])
    with path.open(encoding="utf-8", newline="") as file:
        _, (name, life) = csv.reader(file)
    assert name in (text, f"'{text}")
    assert not name.lstrip().startswith(("=", "+", "-", "@"))
    assert float(life) == number


def test_a_kill_at_any_moment_leaves_a_whole_result_or_a_folder_that_says_it_is_not(result, tmp_path, monkeypatch):
    """A copy of the folder before each move is what a kill at that moment would leave."""
    folder = tmp_path / "out"
    result.save(folder, report=False, export="csv")
    replace = Path.replace
    states = []

    def copied_first(source, destination):
        states.append(shutil.copytree(folder, tmp_path / str(len(states))))
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", copied_first)
    result.save(folder, report=False)
    monkeypatch.undo()
    assert len(states) > 8
    for state in states[1:]:
        with pytest.raises(ff.InputError, match="is incomplete"):
            reopen(state)
        result.save(state, report=False)
        assert not (state / "INCOMPLETE.txt").exists()
    assert reopen(states[0]).hotspots[0].life_cycles == reopen(folder).hotspots[0].life_cycles
    assert not (folder / "INCOMPLETE.txt").exists()


@given(st.integers(1, 30), st.sampled_from([None, "m-Pa", "in-ksi", "mm-GPa"]), st.integers(0, 12))
def test_meshio_and_vtk_read_every_array_back_whatever_its_size_and_name(tmp_path_factory, cells, units, arrays):
    grid = pv.ImageData(dimensions=(cells + 1, 2, 2)).cast_to_unstructured_grid().triangulate()
    random = np.random.default_rng(cells)
    for place in range(arrays):
        grid.point_data[f'<a&"{place}>'] = random.integers(0, 99, grid.n_points).astype(
            ("f8", "f8", "u1", "f4")[place % 4]
        )
    grid.point_data["life"] = random.random(grid.n_points)
    path = tmp_path_factory.mktemp("vtu") / "grid.vtu"
    vtk_xml.write_grid(path, grid, units and Units.parse(units), active="life")
    for read in (meshio.read(path), pv.read(path)):
        assert {name: read.point_data[name].tolist() for name in read.point_data} == {
            name: grid.point_data[name].tolist() for name in grid.point_data
        }
