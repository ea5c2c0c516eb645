"""A channel: one solved stress with its own load. This is what users write; `readers/channels.py` reads it."""

import os
import re
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from .errors import InputError, number, suggestion
from .option import option
from .spelling import OPTION

_KINDS = {"a history": ("column", "history"), "a constant": ("constant",), "a sine": ("amplitude",)}
_TEXTS = ("stress", "model", "column", "history")
MOST_STEPS = 100_000  # in a sequence, with repeats
MOST_DIFFERENT_STEPS = 5_000  # each is a solved stress with a load of its own, so memory grows with their square
MOST_CHANNELS = 1_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel:
    """One solved stress with its own load: stress(t) = FE stress × scale × load(t) / model_load.

    Give one load: `column` or `history`, `constant`, or `amplitude`.

    Args:
        step: The step of the model that holds the stress, counted from 1. Each stored increment counts as one.
        solver_step: In place of `step`, the solver's own load step or subcase. Its last increment is read.
        stress: The name of the stress array.
        model: Another result file or mesh that holds the stress. It must have the same mesh.
        column: The column of the history that is the load, by its name or its number from 1.
        history: This channel's own history, as a file or as samples. By default, that of the whole run.
        constant: A load that does not vary, such as a preload.
        amplitude: The load is mean + amplitude · sin(2π · frequency · t + phase), for one block from t = 0 to 1.
        mean: The mean of that sine. By default 0.
        phase: Its phase, in degrees. By default 0.
        frequency: Its whole number of cycles in a block. By default 1.
        scale: A factor on the load.
        model_load: The load that was applied in the FE model. By default, that of the whole run.
    """

    step: int | None = None
    solver_step: int | None = None
    stress: str | None = None
    model: Any = None
    column: str | int | None = None
    history: Any = None
    constant: float | None = None
    amplitude: float | None = None
    mean: float | None = None
    phase: float | None = None
    frequency: int | None = None
    scale: float = 1.0
    model_load: float | None = None

    def __post_init__(self) -> None:
        kinds = [kind for kind, keys in _KINDS.items() if any(getattr(self, key) is not None for key in keys)]
        if len(kinds) != 1:
            found = f", not {' and '.join(kinds)}" if kinds else ""
            raise InputError(f"A channel takes one load: column=NAME, constant=X or amplitude=X{found}.")
        for key in ("constant", "amplitude", "mean", "phase", "frequency", "scale", "model_load"):
            if (value := getattr(self, key)) is not None or key == "scale":
                number(key, value)
                if self.amplitude is None and key in ("mean", "phase", "frequency"):
                    raise InputError(f"{key} goes with amplitude, not with {kinds[0]}.")
        if self.amplitude is not None and self.amplitude < 0:
            raise InputError("amplitude must not be negative. For the opposite sign, give phase=180.")
        if self.frequency is not None and (self.frequency % 1 or not 1 <= self.frequency <= 10_000):
            raise InputError(
                f"frequency is the cycles in a block: a whole number from 1 to 10,000, not {self.frequency:g}."
            )
        if self.model_load == 0:
            raise InputError("model_load must not be 0: stress = FE stress × scale × load / model load.")
        for key in ("step", "solver_step"):
            value = getattr(self, key)
            if value is not None and (isinstance(value, bool) or not isinstance(value, Integral)):
                raise InputError(f"{key} must be a whole number, counted from 1, not {value!r}.")
        if self.step is not None and self.solver_step is not None:
            raise InputError("A channel takes step or solver_step, not both.")
        if not isinstance(self.stress, str | None) or not isinstance(self.column, str | Integral | None):
            raise InputError("stress is the name of an array, and column a name or a number.")

    def as_dict(self) -> dict[str, Any]:
        """The keys that were given, as JSON. What came from memory is named so."""
        given = {key.name: value for key in fields(self) if (value := getattr(self, key.name)) is not None}
        return {key: _plain(key, value) for key, value in given.items() if key != "scale" or value != 1}


FROM_MEMORY = "(from memory)"
KEYS = tuple(key.name for key in fields(Channel))


def _plain(key: str, value: Any) -> Any:
    if key in ("model", "history"):
        return os.path.abspath(os.path.expanduser(value)) if isinstance(value, str | os.PathLike) else FROM_MEMORY  # noqa: PTH100, PTH111
    return value if isinstance(value, str) else int(value) if isinstance(value, Integral) else float(value)


def as_channel(given: Any, place: int) -> Channel:
    """From a `Channel`, from a table of its keys, or from text such as "step=1,column=Fx"."""
    try:
        if isinstance(given, Channel):
            return given
        if not isinstance(given, str | dict):
            raise InputError(f"it must be a Channel, not a {type(given).__name__}.")
        table = _table(given) if isinstance(given, str) else given
        for key in table:
            if key not in KEYS:
                raise InputError(f"the key '{key}' is unknown. {suggestion(str(key), KEYS)}")
        return Channel(**table)
    except InputError as error:
        raise InputError(f"Channel {place}: {error}") from None


def _table(text: str) -> dict[str, Any]:
    """A comma belongs to a name or a path, unless a key follows it. One that is doubled always does."""
    table: dict[str, Any] = {}
    for pair in re.split(r"(?<!,),(?=\s*[\w-]+\s*=)", text.strip().removesuffix(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        key = key.lower().replace("-", "_")
        if not equals or not value:
            raise InputError(f"{pair.strip()!r} is not KEY=VALUE. Write a channel as in step=1,column=Fx.")
        if key in table:
            raise InputError(f"{key} is given twice. Give one {OPTION.channel} for each load.")
        table[key] = value.replace(",,", ",") if key in _TEXTS or key not in KEYS else _number(key, value)
    return table


def _number(key: str, text: str) -> float:
    try:
        if "_" in text:
            raise ValueError
        return int(text) if re.fullmatch(r"[-+]?\d{1,15}", text) else float(text)
    except ValueError:
        raise InputError(
            f"{key}={text} is not a number. Use a decimal point, no unit, and a comma before each key."
        ) from None


def as_text(table: dict[str, Any]) -> str:
    """What `as_channel` reads back as this table."""
    return ",".join(key + "=" + re.sub(r",(?=,|\s*[\w-]+\s*=)", ",,", str(value)) for key, value in table.items())


def sequence_steps(given: Any) -> list[int] | None:
    """The steps that --sequence names, in its order; None for all."""
    text = ",".join(map(str, given)) if isinstance(given, list | tuple | range) else str(given)
    if text.strip().lower() == "all":
        return None
    steps: list[int] = []
    for part in re.split(r"\s*[,;]\s*|(?<=\d)\s+(?=\d)", text.strip()):
        found = re.fullmatch(r"(\d{1,9})(?:\s*[-–]\s*(\d{1,9}))?", part)
        first = int(found[1]) if found else 0
        last = int(found[2] or first) if found else 0
        if len(steps) + abs(last - first) >= MOST_STEPS:
            raise InputError(f"{OPTION.sequence} names more than {MOST_STEPS:,} steps, which is the limit. Name fewer.")
        if min(first, last) < 1:
            raise InputError(f"{OPTION.sequence} {text!r} names no steps. Write 1,2,3 or 2-40 or all, counting from 1.")
        steps += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return steps


def sequence_text(steps: list[int]) -> str:
    """What `sequence_steps` reads back as these steps."""
    if len(steps) > 3 and steps == list(range(steps[0], steps[-1] + 1)):
        return f"{steps[0]}-{steps[-1]}"
    return ",".join(map(str, steps))


@dataclass(frozen=True, kw_only=True)
class Several:
    """Several loads. Their reader checks these."""

    channel: tuple[str, ...] = option(
        (),
        "A solved stress with its own load, as in step=1,column=Fx. The stress: step or solver_step, stress, model. "
        "The load: column, history, constant, or amplitude with mean, phase and frequency. Also scale and model_load.",
        "Load",
        metavar="KEY=VALUE,...",
        repeated=True,
        common=True,
    )
    sequence: str | None = option(
        None, "The solved steps that are the history: 1,2,3 or 2-40 or all.", "Load", metavar="STEPS", common=True
    )
