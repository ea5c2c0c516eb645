"""The process zone under a layer: one in residual compression, or one of another material.

The notch root is then no longer the most stressed node of its material, so it leads nobody, and a node just under the
layer would fail by its own stress. But the method reads no stress nearer to a notch than the critical depth. So a
second zone ranks the nodes by the loads that vary, whatever their material, and reaches as far as that depth.
"""

import numpy as np

from ..arrays import Floats
from ..mesh.vectors import dots
from .process_zone import Led, ProcessZone, ZoneScale
from .regions import Regions
from .surface_paths import SurfacePaths

_ACROSS = 0.5  # a path runs along a notch's wall if the cosine of its angle to the notch's own path is under this


def varying_severity(regions: Regions) -> Floats | None:
    """The severity with no constant load, in the main material. None if there can be no layer."""
    main = regions.main
    if not main.steady.any():
        return None if len(regions.loadings) == 1 else main.severity(main.fields)
    return main.severity(main.fields * np.repeat(~main.steady, 6))


class LayeredZone:
    def __init__(self, zone: ProcessZone, geometric: ProcessZone) -> None:
        self.zone = zone
        self.geometric = geometric

    def apply(self, own: Floats, scale: ZoneScale) -> Led:
        value, setter = self.zone.apply(own, scale)
        half = ZoneScale(
            lambda nodes, life: scale.radius(nodes, life) / 2, lambda nodes, radius: scale.most(nodes, 2 * radius)
        )
        second = self.geometric.apply(own, half)
        nodes = np.flatnonzero(second.value > value)
        nodes = nodes[_lies_under(self.zone.surface_paths, nodes, second.setter[nodes])]
        value[nodes] = second.value[nodes]
        setter[nodes] = second.setter[nodes]
        return Led(value, setter)


def _lies_under(surface_paths: SurfacePaths, nodes: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """A node on the notch's own surface does not: its own path speaks for it, with its own preload and material."""
    rows = surface_paths.path_of[nodes]
    direction = surface_paths.along.paths.direction
    return (rows < 0) | (np.abs(dots(direction[rows], direction[surface_paths.path_of[roots]])) < _ACROSS)
