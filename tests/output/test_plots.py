import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.life.hotspot_details import PlaneHistory
from fe_fatigue.output.plots import Axis, Line, Plot, history
from fe_fatigue.output.report.svg import laid_out, ticks

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.integers(2, 5000))
def test_the_stretches_are_apart_and_hold_most_of_the_damage(seed, count):
    damage = np.random.default_rng(seed).random(count) ** 60 + 1e-300
    found = history.stretches(damage)
    covered = np.zeros(count, int)
    for start, stop, share in found:
        covered[start:stop] += 1
        assert share == pytest.approx(damage[start:stop].sum() / damage.sum())
    assert covered.max() == 1
    assert damage @ covered >= 0.7999 * damage.sum()
    assert found[0].share == max(share for *_, share in found)


def test_a_stretch_is_named_by_its_seconds_or_its_steps():
    damage = np.zeros(1200)
    damage[300:400] = 0.01
    assert "worst: 15.0 to 20.0 s (100%)" in history.in_words(PlaneHistory(damage, damage, 60))
    damage = np.array([0.02, 0.48, 0.48, 0.02])
    found = PlaneHistory(np.array([1.0, 9, -9, 3]), damage, None)
    assert "worst: steps 12 to 13 (96%)" in history.in_words(found, [11, 12, 13, 14])
    assert ticks(history.on_the_plane(found, "MPa", [11, 12, 13, 14])[1].x, 2) == {1: "11", 3: "13"}


@given(SEEDS, st.integers(2, 50_000))
def test_a_long_history_is_drawn_with_few_points_and_all_its_reach(seed, count):
    values = np.random.default_rng(seed).standard_cauchy(count)
    (line,) = history.trace(values, None, "").marks
    assert len(line.y) <= 1000
    assert (line.y.min(), line.y.max()) == (values.min(), values.max())


@given(st.floats(-1e6, 1e6), st.floats(1e-4, 1e4), st.integers(2, 12), st.booleans())
def test_an_axis_has_two_labels_at_least_and_each_tells_its_place(start, span, most, log):
    ends = [abs(start) + 1e-3, (abs(start) + 1e-3) * (1 + span)] if log else [start, start + span]
    found = ticks(axis := Axis.around("", ends, log=log), most)
    assert len(set(found.values())) == len(found) >= 2
    for value, label in found.items():
        assert axis.low - 1e-8 * abs(value) <= value <= axis.high + 1e-8 * abs(value)
        power = label.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
        assert (float(label) if power == label else 10.0 ** int(power[2:])) == pytest.approx(value, rel=1e-9, abs=1e-12)


def test_a_point_lies_where_the_axes_labels_put_it():
    laid = laid_out(Plot("", Axis("x", 1e2, 1e8, log=True), Axis("y", 0, 400), [Line([1e3, 1e6], [300, 100], "red")]))
    x, y = ({label: place for place, label in laid[name]} for name in ("x_ticks", "y_ticks"))
    drawn = list(map(float, laid["shapes"][0]["d"][1:].split()))
    assert drawn == pytest.approx([x["10³"], y["300"], x["10⁶"], y["100"]], abs=0.11)
