"""The local-strain method on the elastic stress at the depth of the final life."""

from ....arrays import Floats
from ....diagnostics import Diagnostic, warning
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

    def warnings_at(self, cycles: float) -> tuple[Diagnostic, ...]:
        return (*self._unused_sn_curve(), *self._short_life(cycles))

    def _unused_sn_curve(self) -> tuple[Diagnostic, ...]:
        parts = self.material.estimated_parts
        keys = self.material.estimated.keys()
        if "strain-life curve" not in parts or {"sn_curve.k", "sn_curve.amplitude"} <= keys:
            return ()
        return (
            warning(
                "sn_curve_not_used",
                f"{self.rules.method} reads the lives from a strain-life curve that is partly estimated, and not from "
                'the S-N curve that you gave. To use yours, add life_curve = "sn_curve" to [strain_life].',
            ),
        )

    def _short_life(self, cycles: float) -> tuple[Diagnostic, ...]:
        """An S-N curve makes no allowance for yielding, or was fitted together with the depth."""
        shortest = 10 * self.material.cycles_range[0]
        if len(self.lives) == 1 or cycles >= shortest or self.material.life_curve == "sn_curve":
            return ()
        return (
            warning(
                "strain_shift_short_life",
                f"Under {shortest:g} cycles, strain-shift allows for yielding twice, by its large depth and by "
                f"Neuber's rule, so the life may be far too long. Use {OPTION.method} strain-life "
                "at this load.",
            ),
        )

    def life_along(self, depth: Floats, tension: Floats, compression: Floats) -> tuple[float, float]:
        """A life that is found at the first depth, as that of a long history is, needs no table."""
        if self.material.life_curve == "sn_curve":  # its table comes from few loops, and is quicker still
            return super().life_along(depth, tension, compression)
        stresses = self.profile_along(depth, tension, compression, self.depths[:1])[0]
        damage = max(self.plain.cycle_damage(sign, stress).sum() for sign, stress in enumerate(stresses))
        life = float(bounded_life(self.plain.cycles_at_failure, damage))
        if len(self.lives) == 1 or life >= self.lives[0]:
            return life, float(self.depths[0])
        return super().life_along(depth, tension, compression)


METHOD = StrainShift
