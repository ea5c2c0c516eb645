"""The unit of a spectral density, in the many spellings of standards and shaker controllers."""

import re
from typing import NamedTuple

STANDARD_GRAVITY = 9806.65  # mm/s²
_MILLIMETRES = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "in": 25.4, "ft": 304.8}
_GRAVITIES = {"": 1.0, "m": 1e-3, "u": 1e-6}

_SPELLINGS = (
    (r"\*\*|[\^{}$]", ""),
    (r"[\s_-]+per[\s_-]+", "/"),
    (r"\s*squared\b", "2"),
    (r"[\s·⋅*._]*hz-1", "/hz"),
    (r"_hz\b", "/hz"),
    (r"sqrt\s*\(?hz\)?|(rt|root)[\s-]*hz|√\s*\(?hz\)?|hz\(?(0\.5|1/2)\)?", "√hz"),
    (r"\s*/\s*", "/"),
    (r"(?<=/)sec", "s"),
    (r"/s/s\b|[\s·⋅*.]?s-2", "/s2"),
    (r"[\s·⋅*.]?s-([34])", r"/s\1"),
)
_CHARACTERS = str.maketrans("²³⁴¹⁻µμ[]", "2341-uu()")
_START = r"(?<![a-z0-9/*·.])"
_LENGTH = "|".join(_MILLIMETRES)
_GRAVITY = r"(?P<prefix>[mu]?)g(?:n|'?s)?(?:[ _-]?rms)?"
_ACCELERATIONS = (
    rf"{_START}\(?{_GRAVITY}\)?(?:2\)?/hz|/(?P<root>√)hz)",
    rf"{_START}\(?(?P<length>{_LENGTH})/s2\)?(?:2/hz|/(?P<root>√)hz)",
    rf"{_START}\(?(?P<length>{_LENGTH})2/(?:s3(?!\)?/)|s4\)?/hz|\(s4[\s·⋅*.]?hz\))",
)
_ANY_SQUARE = re.compile(r"(\([^()]+\)|[^\W\d_]+)\s*(?:\^2|\*\*2|²|2)\s*/\s*Hz", re.IGNORECASE)
_NOT_PER_HERTZ = re.compile(r"\bdb\b|/\(?rad|/khz|\blog(10)?\b|(two|double)[ -]?sided")


class DensityUnit(NamedTuple):
    load: str  # the unit of the load itself, or "" if none is named
    acceleration: float | None = None  # that unit in mm/s², if it is one of acceleration
    is_root: bool = False  # whether the numbers are the square roots of the density


def _plain(text: str) -> str:
    text = text.lower().replace("â", "").translate(_CHARACTERS)  # "Â²" is UTF-8 that was read as Windows-1252
    for spelling, plain in _SPELLINGS:
        text = re.sub(spelling, plain, text)
    return text


def is_other_scale(heading: str) -> bool:
    """Whether a `heading` says that the numbers are no one-sided density per Hz, as decibels are not."""
    return _NOT_PER_HERTZ.search(_plain(heading)) is not None


def density_unit(heading: str) -> DensityUnit:
    """The unit that a `heading` names anywhere in it."""
    text = _plain(heading)
    for pattern in _ACCELERATIONS:
        if match := re.search(pattern, text):
            parts = match.groupdict()
            is_root = parts.get("root") is not None
            if "length" in parts:
                return DensityUnit(f"{parts['length']}/s²", _MILLIMETRES[parts["length"]], is_root)
            prefix = parts["prefix"]
            return DensityUnit(f"{prefix.replace('u', 'µ')}g", _GRAVITIES[prefix] * STANDARD_GRAVITY, is_root)
    square = _ANY_SQUARE.search(heading)
    return DensityUnit(square[1].strip("()") if square else "", None, "/√hz" in text)
