"""Where a life by the normal stress is over twice that of a ductile metal."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..settings import LIFE_CAP
from ..theory.damage.criterion import criterion_for
from ..theory.damage.solver import Solver
from .loading import Loading
from .survey import Survey

_SUSPECT = 1.5  # on a straight S-N curve. A knee is steeper, so lives that might be halved are worked out


def halved_by_shear(survey: Survey, loading: Loading, own: Floats, asked: Bools, rows: Ints, read: Floats) -> Bools:
    """For the nodes `asked`. `rows` are the paths of those on the surface, and `read` the tensors at their depths."""
    halved = np.zeros(len(own), bool)
    solver = loading.solver
    material = loading.material
    if loading.criterion.factor is not None:
        return halved
    ductile = criterion_for(material, "ductile")
    other = loading.judged_by(ductile)
    least = _SUSPECT ** (1 / material.k)

    raised = loading.raised_by(ductile, loading.fields)
    nodes = survey.boundary.nodes[rows]
    raised[nodes] = loading.raised_by(ductile, read)
    suspects = np.flatnonzero((raised > least) & asked)
    # Where half the life is read at the same point, the factor there tells.
    moves = solver.depth_for(own[suspects] / 2) > solver.depths[0] * (1 + 1e-9)
    walked = (survey.path_of[suspects] >= 0) & (moves | (solver.rules.distance == "line" or not solver.one_depth))
    nodes = suspects[~walked]
    halved[nodes] = raised[nodes] > _halving(solver, own[nodes])

    nodes = suspects[walked]
    along = survey.along.take(survey.path_of[nodes])
    whole = np.ones(len(nodes))
    normal = loading.along_paths(along, whole)[0] if loading.error else own[nodes]  # as rough as the other
    halved[nodes] = 2 * other.along_paths(along, whole)[0] < normal
    return halved


def _halving(solver: Solver, life: Floats) -> Floats:
    """The factor on the stress that halves these lives of plain material."""
    if solver.plain.scales:
        return np.where(life < LIFE_CAP, 2 ** (1 / solver.material.k), np.inf)
    lives = 2.0 ** np.arange(-1, 64)
    stress = np.minimum(*(side.stress(lives) for side in solver.plain.gassner))
    with np.errstate(invalid="ignore", divide="ignore"):
        factor = np.nan_to_num(stress[:-1] / stress[1:], nan=np.inf)
    return np.interp(np.log2(life), np.log2(lives[1:]), np.where(lives[1:] < LIFE_CAP, factor, np.inf))
