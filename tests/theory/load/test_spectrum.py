import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.theory.load.spectrum import gated, merged

histories = st.lists(st.integers(-6, 6), min_size=1, max_size=40)


def cycles(spectrum):
    rows = merged(spectrum)
    return dict(zip(zip(2 * rows.amplitude, rows.mean, strict=True), rows.count, strict=True))


def three_point(values):
    """The counting rule of ASTM E1049, 5.4.4, on plain lists."""
    values = [value for n, value in enumerate(values) if n == 0 or value != values[n - 1]]
    inner = [b for a, b, c in zip(values, values[1:], values[2:], strict=False) if (b - a) * (c - b) < 0]
    found = Counter()
    stack = []
    for point in [values[0], *inner, values[-1]] if len(values) > 1 else []:
        stack.append(point)
        while len(stack) >= 3 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            first, second = stack[-3:-1]
            found[abs(second - first), (first + second) / 2] += 0.5 if len(stack) == 3 else 1
            stack = stack[1:] if len(stack) == 3 else [*stack[:-3], point]
    for n in range(1, len(stack)):
        found[abs(stack[n] - stack[n - 1]), (stack[n] + stack[n - 1]) / 2] += 0.5
    return found


def test_the_example_of_the_standard():
    history = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    half = {(3, -0.5): 0.5, (4, -1): 0.5, (4, 1): 1, (8, 1): 0.5, (9, 0.5): 0.5, (8, 0): 0.5, (6, 1): 0.5}
    assert cycles(ff.Spectrum.from_history(history, residue="half")) == half
    assert cycles(ff.Spectrum.from_history(history)) == {(3, -0.5): 1, (4, 1): 1, (7, 0.5): 1, (9, 0.5): 1}


@settings(max_examples=300)
@given(histories)
def test_a_record_is_counted_as_the_standard_counts_it(history):
    assert cycles(ff.Spectrum.from_history(history, residue="half")) == three_point(history)


@settings(max_examples=300)
@given(histories)
def test_a_repeated_block_holds_what_one_more_repeat_adds(history):
    assert cycles(ff.Spectrum.from_history(history)) == three_point(history * 3) - three_point(history * 2)


def test_the_closed_loops_are_pylifes():
    rainflow = pytest.importorskip("pylife.stress.rainflow")
    history = np.random.default_rng(1).normal(size=20_000).cumsum()
    loops = rainflow.FourPointDetector(recorder=rainflow.LoopValueRecorder()).process(history).recorder
    ours = ff.Spectrum.from_history(history, residue="half")
    assert np.sort(2 * ours.amplitude[ours.count == 1]) == pytest.approx(
        np.sort(abs(loops.values_from - loops.values_to))
    )


def test_a_small_cycle_on_a_large_offset_is_exact():
    assert cycles(ff.Spectrum.from_history([1e12, 1e12 + 10, 1e12])) == {(10, 1e12 + 5): 1}


def test_a_flat_history_has_no_cycles():
    flat = ff.Spectrum.from_history([3, 3, 3])
    assert (flat.cycles_per_block, flat.peak_amplitude, cycles(flat)) == (0, 0, {})


def test_a_spectrum_shares_nothing_with_its_caller_and_pickles():
    amplitude = np.array([2.0, 1.0, 9.0])
    spectrum = ff.Spectrum.from_cycles(amplitude, 0, [1, 4, 0])
    amplitude[:] = 7
    assert cycles(pickle.loads(pickle.dumps(spectrum))) == {(4, 0): 1, (2, 0): 4}
    assert spectrum.peak_amplitude == 2


def test_the_gate_keeps_a_cycle_that_lies_on_it():
    assert gated(ff.Spectrum.from_cycles([3, 0.3, 0.29], 0, 1), 0.1).cycles_per_block == 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ff.Spectrum.from_history([1, 2, np.nan, 0]), "Value 3 .* is nan"),
        (lambda: ff.Spectrum.from_history([1, -np.inf]), "Value 2"),
        (lambda: ff.Spectrum.from_history([]), "empty"),
        (lambda: ff.Spectrum.from_history(np.ones((5, 2))), "one row or one column"),
        (lambda: ff.Spectrum.from_history("road.csv"), "real numbers"),
        (lambda: ff.Spectrum.from_history([1j, 2]), "real numbers"),
        (lambda: ff.Spectrum.from_history(np.ma.masked_equal([1, 9, 2], 9)), "masked"),
        (lambda: ff.Spectrum.from_history([1, 2], residue="halve"), "Did you mean 'half'"),
        (lambda: ff.Spectrum.from_cycles([1, 2], [0, 0, 0], 1), "equally long"),
        (lambda: ff.Spectrum.from_cycles([1, -2], 0, 1), "amplitude in row 2"),
        (lambda: ff.Spectrum.from_cycles(1, 0, -1), "count in row 1"),
        (lambda: ff.Spectrum.constant(0), "--amplitude must be greater than 0"),
    ],
)
def test_a_bad_load_is_refused(make, words):
    with pytest.raises(ff.InputError, match=words):
        make()
