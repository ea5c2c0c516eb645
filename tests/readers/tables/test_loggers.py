"""What loggers and other programs leave in load files: unfinished, invalid, padded or classed values."""

import struct

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.readers.channels import read_channels
from fe_fatigue.readers.tables.loads import read_columns, read_load
from tests.readers.tables import rigs
from tests.readers.tables.rigs import FORCE, TIME

OFFSET = 200 + 20 * np.sin(np.arange(60) / 3)


def codes(path, column=None):
    return [said.code for said in read_columns(path, [column])[0][1].get("warnings", ())]


def written(path, text):
    path.write_text(text)
    return path


def one_signal(path):
    from asammdf import MDF, Signal

    with MDF(version="4.10") as file:
        file.append([Signal(FORCE, TIME, name="Force")])
        file.save(path)
    return bytearray(path.read_bytes())


@pytest.mark.parametrize("flags", [0, 1, 4, 5, 37])
def test_an_mdf_file_that_was_not_finalised(tmp_path, capfd, flags):
    data = one_signal(tmp_path / "a.mf4")
    data[:8] = b"UnFinMF "
    struct.pack_into("<H", data, 60, flags)
    if flags & 1:
        struct.pack_into("<Q", data, data.index(b"##CG") + 80, 0)  # the number of records
    if flags & 4:
        struct.pack_into("<Q", data, data.index(b"##DT") + 8, 24)  # the length of their block
    (tmp_path / "a.mf4").write_bytes(data)
    assert read_columns(tmp_path / "a.mf4", [None])[0][0] == pytest.approx(FORCE)
    assert codes(tmp_path / "a.mf4") == ["mdf_not_finalised"]
    assert (tmp_path / "a.mf4").read_bytes() == data
    assert capfd.readouterr() == ("", "")


def test_an_mdf_channel_whose_values_are_all_invalid(tmp_path):
    data = one_signal(tmp_path / "a.mf4")
    struct.pack_into("<I", data, data.rindex(b"##CN") + 24 + 8 * 8 + 12, 1)
    (tmp_path / "a.mf4").write_bytes(data)
    for path in (tmp_path / "a.mf4", rigs.mdf(tmp_path / "b.mf4", invalidation_bits=np.ones(50, bool))):
        with pytest.raises(ff.InputError, match="all values of the channel 'Force' as invalid"):
            ff.read_history(path, column="Force")


@pytest.mark.parametrize(
    ("values", "doubtful"),
    [
        (np.pad(OFFSET, (9, 0)), True),
        (np.pad(OFFSET, (9, 9)), True),
        (np.insert(OFFSET, 30, np.zeros(5)), True),
        (np.pad(OFFSET - 200, (9, 0)), False),
        (np.pad(np.arange(60.0), (9, 0)), False),
        (np.tile(np.repeat([0.0, 100], 8), 6), False),
    ],
)
def test_zeros_that_may_be_padding(tmp_path, values, doubtful):
    np.savetxt(tmp_path / "a.txt", values)
    assert codes(tmp_path / "a.txt") == (["zeros_may_be_padding"] if doubtful else [])


@pytest.mark.parametrize("value", [0, 3.3])
def test_a_dead_channel(tmp_path, value):
    path = written(tmp_path / "a.csv", "a,b\n" + "".join(f"{force},{value}\n" for force in FORCE))
    (said,) = read_channels(None, {"history": path, "channel": ["column=a", "column=b"]}).loads.warnings
    assert said.code == "channel_does_not_vary"
    assert "'b'" in said


@pytest.mark.parametrize("separator", ["\t", ";"])
def test_catmans_head(tmp_path, separator):
    head = [
        "HBM_CATMAN_DATAFILE_40",
        "",
        "02.02.2026",
        "CHANNELS: 2",
        f"SEPARATOR: {ord(separator)}",
        "MAXLINES: 50",
        "",
    ]
    head += ["Kraft|Zeit  1 - Standardmessrate", "kN|s", "dt =10 ms|dt =10 ms", "U10M|-", "999,0|0,0", ""]
    rows = [f"{force:.4f}|{time:.2f}|".replace(".", ",") for force, time in zip(FORCE, TIME, strict=True)]
    path = written(tmp_path / "a.asc", "\n".join([*head, *rows, ""]).replace("|", separator))
    values, reading = read_columns(path, [None])[0]
    assert values == pytest.approx(FORCE, abs=1e-4)
    assert (reading["column_name"], reading["duration"]) == ("Kraft [kN]", pytest.approx(0.5))


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [("a.d7d", b"\1\0", "Dewesoft"), ("a.bin", b"\x94\x13\0", "catman"), ("a.dat", b"|CF,2,1,1;", "imc")],
)
def test_formats_that_are_not_read_are_named(tmp_path, name, start, words):
    (tmp_path / name).write_bytes(start + bytes(50))
    with pytest.raises(ff.InputError, match=words):
        ff.read_history(tmp_path / name)


def test_a_general_function_over_frequency(tmp_path):
    path = rigs.uff(tmp_path / "a.uff", function=0)
    path.write_text(path.read_text().replace("        17    0", "         0    0").replace(" s   ", " Hz  "))
    with pytest.raises(ff.InputError, match="frequency"):
        ff.read_history(path, column=1)


@pytest.mark.parametrize("heading", ["PSD", "level [g^2/Hz]", "G [(m/s²)² Hz^-1]"])
@pytest.mark.parametrize("option", ["history", "spectrum"])
def test_a_density_is_no_history(tmp_path, heading, option):
    with pytest.raises(ff.InputError, match="--psd"):
        read_load(**{option: written(tmp_path / "a.csv", f"f [Hz],{heading}\n20,0.1\n80,0.4\n900,0.2\n")})


def test_values_over_frequency(tmp_path):
    assert codes(written(tmp_path / "a.csv", "Frequency,level\n20,0.1\n80,0.4\n900,0.2\n"), 2) == ["history_may_be_psd"]
    assert codes(written(tmp_path / "a.csv", "time [s],Speed [Hz],F\n0,20,0.1\n1,80,0.4\n2,90,0.2\n"), "F") == []


def test_the_bounds_of_classes(tmp_path):
    rows = "min,max,count\n0,49,900\n50,99,40\n100,149,2\n"
    assert [said.code for said in ff.read_spectrum(written(tmp_path / "a.csv", rows)).warnings] == ["class_bounds"]
    with pytest.raises(ff.InputError, match="bounds of classes"):
        ff.read_spectrum(written(tmp_path / "a.csv", "Range classes\n" + rows))
    assert not ff.read_spectrum(written(tmp_path / "a.csv", "min,max,count\n0,50,9\n-20,100,4\n0,150,2\n")).warnings


@pytest.mark.parametrize(
    "text",
    [
        'range,mean,count\n"(-0.0, 40.0]","(-20.0, -10.0]",7\n"(40.0, 80.0]","(0.0, 10.0]",2\n',
        'from,to,cycles\n"(-30, -20]","(-10, 0]",7\n"(30, 40]","(-30, -20]",2\n',
        ",count_cycle,mean_stress,stress_range\n0,7,-15,20\n1,2,5,60\n",
    ],
)
def test_the_tables_of_pandas_and_py_fatigue(tmp_path, text):
    found = ff.read_spectrum(written(tmp_path / "a.csv", text))
    assert sorted(zip(found.amplitude, found.mean, found.count, strict=True)) == [(10, -15, 7), (30, 5, 2)]
