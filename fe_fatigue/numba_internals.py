"""Improvements that reach into numba. If a later numba is built otherwise, the kernels work without them."""

import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba import types


def improve(compiled: Any, options: dict[str, Any]) -> None:
    """`options` are those with which the kernel was declared."""
    with suppress(AttributeError, TypeError):
        _heal_a_damaged_cache(compiled)
    with suppress(AttributeError, TypeError):
        _compile_lightly_for_other_kernels(compiled, options)


@cache
def private_options() -> dict[str, Any]:
    """Options that numba does not document. They only save time, so one that it no longer knows is left out."""
    wanted = {"_nrt": False, "no_cfunc_wrapper": True}
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def _heal_a_damaged_cache(compiled: Any) -> None:
    """A full disk or a kill can leave a cache file empty or cut short. Numba would then fail in every later run.

    Two processes that save at the same moment can also leave the code for other types under a name.
    """
    cache = compiled._cache
    load = cache.load_overload
    save = cache.save_overload
    forget = cache.flush

    def load_or_forget(wanted: Any, *arguments: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            found = load(wanted, *arguments)
            if found is None or tuple(found.signature.args) == tuple(wanted):
                return found
        with suppress(OSError):
            forget()
        return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # the kernel is compiled, so the run can go on
            save(*arguments)

    cache.load_overload = load_or_forget
    cache.save_overload = save_if_possible


def _compile_lightly_for_other_kernels(compiled: Any, options: dict[str, Any]) -> None:
    """Numba makes a whole program of each kernel that another calls, and again for each constant that it is given.

    Yet the caller takes a copy of its code, and optimises and assembles that anew. So callers get a twin that stops
    before those steps, which saves a third of the first run's compiling.
    """
    whole_template = compiled.get_call_template
    whole_overload = compiled.get_overload
    if len(inspect.signature(whole_template).parameters) != 2:
        return

    @cache
    def twin() -> Any:
        return numba.njit(no_cpython_wrapper=True, pipeline_class=_light_pipeline(), **options)(compiled.py_func)

    def template(arguments: Any, named: Any) -> Any:
        arguments = tuple(map(types.unliteral, arguments))
        with suppress(Exception):  # a fault of the kernel's own is raised again below
            return twin().get_call_template(arguments, named)
        return whole_template(arguments, named)

    def overload(arguments: Any) -> Any:
        with suppress(Exception):
            return twin().get_overload(arguments)
        return whole_overload(arguments)

    compiled.get_call_template = template
    compiled.get_overload = overload


@cache
def _light_pipeline() -> Callable[..., Any]:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class OnlyToLink(JITCodeLibrary):
        """Code that is never run as it stands, so it has no address."""

        def _optimize_final_module(self) -> None:
            """The caller does it."""

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

        @property
        def codegen(self) -> "OnlyToLink":
            """Numba asks for it only to call `set_env`."""
            return self

        def set_env(self, name: str, environment: Any) -> None:
            """Kernels use no Python object."""

    class Light(Compiler):
        def __init__(self, typing: Any, target: Any, library: Any, *arguments: Any) -> None:
            super().__init__(typing, target, OnlyToLink(target.codegen(), "inner"), *arguments)

    return Light
