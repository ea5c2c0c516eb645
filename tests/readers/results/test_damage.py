"""Files that are cut short, damaged, or claim more than they hold."""

import os
import re
import time

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.readers.results.formats import child, vtk
from tests.readers.results import writers
from tests.readers.results.files import FILES, HEX8, TET10, rst, tecplot
from tests.readers.results.samples import assert_is, bar, matrices, refusal, warned


@pytest.mark.parametrize("name", [*FILES, "ascii.msh", "m.rst"])
def test_every_format_is_refused_when_cut_short(tmp_path, run, name):
    write = FILES.get(name, writers.msh if name == "ascii.msh" else rst)
    path = write(tmp_path / name, bar(TET10 if name == "ascii.msh" else HEX8))
    data = path.read_bytes().rstrip() if path.read_bytes()[-8:].isascii() and "rst" not in name else path.read_bytes()
    for length in {0, 1, 5, *np.linspace(20, len(data) - 9, 24).astype(int)}:
        path.write_bytes(data[:length])
        result = run("info", path)
        assert (result.exit_code, result.stdout) == (2, ""), length
        assert name in result.stderr


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    names = ["ascii.frd", "binary.frd", "classic.e", "m.op2", "inline.xdmf", "v2.msh", "v4.msh"]
    return {FILES[name](folder / name, bar(HEX8, (3, 1, 1))): (folder / name).read_bytes() for name in names}


@given(st.floats(0, 0.999), st.binary(min_size=1, max_size=4), st.booleans())
def test_our_parsers_meet_damage_with_a_model_or_a_refusal(originals, share, noise, cut):
    for path, data in originals.items():
        at = int(share * (len(data) - 8))
        path.write_bytes(data[:at] if cut else data[:at] + noise + data[at + len(noise) :])
        try:
            model = ff.read_model(path)
        except ff.InputError as error:
            assert path.name in str(error)
        else:
            assert not cut
            assert np.isfinite(model.stress).all()


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("xml.vtu", rb'(NumberOfPoints=")\d+'),
        ("xml.vtu", rb'(NumberOfCells=")\d+'),
        ("xml.vtu", rb'(NumberOfComponents=")\d+'),
        ("binary.vtk", rb"(POINTS )\d+"),
        ("ascii.vtk", rb"(CELLS \d+ )\d+"),
        ("ascii.vtk", rb"(stress 9 )\d+"),
        ("ascii.frd", rb"(2C {18})[ \d]{12}"),
        ("v2.msh", rb"(\$Nodes\n)\d+"),
    ],
)
@pytest.mark.parametrize("count", [b"400000000", b"999999999999"])
def test_an_absurd_size_in_a_header_is_refused(tmp_path, name, pattern, count):
    path = FILES[name](tmp_path / name, bar(HEX8))
    path.write_bytes(re.sub(pattern, rb"\g<1>" + count, path.read_bytes(), count=1))
    assert "the header claims" in refusal(path)


def test_an_absurd_dataset_in_hdf5_is_refused(tmp_path):
    with h5py.File(writers.vmap(tmp_path / "m.vmap", bar(HEX8)), "a") as file:
        del file["VMAP/GEOMETRY/1/POINTS/MYCOORDINATES"]
        file.create_dataset("VMAP/GEOMETRY/1/POINTS/MYCOORDINATES", (10**9, 3), "f8", chunks=(10, 3))
    assert "the header claims" in refusal(tmp_path / "m.vmap")


def test_an_absurd_count_in_vtkhdf_is_refused(tmp_path):
    with h5py.File(FILES["m.vtkhdf"](tmp_path / "m.vtkhdf", bar(HEX8)), "a") as file:
        file["VTKHDF/NumberOfConnectivityIds"][0] = 10**10
    assert "the header claims" in refusal(tmp_path / "m.vtkhdf")


@pytest.mark.parametrize("word", range(4))
def test_an_absurd_size_of_compressed_blocks_is_refused(tmp_path, word):
    path = FILES["raw.vtu"](tmp_path / "m.vtu", bar(HEX8))
    data = bytearray(path.read_bytes())
    start = data.index(b"_", data.index(b"<AppendedData")) + 1
    header = np.frombuffer(data, "<u4", 4, start)
    header[2] = 0
    header[word] = 2**32 - 1
    path.write_bytes(data)
    assert "the header claims" in refusal(path)


@pytest.mark.parametrize(("old", "new"), [(b"CELLS 12 108\n8", b"CELLS 12 108\n9999"), (b"12 108", b"12 96")])
def test_a_legacy_cell_table_that_does_not_add_up(tmp_path, old, new):
    path = FILES["ascii.vtk"](tmp_path / "m.vtk", bar(HEX8))
    path.write_bytes(path.read_bytes().replace(old, new))
    assert "does not add up" in refusal(path)


def test_text_without_a_last_line_end(tmp_path):
    grid = bar(HEX8)
    path = tmp_path / "m.vtk"
    head = FILES["ascii.vtk"](path, grid).read_text().replace("meshio", "hand").partition("stress 9 36 double")
    for form, doubtful in (("{:.6e}", False), ("{:g}", True)):
        path.write_text(f"{head[0]}{head[1]}\n" + " ".join(map(form.format, matrices(grid["stress"]).ravel())))
        assert_is(model := ff.read_model(path), grid)
        assert warned(model, "no end") == doubtful
    path.write_text(f"{head[0]}{head[1]}\n" + " ".join(map("{:.6e}".format, matrices(grid["stress"]).ravel()))[:-4])
    assert "no end" in refusal(path)


def test_a_parser_of_meshios_is_stopped_at_the_end_of_the_file(tmp_path):
    lines = tecplot(tmp_path / "m.tec", bar(HEX8)).read_text().splitlines(keepends=True)
    (tmp_path / "m.tec").write_text("".join(lines[:6]))
    assert "ends too soon" in refusal(tmp_path / "m.tec")


def abort(path):
    os._exit(134)


def hang(path):
    time.sleep(60)


def spin(path):
    while True:
        pass


def test_a_library_that_aborts_or_hangs_is_survived(tmp_path, monkeypatch):
    path = tecplot(tmp_path / "m.tec", bar(HEX8))
    with pytest.raises(ff.InputError, match="crashed"):
        child.in_child(abort, path, "a format")
    monkeypatch.setattr(child, "SECONDS", 0.5)
    monkeypatch.setattr(child, "_BUSY", 1000)
    if os.name == "posix":
        with pytest.raises(ff.InputError, match="did not finish in 1 s"):
            child.in_child(spin, path, "a format")
    monkeypatch.setattr(child, "_BUSY", 1)
    with pytest.raises(ff.InputError, match="did not finish"):
        child.in_child(hang, path, "a format")


def test_bad_input_leaves_an_earlier_result_as_it_was(tmp_path, run):
    grid = bar()
    out = tmp_path / "out"
    good = writers.frd(tmp_path / "good.frd", grid, [(1.0, 0.2)])
    (tmp_path / "cut.frd").write_bytes(good.read_bytes()[:-900])
    (tmp_path / "gap.txt").write_text("1\n-1\nnan\n1\n")
    options = ["--material", "man-ten", "--out", out, "--no-report"]
    assert run("life", good, "--amplitude", 1, *options).exit_code == 0
    before = {path: path.read_bytes() for path in out.iterdir()}
    for words, *arguments in [
        ("no such file", tmp_path / "gone.frd", "--amplitude", 1),
        ("cut short", tmp_path / "cut.frd", "--amplitude", 1),
        ("no stress", writers.frd(tmp_path / "bare.frd", grid, [(1.0, None)]), "--amplitude", 1),
        ("--units", writers.frd(tmp_path / "pascals.frd", grid, [(1.0, 1e6)]), "--amplitude", 1),
        ("line 3", good, "--history", tmp_path / "gap.txt"),
    ]:
        result = run("life", *arguments, *options)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
        assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_damage_is_noticed_in_a_long_read_which_has_a_thread_of_its_own(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(vtk, "_LONG_READ", 0)
    path = tmp_path / "m.vtu"
    bar().save(path)
    assert np.array_equal(ff.read_model(path).stress, bar()["stress"])
    data = path.read_bytes()
    at = data.index(b"=e", data.index(b"<Points")) + 20
    path.write_bytes(data[:at] + b"AAAAAAAA" + data[at + 8 :])
    assert "VTK reports" in refusal(path)
    assert "ERR" not in capfd.readouterr().err
