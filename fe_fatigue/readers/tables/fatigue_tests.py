"""A table of constant-amplitude tests, from a file or from a mapping of columns."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...diagnostics import warning
from ...errors import InputError, number, suggestion
from ...spelling import OPTION
from ...theory.fit.tests import Tests
from ...theory.load.spectrum import finite_row
from ...units import MPA_PER
from .table import Table, read_table, split_unit

_COLUMNS = {
    "amplitude": ("amplitude", "amp", "load amplitude", "stress amplitude"),
    "mean": ("mean", "mean load", "mean stress"),
    "cycles": ("cycles", "life", "life cycles", "cycles to failure"),
    "runout": ("runout", "run-out", "run out", "runouts", "censored"),
}
_MODEL = ("model", "model file")


def read_tests(path: Path, stress_unit: str | None, needs_models: bool) -> tuple[Tests, list[str]]:
    """The tests, and remarks on the table. `stress_unit` is that in which plain tests' stresses will be taken."""
    table = read_table(path)
    used = {name: table.require(*_COLUMNS[name]) for name in ("amplitude", "mean", "cycles")}
    columns: dict[str, Any] = _models(table, needs_models)
    _check_headings(table, used, None if columns else stress_unit)
    others = [name for column, name in enumerate(table.names) if column not in used.values()]
    others = [f"'{name}'" for name in others if name and not (columns and split_unit(name)[0] in _MODEL)]
    columns |= {name: table.numbers(column) for name, column in used.items()}
    for name in ("amplitude", "cycles"):
        if (columns[name] <= 0).any():
            raise InputError(f"{table.place(int((columns[name] <= 0).argmax()))}: the {name} must be above 0.")
    marks = table.find(*_COLUMNS["runout"])
    remarks: list[str] = []
    if marks is not None:
        columns["runout"] = table.switches(marks)
    elif others:
        remarks.append(
            warning(
                "no_runout_column",
                f"{path} has no column 'runout', so all its tests count as failures. Not read: {', '.join(others)}.",
            )
        )
    return replace(tests_from(columns), source=str(path)), remarks


def _models(table: Table, needed: bool) -> dict[str, list[Path]]:
    """The column of models. Unless it is needed, one that names no file is taken for mere labels."""
    column = table.find(*_MODEL)
    if column is None:
        return {}
    cells = table.texts(column)
    files = {cell: _file(table.path.parent, cell) for cell in cells}
    if not needed and not any(file or re.search(r"\.[a-z]\w{1,4}$", cell) for cell, file in files.items()):
        return {}
    for row, cell in enumerate(cells):
        if files[cell] is None:
            found = f"there is no file '{cell[:200]}' beside the table or in the working folder" if cell else "empty"
            raise InputError(f"{table.place(row)}: column 'model': {found}. Name each test's result file.")
    return {"model": [file for cell in cells if (file := files[cell])]}


def _file(folder: Path, name: str) -> Path | None:
    """A table that was typed on Windows may be read elsewhere."""
    spellings = (os.path.expanduser(text) for text in (name, name.replace("\\", "/")))  # noqa: PTH111 ("~name")
    places = [place / text for text in spellings for place in (folder, Path())]
    return next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113 (long names)


def _check_headings(table: Table, used: dict[str, int], stress_unit: str | None) -> None:
    """A unit in a heading converts nothing, so one that would matter is refused."""
    amplitude, mean, cycles = (split_unit(table.names[column])[1] for column in used.values())
    if amplitude and mean and amplitude.lower() != mean.lower():
        raise InputError(f"{table.path}: the amplitude is in {amplitude} and the mean in {mean}. Use one unit.")
    if re.search(r"\d\d|\de\d|^[km]\b|^[km]cyc|rev|thousand|million|log", cycles, re.IGNORECASE):
        raise InputError(f"{table.path}: the lives are in '{cycles}'. Convert them to plain cycles.")
    named = {name.lower(): name for name in MPA_PER}.get(amplitude.lower())
    if stress_unit and named and named != stress_unit:
        raise InputError(
            f"{table.path}: the stresses are in {named}, not {stress_unit}. Give {OPTION.units} mm-{named}."
        )


def tests_from(tests: Mapping[str, Any]) -> Tests:
    if not hasattr(tests, "keys"):
        raise InputError(f"The tests must be a file or a mapping of columns, not a {type(tests).__name__}.")
    for name in set(tests) - {*_COLUMNS, "model"}:
        raise InputError(f"The tests have an unknown column '{name}'. {suggestion(str(name), [*_COLUMNS, 'model'])}")
    given = {"runout": 0, **dict(tests)}
    if missing := [name for name in _COLUMNS if name not in given]:
        raise InputError(f"The tests have no column '{missing[0]}'. Add it.")
    rows: list[Floats] = [finite_row(f"column '{name}'", given[name]) for name in _COLUMNS]
    if len({len(row) for row in rows} - {1}) > 1 or not all(map(len, rows)):
        raise InputError("The columns of the tests must be equally long, and not empty.")
    amplitude, mean, cycles, runout = np.broadcast_arrays(*rows)
    for name, values in (("amplitude", amplitude), ("cycles", cycles)):
        number(f"The {name} of test {values.argmin() + 1}", values.min(), above=0)
    specimen, models = _distinct(given["model"], len(cycles)) if "model" in given else (np.zeros(len(cycles), int), {})
    return Tests("The tests", amplitude.copy(), mean.copy(), cycles.copy(), runout != 0, specimen, models)


def _distinct(column: Any, count: int) -> tuple[Ints, dict[str, Any]]:
    """Each test's place among the different models, and those by name."""
    if isinstance(column, str) or not hasattr(column, "__len__") or len(column) != count:
        raise InputError("The column 'model' must hold one result file or mesh for each test.")
    places: dict[object, int] = {}
    models = {}
    specimen = []
    for model in column:
        named = isinstance(model, str | os.PathLike)
        key = os.path.realpath(model) if named else id(model)
        if key not in places:
            places[key] = len(places)
            name = Path(model).name if named else f"model {len(places)}"
            models[name if name not in models else str(model)] = model
        specimen.append(places[key])
    return np.array(specimen), models
