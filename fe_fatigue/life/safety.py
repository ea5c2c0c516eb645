"""The safety factor: for each node, the factor on the load at which its life on the map falls to a target."""

import numpy as np

from ..arrays import Floats, Ints
from ..theory.damage.monotone import factors_for
from .assignment import ALL, Assignment
from .process_zone import ProcessZone, at_life
from .survey import Survey

CLOSE = 1e-5  # in the logarithm of life
SHORT_OF_A_JUMP = 0.999  # so that the factor is on the safe side even when it is rounded to four digits
EXACT = 0.001  # the share by which the lowest factors may be off, where a loading's first answers are rough
ROUNDS = 6


def safety_factors(survey: Survey, assignment: Assignment, zone: ProcessZone, target: float, leading: Ints) -> Floats:
    """A node's life reaches the target when its own life has, and those of its leaders in the zone of that life.

    `leading` are nodes whose factors matter even if they are not among the lowest.
    """
    error = max(loading.error for loading in assignment.loadings)
    scale = at_life(survey, assignment, target)
    nodes = np.arange(len(assignment.assessed))
    own = _own_factors(survey, assignment, nodes, _at_the_depth(survey, assignment, target), target, error)
    rough = np.full(len(own), error > 0)
    for _ in range(ROUNDS):
        factor, setter = zone.apply(own, scale)
        factor[~assignment.assessed] = np.inf
        low = factor <= factor.min() * (1 + 2 * error)
        low[leading] = True
        matters = low & (factor == own)
        matters[setter[low]] = True
        nodes = np.flatnonzero(matters & rough)
        if not len(nodes):
            break
        rough[nodes] = False
        inner = nodes[survey.path_of[nodes] < 0]
        own[inner] = assignment.bearable(inner, target, np.full(len(inner), EXACT))
        own[nodes] = _own_factors(survey, assignment, nodes, own[nodes], target, EXACT, exact=True)
    return factor


def _at_the_depth(survey: Survey, assignment: Assignment, target: float) -> Floats:
    """The factor that each node's own stress bears; on the surface, about that of the stress at the target's depth."""
    factor = assignment.bearable(ALL, target)
    surface = survey.boundary.nodes
    for loading, rows in assignment.among(surface):
        along = survey.along.take(rows)
        nodes = surface[rows]
        under = loading.bearable(
            along.at(np.full((len(along), 1), loading.solver.depth_for(np.array([target])))), target
        )
        factor[nodes] = np.minimum(under, 30 * factor[nodes])
    return factor


def _own_factors(
    survey: Survey, assignment: Assignment, nodes: Ints, factor: Floats, target: float, off: float, exact: bool = False
) -> Floats:
    """The highest factor at which each node's own life is still the target. Under a path, `factor` is a guess.

    Across a ligament, or at the knee of an S-N curve, the life can jump past the target.
    """
    places = np.flatnonzero(survey.path_of[nodes] >= 0)
    rows = survey.path_of[nodes[places]]
    close = max(CLOSE, off * assignment.slope / 2)
    last = np.empty(len(rows))

    def lives(some: Ints, load: Floats) -> Floats:
        last[some] = assignment.along_paths(survey, rows[some], load, np.full(len(some), off) if exact else None)[0]
        return last[some]

    factor[places] = factors_for(lives, factor[places], target, assignment.slope, close)
    factor[places[abs(np.log(last / target)) > 0.01 + close]] *= SHORT_OF_A_JUMP * (1 - close / 100)
    return factor
