"""The stress at the critical depth all along the notches, estimated from the model's own mesh.

That mesh is good from a part of a cell under a notch. From there, the stress rises as a power of the distance.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..life.regions import Regions
from ..life.surface_paths import SurfacePaths
from ..mesh.cells import corners_of
from ..mesh.tensor import as_matrices
from .curve import DEPTH
from .notches import Notches
from .seams import NotchLine

# The depths at which the model is read, as shares of the mean edge of a cell. The one that gives the higher stress
# holds: the first is too near for a coarse mesh, and the second too deep for a thin plate that is bent.
_PROBES = np.array([0.15, 0.3])
# Williams's power of the distance, by the kink of a corner that is opened.
_KINKS = np.radians([0, 15, 30, 45, 60, 90, 120, 180])
_POWERS = np.array([0, 0.143, 0.248, 0.326, 0.384, 0.456, 0.488, 0.5])
_USUAL_KINK = np.radians(45)  # of a rounded toe
_SMOOTHING_ROUNDS = 3  # the stress on a sharp corner alternates between corner nodes and mid-side nodes


@dataclass(frozen=True, eq=False)
class SeamStresses:
    """An entry for each node of `Notches`."""

    tensors: Floats  # the loading's fields at the critical depth
    usage: Floats  # their severity over the strength of the node's class
    cell_size: Floats  # in mm


def estimated(paths: SurfacePaths, regions: Regions, notches: Notches, lines: list[NotchLine]) -> SeamStresses:
    along = paths.along.take(paths.path_of[notches.nodes])
    corners = paths.cells.points[corners_of(paths.cells, along.paths.cell)]
    spans = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=3).reshape(len(corners), -1)
    size = paths.mm * spans.sum(1) / (spans > 0).sum(1)
    probe = np.empty((len(size), len(_PROBES)))
    for line in lines:
        probe[line.members] = np.maximum(_PROBES * np.median(size[line.members]), DEPTH)
    kink = np.where(notches.is_root, np.pi, np.where(notches.kink > 0, notches.kink, _USUAL_KINK))
    rise = (probe / DEPTH) ** np.interp(kink, _KINKS, _POWERS)[:, None]
    tensors = _raised(along.at(probe), rise.ravel(), np.repeat(notches.tangent, len(_PROBES), axis=0))
    severity = regions.main.severity(tensors)
    higher = len(_PROBES) * np.arange(len(size)) + severity.reshape(probe.shape).argmax(1)
    tensors = tensors[higher]
    severity = severity[higher]
    smooth = _smoothed(severity, notches.links[(notches.kink[notches.links] > 0).all(1)])
    tensors *= (smooth / np.maximum(severity, 1e-300))[:, None]
    return SeamStresses(tensors, smooth / strengths(regions, notches.nodes), size)


def _raised(tensors: Floats, factor: Floats, tangent: Floats) -> Floats:
    """A notch raises every component of the stress but that along it."""
    _, lengthwise, _ = by_direction(tensors, tangent)
    return lengthwise + factor[:, None] * (tensors - lengthwise)


def by_direction(tensors: Floats, tangent: Floats) -> tuple[Floats, Floats, Floats]:
    """The three parts of (points, columns) stresses: across a notch, along it, and the shear along it."""
    stress = as_matrices(tensors.reshape(len(tensors), -1, 6))
    onto = (tangent[:, :, None] * tangent[:, None, :])[:, None]
    across = (np.eye(3) - onto) @ stress @ (np.eye(3) - onto)
    along = onto @ stress @ onto

    def columns(part: Floats) -> Floats:
        return np.ascontiguousarray(part[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]].reshape(tensors.shape))

    return columns(across), columns(along), columns(stress - across - along)


def strengths(regions: Regions, nodes: Ints) -> Floats:
    return np.array([each.material.one_cycle_strength for each in regions.loadings])[regions.material[nodes]]


def _smoothed(values: Floats, links: Ints) -> Floats:
    own, other = np.vstack([links, links[:, ::-1]]).T
    neighbours = np.bincount(own, minlength=len(values))
    for _ in range(_SMOOTHING_ROUNDS):
        mean = np.bincount(own, values[other], len(values)) / np.maximum(neighbours, 1)
        values = np.where(neighbours > 0, (values + mean) / 2, values)
    return values
