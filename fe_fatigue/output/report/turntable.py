"""The surface that the report's script turns in 3D, reduced until it is small enough to send."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv

from ...arrays import Floats, Ints
from ...life.hotspot import Hotspot
from ..scene.camera import View
from ..scene.colours import NOT_ASSESSED
from ..scene.surface import LIFE, Part

MOST_TRIANGLES = 160_000  # about 4.5 MB of the page
_MOST_LINES = 30_000


def for_the_script(part: Part, whole: View, hotspots: Sequence[Hotspot], views: Sequence[View]) -> dict[str, Any]:
    """What turntable.js reads. Lengths are in the axes of the view `whole`, and arrays are base64."""
    points = whole.project(part.surface.points)
    triangles = part.surface.regular_faces
    life = np.asarray(part.surface.point_data[LIFE])
    spots = whole.project(np.array([hotspot.position for hotspot in hotspots]))
    reduced = len(triangles) > MOST_TRIANGLES
    lines = part.skin.outline
    ends = whole.project(np.asarray(part.skin.mesh.points)[lines.ravel()])
    if reduced:
        points, triangles, life = _reduce(points, triangles, life, spots)
    return {
        "points": _packed(points, "<f4"),
        "triangles": _packed(triangles, "<u4"),
        "life": _packed(life, "<f4"),
        "lines": _packed(ends if len(lines) <= _MOST_LINES else np.empty(0), "<f4"),
        "reduced": reduced,
        "flat": part.plane is not None,
        "edges": part.scale.edges,
        "colours": part.scale.colours.tolist(),
        "unit": part.scale.unit.name,
        "notAssessed": NOT_ASSESSED,
        "partlyAssessed": part.partly_assessed,
        "modelAxes": whole.axes.T.tolist(),
        "hotspots": [
            {"at": spot.tolist(), "axes": (view.axes @ whole.axes.T).tolist(), "zoom": whole.reach / view.reach}
            for spot, view in zip(spots, views, strict=True)
        ],
    }


def _reduce(points: Floats, triangles: Ints, life: Floats, spots: Floats) -> tuple[Floats, Ints, Floats]:
    """Merge the points that share a box. Boxes shrink toward the hotspots, and each keeps its shortest life."""
    away = np.sqrt(np.minimum.reduce([np.square(points - spot) @ np.ones(3) for spot in spots]))
    levels = np.ceil(np.log2(np.clip(2 * away, 2.0**-6, 1)))
    area = pv.PolyData.from_regular_faces(points, triangles).area
    size = np.sqrt(2 * area / MOST_TRIANGLES) / 2
    while True:
        boxes = np.column_stack([np.floor(points / (size * 2 ** levels[:, None])), levels])
        order = np.lexsort(boxes.T)
        group = np.empty(len(points), int)
        group[order] = np.concatenate([[0], np.cumsum(np.diff(boxes[order], axis=0).any(axis=1))])
        merged = group[triangles]
        merged = merged[(merged != np.roll(merged, 1, axis=1)).all(axis=1)]
        if len(merged) <= MOST_TRIANGLES:
            break
        size *= max(1.15, np.sqrt(len(merged) / MOST_TRIANGLES))
    counts = np.bincount(group)
    shortest = np.full(len(counts), np.nan)
    np.fmin.at(shortest, group, life)
    centres = np.column_stack([np.bincount(group, column) / counts for column in points.T])
    used, merged = np.unique(merged, return_inverse=True)
    return centres[used], merged.reshape(-1, 3), shortest[used]


def _packed(values: Floats | Ints, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
