import json
from dataclasses import replace

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.output.diff.comparison import compare_designs
from fe_fatigue.output.diff.page import on_one_scale
from tests.life.loading import brute
from tests.meshes import T, holed_plate, with_stress

HISTORY = [150, -150, 90, -20, 60, -100]


def plates(stress_by_place, n=10, kind=T.QUADRATIC_QUAD):
    """A plate with a hole at each x, under its own stress."""
    plate = holed_plate(kind, n)
    first, *others = (plate.translate((x, 0, 0)) for x in stress_by_place)
    merged = first.merge(others, merge_points=False) if others else first
    return with_stress(merged, np.vstack([factor * plate["stress"] for factor in stress_by_place.values()]))


def solved(model, history=HISTORY, material="man-ten", **options):
    return ff.life_map(model, material, ff.Spectrum.from_history(history), **({"symmetry": "y=0"} | options))


def codes(comparison):
    return {each.code for each in comparison.diagnostics if each.code.startswith("different")}


@pytest.fixture(scope="module")
def first():
    return solved(plates({0: 1, 40: 1.1}))


def test_hotspots_pair_by_place_and_not_by_rank(first):
    second = solved(plates({0: 0.9, 40: 0.8}, 14, T.QUADRATIC_TRIANGLE))
    comparison = compare_designs(first, second)
    both = [pair for pair in comparison.pairs if pair.a and pair.b and pair.a.position[1] == 0]
    assert [(round(pair.a.position[0]), round(pair.b.position[0])) for pair in both] == [(42, 42), (2, 2)]
    assert [pair.load_ratio for pair in both] == pytest.approx([1.1 / 0.8, 1 / 0.9], rel=0.01)
    assert [pair.ratio for pair in both] == pytest.approx([p.b.life_blocks / p.a.life_blocks for p in both])
    assert comparison.worst.load_ratio == pytest.approx(1.1 / 0.9, rel=0.01)
    assert not comparison.same_place
    assert not codes(comparison)


@pytest.mark.parametrize("options", [{"mean_stress": "goodman"}, {"method": "strain-life"}, {"target_blocks": 1e5}])
def test_the_load_ratio_undoes_a_factor_on_stress(options):
    a, b = (solved(plates({0: factor}), [150, -50, 90, 0], **options) for factor in (1, 0.8))
    assert compare_designs(a, b).worst.load_ratio == pytest.approx(1.25, rel=2e-3)
    assert compare_designs(b, a).worst.load_ratio == pytest.approx(0.8, rel=2e-3)


def test_a_hotspot_that_one_design_lacks_stays_alone(first):
    comparison = compare_designs(first, solved(plates({0: 1, 40: 0.2, 80: 1})))
    pairs = {
        round(pair.hotspots[0].position[0]): pair for pair in comparison.pairs if pair.hotspots[0].position[1] == 0
    }
    assert pairs[2].ratio == pytest.approx(1)
    assert (pairs[42].b, pairs[42].ratio, pairs[82].a, pairs[82].life_a) == (None, None, None, None)
    assert pairs[42].life_b > 1000 * pairs[42].life_a


def test_units_of_length_and_of_service_are_converted():
    model = plates({0: 1})
    in_metres = with_stress(model.scale(1e-3), 1e6 * model["stress"])
    comparison = compare_designs(solved(model, block="1 km"), solved(in_metres, units="m-Pa", block="2 mi"))
    assert comparison.unit == "km"
    assert comparison.same_place
    assert comparison.worst.ratio == pytest.approx(2 * 1.609344, rel=1e-4)
    assert comparison.worst.distance == pytest.approx(0, abs=1e-6)


def test_lives_are_compared_in_blocks_and_not_in_cycles(first):
    twice = solved(plates({0: 1, 40: 1.1}), 2 * HISTORY)
    assert twice.hotspots[0].life_cycles == pytest.approx(first.hotspots[0].life_cycles)
    assert compare_designs(first, twice).worst.ratio == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"history": [150, -150, 91, -20, 60, -100]}, "different_loads"),
        ({"scale": 1.1}, "different_loads"),
        ({"material": "rqc-100"}, "different_materials"),
        ({"surface_factor": 0.9}, "different_rules"),
        ({"block": "60 s"}, "different_blocks"),
    ],
)
def test_it_says_which_inputs_differ(first, change, code):
    assert codes(compare_designs(first, solved(plates({0: 1, 40: 1.1}), **change))) == {code}


def test_channels_and_psds_are_compared_by_their_numbers(tmp_path):
    model = plates({0: 1})
    for name, level in (("a", 30), ("copy", 30), ("b", 31)):
        (tmp_path / f"{name}.csv").write_text(f"frequency,psd\n10,{level}\n100,{level}\n")
        (tmp_path / f"{name}.txt").write_text("\n".join(map(str, [*HISTORY, level])))
    for load in (
        lambda name: {"psd": tmp_path / f"{name}.csv"},
        lambda name: {"history": tmp_path / f"{name}.txt", "channel": ["column=1", "constant=20"]},
    ):
        a, copy, b = (ff.life_map(model, "man-ten", symmetry="y=0", **load(name)) for name in ("a", "copy", "b"))
        assert "different_loads" not in codes(compare_designs(a, copy))
        assert "different_loads" in codes(compare_designs(a, b))


def test_a_channel_is_known_by_its_stress_and_not_by_its_place_in_the_list():
    model = plates({0: 1})

    def under(*channels):
        grid = brute.with_fields(model.copy(), [factor * model["stress"] for factor in (1, 0.5, 1)])
        return ff.life_map(grid, "man-ten", symmetry="y=0", channel=[f"stress={each}" for each in channels])

    a = under("s0,amplitude=100", "s1,constant=50")
    assert not codes(compare_designs(a, under("s1,constant=50", "s0,amplitude=100")))
    assert not codes(compare_designs(a, under("s2,amplitude=100", "s1,constant=50")))
    assert codes(compare_designs(a, under("s1,amplitude=100", "s0,constant=50"))) == {"different_loads"}


@pytest.mark.parametrize(("box", "is_warned"), [("30,60", True), ("-20,20", False)])
def test_it_warns_if_one_design_is_not_assessed_where_the_other_fails(first, box, is_warned):
    second = solved(plates({0: 1, 40: 1.1}), exclude=f"box:{box},-99,99,-99,99")
    for pair, letter in (((first, second), "B"), ((second, first), "A")):
        said = [each for each in compare_designs(*pair).diagnostics if each.code == "failing_place_not_assessed"]
        assert [each[0] for each in said] == [letter] * is_warned


def test_it_leads_with_the_worst_real_hotspot(first):
    def with_artefact(result):
        return replace(result, hotspots=(replace(result.hotspots[0], flags=("singular",)), *result.hotspots[1:]))

    comparison = compare_designs(with_artefact(first), with_artefact(solved(plates({0: 0.9, 40: 1.3}))))
    assert comparison.worst.load_ratio == pytest.approx(1 / 0.9, rel=1e-3)
    assert comparison.pairs[0].a is comparison.worst.a
    assert comparison.pairs[-1].is_artefact


def test_both_maps_have_one_scale(first):
    a, b = on_one_scale(compare_designs(solved(plates({0: 0.6})), first))
    assert a.scale == b.scale
    assert b.scale.low <= np.log10(first.hotspots[0].life_blocks) < b.scale.low + 0.5


def test_the_command_writes_a_page_and_survives_no_damage(first, run, run_json, tmp_path):
    a = tmp_path / "<i>a"
    b = tmp_path / "b"
    first.save(a, report=False)
    solved(plates({0: 1}), [1, -1], below_knee="ignore").save(b, report=False)
    facts = run_json("diff", a, b, "--out", tmp_path / "out")
    assert facts == json.loads((tmp_path / "out" / "diff.json").read_text())
    assert facts["worst_real"]["ratio"] is None
    page = (tmp_path / "out" / "diff.html").read_text(encoding="utf-8")
    assert "The load does no damage in B" in page
    assert "<i>" not in page
    assert run("diff", a, a).stdout.startswith("B lasts as long as A")
    assert "is not a result folder" in run("diff", a, tmp_path).stderr


def test_folders_of_earlier_releases_are_compared(run_json, examples):
    for name in ("format_1", "format_2"):
        folder = examples.parent / "tests" / "output" / name
        pairs = run_json("diff", folder, folder)["pairs"]
        assert [(pair["ratio"], pair["load_ratio"]) for pair in pairs] == [(1, 1)] * len(pairs)


def test_the_larger_fillet_of_the_bracket_wins(shared):
    folder = shared / "bracket"
    load = {"history": folder / "road.csv", "channel": ["step=1,column=Fx", "step=2,column=Fy"], "model_load": 1000}
    a, b = (ff.life_map(folder / name, folder / "alloy.toml", **load) for name in ("bracket.frd", "bracket_r4.frd"))
    comparison = compare_designs(a, b)
    assert b.hotspots[0].life_blocks < a.hotspots[0].life_blocks
    assert comparison.same_place
    assert "flagged_lives_compared" in [each.code for each in comparison.diagnostics]
    assert comparison.pairs[0].ratio == pytest.approx(3521 / 1024, rel=0.1)


def test_the_manuals_commands_run(run, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (examples.parent / "docs" / "designs.md").read_text(encoding="utf-8")
    for words in (line.split()[1:] for line in page.splitlines() if line.startswith("fe-fatigue ")):
        done = run(*(word.replace("example_models", str(examples)) for word in words))
        assert done.exit_code == 0, done.stderr
    assert json.loads((tmp_path / "a_b" / "diff.json").read_text())["worst_real"]["load_ratio"] == pytest.approx(
        1 / 0.9
    )
    assert "B's own load is 1.111 times" in run("diff", "a", "b").stdout
    assert (tmp_path / "a" / "life.hwascii").exists()
