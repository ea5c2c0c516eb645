"""The safety factor: for each node, the factor on the load at which its life on the map falls to a target."""

import numpy as np

from ..arrays import Floats, Ints
from ..theory.damage.monotone import factors_for
from .layers import LayeredZone
from .process_zone import ProcessZone, at_life
from .regions import ALL, Regions
from .surface_paths import SurfacePaths

CLOSE = 1e-5  # in the logarithm of life
SHORT_OF_A_JUMP = 0.999  # so that the factor is on the safe side even when it is rounded to four digits
EXACT = 0.001  # the share by which the lowest factors may be off, where a loading's first answers are rough
ROUNDS = 10
WIDER = 1.15  # near compression a first factor is only a bound. If the lowest keeps rising, each round takes more


def safety_factors(
    surface_paths: SurfacePaths, regions: Regions, zone: ProcessZone | LayeredZone, target: float, leading: Ints
) -> Floats:
    """A node's life reaches the target when its own life has, and those of its leaders in the zone of that life.

    `leading` are nodes whose factors matter even if they are not among the lowest.
    """
    error = max(loading.error for loading in regions.loadings)
    scale = at_life(surface_paths, regions, target)
    nodes = np.arange(len(regions.assessed))
    own = _own_factors(surface_paths, regions, nodes, _at_the_depth(surface_paths, regions, target), target, error)
    rough = np.full(len(own), error > 0)
    for finished in range(ROUNDS):
        factor, setter = zone.apply(own, scale)
        factor[~regions.assessed] = np.inf
        low = factor <= factor.min() * (1 + 2 * error) * WIDER ** max(finished - 2, 0)
        low[leading] = True
        matters = low & (factor == own)
        matters[setter[low]] = True
        nodes = np.flatnonzero(matters & rough)
        if not len(nodes):
            break
        rough[nodes] = False
        inner = nodes[surface_paths.path_of[nodes] < 0]
        own[inner] = regions.bearable(inner, target, np.full(len(inner), EXACT))
        own[nodes] = _own_factors(surface_paths, regions, nodes, own[nodes], target, EXACT, exact=True)
    return factor


def _at_the_depth(surface_paths: SurfacePaths, regions: Regions, target: float) -> Floats:
    """The factor that each node's own stress bears; on the surface, about that of the stress at the target's depth."""
    factor = regions.bearable(ALL, target)
    surface = surface_paths.boundary.nodes
    for loading, rows in regions.among(surface):
        along = surface_paths.for_lives.take(rows)
        nodes = surface[rows]
        under = loading.bearable(
            along.at(np.full((len(along), 1), loading.solver.depth_for(np.array([target])))), target
        )
        factor[nodes] = np.minimum(under, 30 * factor[nodes])
    return factor


def _own_factors(
    surface_paths: SurfacePaths,
    regions: Regions,
    nodes: Ints,
    factor: Floats,
    target: float,
    off: float,
    exact: bool = False,
) -> Floats:
    """The highest factor at which each node's own life is still the target. Under a path, `factor` is a guess.

    Across a ligament, or at the knee of an S-N curve, the life can jump past the target.
    """
    places = np.flatnonzero(surface_paths.path_of[nodes] >= 0)
    rows = surface_paths.path_of[nodes[places]]
    close = max(CLOSE, off * regions.slope / 2)
    last = np.empty(len(rows))

    def lives(some: Ints, load: Floats) -> Floats:
        last[some] = regions.along_paths(surface_paths, rows[some], load, np.full(len(some), off) if exact else None)[0]
        return last[some]

    factor[places] = factors_for(lives, factor[places], target, regions.slope, close)
    factor[places[abs(np.log(last / target)) > 0.01 + close]] *= SHORT_OF_A_JUMP * (1 - close / 100)
    return factor
