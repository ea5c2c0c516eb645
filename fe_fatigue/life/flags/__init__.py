"""The reasons to doubt the life at a place. Each has one file, and one place in `FLAGS`."""

import numpy as np

from ...arrays import Ints
from . import coarse_mesh, loaded_surface, low_cycle, multiaxial, singular, thin_wall, yielding
from .evidence import MapEvidence, NodeEvidence

# In the order of their bits in the `flags` array: 1, 2, 4, 8 and so on. A new flag goes last.
FLAGS = {
    module.FLAG.name: module.FLAG
    for module in (coarse_mesh, thin_wall, low_cycle, yielding, loaded_surface, multiaxial, singular)
}
BITS_TYPE = np.uint16
BIT = {name: 1 << place for place, name in enumerate(FLAGS)}
ARTEFACT_BITS = sum(BIT[name] for name, flag in FLAGS.items() if flag.artefact)


def is_real(flags: tuple[str, ...]) -> bool:
    """Whether a hotspot with these flags belongs to the part, and is no artefact of the model."""
    return not any(BIT.get(name, 0) & ARTEFACT_BITS for name in flags)


def flag_names(raised: int) -> tuple[str, ...]:
    return tuple(name for name in FLAGS if raised & BIT[name])


def bits_of_map(evidence: MapEvidence) -> Ints:
    """For each node, the flags of the node whose own life stands behind its life on the map."""
    setter = evidence.lives.setter
    bits = np.zeros(len(setter), BITS_TYPE)
    sets_a_life = np.zeros(len(setter), bool)
    sets_a_life[setter] = True
    for loading, nodes in evidence.regions.among():
        asked = np.zeros(len(setter), bool)
        asked[nodes] = sets_a_life[nodes]
        of_material = NodeEvidence(evidence, loading, asked)
        for name, flag in FLAGS.items():
            if flag.at_nodes:
                bits[nodes] |= flag.at_nodes(of_material)[nodes] * BITS_TYPE(BIT[name])
    return bits[setter]


def bits_of_minimum(evidence: MapEvidence, node: int) -> int:
    """More flags, for a node at which the life is least."""
    return sum(BIT[name] for name, flag in FLAGS.items() if flag.at_minimum and flag.at_minimum(evidence, node))
