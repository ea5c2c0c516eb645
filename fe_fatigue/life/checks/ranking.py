"""Checks that hotspot 1 is the place that matters."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...settings import LIFE_CAP
from ..result import LifeMap

_LOWER = 0.98  # safety factors that differ by less than the error of a good mesh do not make another place critical


def other_place_at_target(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    if first.safety_factor is None:
        return
    safety = result.mesh.point_data["safety_factor"]
    node = int(np.nanargmin(safety))
    if safety[node] < _LOWER * first.safety_factor:
        yield warning(
            "other_place_at_target",
            f"At the target life the critical place is not the first hotspot: the lowest safety factor is "
            f"{safety[node]:.4g}, near node {result.model.node_ids[node]}.",
        )


def on_edge_of_region(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    lives = result.analysis.lives
    outside = lives.setter[result.analysis.evidence.unassessed_beside(first.site.index)]
    if first.life_cycles < LIFE_CAP and (lives.own[outside] < lives.mapped[first.site.index] / 1.05).any():
        yield warning(
            "edge_of_region",
            "Hotspot 1 lies on the edge of the region that is assessed, and the life is shorter just outside it. So "
            "this life depends on where that edge was put.",
            hotspot=1,
        )
