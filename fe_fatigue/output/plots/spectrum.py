"""The cycles of a load. `unit` names what they are measured in."""

import numpy as np

from ...theory.damage.solver import Solver
from ...theory.load.spectrum import Spectrum
from . import BLUE, ORANGE, Axis, Dots, Line, Mark, Plot, Rectangles, Stairs

OF_THE_LOAD = "units of the load"
_MOST_POINTS = 4000
_BINS = 32


def exceedance(spectrum: Spectrum, unit: str = OF_THE_LOAD) -> Plot:
    order = np.argsort(spectrum.amplitude)[::-1]
    cycles = np.cumsum(spectrum.count[order])
    amplitude = spectrum.amplitude[order]
    marks: list[Mark] = []
    edges = cycles
    if len(cycles):
        levels = np.geomspace(cycles[0], cycles[-1], _MOST_POINTS)
        shown = np.unique(np.searchsorted(cycles, levels).clip(max=len(cycles) - 1))
        edges = np.append(cycles[0] / 2, cycles[shown])
        marks.append(Stairs(edges, amplitude[shown], BLUE))
    x = Axis.around("Cycles of this amplitude or more, per block", edges, log=True)
    y = Axis(f"Amplitude ({unit})", 0, 1.05 * spectrum.peak_amplitude or 1)
    return Plot(f"Exceedance curve, {spectrum.cycles_per_block:,.10g} cycles per block", x, y, marks)


def range_mean(spectrum: Spectrum, unit: str = OF_THE_LOAD) -> Plot:
    marks: list[Mark] = []
    extent = (0.0, 1.0), (0.0, 1.0)
    if peak := spectrum.peak_amplitude:
        low = float(spectrum.mean.min())
        high = float(spectrum.mean.max())
        margin = max(peak / 2 - (high - low) / 2, (high - low) / 50)
        extent = (low - margin, high + margin), (0, 2.04 * peak)
        counts, *edges = np.histogram2d(spectrum.mean, 2 * spectrum.amplitude, _BINS, extent, weights=spectrum.count)
        marks.append(Rectangles(edges[0], edges[1], counts, "Cycles per block"))
    return Plot("Range-mean matrix", Axis(f"Mean ({unit})", *extent[0]), Axis(f"Range ({unit})", *extent[1]), marks)


def contributions(solver: Solver, signs: tuple[int, ...] = (1, 0)) -> tuple[Plot, Plot]:
    """The paper's Figure 5, and the share of the damage that the cycles up to each amplitude do."""
    amplitude = solver.spectrum.amplitude / solver.spectrum.peak_amplitude
    labels = f"G+ = {solver.shift_factor:.3g}", f"G− = {solver.shift_factor_reversed:.3g}, the history upside down"
    dots = list[Mark]()
    sums = list[Mark]()
    largest = 0.0
    for sign in signs:
        parts = solver.contributions(sign)
        colour = (BLUE, ORANGE)[sign]
        shown = np.argsort(parts)[-_MOST_POINTS:]
        shown = shown[parts[shown] > 0]
        dots.append(Dots(amplitude[shown], parts[shown], colour, labels[sign], square=bool(sign)))
        if len(shown):
            shares, edges = np.histogram(amplitude, 1000, (0, 1), weights=parts)
            sums.append(Line(edges, 100 * np.append(0, np.cumsum(shares)) / shares.sum(), colour, width=1.5))
        largest = max(largest, parts.max())
    x = Axis("Amplitude / largest amplitude", 0, 1.03)
    y = Axis("Contribution to G", (largest or 1) * 1e-8, (largest or 1) * 4, log=True)
    return (
        Plot(f"Damage by cycle: {solver.material.name}", x._replace(label=""), y, dots),
        Plot("", x, Axis("Damage up to here (%)", -5, 105), sums),
    )
