"""Sharp inside corners that a coarse mesh does not show as hotspots, though they may fail first."""

import numpy as np

from ..arrays import Ints
from ..life.flags import ARTEFACT_BITS
from ..life.result import LifeMap

# Refining raises the stress at a corner by up to this times the root of the cell's size over the depth. The root of a
# welded joint, which is a crack, reached 0.6.
GAIN = 0.7
LARGEST_GAIN = 3


def hidden_corners(result: LifeMap, life_blocks: float) -> Ints:
    """The nodes on sharp inside corners whose true life may be under a given one, the likeliest first."""
    analysis = result.analysis
    paths = analysis.surface_paths
    directions = paths.boundary.directions
    rows = np.flatnonzero(directions.singular & analysis.regions.assessed[directions.node])
    rows = rows[np.asarray(result.mesh.point_data["flags"])[directions.node[rows]] & ARTEFACT_BITS == 0]
    nodes = directions.node[rows]
    size = directions.width[rows] * paths.mm
    gain = np.clip(GAIN * np.sqrt(size / (analysis.lives.depth[nodes] + 1e-300)), 1, LARGEST_GAIN)
    shortest = analysis.minima.lowest[directions.cell[rows]] / gain**analysis.regions.slope
    order = np.argsort(shortest)
    return nodes[
        order[(gain[order] > 1) & (shortest[order] < life_blocks * analysis.regions.main.solver.cycles_per_block)]
    ]
