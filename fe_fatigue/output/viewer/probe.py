"""What the viewer tells about one node."""

import textwrap
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...life.hotspot import Hotspot, hotspot_at
from ...life.regions import Regions
from ...life.result import LifeMap
from ...life.surface_paths import SurfacePaths, find_surface_paths
from ...spelling import OPTION
from .. import phrases, statements


class Probe:
    def __init__(self, result: LifeMap) -> None:
        self.result = result

    @cached_property
    def _surface_paths(self) -> SurfacePaths:
        result = self.result
        loadings = tuple(map(result.loading_in, range(len(result.materials))))
        everywhere = np.ones(result.mesh.n_points, bool)
        material = result.mesh.point_data["material"] if result.other_materials else np.zeros(len(everywhere), int)
        surface_paths = find_surface_paths(result.model, result.loading, result.settings)
        return Regions(loadings, material, everywhere).with_depth_factors(surface_paths)

    @cached_property
    def _assembly(self) -> bool:
        return statements.is_assembly(self.result)

    def nearest(self, position: Floats, *, on_surface: bool) -> int:
        points = np.asarray(self.result.mesh.points)
        nodes = self._surface_paths.boundary.nodes if on_surface else np.arange(len(points))
        return int(nodes[np.linalg.norm(points[nodes] - position, axis=1).argmin()])

    def at(self, index: int) -> Hotspot | None:
        """Any node in the form of a hotspot, with the life that its own path gives. None if it is not assessed."""
        arrays = self.result.mesh.point_data
        if np.isnan(arrays["life_cycles"][index]):
            return None
        safety = arrays["safety_factor"][index] if "safety_factor" in arrays else None
        return hotspot_at(
            self._surface_paths, self.result.loading_at(index), index, None, int(arrays["flags"][index]), safety
        )

    def left_out(self, index: int) -> str:
        return (
            f"Node {self.result.model.node_ids[index]} is not assessed.\nIts life is unknown: see {OPTION.only} and "
            f"{OPTION.exclude}."
        )

    def caption(self, spot: Hotspot, rank: int | None) -> str:
        """The life on the map, where it is, and what to doubt."""
        arrays = self.result.mesh.point_data
        cycles, blocks = (float(arrays[name][spot.site.index]) for name in ("life_cycles", "life_blocks"))
        mapped = spot if rank else replace(spot, life_cycles=cycles, life_blocks=blocks)
        name = f"Hotspot {rank} of {len(self.result.hotspots)}" if rank else "Life"
        lines = [f"{name}: {phrases.life(mapped, self.result.service)}", f"at {phrases.place(spot)}"]
        lines += [f"in {statements.belonging(spot)}"] if self._assembly else []
        lines.append(f"Peak stress {phrases.rounded(spot.peak_stress)} {spot.site.units.stress}")
        if mapped.life_cycles > 1.05 * spot.life_cycles:
            own = phrases.life(spot, self.result.service)
            lines += textwrap.wrap(f"Set by a more stressed node nearby. Its own path, below, gives {own}.", 56)
        if spot.safety_factor is not None:
            lines.append(f"Safety factor {phrases.rounded(spot.safety_factor)}")
        if spot.flags:
            lines += textwrap.wrap(f"Doubtful: {', '.join(spot.flags)}", 56)
        return "\n".join(lines)
