"""Reading the chosen steps and arrays of one file, each step once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...errors import InputError
from . import names
from .raw import SAME_PLACE, RawResult, Source
from .steps import Found, SolverStep, default_step, numbering_warnings, place, step_index, zero_refusal
from .stress import Stress, find_stress, is_zero

Choice = tuple[int | SolverStep | None, str | None]  # a step, from 1, and the name of a stress array

_MOST_VALUES = 1_000_000_000  # of all the chosen stresses together: 8 GB, which the analysis holds a few times


def read_choices(label: str, source: Source, choices: Sequence[Choice]) -> list[Found]:
    """All on the mesh of the first, which alone keeps every array of its step."""
    steps = source.steps
    read = cache(source.read)
    defaults = {
        name: default_step(label, source, read, name) for name in dict.fromkeys(n for s, n in choices if s is None)
    }
    wanted = [
        (defaults[name].index if step is None else step_index(label, steps, step), name) for step, name in choices
    ]
    at_hand = {found.index: found.result for found in defaults.values()}
    read.cache_clear()
    arrays: dict[int, list[str | None]] = {}
    for index, name in dict.fromkeys(wanted):
        arrays.setdefault(index, []).append(name)
    order = list(arrays)
    source.expect([index for index in order if index not in at_hand])
    found: dict[tuple[int, str | None], Found] = {}
    for index in order:
        result = at_hand.pop(index, None) or source.read(index)
        where = place(label, steps, index)
        stresses = {name: find_stress(where, result.fields, name) for name in arrays[index]}
        stresses = _each_part_once(stresses)
        if not found:
            _check_size(label, next(iter(stresses.values())), sum(map(len, arrays.values())))
        else:
            result = _on_mesh(where, result, found[wanted[0]])
        found |= {(index, name): Found(index, result, stress) for name, stress in stresses.items()}
    unloaded = [each for each in found.values() if is_zero(each.stress)]
    for each in unloaded:
        if len(unloaded) == len(found) or np.isnan(each.stress.field.values).all():
            raise zero_refusal(place(label, steps, each.index), each.stress, len(steps) > 1)
    numbered = [int(step) for step, _ in choices if step is not None and not isinstance(step, SolverStep)]
    said = numbering_warnings(steps, numbered)
    return [
        replace(found[key], warnings=defaults[name].warnings if step is None else said)
        for key, (step, name) in zip(wanted, choices, strict=True)
    ]


def _check_size(label: str, first: Stress, count: int) -> None:
    if count > 1 and count * first.field.values.size > _MOST_VALUES:
        raise InputError(
            f"{label}: {count:,} steps or arrays of this mesh hold {count * first.field.values.size:.2g} values. The "
            f"limit is {_MOST_VALUES:.0e}. Choose fewer, or export only the part that matters."
        )


def _each_part_once(stresses: dict[str | None, Stress]) -> dict[str | None, Stress]:
    """An imaginary part that was chosen by its own name is not also read with its real part."""
    chosen = {array for stress in stresses.values() for array in stress.arrays}
    return {
        name: replace(stress, imaginary=None) if stress.imaginary and chosen & set(stress.imaginary.arrays) else stress
        for name, stress in stresses.items()
    }


def _on_mesh(where: str, result: RawResult, first: Found) -> RawResult:
    """With only the arrays that the stress is checked against, so that a long sequence fits in memory."""
    mesh = first.result
    if cause := _difference(result, mesh):
        raise InputError(
            f"{where}: the mesh is not that of step {first.index + 1}: {cause}. Export every step on one "
            "undeformed mesh."
        )
    fields = [field for field in result.fields if any(map(names.is_checked_against, (field.name, *field.components)))]
    return replace(mesh, fields=fields, warnings=result.warnings, refusals=result.refusals, units=result.units)


def _difference(result: RawResult, mesh: RawResult) -> str:
    if result.points.shape != mesh.points.shape:
        return f"it has {len(result.points):,} nodes against {len(mesh.points):,}"
    if len(result.cells) != len(mesh.cells):
        return f"it has {len(result.cells):,} elements against {len(mesh.cells):,}"
    if not (
        np.array_equal(result.cells.nodes, mesh.cells.nodes) and np.array_equal(result.cells.types, mesh.cells.types)
    ):
        return "its elements join other nodes"
    moved = 0 if result.points is mesh.points else np.abs(result.points - mesh.points).max()
    return f"its nodes have moved by up to {moved:.3g}" if moved > SAME_PLACE * np.abs(mesh.points).max() else ""
