"""From what the filter has as its input to a model: a file, or meshes that ParaView hands over as they are needed."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from fe_fatigue import InputError
from fe_fatigue.channel import Channel, as_channel
from fe_fatigue.diagnostics import Diagnostic, warning
from fe_fatigue.mesh.model import Model, NamedSet
from fe_fatigue.option import take
from fe_fatigue.readers.results.raw import Field, RawResult, Source, Step, time_steps
from fe_fatigue.readers.results.repair.shapes import DIMENSIONS
from fe_fatigue.readers.results.steps import mode_shape_warning
from fe_fatigue.spelling import OPTION

from .boxes import PICKED, label, picked_set
from .options import from_panel
from .upstream_filters import harmful_filters

Fetch = Callable[[float | None], Source]  # the input at a time, or at the current one


@dataclass(frozen=True, eq=False)
class Chosen:
    """A model and its options, with the warnings on how they were come by."""

    model: str | Source
    options: dict[str, Any]
    identity: object  # equal for as long as the model is the same
    warnings: tuple[Diagnostic, ...] = ()


def choose(facts: dict[str, Any], options: dict[str, Any], fetch: Fetch) -> Chosen:
    """`facts` are what the plugin tells of its input. What comes straight from our reader is read from its file."""
    picked = {box: options[box] for box in PICKED if box in options}
    as_read = options.get("stress", "stress") == "stress" and "order" not in options and not picked
    if facts["readers"] and len(facts["kinds"]) == 1 and as_read:
        return _from_file(facts["readers"][0], options)

    def at(time: float | None) -> Source:
        opened = fetch(time)
        return replace(opened, read=lambda index: _with_sets(opened.read(index), picked))

    spoilt = harmful_filters(facts["kinds"], facts["reshaping"])
    chosen = (_after_reader if facts["readers"] else _in_time)(facts, options, at)
    return replace(chosen, identity=(facts["name"], picked, chosen.identity), warnings=spoilt + chosen.warnings)


def _several(options: dict[str, Any]) -> bool:
    return "channel" in options or _takes_all_steps(options)


def _takes_all_steps(options: dict[str, Any], reader: dict[str, Any] | None = None) -> bool:
    """A sequence does. So does a PSD, on modes or on a harmonic response."""
    on_a_response = "psd" in options and reader is not None and _shown_step(reader)["kind"] != "static"
    return on_a_response or bool(options.keys() & {"sequence", "base", "response_steps"})


def _shown_step(reader: dict[str, Any]) -> dict[str, Any]:
    """The step that our reader shows. At time 0 it is taken for the last."""
    number = from_panel(reader["options"]).get("step")
    steps = reader["steps"] or [{"number": 1, "kind": "static"}]
    return next((step for step in steps if step["number"] == number), steps[-1])


def channels_of(options: dict[str, Any]) -> list[Channel]:
    return [as_channel(given, place) for place, given in enumerate(options.get("channel", ()), 1)]


def _from_file(reader: dict[str, Any], options: dict[str, Any]) -> Chosen:
    """The reader's array `stress` is the one that it was told to take. Channels heed its 'Step', but not the time."""
    read_with = from_panel(reader["options"])
    path = reader["options"]["model"]
    any_step = _takes_all_steps(options, reader) or ("channel" in options and reader["times"])
    reading = take(
        read_with, ("stress", "order", "sets") if any_step else ("stress", "order", "sets", "step", "solver_step")
    )
    options = reading | {name: value for name, value in options.items() if name != "stress"}
    if channels := channels_of(options):
        options["channel"] = [replace(c, stress=None) if c.stress == "stress" and not c.model else c for c in channels]
    return Chosen(path, options, file_state(path))


def _after_reader(facts: dict[str, Any], options: dict[str, Any], at: Fetch) -> Chosen:
    """Our reader with filters after it. Its time N is step N, and its time 0 is no step."""
    listed = facts["readers"][0]["steps"]
    all_steps = _takes_all_steps(options, facts["readers"][0])
    by_channel = any((c.step or c.solver_step) and not c.model for c in channels_of(options))
    named = all_steps or by_channel or bool(options.keys() & {"step", "solver_step"})
    intact = all(reader["times"] == facts["times"] != [] for reader in facts["readers"])
    if not intact and named and len(listed) > 1:
        raise InputError(
            "The input's times are not the reader's steps, so no step can be named. Clear the reader's step, and "
            "leave out any filter that changes the times."
        )
    shown = _shown_step(facts["readers"][0])
    if intact and shown["kind"] == "harmonic" and not (named or _several(options)):  # it needs its frequency
        options = options | {"step": shown["number"]}
    elif not intact or not (named or _several(options)):
        return Chosen(at(None), options, None)
    steps = [Step(has_stress=False)] * listed[-1]["number"]
    for step in listed:
        known = take(step, ("kind", "frequency", "generalised_mass", "solver_step"))
        steps[step["number"] - 1] = Step(step["label"], **known)

    def read(index: int) -> RawResult:
        if not steps[index].has_stress:
            raise InputError(f"Step {index + 1} holds no stress. Choose another.")
        result = _last_of(at(index + 1))
        return replace(result, warnings=tuple(text for text in result.warnings if text != mode_shape_warning()))

    return Chosen(Source(read, steps), options, "steps")


def _in_time(facts: dict[str, Any], options: dict[str, Any], at: Fetch) -> Chosen:
    """The steps are ParaView's time steps. One load is on the current one, unless it names another."""
    times = facts["times"]
    if len(times) < 2:
        return Chosen(at(None), options, None)
    steps = time_steps(times)
    if _several(options) or options.keys() & {"step", "solver_step"}:
        return Chosen(Source(lambda index: _last_of(at(times[index])), steps), options, "steps")
    now = 0 if facts["now"] is None else max(bisect_right(times, facts["now"]) - 1, 0)
    source = Source(lambda index: _last_of(at(None if index == now else times[index])), steps)
    # The last step is what `life` would choose, and it is then compared with the others.
    options = options | ({"step": now + 1} if now + 1 < len(times) else {})
    at_first = warning(
        "paraview_first_time",
        f"The input has {len(times)} time steps, and ParaView is at the first, so that is the one read. Choose with "
        f"the time or with {OPTION.step}, or give a {OPTION.sequence} if the steps are the history.",
    )
    return Chosen(source, options, "now", (at_first,) if now == 0 else ())


def _last_of(source: Source) -> RawResult:
    return source.read(len(source.steps) - 1)


def file_state(path: Any) -> object:
    """What changes when a file does."""
    with suppress(OSError, TypeError, RuntimeError):
        file = Path(path).expanduser().resolve()
        return file, file.stat().st_mtime_ns, file.stat().st_size
    return None


def sets_as_arrays(model: Model) -> pv.UnstructuredGrid:
    """The model's grid, with an array of 0 and 1 for each named set, since ParaView has no sets."""
    grid = model.grid.copy(deep=False)
    for own in model.sets:
        data, count = (grid.cell_data, grid.n_cells) if own.of_cells else (grid.point_data, grid.n_points)
        name = f"{own.kind}:{own.name}"
        inside = np.array(data.get(name, np.zeros(count)), np.uint8)
        inside[own.members] = 1
        data.set_array(inside, name)
    return grid


def _with_sets(result: RawResult, picked: dict[str, Any]) -> RawResult:
    """The reverse of `sets_as_arrays`, with a set for each array that was picked in the panel."""
    kinds = {"set", "block", "material", *(field.name for field in result.fields)}
    marks = [f for f in result.fields if ":" in f.name and f.name.partition(":")[0] in kinds and f.values.shape[1] == 1]
    named = [(field.name, field) for field in marks]
    named += [(picked_set(box), _array(result, box, name)) for box, name in picked.items() if box.endswith("_where")]
    sets = list(result.sets)
    for name, field in named:
        kind, _, own = name.partition(":")
        sets.append(NamedSet(kind, own, np.flatnonzero(np.nan_to_num(field.values)), field.location == "element"))
    fields = [field for field in result.fields if field not in marks]
    return replace(result, fields=fields, sets=(*sets, *_on_boundaries(result, sets)))


def _on_boundaries(result: RawResult, sets: list[NamedSet]) -> Iterator[NamedSet]:
    """ParaView holds a set of nodes or faces as a block, on copies of the points. These are the model's own."""
    cells, dimension = result.cells, DIMENSIONS[result.cells.types]
    lower = dimension < dimension.max(initial=0)
    for own in sets:
        if own.of_cells and lower[own.members].any():
            inside = lower & np.isin(np.arange(len(cells)), own.members)
            tree = KDTree(result.points[np.unique(cells.nodes[cells.per_entry(inside)])])
            apart = tree.query(result.points, distance_upper_bound=1e-9 * np.ptp(result.points, axis=0).max())[0]
            yield NamedSet(own.kind, own.name, np.flatnonzero(np.isfinite(apart)), False)


def _array(result: RawResult, box: str, name: str) -> Field:
    field = next((field for field in result.fields if field.name == name and field.values.shape[1] == 1), None)
    if field is None:
        raise InputError(f"'{label(box)}' needs an array of one component on the points or cells, not '{name}'.")
    if not np.nan_to_num(field.values).any():
        raise InputError(f"'{label(box)}' holds no node: the array '{name}' is 0 everywhere.")
    return field
