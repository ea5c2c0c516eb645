"""Advice for a map whose shortest life belongs to a support or a load: what is sound, and how to leave the rest out."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Bools, Floats
from ..mesh.graph import node_maximum
from ..spelling import OPTION
from .flags import is_sound
from .lives import UNASSESSED, Lives
from .ranking import Minima, Ranking
from .survey import Survey

MARGIN = 1.15  # the boxes reach to where the stress is this much under the sound hotspot's
ALONE = 2.0  # or, if none is sound, under the first one's; but they keep that margin above the median
MOST_BOXES = 8
APART = 0.05  # groups of nodes get a box each if the gap between them is this share of the model's size


def about_supports(survey: Survey, lives: Lives, minima: Minima, ranking: Ranking) -> Iterator[str]:
    (first, *_), sound = ranking
    if sound is first:
        return
    k = first.site.solver.material.k
    kept = [spot for spot in (*ranking.hotspots, sound) if spot and is_sound(spot.flags)]
    assessed = lives.mapped < UNASSESSED
    if sound:
        worse = sound.life_cycles
        edge = sound.life_cycles * MARGIN**k
    else:
        worse = edge = min(first.life_cycles * ALONE**k, float(np.median(lives.mapped[assessed])) / MARGIN**k)
    in_basins = node_maximum(survey.cells, (minima.lowest[minima.basin] < worse).astype(float)) > 0
    points = survey.cells.points[in_basins & assessed & (lives.mapped < edge)]
    spared = np.reshape([spot.position for spot in kept], (-1, 3))
    boxes = _boxes(points, spared, survey.geometry.size) if len(points) else None

    what = "a point support or a singular corner" if "singular" in first.flags else "a support, a load or a contact"
    text = f"Hotspot 1 looks like {what}, so its life may be an artefact of the model. "
    if sound:
        name = f"hotspot {ranking.hotspots.index(sound) + 1}, " if sound in ranking.hotspots else ""
        blocks = f" ({sound.life_blocks:.3g} blocks)" if sound.life_blocks != sound.life_cycles else ""
        where = ", ".join(f"{x:.5g}" for x in np.round(sound.position, 9) + 0.0)
        text += f"The worst sound one is {name}at ({where}), with {sound.life_cycles:.3g} cycles{blocks}. "
    else:
        text += "No other hotspot is sound. "
    if boxes is not None and (sound or not _inside(boxes, survey.cells.points[assessed]).all()):
        words = OPTION.spelling.repeated(
            "exclude", (f"box:{','.join(f'{x + 0.0:.10g}' for x in box.T.ravel())}" for box in boxes)
        )
        yield f"{text}If hotspot 1 is an artefact, leave it out with {words}"
    else:
        yield f"{text}If hotspot 1 is an artefact, choose the places that matter with {OPTION.only}."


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
