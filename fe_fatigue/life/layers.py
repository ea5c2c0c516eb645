"""The process zone under a layer: one in residual compression, or one of another material.

The notch root is then no longer the most stressed node of its material, so it leads nobody, and a node just under the
layer would fail by its own stress. But the method reads no stress nearer to a notch than the critical depth. So a
second zone ranks the nodes by the loads that vary, whatever their material, and reaches as far as that depth.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.vectors import dots
from .process_zone import Led, ProcessZone, ZoneScale
from .regions import Regions
from .surface_paths import SurfacePaths

_ACROSS = 0.5  # a path runs along a notch's wall if the cosine of its angle to the notch's own path is under this


def may_have_a_layer(regions: Regions) -> bool:
    return len(regions.loadings) > 1 or bool(regions.main.steady.any())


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
        roots = self.geometric.leaders_of(
            second.setter[nodes], own, scale
        )  # a setter may lie on a face beside the notch
        under = _lies_under(self.zone.surface_paths, nodes, roots)
        nodes = nodes[under]
        # A chain of leaders reaches further than the depth. Beyond it, a node keeps its own life.
        reached = scale.most(nodes, 2 * _depth_under(self.zone.surface_paths, nodes, roots[under]))
        raised = np.minimum(second.value[nodes], reached)
        higher = raised > value[nodes]
        value[nodes[higher]] = raised[higher]
        setter[nodes[higher]] = second.setter[nodes[higher]]
        return Led(value, setter)


def _depth_under(surface_paths: SurfacePaths, nodes: Ints, roots: Ints) -> Floats:
    """Along the path of each root, in the model's units."""
    way = surface_paths.cells.points[nodes] - surface_paths.cells.points[roots]
    rows = surface_paths.path_of[roots]
    return np.where(
        rows < 0, np.sqrt(dots(way, way)), np.maximum(dots(way, surface_paths.along.paths.direction[rows]), 0)
    )


def _lies_under(surface_paths: SurfacePaths, nodes: Ints, roots: Ints) -> Bools:
    """A node on the notch's own surface does not: its own path speaks for it, with its own preload and material."""
    rows = surface_paths.path_of[nodes]
    direction = surface_paths.along.paths.direction
    return (rows < 0) | (np.abs(dots(direction[rows], direction[surface_paths.path_of[roots]])) < _ACROSS)
