"""Finer and finer meshes of one notch, until its shortest life settles.

The first mesh shows where along the notch the life is short. On a rounded notch, each later one is finer at every node
that may yet turn out the worst. A sharp corner needs cells smaller than the depth, which can be had at one place only.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints
from .assessment import Trial
from .fine_field import fine_corners
from .meshing.bisection import Bisected
from .notch import GROWTH, PatchNotch, graded

# Each mesh: its cells as a multiple of the size that resolves the notch, and how many it may add along the notch.
LEVELS = ((1.6, 2500), (0.9, 5000), (0.55, 7000), (0.4, 8000), (0.3, 8000))
MOST_CELLS = 24000  # its factors take about 1 GB
SCATTER = 0.025  # the scatter of the nodal stress, for each multiple of that size
SETTLED = 1.25  # the factor by which the life may change from one mesh to the next
SAME_KINK = np.radians(25)
ELSEWHERE = 1.15  # a life that is shorter by this factor, at another place of the notch, is refined in its turn

# Solves a mesh and assesses it. The second argument says at which of its nodes a life can be trusted.
Solve = Callable[[Bisected, Bools | None], Trial]


class Converged(NamedTuple):
    trial: Trial
    change: float  # the factor by which the life changed in the last step, 1 or more
    kink: float  # of the sharp corner that was resolved; 0 on a rounded notch


def converge(notch: PatchNotch, depth: float, solved: Solve) -> Converged:
    """Refine a notch. `depth` is a first guess of the critical one, in the model's units."""
    coarseness, budget = LEVELS[0]
    whole = Bisected.of(notch.patch.shape.mesh)
    trial = solved(whole.refined(notch.all_along(depth, coarseness), len(whole.corners) + budget), None)
    corner = _worst_on_corner(trial)
    return _rounded(notch, trial, solved) if corner is None else _sharp(notch, trial, corner, solved)


def _rounded(notch: PatchNotch, trial: Trial, solved: Solve) -> Converged:
    change = np.inf
    for level, (coarseness, budget) in enumerate(LEVELS[1:]):
        node = trial.node
        mesh = trial.fine.mesh
        wanted = notch.wanted_sizes(trial.fine, trial.depth)
        size = min(coarseness * wanted[node], mesh.sizes_at_nodes[node] / 1.5)
        fine = trial.fine.refined(graded(trial.path_under(node, 1.2 * trial.depth), size, mesh.dimension), MOST_CELLS)
        if len(others := _contenders(trial, wanted)):
            sizes = graded(mesh.points[others], coarseness * wanted[others], mesh.dimension)
            fine = fine.refined(sizes, len(fine.first.cells) + budget)
        if len(fine.corners) == len(trial.fine.corners):
            break
        before = trial.life
        trial = solved(fine, None)
        change = max(before / trial.life, trial.life / before)
        is_resolved = fine.mesh.sizes_at_nodes[trial.node] <= notch.wanted_sizes(fine, trial.depth)[trial.node]
        here = trial.lives.mapped[np.linalg.norm(fine.mesh.points - mesh.points[node], axis=1) <= 2 * size]
        if level and change < SETTLED and (is_resolved or here.min() < ELSEWHERE * trial.lives.mapped.min()):
            break
    return Converged(trial, change, 0.0)


def _sharp(notch: PatchNotch, survey: Trial, node: int, solved: Solve) -> Converged:
    start = survey.fine.mesh.points[node]
    fine = Bisected.of(survey.fine.first)
    trial = survey
    change = np.inf
    for level, (coarseness, _) in enumerate(LEVELS[1:]):
        # On the surface the stress has no limit, and smaller cells only raise it.
        depth = trial.depth or survey.fine.mesh.sizes_at_nodes[node]
        size = coarseness * min(float(notch.size(np.zeros(1), depth)[0]), survey.fine.mesh.sizes_at_nodes[node])
        sizes = graded(survey.path_under(node, 1.2 * depth), size, fine.first.dimension, GROWTH[1])
        fine = fine.refined(sizes, MOST_CELLS)
        if level and len(fine.corners) == len(trial.fine.corners):
            continue
        on_corner = fine.mesh.points[fine_corners(notch.patch, fine) > 0]
        apart = np.linalg.norm(on_corner - start, axis=1)
        before = trial.life
        trial = solved(fine, (apart <= apart.min() + size)[KDTree(on_corner).query(fine.mesh.points)[1]])
        if level:
            change = max(before / trial.life, trial.life / before)
        if change < SETTLED:
            break
    return Converged(trial, change, float(fine_corners(notch.patch, survey.fine)[node]))


def _contenders(trial: Trial, wanted: Floats) -> Ints:
    """The nodes on the surface whose lives are within their scatter of the shortest."""
    lives = trial.lives
    nodes = np.unique(lives.setter[trial.zone])
    nodes = nodes[trial.paths.path_of[nodes] >= 0]
    coarseness = trial.fine.mesh.sizes_at_nodes[nodes] / (wanted[nodes] + 1e-300)
    margin = (1 + SCATTER * coarseness.clip(0.5, 3)) ** trial.slope
    return nodes[lives.own[nodes] <= margin * lives.mapped.min()]


def _worst_on_corner(trial: Trial) -> int | None:
    """The worst node of a sharp corner, if the shortest life lies at one.

    The first mesh is too coarse for the critical depth there, so the nodes are compared one cell further down.
    That is fair only among corners of about one angle.
    """
    mesh = trial.fine.mesh
    kink = fine_corners(trial.patch, trial.fine)
    nodes = np.flatnonzero((kink > 0) & trial.zone & (trial.paths.path_of >= 0))
    apart = np.linalg.norm(mesh.points[nodes] - mesh.points[trial.node], axis=1)
    if not (apart < 2 * max(mesh.sizes_at_nodes[trial.node], trial.depth)).any():
        return None
    alike = abs(kink[nodes] - trial.patch.shape.corner[trial.patch.centre]) < SAME_KINK
    nodes = nodes[alike if alike.any() else abs(kink[nodes] - kink[nodes[apart.argmin()]]) < SAME_KINK]
    sizes = mesh.sizes_at_nodes[nodes]
    nodes = nodes[sizes <= 2 * np.median(sizes)]
    return int(nodes[trial.severity_under(nodes, max(trial.depth, float(np.median(sizes)))).argmax()])
