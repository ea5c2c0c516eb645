"""Refining enough places of each seam to find its worst."""

from dataclasses import dataclass, field, replace

import numpy as np

from .. import progress
from ..arrays import Floats, Ints
from ..life.hotspot import Hotspot, hotspot_at
from ..life.result import MeshLives
from ..refine import CannotRefine, RefinedPlace, refine_place
from .curve import DEPTH
from .estimate import SeamStresses, strengths
from .notches import Notches
from .seams import NotchLine

MOST_PATCHES = 30
# By how much the estimated stress may be too low. On a line with no refined place, it has been 1.1 times at toes, and
# 1.9 times at the root of a lap joint. On a line that has one, the scatter of the mesh remains.
TOE_DOUBT = 1.4
ROOT_DOUBT = 2.5
LATER_DOUBT = 1.1
SAME_STRESS = 1.04  # an estimate that is no higher than this above a refined place is the scatter of the mesh
PLACES_IN_DOUBT = 3  # on one line. A further one is refined only if its estimate is higher than `SAME_STRESS` allows
FAINTEST_SEAM = 10  # one whose stress is this many times lower than that of the worst is not refined
_REFUSED_CELLS = 2  # where refining was refused, it is not tried again within so many cells


@dataclass(frozen=True, eq=False)
class Place:
    """The worst place of a stretch of one line."""

    line: NotchLine
    member: int  # its place in the nodes of `Notches`
    usage: float
    refined: RefinedPlace | None = None
    why_not: str = ""  # completes "It was not refined, because ..."


@dataclass(eq=False)
class Search:
    """`whole` has the weld's materials. The arrays have an entry for each node of `notches`."""

    whole: MeshLives
    notches: Notches
    seams: list[list[NotchLine]]
    estimate: SeamStresses
    places: list[Place] = field(default_factory=list)  # those that were refined

    def __post_init__(self) -> None:
        count = len(self.notches.nodes)
        self.factor = np.ones(count)  # on the estimate, from the refined places of the same line
        self._measured = np.full(count, np.nan)  # that factor, where a patch has searched
        self._refused = np.full(count, "", object)
        self._attempts = 0

    @property
    def usage(self) -> Floats:
        return self.estimate.usage * self.factor

    def run(self, listed: int) -> None:
        """Refine the `listed` worst seams, and any other that may yet be the worst of all."""
        while self._attempts < MOST_PATCHES and (found := self._next(listed)):
            self._attempts += 1
            progress.report(f"Refining weld place {self._attempts}", 0.72 + 0.1 * self._attempts / MOST_PATCHES)
            self._refine(*found)

    def worst(self, lines: list[NotchLine]) -> Place:
        """A refined place, unless the estimate at another is clearly higher."""
        candidates = [place for place in self.places if place.line in lines]
        highest = max((place.usage for place in candidates), default=-1.0)
        usage = np.where(np.isnan(self._measured), self.usage, -np.inf)
        for line in lines:
            member = int(line.members[usage[line.members].argmax()])
            if usage[member] > SAME_STRESS * highest:
                candidates.append(Place(line, member, float(usage[member]), why_not=self._refused[member]))
        return max(candidates, key=lambda place: place.usage)

    def unchecked(self, lines: list[NotchLine], usage: float) -> Place | None:
        """A line with no refined place, whose stress may pass this usage."""
        for line in lines:
            member = int(line.members[self.usage[line.members].argmax()])
            if self._doubt(line) > LATER_DOUBT and self._doubt(line) * self.usage[member] > usage:
                return Place(line, member, float(self.usage[member]), why_not=self._refused[member])
        return None

    def hotspot(self, place: Place) -> Hotspot:
        if place.refined:
            return place.refined.hotspot
        analysis = self.whole.analysis
        paths = analysis.surface_paths
        node = int(self.notches.nodes[place.member])
        loading = analysis.regions.at(node)
        own = self._usage_of(paths.trace(node, np.array([DEPTH])).tensors, node)
        raised = replace(paths.along, field=paths.along.field * (place.usage / own if own else 1.0))
        return replace(hotspot_at(replace(paths, along=raised), loading, node), refined=False)

    def _usage_of(self, tensors: Floats, node: int) -> float:
        regions = self.whole.analysis.regions
        return float(regions.main.severity(tensors)[0] / strengths(regions, np.array([node]))[0])

    def _next(self, listed: int) -> tuple[NotchLine, int] | None:
        worst = np.array([self.worst(seam).usage for seam in self.seams])
        is_listed = (worst >= np.sort(worst)[-listed:][0]) & (worst * FAINTEST_SEAM > worst.max())
        usage = np.where(np.isnan(self._measured) & (self._refused == ""), self.usage, 0)
        candidates = []
        for seam, own in zip(self.seams, is_listed, strict=True):
            to_beat = max((place.usage for place in self.places if not own or place.line in seam), default=0.0)
            for line in seam:
                doubt = self._doubt(line)
                member = int(line.members[usage[line.members].argmax()])
                if doubt * usage[member] > to_beat and (own or to_beat):
                    candidates.append((doubt * usage[member], line, member))
        return max(candidates, key=lambda each: each[0])[1:] if candidates else None

    def _doubt(self, line: NotchLine) -> float:
        count = sum(place.line is line for place in self.places)
        if not count:
            return ROOT_DOUBT if line.is_root else TOE_DOUBT
        return LATER_DOUBT if count < PLACES_IN_DOUBT else 1 / SAME_STRESS

    def _refine(self, line: NotchLine, member: int) -> None:
        nodes = self.notches.nodes
        members = line.members[np.isnan(self._measured[line.members])]
        within = np.zeros(self.whole.mesh.n_points, bool)
        within[nodes[members]] = True
        try:
            refined = refine_place(self.whole, int(nodes[member]), within)
        except CannotRefine as reason:
            near = self._distances(members, nodes[member]) <= _REFUSED_CELLS * self.estimate.cell_size[member]
            self._refused[members[near]] = str(reason)
            return
        spot = refined.hotspot
        searched = members[np.isin(nodes[members], refined.searched) | (members == member)]
        worst = int(members[self._distances(members, spot.site.index).argmin()])
        usage = self._usage_of(at_the_depth(spot), int(nodes[worst]))
        self.places.append(Place(line, worst, usage, refined))
        self._measured[searched] = usage / self.estimate.usage[searched].max()
        known = ~np.isnan(self._measured[line.members])
        order = np.argsort(line.position[known])
        between = np.interp(line.position, line.position[known][order], self._measured[line.members[known]][order])
        self.factor[line.members] = np.where(known, self._measured[line.members], between)

    def _distances(self, members: Ints, node: int) -> Floats:
        """In mm."""
        paths = self.whole.analysis.surface_paths
        points = paths.cells.points
        return paths.mm * np.linalg.norm(points[self.notches.nodes[members]] - points[node], axis=1)


def at_the_depth(spot: Hotspot) -> Floats:
    """(1, columns) the loading's fields at a hotspot's critical depth."""
    site = spot.site
    assert site.tensors is not None
    return np.array([[np.interp(site.depth, site.profile.depth, column) for column in site.tensors.T]])
