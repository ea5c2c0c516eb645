"""Where refining does not apply, and where its result is in doubt."""

import numpy as np

from ..arrays import Floats
from ..mesh.model import Model
from .assessment import Trial
from .convergence import SETTLED
from .fine_field import FineField
from .notch import Notch
from .obstacles import CannotRefine

NEAR_DEPTHS = 2  # a cut or a load within so many depths of the place is too near
SURE_FORCE = 2.5  # times what a coarse mesh can explain
MISMATCH = 0.05
SAME_BLEND = 1.5  # the factor by which the life may change with the size of the region that is solved anew


def refuse_yielding(model: Model) -> None:
    if any("plastic" in text for text in model.warnings):
        raise CannotRefine("the model was solved with yielding")


def refuse_loads_nearby(notch: Notch, depth: float, slope: float) -> None:
    """A load is known only as well as the model's mesh shows it, so a notch that feels it cannot be improved."""
    patch = notch.patch
    faces = patch.faces
    mesh = patch.shape.mesh
    distance = np.linalg.norm(mesh.points[faces.nodes] - mesh.points[patch.centre], axis=2).min(1)
    reach = max(NEAR_DEPTHS * depth, mesh.sizes_at_nodes[patch.centre])
    near = distance < reach
    is_near = np.linalg.norm(mesh.points - mesh.points[patch.centre], axis=1) < reach
    if (near & faces.is_loaded).any() or (patch.outer_forces[is_near] > SURE_FORCE).any():
        raise CannotRefine("a load, a support or a contact acts next to it")
    if (near & faces.is_cut).any():
        raise CannotRefine("another material or another body lies next to it")


def refuse_mismatch(field: FineField) -> None:
    if field.mismatches.min() > MISMATCH:
        raise CannotRefine(
            "the stress around it is not that of one elastic material under outer loads. It may hold thermal or "
            "residual stress, yielding, or two materials"
        )


def doubt_about(trial: Trial, change: float) -> str:
    """Why the life of the last mesh may be wrong, or nothing. `change` is its factor from the mesh before."""
    if change > SETTLED:
        return "its life still changed when the elements were made smaller"
    if _disagreements(trial)[trial.blend] > SAME_BLEND:
        return "its life depends on the size of the patch"
    return ""


def best_blend(trial: Trial) -> int:
    """The widest blend whose life the next one confirms. A wider one takes in a load that was not recognised."""
    return int(np.argmax(_disagreements(trial) <= SAME_BLEND))


def _disagreements(trial: Trial) -> Floats:
    """For each blend, the factor between its life and that of the next. The last is compared with the one before."""
    factors = np.exp(abs(np.diff(np.log(trial.lives_by_blend))))
    return np.append(factors, factors[-1])
