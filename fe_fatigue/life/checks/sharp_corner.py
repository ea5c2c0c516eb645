"""A hotspot at a sharp inside corner, which may be the toe or the root of a weld."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...diagnostics import Diagnostic, warning
from ...mesh.vectors import units
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..result import LifeMap
from ..surface_paths import SurfacePaths

_CHECKED = 3  # the first hotspots
_LEAST_KINK = np.radians(18)  # the curved faces of a coarse mesh meet at less, and the toe of a butt weld at more
_SURELY_SHARP = np.radians(58)  # two flat facets to a quarter circle meet at up to 55°
_CRACK = np.radians(150)
_CLOSED = 0.05  # the flanks of a crack rise by nothing, and rounding may give that either sign
_SMOOTH = np.radians(3)
_GOES_ON_TURNING = 1.4  # where flat facets of a fillet run into a plane, the next kink is twice this one


def may_be_a_weld(result: LifeMap) -> Iterator[Diagnostic]:
    if result.settings.weld:
        return
    paths = result.analysis.surface_paths
    for rank, hotspot in enumerate(result.hotspots[:_CHECKED], 1):
        if hotspot.life_cycles < LIFE_CAP and is_at_a_sharp_corner(paths, hotspot.site.index):
            yield warning(
                "may_be_a_weld",
                f"Hotspot {rank} lies at a sharp inside corner. If that is the toe or the root of a weld, it will last "
                f"far less than this: name its region with {OPTION.weld}.",
                hotspot=rank,
            )
            return


def is_at_a_sharp_corner(paths: SurfacePaths, node: int) -> bool:
    """On it or, as a coarse mesh may put a hotspot, on a face that touches it. The tip of a crack is no corner."""
    surface = paths.geometry.surface
    near = _faces_at(paths, surface.place[surface.node == node])
    if not len(near):
        return False
    places = np.unique(surface.place[near])
    around = _faces_at(paths, places)
    wider = _faces_at(paths, surface.place[around])
    kinks = _inside_kinks(paths, wider)
    place_of = surface.place[wider]
    for place in places:
        kink = kinks[place_of == place].max()
        if not _LEAST_KINK < kink < _CRACK:
            continue
        flanks = surface.face[wider[(place_of == place) & (kinks > _LEAST_KINK)]]
        others = wider[np.isin(surface.face[wider], flanks) & (place_of != place)]
        goes_on = kinks[np.isin(place_of, surface.place[others])].max() > _GOES_ON_TURNING * kink
        if kink > _SURELY_SHARP or (not goes_on and _lie_in_a_plane(paths, others, wider).any()):
            return True
    return False


def _faces_at(paths: SurfacePaths, places: Ints) -> Ints:
    """The rows of the surface that are corners of the free faces at some nodes."""
    surface = paths.geometry.surface
    faces = np.unique(surface.face[np.isin(surface.place, places)])
    faces = faces[~paths.boundary.mirror[faces]]
    found = np.searchsorted(surface.face, faces)[:, None] + np.arange(4)
    found = found.clip(max=len(surface.face) - 1)
    return np.unique(found[(surface.face[found] == faces[:, None]) & surface.is_corner[found]])


def _lie_in_a_plane(paths: SurfacePaths, rows: Ints, among: Ints) -> Bools:
    """Whether the face of each row goes on smoothly all round its node. The facets of a round surface do not."""
    surface = paths.geometry.surface
    alike = surface.normal[rows] @ surface.normal[among].T > np.cos(_SMOOTH)
    alike &= surface.place[rows, None] == surface.place[among]
    all_round = 2 if any(paths.cells.plane) else 2 * np.pi
    return alike @ surface.angle[among] > 0.95 * all_round


def _inside_kinks(paths: SurfacePaths, rows: Ints) -> Floats:
    """For each row, the largest angle at which its face meets another in a hollow at its node."""
    surface = paths.geometry.surface
    normal = surface.normal[rows]
    rise = normal @ units(surface.onto[rows].sum(1)).T  # each face of a hollow rises on the open side of the other
    is_hollow = (surface.place[rows, None] == surface.place[rows]) & (rise + rise.T < _CLOSED)
    return np.where(is_hollow, np.arccos((normal @ normal.T).clip(-1, 1)), 0).max(1)
