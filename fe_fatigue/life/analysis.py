"""The intermediate results behind a life map, for the checks and for the packages that go on from it."""

from dataclasses import dataclass

from .flags.evidence import MapEvidence
from .hotspot import Hotspot
from .lives import Lives
from .ranking import Minima
from .regions import Regions
from .surface_paths import SurfacePaths


@dataclass(frozen=True, eq=False)
class Analysis:
    evidence: MapEvidence
    minima: Minima
    unlisted_real: Hotspot | None  # the worst hotspot that is no artefact, if a list of one has no room for it

    @property
    def surface_paths(self) -> SurfacePaths:
        return self.evidence.surface_paths

    @property
    def regions(self) -> Regions:
        return self.evidence.regions

    @property
    def lives(self) -> Lives:
        return self.evidence.lives

    def on_map(self, hotspot: Hotspot) -> float:
        """A hotspot's life on the scale of `lives`."""
        return hotspot.life_blocks * self.regions.main.solver.cycles_per_block
