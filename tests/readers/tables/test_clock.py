"""A history's clock, where a pause or a guess would lengthen the life in hours."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.readers.tables.loads import read_columns
from fe_fatigue.readers.tables.loads.clock import pace_of
from tests.meshes import T, holed_plate
from tests.readers.tables import rigs
from tests.readers.tables.rigs import FORCE, TIME

PAUSED = TIME + 36000 * (np.arange(len(TIME)) >= 20)


def stamps(seconds):
    return np.datetime64("2026-01-31T23:59:59.900") + np.rint(1000 * seconds).astype("m8[ms]")


def as_written(seconds, form):
    return [stamp.strftime(form) for stamp in stamps(seconds).tolist()]


def text(path, times, heading="time [s]", force=FORCE):
    path.write_text(f"{heading},Force\n" + "".join(f"{t},{f}\n" for t, f in zip(times, force, strict=True)))
    return path


def tdms(path, times):
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(path) as file:
        file.write_segment([ChannelObject("Road", "Time", times), ChannelObject("Road", "Force", FORCE)])


FILES = {
    "seconds.csv": text,
    "stamps.csv": lambda path, times: text(path, stamps(times), "when"),
    "date_and_time.csv": lambda path, times: text(path, as_written(times, "%Y-%m-%d,%H:%M:%S.%f"), "date,time"),
    "time_of_day.csv": lambda path, times: text(path, as_written(times, "%H:%M:%S.%f"), "when"),
    "remark.csv": lambda path, times: text(path, [f"# run 2\n{t}" for t in stamps(times)], "when"),
    "time_and_date.csv": lambda path, times: text(path, as_written(times, "%H:%M:%S.%f,%d.%m.%Y"), "time,date"),
    "slashes.csv": lambda path, times: text(path, as_written(times, "%m/%d/%Y %I:%M:%S.%f %p"), "when"),
    "empty_rows.csv": lambda path, times: path.write_text(
        text(path, stamps(times)).read_text().replace("\n", "\n,\n", 9)
    ),
    "bad_cells.csv": lambda path, times: text(path, ["n/a", *times[1:7], "", *times[8:]]),
    "units.csv": lambda path, times: text(path, [f"{1000 * t:.0f}ms" for t in times], "when"),
    "fields.npy": lambda path, times: np.save(path, np.rec.fromarrays([times, FORCE], names="time,Force")),
    "vectors.mat": lambda path, times: rigs.mat(path, {"time": times, "Force": FORCE}),
    "seconds.tdms": tdms,
    "stamps.tdms": lambda path, times: tdms(path, stamps(times).astype("M8[us]")),
    "segments.lvm": lambda path, times: rigs.lvm(path, segments=5),
    "uneven.uff": lambda path, times: rigs.uff(path, even=False, double=True),
    "four.mf4": lambda path, times: rigs.mdf(path),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("paused", [False, True])
def test_a_pause_is_left_out_and_told_in_every_format(tmp_path, monkeypatch, name, paused):
    times = TIME + (PAUSED - TIME) * paused / (1000 if name.endswith("uff") else 1)  # its times have six digits
    monkeypatch.setattr(rigs, "TIME", times)
    FILES[name](tmp_path / name, times)
    reading = read_columns(tmp_path / name, ["Force"])[0][1]
    assert reading["duration"] == pytest.approx(0.5, rel=1e-4)
    assert ["cover 0.5 s of" in said for said in reading.get("warnings", ())] == [True] * paused


@pytest.mark.parametrize("pause", [0, 600, 86400])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S.%f", "%d/%m/%Y %H:%M:%S", "%H:%M:%S.%f"])
def test_pauses_amid_many_stamps(tmp_path, pause, form):
    samples = np.arange(60_000)
    times = as_written(samples / 100 + pause * (samples // 7000), form)
    path = text(tmp_path / "load.csv", times, "when", np.sin(samples))
    assert read_columns(path, [None])[0][1]["duration"] == pytest.approx(600, rel=0.02)


def test_a_pause_does_not_lengthen_the_life_in_hours(tmp_path, run_json):
    holed_plate(T.QUADRATIC_QUAD, 8).save(tmp_path / "hole.vtu")
    whole, paused = (
        run_json("life", tmp_path / "hole.vtu", "--material", "man-ten", "--no-report", "--out", tmp_path / name, *load)
        for name, times in (("whole", TIME), ("paused", PAUSED))
        for load in [("--history", text(tmp_path / f"{name}.csv", times, force=170 * np.sin(np.arange(50))))]
    )
    assert paused["hotspots"][0]["life_service"] == pytest.approx(whole["hotspots"][0]["life_service"])
    assert ["pauses" in said for said in paused["warnings"] if said not in whole["warnings"]] == [True]


@pytest.mark.parametrize(
    "steps",
    [
        np.random.default_rng(0).exponential(1, 100_000),
        np.geomspace(1e-6, 1, 300),
        np.tile([0] * 99 + [1], 20),
        np.array([1, 1, 7200, 1, 1]),
    ],
    ids=["peaks and valleys", "a solver's steps", "a coarse clock", "a typed table with a dwell"],
)
def test_an_uneven_clock_has_no_pause(steps):
    assert pace_of(np.cumsum([0, *steps]))[:2] == pytest.approx((steps.mean(), 1))


@given(st.floats(1e-4, 10), st.dictionaries(st.integers(0, 198), st.floats(11, 1e6), max_size=15))
def test_pauses_change_no_step(step, pauses):
    steps = np.ones(199)
    steps[list(pauses)] = list(pauses.values())
    assert pace_of(step * np.cumsum([0, *steps]))[:2] == pytest.approx((step, 1 / steps.mean()), rel=1e-6)


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        ("11:59:58 AM|11:59:59 AM|12:00:00 PM|12:00:01 PM", 4),
        ("2026-03-29 01:59:58+01:00|2026-03-29 01:59:59+01:00|2026-03-29 03:00:00+02:00|2026-03-29 03:00:01+02:00", 4),
        ("2026-03-29 01:00:00-03:30|2026-03-29 04:30:01Z|2026-03-29 04:30:02Z|2026-03-29 04:30:03Z", 4),
        ("31.01.2026 23:58|31.01.2026 23:59|01.02.2026 00:00|01.02.2026 00:01", 240),
        ("59:59.0|59:59.5|00:00.0|00:00.5|00:01.0", 2.5),
        ("2026-02-27|2026-02-28|2026-03-01|2026-03-02", 4 * 86400),
        ("08:00:00|16:00:00|00:00:00|08:00:00|16:00:00|00:00:00", 2 * 86400),
    ],
)
def test_the_kinds_of_stamp(tmp_path, times, seconds):
    stamped = times.split("|")
    path = text(tmp_path / "load.csv", stamped, "when", FORCE[: len(stamped)])
    assert read_columns(path, [None])[0][1]["duration"] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("heading", "step", "block", "noted"),
    [
        ("time", 10, None, True),
        ("t", 1, None, True),
        ("time", 10, "2 s", False),
        ("time", 0.5, None, False),
        ("time [ms]", 10, None, False),
        ("seconds", 1, None, False),
    ],
)
@pytest.mark.parametrize("way", ["history", "channels", "duty", "duty of channels"])
def test_hours_from_whole_numbers_without_a_unit_bring_a_note(tmp_path, run_json, way, heading, step, block, noted):
    holed_plate(T.QUADRATIC_QUAD, 4).save(tmp_path / "hole.vtu")
    text(tmp_path / "load.csv", step * np.arange(50), heading, 170 * np.sin(np.arange(50)))
    job = 'format = 1\n[[case]]\nname = "a"\nmodel = "hole.vtu"\nmaterial = "man-ten"\nno_report = true\n'
    job += (
        (f'block = "{block}"\n' if block else "")
        + ("[[case.duty]]\n" if "duty" in way else "")
        + 'history = "load.csv"\n'
    )
    table = "[[case.duty.channel]]" if "duty" in way else "[[case.channel]]"
    (tmp_path / "job.toml").write_text(
        job + (f'{table}\ncolumn = "Force"\n{table}\nconstant = 5\n' if "channels" in way else "")
    )
    run_json("run", tmp_path / "job.toml", "--out", tmp_path / "out")
    notes = json.loads((tmp_path / "out/a/summary.json").read_text())["notes"]
    assert ["taken for seconds" in note for note in notes] == [True] * noted


@pytest.mark.parametrize(
    ("heading", "time", "force", "is_warned"),
    [
        ("time", "{},25", "{}.0625", True),
        ("time [s]", "{}.25", "{},0625", True),
        ("time", "day 3, lap {}", "{}.0625", True),
        ("time", "{},25", "{},0625", False),
        ("time", "morning", "{}.0625", False),
        ("remark", "lap {}", "{}.0625", False),
        ("# Sample rate: 200 Hz\ntime", "{},25", "{}.0625", False),
    ],
)
def test_a_clock_that_is_taken_for_text_is_warned_of(tmp_path, heading, time, force, is_warned):
    rows = "".join(f"{time.format(row)};{force.format(row % 7)}\n" for row in range(30))
    (tmp_path / "load.csv").write_text(f"{heading};Force\n{rows}")
    reading = read_columns(tmp_path / "load.csv", ["Force"])[0][1]
    assert [said.code for said in reading.get("warnings", ())] == ["clock_not_read"] * is_warned
