"""Leaving out the supports, the loads and the singular points, with the stress that they raise nearby."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from ..diagnostics import Diagnostic, note, warning
from ..mesh.graph import node_maximum
from ..mesh.model import Model
from ..settings import SUPPORTS, Settings
from ..spelling import OPTION
from .checks.undeclared import explains_first_hotspot
from .flags import ARTEFACT_BITS, is_real
from .loading import Loading
from .ranking import FAINTEST, MOST_MINIMA, Minimum, separate_minima
from .result import MeshLives
from .solve import solve
from .surface_paths import SurfacePaths

_ROUNDS = 4  # leaving out one support may show another
# By Saint-Venant's principle a support's own stress fades within the thickness of the wall that it holds.
_FARTHEST = 0.15  # of the model's size, for a support on a thick body


def solve_where_asked(model: Model, loading: Loading, settings: Settings) -> tuple[MeshLives, tuple[Diagnostic, ...]]:
    """The lives, and what is to be said of the supports if the settings exclude them."""
    lives = whole = solve(model, loading, settings)
    if not any(region.strip().lower() == SUPPORTS for region in settings.exclude):
        return lives, ()
    for _ in range(_ROUNDS):
        regions = lives.analysis.regions
        left_out = _near_artefacts(lives) & regions.assessed
        if not left_out.any() or (left_out == regions.assessed).all():
            break
        lives = solve(model, loading, settings, replace(regions, assessed=regions.assessed & ~left_out))
    return lives, _what_was_left_out(whole, lives)


def _near_artefacts(lives: MeshLives) -> Bools:
    """The nodes whose stress rises towards an artefact, and that lie within its reach."""
    from scipy.spatial import KDTree

    analysis = lives.analysis
    surface_paths = analysis.surface_paths
    points = surface_paths.cells.points
    mapped = analysis.lives.mapped
    flags = np.array(lives.mesh.point_data["flags"])
    found = separate_minima(analysis.evidence, analysis.minima, flags, MOST_MINIMA)
    real = next((each.life for each in found if each.is_real), np.inf)
    matters = mapped < real * FAINTEST**analysis.regions.slope
    near = np.zeros(len(points), bool)
    for minimum in (each for each in found if not each.is_real):
        in_basins = np.isin(analysis.minima.basin, minimum.bottoms).astype(float)
        nodes: Ints = np.flatnonzero((node_maximum(surface_paths.cells, in_basins) > 0) & matters)
        flagged = np.append(nodes[flags[nodes] & ARTEFACT_BITS > 0], minimum.node)
        distance = KDTree(points[flagged]).query(points[nodes])[0]
        near[nodes[distance <= _reach(surface_paths, minimum)]] = True
        near[minimum.node] = True
    near[[each.node for each in found if each.is_real]] = False
    return near


def _reach(surface_paths: SurfacePaths, minimum: Minimum) -> float:
    """In the model's units."""
    farthest = _FARTHEST * surface_paths.geometry.size
    if surface_paths.path_of[minimum.node] < 0:
        return max(minimum.ripples, farthest / 3)
    wall = surface_paths.trace(minimum.node, np.array([0, farthest * surface_paths.mm])).leaves_at
    return max(minimum.ripples, wall or farthest)


def _what_was_left_out(whole: MeshLives, lives: MeshLives) -> tuple[Diagnostic, ...]:
    count = np.count_nonzero(whole.analysis.regions.assessed & ~lives.analysis.regions.assessed)
    artefacts = [spot for spot in whole.hotspots if not is_real(spot.flags)]
    if not count:
        why = (
            "the whole part is near one" if artefacts else "no hotspot looks like a support, a load or a singular point"
        )
        return (note("supports_left_out", f"Nothing was left out as a support: {why}."),)
    text = f"{count:,} nodes were left out as supports, loads or singular points."
    if artefacts:
        where = ", ".join(f"{x:.4g}" for x in np.round(artefacts[0].position, 9) + 0.0)
        share = artefacts[0].life_blocks / lives.hotspots[0].life_blocks
        text += f" The worst of them, at ({where}), has {share:.2g} times the life of hotspot 1."
    found = (note("supports_left_out", text),)
    if not explains_first_hotspot(whole):
        return found
    doubt = (
        "A place that was left out as a support may be a real notch, cut by a symmetry plane or a tie that was not "
        f"declared. Run again without {OPTION.exclude} {SUPPORTS}, and read the warning."
    )
    return (*found, warning("real_notch_left_out", doubt))
