"""Charts of a notch: the stress under it, κ(N), and its Wöhler and Gaßner curves."""

import numpy as np
from matplotlib.figure import Figure

from ...life.compare import Comparison
from ...life.hotspot import Hotspot
from ...theory.material.constants import MaterialConstants
from ...theory.notch.curves import Curve
from ..plots import BLUE, GREEN, GREY, LIFE, ORANGE, RED, Line
from ..plots import notch as plots
from .drawing import draw, drawn
from .style import finish, new_figure, plain_log_ticks


def stress_depth(hotspot: Hotspot) -> Figure:
    """The driving stress under a hotspot, with the critical distance marked."""
    return drawn(plots.stress_depth(hotspot))


def curves(notch: Curve | Hotspot, amplitude: float | None = None) -> Figure:
    """The plain and notched Wöhler curves and the Gaßner curve, with a mark at `amplitude` or at a hotspot's load."""
    return drawn(plots.curves(notch, amplitude))


def comparison(compared: Comparison) -> Figure:
    """FE beside analytical: the stress-distance curve, κ(N) and the Gaßner curve."""
    figure, (distance, kappa, gassner) = new_figure(3)
    hotspot = compared._hotspot
    notch = compared._notch
    path = hotspot.path
    solver = hotspot.site.solver
    length = hotspot.site.units.length
    name = f"Analytical: {notch.kind}"
    stress = (path.tension, path.compression)[hotspot.site.sign] / compared._nominal
    exact = notch.stress(path.depth)
    distance.plot(path.depth, stress, color=BLUE, linewidth=2, label="FE")
    distance.plot(path.depth, exact, "--", color=ORANGE, linewidth=2, label=name)
    distance.axvline(hotspot.depth, color=RED, linestyle=":", label=f"Critical distance {hotspot.depth:.3g} {length}")
    top = max(compared.kappa_fe.max(), compared.kappa_analytical.max(), notch.kt if np.isfinite(notch.kt) else 0)
    distance.set(xlim=(0, path.depth[-1] / 2 or 1), ylim=(0, 1.2 * top))
    finish(distance, f"Depth ({length})", "Stress / nominal stress", f"Stress under node {hotspot.node}")

    cycles = np.geomspace(*solver.material.cycles_range, 100)
    kappa.semilogx(cycles, compared.fe.kappa(cycles), color=BLUE, linewidth=2, label="FE")
    kappa.semilogx(cycles, compared.analytical.kappa(cycles), "--", color=ORANGE, linewidth=2, label=name)
    finish(kappa, LIFE, "κ: stress at the critical distance / nominal stress", "κ(N)")

    cycles = plots.lives_to_show(compared.fe, compared.life_fe)
    analytical = compared.life_analytical
    lines = [
        plots.curve_line(compared.fe, cycles, BLUE, f"FE: {compared.life_fe:.3g} cycles"),
        plots.curve_line(compared.analytical, cycles, ORANGE, f"Analytical: {analytical:.3g} cycles", "--"),
        Line(cycles[[0, -1]], [compared._nominal * solver.spectrum.peak_amplitude] * 2, RED, "This load", ":", 1.5),
    ]
    draw(gassner, plots.against_life(f"Gaßner curve: {solver.material.name}", compared.fe, cycles, lines))
    return figure


def kitagawa(material: MaterialConstants) -> Figure:
    """The finite-life Kitagawa-Takahashi diagram: strength against crack size, for lives from N_u to N_e."""
    figure, (axes,) = new_figure()
    lives = np.geomspace(*material.cycles_range, 4)
    a0 = material.a0(lives)
    size = np.geomspace((a0[-1] or 1) / 100, (a0[0] or 1) * 30, 200)
    for life, colour in zip(lives, (RED, ORANGE, GREEN, BLUE), strict=True):
        axes.loglog(size, material.kitagawa(size, life), color=colour, linewidth=2, label=f"{life:.3g} cycles")
    axes.plot(a0, material.kitagawa(a0, lives), "o", color=GREY, label="a0(N)")
    plain_log_ticks(axes)
    title = f"Kitagawa-Takahashi diagram: {material.name}"
    finish(axes, "Crack half-length (mm)", "Stress amplitude (MPa)", title)
    return figure
