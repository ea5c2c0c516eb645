"""Where refining does not apply, and where its result is in doubt."""

import numpy as np

from ..arrays import Floats
from ..life.flags.resolution import COARSE
from ..mesh.model import Model
from .assessment import Trial
from .convergence import SETTLED, Converged
from .fine_field import FineField
from .obstacles import CannotRefine
from .patch import Patch

NEAR_DEPTHS = 2  # a cut or a load within so many depths of the place, or within one cell, is too near
SURE_FORCE = 2.5  # times what a coarse mesh can explain
THROUGHOUT = 0.4  # the share of the nodes with an outer force, from which it is no support's
MISMATCH = 0.04  # `FineField.mismatches`; elastic models of holes, grooves, fillets and welded joints reached 0.025
WIDEST_ARC = np.radians(70)  # for one edge on a fillet; two elements to a quarter circle have up to 55°
LOST_SHAPE = 0.01  # as a share of the notch's radius
SAME_BLEND = 1.4  # the factor by which the life may change with the size of the region that is solved anew


def refuse_yielding(model: Model) -> None:
    if any(getattr(each, "code", "") == "inelastic_result" for each in model.warnings):
        raise CannotRefine("the model was solved with yielding or creep")


def refuse_surroundings(patch: Patch, depth: float) -> None:
    """A load is known only as well as the model's mesh shows it, so a notch that feels one cannot be improved."""
    faces = patch.faces
    mesh = patch.shape.mesh
    reach = max(NEAR_DEPTHS * depth, mesh.sizes_at_nodes[patch.centre])
    is_near = np.linalg.norm(mesh.points - mesh.points[patch.centre], axis=1) < reach
    near = is_near[faces.nodes].any(1)
    is_pushed = (patch.outer_forces[is_near] > SURE_FORCE).any()
    if is_pushed and (patch.outer_forces[mesh.corners] > 1).mean() > THROUGHOUT:
        raise CannotRefine(
            "its stress is not in balance without forces in the material, as of inertia or thermal strain"
        )
    if (near & faces.is_loaded).any() or is_pushed:
        raise CannotRefine("a load, a support or a contact acts next to it")
    if faces.is_pressed:
        raise CannotRefine("a pressure acts on the surface around it")
    if (near & faces.is_cut).any():
        raise CannotRefine("another material or another body lies next to it")
    if patch.shape.arc[patch.centre] > WIDEST_ARC and not patch.shape.corner[patch.centre]:
        raise CannotRefine("one element spans its whole fillet, so the mesh does not describe the shape")


def refuse_mismatch(field: FineField) -> None:
    if field.mismatches.min() > MISMATCH:
        raise CannotRefine(
            "the stress around it is not that of one elastic material under outer loads. It may hold thermal or "
            "residual stress, yielding, or two materials"
        )


def best_blend(trial: Trial) -> int:
    """The widest blend whose life the next one confirms. A wider one takes in a load that was not recognised."""
    factors = _disagreements(trial)
    factors[trial.field.mismatches > MISMATCH] = np.inf
    if factors.min() > np.exp(COARSE):
        raise CannotRefine(
            "its life would depend on the size of the patch. A support, a load or inertia may act too near it"
        )
    return int(np.argmax(factors <= max(SAME_BLEND, factors.min())))


def doubt_about(converged: Converged, is_known_notch: bool) -> str:
    """Why the life of the last mesh may be wrong, as a clause; or nothing."""
    trial = converged.trial
    shape = trial.patch.shape
    around = shape.mesh.cells[trial.fine.node_places[0][trial.node]]
    if not is_known_notch and converged.kink and shape.on_chamfer[around].any():
        return "it lies on one flat facet, which was taken for a chamfer. If that is a fillet, the life is too short"
    if not converged.kink and shape.lost[around].max() > LOST_SHAPE * shape.radius[around].min():
        return "the elements there are too distorted to follow the surface"
    if converged.change > SETTLED:
        return "its life still changed when the elements were made smaller"
    if _disagreements(trial)[trial.blend] > SAME_BLEND:
        return "its life depends on the size of the patch"
    return ""


def _disagreements(trial: Trial) -> Floats:
    """For each blend, the factor between its life and that of the next. The last is compared with the one before."""
    factors = np.exp(abs(np.diff(np.log(trial.lives_by_blend))))
    return np.append(factors, factors[-1])
