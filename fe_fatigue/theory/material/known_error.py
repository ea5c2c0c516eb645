"""How far tested lives have been from the lives of an estimate or a grade."""

from dataclasses import dataclass
from typing import NamedTuple

from .fitted import ERRORS


class LifeRatios(NamedTuple):
    """Tested over predicted life. Nine tests in ten lie between `low` and `high`."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class KnownError:
    """Of one kind of material. It includes the scatter of single tests."""

    scatter: float  # as in [sn_curve]: the root mean square of the error in notched tests, as one of plain lives
    notched: LifeRatios
    uniform: LifeRatios  # where the stress hardly falls with depth
    beyond_knee: LifeRatios  # where every cycle is under the knee of the S-N curve

    @classmethod
    def of(cls, kind: str) -> "KnownError":
        row = ERRORS[kind]
        return cls(
            row["scatter"], LifeRatios(*row["notched"]), LifeRatios(*row["uniform"]), LifeRatios(*row["beyond_knee"])
        )
