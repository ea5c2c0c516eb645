"""The whole job, from a model and its loading to the lives on its mesh."""

import numpy as np
import pyvista as pv

from .. import progress
from ..arrays import Floats, Ints
from ..compiled import elementwise, together
from ..mesh.model import COMPONENTS, Model
from ..settings import LIFE_CAP, Settings
from ..theory.damage.solver import Solver
from .absurd_stress import refuse_absurd_stress
from .analysis import Analysis
from .flags import bits_of_map
from .flags.evidence import MapEvidence
from .flags.resolution import Spans
from .hotspot import in_blocks
from .lives import first_lives
from .loading import Loading, Points, rescaled
from .ranking import find_hotspots, find_minima, lowest_nodes
from .recount import recounted
from .regions import Regions, assign_regions
from .result import MeshLives
from .safety import safety_factors
from .surface_paths import SurfacePaths, find_surface_paths


def solve(
    model: Model,
    loading: Loading,
    settings: Settings,
    regions: Regions | None = None,
    depth_factor: Floats | None = None,
) -> MeshLives:
    """A part of a model gives its own `regions`, and the `depth_factor` (nodes,) that the whole section has there."""
    progress.report("Finding the surface", 0.3)
    regions = regions or assign_regions(model, loading, settings)
    surface_paths, regions, points, mesh = _begin(model, regions, settings, depth_factor)
    loading = regions.main
    solver = loading.solver
    materials = [each.material for each in regions.loadings]
    strongest = max(materials, key=lambda each: each.strength(1.0))
    peaks = points.peak[regions.assessed]
    refuse_absurd_stress(model, strongest, peaks)

    first, spans = together(
        lambda: first_lives(surface_paths, regions, points), lambda: Spans.of(surface_paths.cells, points.severity)
    )
    refuse_absurd_stress(model, strongest, peaks, first.mapped.min())
    lives = recounted(surface_paths, regions, first, settings.max_hotspots)
    spans = spans if lives is first else Spans.of(surface_paths.cells, lives.points.severity)
    evidence = MapEvidence(surface_paths, regions, lives, spans)
    flags, minima = together(
        lambda: bits_of_map(evidence), lambda: find_minima(surface_paths.cells, lives.mapped, regions.slope)
    )

    safety = None
    if settings.target_blocks is not None:
        progress.report("Finding the safety factors", 0.6)
        target = min(settings.target_blocks * solver.cycles_per_block, LIFE_CAP / 2)
        leading = lowest_nodes(surface_paths.cells, lives, minima)
        safety = safety_factors(surface_paths, regions, lives.zone, target, leading)

    progress.report("Ranking the hotspots", 0.7)
    ranking, arrays = together(
        lambda: find_hotspots(evidence, minima, flags, safety, settings.max_hotspots),
        lambda: life_arrays(lives.mapped, solver),
    )
    local = lives.points.life
    # The map counts in the cycles of hotspot 1, so that its shortest life is that hotspot's.
    loading = loading.counted_as(ranking.hotspots[0].site.profile.weights)
    if (ratio := loading.solver.cycles_per_block / solver.cycles_per_block) != 1:
        arrays = life_arrays(rescaled(lives.mapped, ratio), loading.solver)
        local = rescaled(local, ratio)
    depth = elementwise(lambda setter: lives.depth[setter] / model.units.mm, lives.setter)
    arrays |= {"depth": depth, "local_life_cycles": local, "flags": flags}
    if safety is not None:
        arrays["safety_factor"] = safety
    for name, values in (_in_regions(arrays, regions) | {"node_id": model.node_ids.copy()}).items():
        mesh.point_data.set_array(values, name, deep_copy=False)
    mesh.point_data.active_scalars_name = "log10_life"
    analysis = Analysis(evidence, minima, None if ranking.real in ranking.hotspots else ranking.real)
    return MeshLives(mesh, ranking.hotspots, model, loading, settings, tuple(materials[1:]), analysis)


def _begin(
    model: Model, regions: Regions, settings: Settings, depth_factor: Floats | None
) -> tuple[SurfacePaths, Regions, Points, pv.UnstructuredGrid]:
    """Finding the surface leaves a core idle at times, for all that does not need it."""
    loading = regions.main
    mesh = model.grid.copy(deep=False)
    given = model.grid.points
    surface_paths, early = together(
        lambda: find_surface_paths(model, loading, settings),
        lambda: (np.array(given), regions.at_nodes()),
    )
    surface_paths = regions.with_depth_factors(surface_paths, depth_factor)
    positions, points = early
    return surface_paths, regions.with_counts(points), points, _with_stress(mesh, positions, model.stress)


def _in_regions(arrays: dict[str, Floats | Ints], regions: Regions) -> dict[str, Floats | Ints]:
    """A node that is not assessed has no number that could pass for a life."""
    assessed = regions.assessed
    if not assessed.all():
        arrays = {name: np.where(assessed, a, np.nan if a.dtype.kind == "f" else 0) for name, a in arrays.items()}
        arrays["assessed"] = assessed.astype(np.uint8)
    return arrays | ({"material": regions.material} if len(regions.loadings) > 1 else {})


def life_arrays(life: Floats, solver: Solver) -> dict[str, Floats | Ints]:
    blocks = in_blocks(life, solver.cycles_per_block)
    log = elementwise(np.log10, life)
    damage = solver.rules.damage / blocks
    return {"life_cycles": life, "life_blocks": blocks, "log10_life": log, "damage_per_block": damage}


def _with_stress(mesh: pv.UnstructuredGrid, positions: Floats, stress: Floats) -> pv.UnstructuredGrid:
    mesh.SetPoints(pv.vtk_points(positions, deep=False))  # its own: moving the result must not move a model in reuse
    earlier_result = "life_cycles" in mesh.point_data
    for name in (
        "safety_factor",
        "assessed",
        *(["material", "seam", "log10_damage", "rms_stress"] if earlier_result else []),
    ):
        mesh.point_data.pop(name, None)
    mesh.point_data.set_array(stress, "stress", deep_copy=False)
    for column, name in enumerate(COMPONENTS):
        mesh.GetPointData().GetArray("stress").SetComponentName(column, name.upper())
    return mesh
