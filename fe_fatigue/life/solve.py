"""The whole job, from a model and its loading to a life map."""

import numpy as np
import pyvista as pv

from .. import progress
from ..arrays import Floats, Ints
from ..compiled import elementwise, together
from ..mesh.model import COMPONENTS, Model
from ..settings import LIFE_CAP, Settings
from ..theory.damage.solver import Solver
from .advice import advice
from .assignment import Assignment, assign
from .checks import refuse_absurd_stress, warnings_about
from .doubts import Doubts
from .hotspot import in_blocks
from .lives import first_lives
from .loading import Loading, Points
from .ranking import find_hotspots, find_minima, lowest_nodes
from .resolution import Spans
from .result import LifeMap
from .safety import safety_factors
from .sharpening import sharpened
from .survey import Survey, survey_of


def solve(model: Model, loading: Loading, settings: Settings) -> LifeMap:
    progress.report("Finding the surface", 0.3)
    survey, assignment, points, mesh = _begin(model, loading, settings)
    loading = assignment.main
    solver = assignment.main.solver
    materials = [each.material for each in assignment.loadings]
    strongest = max(materials, key=lambda each: each.strength(1.0))
    peaks = points.peak[assignment.assessed]
    refuse_absurd_stress(model, strongest, peaks)

    first, spans = together(
        lambda: first_lives(survey, assignment, points), lambda: Spans.of(survey.cells, points.severity)
    )
    refuse_absurd_stress(model, strongest, peaks, first.mapped.min())
    lives = sharpened(survey, assignment, first, settings.max_hotspots)
    spans = spans if lives is first else Spans.of(survey.cells, lives.points.severity)
    doubts = Doubts(survey, assignment, lives, spans)
    flags, minima = together(
        lambda: doubts.own_flags()[lives.setter], lambda: find_minima(survey.cells, lives.mapped, assignment.slope)
    )

    safety = None
    if settings.target_blocks is not None:
        progress.report("Finding the safety factors", 0.6)
        target = min(settings.target_blocks * solver.cycles_per_block, LIFE_CAP / 2)
        safety = safety_factors(survey, assignment, lives.zone, target, lowest_nodes(survey.cells, lives, minima))

    progress.report("Ranking the hotspots", 0.7)
    ranking, arrays = together(
        lambda: find_hotspots(doubts, minima, flags, safety, settings.max_hotspots),
        lambda: _life_arrays(lives.mapped, solver),
    )
    depth = elementwise(lambda setter: lives.depth[setter] / model.units.mm, lives.setter)
    arrays |= {"depth": depth, "local_life_cycles": lives.points.life, "flags": flags}
    if safety is not None:
        arrays["safety_factor"] = safety
    found = (*warnings_about(survey, ranking.hotspots, safety), *advice(doubts, minima, ranking, settings))
    of_materials = (text for material in materials for text in material.warnings)
    warnings = tuple(dict.fromkeys((*model.warnings, *loading.warnings, *of_materials, *survey.notes, *found)))
    for name, values in (_in_regions(arrays, assignment) | {"node_id": model.node_ids.copy()}).items():
        mesh.point_data.set_array(values, name, deep_copy=False)
    mesh.point_data.active_scalars_name = "log10_life"
    return LifeMap(mesh, ranking.hotspots, warnings, model, loading, settings, tuple(materials[1:]))


def _begin(
    model: Model, loading: Loading, settings: Settings
) -> tuple[Survey, Assignment, Points, pv.UnstructuredGrid]:
    """Finding the surface leaves a core idle at times, for all that does not need it."""
    assignment = assign(model, loading, settings)
    mesh = model.grid.copy(deep=False)
    given = model.grid.points
    survey, early = together(
        lambda: survey_of(model, loading, settings),
        lambda: (np.array(given), None if loading.needs_anchor else assignment.at_nodes()),
    )
    positions, points = early
    if points is None:
        assignment = assignment.anchored(survey.boundary.nodes)
        points = assignment.at_nodes()
    return survey, assignment, points, _with_stress(mesh, positions, model.stress)


def _in_regions(arrays: dict[str, Floats | Ints], assignment: Assignment) -> dict[str, Floats | Ints]:
    """A node that is not assessed has no number that could pass for a life."""
    assessed = assignment.assessed
    if not assessed.all():
        arrays = {name: np.where(assessed, a, np.nan if a.dtype.kind == "f" else 0) for name, a in arrays.items()}
        arrays["assessed"] = assessed.astype(np.uint8)
    return arrays | ({"material": assignment.material} if len(assignment.loadings) > 1 else {})


def _life_arrays(life: Floats, solver: Solver) -> dict[str, Floats | Ints]:
    blocks = in_blocks(life, solver.cycles_per_block)
    log = elementwise(np.log10, life)
    damage = solver.rules.damage / blocks
    return {"life_cycles": life, "life_blocks": blocks, "log10_life": log, "damage_per_block": damage}


def _with_stress(mesh: pv.UnstructuredGrid, positions: Floats, stress: Floats) -> pv.UnstructuredGrid:
    mesh.SetPoints(pv.vtk_points(positions, deep=False))  # its own: moving the result must not move a model in reuse
    earlier_result = "life_cycles" in mesh.point_data
    for name in ("safety_factor", "assessed", *(["material"] if earlier_result else [])):
        mesh.point_data.pop(name, None)
    mesh.point_data.set_array(stress, "stress", deep_copy=False)
    for column, name in enumerate(COMPONENTS):
        mesh.GetPointData().GetArray("stress").SetComponentName(column, name.upper())
    return mesh
