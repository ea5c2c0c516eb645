"""The design curve of a weld, as a material. docs/welds.md has the sources and the calibration."""

from statistics import NormalDist

import numpy as np

from ..errors import InputError
from ..settings import Settings
from ..spelling import OPTION
from ..theory.load.spectrum import Spectrum
from ..theory.material.constants import MaterialConstants

# The IIW's curves. A class is the range of stress in MPa that lasts `CLASS_CYCLES`.
NOTCH_CLASSES = {"steel": 225.0, "aluminium": 71.0}  # for the stress on the surface of a 1 mm radius
CLASS_CYCLES = 2e6
KNEE_CYCLES = 1e7
SLOPE = 3.0
SLOPE_UNDER_KNEE = {"constant": 22.0, "variable": 5.0}  # by the amplitude of the load
SURVIVAL = 0.977
SCATTER = 0.2  # the standard deviation of log10 life
FEWEST_CYCLES = 1e4

# Our calibration: the stress at this depth in mm, against this share of the class.
DEPTH = 0.215
CLASS_SHARE = 150 / 225
SLIT_SHARE = 145 / 225  # the IIW's keyhole weakens the throat, and a slit does not

_WELDED_AS = {
    "steel": "steel",
    "cast-steel": "steel",
    "stainless": "steel",
    "aluminium": "aluminium",
    "cast-aluminium": "aluminium",
}
_EQUAL_CYCLES = 0.95  # the smallest amplitude of a sampled sine, as a share of the largest


def notch_class(parent: MaterialConstants, settings: Settings, is_root: bool) -> float:
    """The FAT class of the notch stress in a metal. No treatment reaches a root, so it keeps the class as welded."""
    as_welded = as_welded_class(parent)
    given = settings.weld_class
    if is_root and settings.weld_root_class is not None:
        return settings.weld_root_class
    if given is not None:
        return min(given, as_welded) if is_root and as_welded else given
    if as_welded is None:
        cure = "" if parent.metal else 'Add class = "steel" or class = "aluminium" at the top of its file, or give'
        raise InputError(
            f"{OPTION.weld} has curves for steel and aluminium, but '{parent.name}' is "
            f"{parent.metal or 'of no known class'}. {cure or 'Give'} the weld's own class with {OPTION.weld_class}."
        )
    return as_welded


def as_welded_class(parent: MaterialConstants) -> float | None:
    """None for a metal that has no curve."""
    return NOTCH_CLASSES.get(_WELDED_AS.get(parent.metal or "", ""))


def weld_material(fat: float, is_slit: bool, amplitude: str, survival: float) -> MaterialConstants:
    """The curve for the stress at `DEPTH`.

    Args:
        fat: The class of the notch stress, in MPa.
        is_slit: Whether the notch is the sharp tip of a slit.
        amplitude: "constant" or "variable".
        survival: The probability that was asked for. It lowers the curve if it is above `SURVIVAL`.
    """
    deviations = NormalDist().inv_cdf(max(survival, SURVIVAL)) - NormalDist().inv_cdf(SURVIVAL)
    cycles = CLASS_CYCLES * 10 ** (-deviations * SCATTER)
    share = SLIT_SHARE if is_slit else CLASS_SHARE
    return MaterialConstants(
        name=f"weld FAT {fat:g} (root)" if is_slit else f"weld FAT {fat:g}",
        k=SLOPE,
        k_below=SLOPE_UNDER_KNEE[amplitude],
        one_cycle_strength=share * fat / 2 * cycles ** (1 / SLOPE),
        A=2 * DEPTH,
        B=0.0,
        cycles_range=(FEWEST_CYCLES, KNEE_CYCLES),
        knee_cycles=KNEE_CYCLES * cycles / CLASS_CYCLES,
    )


def has_equal_cycles(spectrum: Spectrum) -> bool:
    amplitude = spectrum.amplitude[(spectrum.count > 0) & (spectrum.amplitude > 0)]
    return bool(np.all(amplitude >= _EQUAL_CYCLES * spectrum.peak_amplitude))
