"""The numbers and charts of the report: for each hotspot, and for the load."""

from typing import Any

import numpy as np

from ...exhibits import FactTable, LineChart
from ...life.hotspot import Hotspot
from ...life.hotspot_details import (
    by_criterion,
    event_shares,
    lives_by_method,
    plane_history,
    sampled_seconds,
    without_each_channel,
)
from ...life.result import LifeMap
from ...theory.load.spectrum import scaled
from ..plots import history, notch, spectrum
from ..plots.exhibits import line_chart
from .svg import laid_out

WIDE = 1020  # pixels
_WORST_CYCLES = 8
_IN_TURN = " The events of the duty cycle are drawn once each, in turn."
_SAME = 1.02  # the accuracy of a hotspot's life
_MOST_TRACES = 12
_APART = 1.05  # the life of a hotspot's own path over that on the map, from which the report explains it


def section(result: LifeMap, hotspot: Hotspot) -> dict[str, Any]:
    weld = "seam" in hotspot.facts  # its design curve holds for one method and one criterion
    found = plane_history(result, hotspot)
    steps = result.load.steps
    plots = history.on_the_plane(found, result.model.units.stress, steps) if found else []
    return {
        "hotspot": hotspot,
        "follows": hotspot is not result.leading,
        "charts": [laid_out(line_chart(each)) for each in hotspot.exhibits if isinstance(each, LineChart)],
        "tables": [each for each in hotspot.exhibits if isinstance(each, FactTable)]
        + event_shares(result, hotspot, found),
        "stress_depth": laid_out(notch.stress_depth(hotspot)),
        "curves": laid_out(notch.curves(hotspot)),
        "history": [laid_out(plot, WIDE, height) for plot, height in zip(plots, (130, 64), strict=False)],
        "stretches": found and history.in_words(found, steps) + (_IN_TURN if "duty" in result.load.reading else ""),
        "swing": found and float(np.ptp(found.stress)),
        "alone": own if (own := hotspot.site.profile.life()[0]) > _APART * hotspot.life_cycles else None,
        "methods": _differing(lives_by_method(hotspot), hotspot) if result.load.repeats_in_blocks and not weld else {},
        "criterion": result.loading_at(hotspot.site.index).criterion.name,
        "criteria": {} if weld else _differing(by_criterion(result, hotspot), hotspot),
        "gains": without_each_channel(result, hotspot),
    }


def _differing(lives: dict[str, float], hotspot: Hotspot) -> dict[str, float]:
    """The second opinions that say something else than the hotspot's own life does."""
    return {name: life for name, life in lives.items() if not 1 / _SAME < life / hotspot.life_cycles < _SAME}


def cycles(result: LifeMap, swing: float | None) -> dict[str, Any]:
    """Those of the load; or of several loads, those on the leading hotspot's plane, where the stress spans `swing`."""
    site = result.leading.site
    solver = site.solver
    counted = site.solver.spectrum
    unit = spectrum.OF_THE_LOAD
    if not result.load.spectrum and swing:
        counted = scaled(counted, swing / np.ptp(solver.load_range))
        unit = result.model.units.stress
    parts = solver.contributions(site.sign)
    worst = np.argsort(-parts, kind="stable")[: min(_WORST_CYCLES, np.count_nonzero(parts))]
    mean = np.where(np.abs(counted.mean) > 1e-9 * counted.amplitude, counted.mean, 0)
    dots, sums = spectrum.contributions(solver, (0,) if not result.load.spectrum else (1, 0))
    return {
        "solver": solver,
        "varied": len(counted.count) > 1,
        "peak": counted.peak_amplitude,
        "unit": unit,
        "charts": [laid_out(plot(counted, unit)) for plot in (spectrum.exceedance, spectrum.range_mean)],
        "damage": [laid_out(dots, height=190), laid_out(sums, height=130)],
        "worst": [(counted.amplitude[n], mean[n], counted.count[n], parts[n] / parts.sum()) for n in worst],
    }


def traces(result: LifeMap) -> list[dict[str, Any]]:
    """Of the channels that vary."""
    seconds = sampled_seconds(result)
    plots = [
        history.trace(result.settings.scale * samples, seconds, "Factor", f"{place}. {name}")
        for place, (name, samples) in enumerate(result.load.channels(), 1)
        if np.ptp(samples)
    ]
    return [laid_out(plot, WIDE, 70) for plot in plots[:_MOST_TRACES]]
