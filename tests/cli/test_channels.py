"""Channels, sequences and service units on the command line. The stress is uniaxial, so lives can be worked by hand."""

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.channel import as_channel, as_text, sequence_steps
from tests.life.loading import brute
from tests.meshes import STRENGTH, K, T
from tests.readers.results.samples import bar
from tests.readers.results.writers import frd

AXIAL = np.eye(6)[0]
A, B = np.round(70 * brute.road(200, 2), 2)
STEEL = "--material", "man-ten", "--no-report", "--out", "out"


def blocks(history):
    return (STRENGTH / brute.summed(np.array([history], float), 0.5)[0]) ** K


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    brute.uniform([AXIAL, -0.5 * AXIAL]).save("part.vtu")
    brute.uniform([2 * AXIAL]).save("other.vtu")
    brute.uniform([AXIAL]).translate([0, 0, 9]).save("moved.vtu")
    table = np.column_stack([np.arange(200) / 10, A, B])
    np.savetxt("road.csv", table, fmt="%.2f", delimiter=",", header="time [s],a,b", comments="")
    np.savetxt("slow.csv", table[:, :2] * [2, 1], fmt="%.2f", delimiter=",", header="time [s],a", comments="")
    np.savetxt("short.csv", A[:150], fmt="%.2f")


def words(*channels):
    return [word for channel in channels for word in ("--channel", channel)]


@pytest.mark.parametrize(
    ("channels", "more", "history"),
    [
        (["stress=s0,column=a", "stress=s1,column=b"], [], A - B / 2),
        (["stress=s0,column=2", "stress=s1,column=3,scale=-2"], ["--scale", 0.8], 0.8 * (A + B)),
        (["stress=s0,column=a,model_load=2", "stress=s1,column=b"], ["--model-load", 0.25], A / 2 - 2 * B),
        (["stress=s0,column=a", "model=other.vtu,stress=s0,column=b,scale=0.2"], [], A + 0.4 * B),
        (["stress=s0,column=a", "stress=s1,constant=-300"], [], A + 150),
    ],
)
def test_the_channels_add_up(run_json, channels, more, history):
    summary = run_json("life", "part.vtu", *STEEL, "--history", "road.csv", *words(*channels), *more)
    assert summary["hotspots"][0]["life_blocks"] == pytest.approx(blocks(history), rel=0.01)
    assert np.abs(summary["hotspots"][0]["plane"]) == pytest.approx([1, 0, 0], abs=0.03)


@pytest.mark.parametrize(
    ("history", "columns"), [({"a": A, "b": B}, "ab"), (np.column_stack([B, A]), (2, 1))], ids=["mapping", "array"]
)
def test_columns_of_a_history_in_memory(history, columns):
    def life(*columns):
        channels = [ff.Channel(stress=f"s{row}", column=column) for row, column in enumerate(columns)]
        return ff.life_map("part.vtu", "man-ten", channels, history=history).hotspots[0].life_blocks

    assert life(*columns) == pytest.approx(blocks(A - B / 2), rel=0.01)
    for missing in (0, 3, "c"):
        with pytest.raises(ff.InputError, match="Channel 2: the history has no column"):
            life(columns[0], missing)


def test_a_channel_on_no_stress_is_refused_or_if_it_names_a_step_told(tmp_path):
    brute.uniform([AXIAL, 0 * AXIAL]).save("half.vtu")
    with pytest.raises(ff.InputError, match="'s1' is zero"):
        ff.life_map("half.vtu", "man-ten", ["stress=s0,column=a", "stress=s1,column=b"], history="road.csv")
    frd(tmp_path / "steps.frd", bar(T.QUADRATIC_TETRA), [(1, 0.01), (2, 0.0)])
    result = ff.life_map("steps.frd", "man-ten", ["step=1,column=a", "step=2,column=b"], history="road.csv")
    assert any("channel 2 is zero everywhere" in text for text in result.warnings)


def test_sines_keep_their_phases_and_frequencies(run_json):
    channels = "stress=s0,amplitude=150,mean=20,phase=30", "stress=s1,amplitude=200,frequency=3,phase=70"
    angle = np.linspace(0, 2 * np.pi, 5000)
    history = 20 + 150 * np.sin(angle + np.radians(30)) - 100 * np.sin(3 * angle + np.radians(70))
    spot = run_json("life", "part.vtu", *STEEL, *words(*channels))["hotspots"][0]
    assert spot["life_blocks"] == pytest.approx(blocks(history), rel=0.01)


@pytest.mark.parametrize(
    ("sequence", "factors"), [("all", [1, 0.2, -0.6, 0.5]), ("1,3,2-4", [1, -0.6, 0.2, -0.6, 0.5])]
)
def test_a_sequence_is_the_history_of_its_steps(run_json, tmp_path, sequence, factors):
    frd(tmp_path / "steps.frd", bar(T.QUADRATIC_TETRA), list(enumerate([1, 0.2, -0.6, 0.5], 1)))
    np.savetxt("factors.csv", factors)
    steps = run_json("life", "steps.frd", *STEEL, "--sequence", sequence)["hotspots"][0]
    load = run_json("life", "steps.frd", *STEEL, "--step", 1, "--history", "factors.csv")["hotspots"][0]
    assert (steps["node"], steps["life_blocks"]) == (load["node"], pytest.approx(load["life_blocks"], rel=0.02))


@pytest.mark.parametrize(
    ("channels", "more", "cause"),
    [
        (["stress=s0,amplitude=9", "model=moved.vtu,stress=s0,amplitude=9"], "", "mesh"),
        (["stress=s0,column=a", "stress=s1,history=short.csv"], "--history road.csv", "equally many samples"),
        (["stress=s0,colum=a"], "--history road.csv", "'colum' is unknown"),
        (["stress=s0,column=c"], "--history road.csv", "'c'"),
        (["stress=s7,amplitude=9"], "", "s7"),
        (["stress=s0,constant=9", "stress=s1,constant=2"], "", "var"),
        (["stress=s0,column=a", "stress=s0,column=a,scale=-1", "stress=s1,constant=9"], "--history road.csv", "cancel"),
        (["stress=s0,column=a"], "", "--history"),
        (["stress=s0,amplitude=9"], "--history road.csv", "No channel takes"),
        (["stress=s0,amplitude=9"], "--amplitude 3", "for one load"),
        (["stress=s0,amplitude=9,constant=1"], "", "one load"),
        (["stress=s0,amplitude=1,5"], "", "not a number"),
        (["stress=s0,amplitude=nan"], "", "amplitude"),
        (["stress=s0,amplitude=9,frequency=1.5"], "", "whole number"),
        (["stress=s0,amplitude=-9"], "", "phase=180"),
        (["stress=s0,amplitude=9,model_load=0"], "", "must not be 0"),
        (["stress=s0,column=a,mean=9"], "--history road.csv", "goes with amplitude"),
        (["stress=s0,amplitude=9,stress=s1"], "", "given twice"),
        (["stress=s0,amplitude=9", "stress=s1,amplitude=9"], "--residue half", "not with sines"),
        (["stress=s0,column=a", "stress=s1,history=slow.csv"], "--history road.csv", "from 0 to 19.9 and 0 to 39.8"),
        ([], "--step 1 --sequence all", "leave out --step"),
        ([], "--stress s0 --sequence all", "two different steps"),
        ([], "--sequence 0-3", "counting from 1"),
        (["stress=s0,amplitude=9"], "--target-life 5h", "--block"),
        (["stress=s0,amplitude=9"], "--block 35km --target-life 5h", "not in km"),
        (["stress=s0,amplitude=9"], "--block 1km --target-life 300.000km", "could part thousands"),
        (["stress=s0,amplitude=9"], "--block 1h --target-life 2.500h", "could part thousands"),
        (["stress=s0,amplitude=9"], "--block 1,5km", "decimal point"),
    ],
)
def test_bad_input_exits_2_with_the_cause(run, channels, more, cause):
    result = run("life", "part.vtu", *STEEL, *words(*channels), *more.split())
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("block", "unit", "per_block", "target", "target_blocks"),
    [
        ([], "h", 20 / 3600, "2 days", 8640),
        (["--block", "3 min"], "h", 0.05, "1 year", 175_320),
        (["--block", "35 km"], "km", 35, "7e4 miles", 3218.688),
        (["--block", "2 laps"], "laps", 2, "1 lap", 0.5),
    ],
)
def test_lives_and_targets_in_a_unit_of_service(run_json, block, unit, per_block, target, target_blocks):
    load = "--stress", "s0", "--history", "road.csv", "--column", "a"
    summary = run_json("life", "part.vtu", *STEEL, *load, *block, "--target-life", target)
    assert summary["service_unit"] == unit
    assert summary["hotspots"][0]["life_service"] == pytest.approx(per_block * blocks(A), rel=6e-3)
    assert summary["safety_factor"] == pytest.approx((blocks(A) / target_blocks) ** (1 / K), rel=1e-3)


def test_compare_takes_channels(run_json):
    brute.holed(20).save("hole.vtu")
    load = words("stress=s0,amplitude=150", "stress=s1,amplitude=0.1,phase=90")
    facts = run_json("compare", "hole.vtu", *STEEL[:2], *load, "--notch", "hole", "--size", 2, "--nominal", 150)
    assert facts["agrees"]


@pytest.mark.parametrize("name", ["Fx", "force, left [N]", "a,b=c", "x,,y", "C:\\runs\\a b.csv"])
def test_a_channel_written_as_text_reads_back(name):
    assert as_channel(as_text({"column": name, "scale": -2.5}), 1).as_dict() == {"column": name, "scale": -2.5}


@pytest.mark.parametrize(("text", "steps"), [("2-4", [2, 3, 4]), ("3 - 1, 5", [3, 2, 1, 5]), ("1 2;4", [1, 2, 4])])
def test_ways_to_name_steps(text, steps):
    assert sequence_steps(text) == steps
