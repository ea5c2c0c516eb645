"""Where a life by the normal stress is over twice that of a ductile metal."""

import numpy as np

from ...arrays import Bools, Floats
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ...theory.damage.criterion import criterion_for
from ...theory.damage.solver import Solver
from .evidence import NodeEvidence
from .flag import Flag

_SUSPECT = 1.5  # on a straight S-N curve. A knee is steeper, so lives that might be halved are worked out


def _meaning() -> str:
    return (
        "the stress here has so much shear that a ductile metal would last under half as long. Unless the material "
        f"is brittle, use {OPTION.criterion} ductile"
    )


def _at_nodes(evidence: NodeEvidence) -> Bools:
    surface_paths = evidence.surface_paths
    loading = evidence.loading
    solver = loading.solver
    own = evidence.lives.own
    halved = np.zeros(len(own), bool)
    if loading.criterion.factor is not None:
        return halved
    ductile = criterion_for(loading.material, "ductile")

    raised = loading.raised_by(ductile, loading.fields)
    raised[evidence.nodes] = loading.raised_by(ductile, evidence.tensors)
    suspects = np.flatnonzero((raised > _SUSPECT ** (1 / loading.material.k)) & evidence.asked)
    # Where half the life is read at the same point, the factor there tells.
    cycles = evidence.whole.regions.own_cycles(suspects, own[suspects])
    moves = solver.depth_for(cycles / 2) > solver.depths[0] * (1 + 1e-9)
    several_depths = solver.rules.distance == "line" or not solver.one_depth
    walked = (surface_paths.path_of[suspects] >= 0) & (moves | several_depths)
    nodes = suspects[~walked]
    halved[nodes] = raised[nodes] > _halving(solver, own[nodes])

    nodes = suspects[walked]
    along = surface_paths.for_lives.take(surface_paths.path_of[nodes])
    whole = np.ones(len(nodes))
    normal = loading.along_paths(along, whole)[0] if loading.error else own[nodes]  # as rough as the other
    halved[nodes] = 2 * loading.judged_by(ductile).along_paths(along, whole)[0] < normal
    return halved


def _halving(solver: Solver, life: Floats) -> Floats:
    """The factor on the stress that halves these lives of plain material."""
    if solver.scales:
        return np.where(life < LIFE_CAP, 2 ** (1 / solver.material.k), np.inf)
    lives = 2.0 ** np.arange(-1, 64)
    stress = solver.plain_strength(lives)
    with np.errstate(invalid="ignore", divide="ignore"):
        factor = np.nan_to_num(stress[:-1] / stress[1:], nan=np.inf)
    return np.interp(np.log2(life), np.log2(lives[1:]), np.where(lives[1:] < LIFE_CAP, factor, np.inf))


FLAG = Flag("multiaxial", _meaning, _at_nodes)
