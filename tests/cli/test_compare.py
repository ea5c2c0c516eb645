import numpy as np
import pytest
from matplotlib.image import imread

from tests.meshes import T, holed_plate
from tests.theory.by_hand import depth_of, kirsch, shift_life

HOLE = "--notch", "hole", "--size", 2, "--material", "man-ten", "--amplitude", 150


def exact(radius=2):
    return shift_life(lambda depth: 150 * kirsch(depth, radius), (np.ones(1), np.zeros(1), np.ones(1)))


@pytest.fixture
def plate(examples):
    return examples / "plate_with_hole/plate_with_hole.frd"


def test_the_example_plate_agrees_with_kirsch(run_json, plate, tmp_path):
    facts = run_json("compare", plate, *HOLE, "--nominal", 1, "--out", tmp_path)
    cycles, depth, fe, analytical = table = np.loadtxt(tmp_path / "kappa.csv", delimiter=",", skiprows=1).T
    keys = "cycles", "depth", "kappa_fe", "kappa_analytical"
    assert np.array([[row[key] for row in facts["rows"]] for key in keys]) == pytest.approx(table)
    assert (cycles[0], cycles[-1], *depth) == pytest.approx((1e3, 1e6, *depth_of(cycles)))
    assert analytical == pytest.approx(kirsch(depth))
    assert fe == pytest.approx(kirsch(depth), rel=5e-3)
    assert facts["life_analytical"] == pytest.approx(exact(), rel=1e-3)
    assert (facts["life_fe"], facts["agrees"]) == (pytest.approx(exact(), rel=0.03), True)
    assert imread(tmp_path / "compare.png").std() > 0


def test_the_nominal_stress_is_the_solved_models_whatever_the_scale(run_json, plate):
    facts = run_json("compare", plate, *HOLE[:-1], 30, "--nominal", 1, "--scale", -20, "--model-load", 4)
    assert [facts["life_fe"], facts["life_analytical"]] == pytest.approx([exact()] * 2, rel=0.03)


def test_any_hotspot_may_be_chosen(run_json, tmp_path):
    large, small = (holed_plate(T.QUADRATIC_QUAD, 20, radius=radius) for radius in (4, 2))
    model = large.merge(small.translate([100, 0, 0]), merge_points=False)
    model.save(path := tmp_path / "two.vtu")
    words = "compare", path, *HOLE, "--nominal", 1, "--order", "xx,yy,zz,xy,yz,xz"
    first = run_json(*words)
    second = run_json(*words, "--hotspot", 2)
    assert [first["life_fe"], second["life_fe"]] == pytest.approx([exact(4), exact(2)], rel=0.01)
    assert (first["agrees"], second["agrees"]) == (False, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--nominal"),
        ("--nominal 0", "must not be 0"),
        ("--nominal 1 --size -2", "--size"),
        ("--nominal 1 --hotspot 0", "no --hotspot 0"),
        ("--nominal 1 --hotspot 99", "no --hotspot 99"),
    ],
)
def test_bad_input_exits_2_with_the_cause(run, plate, options, words):
    result = run("compare", plate, *HOLE, *options.split())
    assert (result.exit_code, words in result.stderr) == (2, True)
