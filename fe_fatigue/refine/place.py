"""Refining one place of a model."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from .. import progress
from ..arrays import Bools, Ints
from ..life.flags import BIT, flag_names, is_real
from ..life.hotspot import Hotspot, hotspot_at
from ..life.result import MeshLives
from ..life.surface_paths import highest_loads
from .assessment import Trial
from .convergence import SAME_KINK, converge
from .cutting import cut_patch
from .displacement import with_displacement
from .fine_field import fine_field
from .limits import best_blend, doubt_about, refuse_mismatch, refuse_surroundings, refuse_yielding
from .meshing.bisection import Bisected
from .notch import PatchNotch
from .obstacles import CannotRefine
from .patch import Patch, PatchSource

USUAL_POISSON = 0.3
CHECKED = 3  # lives up to this many times the patch's shortest come from its finest cells
_DONE = 0.75  # the share of a run that lies before refining


@dataclass(frozen=True, eq=False)
class RefinedPlace:
    """One place of a model, solved again.

    Attributes:
        lives: The fine model (`model`), its fields (`loading.fields`), its life map (`mesh`), its own hotspots and
            their `analysis`. Its stress holds everywhere, but only the nodes near the resolved notch are assessed.
        model_nodes: The nodes of the model for which the patch has a better life.
        fine_nodes: For each of those, the node of the patch that stands for it.
        searched: The nodes of the model among which the shortest life was sought.
        no_worse: Those of them that lie on a sharp corner. They were found no worse than the place that was resolved.
        doubt: Why the life may still be wrong, as a clause; then it keeps the flag `coarse_mesh`. Otherwise empty.
        poisson: The Poisson's ratio that the patch was solved with.
    """

    whole: MeshLives = field(repr=False)
    lives: MeshLives = field(repr=False)
    model_nodes: Ints = field(repr=False)
    fine_nodes: Ints = field(repr=False)
    searched: Ints = field(repr=False)
    no_worse: Ints = field(repr=False)
    doubt: str
    poisson: float

    @cached_property
    def hotspot(self) -> Hotspot:
        """The worst place of the patch, as a hotspot of the whole model."""
        fine_node = self.lives.hotspots[0].site.index
        return self.hotspot_at(fine_node, int(self.model_nodes[np.argmax(self.fine_nodes == fine_node)]))

    def hotspot_at(self, fine_node: int, node: int) -> Hotspot:
        """A node of the patch as a hotspot of the whole model, under the number of the model's `node`."""
        analysis = self.lives.analysis
        life = analysis.lives.mapped[fine_node]
        setter = int(analysis.lives.setter[fine_node])
        same = [spot for spot in self.lives.hotspots if analysis.lives.mapped[spot.site.index] == life]
        found = (life, analysis.lives.depth[setter])
        spot = same[0] if same else hotspot_at(analysis.surface_paths, analysis.regions.at(fine_node), setter, found)
        before = _shortest_in_basin(self.whole, node)
        return replace(
            spot,
            node=int(self.whole.model.node_ids[node]),
            site=replace(spot.site, index=node),
            body=int(self.whole.analysis.surface_paths.geometry.body[node]),
            flags=flag_names(int(self.lives.mesh.point_data["flags"][spot.site.index if same else fine_node])),
            refined=True,
            unrefined_life_cycles=before * spot.life_cycles / spot.life_blocks,
        )


def refine_place(
    whole: MeshLives, node: int, within: Bools | None = None, *, is_known_notch: bool = True
) -> RefinedPlace:
    """Solve the neighbourhood of a node again on a finer mesh, and find the shortest life of the notch there.

    Args:
        whole: The lives of the whole model, with their analysis. Its materials set the depth that is resolved.
        node: An index into the model's nodes.
        within: (nodes,) where the shortest life may be sought. By default it is all that is assessed.
        is_known_notch: False if the caller does not know the place. A corner is then doubted if it may be a fillet
            of one flat facet, and so is a surface that seemed loaded.

    Raises:
        CannotRefine: With the reason.
    """
    refuse_yielding(whole.model)
    # Most of the dense blocks are small. Threads that wait for them would take the cores from the fatigue kernels.
    with threadpool_limits(1, "blas"):
        return _refine(whole, node, within, is_known_notch)


def _refine(whole: MeshLives, node: int, within: Bools | None, is_known_notch: bool) -> RefinedPlace:
    analysis = whole.analysis
    within = analysis.regions.assessed if within is None else within & analysis.regions.assessed
    depth = float(analysis.lives.depth[analysis.lives.setter[node]]) / analysis.surface_paths.mm
    patch = _patch_at(whole, node, depth)
    refuse_surroundings(patch, depth)

    nearest = patch.nearest_model_nodes(Bisected.of(patch.shape.mesh))
    basin = _basins(whole, patch)
    artefacts = [spot.site.index for spot in whole.hotspots if not is_real(spot.flags)]
    wanted = within[nearest] & ~np.isin(basin, np.setdiff1d(basin[np.isin(nearest, artefacts)], basin[patch.centre]))
    notch = PatchNotch.of(patch, analysis.regions.at(node).severity(patch.fields), wanted)
    near_notch = np.isin(analysis.minima.basin[patch.split.parent], basin[notch.nodes])

    def solved(fine: Bisected, trusted: Bools | None) -> Trial:
        progress.report(f"Refining near node {whole.model.node_ids[node]}: {len(fine.corners):,} elements", _DONE)
        zone = within[patch.nearest_model_nodes(fine)] & (fine.at_nodes(notch.kept)[:, 0] < 0.5)
        zone &= np.bincount(fine.mesh.cells[near_notch[fine.parent]].ravel(), minlength=len(zone)) > 0
        if trusted is not None and (zone & trusted).any():
            zone &= trusted
        if not zone.any():
            raise CannotRefine("no assessed node lies near it")
        trial = Trial(whole, patch, fine, fine_field(patch, fine, notch.kept), zone)
        refuse_mismatch(trial.field)
        return replace(trial, blend=blend) if (blend := best_blend(trial)) else trial

    converged = converge(notch, depth, solved)
    trial = converged.trial
    doubt = doubt_about(converged, is_known_notch)
    if not doubt and not is_known_notch and whole.mesh.point_data["flags"][node] & BIT["loaded_surface"]:
        doubt = "its surface seemed to carry a load, which was taken for an error of the mesh"
    lives = trial.finished()
    # The patch's own check replaces the estimate, wherever the patch has resolved the notch.
    flags = np.asarray(lives.mesh.point_data["flags"])
    coarse = flags.dtype.type(BIT["coarse_mesh"])
    checked = lives.analysis.lives.mapped <= CHECKED * lives.analysis.lives.mapped.min()
    flags[checked] = flags[checked] | coarse if doubt else flags[checked] & ~coarse
    kink = patch.shape.corner[notch.nodes]
    alike = (kink > 0) & (abs(kink - converged.kink) < SAME_KINK) & (converged.kink > 0)
    searched = np.unique(nearest[notch.nodes[alike | (kink == 0)]])
    no_worse = np.unique(nearest[notch.nodes[alike]])
    return RefinedPlace(whole, lives, *_covered(trial, lives), searched, no_worse, doubt, patch.elasticity.poisson)


def _patch_at(whole: MeshLives, node: int, depth: float) -> Patch:
    paths = whole.analysis.surface_paths
    loading = whole.analysis.regions.main
    source = PatchSource(paths.geometry, paths.boundary.mirror, loading.fields, highest_loads(loading))
    given = whole.settings.poisson
    patch = cut_patch(source, node, depth, USUAL_POISSON if given is None else given)
    model = whole.model
    return patch if model.displacement is None else with_displacement(patch, model.stress, model.displacement, given)


def _basins(whole: MeshLives, patch: Patch) -> Ints:
    """For each node of the patch, the basin of the map in which its worst cell lies."""
    minima = whole.analysis.minima
    order = np.argsort(-minima.lowest[patch.split.parent])
    basin = np.zeros(len(patch.fields), int)
    basin[patch.split.mesh.cells[order]] = minima.basin[patch.split.parent[order], None]
    return basin


def _shortest_in_basin(whole: MeshLives, node: int) -> float:
    """The shortest life in blocks that the model's own mesh gives around a node."""
    analysis = whole.analysis
    cells = analysis.surface_paths.cells
    holders = np.searchsorted(cells.offsets, np.flatnonzero(cells.connectivity == node), side="right") - 1
    bottom = analysis.minima.basin[holders[analysis.minima.lowest[holders].argmin()]]
    return float(analysis.minima.lowest[bottom]) / analysis.regions.main.solver.cycles_per_block


def _covered(trial: Trial, lives: MeshLives) -> tuple[Ints, Ints]:
    """The model's nodes that the patch assesses, each with the fine node at its place.

    The node nearest to a hotspot of the patch takes that hotspot's life, so that the map holds the shortest life.
    """
    nearest = trial.nearest
    gap = np.linalg.norm(lives.mesh.points - trial.patch.source.geometry.cells.points[nearest], axis=1)
    spots = [spot.site.index for spot in lives.hotspots]
    gap[spots] = np.arange(-len(spots), 0)
    order = np.argsort(gap)
    model_nodes, first = np.unique(nearest[order], return_index=True)
    fine_nodes = order[first]
    covered = trial.zone[fine_nodes]
    return model_nodes[covered], fine_nodes[covered]
