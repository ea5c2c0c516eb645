"""Charts of a spectrum."""

from typing import Any

from matplotlib.figure import Figure

from ...theory.damage.solver import Solver, make_solver, rules_from
from ...theory.load.spectrum import Spectrum
from ...theory.material.constants import MaterialConstants
from ..plots import spectrum as plots
from .drawing import draw, drawn
from .style import new_figure


def exceedance(spectrum: Spectrum) -> Figure:
    """How many cycles of a block reach each amplitude."""
    return drawn(plots.exceedance(spectrum))


def range_mean(spectrum: Spectrum) -> Figure:
    """The number of cycles by range and mean. The bins serve this picture only."""
    return drawn(plots.range_mean(spectrum))


def damage(spectrum: Spectrum, material: MaterialConstants, **rules: Any) -> Figure:
    """Each cycle's contribution to the shift factor G against its amplitude. `rules` are as on the command line."""
    return contributions(make_solver(material, spectrum, rules_from(rules)))


def contributions(solver: Solver) -> Figure:
    """The paper's Figure 5, over the share of the damage that the cycles up to each amplitude do."""
    figure, panels = new_figure(rows=2, height=5.2, sharex=True, height_ratios=(2, 1))
    for axes, plot in zip(panels, plots.contributions(solver), strict=True):
        draw(axes, plot, legend="lower right")
    return figure
