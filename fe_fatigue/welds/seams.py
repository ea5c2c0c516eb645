"""Joining the nodes of notches into lines, and the lines into seams. A seam has up to two toes, and its roots."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..arrays import Floats, Ints
from ..life.surface_paths import SurfacePaths
from ..mesh.graph import components
from ..mesh.vectors import dots, units
from .notches import Notches

WIDEST_SEAM = 45.0  # mm, from toe to toe: the face of a fillet with legs of 30 mm, or of a butt weld in 50 mm plate
# The way to the other toe of a seam runs along the weld's face. If its cosine with the way into the material is above
# this, it runs through a plate.
_THROUGH_A_PLATE = 0.5
_BOTH_KINKS = np.radians(150)  # two toes turn by less than this together; square corners face each other across a plate
_SIDE_BY_SIDE = 0.7  # the way to the other toe is square to the seam: its cosine with the tangent is under this


@dataclass(frozen=True, eq=False)
class NotchLine:
    """One toe or root, from end to end."""

    members: Ints  # places in the nodes of `Notches`
    position: Floats  # of each along the line, in mm
    is_root: bool  # at most of its nodes


def find_seams(paths: SurfacePaths, notches: Notches) -> list[list[NotchLine]]:
    """In the order of the model's nodes, so that a seam keeps its number under another load."""
    points = paths.mm * paths.cells.points[notches.nodes]
    label = np.unique(components(len(points), *notches.links.T.copy()), return_inverse=True)[1]
    lines = []
    for number in range(label.max() + 1):
        members = np.flatnonzero(label == number)
        links = np.searchsorted(members, notches.links[label[notches.links[:, 0]] == number])
        lines.append(NotchLine(members, _positions(points[members], links), notches.is_root[members].mean() > 0.5))
    inward = paths.along.paths.direction[paths.path_of[notches.nodes]]
    seam = _seam_numbers(lines, points, inward, notches, paths.geometry.part[notches.nodes])
    return [[line for line, own in zip(lines, seam, strict=True) if own == number] for number in dict.fromkeys(seam)]


def _positions(points: Floats, links: Ints) -> Floats:
    """The distance from one end. A line that closes on itself is cut open."""
    if not len(links):
        return np.zeros(len(points))
    lengths = np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1) + 1e-12

    def distances(start: int, some: np.ndarray | slice) -> Floats:
        graph = sparse.csr_matrix((lengths[some], tuple(links[some].T)), shape=(len(points), len(points)))
        return dijkstra(graph, directed=False, indices=start)

    around = distances(0, slice(None))
    half = around.max() / 2
    crossing = (around[links].min(1) <= half) & (around[links].max(1) > half)
    slab = (abs(around[links] - half) <= lengths.max()).all(1)
    side = components(len(points), *links[slab].T.copy())[links[:, 0]]
    left = ~(crossing & (side == side[crossing.argmax()]))
    if np.isinf(distances(0, left)).any():
        left[:] = True
    position = distances(int(distances(0, left).argmax()), left)
    # It starts from the end with the lower coordinate.
    way = points[position.argmax()] - points[position.argmin()]
    return position if way[abs(way).argmax()] >= 0 else position.max() - position


def _seam_numbers(lines: list[NotchLine], points: Floats, inward: Floats, notches: Notches, part: Ints) -> list[int]:
    """The nearest toes that have a face between them are paired first. Each root then joins the nearest toe."""
    trees = [KDTree(points[line.members]) for line in lines]
    toes = []
    roots = []
    for pair in combinations(range(len(lines)), 2):
        first, second = sorted(pair, key=lambda index: (not lines[index].is_root, np.ptp(lines[index].position)))
        apart = np.maximum(trees[first].mins - trees[second].maxes, trees[second].mins - trees[first].maxes).max()
        own = lines[first].members
        if lines[second].is_root or apart > WIDEST_SEAM or part[own[0]] != part[lines[second].members[0]]:
            continue
        distances, nearest = trees[second].query(points[own])
        other = lines[second].members[nearest]
        way = units(points[other] - points[own])
        distance = float(np.median(distances))
        if distance > WIDEST_SEAM or np.median(abs(dots(way, notches.tangent[own]))) > _SIDE_BY_SIDE:
            continue
        if lines[first].is_root:
            roots.append((distance, first, second))
        elif np.median(notches.kink[own] + notches.kink[other]) > _BOTH_KINKS:
            continue
        elif max(np.median(dots(way, inward[own])), np.median(-dots(way, inward[other]))) < _THROUGH_A_PLATE:
            toes.append((distance, first, second))

    seam = list(range(len(lines)))
    paired: set[int] = set()
    for _, first, second in sorted(toes):
        if not {first, second} & paired:
            paired |= {first, second}
            seam[first] = seam[second]
    for _, root, toe in sorted(roots, reverse=True):
        seam[root] = seam[toe]
    return seam
