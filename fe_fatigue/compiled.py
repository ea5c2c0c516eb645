"""Compiling, caching and threading the numba kernels."""

import gc
import hashlib
import inspect
import logging
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from platformdirs import user_cache_path

from . import numba_internals, progress
from .arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])
Part = TypeVar("Part")
Other = TypeVar("Other")

# In a kernel: any integer as 64 bits, so that what it is passed to is compiled only once.
wide = cast(Callable[[Any], int], np.int64)
# Likewise an index that is not negative, which spares the test for counting from the end. Do no sums with it.
forward = cast(Callable[[Any], int], np.uint64)


def contiguous(array: Floats) -> Floats:
    """The array in the one layout that the kernels are compiled for; a copy only if need be."""
    return np.require(array, float, ["C", "W", "E"])


def inlined(function: Function) -> Function:
    """A kernel that is copied into its callers. Passing a tuple of arrays costs more than a short function's work."""
    return _compile(function, forceinline=True)


def fused(function: Function) -> Function:
    """An inlined kernel that may multiply and add in one step, with one rounding."""
    return _compile(function, forceinline=True, fastmath={"contract"})


def kernel(function: Function) -> Function:
    """Compile a function of plain arrays and numbers, cached on disk and free of the interpreter lock.

    A kernel allocates nothing: its caller hands it every output and scratch array. That lets numba drop reference
    counting, which would otherwise cost more than the arithmetic and make threads wait for each other. To call a kernel
    of another folder, import it by name, which is how the cache learns of that folder.
    """
    return _compile(function)


def vectorised(function: Function) -> Function:
    """A kernel whose sums may be taken in any order, so that several terms go at once. It must meet no NaN."""
    return _compile(function, fastmath=True)


def _compile(function: Function, **options: Any) -> Function:
    # A kernel that left these two open would take them from whichever caller happened to be compiled first.
    options = {"fastmath": False, "forceinline": False} | options
    options |= {"nogil": True, "error_model": "numpy", **numba_internals.private_options()}
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(_folder(function), frozenset(_folders_called(function))))
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write: compile in every process
        compiled = numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = before
    numba_internals.improve(compiled, options)
    return cast(Function, compiled)


def _folder(function: Function) -> Path:
    return Path(inspect.getfile(function)).parent


def _folders_called(function: Function) -> set[Path]:
    """The folders of the kernels that a function's module has imported, and of theirs."""
    known = [value.py_func for value in function.__globals__.values() if is_jitted(value)]
    foreign = [other for other in known if other.__module__ != function.__module__]
    return {folder for other in foreign for folder in (_folder(other), *_folders_called(other))}


@cache
def _cache_folder(source: Path, called: frozenset[Path]) -> Path:
    """A per-user folder named after the source text, as numba does not notice a change in another file."""
    files = sorted(path for folder in {source, *called} for path in folder.glob("*.py"))
    texts = [path.read_bytes() for path in [Path(__file__), Path(numba_internals.__file__), *files]]
    digest = hashlib.sha256(b"".join(texts)).hexdigest()[:16]
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("fe-fatigue")) / f"{source.name}-{digest}"


def threads() -> int:
    """One per core, or NUMBA_NUM_THREADS."""
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(size: int) -> ThreadPoolExecutor:
    """Threads for two steps side by side. They are kept, since starting them costs as much as many a step.

    A caller works too, and takes back what no thread has begun, so nested steps never wait for a free one.
    """
    return ThreadPoolExecutor(2 * size - 1, "fe-fatigue")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_chunks(work: Callable[[int, int], Part], count: int, size: int) -> list[Part]:
    """`work(start, stop)` over `range(count)` on all threads. The chunks do not depend on the number of threads."""
    starts = range(0, max(count, 1), size)
    waiting = iter(starts)
    parts = dict[int, Part]()

    def run(some: Iterator[int]) -> None:
        try:
            for start in some:
                parts[start] = work(start, min(start + size, count))
        finally:  # after an error or Ctrl-C, only the chunks that have begun are waited for
            deque(waiting, 0)

    helpers = [_pool(threads()).submit(run, waiting) for _ in range(min(threads(), len(starts)) - 1)]
    try:
        run(progress.counting(waiting, lambda: len(parts) / len(starts)))
    finally:
        begun = [helper for helper in helpers if not helper.cancel()]
        wait(begun)
    for helper in begun:
        helper.result()
    return [parts[start] for start in starts]


def elementwise(function: Callable[..., Floats], *arrays: np.ndarray) -> Floats:
    """A function of long arrays, on all threads, in pieces whose temporaries stay in the processor's cache."""
    found = np.empty(len(arrays[0]))

    def work(start: int, stop: int) -> None:
        found[start:stop] = function(*(array[start:stop] for array in arrays))

    in_chunks(work, len(found), 65536)
    return found


def together(first: Callable[[], Part], second: Callable[[], Other]) -> tuple[Part, Other]:
    """Two steps that do not depend on each other, side by side."""
    if threads() == 1:
        return first(), second()
    other = _pool(threads()).submit(second)
    try:
        found = first()
    except BaseException:
        if not other.cancel():
            wait([other])
        raise
    return found, second() if other.cancel() else other.result()


def while_starting(work: Callable[[], Other]) -> Other:
    """Do work that frees the interpreter lock and imports nothing, while numba sets itself up for its first kernel."""
    return together(_first_kernel, work)[1]


@kernel
def _first_kernel() -> None:
    """Loading it takes half a second, which the next kernel is then spared."""


@contextmanager
def when_compiling(act: Callable[[], object]) -> Iterator[None]:
    """Within it, `act` is called once, if a kernel has to be compiled."""
    _compiling.waiting.append(act)
    try:
        yield
    finally:
        with suppress(ValueError):
            _compiling.waiting.remove(act)


def _say_why() -> None:
    logging.getLogger("fe_fatigue").warning("Compiling for this machine. This happens once and takes up to a minute.")


class _Compiling(event.Listener):
    """Tells those who wait for it. It also pauses the garbage collector, whose searches slow numba by a tenth."""

    def __init__(self) -> None:
        self.waiting: list[Callable[[], object]] = [_say_why]
        self.paused_for: Any = None

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data.get("dispatcher")
        if getattr(getattr(dispatcher, "py_func", None), "__module__", "").startswith("fe_fatigue."):
            while self.waiting:
                self.waiting.pop(0)()
            if gc.isenabled():
                self.paused_for = dispatcher
                gc.disable()

    def on_end(self, compiling: Any) -> None:
        if self.paused_for is not None and compiling.data.get("dispatcher") is self.paused_for:
            self.paused_for = None
            gc.enable()


_compiling = _Compiling()
event.register("numba:compile", _compiling)
