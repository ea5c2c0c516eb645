"""From the finished map to a short list of hotspots."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.basins import basins
from ..mesh.cells import Cells, corners_of
from ..mesh.graph import cell_range
from ..settings import LIFE_CAP
from .flags import ARTEFACT_BITS, bits_of_minimum
from .flags.evidence import MapEvidence
from .hotspot import Hotspot, hotspot_at
from .lives import UNASSESSED, Lives
from .surface_paths import SurfacePaths

# As ratios of stress, which the slope of the S-N curve turns into ratios of life:
PROMINENCE = 1.1  # a minimum is separate if the stress falls by this much on every way to a worse one
FAINTEST = 2.5  # a place this much less stressed than the first real hotspot is not listed
SAME_LIFE = 1 + 1e-5
RIPPLE = 3  # within so many cells of a support, a minimum is a ripple of the support's stress
MOST_MINIMA = 2000  # beyond these, minima are the noise of lightly stressed regions


class Minima(NamedTuple):
    lowest: Floats  # (cells,) the shortest life in each
    basin: Ints  # (cells,) the bottom of each one's basin
    bottoms: Ints  # shortest life first


def find_minima(cells: Cells, life: Floats, k: float) -> Minima:
    lowest = cell_range(cells, life)[0]
    basin = basins(cells.across, np.log(lowest), k * np.log(PROMINENCE))
    bottoms = np.flatnonzero(basin == np.arange(len(basin)))
    return Minima(lowest, basin, bottoms[np.argsort(lowest[bottoms], kind="stable")][:MOST_MINIMA])


def lowest_nodes(cells: Cells, lives: Lives, minima: Minima, most: int = 20) -> Ints:
    """The node at the bottom of each of the first minima."""
    holders = [cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]] for cell in minima.bottoms[:most]]
    return np.array([nodes[lives.mapped[nodes].argmin()] for nodes in holders])


class Ranking(NamedTuple):
    hotspots: tuple[Hotspot, ...]
    real: Hotspot | None  # the worst that looks like no support or load; listed, unless the list holds only one


@dataclass(eq=False)
class Minimum:
    node: int
    life: float
    bottoms: list[int]  # of its basins
    is_real: bool
    ripples: float  # how far they reach, in the model's units


def find_hotspots(evidence: MapEvidence, minima: Minima, flags: Ints, safety: Floats | None, most: int) -> Ranking:
    """`flags` are those of the map. The minima may get more here."""
    surface_paths = evidence.surface_paths
    regions = evidence.regions
    lives = evidence.lives
    found = separate_minima(evidence, minima, flags, most)
    least_safe = np.full(len(minima.basin), np.inf)
    if safety is not None:
        np.minimum.at(least_safe, minima.basin, cell_range(surface_paths.cells, safety)[0])

    def hotspot(each: Minimum) -> Hotspot:
        node = each.node
        factor = None if safety is None else least_safe[each.bottoms].min()
        return hotspot_at(
            surface_paths, regions.at(node), node, (each.life, lives.depth[lives.setter[node]]), flags[node], factor
        )

    real = next((each for each in found if each.is_real), None)
    listed = found[:most] if real in (None, *found[:most]) or most == 1 else [*found[: most - 1], found[-1]]
    hotspots = tuple(map(hotspot, listed))
    if real is None:
        return Ranking(hotspots, None)
    return Ranking(hotspots, hotspots[listed.index(real)] if real in listed else hotspot(real))


def separate_minima(evidence: MapEvidence, minima: Minima, flags: Ints, most: int) -> list[Minimum]:
    """The first hotspots; and after them, if none is real, the first that is."""
    surface_paths = evidence.surface_paths
    lives = evidence.lives
    lowest, basin, bottoms = minima
    cells = surface_paths.cells
    setter = lives.setter
    assessed = evidence.regions.assessed
    shown = setter if assessed.all() else np.where(assessed[setter], setter, np.arange(len(setter)))
    found: list[Minimum] = []
    unlisted: list[Minimum] = []
    limit = LIFE_CAP
    for bottom in bottoms:
        if found and lowest[bottom] >= limit:
            break
        nodes = cells.connectivity[cells.offsets[bottom] : cells.offsets[bottom + 1]]
        node = int(shown[nodes[lives.mapped[nodes].argmin()]])
        if len(found) >= most and limit == LIFE_CAP and flags[node] & ARTEFACT_BITS:
            unlisted.append(Minimum(node, lowest[bottom], [], False, _ripples(cells, bottom)))
            continue
        if same := _same_place(surface_paths, lives, found + unlisted, node, not flags[node] & ARTEFACT_BITS):
            same.bottoms.append(bottom)
            continue
        if len(found) >= most and limit < LIFE_CAP:
            break
        if flags[node] or surface_paths.path_of[node] < 0 or lowest[bottom] >= LIFE_CAP:
            plateau = np.flatnonzero((basin == bottom) & (lowest <= lowest[bottom] * SAME_LIFE))
            node = _best_of_plateau(surface_paths, plateau, lives, shown, flags)
        flags[node] |= bits_of_minimum(evidence, node)
        new = Minimum(node, float(lowest[bottom]), [bottom], not flags[node] & ARTEFACT_BITS, _ripples(cells, bottom))
        (found if new.is_real or len(found) < most else unlisted).append(new)
        if new.is_real:
            limit = min(limit, new.life * FAINTEST**evidence.regions.slope, np.nextafter(LIFE_CAP, 0))
    return found


def _ripples(cells: Cells, cell: int) -> float:
    corners = cells.points[corners_of(cells, np.array([cell]))[0]]
    lengths = np.linalg.norm(corners[1:] - corners[0], axis=1)
    return RIPPLE * float(lengths[lengths > 0].min())


def _same_place(
    surface_paths: SurfacePaths, lives: Lives, found: list[Minimum], node: int, is_real: bool
) -> Minimum | None:
    """The hotspot in whose zone a node lies. A support's zone is wide, but only its ripples can hide a real one."""
    nodes = np.array([each.node for each in found], int)
    points = surface_paths.cells.points
    body = surface_paths.geometry.part
    zone = 2 / surface_paths.mm * lives.depth[lives.setter[nodes]] / surface_paths.depth_factor_at(lives.setter[nodes])
    reach = np.where([is_real and not each.is_real for each in found], [each.ripples for each in found], zone)
    within = (np.linalg.norm(points[nodes] - points[node], axis=1) <= reach) & (body[nodes] == body[node])
    return found[within.argmax()] if within.any() else None


def _best_of_plateau(surface_paths: SurfacePaths, plateau: Ints, lives: Lives, setter: Ints, flags: Ints) -> int:
    """Of nodes with the same life, one on the surface with the fewest flags; with no damage, the most stressed."""
    life = lives.mapped
    first = surface_paths.cells.offsets[plateau]
    last = surface_paths.cells.offsets[plateau + 1] - 1
    entries = np.minimum(first[:, None] + np.arange((last - first).max() + 1), last[:, None])
    nodes = np.flatnonzero(np.bincount(surface_paths.cells.connectivity[entries].ravel()))
    if life[nodes].min() >= LIFE_CAP:
        nodes = nodes[life[nodes] < UNASSESSED]
        return int(setter[nodes[lives.points.severity[nodes].argmax()]])
    nodes = setter[nodes[life[nodes] <= life[nodes].min() * SAME_LIFE]]
    return int(nodes[np.lexsort((np.bitwise_count(flags[nodes]), surface_paths.path_of[nodes] < 0))[0]])
