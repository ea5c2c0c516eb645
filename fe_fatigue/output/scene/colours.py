"""The colours of life, shared by the pictures, the report, the viewer and ParaView."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...service import Service
from ...settings import LIFE_CAP

BAND = 0.5  # decades of life to a colour
_SPAN = 6  # decades shown at least: about a factor of 4 in stress
_RUN_OUT = 9  # no life under 1e9 cycles is grey
_HOT_TO_COLD = (
    (150, 0, 36),
    (222, 45, 38),
    (250, 130, 50),
    (254, 200, 80),
    (225, 235, 150),
    (150, 208, 190),
    (150, 185, 225),
)
_GREY = (214, 216, 220)
NOT_ASSESSED = (122, 104, 150)  # a violet, far from every colour of life. Pictures hatch it
PLANE = (0, 70, 200)  # the outline of a critical plane
PLANE_FILL = (255, 255, 255)  # blue over red would look like the violet
INK = "#20242a"


class LifeUnit(NamedTuple):
    """What a legend counts in."""

    name: str = "cycles"
    shift: float = 0.0  # log10 of what one cycle stands for

    @classmethod
    def of(cls, service: Service | None, cycles_per_block: float) -> "LifeUnit":
        return cls(service.unit, math.log10(service.per_block / cycles_per_block)) if service else cls()


CYCLES = LifeUnit()


@dataclass(frozen=True)
class ColourScale:
    """Bands of log10(life in `unit`) from `low` to `high`, short life hot, and grey beyond."""

    low: float
    high: float
    unit: LifeUnit = CYCLES

    @classmethod
    def starting_at(cls, log10_cycles: float, unit: LifeUnit = CYCLES) -> "ColourScale":
        """The scale whose first band holds this life, the shortest of a map."""
        cap = math.log10(LIFE_CAP)
        run_out = math.ceil((_RUN_OUT + unit.shift) / BAND) * BAND
        if log10_cycles >= cap:
            return cls(run_out - _SPAN, run_out, unit)
        low = math.floor((min(max(log10_cycles, 0), cap - _SPAN) + unit.shift) / BAND) * BAND
        return cls(low, max(low + _SPAN, run_out), unit)

    @property
    def edges(self) -> list[float]:
        """The bounds of the bands. The last band, which starts at `high`, is the grey one."""
        return [self.low + BAND * band for band in range(round((self.high - self.low) / BAND) + 2)]

    @property
    def colours(self) -> NDArray[np.uint8]:
        """(bands, 3) red, green and blue."""
        places = np.linspace(0, len(_HOT_TO_COLD) - 1, len(self.edges) - 2)
        channels = [np.interp(places, range(len(_HOT_TO_COLD)), channel) for channel in np.transpose(_HOT_TO_COLD)]
        return np.vstack([np.column_stack(channels), _GREY]).round().astype(np.uint8)

    @property
    def decades(self) -> list[int]:
        """The powers of ten to label."""
        return list(range(math.ceil(self.low), math.floor(self.high) + 1))
