"""What differs between the inputs of two results, besides their models."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, cast

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...life.result import LifeMap
from ...settings import Rules
from ...spelling import OPTION

_SAME = 1e-6  # the share by which two numbers may differ through the rounding of a file
_LOAD_FACTORS = ("scale", "model_load")
_OF_AN_EVENT = ("base", "damping", "scale", "mean", "model_load")


def different_inputs(a: LifeMap, b: LifeMap) -> Iterator[Diagnostic]:
    """A warning each if the loads, the materials or the rules of the results `a` and `b` differ."""
    if loads := _load_differences(a, b):
        yield warning(
            "different_loads", f"The loads differ: {'; '.join(loads)}. The ratios are not of the design alone."
        )
    if materials := _material_difference(a, b):
        yield warning("different_materials", f"The materials differ: {materials}.")
    if rules := _differing(_rules(a), _rules(b)):
        yield warning("different_rules", f"The rules differ: {'; '.join(rules)}. Run both designs alike.")


def _load_differences(a: LifeMap, b: LifeMap) -> list[str]:
    found = _differing(_load_options(a), _load_options(b))
    same_sources = sorted(_sources(a)) == sorted(_sources(b))
    if not _alike(_load_numbers(a, same_sources), _load_numbers(b, same_sources)):
        found.insert(0, "their cycles, histories or PSDs are not the same")
    return found


def _load_options(result: LifeMap) -> dict[str, Any]:
    options = {name: getattr(result.settings, name) for name in _LOAD_FACTORS}
    return options | {name: result.load.reading.get(name) for name in ("base", "damping")}


def _sources(result: LifeMap) -> list[tuple[int, str]]:
    """The step and the array of each channel's stress."""
    channels = result.load.reading.get("channels", ())
    return [(each.get("step") or each.get("solver_step") or 0, each.get("stress") or "") for each in channels]


def _load_numbers(result: LifeMap, same_sources: bool) -> list[Any]:
    """The load itself, whatever its files are called. Names of arrays count only if both designs have the same."""
    load = result.load
    if load.spectrum is not None:
        return [load.spectrum.amplitude, load.spectrum.mean, load.spectrum.count]
    if load.repeats_in_blocks:
        # The order in which the channels were given does not matter, but the stress that each one drives does.
        values, *events = map(np.asarray, load.fingerprint())
        sources = [(step, array * same_sources) for step, array in _sources(result)]
        order = sorted(range(len(values)), key=sources.__getitem__) if len(sources) == len(values) else slice(None)
        return [values[order], *events, load.steps]
    from ...vibration.loading import RandomLoading
    from ...vibration.storing import as_arrays

    arrays = as_arrays(cast(RandomLoading, result.loading).events)
    given = ("seconds", "frequency", "density", "amplitude", "count")
    numbers = [values for name, values in arrays.items() if name.endswith(given) and ".transfer." not in name]
    events = load.reading.get("duty", [load.reading])
    constants = [channel.get("constant", 0) for event in events for channel in event.get("channels", ())]
    of_events = [event.get(key) for event in load.reading.get("duty", ()) for key in _OF_AN_EVENT]
    return [*numbers, constants, load.reading.get("mean"), *of_events]


def _material_difference(a: LifeMap, b: LifeMap) -> str:
    constants = [[material.as_dict() | {"name": ""} for material in result.materials] for result in (a, b)]
    if _alike(*constants):
        return ""
    in_a, in_b = (" and ".join(material.name for material in result.materials) for result in (a, b))
    return (
        f"both are called {in_a}, but their constants are not the same" if in_a == in_b else f"{in_a} in A, {in_b} in B"
    )


def _rules(result: LifeMap) -> dict[str, Any]:
    rules = {item.name: getattr(result.settings, item.name) for item in fields(Rules)}
    return rules | {"criterion": result.loading.criterion.name}


def _differing(a: dict[str, Any], b: dict[str, Any]) -> list[str]:
    return [
        f"{OPTION[name]} is {_shown(a[name])} in A and {_shown(b[name])} in B"
        for name in a
        if not _alike(a[name], b[name])
    ]


def _shown(value: Any) -> str:
    if value is None:
        return "not set"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _alike(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_alike(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_alike, a, b))
    if not all(isinstance(each, int | float | np.number | np.ndarray) for each in (a, b)):
        return type(a) is type(b) and bool(a == b)
    first = np.asarray(a, float)
    second = np.asarray(b, float)
    return first.shape == second.shape and np.allclose(first, second, 0, _SAME * np.abs(first).max(initial=0))
