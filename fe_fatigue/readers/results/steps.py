"""Which step of a file is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from ...arrays import Floats
from ...diagnostics import Diagnostic, note, warning
from ...errors import InputError
from ...mesh.tensor import as_matrices
from ...spelling import OPTION
from .columns import tensor
from .possible_orders import with_orders
from .raw import RawResult, Source, Step
from .stress import NoStressError, Stress, find_stress, is_zero

_COMPARED_ROWS = 2_000_000  # the most that is read of the steps that were not asked for
_COMPARED_STEPS = 200  # likewise
_HIGHER = 1.005  # about 5% in life
_UNLOADED = 1e-3  # of the peak of the step that is read
_PARALLEL = 0.99  # the cosine between two fields of one load
_SAME_SHAPE = 0.9  # the cosine between two frequencies near one resonance
_RIVAL = 0.5  # of the worst frequency's peak. A sharp notch loses up to about this much at its critical distance
_PHASES = np.linspace(0, np.pi, 36, endpoint=False)  # they find an amplitude to 0.1%
_MOST_STRESSED = 200  # rows whose amplitude is worked out
_SHAPE_ROWS = 2000  # rows by which the shapes of two frequencies are compared
_LISTED = 12  # numbers in a message


@dataclass(frozen=True)
class SolverStep:
    """The solver's own step, which stands for its last increment."""

    number: int

    def __str__(self) -> str:
        return f"{self.number} of the solver"


@dataclass(frozen=True, eq=False)
class Found:
    """A stress array in one step."""

    index: int
    result: RawResult
    stress: Stress
    warnings: tuple[str, ...] = ()


def chosen_step(step: int | None, solver_step: int | None) -> int | SolverStep | None:
    """What the two options name."""
    if solver_step is None:
        return step
    if step is not None:
        raise InputError(f"Give {OPTION.step} or {OPTION.solver_step}, not both.")
    return SolverStep(solver_step)


def step_index(label: str, steps: list[Step], step: int | SolverStep) -> int:
    if isinstance(step, SolverStep):
        return _last_increment(label, steps, step.number)
    if isinstance(step, bool) or not isinstance(step, Integral) or not 1 <= step <= len(steps):
        raise InputError(
            f"{label}: there is no step {step!r}. Give {OPTION.step} a whole number from 1 to {len(steps)}."
        )
    return int(step) - 1


def _last_increments(steps: list[Step]) -> dict[int, int]:
    """For each of the solver's steps, the index of its last increment with stress."""
    return {step.solver_step: n for n, step in enumerate(steps) if step.solver_step is not None and step.has_stress}


def _last_increment(label: str, steps: list[Step], number: int) -> int:
    ends = _last_increments(steps)
    if not ends:
        raise InputError(f"{label}: the file does not number the solver's load steps. Choose with {OPTION.step}.")
    if isinstance(number, bool) or not isinstance(number, Integral) or number not in ends:
        listed = ", ".join(map(str, list(ends)[:_LISTED])) + (", ..." if len(ends) > _LISTED else "")
        raise InputError(f"{label}: the solver has no load step {number!r} with stress. It has {listed}.")
    return ends[number]


def numbering_warnings(steps: list[Step], numbers: Sequence[int]) -> tuple[Diagnostic, ...]:
    """A warning if the `numbers` could all be the solver's own steps, and would then mean other results."""
    ends = _last_increments(steps)
    other = [number for number in numbers if ends.get(number, number - 1) != number - 1]
    if not other or max(numbers) > max(ends):
        return ()
    number = other[0]
    found = warning(
        "step_is_increment",
        f"Steps count every stored increment, so {_named(steps, number - 1)} was read. The solver's own step {number} "
        f"ends at step {ends[number] + 1}. For that, give {OPTION.solver_step} {number}, or solver_step={number} in a "
        "channel.",
    )
    return (found,)


def place(label: str, steps: list[Step], index: int) -> str:
    return f"{label}, step {index + 1}" if len(steps) > 1 else label


def zero_refusal(where: str, stress: Stress, others: bool) -> InputError:
    cure = f"Choose another {OPTION.step}." if others else "Check that the model was loaded and solved."
    return InputError(f"{where}: the stress '{stress.field.name}' is zero or missing everywhere. {cure}")


def default_step(label: str, source: Source, read: Callable[[int], RawResult], name: str | None) -> Found:
    """The last state whose stress is not all zero; of a harmonic response, the worst frequency.

    The reference load of a buckling analysis is taken only if there is no state, and a mode shape last of all.
    """
    steps = source.steps
    if name is None and source.no_default:
        raise InputError(f"{label}: {source.no_default}")
    stressed = [index for index in reversed(range(len(steps))) if steps[index].has_stress] or [len(steps) - 1]
    tried = sorted(stressed, key=lambda index: (steps[index].is_shape, not steps[index].is_state))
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
        rivals = [other for other in tried[n + 1 :] if steps[other].is_state]
        if stress.imaginary and steps[index].is_state:
            return _worst_frequency(label, source, found, rivals, name)
        warnings = []
        if zero:
            warnings.append(
                warning("last_step_unloaded", f"The last step's stress is all zero, so step {index + 1} was read.")
            )
        if not steps[index].is_state:
            return replace(found, warnings=(*warnings, *kind_warnings(steps[index])))
        if any(not step.is_state and step.has_stress for step in steps[index:]):
            warnings.append(
                warning(
                    "last_steps_are_modes",
                    f"The last steps are mode shapes, so {_named(steps, index)} was read. See {OPTION.step}.",
                )
            )
        return replace(found, warnings=(*warnings, *_against(label, source, found, rivals, name)))
    raise refusals[0]


def _named(steps: list[Step], index: int) -> str:
    return f"step {index + 1}" + (f" ({steps[index].label})" if steps[index].label else "")


def _against(label: str, source: Source, found: Found, rivals: list[int], name: str | None) -> tuple[str, ...]:
    """A warning, unless the other steps are only the same load on its way up."""
    if not rivals:
        return ()
    own = _finite(found.stress)
    affordable = int(np.clip(_COMPARED_ROWS // len(own), 2, _COMPARED_STEPS))
    compared = [rivals[n] for n in np.unique(np.linspace(0, len(rivals) - 1, affordable).round().astype(int))]
    source.expect(compared)
    peaks = {found.index: _peak(own)}
    alike = True
    for index in compared:
        try:
            stress = find_stress(label, source.read(index).fields, name)
        except InputError as error:
            alike &= isinstance(error, NoStressError)
            continue
        values = _finite(stress)
        values = np.hstack([values, _finite(stress.imaginary)]) if stress.imaginary else values
        peaks[index] = _peak(values)
        alike &= peaks[index] <= _UNLOADED * peaks[found.index] or _proportional(values, own)
    worst = max(peaks, key=peaks.__getitem__)
    read = f"Of {len(rivals) + 1} steps with stress, the last was read: {_named(source.steps, found.index)}."
    if peaks[worst] > _HIGHER * peaks[found.index]:
        return (
            warning(
                "other_step_higher",
                f"{read} The stress of {_named(source.steps, worst)} is {peaks[worst] / peaks[found.index]:.3g} times "
                f"as high. Choose with {OPTION.step}, or give {OPTION.sequence} if the steps are the history.",
            ),
        )
    if not alike:
        return (
            warning("other_steps_differ", f"{read} Not all the others are multiples of it. Choose with {OPTION.step}."),
        )
    if len(compared) < len(rivals):
        text = f"{read} Only {len(compared)} of the others were compared with it. Choose with {OPTION.step}."
        return (warning("other_steps_not_compared", text),)
    return ()


def _finite(stress: Stress, rows: slice = slice(None)) -> Floats:
    return np.nan_to_num(stress.field.values[rows].astype(float), posinf=0, neginf=0)


def _peak(values: Floats) -> float:
    with np.errstate(over="ignore"):
        return float(np.sqrt(np.einsum("ij,ij->i", values, values).max())) or float(np.abs(values).max())


def _proportional(values: Floats, own: Floats) -> bool:
    if values.shape != own.shape:
        return False
    one = values.ravel() / np.abs(values).max()
    other = own.ravel() / np.abs(own).max()
    return bool(one @ other > _PARALLEL * np.linalg.norm(one) * np.linalg.norm(other))


def _worst_frequency(label: str, source: Source, last: Found, rivals: list[int], name: str | None) -> Found:
    """The complex step with the largest amplitude. Every one is read, since a resonance may be only one step wide."""
    steps = source.steps
    source.expect(rivals)
    worst = last
    amplitudes = {last.index: _amplitude(last.stress)}
    shapes = {last.index: _shape(last.stress)}
    static = []
    for index in rivals:
        result = source.read(index)
        try:
            stress = find_stress(label, result.fields, name)
        except NoStressError:
            continue
        if stress.imaginary is None:
            static += [] if is_zero(stress) else [index]
            continue
        amplitudes[index] = _amplitude(stress)
        shapes[index] = _shape(stress)
        if amplitudes[index] > amplitudes[worst.index]:
            worst = Found(index, result, stress)
    read = _named(steps, worst.index)
    said = []
    if len(amplitudes) > 1:
        said.append(
            note(
                "worst_frequency",
                f"Of {len(amplitudes)} frequencies, that with the highest stress amplitude was read: {read}.",
            )
        )
    own = shapes[worst.index]
    others = [n for n, shape in shapes.items() if shape.shape != own.shape or abs(np.vdot(shape, own)) < _SAME_SHAPE]
    rival = max(others, key=amplitudes.__getitem__, default=worst.index)
    if rival != worst.index and (share := amplitudes[rival] / amplitudes[worst.index]) > _RIVAL:
        text = (
            f"The stress of {_named(steps, rival)} has another shape, and reaches {share:.0%} of that of {read}. It "
            f"may give a shorter life elsewhere. Run it too, with {OPTION.step}."
        )
        said.append(warning("other_resonance", text))
    if static:
        text = (
            f"The static stress of {_named(steps, static[0])} was not added to the harmonic stress. If it is a "
            f"preload, give both steps, each as a {OPTION.channel}."
        )
        said.append(warning("static_step_left_out", text))
    return replace(worst, warnings=tuple(said))


def _amplitude(stress: Stress) -> float:
    """The largest principal stress that a complex stress reaches in a cycle."""
    assert stress.imaginary is not None
    values = _finite(stress) + 1j * _finite(stress.imaginary)
    values = values[np.argsort(np.linalg.norm(values, axis=1))[-_MOST_STRESSED:]]
    try:
        order = with_orders("", stress, None).orders[0]
    except InputError:  # the user names the columns, or is told later to do so
        return float(np.linalg.norm(values[-1]))
    in_cycle = (values * np.exp(1j * _PHASES)[:, None, None]).real.reshape(-1, values.shape[1])
    return float(np.abs(np.linalg.eigvalsh(as_matrices(tensor(in_cycle, order)))).max())


def _shape(stress: Stress) -> np.ndarray:
    """A sample of a complex stress, as a unit vector."""
    assert stress.imaginary is not None
    rows = slice(None, None, len(stress.field.values) // _SHAPE_ROWS + 1)
    values = (_finite(stress, rows) + 1j * _finite(stress.imaginary, rows)).ravel()
    return np.asarray(values / (np.linalg.norm(values) or 1))


def kind_warnings(step: Step) -> tuple[Diagnostic, ...]:
    """For a step that is read as the stress under the user's load."""
    if step.kind == "buckling reference":
        text = (
            "This step is the reference load of a buckling analysis, which is often not the service load. Check "
            f"{OPTION.step} and {OPTION.model_load}."
        )
        return (warning("buckling_reference_load", text),)
    return (mode_shape_warning(),) if step.is_shape else ()


def mode_shape_warning() -> Diagnostic:
    return warning(
        "mode_shape",
        f"This step is a mode shape, whose stress has an arbitrary scale. Check {OPTION.step}, or set {OPTION.scale}.",
    )
