"""The local-strain method on the elastic stress at the depth of N_e, whatever the life."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ....arrays import Floats
from .strain_shift import StrainShift


class StrainLifeMethod(StrainShift):
    assumption = "The elastic stress at the smallest depth becomes a local strain by Neuber's rule, with memory."

    @cached_property
    def lives(self) -> Floats:
        return np.array([self.material.cycles_range[1]])

    def depth_at(self, cycles: ArrayLike) -> Floats:
        return np.full(np.shape(cycles), super().depth_at(self.lives[0]))


METHOD = StrainLifeMethod
