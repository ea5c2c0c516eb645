"""The options of welds."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ..errors import InputError, number
from ..option import option

_CLASSES = (10, 1000)  # MPa. Another number is in other units

# A weld's class already has the residual stress, the finish and the scatter in it.
_AT_WELDS: dict[str, Any] = {
    "method": "shift",
    "distance": "point",
    "criterion": "normal",
    "mean_stress": "none",
    "gamma": None,
    "below_knee": "haibach",  # the weld's material gives the slope
    "surface_factor": 1.0,
    "roughness": None,
    "survival": 0.5,
    "material_in": (),
}


def _weld_class(flag: str, value: float) -> None:
    if not _CLASSES[0] <= number(flag, value) <= _CLASSES[1]:
        raise InputError(
            f"{flag} is the range of notch stress in MPa that lasts 2e6 cycles, such as 225. It must be from "
            f"{_CLASSES[0]} to {_CLASSES[1]}, not {value:g}."
        )


@dataclass(frozen=True, kw_only=True)
class WeldOptions:
    weld: tuple[str, ...] = option(
        (),
        "Assess the toes and roots in this region as welds, and refine them. It is written as for {only}.",
        "Welds",
        metavar="REGION",
        repeated=True,
        common=True,
    )
    weld_class: float | None = option(
        None,
        "The FAT class in MPa for the notch stress at a 1 mm radius, as of a treated toe or of another standard.",
        "Welds",
        kind=float,
        metavar="FAT",
        check=_weld_class,
        unset="225 for steel, 71 for aluminium",
    )
    weld_root_class: float | None = option(
        None,
        "The same for roots.",
        "Welds",
        kind=float,
        metavar="FAT",
        check=_weld_class,
        unset="that of the toes, but no higher than as welded",
    )

    def at_welds(self) -> Self:
        """The settings that hold at a weld, where these hold for the rest of the part."""
        return replace(self, **_AT_WELDS)
