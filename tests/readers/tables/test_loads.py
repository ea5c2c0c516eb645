import json
import struct
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.readers.tables.loads import read_load
from fe_fatigue.readers.tables.table import read_table

LOAD = [-3.0, 1.5, -4.25, 7.0]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="load.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def refusal(function, *arguments, **options):
    with pytest.raises(ff.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "-3\n1.5\n-4.25\n7",
        "-3\r1.5\r-4.25\r7\r\x1a",
        "force\n-3\n1,5\n-4,25\n7\n",
        "-3,1.5,-4.25,7\n",
        "Force;-3;1,5;-4,25;7;\n",
        "-3 1.5 -4.25 7\n",
        "t,F\n0,-3\n1,1.5\n2,-4.25\n3,7\n",
        "F,t\n-3,0\n1.5,1\n-4.25,2\n7,3\n",
        "F,t [s]\n-3,0\n1.5,1\n-4.25,2\n7,3\n",
        "0,-3\n1,1.5\n2,-4.25\n3,7\n",
        "time [s],F [kN]\n0 s,-3\n0.1 s,1.5\n0.2 s,-4.25\n0.3 s,7\n",
        "0ms;-3\n0,5ms;1,5\n1ms;-4,25\n1,5ms;7\n",
        "0 s -3\n1 s 1.5\n2 s -4.25\n3 s 7\n",
        "0,0 -3\n0,1 1,5\n0,25 -4,25\n0,3 7\n",
        ",time,load\n0,0,-3\n1,.1,1.5\n2,.2,-4.25\n3,.3,7\n",
        "sep=;\nt;F\n0;-3\n1;1,5\n2;-4,25\n3;7\n;\n;\n",
        'time,F\n"0,1","-3"\n"0,2","1,5"\n"0,3","-4,25"\n"0,4","7"\n',
        "Rig 4, run 12\nRate,10\nChannels,1\n\nTime,Force,\ns,kN,\n0,-3,\n1,1.5,\n\n2,-4.25,\n3,7,\n",
        "# 12 points at 10 Hz\n# time force\n0 -3 # start\n% half way, 50\n1 1.5\n2 -4.25\n! 5\n3 7\n",
        "Time [s]   Axial force [kN]\n 0.0D+00  -3.0D+00\n 1.0D-01   1.5D+00\n 2.0d-01  -425D-02\n 3.0D-01   7.0D+00\n",
        "when|F|state\n2024-03-01T10:00:00Z|−3|ok\n2024-03-01T10:00:01Z|+1.5|ok\n"
        "2024-03-01T10:00:02Z|−4.25|ok\n2024-03-01T10:00:03Z|７|ok\n",
        "".join(f"01.03.2024 10:00:00,{n}\t{value}\n" for n, value in enumerate(["-3", "1,5", "-4,25", "7"])),
        '"Time\n[s]","Force\n[kN]",note\n0,-3,"over the\nkerb"\n1,1.5,\n2,-4.25,\n3,7,\n',
        "0,1\n0.0,-3.0\n0.1,1.5\n0.2,-4.25\n0.3,7.0\n",
        ",0\n0,-3\n1,1.5\n2,-4.25\n3,7\n",
        "2024-03-01 10:00:00 -3\n2024-03-01 10:00:01 1.5\n2024-03-01 10:00:02 -4.25\n2024-03-01 10:00:03 7\n",
        "".join(f"# line {n} of the licence, 1999\n" for n in range(400)) + "-3\n1.5\n-4.25\n7\n",
    ],
)
def test_text_as_people_save_it(saved, text):
    assert ff.read_history(saved(text)).tolist() == LOAD


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    text = "Zeit;außen [kN];innen\r\n0;-3;1\r\n1;1,5;0\r\n2;-4,25;1\r\n3;7;0\r\n"
    assert ff.read_history(saved(text.encode(encoding)), column="Außen").tolist() == LOAD


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('F\n"1,200.5"\n-3.5\n', [1200.5, -3.5]),
        ("t;F\n0;1.200,5\n1;-3,5\n", [1200.5, -3.5]),
        ("t;F\n0;1 200,5\n1;-3,5\n", [1200.5, -3.5]),
        ("t;F\n0;1,200\n1;-3,500\n", [1.2, -3.5]),
        ("t;F\n0;0.125\n1;-3.500\n", [0.125, -3.5]),
        ("t,F\nabout 0,9\n1,2.5\n2,3\n", [9, 2.5, 3]),
        ("0,5\n1,7\n2,3\n", [5, 7, 3]),
        ("t,F\n0,5\n1,7\n", [5, 7]),
        ("1,05\n3,50\n-2,25\n", [1.05, 3.5, -2.25]),
        ("0 100\n1 200\n2 100\n", [100, 200, 100]),
        ("0\n1\n2\n3\n", [0, 1, 2, 3]),
    ],
)
def test_commas_points_and_blanks_in_numbers(saved, text, values):
    assert ff.read_history(saved(text)).tolist() == values


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0\n10\nnan\n-10\n", "line 3"),
        ("nan\n10\n-10\n", "line 1"),
        ('""\n10\n-10\n', "line 1"),
        ("1O.5\n10\n-10\n", "line 1"),
        ("F\n1\n#N/A\n-10\n", "line 3"),
        ("F\n1\n#DIV/0!\n-10\n", "line 3"),
        ("1\n2\noops\n-10\n5\n", "line 3"),
        ("1\n1e999\n-10\n", "line 2"),
        ("t,F\n0,1.5\n1,\n2,3\n", "line 3"),
        ("t,F\n0,1\n1,5\n2\n3,4\n4,1\n", "line 4"),
        ("t,F\n0,oops\n1,2.5\n2,3\n", "line 2"),
        ("about -9\n2.5\n3\n", "line 1"),
        ("t,F\n0,1.5\n1,2,5\n2,3\n", "line 3"),
        ("0 100\n1 200\n2\n3 100\n", "line 3"),
        ("t;F\n0;1,5\n1;2,5\n2;3,25\n3;2.5\n", "line 5"),
        ("t,F\n0,1.5\n1,2\n2,3\nTotal,6.5\n", "line 5"),
        ("t,F\n0,1.5\n1,2\n2,3\n,6.5\n", "line 5"),
        ("t,Fx,Fz\n0,1,2.5\n1,0,3\n2,1,1\n", "2 'Fx', 3 'Fz'"),
        ("Force [kN],Stroke [mm]\n0,1.5\n1,2\n2,1\n", "1 'Force [kN]', 2 'Stroke [mm]'"),
        ("amplitude,mean,count\n1,0,10\n0.5,0,100\n", "--spectrum"),
        ("amplitude,count\n1,1000\n2,100\n3,10\n", "--spectrum"),
        ('"t\n[s]",F,note\n0,1.5,"a\nb"\n1,,\n2,3,\n', "line 5"),
        ("40\n" + "1.5\n-2\n" * 20, "number of samples"),
        ("-3,0\n1,5\n-4,5\n", "decimal comma, or two columns"),
        ("t;F\n0;1.500\n1;-300\n", "1.5 or 1500"),
        ("t\tF\n0\t1,500\n1\t-300\n", "1.5 or 1500"),
        ("0,5 kN\n1,-3 kN\n2,4 kN\n", "'0,5' may mean"),
        ("5 kN\n-300 N\n4 kN\n", "different units, N and kN"),
        ("0;5 kN\n1;-3 kN\n2;4 kN\n", "'5 kN'"),
        ("stroke\tF\n0.1\t5kN\n0.3\t-3kN\n0.2\t4kN\n", "'5kN'"),
        ("t;F\n0;(3)\n1;(2.5)\n2;(4)\n", "'(3)'"),
        ("0.125 km,-3\n0.250 km,1\n0.375 km,-4\n", "column 2 may be the load"),
        ("time\n0\n1\n2\n", "only times"),
        ("time,force\n", "no numbers"),
        ("5\n", "two samples"),
        ("", "empty"),
        ("\0\1\2\3 5\n 7 and more text\n", "not text"),
    ],
)
def test_gaps_and_ambiguities_are_refused_by_name(saved, text, words):
    message = refusal(ff.read_history, saved(text))
    assert words in message
    assert "load.csv" in message


def test_a_column_is_chosen_by_name_or_number_but_is_never_the_time(saved):
    path = saved("Time,Fx,Fz\ns,kN,kN\n0,1,2.5\n1,0,3\n")
    for column in (3, "3", "Fz", "fz", "Fz [kN]"):
        assert ff.read_history(path, column=column).tolist() == [2.5, 3]
    assert "holds the time" in refusal(ff.read_history, path, column=1)
    for column in (0, 4, "Fy"):
        assert "2 'Fx [kN]', 3 'Fz [kN]'" in refusal(ff.read_history, path, column=column)


@pytest.mark.parametrize("text", ["t,F\n0,5 kN\n1,3 kN\n2,4 kN\n", "0 F=5\n1 F=-3\n2 F=4\n", "0\n1\n2\n3\n"])
def test_a_load_that_only_rises_is_suspected_of_being_the_time(saved, text, run):
    assert "only rises" in run("spectrum", "--history", saved(text), "--material", "man-ten").stderr
    assert read_load(history=saved("0\n2\n1\n3\n")).warnings == ()


def test_a_column_with_units_in_its_cells_can_be_passed_over(saved):
    path = saved("F;speed\n-3;5 km/h\n1.5;6 km/h\n-4.25;5 km/h\n7;5 km/h\n")
    assert ff.read_history(path, column="F").tolist() == LOAD
    assert "'5 km/h'" in refusal(ff.read_history, path, column="speed")


def test_a_long_file_is_read_exactly_and_a_late_gap_keeps_its_line(saved):
    values = np.random.default_rng(1).normal(size=40_000)
    lines = [f"{n};{value!r}".replace(".", ",") for n, value in enumerate(values.tolist())]
    lines.insert(20_000, "# the logger restarted; 5")
    assert np.array_equal(ff.read_history(saved("\n".join(lines))), values)
    lines[33_333] = "33332;"
    assert "line 33334" in refusal(ff.read_history, saved("\n".join(lines)))


def test_a_decimal_mark_that_first_shows_late_is_found(saved):
    lines = [f"{n};{n % 7}" for n in range(3000)]
    lines[1500] = "1500;99,5"
    assert ff.read_history(saved("\n".join(lines))).max() == 99.5


def test_ditto_marks_swallow_no_row(saved):
    assert ff.read_history(saved('t,F,note\n0,-3,road\n1,1.5,"\n2,-4.25,"\n3,7,end\n')).tolist() == LOAD


def test_one_long_row(saved):
    values = np.random.default_rng(1).normal(size=20_000).round(4)
    assert np.array_equal(ff.read_history(saved(",".join(map(str, values)))), values)


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=30),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", "."), ("|", ".")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["", "Run 7, rig 2\n\n", "# 3 channels\n"]),
)
def test_any_history_survives_any_dialect(tmp_path_factory, values, marks, end, encoding, title):
    separator, decimal = marks
    rows = [f"{n / 8:.4f}{separator}{value:.17e}".replace(".", decimal) for n, value in enumerate(values)]
    path = tmp_path_factory.getbasetemp() / "dialect.txt"
    path.write_bytes((title + "\n".join([f"time{separator}load", *rows])).replace("\n", end).encode(encoding))
    assert ff.read_history(path).tolist() == values


@given(st.one_of(st.binary(max_size=60), st.text(alphabet='0123456789.,;-eE \t\n"#tF:', max_size=60).map(str.encode)))
def test_any_bytes_give_finite_numbers_or_a_refusal(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "bytes.txt"
    path.write_bytes(data)
    try:
        assert np.isfinite(ff.read_history(path)).all()
    except ff.InputError as error:
        assert "bytes.txt" in str(error)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [("Road test",), (), ("When", "Force"), *((datetime(2024, 3, 1, 10, n), v) for n, v in enumerate(LOAD))]
    path = tmp_path / "load.xlsx"
    assert ff.read_history(workbook(path, Notes=[("no numbers",)], Road=rows)).tolist() == LOAD
    workbook(path, Road=rows, Track=[(1,), (2,)])
    assert "'Road', 'Track'" in refusal(ff.read_history, path)
    assert read_load(history=path, column="Road!Force").reading["sheet"] == "Road"
    workbook(path, Road=[*rows, (datetime(2024, 3, 2), "=B4*2"), rows[-1]])
    assert "row 8" in refusal(ff.read_history, path)
    workbook(path, Blocks=[("Count", "Max", "Min"), (10, 3, -1)])
    assert ff.read_spectrum(path).amplitude.tolist() == [2]


def test_a_sheet_that_is_formatted_far_beyond_its_values(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "load.xlsx", Road=[(value,) for value in LOAD]))
    book.active["XFD100000"].number_format = "0.00"
    book.save(tmp_path / "load.xlsx")
    assert ff.read_history(tmp_path / "load.xlsx").tolist() == LOAD


def test_numpy_arrays(tmp_path):
    path = tmp_path / "load.npy"
    timed = np.column_stack([np.arange(4) / 10, LOAD])
    named = np.rec.fromarrays(timed.T, names="time,force")
    for array in (np.array(LOAD, ">f4"), np.array([LOAD]), timed, timed.T, named):
        np.save(path, array)
        assert ff.read_history(path).tolist() == LOAD
    for array, words in ((np.array([1, np.nan]), "sample 2"), (np.ones(3, complex), "real"), (np.array([{}]), "NumPy")):
        np.save(path, array)
        assert words in refusal(ff.read_history, path)
    np.savez(tmp_path / "load.npz", LOAD)
    assert "CSV or .npy" in refusal(ff.read_history, tmp_path / "load.npz")


def rpc(channels, *, dtype="<i2", frame=4, group=8, **changes):
    """Channels follow each other within a group, and the last group is padded."""
    count, samples = np.shape(channels)
    keys = {"FORMAT": "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY", "NUM_HEADER_BLOCKS": 5, "NUM_PARAMS": 16}
    keys |= {"FILE_TYPE": "TIME_HISTORY", "DATA_TYPE": "SHORT_INTEGER" if "i" in dtype else "FLOATING_POINT"}
    keys |= {"CHANNELS": count, "PTS_PER_FRAME": frame, "PTS_PER_GROUP": group, "FRAMES": samples // frame}
    for n in range(1, count + 1):
        keys |= {f"DESC.CHAN_{n}": f"axle {n}", f"UNITS.CHAN_{n}": "N", f"SCALE.CHAN_{n}": 0.5 if "i" in dtype else 1}
    header = b"".join(
        struct.pack("32s96s", key.encode(), str(value).encode()) for key, value in (keys | changes).items()
    )
    padded = np.pad(channels, ((0, 0), (0, -samples % group))).reshape(count, -1, group)
    return header.ljust(5 * 512, b"\0") + padded.transpose(1, 0, 2).astype(dtype).tobytes()


@pytest.mark.parametrize(("dtype", "scale"), [("<i2", 0.5), (">i2", 0.5), ("<f4", 1)])
def test_rpc_channels_groups_and_scales(saved, dtype, scale):
    channels = np.random.default_rng(0).integers(-30000, 30000, (2, 12))
    path = saved(rpc(channels, dtype=dtype), "road.rsp")
    assert np.array_equal(ff.read_history(path, column="axle 2"), scale * channels[1])
    assert "1 'axle 1 [N]', 2 'axle 2 [N]'" in refusal(ff.read_history, path)


def test_binary_loads_that_are_cut_short_or_claim_too_much_are_refused(saved, tmp_path):
    np.save(tmp_path / "whole.npy", np.arange(50.0))
    array = (tmp_path / "whole.npy").read_bytes()
    book = workbook(tmp_path / "whole.xlsx", Road=[(value,) for value in LOAD]).read_bytes()
    for name, data in (("cut.rsp", rpc([range(16)])), ("cut.npy", array), ("cut.xlsx", book)):
        for length in np.linspace(1, len(data) - 1, 40).astype(int):
            assert name in refusal(ff.read_history, saved(data[:length], name))
    assert "limit" in refusal(ff.read_history, saved(rpc([range(16)], FRAMES=10**12), "huge.rsp"))
    assert "huge.npy" in refusal(
        ff.read_history, saved(array.replace(b"(50,), }" + b" " * 10, b"(500000000000,), }"), "huge.npy")
    )


@given(st.integers(0, 1700), st.binary(min_size=1, max_size=4))
def test_a_damaged_rpc_header_gives_finite_numbers_or_a_refusal(tmp_path_factory, at, noise):
    data = bytearray(rpc([range(16)]))
    path = tmp_path_factory.getbasetemp() / "noise.rsp"
    at = at // 128 * 128 + 32 + at % 3  # in a value
    data[at : at + len(noise)] = noise
    path.write_bytes(data)
    try:
        assert np.isfinite(ff.read_history(path)).all()
    except ff.InputError as error:
        assert "noise.rsp" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "amplitude,mean,count\n2,1,10\n0.5,-1,200\n",
        "COUNT;Mean [kN];Range [kN]\n10;1;4\n200;-1;1,0\n",
        "block,Min,Max,Cycles\nfirst,-1,3,10\nsecond,-1.5,-0.5,200\n",
        "Load_amplitude max n\n2 3 10\n0.5 -0.5 200\n",
        "max,min,mean,range,count\n3,-1,1,4,10\n-0.5,-1.5,-1,1,200\n",
    ],
)
def test_spectra(saved, text):
    spectrum = ff.read_spectrum(saved(text))
    assert [spectrum.amplitude.tolist(), spectrum.mean.tolist(), spectrum.count.tolist()] == [
        [2, 0.5],
        [1, -1],
        [10, 200],
    ]


def test_a_spectrum_may_have_one_row_and_no_mean(saved):
    spectrum = ff.read_spectrum(saved("range,count\n300,5\n"))
    assert (spectrum.amplitude.tolist(), spectrum.mean.tolist(), spectrum.count.tolist()) == ([150], [0], [5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2,1,10\n0.5,-1,200\n", "headings"),
        ("amplitude,mean\n2,1\n", "count"),
        ("amplitude,maen,count\n2,1,10\n", "'maen'"),
        ("amplitude,R,count\n2,0.1,10\n", "'R'"),
        ("amplitude,range,count\n2,4,10\n2,2,10\n", "line 3: the columns amplitude and range contradict"),
        ("max,min,count\n2,1,10\n\n1,2,10\n", "line 4: max is less than min"),
        ("amplitude,count\n2,10\n-1,10\n", "line 3: the amplitude is negative"),
        ("amplitude,count\n2,10\n1,-10\n", "line 3: the count is negative"),
        ("amplitude [kN],mean [N],count\n2,1,10\n", "different units"),
        ("amplitude,count,cycles\n2,1,10\n", "both stand for count"),
        ("name,amplitude,count\na,2,10\nb,1,10\nTotal,3,20\n", "line 4"),
    ],
)
def test_bad_spectra(saved, text, words):
    assert words in refusal(ff.read_spectrum, saved(text))


def test_a_column_of_switches(saved):
    table = read_table(saved("cycles,Run out\n1,yes\n2,\n3,0\n4,TRUE\n5\n6,1.0\n"))
    assert table.switches(table.require("run out")).tolist() == [True, False, False, True, False, True]
    assert "line 3" in refusal(read_table(saved("cycles,runout\n1,no\n2,maybe\n")).switches, 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give one load"),
        ({"history": "a", "amplitude": 1}, "not --history and --amplitude"),
        ({"amplitude": 1, "column": 2}, "--column goes with --history"),
        ({"spectrum": "a", "residue": "half"}, "--residue goes with --history"),
        ({"history": "a", "mean": 0}, "--mean goes with --amplitude"),
        ({"history": "nowhere.csv"}, "nowhere.csv: there is no such file"),
        ({"history": "."}, "folder"),
    ],
)
def test_exactly_one_kind_of_load(options, words):
    assert words in refusal(read_load, **options)


def test_shared_cases(shared):
    for case in json.loads((shared / "loads/cases.json").read_text()):
        path = shared / "loads" / case["file"]
        if "refused_naming" in case:
            assert case["refused_naming"] in refusal(read_load, history=path)
            continue
        for residue in ("half", "repeat"):
            spectrum = read_load(history=path, column=case.get("column"), residue=residue)
            counted = {2 * a: spectrum.count[spectrum.amplitude == a].sum() for a in spectrum.amplitude}
            assert counted == {float(size): count for size, count in case[residue].items()}, case["file"]


def test_shared_rpc_file(shared):
    values = ff.read_history(shared / "loads/ncode.rsp", column="FDO_54xLoc_sh")
    assert (len(values), values.min().round(2), values.max().round(2)) == (2048, -220.72, 241.96)
