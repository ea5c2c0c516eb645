"""Nastran's grids, coordinate systems and solid elements, from the GEOM1, GEOM2 and EPT tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....arrays import Floats, Ints
from ....errors import InputError
from .op2_tables import Op2Table, reals

_RECTANGULAR = 1
_CYLINDRICAL = 2
_SPHERICAL = 3
_GRID = (4501, 45)
_PSOLID = (2402, 24)
_LARGEST_ID = 5 * 10**8  # Nastran numbers the grids that it adds from 1e8; a real read as an integer is larger still
_CORD2 = ((2101, 21), (2001, 20), (2201, 22))
_SOLIDS = {(5508, 55): (4, 10), (17200, 172): (5, 13), (4108, 41): (6, 15), (7308, 73): (8, 20)}  # corners, nodes


@dataclass(frozen=True)
class Frame:
    kind: int
    origin: Floats
    axes: Floats  # rows, in the basic system

    def to_basic(self, local: Floats) -> Floats:
        radius = local[:, 0]
        first = np.radians(local[:, 1])
        second = np.radians(local[:, 2])
        if self.kind == _CYLINDRICAL:
            local = np.column_stack([radius * np.cos(first), radius * np.sin(first), local[:, 2]])
        elif self.kind == _SPHERICAL:
            across = radius * np.sin(first)
            local = np.column_stack([across * np.cos(second), across * np.sin(second), radius * np.cos(first)])
        return self.origin + local @ self.axes

    @property
    def curved(self) -> bool:
        return self.kind != _RECTANGULAR

    def axes_at(self, points: Floats) -> Floats:
        """(..., 3, 3), whose rows are x, y, z; or r, θ, z; or r, θ, φ. All in the basic system."""
        if not self.curved:
            return self.axes
        x, y, z = np.moveaxis((points - self.origin) @ self.axes.T, -1, 0)
        around = np.arctan2(y, x)
        zero = np.zeros_like(x)
        radial = np.stack([np.cos(around), np.sin(around), zero], -1)
        hoop = np.stack([-np.sin(around), np.cos(around), zero], -1)
        axial = np.stack([zero, zero, zero + 1], -1)
        if self.kind == _CYLINDRICAL:
            return np.stack([radial, hoop, axial], -2) @ self.axes
        down = np.arctan2(np.hypot(x, y), z)[..., None]
        outward = np.sin(down) * radial + np.cos(down) * axial
        return np.stack([outward, np.cross(hoop, outward), hoop], -2) @ self.axes


@dataclass(frozen=True)
class Solids:
    """Elements of one type, by their numbers."""

    elements: Ints
    properties: Ints
    grids: Ints


def _cards(tables: list[Op2Table], name: str, key: tuple[int, int]) -> Iterator[Ints]:
    """A record starts with three words that say which card it holds."""
    for table in tables:
        if table.name.startswith(name):
            yield from (record[3:] for record in table.records if tuple(record[:2]) == key)


def _entries(words: Ints, before: int, numbers: int, after: int) -> tuple[Ints, Floats]:
    """Cards of integers, reals and more integers. Newer 32-bit files have two words for each real."""
    for per_real in (1, 2) if words.itemsize == 4 else (1,):
        width = before + per_real * numbers + after
        if len(words) % width == 0:
            table = words.reshape(-1, width)
            integers = np.hstack([table[:, :before], table[:, width - after :]])
            if (integers[:, 0] > 0).all() and integers.min() >= -1 and integers.max() < _LARGEST_ID:
                part = np.ascontiguousarray(table[:, before : width - after])
                return integers, reals(part) if per_real == 1 else part.view(f"{words.dtype.str[0]}f8").astype(float)
    raise ValueError("a card in GEOM1 has an unknown layout")


def read_frames(tables: list[Op2Table]) -> dict[int, Frame]:
    """The basic system, and those of CORD2 cards: an origin, a point on z and a point in the xz plane."""
    frames = {0: Frame(_RECTANGULAR, np.zeros(3), np.eye(3))}
    cards = [
        card
        for key in _CORD2
        for words in _cards(tables, "GEOM1", key)
        for card in zip(*_entries(words, 4, 9, 0), strict=True)
    ]
    while ready := [(head, abc) for head, abc in cards if head[3] in frames and head[0] not in frames]:
        for (number, kind, _, parent), abc in ready:
            a, b, c = frames[parent].to_basic(abc.reshape(3, 3))
            y = np.cross(b - a, c - a)
            axes = np.array([np.cross(y, b - a), y, b - a])
            frames[int(number)] = Frame(int(kind), a, axes / np.linalg.norm(axes, axis=1, keepdims=True))
    return frames


def read_grids(path: Path, tables: list[Op2Table], frames: dict[int, Frame]) -> tuple[Ints, Floats, Ints] | None:
    """Their numbers, their positions in the basic system, and the systems of their displacements."""
    found = [_entries(words, 2, 3, 3) for words in _cards(tables, "GEOM1", _GRID)]
    if not found:
        return None
    heads, points = (np.vstack(part) for part in zip(*found, strict=True))
    for frame in np.unique(heads[:, 1]):
        if frame not in frames:
            raise InputError(f"{path}: grids lie in coordinate system {frame}, which is not a CORD2. Define it as one.")
        points[heads[:, 1] == frame] = frames[frame].to_basic(points[heads[:, 1] == frame])
    return heads[:, 0].astype(np.int64), points, heads[:, 2]


def read_solids(tables: list[Op2Table]) -> list[Solids]:
    """An element that lacks any mid-side grid counts as linear."""
    blocks = []
    for key, (corners, nodes) in _SOLIDS.items():
        for words in _cards(tables, "GEOM2", key):
            width = 16 if corners == 5 else 2 + nodes  # a pyramid's card has a spare word
            table = words.reshape(-1, width)
            whole = table[:, 2 : 2 + nodes].all(1)
            for rows, size in ((whole, nodes), (~whole, corners)):
                blocks.append(Solids(table[rows, 0], table[rows, 1], table[rows, 2 : 2 + size]))
    return [block for block in blocks if len(block.elements)]


def read_materials(tables: list[Op2Table]) -> dict[int, int]:
    """The material of each PSOLID."""
    cards = (words.reshape(-1, 7) for words in _cards(tables, "EPT", _PSOLID) if len(words) % 7 == 0)
    return {number: material for table in cards for number, material in table[:, :2].tolist()}
