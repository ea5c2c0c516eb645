"""From channels, or a sequence of steps, to solved stresses on one mesh and the loads on them."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel import Channel, as_channel, sequence_steps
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
from .tables.loads import read_columns

_PER_TURN = 360  # samples of a sine, which put its peaks within 0.004%
_MOST_VALUES = 200_000_000


class StressSource(NamedTuple):
    """Where a solved stress is."""

    model: Any  # None for the run's own
    step: int | None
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
    channels = [as_channel(each, place) for place, each in enumerate(given, 1)]
    histories = _histories(channels, options.get("history"))
    record: dict[str, Any] = {"channels": [channel.as_dict() for channel in channels], "residue": residue}
    record["files"] = [file_record(path) for path in dict.fromkeys(h.path for h in histories.values() if h.path)]
    if options.get("history") is not None and isinstance(options["history"], str | os.PathLike):
        record["history"] = str(existing_file(options["history"]).absolute())
    if durations := [history.reading["duration"] for history in histories.values() if "duration" in history.reading]:
        if max(durations) > 1.001 * min(durations):
            raise InputError(
                f"The channels last from {min(durations):.6g} s to {max(durations):.6g} s. Resample them to one time."
            )
        record["duration"] = durations[0]
        for history in histories.values():
            record |= take(history.reading, ("seconds_assumed",))
    warnings = tuple(dict.fromkeys(text for h in histories.values() for text in h.reading.get("warnings", ())))
    if options.get("sequence") is not None:
        record["sequence"] = steps = _steps(model, options)
        for step in dict.fromkeys(steps):
            samples = (np.array(steps) == step).astype(float)
            histories[len(channels)] = _History(samples, f"step {step}", None, {})
            channels.append(Channel(step=step, history=samples))
    if residue != RESIDUES[0] and not histories:
        raise InputError(f"{OPTION.residue} goes with a history or a sequence, not with sines. Leave it out.")

    values = _sampled(channels, histories, closed=residue == RESIDUES[0])
    values *= np.array([[c.scale / (c.model_load or options.get("model_load", 1.0))] for c in channels])
    finite_row("scaled load", values.ravel())
    sources = tuple(
        StressSource(c.model, options.get("step") if c.step is None else c.step, c.stress or options.get("stress"))
        for c in channels
    )
    names = tuple(_name(channel, histories.get(row), sources[row]) for row, channel in enumerate(channels))
    steady = np.array([channel.constant is not None for channel in channels])
    events = Events.one(values.shape[1], closed=residue == RESIDUES[0])
    return ChannelReading(sources, Loads(values, steady, events, names, record, warnings))


def _steps(model: Any, options: dict[str, Any]) -> list[int]:
    if options.get("step") is not None:
        raise InputError(f"{OPTION.sequence} names the steps, so leave out {OPTION.step}.")
    offered = stress_steps(model)
    steps = sequence_steps(options["sequence"])
    modes = [step.number for step in offered if step.mode]
    if steps is None:
        steps = [step.number for step in offered if not step.mode]
    if wrong := sorted(set(steps) & set(modes)):
        raise InputError(
            f"{OPTION.sequence}: step {wrong[0]} is a mode shape, not a state of the part. Give it as a "
            f"{OPTION.channel}."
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
    wanted: dict[Path, list[int]] = {}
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
            wanted.setdefault(existing_file(history), []).append(row)
        else:
            found[row] = _from_memory(history, channel.column, row + 1)
    for path, rows in wanted.items():
        for row, (samples, reading) in zip(rows, read_columns(path, [channels[r].column for r in rows]), strict=True):
            found[row] = _History(samples, reading["column_name"] or f"column {reading['column']}", path, reading)
    lengths = {len(history.samples): row + 1 for row, history in sorted(found.items(), reverse=True)}
    if len(lengths) > 1:
        listed = " and ".join(f"channel {place} has {length:,}" for length, place in reversed(lengths.items()))
        raise InputError(f"The channels must have equally many samples, but {listed}. Cut or resample them.")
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
    finer = -(-_PER_TURN * int(max((sine.frequency or 1 for sine in sines), default=0)) // length) or 1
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


def _name(channel: Channel, history: _History | None, source: StressSource) -> str:
    if history is not None:
        return history.name if history.name == str(source) else f"{history.name} on {source}"
    return f"{'constant' if channel.constant is not None else 'sine'} on {source}"


def read_sources(model: Any, sources: tuple[StressSource, ...], options: dict[str, Any]) -> tuple[Model, Floats]:
    """The first source's model, with the warnings of all, and the solved stresses (nodes, 6 × sources)."""
    by_file: dict[Any, list[int]] = {}
    for row, source in enumerate(sources):
        by_file.setdefault(source._replace(model=model if source.model is None else source.model).key[0], []).append(
            row
        )
    first = None
    models = dict[int, Model]()
    if all(source.model is not None for source in sources) and StressSource(model, None, None).key[0] not in by_file:
        first = read_fields(model, [(options.get("step"), options.get("stress"))], **_how(options))[0]
    for rows in by_file.values():
        choices = list(dict.fromkeys((sources[row].step, sources[row].stress) for row in rows))
        own = sources[rows[0]].model
        read = read_fields(model if own is None else own, choices, **_how(options))
        first = first or read[0]
        models |= {row: same_mesh(first, read[choices.index(sources[row][1:])]) for row in rows}
    ordered = [models[row] for row in range(len(sources))]
    fields = np.hstack([each.stress for each in ordered])
    files = [file_record(path) for path in dict.fromkeys(each.path for each in ordered[1:]) if path != ordered[0].path]
    reading = ordered[0].reading | ({"other_files": files} if files else {})
    warnings = tuple(dict.fromkeys(text for each in ordered for text in each.warnings))
    if any(each.stress_imaginary is not None for each in ordered):
        warnings += ("This step's stress is complex, and only its real part was read.",)
    return replace(ordered[0], warnings=warnings, reading=reading), fields


def _how(options: dict[str, Any]) -> dict[str, Any]:
    return {"units": options.get("units"), "order": options.get("order")}
