"""Which hotspots lie along one notch, such as a straight fillet, so that a short table gives it one row."""

from collections.abc import Sequence

import numpy as np

from ..life.flags import is_real
from ..life.hotspot import Hotspot

_PARALLEL = np.cos(np.radians(45))  # the nodes of a coarse fillet lie up to this far round it
# The cosines of the angles between the way from one hotspot to the other, and the path and the plane's normal:
_OFF_SURFACE = 0.25
_OFF_PLANE = 0.6  # torsion turns the critical plane away from the notch


def by_notch(hotspots: Sequence[Hotspot]) -> list[list[int]]:
    """The places of the hotspots in groups, each with its worst first."""
    groups: list[list[int]] = []
    for place, hotspot in enumerate(hotspots):
        same = next((group for group in groups if _along_one_notch(hotspots[group[0]], hotspot)), None)
        if same is None:
            groups.append([place])
        else:
            same.append(place)
    return groups


def _along_one_notch(first: Hotspot, other: Hotspot) -> bool:
    """A notch runs square to the path under it, and to the stress that opens it."""
    if (first.body, first.material, is_real(first.flags)) != (other.body, other.material, is_real(other.flags)):
        return False
    if first.facts.get("seam") != other.facts.get("seam"):
        return False
    way = np.subtract(other.position, first.position)
    way /= np.linalg.norm(way) or 1
    parallel = np.dot(first.direction, other.direction) > _PARALLEL
    return bool(parallel and abs(way @ first.direction) < _OFF_SURFACE and abs(way @ first.plane) < _OFF_PLANE)
