"""The options of refining."""

from dataclasses import dataclass

from ..errors import InputError, number
from ..option import option


def _poisson_ratio(flag: str, value: float) -> None:
    if not 0 <= number(flag, value) < 0.5:
        raise InputError(f"{flag} must be from 0 to under 0.5, not {value:g}. Metals have 0.25 to 0.35.")


@dataclass(frozen=True, kw_only=True)
class RefiningOptions:
    refine: bool = option(
        False,
        "Solve the neighbourhood of each hotspot again on a finer mesh, where the mesh is too coarse for it.",
        "Refining",
        kind=bool,
        common=True,
    )
    poisson: float | None = option(
        None,
        "Poisson's ratio of the solved model, for {refine} and {weld}.",
        "Refining",
        kind=float,
        check=_poisson_ratio,
        unset="from the displacements, else 0.3",
    )
