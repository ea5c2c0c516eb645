"""The stress under a notch, and its Wöhler and Gaßner curves."""

import numpy as np

from ...arrays import Floats
from ...life.hotspot import Hotspot
from ...settings import LIFE_CAP
from ...theory.notch.curves import Curve
from . import BLUE, GREEN, GREY, LIFE, RED, Axis, Band, Line, Mark, Plot


def stress_depth(hotspot: Hotspot) -> Plot:
    path = hotspot.path
    units = hotspot.site.units
    stress = hotspot.critical_stress
    marks: list[Mark] = [Line(path.depth, path.stress, BLUE, "Along the path")]
    reading = f"{stress:.4g} {units.stress}"
    reach = hotspot.depth
    if hotspot.site.solver.rules.distance == "line":
        reach *= 4
        marks.append(Line([0, reach], [stress] * 2, RED, f"Mean over {reach:.3g} {units.length}: {reading}"))
    else:
        marks.append(Line([reach], [stress], RED, f"Critical distance {reach:.3g} {units.length}: {reading}", "o"))
    marks.append(Line([reach] * 2, [0, stress], RED, style=":", width=1.5))
    end = float(min(path.depth[-1], max(5 * reach, min(path.depth[-1] / 4, 12 * reach or np.inf)))) or 1
    if path.leaves_at is not None and path.leaves_at < end:
        marks.append(Band(path.leaves_at, end, "#ebebeb", "Outside the material"))
    top = 1.05 * max(float(path.stress[path.depth <= end].max()), stress) or 1
    x = Axis(f"Depth ({units.length})", 0, end)
    y = Axis(f"Driving stress amplitude ({units.stress})", 0, top)
    return Plot(f"Stress under node {hotspot.node}", x, y, marks)


def curves(notch: Curve | Hotspot, amplitude: float | None = None) -> Plot:
    curve = notch.curve() if isinstance(notch, Hotspot) else notch
    mark = None if amplitude is None else (float(curve.life(amplitude)), amplitude)
    if isinstance(notch, Hotspot) and amplitude is None:
        mark = notch.life_cycles, notch.site.solver.spectrum.peak_amplitude
    cycles = lives_to_show(curve, mark[0] if mark else None)
    lines = [curve_line(curve.woehler.plain, cycles, GREY, "Wöhler, plain", ":")] if curve._nominal else []
    lines.append(curve_line(curve.woehler, cycles, GREEN, "Wöhler, notched (R = −1)", "--"))
    lines.append(curve_line(curve, cycles, BLUE, "Gaßner, notched (this spectrum)"))
    if mark and cycles[0] <= mark[0] <= cycles[-1]:
        lines.append(Line([mark[0]], [mark[1]], RED, f"This load: {mark[0]:.3g} cycles", "o"))
    several = isinstance(notch, Hotspot) and notch.site.profile.weights is not None
    title = f"Wöhler and Gaßner curves: {curve._solver.material.name}"
    return against_life(title, curve, cycles, lines, "Factor on all the loads" if several else "")


def curve_line(curve: Curve, cycles: Floats, colour: str, label: str, style: str = "-") -> Line:
    return Line(cycles, curve.amplitude(cycles), colour, label, style)


def against_life(title: str, curve: Curve, cycles: Floats, lines: list[Line], label: str = "") -> Plot:
    stress = f"Largest nominal stress amplitude ({curve._units.stress})"
    label = label or (stress if curve._nominal else "Largest amplitude (units of the load)")
    y = Axis.around(label, np.concatenate([np.asarray(line.y) for line in lines]), log=True)
    return Plot(title, Axis(LIFE, cycles[0], cycles[-1], log=True), y, [*lines])


def lives_to_show(curve: Curve, life: float | None = None) -> Floats:
    """Whole decades, from one under the material's range to two over it, widened within reason to hold `life`."""
    low, high = np.log10(curve._solver.material.cycles_range) + np.array([-1, 2])
    if life is not None and 1 / LIFE_CAP < life < LIFE_CAP:
        low = min(low, max(np.log10(life), -3))
        high = max(high, np.log10(life))
    return 10 ** (np.arange(20 * np.floor(low), 20 * np.ceil(high) + 1) / 20)
