"""A load or a stress through one block, and the stretches of it that do the damage."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...life.hotspot_details import PlaneHistory
from . import BLUE, RED, Axis, Band, Line, Mark, Plot

MOST_OF_IT = 0.8  # the share of the damage that the stretches hold at least
_COLUMNS = 500  # a longer history is drawn by its extremes in so many bins
_BINS = 120  # a stretch is a run of these
_TITLE = "Stress normal to the critical plane, at the critical distance"


class Stretch(NamedTuple):
    start: int  # its first sample
    stop: int  # the one after its last
    share: float  # of the damage


def stretches(damage: Floats) -> list[Stretch]:
    """The fewest bins that hold most of the damage, joined across gaps of one bin; the worst first."""
    if not damage.any():
        return []
    edges = _edges(len(damage), _BINS)
    shares = np.add.reduceat(damage, edges[:-1]) / damage.sum()
    ranked = np.sort(shares)[::-1]
    chosen = shares >= (1 - 1e-9) * ranked[np.searchsorted(ranked.cumsum(), MOST_OF_IT)]
    if len(damage) > _BINS:
        chosen[1:-1] |= chosen[:-2] & chosen[2:]
    runs = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    found = [Stretch(int(edges[a]), int(edges[b]), float(shares[a:b].sum())) for a, b in runs]
    return sorted(found, key=lambda stretch: -stretch.share)


def on_the_plane(history: PlaneHistory, unit: str, steps: Sequence[int] = ()) -> list[Plot]:
    """The stress with those stretches shaded, and the damage as it mounts. `steps` name the samples of a sequence."""
    count = len(history.stress)
    step = _step(len(history.stress), history.seconds)
    stress = trace(history.stress, history.seconds, f"Stress ({unit})", _TITLE)
    if len(steps) == count and not history.seconds:
        stress = replace(stress, x=stress.x._replace(label="Step", names=tuple(map(str, steps))))
    if np.count_nonzero(history.damage) <= 2:  # the ends of one cycle, at most
        ends = np.flatnonzero(history.damage)
        dots = Line(_first(history.seconds) + step * ends, history.stress[ends], RED, style="o")
        return [replace(stress, marks=[*stress.marks, dots])]
    start = _first(history.seconds) - step / 2
    edges = _edges(count, _COLUMNS)
    bands: list[Mark] = [Band(start + step * a, start + step * b, "#fbdcc4") for a, b, _ in stretches(history.damage)]
    mounting = Line(start + step * edges, 100 * np.append(0, history.damage.cumsum())[edges], RED, width=1.5)
    return [
        replace(stress, x=stress.x._replace(label=""), marks=[*bands, *stress.marks]),
        Plot("", stress.x, Axis("Damage (%)", -5, 105), [*bands, mounting]),
    ]


def in_words(history: PlaneHistory, steps: Sequence[int] = ()) -> str:
    """Where the damage is done."""
    found = stretches(history.damage)
    count = len(history.damage)
    if not found:
        return "No cycle on this plane does damage."
    if np.count_nonzero(history.damage) <= 2:
        return "One cycle, between the two dots, does all the damage."
    step = _step(count, history.seconds)
    noun, names = ("step", steps) if len(steps) == count else ("sample", range(1, count + 1))

    def span(start: int, stop: int) -> str:
        if history.seconds:
            digits = max(0, -math.floor(math.log10(history.seconds / _BINS)))
            return f"{start * step:,.{digits}f} to {stop * step:,.{digits}f} s"
        return f"{noun} {names[start]:,}" if stop == start + 1 else f"{noun}s {names[start]:,} to {names[stop - 1]:,}"

    damage = sum(each.share for each in found)
    length = sum(each.stop - each.start for each in found) / count
    worst = ", ".join(f"{span(start, stop)} ({share:.0%})" for start, stop, share in found[:3])
    return f"The shaded stretches, {length:.0%} of the {noun}s, do {damage:.0%} of the damage. The worst: {worst}."


def trace(values: Floats, seconds: float | None, label: str, title: str = "") -> Plot:
    """No peak is lost, however long the history."""
    count = len(values)
    step = _step(len(values), seconds)
    first = _first(seconds)
    places = np.arange(count, dtype=float)
    shown = values
    if count > 2 * _COLUMNS:
        edges = _edges(count, _COLUMNS)
        places = np.repeat((edges[:-1] + edges[1:] - 1) / 2, 2)
        shown = np.column_stack([extreme.reduceat(values, edges[:-1]) for extreme in (np.minimum, np.maximum)]).ravel()
    x = Axis("Time (s)" if seconds else "Sample", first - step / 2, first + step * (count - 0.5))
    if not seconds and count <= 20:
        x = x._replace(names=tuple(map(str, range(1, count + 1))))
    line = Line(first + step * places, shown, BLUE, width=0.9 if count > _COLUMNS else 1.5)
    return Plot(title, x, Axis.around(label, shown), [line])


def _step(count: int, seconds: float | None) -> float:
    return seconds / count if seconds else 1.0


def _first(seconds: float | None) -> float:
    return 0.0 if seconds else 1.0


def _edges(count: int, bins: int) -> np.ndarray:
    return np.linspace(0, count, min(count, bins) + 1).round().astype(int)
