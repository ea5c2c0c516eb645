"""Every node's own life, and the map that the process zone makes of them."""

from dataclasses import dataclass

import numpy as np

from .. import progress
from ..arrays import Floats, Ints
from ..settings import LIFE_CAP
from .assignment import ALL, Assignment
from .loading import Points
from .process_zone import ProcessZone, of_lives
from .survey import Survey

UNASSESSED = 10 * LIFE_CAP


@dataclass(frozen=True, eq=False)
class Lives:
    """An entry for each node."""

    points: Points  # from its own stress
    own: Floats  # the life from its path or, inside the material, from its own stress
    depth: Floats  # that goes with that life, in mm
    setter: Ints  # whose own life stands behind its life on the map
    mapped: Floats  # UNASSESSED outside the regions that are assessed
    zone: ProcessZone


def first_lives(survey: Survey, assignment: Assignment, points: Points) -> Lives:
    progress.report("Following the paths", 0.45)
    path_life, path_depth = assignment.along_paths(survey, np.arange(len(survey.along)))
    progress.report("Applying the process zone", 0.55)
    return zoned(survey, assignment, points, path_life, path_depth)


def zoned(survey: Survey, assignment: Assignment, points: Points, path_life: Floats, path_depth: Floats) -> Lives:
    surface = survey.boundary.nodes
    own = points.life.copy()
    own[surface] = path_life
    zone = ProcessZone(survey, assignment, points, path_life, path_depth)
    mapped, setter = zone.apply(own, of_lives(survey, assignment))
    depth = assignment.depth_for(ALL, own)
    depth[surface] = path_depth
    mapped[~assignment.assessed] = UNASSESSED
    return Lives(points, own, depth, setter, mapped, zone)
