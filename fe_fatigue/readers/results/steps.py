"""Which step of a file is read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from ...arrays import Floats
from ...diagnostics import Diagnostic, warning
from ...errors import InputError
from ...spelling import OPTION
from .raw import Result, Source, Step
from .stress import NoStressError, Stress, find_stress, is_zero

_COMPARED_ROWS = 2_000_000  # the most that is read of the steps that were not asked for
_COMPARED_STEPS = 200  # likewise
_HIGHER = 1.005  # about 5% in life
_UNLOADED = 1e-3  # of the peak of the step that is read
_PARALLEL = 0.99  # the cosine between two fields of one load


@dataclass(frozen=True, eq=False)
class Found:
    """A stress array in one step."""

    index: int
    result: Result
    stress: Stress
    warnings: tuple[str, ...] = ()


def step_index(label: str, steps: list[Step], step: int) -> int:
    if isinstance(step, bool) or not isinstance(step, Integral) or not 1 <= step <= len(steps):
        raise InputError(
            f"{label}: there is no step {step!r}. Give {OPTION.step} a whole number from 1 to {len(steps)}."
        )
    return int(step) - 1


def place(label: str, steps: list[Step], index: int) -> str:
    return f"{label}, step {index + 1}" if len(steps) > 1 else label


def zero_refusal(where: str, stress: Stress, others: bool) -> InputError:
    cure = f"Choose another {OPTION.step}." if others else "Check that the model was loaded and solved."
    return InputError(f"{where}: the stress '{stress.field.name}' is zero or missing everywhere. {cure}")


def default_step(label: str, source: Source, read: Callable[[int], Result], name: str | None) -> Found:
    """The last step whose stress is not all zero. A mode shape is taken only if there is nothing else."""
    steps = source.steps
    stressed = [index for index in reversed(range(len(steps))) if steps[index].has_stress] or [len(steps) - 1]
    tried = sorted(stressed, key=lambda index: steps[index].is_shape)
    refusals: list[InputError] = []
    zero = False
    for n, index in enumerate(tried):
        try:
            result = read(index)
            stress = find_stress(label, result.fields, name)
        except NoStressError as error:
            refusals.append(error)
            continue
        if is_zero(stress):
            zero = True
            refusals.insert(0, zero_refusal(label, stress, False))
            continue
        found = Found(index, result, stress)
        warnings: tuple[str, ...] = (
            (f"The last step's stress is all zero, so step {index + 1} was read.",) if zero else ()
        )
        if steps[index].is_shape:
            return replace(found, warnings=(*warnings, mode_shape_warning()))
        if any(step.is_shape and step.has_stress for step in steps[index:]):
            warnings += (f"The last steps are mode shapes, so {_named(steps, index)} was read. See {OPTION.step}.",)
        rivals = [other for other in tried[n + 1 :] if not steps[other].is_shape]
        return replace(found, warnings=warnings + _against(label, source, found, rivals, name))
    raise refusals[0]


def _named(steps: list[Step], index: int) -> str:
    return f"step {index + 1}" + (f" ({steps[index].label})" if steps[index].label else "")


def _against(label: str, source: Source, found: Found, rivals: list[int], name: str | None) -> tuple[str, ...]:
    """A warning, unless the other steps are only the same load on its way up."""
    if not rivals:
        return ()
    own = np.nan_to_num(found.stress.field.values.astype(float), posinf=0, neginf=0)
    affordable = int(np.clip(_COMPARED_ROWS // len(own), 2, _COMPARED_STEPS))
    compared = [rivals[n] for n in np.unique(np.linspace(0, len(rivals) - 1, affordable).round().astype(int))]
    source.expect(compared)
    peaks = {found.index: _peak(own)}
    alike = True
    for index in compared:
        try:
            values = find_stress(label, source.read(index).fields, name).field.values
        except InputError as error:
            alike &= isinstance(error, NoStressError)
            continue
        values = np.nan_to_num(values.astype(float), posinf=0, neginf=0)
        peaks[index] = _peak(values)
        alike &= peaks[index] <= _UNLOADED * peaks[found.index] or _proportional(values, own)
    worst = max(peaks, key=peaks.__getitem__)
    read = f"Of {len(rivals) + 1} steps with stress, the last was read: {_named(source.steps, found.index)}."
    if peaks[worst] > _HIGHER * peaks[found.index]:
        return (
            f"{read} The stress of {_named(source.steps, worst)} is {peaks[worst] / peaks[found.index]:.3g} times as "
            f"high. Choose with {OPTION.step}, or give {OPTION.sequence} if the steps are the history.",
        )
    if not alike:
        return (f"{read} Not all the others are multiples of it. Choose with {OPTION.step}.",)
    if len(compared) < len(rivals):
        return (f"{read} Only {len(compared)} of the others were compared with it. Choose with {OPTION.step}.",)
    return ()


def _peak(values: Floats) -> float:
    with np.errstate(over="ignore"):
        return float(np.sqrt(np.einsum("ij,ij->i", values, values).max())) or float(np.abs(values).max())


def _proportional(values: Floats, own: Floats) -> bool:
    if values.shape != own.shape:
        return False
    one = values.ravel() / np.abs(values).max()
    other = own.ravel() / np.abs(own).max()
    return bool(one @ other > _PARALLEL * np.linalg.norm(one) * np.linalg.norm(other))


def mode_shape_warning() -> Diagnostic:
    return warning(
        "mode_shape",
        f"This step is a mode shape, whose stress has an arbitrary scale. Check {OPTION.step}, or set {OPTION.scale}.",
    )
