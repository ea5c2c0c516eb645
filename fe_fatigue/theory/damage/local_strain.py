"""Plain material whose history is followed through local yielding."""

from functools import cached_property

from ...arrays import Floats
from ...errors import InputError
from ...spelling import OPTION
from ..material.sn_curve import strength_factor
from .gassner import Gassner
from .loops import LocalStrain, Loops, block_damage
from .monotone import TINY
from .plain import Plain


class Yielding(Plain):
    """By the material's `life_curve`, on the loops that Neuber's rule makes of an elastic stress."""

    sees_yielding = True

    def check(self) -> None:
        method = f"{OPTION.method} {self.rules.method}"
        rules = self.rules
        if self.material.strain_life is None:
            raise InputError(f"{method} needs a [strain_life] table, which '{self.material.name}' lacks. Add one.")
        if self.spectrum.order is None:
            raise InputError(
                f"{method} follows the order of the loads, which a spectrum has lost. Give a {OPTION.history}."
            )
        if rules.mean_stress != "swt":
            raise InputError(
                f"{method} applies Smith, Watson and Topper's parameter to the true local stress, so it cannot take "
                f"{OPTION.mean_stress} {rules.mean_stress}. Leave that out."
            )
        if rules.below_knee != "extend":
            raise InputError(f"{method} has no knee in its curve. Leave out {OPTION.below_knee}.")
        super().check()

    @cached_property
    def local_strain(self) -> LocalStrain:
        material = self.material
        assert material.strain_life
        sn_curve = (material.one_cycle_strength, material.k) if material.life_curve == "sn_curve" else None
        return LocalStrain(material.strain_life, strength_factor(material, self.rules), sn_curve)

    @cached_property
    def loops(self) -> Loops:
        assert self.spectrum.order
        return Loops.of(self.spectrum.order, self.rules.gate)

    @cached_property
    def gassner(self) -> list[Gassner]:
        tables = block_damage(self.loops, self.local_strain)
        return [Gassner(table, self.cycles_at_failure, self._typical) for table in tables]

    def cycle_damage(self, sign: int, stress: float) -> Floats:
        return self.loops.damage(self.local_strain, max(stress, TINY))[sign]

    def _reversed_strength(self, cycles: Floats) -> Floats:
        return self.local_strain.amplitude(1 / cycles)
