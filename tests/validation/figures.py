"""Figures 4 and 6 of D'Antuono and Ciavarella, drawn from this product's predictions, and their like for En3B."""

import numpy as np

import fe_fatigue as ff
from fe_fatigue.output.charts.fits import agreement
from fe_fatigue.output.charts.style import finish, new_figure, plain_log_ticks
from fe_fatigue.output.plots import BLUE, GREEN, GREY, LIFE, ORANGE, RED
from tests.validation.programme import NOMINAL, STEELS, hotspot

HISTORIES = {"bracket": (BLUE, "o"), "suspension": (ORANGE, "s"), "transmission": (GREEN, "^")}
GEOMETRIES = {
    "plate_V0.12": (BLUE, "^", "Plate, V of radius 0.12"),
    "plate_hole3.5": (GREEN, "o", "Plate, hole of 3.5"),
    "plate_hole8": (GREY, "o", "Plate, hole of 8"),
    "bar_V4": (ORANGE, "s", "Bar, groove of radius 4"),
    "bar_V0.2": (RED, "v", "Bar, groove of radius 0.2"),
}


def en3b(specimens, ratios):
    """Predicted against tested lives, with a panel for each named prediction."""
    figure, panels = new_figure(len(ratios), height=4.6)
    tested = np.array([one.cycles for one in specimens])
    for axes, (name, ratio) in zip(panels, ratios.items(), strict=True):
        for geometry, (colour, marker, label) in GEOMETRIES.items():
            here = np.array([one.load.geometry == geometry for one in specimens])
            axes.plot(tested[here], (tested * ratio)[here], marker, color=colour, ms=4, label=label)
        agreement(axes, np.concatenate([tested, *(tested * ratio for ratio in ratios.values())]))
        finish(axes, "Tested life (cycles)", "Predicted life (cycles)", name, legend="lower right")
    return figure


def handbook(groups):
    """Predicted against the curves' lives, with a panel for each group and a colour for each alloy."""
    figure, panels = new_figure(len(groups), height=4.6)
    for axes, (name, alloys) in zip(panels, groups.items(), strict=True):
        for place, (alloy, points) in enumerate(alloys.items()):
            tested, predicted = np.transpose(points)
            beside = 1.07 ** (place - 1.5)  # the points share five lives, and would hide each other
            colour = (BLUE, ORANGE, GREEN, RED)[place]
            axes.plot(beside * tested, beside * predicted, "os^v"[place], color=colour, ms=3, label=alloy)
        agreement(axes, np.array([3e3, 3e6]))
        finish(axes, "Life on the handbook's curve (cycles)", "Predicted life (cycles)", name, legend="lower right")
    return figure


def constant_amplitude(specimens, constants):
    """Figure 4: the specimen's Wöhler curves and its tests."""
    figure, panels = new_figure(2, height=4.6)
    cycles = np.geomspace(30, 1e7, 120)
    curves = [
        ("shift", "Table 1", GREEN, "-"),
        ("strain-life", "Table 1", BLUE, "--"),
        ("strain-shift", "eFatigue", RED, "-."),
    ]
    for axes, steel in zip(panels, STEELS, strict=True):
        axes.loglog(cycles, constants["Table 1"][steel].strength(cycles), ":", color=GREY, label="Plain, Table 1")
        for method, source, colour, dashes in curves:
            curve = hotspot(constants[source][steel], ff.Spectrum.constant(15), method=method).curve(NOMINAL)
            axes.loglog(cycles, curve.amplitude(cycles), dashes, color=colour, label=f"{method}, {source}")
        rows = [(one.load.amplitude[0], one.load.mean[0], one.blocks) for one in specimens if one.steel == steel]
        amplitude, mean, life = np.transpose(rows)
        stress = NOMINAL * np.sqrt(amplitude * (amplitude + mean))
        for shown, face, label in ((mean == 0, "black", "Tests, R = −1"), (mean != 0, "white", "With a mean, by SWT")):
            axes.plot(life[shown], stress[shown], "o", color="black", markerfacecolor=face, ms=5, label=label)
        axes.set_ylim(50, 1500)
        plain_log_ticks(axes)
        finish(axes, LIFE, "Nominal stress amplitude (MPa)", f"{steel}, to fracture", legend="lower left")
    return figure


def variable_amplitude(specimens, predictions):
    """Figure 6: predicted against tested lives, with a row for each named prediction."""
    figure, panels = new_figure(2, len(predictions), height=4.4 * len(predictions))
    tested = np.array([one.blocks for one in specimens])
    scored = np.array([one.scored for one in specimens])
    every_life = np.concatenate([tested, *predictions.values()])
    for axes, (name, steel) in zip(panels, [(name, steel) for name in predictions for steel in STEELS], strict=True):
        for history, (colour, marker) in HISTORIES.items():
            here = np.array([one.steel == steel and one.history == history for one in specimens])
            for shown, face, label in ((here & scored, colour, history.title()), (here & ~scored, "none", None)):
                axes.plot(tested[shown], predictions[name][shown], marker, color=colour, mfc=face, ms=5, label=label)
        axes.plot([], [], "o", color=GREY, mfc="none", ms=5, label="No crack record: end of test")
        agreement(axes, every_life)
        x = "Tested life to a 2.54 mm crack (blocks)"
        y = "Predicted life (blocks)"
        finish(axes, x, y, f"{steel}: {name}", legend="lower right")
    return figure
