"""From channels, or a sequence of steps, to solved stresses on one mesh and the loads on them."""

import os
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel import MOST_CHANNELS, MOST_DIFFERENT_STEPS, Channel, as_channel, sequence_steps
from ..diagnostics import warning
from ..errors import InputError, suggestion
from ..mesh.model import Model
from ..option import take
from ..settings import RESIDUES
from ..spelling import OPTION
from ..theory.load.loads import Events, Loads
from ..theory.load.spectrum import finite_row
from .digest import file_record
from .files import existing_file
from .results.fields import read_fields, same_mesh, stress_steps
from .results.solved_fields import side_by_side
from .results.steps import SolverStep, chosen_step
from .tables.loads import read_paired

SAMPLES_PER_CYCLE = 360  # of a sine. They put its peaks within 0.004%
_MOST_VALUES = 200_000_000


class StressSource(NamedTuple):
    """Where a solved stress is."""

    model: Any  # None for the run's own
    step: int | SolverStep | None
    stress: str | None

    @property
    def key(self) -> tuple[Any, ...]:
        named = isinstance(self.model, str | os.PathLike)
        return os.path.realpath(self.model) if named else id(self.model), self.step, self.stress

    def __str__(self) -> str:
        model = Path(self.model).name if isinstance(self.model, str | os.PathLike) else None
        return " ".join(filter(None, (model, f"step {self.step}" if self.step else "", self.stress))) or "the model"


@dataclass(frozen=True, eq=False)
class ChannelReading:
    """Loads, each with the solved stress that it multiplies."""

    sources: tuple[StressSource, ...]
    loads: Loads


class _History(NamedTuple):
    samples: Floats
    name: str
    path: Path | None
    reading: dict[str, Any]


def read_channels(model: Any, options: dict[str, Any]) -> ChannelReading:
    """`options` are those of `life`. The loads are divided by their model loads. The run's scale comes later."""
    for name in ("column", "spectrum", "amplitude", "mean"):
        if options.get(name) is not None:
            raise InputError(
                f"{OPTION[name]} is for one load. With several, each {OPTION.channel} names its own, as in "
                "step=1,column=Fx."
            )
    residue = options.get("residue", RESIDUES[0])
    given = options.get("channel") or ()
    if residue not in RESIDUES:
        raise InputError(f"{OPTION.residue} {residue!r} is unknown. {suggestion(str(residue), RESIDUES)}")
    given = given if isinstance(given, list | tuple) else [given]
    if len(given) > MOST_CHANNELS:
        raise InputError(
            f"There are {len(given):,} channels. The limit is {MOST_CHANNELS:,}: add up some in the solver."
        )
    channels = [as_channel(each, place) for place, each in enumerate(given, 1)]
    histories = _histories(channels, options.get("history"))
    record: dict[str, Any] = {"channels": [channel.as_dict() for channel in channels], "residue": residue}
    record["files"] = [file_record(path) for path in dict.fromkeys(h.path for h in histories.values() if h.path)]
    if options.get("history") is not None and isinstance(options["history"], str | os.PathLike):
        record["history"] = str(existing_file(options["history"]).absolute())
    if durations := [history.reading["duration"] for history in histories.values() if "duration" in history.reading]:
        record["duration"] = min(durations)  # paired channels differ by a few samples, and this errs on the safe side
        for history in histories.values():
            record |= take(history.reading, ("seconds_assumed",))
    warnings = tuple(dict.fromkeys(text for h in histories.values() for text in h.reading.get("warnings", ())))
    warnings += tuple(text for row, history in sorted(histories.items()) for text in _flat(row + 1, history))
    if options.get("sequence") is not None:
        record["sequence"] = steps = _steps(model, options)
        different = list(dict.fromkeys(steps))
        if len(different) * len(steps) > _MOST_VALUES:
            raise InputError(f"{OPTION.sequence} is too long for so many different steps. Name each cycle once.")
        for step, samples in zip(different, np.equal.outer(different, steps).astype(float), strict=True):
            histories[len(channels)] = _History(samples, f"step {step}", None, {})
            channels.append(Channel(step=step, history=samples))
    if residue != RESIDUES[0] and not histories:
        raise InputError(f"{OPTION.residue} goes with a history or a sequence, not with sines. Leave it out.")

    values = _sampled(channels, histories, closed=residue == RESIDUES[0])
    values *= np.array([[c.scale / (c.model_load or options.get("model_load", 1.0))] for c in channels])
    finite_row("scaled load", values.ravel())
    default_step = chosen_step(options.get("step"), options.get("solver_step"))
    own_steps = [chosen_step(channel.step, channel.solver_step) for channel in channels]
    sources = tuple(
        StressSource(c.model, default_step if step is None else step, c.stress or options.get("stress"))
        for c, step in zip(channels, own_steps, strict=True)
    )
    names = _names(channels, histories, sources)
    steady = np.array([channel.constant is not None for channel in channels])
    events = Events.one(values.shape[1], closed=residue == RESIDUES[0])
    return ChannelReading(sources, Loads(values, steady, events, names, record, warnings))


def _flat(place: int, history: _History) -> tuple[str, ...]:
    """A warning for a recorded load that never varies, as that of a dead sensor."""
    if history.path is None or np.ptp(history.samples):
        return ()
    value = history.samples[0]
    state = f"is constant at {value:g}" if value else "is all zero"
    text = (
        f"The load '{history.name}' of channel {place} {state}, so it adds no cycle. Check its column and its sensor. "
        f"If it is meant so, give constant={value:g}."
    )
    return (warning("channel_does_not_vary", text),)


def _steps(model: Any, options: dict[str, Any]) -> list[int]:
    for name in ("step", "solver_step"):
        if options.get(name) is not None:
            raise InputError(f"{OPTION.sequence} names the steps, so leave out {OPTION[name]}.")
    steps = sequence_steps(options["sequence"])
    kinds = {step.number: step.kind for step in stress_steps(model)}
    if steps is None:
        steps = [number for number, kind in kinds.items() if kind == "static"] or list(kinds)
    for step in steps:
        if (kind := kinds.get(step, "static")) not in ("static", "buckling reference"):
            what = "the response to a sine" if kind == "harmonic" else "a mode shape"
            raise InputError(
                f"{OPTION.sequence}: step {step} is {what}, not a state of the part. Give it as a {OPTION.channel}."
            )
    if len(set(steps)) > MOST_DIFFERENT_STEPS:
        raise InputError(
            f"{OPTION.sequence} has {len(set(steps)):,} different steps. The limit is {MOST_DIFFERENT_STEPS:,}. Name "
            f"the steps at which a load turns, or solve each load once and give it as a {OPTION.channel}."
        )
    if len(set(steps)) < 2:
        raise InputError(
            f"{OPTION.sequence} needs two different steps or more, and has {len(set(steps))}. For one step that comes "
            f"and goes, give {OPTION.amplitude} 0.5 {OPTION.mean} 0.5 instead."
        )
    return steps


def _histories(channels: list[Channel], shared: Any) -> dict[int, _History]:
    """By the channel's row. Each file is parsed once."""
    found: dict[int, _History] = {}
    wanted: dict[int, tuple[Path, str | int | None]] = {}
    if shared is not None and not any(c.column is not None and c.history is None for c in channels):
        raise InputError(f"No channel takes its load from {OPTION.history}. Give one a column, as in step=1,column=Fx.")
    for row, channel in enumerate(channels):
        if channel.column is None and channel.history is None:
            continue
        history = shared if channel.history is None else channel.history
        if history is None:
            raise InputError(
                f"Channel {row + 1} takes the column {channel.column!r}, so give the {OPTION.history} that has it."
            )
        if isinstance(history, str | os.PathLike):
            wanted[row] = existing_file(history), channel.column
        else:
            found[row] = _from_memory(history, channel.column, row + 1)
    read = read_paired(list(wanted.values())) if wanted else []
    for (row, (path, _)), (samples, reading) in zip(wanted.items(), read, strict=True):
        name = reading["column_name"] or f"column {reading['column']} of {path.name}"
        found[row] = _History(samples, name, path, reading)
    lengths = {len(history.samples): row + 1 for row, history in sorted(found.items(), reverse=True)}
    if len(lengths) > 1:
        listed = " and ".join(f"channel {place} has {length:,}" for length, place in reversed(lengths.items()))
        raise InputError(
            f"The channels must have equally many samples, but {listed}. Cut or resample them, or give each a time "
            "column."
        )
    return found


def _from_memory(history: Any, column: str | int | None, place: int) -> _History:
    """Samples, or a column of a mapping, a data frame or a (samples, columns) array."""
    try:
        if column is not None and not hasattr(history, "keys"):
            if int(column) < 1:
                raise IndexError
            history = np.asarray(history)[:, int(column) - 1]
        elif column is not None:
            history = history[column]
    except (LookupError, ValueError, TypeError):
        raise InputError(f"Channel {place}: the history has no column {column!r}.") from None
    samples = finite_row(f"history of channel {place}", history)
    if len(samples) < 2:
        raise InputError(f"Channel {place}: a history needs two samples or more, not {len(samples)}.")
    return _History(samples, "history" if column is None else str(column), None, {})


def _sampled(channels: list[Channel], histories: dict[int, _History], *, closed: bool) -> Floats:
    """(channels, samples). Where a sine needs more samples, the histories get them on straight lines."""
    lengths = {len(history.samples) for history in histories.values()} or {1}
    if len(lengths) > 1:
        raise InputError(f"The sequence and the history must be equally long, not {' and '.join(map(str, lengths))}.")
    length = lengths.pop()
    sines = [channel for channel in channels if channel.amplitude]
    finer = -(-SAMPLES_PER_CYCLE * int(max((sine.frequency or 1 for sine in sines), default=0)) // length) or 1
    if finer * length * len(channels) > _MOST_VALUES:
        raise InputError("These channels need too many samples. Give a shorter block, or lower frequencies.")
    places = np.arange(length * finer if closed else (length - 1) * finer + 1) / finer
    values = np.empty((len(channels), len(places)))
    for row, channel in enumerate(channels):
        if row in histories:
            samples = histories[row].samples
            values[row] = samples if finer == 1 else np.interp(places, np.arange(length), samples, period=length)
        elif channel.constant is not None:
            values[row] = channel.constant
        else:
            # Only differences of phase matter among sines of one frequency, and the first is then sampled at its peaks.
            alike = not histories and len({sine.frequency or 1 for sine in sines}) == 1
            phase = (channel.phase or 0) - ((sines[0].phase or 0) if alike else 0)
            angle = 2 * np.pi * (channel.frequency or 1) * places / length + np.radians(phase)
            values[row] = (channel.mean or 0) + (channel.amplitude or 0) * np.sin(angle)
    return values


def _names(
    channels: list[Channel], histories: dict[int, _History], sources: tuple[StressSource, ...]
) -> tuple[str, ...]:
    """Each goes by the name of its load. The stress is added where that name says too little."""
    loads = [
        histories[row].name if row in histories else "sine" if channel.constant is None else "constant"
        for row, channel in enumerate(channels)
    ]
    counts = Counter(loads)
    return tuple(
        load if counts[load] == 1 and load not in ("sine", "constant", "history") else f"{load} on {source}"
        for load, source in zip(loads, sources, strict=True)
    )


def read_sources(model: Any, sources: tuple[StressSource, ...], options: dict[str, Any]) -> tuple[Model, Floats]:
    """The first source's model, with the warnings of all, and the solved stresses as `side_by_side` gives them."""
    by_file: dict[Any, list[int]] = {}
    own_key = StressSource(model, None, None).key[0]
    for row, source in enumerate(sources):
        by_file.setdefault(own_key if source.model is None else source.key[0], []).append(row)
    how = take(options, ("units", "order"))
    first = None
    models = dict[int, Model]()
    if own_key not in by_file:
        choice = chosen_step(options.get("step"), options.get("solver_step")), options.get("stress")
        first = read_fields(model, [choice], sets=options.get("sets"), **how)[0]
    for rows in by_file.values():
        choices = list(dict.fromkeys((sources[row].step, sources[row].stress) for row in rows))
        own = sources[rows[0]].model
        sets = options.get("sets") if first is None else None
        read = dict(zip(choices, read_fields(model if own is None else own, choices, sets=sets, **how), strict=True))
        first = first or read[choices[0]]
        models |= {row: same_mesh(first, read[sources[row].step, sources[row].stress]) for row in rows}
    ordered = [models[row] for row in range(len(sources))]
    solved, fields = side_by_side(ordered)
    files = [file_record(path) for path in dict.fromkeys(each.path for each in ordered[1:]) if path != solved.path]
    reading = solved.reading | ({"other_files": files} if files else {})
    warnings = tuple(dict.fromkeys(text for each in ordered for text in each.warnings))
    return replace(solved, warnings=warnings, reading=reading), fields
