"""Every node's own life, and the map that the process zone makes of them."""

from dataclasses import dataclass

import numpy as np

from .. import progress
from ..arrays import Floats, Ints
from ..settings import LIFE_CAP
from .layers import LayeredZone, may_have_a_layer
from .loading import Points
from .process_zone import ProcessZone, of_lives
from .regions import ALL, Regions
from .surface_paths import SurfacePaths, varying_severity

UNASSESSED = 10 * LIFE_CAP


@dataclass(frozen=True, eq=False)
class Lives:
    """An entry for each node."""

    points: Points  # from its own stress
    own: Floats  # the life from its path or, inside the material, from its own stress
    depth: Floats  # that goes with that life, in mm
    setter: Ints  # whose own life stands behind its life on the map
    mapped: Floats  # UNASSESSED outside the regions that are assessed
    zone: ProcessZone | LayeredZone


def first_lives(surface_paths: SurfacePaths, regions: Regions, points: Points) -> Lives:
    progress.report("Following the paths", 0.45)
    path_life, path_depth = regions.along_paths(surface_paths, np.arange(len(surface_paths.along)))
    progress.report("Applying the process zone", 0.55)
    geometric = None
    if may_have_a_layer(regions):
        severity = varying_severity(regions.main, regions.main.fields)
        geometric = ProcessZone(
            surface_paths, regions, points._replace(severity=severity), path_life, path_depth, geometric=True
        )
    return zoned(surface_paths, regions, points, path_life, path_depth, geometric)


def zoned(
    surface_paths: SurfacePaths,
    regions: Regions,
    points: Points,
    path_life: Floats,
    path_depth: Floats,
    geometric: ProcessZone | None,
) -> Lives:
    """`geometric` is the second zone of a model that may have a layer."""
    surface = surface_paths.boundary.nodes
    own = points.life.copy()
    own[surface] = path_life
    first = ProcessZone(surface_paths, regions, points, path_life, path_depth)
    zone = first if geometric is None else LayeredZone(first, geometric)
    mapped, setter = zone.apply(own, of_lives(surface_paths, regions))
    depth = regions.depth_for(ALL, own)
    depth[surface] = path_depth
    mapped[~regions.assessed] = UNASSESSED
    return Lives(points, own, depth, setter, mapped, zone)
