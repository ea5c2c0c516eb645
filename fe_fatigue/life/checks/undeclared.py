"""Checks for what the model has but the options do not declare: a symmetry plane, a tie or a crack."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...mesh.symmetry import likely_plane
from ...mesh.tensor import invariants, traction
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..hotspot import Hotspot
from ..result import MeshLives
from ..surface_paths import highest_loads

_CHECKED = 3  # the first hotspots


def _first_hotspots(result: MeshLives) -> list[tuple[int, Hotspot]]:
    """With their ranks. None if nothing is damaged."""
    return list(enumerate(result.hotspots[:_CHECKED], 1)) if result.hotspots[0].life_cycles < LIFE_CAP else []


def explains_first_hotspot(result: MeshLives) -> bool:
    """Whether hotspot 1 only looks like a support because a plane or a tie was not declared."""
    found = list(symmetry_plane(result))
    if _leaves_the_material(result.hotspots[0]):
        found += tied_bodies(result)
    return any(each.hotspot == 1 for each in found)


def symmetry_plane(result: MeshLives) -> Iterator[Diagnostic]:
    """At the tip of a V or a crack on an undeclared symmetry plane, the surface seems to carry a load."""
    surface_paths = result.analysis.surface_paths
    loading = result.loading
    for rank, hotspot in _first_hotspots(result):
        path = hotspot.path
        falls = np.interp(hotspot.depth, path.depth, path.stress) < 0.95 * path.stress[0]
        if "loaded_surface" not in hotspot.flags or not falls:
            continue
        fields = loading.fields.reshape(len(loading.fields), -1, 6)
        strongest = fields[:, (highest_loads(loading) * abs(fields[hotspot.site.index]).max(1)).argmax()]
        position = np.array(hotspot.position)
        plane = likely_plane(surface_paths.geometry, strongest, surface_paths.boundary.mirror, position, hotspot.depth)
        if plane is not None:
            yield warning(
                "undeclared_symmetry",
                f"Hotspot {rank} may be a crack or a V cut by a symmetry plane. If so its life is wrong until the "
                f"plane is declared with {OPTION.symmetry} {plane}.",
                hotspot=rank,
            )
            return


def _leaves_the_material(hotspot: Hotspot) -> bool:
    return "thin_wall" in hotspot.flags and hotspot.path.leaves_at is not None


def tied_bodies(result: MeshLives) -> Iterator[Diagnostic]:
    if result.settings.bonded:
        return
    geometry = result.analysis.surface_paths.geometry
    surface = geometry.surface
    for rank, hotspot in _first_hotspots(result):
        leaves = _leaves_the_material(hotspot)
        if not leaves and "loaded_surface" not in hotspot.flags:
            continue
        rows = np.flatnonzero(np.isin(surface.face, geometry.ties[0]))
        gap = np.linalg.norm(
            geometry.cells.points[surface.node[rows]] - hotspot.path.points[-1 if leaves else 0], axis=1
        )
        if (gap <= surface.width[rows]).any():
            what = f"The path of hotspot {rank} ends" if leaves else f"Hotspot {rank} lies"
            yield warning(
                "undeclared_tie",
                f"{what} where two bodies touch. If they are tied, and not in contact, say so with {OPTION.bonded}.",
                hotspot=rank,
            )
            return


def crack_in_symmetry_plane(result: MeshLives) -> Iterator[Diagnostic]:
    """Behind a crack's tip, the plane carries no normal stress."""
    first = result.hotspots[0]
    surface_paths = result.analysis.surface_paths
    surface = surface_paths.geometry.surface
    node = first.site.index
    is_sharp_inside = surface_paths.path_of[node] < 0 and {"singular", "coarse_mesh"} & set(first.flags)
    if not is_sharp_inside or first.life_cycles >= LIFE_CAP:
        return
    mirrored = surface_paths.boundary.mirror[surface.face]
    for row in np.flatnonzero(mirrored & (surface.node == node))[:1]:
        normal = surface.normal[row]
        gap = np.linalg.norm(surface_paths.cells.points[surface.node] - first.position, axis=1)
        near = surface.node[mirrored & (gap < 4 * surface.width[row]) & (surface.normal @ normal > 0.99)]
        stress = result.loading.at_peak(result.loading.fields[np.append(node, near)])
        pull = abs(traction(stress, np.broadcast_to(normal, (len(stress), 3))) @ normal)
        if pull[0] > 0.6 * invariants(stress[:1])[0, 0] and np.quantile(pull, 0.2) < 0.15 * pull[0]:
            yield warning(
                "unrecognised_crack",
                "Hotspot 1 is a sharp peak inside the material. If it is the tip of a crack in a symmetry plane, the "
                "crack was not recognised and the life is far too short: model the crack whole.",
                hotspot=1,
            )
