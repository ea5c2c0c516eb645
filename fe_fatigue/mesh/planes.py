"""Planes as users write them, and the flat faces of a model that lie in them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..spelling import OPTION
from .geometry import Geometry
from .vectors import Vector, units

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_TERM = rf"(?:{_NUMBER}\*?[xyz]|{_NUMBER}|[xyz])"
_SIDE = rf"[-+]?{_TERM}(?:[-+]{_TERM})*"
_ROUNDING = 1e-5  # of the model's size: result files may keep only six digits
_TYPED = 5e-3  # how far off a tilted plane may be, when it is typed with three digits
_TYPED_ANGLE = np.radians(0.6)  # the same, for its direction
_FORMS = "as in y=0, x=12.5, x+2y=10, or about-z=30 for the plane through the z axis at 30° from x towards y"


@dataclass(frozen=True)
class Plane:
    """normal · x = at"""

    normal: Vector  # of unit length, its largest component positive
    at: float

    @classmethod
    def of(cls, normal: Floats, at: float) -> "Plane":
        size = float(np.linalg.norm(normal) * np.sign(normal[abs(normal).argmax()]))
        x, y, z = (float(value) for value in np.where(abs(normal / size) < 1e-9, 0, normal / size))
        return cls((x, y, z), float(at) / size + 0.0)

    @classmethod
    def parse(cls, text: str) -> "Plane":
        words = re.sub(r"(?<![\d.])\s+|\s+(?![\d.])", "", text.lower().replace("\N{MINUS SIGN}", "-"))
        if match := re.fullmatch(rf"about[-_]?([xyz])=([-+]?{_NUMBER})(?:°|deg)?", words):
            angle = math.radians(min(max(float(match[2]), -1e9), 1e9))
            return cls.of(np.roll([0, -math.sin(angle), math.cos(angle)], "xyz".index(match[1])), 0)
        if match := re.fullmatch(rf"({_SIDE})=({_SIDE})", words):
            terms = _terms(match[1]) - _terms(match[2])
            if terms[:3].any() and (abs(terms) < 1e100).all():
                return cls.of(terms[:3], -terms[3])
        raise InputError(f"{OPTION.symmetry} {text!r} is not a plane. Write one plane for each option, {_FORMS}.")

    @property
    def tilted(self) -> bool:
        return max(self.normal) < 1

    def __str__(self) -> str:
        top = max(self.normal)
        shares = [f"{value / top:+.5g}" for value in self.normal]
        terms = [f"{s[0] if s[1:] == '1' else s}{name}" for s, name in zip(shares, "xyz", strict=True) if float(s)]
        return f"{''.join(sorted(terms, key=lambda term: term[0] == '-')).lstrip('+')}={self.at / top:.7g}"


def _terms(side: str) -> Floats:
    """The factors on x, y, z and 1."""
    terms = np.zeros(4)
    for sign, number, name in re.findall(rf"([-+]?)(?=[\d.xyz])({_NUMBER})?\*?([xyz]?)", side):
        terms["xyz".index(name) if name else 3] += min(float(number or 1), 1e200) * (-1 if sign == "-" else 1)
    return terms


def end_on(geometry: Geometry, plane: Plane) -> tuple[Plane, Bools]:
    """The faces in which the model ends on a plane, and their own plane. There are none if the model goes on beyond."""
    surface, points = geometry.surface, geometry.cells.points.take(geometry.surface.node, 0)

    def faces_within(plane: Plane, tolerance: float) -> Bools:
        near = abs(points @ plane.normal - plane.at) <= tolerance
        return surface.on_all_nodes(near & (abs(surface.normal @ plane.normal) > 0.99))

    tolerance = _ROUNDING * max(geometry.size, abs(plane.at))
    if plane.tilted:
        tolerance = 2 * _ROUNDING * max(geometry.size, abs(points).max())
        rows = np.flatnonzero(faces_within(plane, _TYPED * max(geometry.size, abs(points).max()))[surface.face])
        if len(rows):
            found = _plane_of(geometry, rows, tolerance)
            plane = found if abs(np.dot(found.normal, plane.normal)) > np.cos(_TYPED_ANGLE) else plane
    beyond = points @ plane.normal - plane.at
    return plane, faces_within(plane, tolerance) & (beyond.min() > -tolerance or beyond.max() < tolerance)


def _plane_of(geometry: Geometry, rows: Ints, tolerance: float) -> Plane:
    """The outermost plane of some rows of the surface that face about one way."""
    surface = geometry.surface
    points = geometry.cells.points[surface.node[rows]]
    area = surface.width[rows] ** surface.side.shape[1]
    normal = units(area @ surface.normal[rows])
    out = np.array(geometry.cells.plane)  # a section's planes hold `out`
    for slack in (10 * tolerance, tolerance):
        outer = points[points @ normal <= (points @ normal).min() + slack]
        spread, axes = np.linalg.eigh(np.cov(outer.T, bias=True) + np.outer(out, out) * slack * 1e9)
        normal = axes[:, 0] * np.sign(axes[:, 0] @ normal) if spread[1] > (100 * slack) ** 2 else normal
    normal, at = np.where(abs(normal) < _ROUNDING, 0, normal), (outer @ normal).mean()
    return Plane.of(normal, at if abs(at) > tolerance else 0)


def flat_ends(geometry: Geometry, rows: Ints, most: int = 8) -> Iterator[tuple[Plane, Bools]]:
    """The ends of the model that hold some rows of its surface, the largest first, with their faces."""
    surface = geometry.surface
    tolerance = 2 * _ROUNDING * max(geometry.size, abs(geometry.cells.points).max())
    way = np.unique(np.rint(50 * surface.normal[rows]) @ [1, 1e3, 1e6], return_inverse=True)[1]
    seen = np.zeros(surface.faces, bool)
    for group in np.argsort(-np.bincount(way, surface.width[rows] ** surface.side.shape[1]))[:most]:
        alike = np.flatnonzero(surface.normal @ surface.normal[rows[way == group][0]] > 0.9998)
        if len(alike):
            plane, faces = end_on(geometry, _plane_of(geometry, alike, tolerance))
            if (faces & ~seen)[surface.face[rows]].any():
                seen |= faces
                yield plane, faces
