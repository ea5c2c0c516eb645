"""The shortest life belongs to a support or a load: which hotspot is real, and how to leave the rest out."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats
from ...diagnostics import Diagnostic, warning
from ...mesh.graph import node_maximum
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..flags import is_real
from ..lives import UNASSESSED
from ..result import LifeMap
from .undeclared import explains_first_hotspot

MARGIN = 1.15  # the boxes reach to where the stress is this much under the real hotspot's
ALONE = 2.0  # or, if none is real, under the first one's; but they keep that margin above the median
MOST_BOXES = 8
APART = 0.05  # groups of nodes get a box each if the gap between them is this share of the model's size


def support_comes_first(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    real = result.worst_real
    # A plane or a joint that was not declared looks like a support, but must not be left out.
    if real is first or first.life_cycles >= LIFE_CAP or explains_first_hotspot(result):
        return
    what = "a point support or a singular corner" if "singular" in first.flags else "a support, a load or a contact"
    text = f"Hotspot 1 looks like {what}, so its life may be an artefact of the model. "
    if real:
        name = f"hotspot {result.rank_of(real)}, " if real in result.hotspots else ""
        blocks = f" ({real.life_blocks:.3g} blocks)" if real.life_blocks != real.life_cycles else ""
        where = ", ".join(f"{x:.5g}" for x in np.round(real.position, 9) + 0.0)
        text += f"The worst real hotspot is {name}at ({where}), with {real.life_cycles:.3g} cycles{blocks}. "
    else:
        text += "No other hotspot is real. "
    if boxes := _boxes_around_artefacts(result):
        regions = (f"box:{','.join(f'{x + 0.0:.10g}' for x in box.T.ravel())}" for box in boxes)
        text += f"If hotspot 1 is an artefact, leave it out with {OPTION.spelling.repeated('exclude', regions)}"
    else:
        text += f"If hotspot 1 is an artefact, choose the places that matter with {OPTION.only}."
    yield warning("support_first", text, hotspot=1)


def _boxes_around_artefacts(result: LifeMap) -> list[Floats] | None:
    """None if no few boxes hold them and leave something else to assess."""
    analysis = result.analysis
    cells = analysis.surface_paths.cells
    mapped = analysis.lives.mapped
    first = result.hotspots[0]
    real = result.worst_real
    k = first.site.solver.material.k
    assessed = mapped < UNASSESSED
    if real:
        worse = analysis.on_map(real)
        edge = worse * MARGIN**k
    else:
        worse = edge = min(analysis.on_map(first) * ALONE**k, float(np.median(mapped[assessed])) / MARGIN**k)
    in_basins = node_maximum(cells, (analysis.minima.lowest[analysis.minima.basin] < worse).astype(float)) > 0
    points = cells.points[in_basins & assessed & (mapped < edge)]
    kept = np.reshape([spot.position for spot in (*result.hotspots, real) if spot and is_real(spot.flags)], (-1, 3))
    boxes = _boxes(points, kept, analysis.surface_paths.geometry.size) if len(points) else None
    return boxes if boxes and (real or not _inside(boxes, cells.points[assessed]).all()) else None


def _boxes(points: Floats, kept: Floats, size: float) -> list[Floats] | None:
    """A few boxes (2, 3) that hold all the points and none of `kept`."""
    groups = [points]
    while True:
        boxes = [_rounded_box(group, size) for group in groups]
        held = [kept[_inside([box], kept)] for box in boxes]
        crowded = [place for place, inside in enumerate(held) if len(inside)]
        gaps = [_widest_gap(group) for group in groups]
        place = crowded[0] if crowded else int(np.argmax([gap[0] for gap in gaps]))
        width, axis, cut = gaps[place]
        group = groups[place]
        if len(groups) == MOST_BOXES or (not crowded and width < APART * size):
            return None if crowded else boxes
        if width < APART * size:
            axis = int(np.minimum(held[place][0] - group.min(0), group.max(0) - held[place][0]).argmax())
            cut = held[place][0][axis]
        below = group[:, axis] < cut
        if below.all() or not below.any():
            return None
        groups[place : place + 1] = group[below], group[~below]


def _inside(boxes: list[Floats], points: Floats) -> Bools:
    return np.any([((low <= points) & (points <= high)).all(1) for low, high in boxes], axis=0)


def _widest_gap(points: Floats) -> tuple[float, int, float]:
    """Its width, its axis and its middle."""
    ordered = np.sort(points, axis=0)
    gaps = np.diff(ordered, axis=0, append=ordered[-1:])
    row, axis = np.unravel_index(gaps.argmax(), gaps.shape)
    return float(gaps[row, axis]), int(axis), float(ordered[row, axis] + gaps[row, axis] / 2)


def _rounded_box(points: Floats, size: float) -> Floats:
    step = 10.0 ** math.floor(math.log10(max(np.ptp(points, axis=0).max() / 20, size / 1000)))
    return np.array([np.floor(points.min(0) / step + 1e-6), np.ceil(points.max(0) / step - 1e-6)]) * step
