"""The factor on a0 that the size of the section gives each path."""

import numpy as np

from ..arrays import Floats
from ..mesh.geometry import Boundary, Geometry
from ..mesh.sampling import Sampler
from ..theory.material.constants import Material


def depth_factors(geometry: Geometry, boundary: Boundary, along: Sampler, material: Material) -> Floats:
    """(paths,) `along` has one path for each of the boundary's nodes."""
    return np.ones(len(along))
