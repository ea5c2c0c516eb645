"""Every channel has its own clock, in one file or several, and in any format."""

from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.readers.channels import read_channels
from fe_fatigue.readers.tables.loads import read_columns
from fe_fatigue.readers.tables.loads.clock import in_order
from tests.readers.tables import rigs

EARLY = np.arange(400) / 50
LATE = EARLY + 0.24
START = np.datetime64("2026-03-01T10:00:00")


def wave(times):
    """Both channels measure this, so once they are paired by time they are equal."""
    return np.sin(2 * np.pi * times).round(6)


def table(path, *columns, title=""):
    """Each column is its heading and its cells."""
    rows = max(len(cells) for _, cells in columns)
    filled = [[heading, *map(str, cells), *[""] * (rows - len(cells))] for heading, cells in columns]
    path.write_text(title + "".join(",".join(row) + "\n" for row in zip(*filled, strict=True)))
    return path


def stamps(times):
    return START + np.rint(1000 * times).astype("m8[ms]")


def tdms(path, groups):
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(path) as file:
        file.write_segment([ChannelObject(*each) for each in groups])
    return path


def mdf(path, signals, seconds=0, **master):
    from asammdf import MDF, Signal

    with MDF() as file:
        file.header.start_time = datetime.fromtimestamp(1.7e9 + seconds, UTC)
        for name, values, times in signals:
            file.append([Signal(values, times, name=name, **master)])
        file.save(path, overwrite=True)
    return path


def lvm(path, starts, times_of_day):
    head = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tNo\n***End_of_Header***\n\nChannels\t2\n"
    tags = {
        "Samples": (400, 400),
        "Date": ("2026/03/01",) * 2,
        "Time": times_of_day,
        "X0": starts,
        "Delta_X": (0.02, 0.02),
    }
    head += (
        "".join(f"{tag}\t{a}\t{b}\n" for tag, (a, b) in tags.items()) + "***End_of_Header***\nX_Value\tA\tB\tComment\n"
    )
    path.write_text(head + "".join(f"\t{a}\t{b}\n" for a, b in zip(wave(EARLY), wave(LATE), strict=True)))
    return path


A = ("A", wave(EARLY))
B = ("B", wave(LATE))
STUMBLING = np.where(np.arange(400) == 100, 0, LATE)
ONE_FILE = {
    "same_heading.csv": lambda p: table(p, ("Time [s]", EARLY), A, ("Time [s]", LATE), B),
    "other_unit.csv": lambda p: table(p, ("Time [s]", EARLY), A, ("Time [ms]", 1000 * LATE), B),
    "pandas.csv": lambda p: table(p, ("Time", EARLY), A, ("Time.1", LATE), B),
    "numbered.csv": lambda p: table(p, ("t1", EARLY), A, ("t2", LATE), B),
    "named.csv": lambda p: table(p, ("time_B", LATE), ("time_A", EARLY), A, B),
    "clock_last.csv": lambda p: table(p, A, ("Time [s]", EARLY), B, ("Time [s]", LATE)),
    "stamps.csv": lambda p: table(p, ("when", stamps(EARLY)), A, ("when", stamps(LATE)), B),
    "no_unit.csv": lambda p: table(p, ("timestamp", 1000 * EARLY), A, ("timestamp", 1000 * LATE), B),
    "stamp_back.csv": lambda p: table(p, ("Time [s]", EARLY), A, ("Time [s]", STUMBLING), B),
    "fields.npy": lambda p: np.save(p, np.rec.fromarrays([EARLY, A[1], LATE, B[1]], names="time_A,A,time_B,B")),
    "vectors.mat": lambda p: rigs.mat(p, dict([A, B, ("t_A", EARLY), ("t_B", LATE)])),
    "structures.mat": lambda p: rigs.mat(p, {"A": {"time": EARLY, "data": A[1]}, "B": {"time": LATE, "data": B[1]}}),
    "groups.tdms": lambda p: tdms(p, [("1", "Time", EARLY), ("1", *A), ("2", "Time", LATE), ("2", *B)]),
    "one_group.tdms": lambda p: tdms(
        p, [("1", "Time A", stamps(EARLY)), ("1", *A), ("1", "Time B", stamps(LATE)), ("1", *B)]
    ),
    "x0.lvm": lambda p: lvm(p, (0, 0.24), ("10:00:00.0", "10:00:00.24")),
    "time_of_day.lvm": lambda p: lvm(p, (0, 0), ("10:00:00.0", "10:00:00.24")),
    "groups.mf4": lambda p: mdf(p, [(*A, EARLY), (*B, STUMBLING)]),
    "distance.mf4": lambda p: mdf(p, [(*A, EARLY), (*B, LATE)], master_metadata=("distance", 3)),
}
TWO_FILES = {
    "seconds": lambda p: (table(p / "a.csv", ("t", EARLY), A), table(p / "b.csv", ("t [ms]", 1000 * LATE), B)),
    "stamps": lambda p: (table(p / "a.csv", ("when", stamps(EARLY)), A), table(p / "b.csv", ("when", stamps(LATE)), B)),
    "formats": lambda p: (table(p / "a.csv", ("t", EARLY), A), mdf(p / "b.mf4", [(*B, LATE)])),
    "headers": lambda p: (mdf(p / "a.mf4", [(*A, EARLY)]), mdf(p / "b.mf4", [(*B, EARLY)], 0.24)),
    "unix": lambda p: (table(p / "a.csv", ("time", 1.7e9 + EARLY), A), mdf(p / "b.mf4", [(*B, EARLY)], 0.24)),
}


def loads(first, second):
    return read_channels(
        None, {"channel": [ff.Channel(history=first, column="A"), ff.Channel(history=second, column="B")]}
    ).loads


def assert_paired(found):
    first, second = found.values
    assert len(first) == 412
    assert first[12:-12] == pytest.approx(second[12:-12], abs=1e-4)
    assert [said.code for said in found.warnings] == ["channels_resampled"]
    assert found.reading.get("duration", 8) == pytest.approx(8)


@pytest.mark.parametrize("name", ONE_FILE)
def test_clocks_in_one_file(tmp_path, name):
    ONE_FILE[name](tmp_path / name)
    found = loads(tmp_path / name, tmp_path / name)
    assert_paired(found)
    assert ("duration" in found.reading) == (name not in ("no_unit.csv", "distance.mf4"))


@pytest.mark.parametrize("name", TWO_FILES)
def test_clocks_in_two_files(tmp_path, name):
    assert_paired(loads(*TWO_FILES[name](tmp_path)))


def test_equal_clocks_bring_no_warning_and_channels_go_by_their_loads_name(tmp_path):
    found = loads(table(tmp_path / "a.csv", ("t", EARLY), A), table(tmp_path / "b.csv", ("t [ms]", 1000 * EARLY), B))
    assert (found.warnings, found.names) == ((), ("A", "B"))
    assert np.array_equal(found.values, [A[1], B[1]])


@pytest.mark.parametrize("slow_first", [True, False])
def test_a_slow_channel_ends_early_in_its_table(tmp_path, slow_first):
    slow = [("Time [s]", EARLY[::10]), ("A", A[1][::10])]
    fast = [("Time [s]", EARLY), ("B", A[1])]
    path = table(tmp_path / "a.csv", *(slow + fast if slow_first else fast + slow))
    for column, samples in (("A", 40), ("B", 400)):
        reading = read_columns(path, [column])[0][1]
        assert (reading["samples"], reading["duration"]) == (samples, pytest.approx(8))
    assert loads(path, path).values[0, ::10] == pytest.approx(A[1][::10])
    with pytest.raises(ff.InputError, match="is empty"):
        ff.read_history(table(path, slow[0], ("A", A[1][:30]), *fast), column="A")


def test_records_of_other_times(tmp_path):
    first = table(tmp_path / "a.csv", ("t", EARLY), A)
    assert [said.code for said in loads(first, table(tmp_path / "b.csv", ("t", EARLY + 600), B)).warnings] == [
        "channels_paired_from_start"
    ]
    with pytest.raises(ff.InputError, match="not recorded together"):
        loads(first, table(tmp_path / "b.csv", ("t", EARLY + 4), B))
    with pytest.raises(ff.InputError, match="goes backward"):
        loads(first, table(tmp_path / "b.csv", ("t", EARLY % 2), B))


@settings(deadline=None, derandomize=True)
@given(st.integers(0, 399), st.floats(-100, 100))
def test_one_wrong_stamp_moves_no_other(place, wrong):
    times = np.where(np.arange(400) == place, wrong, EARLY)
    assert np.delete(in_order(times), place) == pytest.approx(np.delete(EARLY, place), abs=0.021)


@pytest.mark.parametrize(
    ("title", "heading", "times", "duration", "said"),
    [
        ("Sample rate: 50 Hz\n", "time", 1000 * EARLY, 8, []),
        ("sampled at 50 Hz\n", "t", np.arange(400), 8, []),
        ("Sampling rate [kHz]: 0.05\n", "timestamp", 1e6 * EARLY, 8, []),
        ("# dt = 20 ms\n", "time", EARLY, 8, []),
        ("Rig 3. Time in ms\n", "time", 1000 * EARLY, 8, []),
        ("Units: ms and kN\n", "time", 1000 * EARLY, 8, []),
        ("Time unit = microseconds\n", "time", 1e6 * EARLY, 8, []),
        ("Sample rate: 7 Hz\n", "time", EARLY, 8, ["clock_unit_uncertain"]),
        ("", "timestamp", 1.7e9 + EARLY, 8, []),
        ("", "timestamp", 1.7e9 + np.arange(400), 400, []),
        ("", "timestamp", 1.71e9 + 600 * np.arange(400), 240000, []),
        ("", "timestamp", 9e8 + 1e6 * EARLY, None, ["clock_unit_uncertain"]),
        ("", "time", 1.5e12 + 1e9 * EARLY, None, ["clock_unit_uncertain"]),
        ("", "time", 1.5e9 + 10 * np.arange(400), 4000, ["clock_unit_uncertain"]),
        ("", "time", 3e7 + 20000 * np.arange(400), 8e6, ["clock_unit_uncertain"]),
        ("", "time [s]", EARLY + 300 * (np.arange(400) // 4), 8, ["clock_has_pauses"]),
        ("", "time [s]", 0.08 * (np.arange(400) // 4) + 1e-4 * (np.arange(400) % 4), 8, []),
    ],
)
def test_hours_come_from_a_clock_whose_unit_is_known(tmp_path, title, heading, times, duration, said):
    reading = read_columns(table(tmp_path / "a.csv", (heading, times), A, title=title), ["A"])[0][1]
    assert reading.get("duration") == (duration and pytest.approx(duration, rel=0.01))
    assert [each.code for each in reading.get("warnings", ())] == said
