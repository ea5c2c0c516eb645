"""What is reported of one seam: its worst place as a hotspot, the life along it, and the structural stress."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints
from ..exhibits import Exhibit, FactTable, LineChart
from ..life.flags import FLAGS
from ..life.hotspot import Hotspot, in_blocks
from ..life.loading import Loading
from ..life.safety import EXACT
from ..mesh.tensor import invariants
from ..settings import LIFE_CAP
from ..theory.material.constants import MaterialConstants
from .curve import CLASS_CYCLES, FEWEST_CYCLES, SLOPE
from .seams import NotchLine
from .search import Place, Search, at_the_depth
from .structural import Wall, equivalent_range, wall_at

_CHART_POINTS = 200
_CHART_SPAN = 1e4  # longer lives than this many times the shortest are drawn at that limit


@dataclass(frozen=True, eq=False)
class SeamResult:
    number: int  # counted from 1
    lines: list[NotchLine]
    search: Search
    place: Place  # its worst
    parent: MaterialConstants  # of the part there
    fat: float  # the class of the notch stress there
    survival: float  # of its curve
    target_blocks: float | None

    @cached_property
    def members(self) -> Ints:
        """Its places in the nodes of `Notches`."""
        return np.concatenate([line.members for line in self.lines])

    @property
    def node(self) -> int:
        return int(self.search.notches.nodes[self.place.member])

    @property
    def loading(self) -> Loading:
        return self.search.whole.analysis.regions.at(self.node)

    @property
    def is_root(self) -> bool:
        return bool(self.search.notches.is_root[self.place.member])

    @cached_property
    def spot(self) -> Hotspot:
        """As the search found it."""
        return self.search.hotspot(self.place)

    @cached_property
    def tensors(self) -> Floats:
        """(1, columns) at the critical depth of the worst place."""
        return at_the_depth(self.spot)

    @cached_property
    def safety_factor(self) -> float | None:
        if self.target_blocks is None:
            return None
        return float(self.loading.bearable(self.tensors, self._target(self.loading), np.full(1, EXACT))[0])

    def _target(self, loading: Loading) -> float:
        return min((self.target_blocks or 1) * loading.solver.cycles_per_block, LIFE_CAP / 2)

    @cached_property
    def along(self) -> tuple[Floats, Floats]:
        """The life in blocks and the safety factor at each member. None is under that of the worst place."""
        search = self.search
        members = self.members
        tensors = search.estimate.tensors[members] * search.factor[members, None]
        blocks = np.empty(len(members))
        safety = np.full(len(members), np.inf)
        for loading, some in search.whole.analysis.regions.among(search.notches.nodes[members]):
            life = loading.at_points(tensors[some]).life
            blocks[some] = np.where(life < LIFE_CAP, in_blocks(life, loading.solver.cycles_per_block), np.inf)
            if self.target_blocks is not None:
                safety[some] = loading.bearable(tensors[some], self._target(loading))
        shortest = self.spot.life_blocks if self.spot.life_cycles < LIFE_CAP else np.inf
        least_safe = self.safety_factor or np.inf
        is_worst = members == self.place.member
        return (
            np.where(is_worst, shortest, np.maximum(blocks, shortest)),
            np.where(is_worst, least_safe, np.maximum(safety, least_safe)),
        )

    @cached_property
    def wall(self) -> Wall | None:
        """At the worst place; for a root, at the nearest node of a toe."""
        search = self.search
        notches = search.notches
        paths = search.whole.analysis.surface_paths
        toes = self.members[~notches.is_root[self.members]]
        if not len(toes):
            return None
        points = paths.cells.points
        member = toes[np.linalg.norm(points[notches.nodes[toes]] - points[self.node], axis=1).argmin()]
        line = next(line for line in self.lines if member in line.members)
        size = float(search.estimate.cell_size[member])
        refined = self.place.refined
        patch = refined.lives if refined and not self.is_root and notches.kink[member] else None
        node = int(notches.nodes[member])
        return wall_at(paths, notches.nodes[line.members], node, notches.tangent[member], size, patch)

    @cached_property
    def peak_at_depth(self) -> float:
        """The largest principal stress at the critical depth, of either sign, in MPa."""
        return float(invariants(self.loading.at_peak(self.tensors))[0, 0])

    @property
    def strength(self) -> float:
        """Of the part, against yielding."""
        return self.parent.yield_strength or self.parent.ultimate_strength or np.inf

    @cached_property
    def flags(self) -> tuple[str, ...]:
        """The other flags, and their cures, are for the rules of unwelded material."""
        raised = {
            "coarse_mesh": self.place.refined is None or bool(self.place.refined.doubt),
            "low_cycle": self.spot.life_cycles < FEWEST_CYCLES,
            "yield": self.peak_at_depth > self.strength,
        }
        return tuple(name for name in FLAGS if raised.get(name))

    def hotspot(self) -> Hotspot:
        whole = self.search.whole
        spot = self.spot
        structural = self._structural()
        facts: dict[str, Any] = {
            "seam": self.number,
            "weld_notch": "root" if self.is_root else "toe",
            "weld_class": self.fat,
            "weld_survival": self.survival,
        }
        return replace(
            spot,
            node=int(whole.model.node_ids[self.node]),
            site=replace(spot.site, index=self.node),
            flags=self.flags,
            safety_factor=self.safety_factor,
            facts=facts | structural,
            exhibits=(self._table(structural), *self._chart()),
        )

    def _structural(self) -> dict[str, float]:
        """In the model's units."""
        wall = None if self.is_root else self.wall
        if wall is None:
            return {}
        units = self.search.whole.model.units
        count = self.spot.site.solver.cycles_per_block
        parts = {"hot_spot_range": wall.hot_spot, "membrane_range": wall.membrane, "bending_range": wall.bending}
        return {"wall_thickness": wall.thickness / units.mm} | {
            name: round(equivalent_range(self.loading, stress, count), 6) / units.mpa
            for name, stress in parts.items()
            if stress is not None
        }

    def _table(self, structural: dict[str, float]) -> FactTable:
        units = self.search.whole.model.units
        labels = {
            "wall_thickness": f"Thickness of the wall, {units.length}",
            "hot_spot_range": f"Range of the structural hot-spot stress, {units.stress}",
            "membrane_range": f"Range of the membrane stress, {units.stress}",
            "bending_range": f"Range of the bending stress, {units.stress}",
        }
        rows: list[tuple[str | float, ...]] = [
            ("Worst place", "root" if self.is_root else "toe"),
            ("Class of the notch stress", f"FAT {self.fat:g}"),
            ("Probability of survival", f"{100 * self.survival:.6g}%"),
            *((labels[name], value) for name, value in structural.items()),
        ]
        remark = (
            "The ranges are of the stress square to the seam. Under variable amplitude, each is the constant range "
            f"that does the same damage in as many cycles, at slope {SLOPE:g}. Above the knee, your own class gives "
            f"{CLASS_CYCLES:,.0f} × (FAT / range)³ cycles."
        )
        return FactTable(f"Seam {self.number}", ("", ""), rows, remark if structural else "")

    def _chart(self) -> list[Exhibit]:
        """Each line is laid beside the longest one. A section has no length."""
        paths = self.search.whole.analysis.surface_paths
        longest = max(self.lines, key=lambda line: np.ptp(line.position))
        if any(paths.cells.plane) or not np.ptp(longest.position):
            return []
        points = paths.cells.points[self.search.notches.nodes]
        tree = KDTree(points[longest.members])
        step = max(
            np.median(self.search.estimate.cell_size[longest.members]) / 2, np.ptp(longest.position) / _CHART_POINTS
        )
        x = np.linspace(0, longest.position.max(), int(np.ceil(longest.position.max() / step)) + 1)
        cycles = np.full(len(points), np.inf)
        cycles[self.members] = self.along[0] * self.spot.site.solver.cycles_per_block
        curves = {}
        for line in self.lines:
            slot = np.rint(longest.position[tree.query(points[line.members])[1]] / x[1]).astype(int)
            least = np.full(len(x), np.inf)
            np.minimum.at(least, slot, cycles[line.members].clip(max=_CHART_SPAN * self.spot.life_cycles))
            has = np.isfinite(least)
            kind = [other for other in self.lines if other.is_root == line.is_root]
            label = "root" if line.is_root else "toe"
            label += f" {kind.index(line) + 1}" if len(kind) > 1 else ""
            curves[label] = np.exp(np.interp(x, x[has], np.log(least[has])))
        start = ", ".join(f"{value + 0:.4g}" for value in points[longest.members[longest.position.argmin()]])
        length = self.search.whole.model.units.length
        title = f"Life along seam {self.number}, estimated between the refined places"
        label = f"Distance from ({start}), {length}"
        return [
            LineChart(
                "life_along_seam",
                title,
                label,
                "Life, cycles (long lives are cut off)",
                x / paths.mm,
                curves,
                log_y=True,
            )
        ]
