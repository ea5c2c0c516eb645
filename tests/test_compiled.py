import gc
import importlib.util
import multiprocessing
import sys
import time

import pytest

from fe_fatigue import compiled, numba_internals, progress
from fe_fatigue.compiled import in_chunks, together


@pytest.fixture(params=[1, 2, 5])
def threads(request, monkeypatch):
    monkeypatch.setattr(compiled, "threads", lambda: request.param)


def bounds(count=95):
    return in_chunks(lambda start, stop: (start, stop), count, 10)


def test_chunks_come_in_order_however_deep_they_are_nested(threads):
    expected = [(start, min(start + 10, 95)) for start in range(0, 95, 10)]
    assert in_chunks(lambda *_: together(bounds, lambda: together(bounds, bounds)[1]), 40, 1) == [(expected,) * 2] * 40
    assert bounds(0) == [(0, 0)]


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("failing", [0, 1, 4])
def test_an_error_stops_the_rest_and_leaves_nothing_running(threads, error, failing):
    begun = []
    ended = []

    def work(start, _):
        if start == failing:
            raise error
        begun.append(start)
        time.sleep(0.002)
        ended.append(start)

    with pytest.raises(error):
        in_chunks(work, 5000, 1)
    assert sorted(begun) == sorted(ended)
    assert len(begun) < 4999


def test_a_listener_hears_of_slow_chunks_and_can_abort_them(threads, monkeypatch):
    def listener(step, _):
        if "%" in step:
            raise InterruptedError

    monkeypatch.setattr(progress, "_PATIENCE", 0)
    with progress.listening(listener), pytest.raises(InterruptedError):
        in_chunks(lambda *_: time.sleep(0.002), 5000, 1)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on(threads):
    expected = bounds()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bounds).get(60) == expected


KERNEL = """
from fe_fatigue.compiled import kernel

@kernel
def times(factor, x):
    return factor * x

@kernel
def doubled(x):
    return times(3, x) - times(1, x)
"""


def loaded_anew(folder):
    spec = importlib.util.spec_from_file_location("cached_kernel", folder / "cached_kernel.py")
    module = sys.modules["cached_kernel"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.doubled


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_damaged_kernel_cache_heals_itself(doubled, tmp_path, suffix, kept):
    assert doubled(1.5) == 3
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert loaded_anew(tmp_path)(2.5) == 5
    healed = loaded_anew(tmp_path)
    assert (healed(3.5), sum(healed.stats.cache_hits.values())) == (7, 1)


@pytest.fixture
def doubled(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cached_kernel.py").write_text(KERNEL)
    return loaded_anew(tmp_path)


def test_code_for_other_types_is_not_taken_from_the_cache(doubled, tmp_path):
    assert (doubled(1.5), doubled(2)) == (3, 4)
    first, second = (tmp_path / "cache").rglob("*.nbc")
    texts = first.read_bytes(), second.read_bytes()
    first.write_bytes(texts[1])
    second.write_bytes(texts[0])
    assert loaded_anew(tmp_path)(2.5) == 5


def test_a_kernel_that_another_calls_is_not_compiled_as_a_whole(doubled):
    assert doubled(1.5) == 3
    times = sys.modules["cached_kernel"].times
    assert times.signatures == []
    assert times(2, 4.0) == 8


def test_it_is_compiled_as_a_whole_and_once_for_all_constants_if_numba_refuses_the_shortcut(doubled, monkeypatch):
    monkeypatch.setattr(numba_internals, "_light_pipeline", lambda: object)
    assert doubled(1.5) == 3
    assert len(sys.modules["cached_kernel"].times.signatures) == 1


@pytest.mark.parametrize("collecting", [True, False])
def test_compiling_is_told_of_once_and_leaves_the_garbage_collector_as_it_was(doubled, collecting):
    told = []
    doubled.py_func.__module__ = "fe_fatigue.as_if"
    sys.modules["fe_fatigue.as_if"] = sys.modules["cached_kernel"]
    try:
        if not collecting:
            gc.disable()
        with compiled.when_compiling(lambda: told.append("within")):
            assert (doubled(1.5), doubled(2)) == (3, 4)
            with pytest.raises(compiled.numba.TypingError):
                doubled(None)
        with compiled.when_compiling(lambda: told.append("with nothing to compile")):
            doubled(1.5)
        doubled(1j)
        assert (told, gc.isenabled()) == (["within"], collecting)
    finally:
        gc.enable()
        del sys.modules["fe_fatigue.as_if"]


def test_a_kernel_works_if_numba_is_built_otherwise(monkeypatch):
    """Here its compiled function has none of the private members that are improved."""
    monkeypatch.setattr(compiled.numba, "njit", lambda **options: lambda function: function)
    assert compiled.kernel(lambda x: 2 * x)(4) == 8
