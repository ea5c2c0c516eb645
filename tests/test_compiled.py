import importlib.util
import multiprocessing
import sys
import time

import pytest

from fe_fatigue import compiled, progress
from fe_fatigue.compiled import in_chunks, together


@pytest.fixture(autouse=True, params=[1, 2, 5])
def threads(request, monkeypatch):
    monkeypatch.setattr(compiled, "threads", lambda: request.param)


def bounds(count=95):
    return in_chunks(lambda start, stop: (start, stop), count, 10)


def test_chunks_come_in_order_however_deep_they_are_nested():
    expected = [(start, min(start + 10, 95)) for start in range(0, 95, 10)]
    assert in_chunks(lambda *_: together(bounds, lambda: together(bounds, bounds)[1]), 40, 1) == [(expected,) * 2] * 40
    assert bounds(0) == [(0, 0)]


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("failing", [0, 1, 4])
def test_an_error_stops_the_rest_and_leaves_nothing_running(error, failing):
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


def test_a_listener_hears_of_slow_chunks_and_can_abort_them(monkeypatch):
    def listener(step, _):
        if "%" in step:
            raise InterruptedError

    monkeypatch.setattr(progress, "_PATIENCE", 0)
    with progress.listening(listener), pytest.raises(InterruptedError):
        in_chunks(lambda *_: time.sleep(0.002), 5000, 1)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on():
    expected = bounds()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bounds).get(60) == expected


KERNEL = """
from fe_fatigue.compiled import kernel

@kernel
def doubled(x):
    return 2 * x
"""


def loaded_anew(folder):
    spec = importlib.util.spec_from_file_location("cached_kernel", folder / "cached_kernel.py")
    module = sys.modules["cached_kernel"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.doubled


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_damaged_kernel_cache_heals_itself(tmp_path, monkeypatch, suffix, kept):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cached_kernel.py").write_text(KERNEL)
    assert loaded_anew(tmp_path)(1.5) == 3
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert loaded_anew(tmp_path)(2.5) == 5
    healed = loaded_anew(tmp_path)
    assert (healed(3.5), sum(healed.stats.cache_hits.values())) == (7, 1)


def test_a_kernel_works_if_numba_is_built_otherwise(monkeypatch):
    """Here its compiled function has none of the private members that are improved."""
    monkeypatch.setattr(compiled.numba, "njit", lambda **options: lambda function: function)
    assert compiled.kernel(lambda x: 2 * x)(4) == 8
