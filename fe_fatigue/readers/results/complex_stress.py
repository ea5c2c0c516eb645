"""Pairing the arrays of a complex result by their names: a real and an imaginary part, or a magnitude and a phase."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...arrays import Floats
from . import names
from .raw import Field

IMAGINARY = " imaginary"  # what a format's reader appends to the name of the real part
_PARTS = {
    "real": re.compile(r"\b(real|re|reel|reelle)( ?(part|teil))?\b|(?<=[a-z])real\b|\breal(?=s)|\br$|^r\b"),
    "imaginary": re.compile(
        r"\b(imaginary|imaginaire|imag|img|im)( ?part)?\b|(?<=[a-z])imag(inary)?\b|\bimag(inary)?(?=s)|\bi$|^i\b"
        r"|(?:(?<=stress)|(?<=strain)|(?<=^disp)|(?<=^s))i\b"
    ),
    "magnitude": re.compile(r"\b(magnitude|mag|amplitude|ampl?|abs|modulus|module)\b"),
    "phase": re.compile(r"\b(phase( angle)?|pha|angle|arg)\b( (in )?(deg|rad)\w*)?"),
}
_LARGEST_RADIANS = 2.001 * np.pi


@lru_cache(maxsize=4096)
def _part(name: str) -> tuple[str, tuple[str, ...]]:
    """Which part the name says, or "", and the rest of the name."""
    words = names.words(name)
    for part, pattern in _PARTS.items():
        if pattern.search(words):
            return part, (*pattern.sub(" ", words, count=1).split(), *names.signs(name))
    return "", (*words.split(), *names.signs(name))


def _pairs(fields: Sequence[Field], first: tuple[str, ...], second: str) -> dict[Field, Field]:
    """For each array that is one of the `first` parts, the array that is its `second` part."""

    def key(field: Field) -> tuple[object, ...]:
        return _part(field.name)[1], field.location, field.values.shape

    seconds = {key(field): field for field in fields if _part(field.name)[0] == second}
    if not seconds:
        return {}
    return {field: seconds[key(field)] for field in fields if _part(field.name)[0] in first and key(field) in seconds}


def imaginary_parts(fields: Sequence[Field]) -> dict[Field, Field]:
    """For each array that has one, its imaginary part."""
    return _pairs(fields, ("real", ""), "imaginary")


def from_polar(magnitude: np.ndarray, degrees: np.ndarray) -> tuple[Floats, Floats]:
    """The real and the imaginary part."""
    angle = np.radians(degrees)
    return magnitude * np.cos(angle), magnitude * np.sin(angle)


def without_polar(fields: list[Field]) -> list[Field]:
    """A magnitude and its phase become two parts, named as the magnitude is without that word."""
    pairs = _pairs(fields, ("magnitude", ""), "phase")
    if not pairs:
        return fields
    largest = max(np.abs(np.nan_to_num(phase.values)).max(initial=0) for phase in pairs.values())
    converted = [field for field in fields if field not in pairs and field not in pairs.values()]
    taken = {(_part(field.name)[1], field.location) for field in converted}
    for magnitude, phase in pairs.items():
        stem = _part(magnitude.name)[1]
        if (stem, magnitude.location) in taken:  # the file has both forms
            continue
        in_degrees = largest > _LARGEST_RADIANS or "deg" in phase.name.lower()
        real, imaginary = from_polar(magnitude.values, phase.values if in_degrees else np.degrees(phase.values))
        name = " ".join(stem)
        converted.append(replace(magnitude, name=name, values=real, stored=None))
        converted.append(replace(magnitude, name=name + IMAGINARY, values=imaginary, stored=None))
    return converted
