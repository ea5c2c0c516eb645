"""MATLAB's .mat: through SciPy up to version 7.2, and through pymatreader for 7.3.

Every vector is a channel, and so is each column of a matrix, however deep it lies in structures and cells.
"""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import matlab

from .....errors import InputError, optional_module
from .. import clock
from ..recording import Column, Recording, Samples, columns_of, one_by_one, spread

_RATE = re.compile(r"fs|f_s|sampl(e|ing)_?(rate|freq(uency)?)(_?hz)?")
_STEP = re.compile(r"dt|ts|delta_?t|time_?step|sampl(e|ing)_?(time|interval|period)")
_NAMES = ("name", "label", "signalname")
_UNITS = ("unit", "units")
_VALUES = ("data", "values", "value", "y", "signal")
_OBJECT = 0xDD000000  # opens the array that stands for an object in version 7.3
_ADVICE = "Save its numbers as plain vectors, as with: time = ts.Time; force = ts.Data; save load.mat time force"

Scope = dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Vector:
    channel: Column
    values: np.ndarray | None  # None for an object
    scopes: tuple[Scope, ...] = ()  # the structures around it, the nearest first


def open_file(path: Path) -> Recording:
    vectors = list(_fields(_variables(path), "", ()))
    if not vectors:
        raise InputError(f"{path}: it holds no vector of numbers. {_ADVICE}")

    def read(index: int) -> Samples:
        vector = vectors[index]
        if vector.values is None:
            raise InputError(
                f"{path}: '{vector.channel.label}' is an object, such as a timeseries or a table, which only MATLAB "
                f"reads. {_ADVICE}"
            )
        paces = (_pace(scope, len(vector.values)) for scope in vector.scopes)
        return Samples(np.array(vector.values, float), next(filter(None, paces), None))

    return Recording([vector.channel for vector in vectors], one_by_one(read))


def _variables(path: Path) -> Scope:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # of objects, which are refused by name
        if matlab.matfile_version(file)[0] < 2:
            variables = matlab.loadmat(file, simplify_cells=True)
        else:
            library = optional_module("pymatreader", "rigs", f"{path}: reading a MATLAB 7.3 file")
            variables = dict(sorted(library.read_mat(path, ignore_fields=["#subsystem#"]).items()))
    return {name: value for name, value in variables.items() if not name.startswith(("__", "#"))}


def _fields(scope: Scope, prefix: str, around: tuple[Scope, ...]) -> Iterator[_Vector]:
    for name, value in scope.items():
        if name == "None" and isinstance(value, matlab.MatlabOpaque):  # SciPy leaves an object's name inside it
            name = value.flat[0][0].decode("latin-1")
        yield from _vectors(value, prefix + name, name, (scope, *around))


def _vectors(value: Any, label: str, field: str, scopes: tuple[Scope, ...]) -> Iterator[_Vector]:
    if isinstance(value, dict):
        yield from _fields(value, f"{label}.", scopes)
    elif _is_object(value):
        yield _Vector(Column(label, unit=""), None)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for n, member in enumerate(value if isinstance(value, list) else value.flat, 1):
            yield from _vectors(member, f"{label}:{n}", field, scopes)
    elif _is_numbers(value):
        name, unit = (_text(scopes[0], keys) if field.lower() in _VALUES else "" for keys in (_NAMES, _UNITS))
        if field.lower() in _VALUES and sum(map(_is_signal, scopes[0].items())) == 1:
            name = name or label.rpartition(".")[0]
        columns = [value] if value.ndim == 1 else columns_of(value)
        for n, values in enumerate(columns, 1):
            own = f"{name or label}:{n}" if len(columns) > 1 else name or label
            kind = "stamp" if len(columns) == 1 and _is_clock(field, value) else "number"
            yield _Vector(Column(own, spread(values), kind, unit=unit, aliases=(field, label)), values, scopes)


def _is_numbers(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim in (1, 2) and value.size > 1


def _is_signal(field: tuple[str, Any]) -> bool:
    return _is_numbers(field[1]) and not _is_clock(*field)


def _is_object(value: Any) -> bool:
    if isinstance(value, matlab.MatlabOpaque):
        return not re.search(r"'(string|datetime)'", str(value))
    return _is_numbers(value) and value.dtype == np.uint32 and value.flat[0] == _OBJECT


def _text(scope: Scope, keys: tuple[str, ...]) -> str:
    return next((value.strip() for key, value in scope.items() if key.lower() in keys and isinstance(value, str)), "")


def _is_clock(name: str, value: Any) -> bool:
    """Simulink calls its own tout."""
    named = name == "tout" or clock.is_clock(name)
    return named and _is_numbers(value) and value.ndim == 1 and clock.pace_of(np.array(value, float)) is not None


def _pace(scope: Scope, samples: int) -> clock.Pace | None:
    for name, value in scope.items():
        if _is_clock(name, value) and len(value) == samples:
            return clock.column_pace("time" if name == "tout" else name, np.array(value, float))
    for name, value in scope.items():
        if isinstance(value, int | float) and 0 < value < np.inf:
            if _RATE.fullmatch(name.lower()):
                return clock.Pace.even(1 / value)
            if _STEP.fullmatch(name.lower()):
                return clock.Pace.even(float(value))
    return None
