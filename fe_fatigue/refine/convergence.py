"""Finer and finer meshes of one notch, until its shortest life settles.

The first mesh shows where along the notch the life is short. Each later one is finer under the worst node, and at all
that may yet turn out worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .assessment import Trial
from .fine_field import fine_corners
from .meshing.bisection import Bisected
from .notch import Notch, graded

# Each mesh: its cells as a multiple of the size that resolves the notch, and how many it may spend along the notch.
LEVELS = ((1.6, 6000), (0.9, 9000), (0.55, 11000), (0.4, 12000), (0.4, 12000))
MOST_CELLS = 24000  # its factors take about 1 GB
CONTENDING = 0.04  # the scatter of the stress on a mesh of the multiple 2, within which any node may be the worst
# The factor by which the life may change from one mesh to the next.
SETTLED = 1.25
ELSEWHERE = 1.15  # a life that is shorter by this factor, at another place of the notch, is refined in its turn


class Converged(NamedTuple):
    trial: Trial
    change: float  # the factor by which the life changed in the last step, 1 or more


def converge(notch: Notch, depth: float, solved: Callable[[Bisected, float | None], Trial]) -> Converged:
    """`solved` assesses a mesh: where it resolves a given depth, or else on the whole notch."""
    coarseness, budget = LEVELS[0]
    trial = solved(Bisected.of(notch.patch.shape.mesh).refined(notch.all_along(depth, coarseness), budget), None)
    node = _worst_node(trial)
    change = np.inf
    for level, (finer, budget) in enumerate(LEVELS[1:]):
        depth = trial.hotspot.depth
        points = trial.fine.mesh.points
        path = trial.path_under(node, 1.2 * depth)
        wanted = notch.wanted_sizes(trial.fine, depth)
        now = trial.fine.mesh.sizes_at_nodes[node]
        size = min(finer * wanted[node], now / 1.5)
        fine = trial.fine.refined(graded(path, np.full(len(path), size)), MOST_CELLS)
        others = _contenders(trial, coarseness)
        if len(others):
            fine = fine.refined(graded(points[others], finer * wanted[others]), budget)
        if len(fine.corners) == len(trial.fine.corners):
            break
        before = trial.hotspot.life_blocks
        trial = solved(fine, depth)
        shortest = trial.hotspot.life_blocks
        here = trial.life_near(points[node], 2 * size)
        change = max(before / shortest, shortest / before)
        node = trial.node
        is_resolved = trial.fine.mesh.sizes_at_nodes[node] <= 1.2 * notch.wanted_sizes(trial.fine, depth)[node]
        if level and change < SETTLED and (is_resolved or here < ELSEWHERE * shortest):
            break
        coarseness = finer
    return Converged(trial, change)


def _contenders(trial: Trial, coarseness: float) -> Ints:
    """The nodes on the surface whose lives are within the scatter of the shortest."""
    analysis = trial.lives.analysis
    lives = analysis.lives
    margin = (1 + CONTENDING * coarseness / 2) ** analysis.regions.slope
    nodes = np.unique(lives.setter[lives.mapped <= margin * lives.mapped.min()])
    return nodes[analysis.surface_paths.path_of[nodes] >= 0]


def _worst_node(trial: Trial) -> int:
    """On a sharp corner, the first mesh is too coarse for the depth. Its nodes are compared one cell further down."""
    analysis = trial.lives.analysis
    paths = analysis.surface_paths
    mesh = trial.fine.mesh
    on_corner = (fine_corners(trial.patch, trial.fine) > 0) & analysis.regions.assessed & (paths.path_of >= 0)
    if not on_corner[mesh.cells[(mesh.cells == trial.node).any(1)]].any():
        return trial.node
    nodes = np.flatnonzero(on_corner)
    depth: Floats = paths.mm * np.array([max(trial.hotspot.depth, np.median(mesh.sizes_at_nodes[nodes]))])
    under = paths.along.take(paths.path_of[nodes]).at(depth)
    return int(nodes[analysis.regions.at(trial.node).severity(under).argmax()])
