"""A duty cycle: several events on one model, each with its repeats, as one block."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..diagnostics import warning
from ..errors import InputError, number
from ..option import take
from ..settings import LOAD
from ..theory.load.loads import Events, Loads, in_turn
from ..theory.load.spectrum import Spectrum
from .channels import ChannelReading, StressSource, read_channels
from .digest import file_record
from .results.steps import chosen_step
from .tables.loads import read_load

TIMING = ("duration", "seconds_assumed")  # of a reading


def duty_cycle(events: list[dict[str, Any]]) -> Spectrum:
    """Each load is counted by itself. One block of the result is the whole duty cycle."""
    parts = []
    records = []
    warnings = list[str]()
    for place, event in enumerate(events, 1):
        try:
            repeats = number("repeats", event.get("repeats", 1), above=0)
            scale = number("scale", event.get("scale", 1))
            load = read_load(**{key: event[key] for key in LOAD if key in event})
        except InputError as error:
            raise InputError(f"Duty {event.get('name', place)}: {error}") from error
        parts.append((abs(scale) * load.amplitude, scale * load.mean, repeats * load.count))
        records.append(
            event
            | {"repeats": repeats, "length": len(load.count), "sha256": file_record(load.path)["sha256"]}
            | take(load.reading, TIMING)
        )
        warnings += load.warnings
    amplitude, mean, count = map(np.concatenate, zip(*parts, strict=True))
    if not amplitude.any():
        raise InputError("The duty cycle has no cycles, so it does no damage. Give a load that varies.")
    warnings += _uncounted(((mean + amplitude).max() - (mean - amplitude).min()) / 2, amplitude.max())
    return replace(Spectrum.from_cycles(amplitude, mean, count), reading=_reading(records), warnings=tuple(warnings))


def _uncounted(swing: float, counted: float, channel: str = "") -> list[str]:
    """`swing` is the amplitude over all events, and `counted` the largest within one."""
    text = (
        f"Going from one load of the duty cycle to another{channel} spans an amplitude of {swing:.4g}, more than any "
        f"counted cycle ({counted:.4g}). That cycle is not counted: add it as a duty with amplitude and mean."
    )
    return [warning("duty_swing", text)] if swing > 1.05 * counted else []


def _reading(records: list[dict[str, Any]]) -> dict[str, Any]:
    timed = all("duration" in record for record in records)
    duration = {"duration": sum(record["repeats"] * record["duration"] for record in records)} if timed else {}
    assumed = {"seconds_assumed": True} if timed and any("seconds_assumed" in record for record in records) else {}
    return {"duty": records} | duration | assumed


def duty_of_channels(model: Any, events: list[dict[str, Any]], options: dict[str, Any]) -> ChannelReading:
    """Events with channels. Those on the same solved stress become one channel, which rests in the other events."""
    parts = []
    rows = []
    records = []
    known: dict[Any, tuple[int, StressSource, str]] = {}
    for place, event in enumerate(events, 1):
        try:
            repeats = number("repeats", event.get("repeats", 1), above=0)
            part = _event(model, take(options, _inherited(event)) | event)
            parts.append(replace(part.loads, values=number("scale", event.get("scale", 1)) * part.loads.values))
        except InputError as error:
            raise InputError(f"Duty {event.get('name', place)}: {error}") from error
        keys = [(source.key, bool(steady)) for source, steady in zip(part.sources, part.loads.steady, strict=True)]
        for key, source, name in zip(keys, part.sources, part.loads.names, strict=True):
            known.setdefault(key, (len(known), source, name or str(source)))
        rows.append(np.array([known[key][0] for key in keys]))
        given = {key: value for key, value in event.items() if key != "channel"}
        records.append(given | part.loads.reading | {"repeats": repeats, "length": part.loads.values.shape[1]})
    counts = Counter(name for _, _, name in known.values())
    names = [name if counts[name] == 1 else f"{name} on {source}" for _, source, name in known.values()]
    loads = in_turn(parts, rows, [record["repeats"] for record in records], names)
    warnings = list(loads.warnings)
    for key in dict.fromkeys(key for key, _ in known):
        own = [(row, source) for (other, _), (row, source, _) in known.items() if other == key]
        load = loads.values[[row for row, _ in own]].sum(axis=0)
        warnings += _uncounted(np.ptp(load) / 2, float(loads.events.span(load)) / 2, f", the factor on {own[0][1]}")
    loads = replace(loads, reading=_reading(records), warnings=tuple(warnings))
    return ChannelReading(tuple(source for _, source, _ in known.values()), loads)


def _inherited(event: dict[str, Any]) -> tuple[str, ...]:
    """The options that an event takes from its case."""
    steps = () if event.keys() & {"step", "solver_step"} else ("step", "solver_step")
    return (*steps, "stress", "model_load")


def _event(model: Any, options: dict[str, Any]) -> ChannelReading:
    if options.get("channel") or options.get("sequence") is not None:
        return read_channels(model, options)
    load = read_load(**take(options, LOAD))
    if not load.peak_amplitude:
        raise InputError("its load does not vary.")
    values = np.column_stack([load.mean + load.amplitude, load.mean - load.amplitude]).reshape(1, -1)
    events = Events(2 * np.arange(len(load.count) + 1), load.count, np.ones(len(load.count), bool))
    reading = {"sha256": file_record(load.path)["sha256"]} | take(load.reading, TIMING)
    loads = Loads(values / options.get("model_load", 1.0), np.zeros(1, bool), events, ("",), reading, load.warnings)
    step = chosen_step(options.get("step"), options.get("solver_step"))
    return ChannelReading((StressSource(None, step, options.get("stress")),), loads)
