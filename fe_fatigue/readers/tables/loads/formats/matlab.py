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
from ..clock import Clock, Pace, column_clock, is_clock, pace_of
from ..recording import Column, Recording, Samples, columns_of, one_by_one, own_clock, spread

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
        clocks = (_clock(scope, vector) for scope in vector.scopes)
        return Samples(vector.values, next((clock for clock in clocks if clock.pace or clock.warnings), Clock()))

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
    if not _is_numbers(value) or value.ndim != 1 or not (name == "tout" or is_clock(name, spread(value))):
        return False
    return pace_of(np.array(value, float)) is not None


def _clock(scope: Scope, vector: _Vector) -> Clock:
    """From a vector of times that is as long, or else from a rate or a step."""
    assert vector.values is not None
    count = len(vector.values)
    beside = {name: value for name, value in scope.items() if _is_numbers(value) and count in value.shape}
    field = vector.channel.aliases[0]
    names = list(beside) if field in beside else [*beside, field]
    clocks = [n for n, (name, value) in enumerate(beside.items()) if _is_clock(name, value)]

    def clock_in(n: int) -> Clock:
        return column_clock("time" if names[n] == "tout" else names[n], np.array(beside[names[n]], float))

    if clocks:
        return own_clock(names, clocks, names.index(field), clock_in)
    for name, value in scope.items():
        if isinstance(value, int | float) and 0 < value < np.inf:
            if _RATE.fullmatch(name.lower()):
                return Clock(Pace.even(1 / value))
            if _STEP.fullmatch(name.lower()):
                return Clock(Pace.even(float(value)))
    return Clock()
