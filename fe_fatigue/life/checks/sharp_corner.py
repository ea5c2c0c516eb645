"""A hotspot at a sharp inside corner, which may be the toe or the root of a weld."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints
from ...diagnostics import Diagnostic, note
from ...mesh.directions import SINGULAR_ANGLE
from ...mesh.vectors import units
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..result import LifeMap
from ..surface_paths import SurfacePaths

_CHECKED = 3  # the first hotspots
_LEAST_KINK = np.radians(18)  # the curved faces of a coarse mesh meet at less, and the toe of a butt weld at more
# Flat facets of a round surface go on turning. As shares of the kink, that at the far corners of its faces is then:
_ON_EVERY_SIDE = 0.3
_ON_ONE_SIDE = 1.4  # where a fillet runs into a flat face, the kink is half of the next one


def may_be_a_weld(result: LifeMap) -> Iterator[Diagnostic]:
    if result.settings.weld:
        return
    paths = result.analysis.surface_paths
    for rank, hotspot in enumerate(result.hotspots[:_CHECKED], 1):
        if hotspot.life_cycles < LIFE_CAP and is_at_a_sharp_corner(paths, hotspot.site.index):
            yield note(
                "may_be_a_weld",
                f"Hotspot {rank} lies at a sharp inside corner. If that is the toe or the root of a weld, it will last "
                f"far less than this: name its region with {OPTION.weld}.",
                hotspot=rank,
            )
            return


def is_at_a_sharp_corner(paths: SurfacePaths, node: int) -> bool:
    """On it or, as a coarse mesh may put a hotspot, on a face that touches it."""
    surface = paths.geometry.surface
    faces = surface.face[surface.node == node]
    rows = np.flatnonzero(np.isin(surface.face, faces[~paths.boundary.mirror[faces]]))
    directions = paths.boundary.directions
    if directions.singular[np.isin(directions.node, surface.node[rows])].any():
        return True
    places = np.unique(surface.place[rows[surface.is_corner[rows]]])
    around = np.isin(surface.face, surface.face[np.isin(surface.place, places)]) & surface.is_corner
    wider = np.isin(surface.place, surface.place[around]) & ~paths.boundary.mirror[surface.face]
    kinks = _inside_kinks(paths, np.flatnonzero(np.isin(surface.face, surface.face[wider]) & surface.is_corner))
    for place in places:
        if kinks.get(place, 0) > _LEAST_KINK:
            own = surface.face[wider & (surface.place == place)]
            others = np.setdiff1d(surface.place[around & np.isin(surface.face, own)], place)
            beyond = np.array([kinks.get(other, 0) for other in others]) / kinks[place]
            if kinks[place] > SINGULAR_ANGLE or (beyond.min() < _ON_EVERY_SIDE and beyond.max() < _ON_ONE_SIDE):
                return True
    return False


def _inside_kinks(paths: SurfacePaths, rows: Ints) -> dict[int, float]:
    """By node, the largest angle between two of its faces that meet in a hollow. `rows` are corners of the surface."""
    surface = paths.geometry.surface
    rows = rows[~paths.boundary.mirror[surface.face[rows]]]
    first, second = (rows[some] for some in np.nonzero(surface.place[rows, None] == surface.place[rows]))
    cosine = (surface.normal[first] * surface.normal[second]).sum(1)
    # Each face of a hollow rises on the open side of the other.
    rise = (surface.normal[first] * units(surface.onto[second].sum(1))).sum(1)
    rise += (surface.normal[second] * units(surface.onto[first].sum(1))).sum(1)
    angles = np.where(rise < 0, np.arccos(cosine.clip(-1, 1)), 0)
    order = np.argsort(angles)
    return dict(zip(surface.place[first[order]].tolist(), angles[order].tolist(), strict=True))
