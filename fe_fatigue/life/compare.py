"""The stress under a hotspot beside that of an analytical notch."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import InputError, number
from ..theory.notch.curves import Curve
from ..theory.notch.notches import Notch, notch_curve
from .hotspot import Hotspot

KAPPA_AGREES = 0.02
LIFE_AGREES = 1.1
_ANOTHER_NOTCH = 0.25  # a difference in κ beyond which the two are hardly the same notch
_ROWS_PER_DECADE = 4


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two lives under the same load and rules, and κ(N) over the material's range of lives.

    Attributes:
        life_fe: The hotspot's life in cycles.
        life_analytical: The notch's life in cycles.
        cycles: The lives at which κ is compared.
        depth: The critical depth of each of those lives, in the model's units.
        kappa_fe: The stress at each depth under the hotspot, over the nominal stress.
        kappa_analytical: The same under the notch.
        fe: The hotspot's Gaßner curve.
        analytical: The notch's Gaßner curve.
    """

    life_fe: float
    life_analytical: float
    cycles: Floats = field(repr=False)
    depth: Floats = field(repr=False)
    kappa_fe: Floats = field(repr=False)
    kappa_analytical: Floats = field(repr=False)
    fe: Curve = field(repr=False)
    analytical: Curve = field(repr=False)
    _hotspot: Hotspot = field(repr=False)
    _notch: Notch = field(repr=False)
    _nominal: float = field(repr=False)

    @property
    def ratio(self) -> float:
        """The FE life over the analytical one."""
        return self.life_fe / self.life_analytical

    @property
    def agrees(self) -> bool:
        """Whether κ is within 2% at every life, and the life within 10%."""
        return bool(np.abs(self._deviation).max() <= KAPPA_AGREES and 1 / LIFE_AGREES <= self.ratio <= LIFE_AGREES)

    @property
    def verdict(self) -> str:
        """Whether they agree and, if not, what may explain it."""
        worst = self._deviation[np.abs(self._deviation).argmax()]
        if self.agrees:
            return f"They agree: κ is within {abs(worst):.2%}, and the lives within {abs(self.ratio - 1):.2%}."
        return (
            f"They differ: the FE κ is up to {abs(worst):.1%} {'higher' if worst > 0 else 'lower'}, and the FE life is "
            f"{self.ratio:.3g} times the analytical one. {self._explanation}"
        )

    @property
    def _deviation(self) -> Floats:
        return self.kappa_fe / np.maximum(self.kappa_analytical, 1e-6) - 1  # a user's table may fall to 0

    @property
    def _explanation(self) -> str:
        deviation = self._deviation
        flags = self._hotspot.flags
        if "coarse_mesh" in flags:
            return "The mesh is too coarse here: refine it and compare again."
        if "thin_wall" in flags:
            return "The path leaves the material, so the part is too narrow for a notch in an infinite plate."
        if np.abs(deviation).max() > _ANOTHER_NOTCH:
            return (
                "That is more than a mesh explains. Check the notch's kind and size, the nominal stress (gross or net "
                "section) and the hotspot; finite width or bending can also do it."
            )
        if np.ptp(deviation) < abs(deviation.mean()):
            return (
                "The difference is much the same at every depth, which points to finite width, to thickness (a 3D "
                "bore peaks at mid-thickness) or to the nominal stress (gross or net section), more than to the mesh."
            )
        if np.abs(deviation).argmax() > len(deviation) / 2:
            higher = (
                "thickness (a 3D bore peaks at mid-thickness), finite width or a sharper root, more than to the mesh"
            )
            causes = higher if deviation[-1] > 0 else "a coarse mesh, a blunter root, or a free face of a thick plate"
            return f"The difference is largest near the surface, which points to {causes}."
        return (
            "The difference is largest at depth, which points to finite width, thickness, bending or another notch "
            "size, more than to the mesh."
        )


def compare(hotspot: Hotspot, notch: Notch, *, nominal: float) -> Comparison:
    """Set a hotspot beside an analytical notch.

    Args:
        hotspot: One of a result's hotspots.
        notch: The notch, with its size in the model's units.
        nominal: The nominal stress per unit of load, in the model's units.
    """
    if not isinstance(hotspot, Hotspot) or not isinstance(notch, Notch):
        raise InputError("compare takes one of a result's hotspots, then a notch such as Notch.hole(2).")
    solver = hotspot.site.solver
    units = hotspot.site.units
    fe = hotspot.curve(number("nominal", nominal, above=0))
    analytical = notch_curve(notch, solver, units, hotspot.site.sign)
    low, high = solver.material.cycles_range
    cycles = np.geomspace(low, high, max(round(_ROWS_PER_DECADE * np.log10(high / low)), 1) + 1)
    return Comparison(
        life_fe=hotspot.life_cycles,
        life_analytical=float(analytical.life(nominal * solver.spectrum.peak_amplitude)),
        cycles=cycles,
        depth=solver.depth_at(cycles) / units.mm,
        kappa_fe=fe.kappa(cycles),
        kappa_analytical=analytical.kappa(cycles),
        fe=fe,
        analytical=analytical,
        _hotspot=hotspot,
        _notch=notch,
        _nominal=nominal,
    )
