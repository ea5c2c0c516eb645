"""The swing of stress from one event of a duty cycle to another. Each event is counted by itself, so this is not."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...mesh.tensor import as_matrices
from ...theory.damage.findley import component
from ..result import LifeMap

_PLACES = 20  # of the highest stress, which are looked at beside the hotspots
_LARGER = 1.05  # than every counted cycle at that place
_HARMLESS = 0.7  # of the largest counted cycle anywhere. One such swing in a block adds a few percent of damage


def swing_between_events(result: LifeMap) -> Iterator[Diagnostic]:
    """The reader finds a swing of one load. Only the stresses show one between loads on different solved stresses."""
    if len(result.load.event_starts) < 2 or any(
        getattr(each, "code", "") == "duty_swing" for each in result.load.warnings
    ):
        return
    loading = result.loading
    peaks = result.analysis.lives.points.peak * result.analysis.regions.assessed
    nodes = np.union1d([spot.site.index for spot in result.hotspots], np.argsort(-peaks)[:_PLACES])
    axes = np.linalg.eigh(as_matrices(loading.at_peak(loading.fields[nodes])))[1]
    planes = [(spot.site.index, spot.site.profile.plane) for spot in result.hotspots]
    planes += [(node, own[:, side]) for node, own in zip(nodes, axes, strict=True) for side in (0, 2)]
    histories = (loading.history(loading.fields[node], component(normal, normal)) for node, normal in planes)
    ranges = [(np.ptp(stress), events.span(stress)) for stress, events in filter(None, histories)]
    if not ranges:
        return
    swing, counted = np.array(ranges).T / 2
    missed = (swing > _LARGER * counted) & (swing > _HARMLESS * counted.max())
    if missed.any():
        worst = int((swing * missed).argmax())
        units = result.model.units
        yield warning(
            "duty_swing",
            "Going from one event of the duty cycle to another spans a stress amplitude of "
            f"{swing[worst] / units.mpa:.4g} {units.stress} at node {result.model.node_ids[planes[worst][0]]}, more "
            f"than any counted cycle there ({counted[worst] / units.mpa:.4g}). That cycle is not counted: add it as "
            "an event whose sequence goes from one extreme to the other.",
        )
