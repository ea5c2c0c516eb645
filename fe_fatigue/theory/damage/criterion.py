"""A criterion judges a multiaxial stress by a factor on its largest normal stress, and so suits every method."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

from ...arrays import Floats
from ..material.constants import MaterialConstants

VON_MISES = 1 / math.sqrt(3)  # the torsion ratio of a material that states none


class Amplitudes(NamedTuple):
    """Counted amplitudes at some points, with no mean-stress correction."""

    normal: Floats  # of the normal stress, on the plane where it is largest
    shear: Floats  # √5 times the root mean square over all planes and directions: √J2 under one load
    trace: Floats


@dataclass(frozen=True)
class Criterion:
    name: str
    assumption: str  # what it does, for a report
    factor: Callable[[Amplitudes, float], Floats] | None  # given the torsion ratio; None leaves the normal stress alone


def criterion_for(material: MaterialConstants, name: str | None) -> Criterion:
    name = name or ("normal" if material.torsion_ratio is None else "ductile")
    return import_module(f".criteria.{name.replace('-', '_')}", __package__).CRITERION


def torsion_ratio(material: MaterialConstants) -> float:
    return material.torsion_ratio or VON_MISES
