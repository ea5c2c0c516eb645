"""Headings that change what a load file means, and values in it that are not loads."""

import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.readers.tables.loads import read_columns, read_load
from tests.readers.tables.test_loads import refusal, rpc, workbook

WAVE = np.rint(200 + 40 * np.sin(np.arange(43) / 3))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "load.csv"


def written(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def cycles(path):
    spectrum = ff.read_spectrum(path)
    return sorted(zip(spectrum.amplitude.tolist(), spectrum.mean.tolist(), spectrum.count.tolist(), strict=True))


@pytest.mark.parametrize(
    "heading",
    [
        "range;cycles [x1000]",
        "range;cycles (10^6)",
        "range;count [%]",
        "range;cycles (cumulative)",
        "range;n [k]",
        "range;count [segments]",
        "amplitude (peak-to-peak);n",
        "amplitude [kN p-p];n",
        "amplitude (rms);n",
        "range (half);n",
        "range [1000 N];n",
        "range;n\nkN;x1000",
    ],
)
def test_brackets_that_change_a_spectrum_are_refused(path, heading):
    assert "changes what its numbers mean" in refusal(ff.read_spectrum, written(path, f"{heading}\n2;10\n"))


@pytest.mark.parametrize(
    ("heading", "said"),
    [
        ("range (peak-to-peak);cycles [-]", ""),
        ("range [kN·m];cycles (per hour)", ""),
        ("amplitude [N/mm²];n [cycles]", ""),
        ("amplitude (kN, 0-peak);n", ""),
        ("amplitude (left);n", "'left'"),
        ("amplitude;cycles [h]", "'h'"),
        ("Counts in thousands\nrange;n", "'in thousands'"),
        ("# peak-to-peak values\namplitude;n", "'peak-to-peak'"),
        ("# peak-to-peak values, plate 50 x 100\nrange;n", ""),
    ],
)
def test_other_brackets_are_queried_unless_they_are_units(path, heading, said):
    warnings = ff.read_spectrum(written(path, f"{heading}\n2;10\n")).warnings
    assert len(warnings) == bool(said) and said in "".join(warnings)


def test_a_column_of_factors_is_not_passed_over(path):
    assert "'load factor'" in ff.read_spectrum(written(path, "max,min,n,load factor\n2,1,10,1.5\n")).warnings[0]


def test_a_historys_heading(path):
    written(path, "t,F (left),Fz [kN],M [x1000],2\n0,1,2,3,4\n1,-1,-2,-3,-4\n")
    assert "no column" in refusal(ff.read_history, path, column="F (right)")
    assert "no column" in refusal(ff.read_history, path, column="Fz [N]")
    assert "x1000" in read_load(history=path, column="M").warnings[0]
    assert "unit" not in read_load(history=path, column="F").reading
    assert not any(read_load(history=path, column=name).warnings for name in ("M [x1000]", "fz", 3))
    assert [read_load(history=path, column=column).peak_amplitude for column in ("2", 2)] == [4, 1]
    with pytest.warns(UserWarning, match="x1000"):
        ff.read_history(path, column="M")


def block(start, names="Time\tStroke\tAxial Force", units="Sec\tmm\tkN"):
    rows = "".join(f"{start + n / 100:.2f}\t{n}\t{force}\n" for n, force in enumerate((0, 5, 0, -5)))
    return f"\nData Acquisition\t\t\tTime:\t{start}\tSec\t3/29/2016 1:54:32 PM\n{names}\n{units}\n{rows}"


def test_headings_that_come_again(path):
    values, reading = read_columns(written(path, "RIG|1|2\n" + block(1) + block(1.04)), ["Axial Force"])[0]
    assert values.tolist() == [0, 5, 0, -5] * 2 and "warnings" not in reading
    assert (reading["unit"], reading["duration"]) == ("kN", pytest.approx(0.08))
    load = read_load(history=written(path, block(1) + block(2)), column="Axial Force")
    assert load.reading["duration"] == pytest.approx(0.08) and "between them" in load.warnings[0]
    for text in ("F\n1\n-2\nF\n3\n", "t,F\n0,1\n1,-2\nt, F\n2,3\n", "Run A\nF\nkN\n1\n-2\n\nRun B\nF\nkN\n3\n"):
        assert ff.read_history(written(path, text)).tolist() == [1, -2, 3]


def test_blocks_that_are_shorter_than_their_captions(path):
    text = "".join(block(start).partition(f"{start + 0.02:.2f}\t")[0] for start in (1, 1.02, 1.04))
    assert ff.read_history(written(path, text), column="Axial Force").tolist() == [0, 5] * 3


def test_headings_in_comments_that_differ_later(path):
    text = "# t F[kN] x\n0 1 5\n1 -2 6\n# {}\n2 3 7\n"
    for same in ("t F[kN] x", "t F x", "a remark here"):
        assert ff.read_history(written(path, text.format(same)), column="F").tolist() == [1, -2, 3]
    for other in ("t x F[kN]", "t F[N] x"):
        assert "line 4: a block" in refusal(ff.read_history, written(path, text.format(other)), column="F")


def test_blocks_that_differ_are_not_joined(path):
    for other in (block(2, units="Sec\tmm\tN"), block(2, names="Time\tAxial Force\tStroke")):
        assert "line 10: a block with other" in refusal(ff.read_history, written(path, block(1) + other), column=3)
    spoilt = block(1).replace("-5\n", "over\n") + block(2)
    assert "line 8" in refusal(ff.read_history, written(path, spoilt), column=3)


def with_stored(path, value):
    """As a program writes a workbook that stores one value for every formula."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(b"<v></v>", value).replace(b"<v/>", value).replace(b"<v />", value))
    return path


def test_formulas_that_were_never_calculated(tmp_path):
    path = tmp_path / "load.xlsx"
    assert "row 2: column 1 holds a formula" in refusal(ff.read_history, workbook(path, A=[(1,), ("=9*9",), (-1,)]))
    assert "formula" in refusal(ff.read_history, with_stored(path, b"<v>0</v>"))
    assert ff.read_history(with_stored(workbook(path, A=[(1,), ("=9*9",), (-1,)]), b"<v>81</v>")).max() == 81
    assert "formula" in refusal(ff.read_history, workbook(path, A=[("=1",), ("=2",)]))
    assert "formula" in refusal(ff.read_history, workbook(path, A=[(1,), (-1,), ("=9*9",)]))
    workbook(path, A=[("volts", "force"), *((n % 3, f"=A{n}*5") for n in range(2, 9))])
    assert "'volts', 2 'force'" in refusal(ff.read_history, path)
    assert "formula" in refusal(ff.read_history, path, column="force")
    assert ff.read_history(path, column="volts").max() == 2
    workbook(path, A=[("range", "mean", "count"), (4, "=A2/2", 10), (2, "=A3/2", 10)])
    assert "formula" in refusal(ff.read_spectrum, with_stored(path, b"<v>0</v>"))


def test_the_zeros_that_fill_an_rpc_frame(path):
    load = read_load(history=written(path, rpc([np.pad(WAVE, (0, 5))], frame=16, group=16)))
    assert (load.reading["samples"], load.peak_amplitude) == (43, 20) and "5 zeros" in load.warnings[0]
    rests = np.append(np.linspace(400, 0, 41), np.zeros(7))
    assert len(ff.read_history(written(path, rpc([rests], frame=16, group=16)))) == 48
    other_goes_on = rpc([np.pad(WAVE, (0, 5)), np.arange(48)], frame=16, group=16)
    assert "jump to 5 zeros" in read_load(history=written(path, other_goes_on), column=1).warnings[0]


@pytest.mark.parametrize("frames", [2, 3])
def test_rpc_half_frames_whether_or_not_they_are_counted(path, frames):
    load = read_load(
        history=written(path, rpc([np.pad(WAVE[:32], 8)], frame=16, group=16, HALF_FRAMES=1, FRAMES=frames))
    )
    assert (load.reading["samples"], load.peak_amplitude) == (32, 20)


def test_rpc_partitions_follow_each_other(path):
    head = rpc([WAVE[:16], -WAVE[:16]], **{"PARTITIONS": 2, "PART.NCHAN_1": 1, "PART.NCHAN_2": 1})[: 5 * 512]
    written(path, head + np.append(WAVE[:16], -WAVE[:16]).astype("<i2").tobytes())
    assert np.array_equal(ff.read_history(path, column=2), -WAVE[:16] / 2)


def test_codes_among_the_samples(path):
    np.savetxt(path, [43, 0.01, *WAVE / 100])
    assert "number of samples" in refusal(ff.read_history, path)
    for code, doubted in ((-9999, True), (9.9e37, True), (-999, False), (9000, False)):
        np.savetxt(path, [*WAVE, code, *WAVE])
        assert bool(read_load(history=path).warnings) == doubted


@pytest.mark.parametrize(
    "text",
    [
        "from,to,count\n3,-1,10\n-1,1,200\n",
        "To [kN];From [kN];Half cycles\n3;-1;20\n-1;1;400\n",
        "from\\to,-1,1,3\n-1,0,200,0\n1,0,0,0\n3,10,0,0\n",
        "mean,0,1\nrange,,\n2,200,0\n4,0,10\n",
        ",-1,1,3\n-1,,200,\n1,,,\n3,10,,\n",
        "Rainflow, from-to\n    -1   1   3\n-1   0 200   0\n 1   0   0   0\n 3  10   0   0\n",
        "Range [kN] \\ Mean [kN];0,0;1,0;Total\n2,0;200;0;200\n4,0;0;10;10\nTotal;200;10;210\n",
        "mean / amplitude  1  2\n0  200  0\n1  0  10\n",
        "\tMean\t\nRange\t0\t1\n2\t200\t0\n4\t0\t10\n",
        "# rows: mean, columns: range\n,2,4\n0,200,0\n1,0,10\n",
        'range/mean,"(-0.5, 0.5]","(0.5, 1.5]"\n1..3,200,0\n3-5,0,10\n',
        "max\\min,-1,0\n1,200,0\n3,10,0\n",
    ],
)
def test_from_to_tables_and_matrices(path, text):
    assert cycles(written(path, text)) == [(1, 0, 200), (2, 1, 10)]
    assert not ff.read_spectrum(path).warnings


def test_from_and_to_without_a_count_or_beside_a_range(path):
    assert cycles(written(path, ",from,to\n0,3,-1\n1,-1,1\n")) == [(1, 0, 1), (2, 1, 1)]
    assert cycles(written(path, "from,to,range,mean,count\n17,40,4,1,0.5\n")) == [(2, 1, 0.5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",0,1\n2,200,0\n4,0,10\n", "top left cell"),
        ("from\\to,-1,1,3\n-1,0,200,0\n1,0,0,0\n3,10\n", "line 4 has 1 counts"),
        ("from\\to,-1,1\n-1,0,200\n1,many,0\n", "line 3 holds 'many'"),
        ("range\\mean,2,4\n-1,200,0\n1,0,10\n", "line 2: the range is negative"),
        ("range\\mean [x1000],0,1\n2,200,0\n4,0,10\n", "x1000"),
        ("from,to,count\n0,10,500\n10,20,50\n20,30,5\n", "bounds of classes"),
        ("from,to,frequency\n3,-1,10\n", "'frequency'"),
    ],
)
def test_doubtful_counted_loads(path, text, words):
    assert words in refusal(ff.read_spectrum, written(path, text))


@given(st.lists(st.integers(0, 3), min_size=16, max_size=16).filter(lambda counts: counts[1]))
def test_a_matrix_is_the_table_of_its_cells(tmp_path_factory, counts):
    path = tmp_path_factory.getbasetemp() / "matrix.xlsx"
    levels = [-7.5, -2.5, 2.5, 7.5]
    grid = np.reshape(counts, (4, 4)).tolist()
    found = cycles(workbook(path, A=[("from\\to", *levels), *((a, *row) for a, row in zip(levels, grid, strict=True))]))
    cells = [(a, b, grid[i][j]) for i, a in enumerate(levels) for j, b in enumerate(levels) if a != b]
    assert [row for row in found if row[0]] == sorted((abs(a - b) / 2, (a + b) / 2, n) for a, b, n in cells if n)
