"""Refusing a stress that can only be a slip of units or of scale."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..mesh.model import Model
from ..settings import LIFE_CAP
from ..spelling import OPTION
from ..theory.material.constants import MaterialConstants

_TRUE_OVER_ULTIMATE = 1.5  # about the true stress at fracture of a ductile metal
ABSURD = 20  # times the strength at one cycle: more than any overload, and less than a slip from psi or Pa gives


def refuse_absurd_stress(
    model: Model, material: MaterialConstants, peaks: Floats, shortest_life: float = LIFE_CAP
) -> None:
    """A few wild nodes, as at a crack's tip, are let through, unless units were assumed and the part fails at once."""
    strength = float(material.strength(1.0))
    if material.estimate and material.ultimate_strength:  # its S-N curve is too steep to be carried to one cycle
        strength = min(strength, _TRUE_OVER_ULTIMATE * material.ultimate_strength)
    over = np.count_nonzero(peaks > ABSURD * strength)
    if over > (0 if model.units_from == "default" and shortest_life < 1 else len(peaks) / 4):
        peak = peaks.max()
        raise InputError(
            f"{model.path or 'The model'}, read in {model.units}, reaches {peak:.3g} MPa at peak load, "
            f"{peak / strength:.3g} times the strength of {material.name}. If its stresses are in Pa or "
            f"psi, say so with {OPTION.units} (m-Pa, mm-Pa, in-psi). If it was solved for the full load, give that as "
            f"{OPTION.model_load}: stress = FE stress × scale × load / model load. If the peak is only a point load "
            f"or a support, confirm the units with {OPTION.units} {model.units}."
        )
