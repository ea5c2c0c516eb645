"""A sine on a complex stress. Its two parts are two solved stresses, whose loads are a quarter of a cycle apart."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..readers.channels import SAMPLES_PER_CYCLE
from ..settings import Settings
from ..spelling import OPTION
from ..theory.load.loads import Events, Loads
from ..theory.load.spectrum import Spectrum
from . import LoadInput, SolvedStresses
from .channels import ChannelLoads
from .single import SingleLoad

_PURE = 1e-6  # what a sine may hold of other frequencies and of a mean, by rounding
_MOST_LEVELS = 1000  # of a spectrum, since each takes a cycle of samples


def with_complex_stress(
    load: LoadInput, stresses: SolvedStresses, settings: Settings
) -> tuple[LoadInput, SolvedStresses]:
    """The load with a channel for each second part of a complex stress. Any other load is returned as it is.

    `read_stresses` has put those parts after the other fields, and listed them in the model's reading.
    """
    complex_fields = stresses.model.reading.get("complex_fields")
    if not complex_fields or not isinstance(load, SingleLoad | ChannelLoads):
        return load, stresses
    if isinstance(load, ChannelLoads):
        return replace(load, loads=_in_quadrature(load.loads, complex_fields)), stresses
    cycles = load.cycles
    (only,) = complex_fields
    if cycles.mean.any() or (cycles.order is not None and cycles.count.sum() > 1):
        if only["is_real"]:
            return load, stresses
        raise _not_a_sine("The load")
    if only["frequency"] and "duration" not in cycles.reading:
        cycles = replace(cycles, reading=cycles.reading | {"duration": float(cycles.count.sum()) / only["frequency"]})
    if not only["has_second_part"]:
        return SingleLoad(cycles), stresses
    sines = _sines(cycles, settings.model_load)
    return ChannelLoads(_in_quadrature(sines, [only | {"phase": 0.0}])), stresses


def _not_a_sine(subject: str) -> InputError:
    return InputError(
        f"{subject} acts on a complex stress, which is the response to a sine at one frequency. Give it an amplitude "
        f"with no mean. A mean load needs a static step, as a {OPTION.channel} with constant=X. For a history, solve a "
        "static step or a transient."
    )


def _sines(cycles: Spectrum, model_load: float) -> Loads:
    """One cycle of samples for each level of a spectrum."""
    levels = len(cycles.count)
    if levels > _MOST_LEVELS:
        raise InputError(
            f"A spectrum on a complex stress may have {_MOST_LEVELS:,} levels, not {levels:,}. Merge some."
        )
    sine = np.sin(2 * np.pi * np.arange(SAMPLES_PER_CYCLE) / SAMPLES_PER_CYCLE)
    values = np.outer(cycles.amplitude / model_load, sine).reshape(1, -1)
    events = Events(SAMPLES_PER_CYCLE * np.arange(levels + 1), cycles.count, np.ones(levels, bool))
    reading = cycles.reading | {"residue": "repeat", "files": [{"path": str(cycles.path)}] if cycles.path else []}
    if levels == 1 and cycles.count[0] == 1:
        reading["channels"] = [{"amplitude": float(cycles.amplitude[0])}]
    else:
        reading.setdefault("duty", [])  # its levels are counted one by one, as the events of a duty cycle are
    return Loads(values, np.zeros(1, bool), events, ("sine",), reading, cycles.warnings)


def _in_quadrature(loads: Loads, complex_fields: list[dict[str, Any]]) -> Loads:
    """A complex stress is (first + i · second) · exp(i · phase), and its load is turned by the same phase."""
    values = loads.values.copy()
    added = []
    names = list(loads.names)
    for own in complex_fields:
        row = own["field"] - 1
        if own["is_real"]:
            continue
        ahead = _quarter_ahead(values[row], loads.events)
        if ahead is None:
            raise _not_a_sine(f"The load '{names[row]}'")
        angle = np.radians(own["phase"])
        if own["has_second_part"]:
            added.append(np.cos(angle) * ahead - np.sin(angle) * values[row])
            names.append(f"{names[row]}, a quarter of a cycle ahead")
        values[row] = np.cos(angle) * values[row] + np.sin(angle) * ahead
    steady = np.append(loads.steady, np.zeros(len(added), bool))
    return replace(loads, values=np.vstack([values, *added]), steady=steady, names=tuple(names))


def _quarter_ahead(samples: Floats, events: Events) -> Floats | None:
    """The cosine that belongs to the sine in each event. None if the load is anything else than sines."""
    parts = []
    for start, stop in pairwise(events.starts):
        harmonics = np.fft.rfft(samples[start:stop])
        sizes = np.abs(harmonics)
        order = sizes.argmax()
        is_sine = 0 < 2 * order < stop - start and np.count_nonzero(sizes > _PURE * sizes[order]) == 1
        if sizes[order] and not is_sine:
            return None
        parts.append(np.fft.irfft(1j * harmonics, stop - start))
    return np.concatenate(parts)
