"""Turning triangles into pixels. Software OpenGL takes ten times as long, and a cluster may have none."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...compiled import contiguous, kernel
from .camera import View
from .colours import BAND, NOT_ASSESSED
from .surface import LIFE, Part, Skin

Pixels = NDArray[np.uint8]
Depths = NDArray[np.float32]

_LAMP = np.array([-0.23, 0.32, 0.92])  # above the left shoulder
_MOST_EDGES = 25_000  # more would hide the colours
_HATCH = 14  # pixels from one stripe to the next


class Raster(NamedTuple):
    pixels: Pixels  # (rows, columns, 3)
    nearness: Depths  # (rows, columns) as `to_pixels` gives it; -inf where there is nothing


def to_pixels(view: View, points: Floats, size: tuple[int, int]) -> Floats:
    """Column, row, and nearness to the eye, all in pixels of a picture of this width and height."""
    return view.project(points) * np.multiply((1, -1, 1), size[1] / 2) + (size[0] / 2, size[1] / 2, 0)


def rasterise(part: Part, view: View, size: tuple[int, int], *, meshed: bool) -> Raster:
    """The part in the colours of life, with its outline, and if `meshed` the edges of its elements."""
    skin: Skin = part.cut(view.focus, view.toward, 2 * view.reach) if view.cut else part.skin
    seen = contiguous(to_pixels(view, skin.mesh.points, size))
    arrays = skin.mesh.point_data
    lit = 0.6 + 0.42 * np.abs(np.asarray(arrays["Normals"], float) @ (_LAMP @ view.axes))
    light = np.minimum(lit, 1) if part.plane is None else np.ones(len(seen))
    raster = Raster(np.full((size[1], size[0], 3), 255, np.uint8), np.full(size[::-1], -np.inf, np.float32))
    palette = np.vstack([part.scale.colours, NOT_ASSESSED, np.add(NOT_ASSESSED, 70)]).astype(float)
    bands = contiguous((np.asarray(arrays[LIFE]) - part.scale.low) / BAND)
    _fill(seen, np.array(skin.mesh.regular_faces, np.int64), bands, light, palette, *raster)
    inside = (seen[:, 0] > 0) & (seen[:, 0] < size[0]) & (seen[:, 1] > 0) & (seen[:, 1] < size[1])
    if meshed and np.count_nonzero(inside[skin.edges[:, 0]]) < _MOST_EDGES:
        _stroke(seen, skin.edges, 0.2, *raster)
    _stroke(seen, skin.outline, 0.85, *raster)
    return raster


@kernel
def _fill(
    seen: Floats, triangles: Ints, bands: Floats, light: Floats, palette: Floats, pixels: Pixels, nearness: Depths
) -> None:
    """`palette` ends in the two colours of the hatching, which goes where most of the weight is on a NaN."""
    rows, columns = nearness.shape
    last = len(palette) - 3
    for t in range(len(triangles)):
        a = triangles[t, 0]
        b = triangles[t, 1]
        c = triangles[t, 2]
        ax = seen[a, 0]
        ay = seen[a, 1]
        bx = seen[b, 0]
        by = seen[b, 1]
        cx = seen[c, 0]
        cy = seen[c, 1]
        first = max(0.0, min(ax, min(bx, cx)))
        final = min(columns - 1.0, max(ax, max(bx, cx)))
        top = max(0.0, min(ay, min(by, cy)))
        bottom = min(rows - 1.0, max(ay, max(by, cy)))
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if first > final or top > bottom or abs(area) < 1e-12:
            continue
        du = (by - cy) / area
        dv = (cy - ay) / area
        known_a = bands[a] == bands[a]
        known_b = bands[b] == bands[b]
        known_c = bands[c] == bands[c]
        at_a = bands[a] if known_a else 0.0
        at_b = bands[b] if known_b else 0.0
        at_c = bands[c] if known_c else 0.0
        for y in range(math.ceil(top), int(bottom) + 1):
            u0 = (bx * (cy - y) - (by - y) * cx) / area
            v0 = (cx * (ay - y) - (cy - y) * ax) / area
            left = first
            right = final
            for start, slope in ((u0, du), (v0, dv), (1 - u0 - v0, -du - dv)):
                if slope > 0:
                    left = max(left, -start / slope)
                elif slope < 0:
                    right = min(right, -start / slope)
            if left > right + 1e-4:
                continue
            for x in range(math.ceil(left - 1e-4), int(right + 1e-4) + 1):
                u = u0 + du * x
                v = v0 + dv * x
                w = 1 - u - v
                z = u * seen[a, 2] + v * seen[b, 2] + w * seen[c, 2]
                if z <= nearness[y, x]:
                    continue
                nearness[y, x] = z
                known = u * known_a + v * known_b + w * known_c
                if known > 0.5:
                    colour = max(0, min(last, int((u * at_a + v * at_b + w * at_c) / known)))
                else:
                    colour = last + 1 + ((x + y) % _HATCH < 4)
                shade = u * light[a] + v * light[b] + w * light[c]
                for channel in range(3):
                    pixels[y, x, channel] = shade * palette[colour, channel] + 0.5


@kernel
def _stroke(seen: Floats, lines: Ints, opacity: float, pixels: Pixels, nearness: Depths) -> None:
    """Dark lines, two pixels wide, where the surface does not hide them."""
    rows, columns = nearness.shape
    for line in range(len(lines)):
        a = lines[line, 0]
        b = lines[line, 1]
        steep = 1 if abs(seen[b, 1] - seen[a, 1]) > abs(seen[b, 0] - seen[a, 0]) else 0
        start = seen[a, steep]
        span = seen[b, steep] - seen[a, steep]
        long, short = (rows, columns) if steep else (columns, rows)
        for along in range(
            math.ceil(max(0.0, min(start, start + span))), math.ceil(min(long, max(start, start + span)))
        ):
            share = (along - start) / span
            across = seen[a, 1 - steep] + share * (seen[b, 1 - steep] - seen[a, 1 - steep])
            z = seen[a, 2] + share * (seen[b, 2] - seen[a, 2]) + 3.5
            if 0 <= across < short - 1:
                for beside in range(int(across), int(across) + 2):
                    x, y = (beside, along) if steep else (along, beside)
                    if z > nearness[y, x]:
                        for channel in range(3):
                            pixels[y, x, channel] = (1 - opacity) * pixels[y, x, channel] + opacity * 36
