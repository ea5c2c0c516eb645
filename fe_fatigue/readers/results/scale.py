"""Which units a model is in, and whether its size makes them absurd."""

from dataclasses import dataclass

import numpy as np

from ...diagnostics import warning
from ...errors import InputError
from ...spelling import OPTION
from ...units import Units
from .raw import RawResult

_SMALLEST = 0.99  # mm across
_SMALL = 5.0  # mm across; a part drawn in metres is a few units at most
_LARGEST = 3e5  # mm across
_MOST_MPA = 1e5  # no material bears it


@dataclass(frozen=True)
class Scale:
    units: Units
    source: str  # "option", "file" or "default"
    warnings: tuple[str, ...] = ()
    refusals: tuple[str, ...] = ()


def choose_units(label: str, result: RawResult, given: Units | None, size: float, stresses: list[np.ndarray]) -> Scale:
    """`size` is the longest side of the bounding box."""
    stated = _parse(result.units)
    if given is not None:
        overrides = result.units and not result.doubtful_units and stated != given
        return Scale(
            given,
            "option",
            (warning("units_overridden", f"{OPTION.units} {given} overrides the file's {result.units}."),)
            if overrides
            else (),
        )
    if result.units and not result.doubtful_units:
        if stated is None:
            refusal = f"{label}: its units, {result.units}, are not among ours. Convert it, or give {OPTION.units}."
            return Scale(Units(), "default", refusals=(refusal,))
        if _SMALLEST / 1000 < size * stated.mm < _LARGEST:
            return Scale(stated, "file")
        refusal = (
            f"{label}: it states {stated}, but is {size:.3g} {stated.length} across. Give the right {OPTION.units}."
        )
        return Scale(stated, "file", refusals=(refusal,))
    if stated is not None and stated.length == "m" and size < _SMALL:
        return _in_metres(size, max(float(np.abs(stress).max()) for stress in stresses))
    return _default(label, size)


def _parse(text: str | None) -> Units | None:
    try:
        return Units.parse(text) if text else None
    except InputError:
        return None


def _in_metres(size: float, peak: float) -> Scale:
    """The header says SI, as it does by default. The size bears out the metres; the stress need not be in pascals."""
    units = Units("m", "Pa" if peak > _MOST_MPA else "MPa")
    doubt = warning(
        "units_guessed",
        f"The file states SI units, as its format does by default. Since it is {size:.3g} across and its stress "
        f"reaches {peak:.3g}, it was read as {units}. Give {OPTION.units} to confirm or change that.",
    )
    return Scale(units, "file", (doubt,))


def _default(label: str, size: float) -> Scale:
    found = f"in the default units, mm-MPa, the model is {size:.3g} mm across."
    cure = f"If it is in metres, give {OPTION.units} m-Pa or m-MPa; if it really is that small, {OPTION.units} mm-MPa."
    if size < _SMALLEST:
        return Scale(Units(), "default", refusals=(f"{label}: {found} {cure}",))
    if size > _LARGEST:
        return Scale(Units(), "default", refusals=(f"{label}: {found} If that is right, give {OPTION.units} mm-MPa.",))
    return Scale(Units(), "default", (warning("small_model", f"I{found[1:]} {cure}"),) if size < _SMALL else ())


def stress_hint(units: Units, source: str, peak: float) -> tuple[str, ...]:
    """A warning for `info`, which knows neither load nor material."""
    if source != "default" or peak * units.mpa < _MOST_MPA:
        return ()
    return (
        warning(
            "absurd_stress",
            f"A stress of {peak:.3g} MPa is absurd. If it is in pascals, give {OPTION.units} mm-Pa or {OPTION.units} "
            "m-Pa.",
        ),
    )
