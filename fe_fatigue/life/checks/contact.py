"""A contact that only presses does no damage on the map, but it can fail by shear."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...mesh.tensor import principal_extremes, traction
from ..result import LifeMap

_PRESSED = 0.8  # the pressure on a contact, as a share of the largest principal stress there
_BURIED = 1.1  # under a contact, the shear peaks by this factor above its value at the surface


def pressed_contact(result: LifeMap) -> Iterator[Diagnostic]:
    analysis = result.analysis
    surface_paths = analysis.surface_paths
    points = analysis.lives.points
    surface = surface_paths.boundary.nodes
    row = int((points.peak[surface] * analysis.regions.assessed[surface]).argmax())
    node = surface[row]
    loading = analysis.regions.at(node)
    normal = surface_paths.along.paths.direction[[row]]
    pressure = -float(traction(loading.at_peak(loading.fields[[node]]), normal)[0] @ normal[0])
    damaged = points.life[node] < analysis.lives.mapped[result.hotspots[0].site.index]
    if damaged or pressure < _PRESSED * points.peak[node] or not pressure:
        return
    depths = surface_paths.geometry.size * surface_paths.mm * np.append(0, np.geomspace(1e-4, 0.3, 60))
    largest, smallest = principal_extremes(loading.at_peak(surface_paths.trace(node, depths).tensors))
    shear = (largest - smallest) / 2
    if shear.max() > _BURIED * max(shear[0], shear[-1]):
        units = result.model.units
        where = ", ".join(f"{x:.5g}" for x in surface_paths.cells.points[node].round(9) + 0.0)
        yield warning(
            "pressed_contact",
            f"There is a contact at ({where}), with a pressure of {pressure:.4g} MPa. It is never in tension, so the "
            f"map shows no damage there. But a contact fails by shear under its surface, here {shear.max():.4g} MPa at "
            f"a depth of {depths[shear.argmax()] / units.mm:.2g} {units.length}, which this method does not assess. "
            "Rate it against a contact fatigue strength.",
        )
