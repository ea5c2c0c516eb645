"""The load files of test rigs and simulators."""

import sys
from functools import partial

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.readers.channels import read_channels
from fe_fatigue.readers.tables.loads import read_columns, read_load
from tests.readers.tables import rigs
from tests.readers.tables.rigs import FORCE, STROKE, TIME

FILES = {
    "one.lvm": rigs.lvm,
    "no_time.lvm": partial(rigs.lvm, x="No", decimal=","),
    "segments.lvm": partial(rigs.lvm, x="Multi", segments=5, separator=","),
    "one_header.lvm": partial(rigs.lvm, segments=5, headers=False),
    "one.tdms": rigs.tdms,
    "scaled.tdms": partial(rigs.tdms, segments=5, scale="Linear"),
    "single.uff": partial(rigs.uff, fill="0.00000E+00"),
    "double.unv": partial(rigs.uff, double=True, fill=" "),
    "uneven.uff": partial(rigs.uff, even=False),
    "uneven_double.txt": partial(rigs.uff, even=False, double=True),
    "binary.uff": partial(rigs.uff, binary=True),
    "binary_double.uff": partial(rigs.uff, binary=True, double=True),
    "four.mf4": rigs.mdf,
    "packed.mf4": partial(rigs.mdf, compression=2),
    "three.dat": partial(rigs.mdf, version="3.30"),
    "five.mat": rigs.mat,
    "seven.mat": partial(rigs.mat, do_compression=True),
    "hdf5.mat": rigs.mat73,
    **{f"kind{kind}.outb": partial(rigs.outb, kind=kind) for kind in (1, 2, 3, 4)},
}


def refusal(path, *columns):
    with pytest.raises(ff.InputError) as caught:
        read_columns(path, columns or [None])
    return str(caught.value)


@pytest.mark.parametrize("name", FILES)
def test_channels_come_by_name_with_their_unit_and_duration(tmp_path, name, capfd):
    path = FILES[name](tmp_path / name)
    (stroke, _), (force, reading) = read_columns(path, ["stroke", "Force"])
    step = 1.1e-3 if name.endswith("outb") else 1e-5
    assert force == pytest.approx(FORCE, abs=step) and stroke == pytest.approx(STROKE, abs=step)
    assert (reading["unit"], reading["duration"], reading.get("warnings")) == ("kN", pytest.approx(0.5), None)
    assert "Force [kN]'" in refusal(path) and "no column" in refusal(path, "Force [N]")
    driven = read_channels(None, {"history": path, "channel": ["step=1,column=Force", "step=2,column=Stroke"]})
    assert np.array_equal(driven.loads.values, [force, stroke])
    assert driven.loads.reading["duration"] == pytest.approx(0.5)
    assert [path] == list(tmp_path.iterdir()) and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".txt")])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, capfd):
    path = FILES[name](tmp_path / name)
    data = path.read_bytes()
    for length in np.linspace(1, len(data) - 3, 24).astype(int):
        path.write_bytes(data[:length].rstrip()[:-1] or b"M")  # a cut between whole datasets or lines cannot be told
        assert name in refusal(path, "Force"), length
    assert capfd.readouterr() == ("", "")


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    assert 'pip install "fe-fatigue[rigs]"' in refusal(rigs.tdms(tmp_path / "a.tdms"))


def test_lvm_rows_that_are_missing_or_spoilt(tmp_path):
    path = rigs.lvm(tmp_path / "a.lvm")
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:-4]))
    assert "46 of its 50 samples" in refusal(path, "Force")
    path.write_text("".join(lines).replace(f"{FORCE[7]:.6f}", "over"))
    assert "sample 8" in refusal(path, "Force")
    lines = rigs.lvm(path, segments=5, headers=False).read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:-4]))
    assert "cut short" in read_load(history=path, column="Force").warnings[0]


def test_lvm_channels_at_two_rates_and_without_a_clock(tmp_path):
    head = "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\t\n\t\nChannels\t2\nSamples\t4\t2\n"
    rows = "***End_of_Header***\nX_Value\tF\tM\tComment\n" + "\t1\t5\n\t-2\t-5\n\t3\t\n\t-4\t\n" * 2
    (path := tmp_path / "a.lvm").write_text(f"{head}Delta_X\t0.1\t0.2\n{rows}")
    values, reading = read_columns(path, ["M"])[0]
    assert (values.tolist(), reading["duration"]) == ([5, -5, 5, -5], pytest.approx(0.8))
    assert read_columns(path, ["F", "M"])[1][0] == pytest.approx([5, 0, -5, 0, 5, 0, -5, -5])
    path.write_text(f"{head}Delta_X\t1.000000\t1.000000\n{rows}")
    assert "duration" not in read_columns(path, ["F"])[0][1]


def test_tdms_that_is_no_history_or_cannot_be_scaled(tmp_path):
    assert "scale" in refusal(rigs.tdms(tmp_path / "a.tdms", scale="Novel"), "Force")
    assert "frequency" in refusal(rigs.tdms(tmp_path / "a.tdms", force={"wf_xunit_string": "Hz"}), "Force")


def test_tdms_groups_with_a_channel_of_times(tmp_path):
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(tmp_path / "a.tdms") as file:
        for n, group in enumerate(("Road", "Track"), 1):
            file.write_segment([ChannelObject(group, "Time", n * TIME), ChannelObject(group, "Force", n * FORCE)])
    assert "several columns are called" in refusal(tmp_path / "a.tdms", "Force")
    values, reading = read_columns(tmp_path / "a.tdms", ["Track/Force"])[0]
    assert np.array_equal(values, 2 * FORCE) and reading["duration"] == pytest.approx(1)


def test_uff_spectra_and_records_of_one_title(tmp_path):
    assert "only spectra" in refusal(rigs.uff(tmp_path / "a.uff", function=9))
    path = rigs.uff(tmp_path / "a.uff", titles=("Record", "Record"))
    assert ff.read_history(path, column="2+Z") == pytest.approx(STROKE)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:-4] + lines[-3:]))
    assert "44 of its 50 samples" in refusal(path, 1)


def test_uff_in_a_windows_code_page_and_with_trailing_blanks(tmp_path):
    path = rigs.uff(tmp_path / "a.uff")
    path.write_bytes(path.read_text().replace("kN", "µm").replace("\n", " \n").encode("cp1252"))
    assert read_columns(path, ["Force"])[0][1]["unit"] == "µm"


def test_mdf_channels_at_other_times_keep_their_peaks(tmp_path):
    path = rigs.mdf(tmp_path / "a.mf4", stroke=(STROKE[::2], TIME[::2] + 0.003))
    (force, reading), (stroke, _) = read_columns(path, ["Force", "Stroke"])
    assert len(force) == len(stroke) == 75 and "different times" in reading["warnings"][0]
    assert (force.max(), stroke.min()) == pytest.approx((FORCE.max(), STROKE[::2].min()))
    assert stroke[2] == pytest.approx(STROKE[0] + 0.35 * (STROKE[2] - STROKE[0]))
    assert "not recorded together" in refusal(rigs.mdf(path, stroke=(STROKE, TIME + 9)), "Force", "Stroke")


def test_mdf_samples_that_are_marked_invalid(tmp_path):
    load = read_load(history=rigs.mdf(tmp_path / "a.mf4", invalidation_bits=FORCE > 45), column="Force")
    assert (load.mean + load.amplitude).max() <= 45 and "invalid" in load.warnings[0]


@pytest.mark.parametrize(
    ("variables", "column", "duration"),
    [
        ({"F": FORCE}, None, None),
        ({"tout": TIME, "F": FORCE[:, None], "note": "a run"}, None, 0.5),
        ({"F": FORCE, "Fs": 100}, None, 0.5),
        ({"time_ms": 1000 * TIME, "F": FORCE}, None, 0.5),
        ({"data": np.column_stack([TIME, FORCE])}, None, None),
        ({"data": np.stack([STROKE, FORCE]), "dt": 0.01}, "data:2", 0.5),
        ({"out": {"time": TIME, "signals": {"values": FORCE, "label": "Fz"}}, "k": STROKE}, "Fz", 0.5),
    ],
)
def test_matlab_variables(tmp_path, variables, column, duration):
    values, reading = read_columns(rigs.mat(tmp_path / "a.mat", variables), [column])[0]
    assert np.array_equal(values, FORCE) and reading.get("duration") == (duration and pytest.approx(duration))


def test_other_files_called_mat(tmp_path):
    path = tmp_path / "a.mat"
    assert np.array_equal(ff.read_history(rigs.mat(path, {"F": FORCE}, format="4")), FORCE)
    np.savetxt(path, FORCE)
    assert np.array_equal(ff.read_history(path), FORCE)
    path.write_text("# name: dt\n# type: scalar\n0.01\n\n# name: F\n# type: matrix\n 1\n -2\n 3\n")
    assert "save -v7" in refusal(path)
    assert "timeseries" in refusal(rigs.mat(path, {"ts": np.array([0xDD000000, 2, 1, 1, 1, 1], "u4")}))
