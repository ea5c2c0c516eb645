"""The surface carries traction: a support, a load or a contact."""

import numpy as np

from ...arrays import Bools
from ...spelling import OPTION
from .evidence import MapEvidence, NodeEvidence, Tractions, tractions
from .flag import Flag

# As shares of the stress. On a free surface, the errors of a coarse mesh stay under these.
_MOST_TRACTION = 0.3
_MOST_SHEAR = 0.2
_FLAT = np.cos(np.radians(3))  # faces whose normals are this near belong to one flat face


def _meaning() -> str:
    return (
        "the surface carries traction here: a support, a load or a contact, perhaps a modelling artefact, or a "
        f"symmetry plane to declare with {OPTION.symmetry}"
    )


def is_loaded(found: Tractions) -> Bools:
    return (found.own_face > _MOST_TRACTION) | (found.shear > _MOST_SHEAR)


def _at_nodes(evidence: NodeEvidence) -> Bools:
    return evidence.at_all_nodes(is_loaded(evidence.tractions))


def _at_minimum(evidence: MapEvidence, node: int) -> bool:
    """The stress of a support may peak one node beyond its edge. On a flat face, no notch explains that."""
    surface_paths = evidence.surface_paths
    path = surface_paths.path_of[node]
    if path < 0:
        return False
    surface = surface_paths.geometry.surface
    severity = evidence.lives.points.severity
    directions = surface_paths.boundary.directions
    at_node = np.flatnonzero(surface.node == node)
    parallel = directions.normal @ directions.normal[surface_paths.chosen[path]] > _FLAT
    facing = surface.normal[at_node] @ surface_paths.along.paths.direction[path] > 0.7
    faces = surface.face[at_node[facing & ~surface_paths.boundary.mirror[surface.face[at_node]]]]
    nodes = np.unique(surface.node[np.isin(surface.face, faces, kind="table")])
    if not len(nodes) or not np.isin(nodes, directions.node[parallel]).all():
        return False
    rows = surface_paths.path_of[nodes[severity[nodes] > severity[node] / 3]]
    own_face, shear = tractions(surface_paths, evidence.regions.at(node), rows)
    return bool(is_loaded(Tractions(own_face * parallel[surface_paths.chosen[rows]], shear)).any())


FLAG = Flag("loaded_surface", _meaning, _at_nodes, _at_minimum, artefact=True)
