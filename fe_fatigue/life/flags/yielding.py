"""The material yields, which an elastic model cannot follow."""

import numpy as np

from ...arrays import Bools
from ...mesh.tensor import invariants
from .evidence import NodeEvidence
from .flag import Flag

_CONFINED = 3  # a peak that falls by this factor on the way to the depth is as harmless as a crack tip's


def _meaning() -> str:
    return (
        "at peak load the stress passes the yield strength at the depth, or the ultimate strength on the surface, "
        "which an elastic model cannot follow"
    )


def _at_nodes(evidence: NodeEvidence) -> Bools:
    surface_paths = evidence.surface_paths
    material = evidence.loading.material
    ultimate = material.ultimate_strength or np.inf
    strength = material.yield_strength or ultimate
    on_surface = evidence.lives.points.peak[evidence.nodes]
    at_depth = invariants(evidence.loading.at_peak(evidence.tensors))[0]
    sharp_corner = surface_paths.boundary.directions.singular[surface_paths.chosen[evidence.rows]]
    broad = evidence.bent | ((on_surface < _CONFINED * at_depth) & ~sharp_corner)
    yields = (at_depth > strength) | (broad & (on_surface > ultimate))
    return evidence.at_all_nodes(yields, evidence.lives.points.peak > strength)


FLAG = Flag("yield", _meaning, _at_nodes)
