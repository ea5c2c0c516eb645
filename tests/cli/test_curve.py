import numpy as np
import pytest
from matplotlib.image import imread

from fe_fatigue.settings import LIFE_CAP
from tests.theory import by_hand
from tests.theory.by_hand import BLOCKS, STRENGTH, K, depth_of, kirsch, westergaard

STEEL = "--material", "man-ten"


@pytest.fixture
def blocks(tmp_path):
    np.savetxt(tmp_path / "blocks.csv", np.transpose(BLOCKS), delimiter=",", header="amplitude,mean,count", comments="")
    return "--spectrum", tmp_path / "blocks.csv", "--scale", 330


@pytest.mark.parametrize(
    ("notch", "field"),
    [
        ("smooth", lambda depth: 1),
        ("hole --size 2", kirsch),
        ("crack --size 2", westergaard),
        ("crack-like --size 2", lambda depth: depth**-0.5),
        ("blunt --kt 2.5", lambda depth: 2.5),
        ("piecewise --size 2 --kt 1.6", lambda depth: np.clip(depth**-0.5, 1, 1.6)),
        ("ellipse --size 2 --kt 3", kirsch),
    ],
)
def test_each_notch_gives_the_life_of_a_miner_sum(run_json, blocks, notch, field):
    facts = run_json("curve", "--notch", *notch.split(), *STEEL, *blocks)
    life = by_hand.shift_life(lambda depth: 330 * field(depth), BLOCKS)
    found = [facts[key] for key in ("life_cycles", "life_blocks", "depth", "kappa")]
    assert found == pytest.approx([life, life / 5210, depth_of(life), field(depth_of(life))], rel=1e-4)


def test_a_table_of_ones_own(run_json, blocks, tmp_path):
    words = ("curve", "--notch", "table", "--table", tmp_path / "t.csv", *STEEL, *blocks)
    depth = np.linspace(0, 4, 400)
    np.savetxt(
        words[4], np.transpose([depth / 25.4, kirsch(depth)]), delimiter=",", header="Depth [in],Kappa", comments=""
    )
    assert run_json(*words)["life_cycles"] == pytest.approx(1.059e5, rel=1e-3)
    words[4].write_text("depth,kappa\n0,3\n0.1,2.7\n")
    assert "too soon" in run_json(*words)["warnings"][-1]


def test_the_corners_of_the_piecewise_curve(run_json):
    facts = run_json("curve", "--notch", "piecewise", "--size", 3, "--kt", 2, *STEEL, "--amplitude", 200)
    assert 2 * depth_of(facts["corner_cycles"]) == pytest.approx([3, 3 / 2**2])


def test_it_writes_the_three_curves(run, blocks, tmp_path):
    result = run("curve", "--notch", "hole", "--size", 2, *STEEL, *blocks, "--out", tmp_path)
    assert "1.059e+05 cycles, 20.33 blocks" in result.stdout
    table = np.genfromtxt(tmp_path / "curves.csv", delimiter=",", names=True)
    plain = STRENGTH * table["cycles"] ** (-1 / K)
    kappa = kirsch(depth_of(table["cycles"]))
    assert table["plain_amplitude"] == pytest.approx(plain, rel=1e-4)
    assert table["notched_amplitude"] == pytest.approx(plain / kappa, rel=1e-4)
    assert table["gassner_amplitude"] == pytest.approx(plain / kappa * 3.41852e-3 ** (-1 / K), rel=1e-4)
    assert imread(tmp_path / "curves.png").std() > 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("hole --size 2 --amplitude 900", "under 1000 cycles"),
        ("hole --size 2 --amplitude 170", "yield strength"),
        ("hole --size 2 --amplitude 150e6", "--units"),
        ("smooth --amplitude 10 --mean 600 --mean-stress goodman", "static failure"),
        ("crack-like --size 0.1 --amplitude 300", "Use --notch crack"),
        ("smooth --amplitude 300 --below-knee ignore", "too low"),
        ("hole --size 2 --amplitude 900 --method strain-shift", "Use --method strain-life"),
    ],
)
def test_a_doubtful_life_says_why(run_json, tmp_path, options, words):
    assert words in " ".join(run_json("curve", "--notch", *options.split(), *STEEL)["warnings"])


def test_a_load_that_never_pulls_has_no_end(run_json, tmp_path):
    facts = run_json(
        "curve", "--notch", "hole", "--size", 2, *STEEL, "--amplitude", 50, "--mean", -60, "--out", tmp_path
    )
    assert facts["life_cycles"] == LIFE_CAP
    assert "No cycle puts the notch in tension" in facts["warnings"][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--notch hole --size 0", "--size must be greater than 0"),
        ("--notch crack --size -1", "--size must be greater than 0"),
        ("--notch hole --size nan", "finite"),
        ("--notch blunt --kt 0.9", "--kt must be at least 1"),
        ("--notch ellipse --size 2 --kt 1", "greater than 1"),
        ("--notch hole", "needs --size"),
        ("--notch piecewise --size 2", "needs --kt"),
        ("--notch hole --size 2 --kt 4", "no use of --kt"),
        ("--notch smooth --scale 0", "--scale"),
        ("--notch table --table missing.csv", "missing.csv"),
        ("--size 2", "--notch"),
    ],
)
def test_bad_input_exits_2_with_the_cause(run, tmp_path, options, words):
    result = run("curve", *options.split(), *STEEL, "--amplitude", 100, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert words in result.stderr


@pytest.mark.parametrize(("notch", "warned"), [(("smooth",), True), (("hole", "--size", 2), False)])
def test_an_estimates_curve_for_notches_is_doubted_without_a_notch(run_json, notch, warned):
    facts = run_json("curve", "--notch", *notch, "--material", "S355", "--amplitude", 100)
    assert (facts["mean_stress"], any("fitted to notches" in text for text in facts["warnings"])) == ("walker", warned)
