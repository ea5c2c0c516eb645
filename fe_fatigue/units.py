"""The length and stress units of a model. The theory works in mm and MPa."""

from dataclasses import dataclass

from .errors import InputError
from .spelling import OPTION

MM_PER = {"m": 1000.0, "mm": 1.0, "in": 25.4}
MPA_PER = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "psi": 6.894757293168e-3, "ksi": 6.894757293168}


@dataclass(frozen=True)
class Units:
    length: str = "mm"
    stress: str = "MPa"

    @classmethod
    def parse(cls, text: str) -> "Units":
        """Read a pair such as `m-Pa`, in any letter case."""
        length, _, stress = (part.strip() for part in str(text).lower().partition("-"))
        stresses = {name.lower(): name for name in MPA_PER}
        if length not in MM_PER or stress not in stresses:
            raise InputError(
                f"{OPTION.units} {text!r} is not LENGTH-STRESS. Join one of {', '.join(MM_PER)} to one of "
                f"{', '.join(MPA_PER)}, as in m-Pa."
            )
        return cls(length, stresses[stress])

    @property
    def mm(self) -> float:
        """Millimetres in one unit of length."""
        return MM_PER[self.length]

    @property
    def mpa(self) -> float:
        """Megapascals in one unit of stress."""
        return MPA_PER[self.stress]

    def __str__(self) -> str:
        return f"{self.length}-{self.stress}"
