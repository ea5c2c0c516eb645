"""Recounting the short lives with tighter tolerances, where a loading's first answers are rough."""

import numpy as np

from .. import progress
from ..arrays import Floats
from ..mesh.cells import Cells
from ..mesh.graph import node_maximum
from .lives import UNASSESSED, Lives, zoned
from .ranking import FAINTEST, find_minima
from .regions import Regions
from .surface_paths import SurfacePaths

# Up to so many times the shortest life, the life may be off by this factor. The colours end at a million.
# The third number widens a band, so that the lives which it moves seldom call for another round.
BANDS = ((3e6, 1.5, 1.4), (12, 1.05, 1.4))
AT_HOTSPOTS = ((1.6, 1.05, 1.4), (1.07, 1.01, 1.1))  # likewise, of the life at each minimum that may be listed
_ROUNDS = 12
_ONLY_A_BOUND = 1.0  # the error in stress of a first answer that is only on the safe side


def recounted(surface_paths: SurfacePaths, regions: Regions, lives: Lives, hotspots: int) -> Lives:
    error = max(loading.error for loading in regions.loadings)
    if not error:
        return lives
    surface = surface_paths.boundary.nodes
    k = regions.slope
    below_knees = (loading.solver.sn_curve.k_below for loading in regions.loadings)
    steepest = max(filter(np.isfinite, below_knees), default=k)
    rough = lives.points.severity
    bounded = lives.points.bounded
    unchecked = np.full(len(rough), error) if bounded is None else np.where(bounded, _ONLY_A_BOUND, error)
    reached = unchecked.copy()
    mended = np.ones(len(rough))  # the factor on each severity
    for _ in range(_ROUNDS):
        # Under the surface, only a node that has the very life of another is spared.
        matters = (surface_paths.path_of >= 0) | (lives.mapped == lives.own) | (lives.mapped < lives.own[lives.setter])
        needed, wanted = _tolerances(surface_paths.cells, lives, (k, steepest), hotspots)
        if not (matters & (needed < reached)).any():
            break
        progress.report("Counting where it matters", 0.58)
        nodes = np.flatnonzero(matters & (wanted < reached))
        nodes = nodes[np.argsort(lives.mapped[nodes], kind="stable")]
        reached[nodes] = tolerance = wanted[nodes]
        ranks_only = surface_paths.path_of[nodes] >= 0  # their lives come from their paths
        exact = regions.at_nodes(nodes, tolerance * np.where(ranks_only, 2.2, 1))
        local = lives.points.life.copy()
        local[nodes] = exact.life
        mended[nodes] = exact.severity / np.maximum(rough[nodes], 1e-300)
        # A node under the surface keeps its rank beside the one that leads it.
        follows = ~matters & (reached == unchecked)
        mended[follows] = mended[lives.setter[follows]]

        path_life = lives.own[surface]
        path_depth = lives.depth[surface]
        rows = surface_paths.path_of[nodes]
        tolerance = tolerance[rows >= 0]
        rows = rows[rows >= 0]
        path_life[rows], path_depth[rows] = regions.along_paths(surface_paths, rows, None, tolerance)
        lives = zoned(
            surface_paths,
            regions,
            lives.points._replace(severity=rough * mended, life=local),
            path_life,
            path_depth,
            lives.zone.geometric,
        )
    return lives


def _tolerances(cells: Cells, lives: Lives, slopes: tuple[float, float], hotspots: int) -> tuple[Floats, Floats]:
    """For each node, the share by which its stress may be off; and the same with wider bands."""
    life = lives.mapped
    k, steepest = slopes
    lowest, basin, bottoms = find_minima(cells, life, k)
    # A support may come first, and then the listed ones are judged from the next.
    listed = bottoms[: 2 * hotspots]
    listed = listed[lowest[listed] <= lowest[listed[min(1, len(listed) - 1)]] * FAINTEST**k]
    bottom = node_maximum(cells, np.where(np.isin(basin, listed), lowest[basin], 0))
    found = np.full((2, len(life)), np.inf)
    for start, bands in ((life.min(), BANDS), (bottom, AT_HOTSPOTS)):
        for width, error, margin in bands:
            for tolerance, reach in zip(found, (width, width * margin), strict=True):
                inside = (life <= start * reach) & (life < UNASSESSED)
                tolerance[inside] = tolerance[lives.setter[inside]] = np.log(error) / steepest
    return found[0], found[1]
