"""From result files to the stresses that the loads drive: a static step, modes, or a harmonic response."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..load_input import SolvedStresses
from ..mesh.model import Model
from ..option import take
from ..readers.digest import file_record
from ..readers.results.fields import StressStep, read_fields, same_mesh, stress_steps
from ..readers.results.steps import SolverStep
from ..spelling import OPTION
from .given import ResponseSource
from .harmonic import reduced
from .participation import Modes
from .transfer import HarmonicTransfer

_RIGID = 1e-4  # of the highest frequency; round-off leaves the modes of a free body about this much
_SAME_RESPONSE = 1e-3


@dataclass(frozen=True, eq=False)
class Response:
    """What one source holds. With neither modes nor a harmonic response, it is one static stress."""

    fields: Ints  # the places of its stresses among all that were read
    modes: Modes | None = None
    harmonic: HarmonicTransfer | None = None
    length_unit: float = 1.0  # of its file, in mm


@dataclass(frozen=True, eq=False)
class Responses(SolvedStresses):
    by_source: dict[ResponseSource, Response]  # by the sources' keys


def read_responses(model: Any, sources: Sequence[ResponseSource], options: dict[str, Any]) -> Responses:
    """Read each of `sources` once. `model` is the run's own result file, and `options` are those of `life`."""
    columns: list[Floats] = []
    by_source = {}
    models: list[Model] = []
    for source in {source.key: source for source in sources}.values():
        file = model if source.model is None else source.model
        kind, steps = _chosen_steps(source, stress_steps(file))
        numbers: list[int | SolverStep | None] = [step.number for step in steps]
        choices = [(number, source.stress) for number in numbers or [source.step]]
        sets = None if models else options.get("sets")
        read = read_fields(file, choices, sets=sets, **take(options, ("units", "order")))
        if steps:  # the user did not choose these steps one by one
            read = tuple(replace(each, warnings=_but_for_increments(each.warnings)) for each in read)
        own, response = _response(kind, steps, read)
        if models:
            own = np.hsplit(same_mesh(models[0], replace(read[0], stress=np.hstack(own))).stress, len(own))
        by_source[source.key] = replace(response, fields=len(columns) + response.fields)
        columns += own
        models += read
    first = models[0]
    files = [file_record(path) for path in dict.fromkeys(each.path for each in models) if path != first.path]
    reading = first.reading | ({"other_files": files} if files else {})
    warnings = tuple(dict.fromkeys(text for each in models for text in each.warnings))
    return Responses(replace(first, reading=reading, warnings=warnings), np.hstack(columns), by_source)


def _but_for_increments(warnings: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(text for text in warnings if getattr(text, "code", "") != "step_is_increment")


def _chosen_steps(source: ResponseSource, offered: list[StressStep]) -> tuple[str, list[StressStep]]:
    """The kind of response, and its steps. A static one lists none."""
    if isinstance(source.step, SolverStep):
        offered = [step for step in offered if step.solver_step == source.step.number]
        if not offered:
            raise InputError(
                f"The model has no stress that it numbers as the solver's step {source.step.number}. Choose with "
                f"{OPTION.step} or {OPTION.response_steps}."
            )
    kind = "mode" if source.wanted == "modes" else "harmonic"
    steps = [step for step in offered if step.kind == kind and step.number in (source.steps or (step.number,))]
    if source.steps and (missing := sorted(set(source.steps) - {step.number for step in steps})):
        what = "mode of vibration" if kind == "mode" else f"harmonic response. For modes, add {OPTION.base}"
        raise InputError(f"{OPTION.response_steps}: step {missing[0]} holds no stress of a {what}.")
    if source.wanted == "modes" and not steps:
        raise InputError(
            f"{OPTION.base} needs the stresses of real modes with their frequencies, and the model has none. For a "
            f"static stress or a harmonic response, leave out {OPTION.base} and {OPTION.damping}."
        )
    if source.wanted == "static" or not steps:
        _check_static(source, offered)
        return "static", []
    frequency = np.array([step.frequency for step in steps], float)
    if not np.isfinite(frequency).all():
        raise InputError("The model does not give the frequency of every step, which a PSD needs.")
    if (falls := np.diff(frequency) < -1e-6 * frequency[1:]).any():
        last = steps[int(falls.argmax())].number
        raise InputError(
            f"The frequency falls after step {last}, so the model holds more than one solution. Choose one, as in "
            f"{OPTION.response_steps} {steps[0].number}-{last}."
        )
    return kind, steps


def _check_static(source: ResponseSource, offered: list[StressStep]) -> None:
    moving = [step for step in offered if step.kind in ("mode", "harmonic") or step.mode]
    is_open = not isinstance(source.step, Integral)  # which step is meant
    if is_open and moving and source.wanted == "response":
        raise InputError(
            f"The model holds modes. Give {OPTION.base} and {OPTION.damping} to shake their supports, or the "
            f"{OPTION.step} of a static stress."
        )
    if is_open and moving:
        raise InputError("The model holds modes or a harmonic response, so a static load must name its step.")
    if source.step in [step.number for step in moving]:
        raise InputError(
            f"Step {source.step} is a mode or one frequency of a response, not a static stress. A PSD takes all of "
            f"those, or the ones that {OPTION.response_steps} names."
        )


def _response(kind: str, steps: list[StressStep], read: Sequence[Model]) -> tuple[list[Floats], Response]:
    first = read[0]
    if kind == "static" and first.stress_imaginary is not None:
        raise InputError(
            "The stress is complex, but the model gives no frequencies for it, which a PSD needs. Give the solver's "
            "own result file."
        )
    if kind == "static":
        return [first.stress], Response(np.arange(1), length_unit=first.units.mm)
    frequency = np.array([step.frequency for step in steps], float)
    if kind == "harmonic":
        fields, transfer = reduced(*_distinct(frequency, read))
        return fields, Response(np.arange(len(fields)), harmonic=transfer, length_unit=first.units.mm)
    if frequency[0] <= _RIGID * frequency[-1]:
        raise InputError(
            f"Step {steps[0].number} is a mode of {frequency[0]:.3g} Hz, so the part is free to move. Hold it where it "
            f"is fixed to the shaker, and solve again. If it is held, leave that mode out with {OPTION.response_steps}."
        )
    masses = [step.generalised_mass for step in steps]
    shapes = [each.displacement for each in read if each.displacement is not None]
    mass = np.array(masses, float) if all(masses) else None
    modes = Modes(first.path, first.grid, frequency, mass, shapes if len(shapes) == len(read) else None)
    return [each.stress for each in read], Response(np.arange(len(read)), modes=modes, length_unit=first.units.mm)


def _distinct(frequency: Floats, read: Sequence[Model]) -> tuple[Floats, list[tuple[Floats, Floats]]]:
    """A solver may write a frequency twice, as where two modes share it."""
    parts = [
        (each.stress, 0 * each.stress if each.stress_imaginary is None else each.stress_imaginary) for each in read
    ]
    is_new = np.append(True, np.diff(frequency) > 0)
    for row in np.flatnonzero(~is_new):
        if np.linalg.norm(np.subtract(parts[row], parts[row - 1])) > _SAME_RESPONSE * np.linalg.norm(parts[row]):
            raise InputError(
                f"The model has two different responses at {frequency[row]:g} Hz. Choose those of one load with "
                f"{OPTION.response_steps}."
            )
    if is_new.sum() < 2:
        raise InputError(f"A PSD needs the response at many frequencies. For a sine at one, give {OPTION.amplitude}.")
    return frequency[is_new], [parts[row] for row in np.flatnonzero(is_new)]
