"""The events of a run with a PSD, as the user gave them. No result file is read here."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel import as_channel, sequence_steps
from ..errors import InputError, number
from ..option import take
from ..readers.digest import file_record
from ..readers.duty import TIMING
from ..readers.files import existing_file
from ..readers.results.steps import SolverStep, chosen_step
from ..readers.tables.loads import read_load
from ..service import service_of
from ..settings import LOAD, RESIDUES, VIBRATION
from ..settings.vibration import is_numbers
from ..spelling import OPTION
from ..theory.load.spectrum import Spectrum
from .psd import Psd
from .psd_file import read_psd

_DEFAULT_SECONDS = 3600.0
_STEPS = ("step", "solver_step")
_OF_STRESS = (*_STEPS, "stress", "model_load")
_INHERITED = (*VIBRATION, *_OF_STRESS)  # what a case passes on to the events of its duty cycle
_OF_MODES = ("damping", "participation")


class ResponseSource(NamedTuple):
    """Where the stresses are that one load drives."""

    wanted: str  # "modes", "static", or "response" for a harmonic one if the file has it and else a static one
    model: Any  # None for the run's own
    step: int | SolverStep | None  # one of the solver's may hold all the modes, or the whole response
    stress: str | None
    steps: tuple[int, ...] | None = None  # of the modes or the harmonic response; None for all

    @property
    def file_key(self) -> Any:
        if isinstance(self.model, str | os.PathLike):
            return os.path.realpath(self.model)
        return None if self.model is None else id(self.model)

    @property
    def key(self) -> "ResponseSource":
        """Equal for two sources of the same stresses."""
        return self._replace(model=self.file_key)


@dataclass(frozen=True, eq=False)
class BaseMotion:
    direction: Floats  # (3,) of unit length
    damping: Floats  # one value, or one for each mode
    participation: Path | Floats | None


@dataclass(frozen=True, eq=False)
class GivenEvent:
    """One load of a block.

    Attributes:
        name: What the user knows it by.
        load: A PSD, or cycles with their counts in a block.
        source: The stresses that it drives.
        scale: The event's own factor on all its loads.
        model_load: The load that those stresses were solved for.
        record: How it was given and read, as JSON.
        seconds: For which a PSD acts in a block.
        base: How a PSD moves the supports, if the model holds modes.
        constants: Each stress that stays constant meanwhile, with its factor.
        mean: The mean of a PSD's load.
    """

    name: str
    load: Psd | Spectrum
    source: ResponseSource
    scale: float
    model_load: float
    record: dict[str, Any]
    seconds: float = 0.0
    base: BaseMotion | None = None
    constants: tuple[tuple[ResponseSource, float], ...] = ()
    mean: float = 0.0


def given_events(options: dict[str, Any]) -> tuple[GivenEvent, ...]:
    """The one PSD of the `options` of `life`, or the events of their duty cycle."""
    options = {name: value for name, value in options.items() if value is not None}
    if str(options.get("method")).startswith("strain-"):
        raise InputError(
            f"{OPTION.method} {options['method']} follows the order of the loads, which a PSD does not give. Use "
            f"{OPTION.method} shift."
        )
    if options.get("gate"):
        raise InputError(f"{OPTION.gate} is a share of the largest amplitude, and a PSD has none. Leave it out.")
    if "duty" not in options:
        return (_random_event(options | {"model": None, "scale": 1.0}, _seconds_of_block(options)),)
    events = []
    for place, table in enumerate(options["duty"], 1):
        try:
            event = _duty_event(take(options, _INHERITED), table)
        except InputError as error:
            raise InputError(f"Duty {place}: {error}") from error
        if "name" in table:
            event = replace(event, name=str(table["name"]), record=event.record | {"name": str(table["name"])})
        events.append(event)
    bases = [each.base for each in events if each.base and isinstance(each.base.participation, np.ndarray)]
    if "participation" in options and len({tuple(base.direction) for base in bases}) > 1:
        raise InputError("One list of participation factors cannot serve several directions. Give each duty its own.")
    return tuple(events)


def _duty_event(inherited: dict[str, Any], table: dict[str, Any]) -> GivenEvent:
    if table.keys() & {*_STEPS, "response_steps"}:
        inherited = {name: value for name, value in inherited.items() if name not in (*_STEPS, "response_steps")}
    if "psd" not in table:
        return _counted_event(take(inherited, _OF_STRESS) | table)
    if "base" in inherited | table:  # a case's step and model load are for its other events
        inherited = {name: value for name, value in inherited.items() if name not in ("step", "model_load")}
    else:
        inherited = {name: value for name, value in inherited.items() if name not in _OF_MODES}
    return _random_event(inherited | table, None)


def _seconds_of_block(options: dict[str, Any]) -> float:
    service = service_of(options.get("block"), _DEFAULT_SECONDS)
    if service is not None and service.unit == "h":
        return 3600 * service.per_block
    if "duration" not in options:
        raise InputError(f"{OPTION.block} is no time, so give the {OPTION.duration} of the PSD in one block.")
    return _DEFAULT_SECONDS


def _seconds(duration: Any) -> float:
    try:
        service = service_of(str(duration), None)
    except InputError:
        service = None
    if service is None or service.unit != "h" or re.match(r"\s*[1-9]\d{0,2}\.\d\d0\b", duration):
        raise InputError(
            f"{OPTION.duration} {duration!r} is not a time such as '8 h' or '90 s', with no thousands separator."
        )
    return 3600 * service.per_block


def _random_event(options: dict[str, Any], default_seconds: float | None) -> GivenEvent:
    for name in ("history", "spectrum", "amplitude", "sequence", "residue"):
        if name in options and not (name == "residue" and options[name] == RESIDUES[0]):
            raise InputError(f"{OPTION[name]} does not go with {OPTION.psd}. For loads in turn, use a duty cycle.")
    seconds = _seconds(options["duration"]) if "duration" in options else default_seconds
    if seconds is None:
        raise InputError('a PSD needs its duration, as in duration = "8 h".')
    repeats = number("repeats", options.get("repeats", 1), above=0)
    psd = read_psd(options["psd"], options.get("column"), options.get("psd_unit"))
    path = existing_file(options["psd"]) if isinstance(options["psd"], str | os.PathLike) else None
    base = _base_motion(options, psd)
    wanted = "modes" if base else "static" if "step" in options else "response"
    source = ResponseSource(wanted, options.get("model"), _step(options), options.get("stress"), _steps(options))
    given = options.get("channel", ())
    channels = [as_channel(each, n) for n, each in enumerate(given if isinstance(given, list | tuple) else [given], 1)]
    model_load = _model_load(options)
    constants = []
    for place, channel in enumerate(channels, 1):
        if channel.constant is None:
            raise InputError(
                f"Channel {place}: beside a PSD, a channel can only be a preload, as in step=1,constant=1."
            )
        model = source.model if channel.model is None else channel.model
        step = chosen_step(channel.step, channel.solver_step) or source.step
        own = ResponseSource("static", model, step, channel.stress or source.stress)
        constants.append((own, channel.constant * channel.scale / (channel.model_load or model_load)))

    name = path.name if path else "PSD"
    record = {key: _as_json(value) for key, value in take(options, _RECORDED).items()} | {
        "psd": str(path.absolute()) if path else None,
        "sha256": file_record(path)["sha256"],
        "channels": [channel.as_dict() for channel in channels],
        "duration": seconds,
        "repeats": repeats,
        "rms": float(f"{psd.rms:.7g}"),
        "rms_unit": psd.unit,
        "band": list(psd.band),
    }
    return GivenEvent(
        name=f"{name} along {record['base']}" if base else name + _of_step(source),
        load=psd,
        source=source,
        scale=number("scale", options.get("scale", 1)),
        model_load=model_load,
        record=record,
        seconds=seconds * repeats,
        base=base,
        constants=tuple(constants),
        mean=number(f"{OPTION.mean}", options.get("mean", 0)),
    )


_RECORDED = (
    *(name for name in VIBRATION if name not in ("psd", "duration")),
    *("column", "mean", *_STEPS, "stress", "model", "scale"),
)


def _as_json(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | range | np.ndarray):
        return ",".join(map(str, value))
    return value.item() if isinstance(value, np.generic) else value


def _of_step(source: ResponseSource) -> str:
    model = f" of {Path(source.model).name}" if isinstance(source.model, str | os.PathLike) else ""
    step = (
        f"step {source.step}" if source.step else f"steps {source.steps[0]}-{source.steps[-1]}" if source.steps else ""
    )
    return f" on {step}{model}" if step else model.replace(" of ", " on ", 1)


def _model_load(options: dict[str, Any]) -> float:
    if not (value := number(f"{OPTION.model_load}", options.get("model_load", 1.0))):
        raise InputError(f"{OPTION.model_load} must not be 0.")
    return value


def _step(options: dict[str, Any]) -> int | SolverStep | None:
    return chosen_step(options.get("step"), options.get("solver_step"))


def _steps(options: dict[str, Any]) -> tuple[int, ...] | None:
    if "response_steps" not in options:
        return None
    if "step" in options:
        raise InputError(f"Give {OPTION.step} for a static stress or {OPTION.response_steps}, not both.")
    try:
        steps = sequence_steps(options["response_steps"])
    except InputError:
        raise InputError(
            f"{OPTION.response_steps} {options['response_steps']!r} names no steps. Write 1,2,3 or 2-40."
        ) from None
    return None if steps is None else tuple(sorted(set(steps)))


def _base_motion(options: dict[str, Any], psd: Psd) -> BaseMotion | None:
    if "base" not in options:
        if given := [name for name in _OF_MODES if name in options]:
            raise InputError(f"{OPTION[given[0]]} is for modes. Add {OPTION.base}, or leave it out.")
        return None
    if "step" in options:
        raise InputError(f"With {OPTION.base}, choose modes by {OPTION.response_steps}, not by {OPTION.step}.")
    if "mean" in options:
        raise InputError(f"Modes have no static stress for {OPTION.mean}. Give {OPTION.channel} step=N,constant=1.")
    if options.get("model_load", 1) != 1:
        raise InputError(f"Modes are solved with no load, so leave out {OPTION.model_load}. A channel has its own.")
    if psd.acceleration is None:
        found = f"is in ({psd.unit})²/Hz" if psd.unit else "names no unit that is known"
        raise InputError(
            f"{OPTION.base} needs the PSD of an acceleration, but this one {found}. Head its column 'PSD [g^2/Hz]' or "
            f"'PSD [(m/s^2)^2/Hz]', or give {OPTION.psd_unit}."
        )
    if "damping" not in options:
        raise InputError(
            f"Modes need {OPTION.damping}, the share of critical damping, such as 0.02. It has no default."
        )
    damping = _numbers(f"{OPTION.damping}", options["damping"])
    if damping.min() < 1e-5 or damping.max() >= 1:
        raise InputError(
            f"{OPTION.damping} is a share of critical damping, from 1e-5 to under 1, not {options['damping']}. For two "
            "percent, write 0.02 or 2%."
        )
    participation = options.get("participation")
    if participation is not None:
        is_list = is_numbers(participation)
        participation = _numbers(f"{OPTION.participation}", participation) if is_list else existing_file(participation)
    return BaseMotion(_direction(options["base"]), damping, participation)


def _numbers(flag: str, given: Any) -> Floats:
    """From a number, several, or text that lists them."""
    words = (
        re.split(r"\s*[,;]\s*|\s+(?!%)", given.strip(" ,;[]()")) if isinstance(given, str) else np.ravel(given).tolist()
    )
    try:
        values = [float(w[:-1]) / 100 if str(w).endswith("%") else float(w) if isinstance(w, str) else w for w in words]
    except ValueError:
        values = []
    if not values:
        raise InputError(f"{flag} takes numbers with a decimal point and commas between them, not {given!r}.")
    return np.array([number(flag, value) for value in values])


def _direction(given: Any) -> Floats:
    if isinstance(given, str) and (axis := re.fullmatch(r"([-+]?)([xyz])", given.strip().lower())):
        return np.eye(3)["xyz".index(axis[2])] * (-1 if axis[1] == "-" else 1)
    try:
        vector = _numbers("", given)
    except InputError:
        vector = np.zeros(0)
    if len(vector) != 3 or not 0 < np.linalg.norm(vector) < np.inf:
        raise InputError(f"{OPTION.base} {given!r} is no direction. Write x, y or z, or three numbers as in '1,1,0'.")
    return vector / np.linalg.norm(vector)


def _counted_event(options: dict[str, Any]) -> GivenEvent:
    if options.get("channel") or "sequence" in options:
        raise InputError("beside a PSD, a duty takes one history, spectrum or amplitude, and no channels or sequence.")
    if given := [name for name in VIBRATION if name in options]:
        raise InputError(f"{given[0]} goes with psd.")
    repeats = number("repeats", options.get("repeats", 1), above=0)
    read = read_load(**take(options, LOAD))
    if not read.peak_amplitude:
        raise InputError("its load does not vary.")
    cycles = Spectrum(read.amplitude, read.mean, repeats * read.count, read.path, read.reading, read.warnings)
    source = ResponseSource("static", options.get("model"), _step(options), options.get("stress"))
    record = {key: _as_json(value) for key, value in options.items()} | take(read.reading, TIMING)
    record |= {"repeats": repeats, "sha256": file_record(read.path)["sha256"]}
    name = read.path.name if read.path else f"amplitude {read.peak_amplitude:g}"
    scale = number("scale", options.get("scale", 1))
    return GivenEvent(name + _of_step(source), cycles, source, scale, _model_load(options), record)
