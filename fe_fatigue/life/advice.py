"""Warnings that name what to change in a model or in its options."""

import math
from collections.abc import Iterator

import numpy as np

from ..mesh.symmetry import likely_plane
from ..mesh.tensor import invariants, principal_extremes, traction
from ..settings import LIFE_CAP, Settings
from ..spelling import OPTION
from .doubts import Doubts
from .hotspot import Hotspot
from .loading import Loading
from .noise import about_noise
from .ranking import Minima, Ranking
from .resolution import COARSE
from .supports import about_supports
from .survey import Survey, highest_loads

_FIRST = 3  # hotspots that are looked into


def advice(doubts: Doubts, minima: Minima, ranking: Ranking, settings: Settings) -> Iterator[str]:
    survey = doubts.survey
    loading = doubts.assignment.main
    hotspots = ranking.hotspots
    yield from _contact(doubts, hotspots[0])
    if hotspots[0].life_cycles >= LIFE_CAP:
        return
    # A plane or a joint that was not declared looks like a support, but must not be left out.
    undeclared = [*_cut_corner(survey, loading, hotspots), *([] if settings.bonded else _tie(survey, hotspots))]
    yield from (text for _, text in undeclared)
    if all(rank > 1 for rank, _ in undeclared):
        yield from about_supports(survey, doubts.lives, minima, ranking)
    yield from _unseen_crack(survey, loading, hotspots[0])
    yield from _edge_of_region(doubts, hotspots[0])
    yield from _finer_mesh(doubts, hotspots, (ranking.sound or hotspots[0]).life_cycles)
    yield from about_noise(ranking.sound or hotspots[0], loading.solver)


def _finer_mesh(doubts: Doubts, hotspots: tuple[Hotspot, ...], shortest: float) -> Iterator[str]:
    """For the hotspots that a finer mesh might bring near the shortest sound life."""
    units = doubts.survey.model.units
    wanted = []
    linear = False
    for rank, hotspot in enumerate(hotspots, 1):
        node = doubts.lives.setter[hotspot.site.index]
        if (
            "coarse_mesh" in hotspot.flags
            and "loaded_surface" not in hotspot.flags
            and doubts.survey.path_of[node] >= 0
        ):
            found = doubts.resolution_at(node)
            now, needed = (float(size[0]) / units.mm for size in found.sizes())
            if 0 < needed < now and np.log(hotspot.life_cycles / shortest) < found.error()[0] + COARSE:
                digit = 10.0 ** math.floor(math.log10(needed) - 1)
                wanted.append(f"{needed // digit * digit:.2g} {units.length} at hotspot {rank} (now {now:.2g})")
                linear |= bool(found.linear[0] and not found.singular[0])
    if wanted:
        yield (
            f"For a life within about 30%, the elements at the surface must be no larger than "
            f"{', '.join(wanted[:_FIRST])}.{' Quadratic elements can be several times as large.' if linear else ''}"
        )


def _cut_corner(survey: Survey, loading: Loading, hotspots: tuple[Hotspot, ...]) -> Iterator[tuple[int, str]]:
    """At the tip of a V or a crack on an undeclared symmetry plane, the surface seems to carry a load."""
    for rank, hotspot in enumerate(hotspots[:_FIRST], 1):
        path = hotspot.path
        depth = hotspot.depth
        if "loaded_surface" in hotspot.flags and np.interp(depth, path.depth, path.stress) < 0.95 * path.stress[0]:
            fields = loading.fields.reshape(len(loading.fields), -1, 6)
            strongest = fields[:, (highest_loads(loading) * abs(fields[hotspot.site.index]).max(1)).argmax()]
            plane = likely_plane(survey.geometry, strongest, survey.boundary.mirror, np.array(hotspot.position), depth)
            if plane is not None:
                text = (
                    f"Hotspot {rank} may be a crack or a V cut by a symmetry plane. If so its life is wrong until the "
                    f"plane is declared with {OPTION.symmetry} {plane}."
                )
                yield rank, text
                return


def _tie(survey: Survey, hotspots: tuple[Hotspot, ...]) -> Iterator[tuple[int, str]]:
    surface = survey.geometry.surface
    points = survey.cells.points
    for rank, hotspot in enumerate(hotspots[:_FIRST], 1):
        left = "thin_wall" in hotspot.flags and hotspot.path.leaves_at is not None
        if left or "loaded_surface" in hotspot.flags:
            rows = np.flatnonzero(np.isin(surface.face, survey.geometry.ties[0]))
            gap = np.linalg.norm(points[surface.node[rows]] - hotspot.path.points[-1 if left else 0], axis=1)
            if (gap <= surface.width[rows]).any():
                text = (
                    f"{'The path of hotspot' if left else 'Hotspot'} {rank} {'ends' if left else 'lies'} where two "
                    f"bodies touch. If they are tied, and not in contact, say so with {OPTION.bonded}."
                )
                yield rank if left else _FIRST, text
                return


def _unseen_crack(survey: Survey, loading: Loading, first: Hotspot) -> Iterator[str]:
    """Behind a crack's tip, the plane carries no normal stress."""
    surface = survey.geometry.surface
    node = first.site.index
    mirrored = survey.boundary.mirror[surface.face]
    if survey.path_of[node] >= 0 or not {"singular", "coarse_mesh"} & set(first.flags):
        return
    for row in np.flatnonzero(mirrored & (surface.node == node))[:1]:
        normal = surface.normal[row]
        gap = np.linalg.norm(survey.cells.points[surface.node] - first.position, axis=1)
        near = surface.node[mirrored & (gap < 4 * surface.width[row]) & (surface.normal @ normal > 0.99)]
        stress = loading.at_peak(loading.fields[np.append(node, near)])
        pull = abs(traction(stress, np.broadcast_to(normal, (len(stress), 3))) @ normal)
        if pull[0] > 0.6 * invariants(stress[:1])[0, 0] and np.quantile(pull, 0.2) < 0.15 * pull[0]:
            yield (
                "Hotspot 1 is a sharp peak inside the material. If it is the tip of a crack in a symmetry plane, the "
                "crack was not recognised and the life is far too short: model the crack whole."
            )


def _edge_of_region(doubts: Doubts, first: Hotspot) -> Iterator[str]:
    lives = doubts.lives
    if (lives.own[lives.setter[doubts.unassessed_beside(first.site.index)]] < first.life_cycles / 1.05).any():
        yield (
            "Hotspot 1 lies on the edge of the region that is assessed, and the life is shorter just outside it. So "
            "this life depends on where that edge was put."
        )


def _contact(doubts: Doubts, first: Hotspot) -> Iterator[str]:
    """Under a contact that only presses, the shear peaks below the surface and no stress is tensile."""
    survey, points, surface = doubts.survey, doubts.lives.points, doubts.survey.boundary.nodes
    row = int((points.peak[surface] * doubts.assignment.assessed[surface]).argmax())
    node = surface[row]
    loading = doubts.assignment.at(surface[row])
    stress = loading.at_peak(loading.fields[[node]])
    normal = survey.along.paths.direction[[row]]
    pressure = -float(traction(stress, normal)[0] @ normal[0])
    if points.life[node] < first.life_cycles or pressure < 0.8 * points.peak[node] or not pressure:
        return
    depths = survey.geometry.size * survey.mm * np.append(0, np.geomspace(1e-4, 0.3, 60))
    largest, smallest = principal_extremes(loading.at_peak(survey.trace(node, depths).tensors))
    shear = (largest - smallest) / 2
    if shear.max() > 1.1 * max(shear[0], shear[-1]):
        units = survey.model.units
        where = ", ".join(f"{x:.5g}" for x in survey.cells.points[node].round(9) + 0.0)
        yield (
            f"There is a contact at ({where}), with a pressure of {pressure:.4g} MPa. It is never in tension, so the "
            f"map shows no damage there. But a contact fails by shear under its surface, here {shear.max():.4g} MPa at "
            f"a depth of {depths[shear.argmax()] / units.mm:.2g} {units.length}, which this method does not assess. "
            "Rate it against a contact fatigue strength."
        )
