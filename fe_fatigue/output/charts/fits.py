"""The chart of a calibration."""

from collections.abc import Callable
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Floats
from ...theory.material.constants import MaterialConstants
from ..plots import BLUE, GREEN, GREY, LIFE, ORANGE, RED
from .style import finish, new_figure, plain_log_ticks

if TYPE_CHECKING:  # it imports scipy, which the other charts do without
    from ...theory.fit.calibration import Calibration
    from ...theory.fit.tests import Tests

_SPECIMENS = ((ORANGE, "o"), (GREEN, "s"), (RED, "^"), (GREY, "D"), ("black", "v"), ("#CC79A7", "P"))


def calibration(fitted: "Calibration") -> Figure:
    """The fitted S-N curve, a0(N) or both, with confidence bands, and the predicted lives against the tested ones."""
    tests = fitted.tests
    name = fitted.material.name
    figure, (*curves, lives) = new_figure(1 + (fitted.equivalent is not None) + bool(fitted.nodes), height=4.4)
    if fitted.equivalent is not None:
        _draw_band(curves[0], fitted, MaterialConstants.strength)
        _draw_tests(curves[0], tests, fitted.equivalent)
        place = " at the depth" if fitted.nodes else ""
        finish(curves[0], LIFE, f"Fully reversed amplitude{place} (MPa)", name)
    if fitted.nodes:
        _draw_band(curves[-1], fitted, MaterialConstants.a0)
        finish(curves[-1], LIFE, "a0 (mm)", name if len(curves) == 1 else "")
    for axes in curves:
        plain_log_ticks(axes)

    _draw_tests(lives, tests, fitted.predicted)
    agreement(lives, np.concatenate([tests.cycles, fitted.predicted]))
    title = f"Scatter ×{10**fitted.scatter:.2f} (one standard deviation)"
    finish(lives, "Tested life (cycles)", "Predicted life (cycles)", title, legend="upper left")
    return figure


def agreement(axes: Axes, lives: Floats) -> None:
    """Equal logarithmic axes that hold `lives`, with the diagonal and a factor of 3 on either side."""
    ends = np.array([lives.min() / 3, lives.max() * 3])
    axes.loglog(ends, ends, color=GREY, linewidth=1)
    axes.loglog(ends, 3 * ends, "--", color=GREY, linewidth=1, label="×3")
    axes.loglog(ends, ends / 3, "--", color=GREY, linewidth=1)
    axes.set(xlim=ends, ylim=ends)


def _draw_band(axes: Axes, fitted: "Calibration", curve: Callable[[MaterialConstants, Floats], Floats]) -> None:
    cycles = np.geomspace(fitted.tests.cycles.min() / 3, fitted.tests.cycles.max() * 3, 200)
    band = np.array([curve(material, cycles) for material in (fitted.material, *fitted.edge)])
    axes.loglog(cycles, band[0], color=BLUE, linewidth=2, label="Fit")
    axes.fill_between(cycles, band.min(axis=0), band.max(axis=0), color=BLUE, alpha=0.15, lw=0, label="95% confidence")


def _draw_tests(axes: Axes, tests: "Tests", y: Floats) -> None:
    names = list(tests.models) if len(tests.models) > 1 else ["Failure"]
    for place, (name, (colour, marker)) in enumerate(zip(names, cycle(_SPECIMENS))):
        broke, ran_out = ((tests.specimen == place) & rows for rows in (~tests.runout, tests.runout))
        axes.plot(tests.cycles[broke], y[broke], marker, color=colour, markeredgecolor="white", label=name)
        axes.plot(tests.cycles[ran_out], y[ran_out], ">", color=colour, markerfacecolor="none")
    if tests.runout.any():
        axes.plot([], [], ">", color=GREY, markerfacecolor="none", label="Run-out")
