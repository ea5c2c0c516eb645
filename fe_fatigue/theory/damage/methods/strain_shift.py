"""The local-strain method on the elastic stress at the depth of the final life."""

from ....arrays import Floats
from ....diagnostics import warning
from ....spelling import OPTION
from ..gassner import bounded_life
from ..local_strain import Yielding
from .shift import Shift


class StrainShift(Shift):
    assumption = (
        "The elastic stress at the depth of the final life becomes a local strain by Neuber's rule, with memory."
    )
    plain_kind = Yielding
    stride = 1

    def warnings_at(self, cycles: float) -> tuple[str, ...]:
        shortest = 10 * self.material.cycles_range[0]
        if len(self.lives) == 1 or cycles >= shortest:
            return ()
        return (
            warning(
                "strain_shift_short_life",
                f"Under {shortest:g} cycles, strain-shift allows for yielding twice, by its large depth and by "
                f"Neuber's rule, and has given lives up to 25 times those of tests. Use {OPTION.method} strain-life "
                "at this load.",
            ),
        )

    def life_along(self, depth: Floats, tension: Floats, compression: Floats) -> tuple[float, float]:
        """A life that is found at the first depth, as that of a long history is, needs no table."""
        stresses = self.profile_along(depth, tension, compression, self.depths[:1])[0]
        damage = max(self.plain.cycle_damage(sign, stress).sum() for sign, stress in enumerate(stresses))
        life = float(bounded_life(self.plain.cycles_at_failure, damage))
        if len(self.lives) == 1 or life >= self.lives[0]:
            return life, float(self.depths[0])
        return super().life_along(depth, tension, compression)


METHOD = StrainShift
