"""Where to look from, to see a whole part or one of its hotspots. All projections are parallel."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...arrays import Floats
from ...life.hotspot import Hotspot
from .surface import LIFE, Part

PLANE_RADIUS = 0.42  # of the disc that shows a critical plane, as a share of a view's reach
_MARGIN = 1.18  # room round the whole part, for the hotspots' numbers
_HALVED = 3.0  # decades of life over which the stress falls to about a half
_GRAZING = 0.35  # the cosine below which a face is seen too obliquely
_OPEN = 0.45  # the cosine at which a critical plane is best seen: neither edge on, nor covering the hotspot


@dataclass(frozen=True, eq=False)
class View:
    focus: Floats
    axes: Floats  # rows: to the right, up, and toward the eye
    reach: float  # half the height of the picture, in the model's units
    cut: bool = False  # whether all that lies in front of the focus is taken away

    @property
    def toward(self) -> Floats:
        return self.axes[2]

    def project(self, points: Floats) -> Floats:
        """Points in the picture's axes, where its height runs from -1 to 1."""
        return (np.asarray(points) - self.focus) @ self.axes.T / self.reach


def overview(part: Part, hotspots: tuple[Hotspot, ...], aspect: float) -> View:
    """The three-quarter view that shows the first hotspot and the most of the part. A 2D model is seen face on."""
    points = np.asarray(part.surface.points)
    if part.plane is not None:
        return _fitted(points, _axes(part.plane, np.array([0.0, 1.0, 0.0])), aspect)
    corners = points[part.surface.regular_faces[:: part.surface.n_cells // 20_000 + 1]]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    views = [_fitted(corners[:, 0], axes, aspect) for axes in _three_quarter_axes()]
    shown = np.array([np.abs(areas @ view.toward).sum() / view.reach**2 for view in views])
    scores = shown / shown.max() - 0.004 * np.arange(len(views))  # the usual views come first, and win a tie
    for rank, hotspot in enumerate(hotspots[:5], 1):
        scores += [
            is_visible(part, hotspot, view.toward) * (0.3 + 0.3 * _facing(hotspot, view.toward)) / rank
            for view in views
        ]
    return _fitted(points, views[int(np.argmax(scores))].axes, aspect)


def lowered(view: View, share: float) -> View:
    """The same picture, shrunk into the lowest `share` of the height."""
    reach = view.reach / share
    return replace(view, focus=view.focus + (reach - view.reach) * view.axes[1], reach=reach)


def close_up(part: Part, hotspot: Hotspot, whole: View) -> View:
    """The clearest view of a hotspot from outside, or a section if there is none."""
    position = np.array(hotspot.position)
    reach = _reach(part, hotspot)
    if part.plane is not None:
        return View(position, whole.axes, reach)
    towards = _sphere(200)
    facing = -towards @ hotspot.direction
    opening = np.abs(np.abs(towards @ hotspot.plane) - _OPEN)
    scores = facing + 0.6 * towards @ whole.toward - 0.7 * opening
    best = -np.inf
    chosen = None
    for row in np.argsort(-scores):
        if facing[row] > _GRAZING and scores[row] + 2 > best and is_visible(part, hotspot, towards[row]):
            view = View(position, _axes(towards[row], whole.axes[1]), reach)
            if (clear := _clear_share(part, view)) > 0.5 and scores[row] + 2 * clear > best:
                best = scores[row] + 2 * clear
                chosen = view
    return chosen or section(part, hotspot, whole)


def on_patch(patch: Part, view: View) -> View:
    """The close-up of a refined hotspot, near enough for the assessed part of the patch to fill most of it."""
    return replace(view, reach=min(view.reach, 0.16 * patch.size))


def section(part: Part, hotspot: Hotspot, whole: View) -> View:
    """A cut that holds the hotspot's path and its critical plane's normal, and so shows the profile of the notch."""
    position = np.array(hotspot.position)
    reach = _reach(part, hotspot)
    if part.plane is not None:
        return View(position, whole.axes, reach)
    normals = [np.cross(hotspot.direction, hotspot.plane), *np.cross(whole.axes[1::-1], hotspot.plane)]
    normal = next(normal for normal in normals if np.linalg.norm(normal) > 0.5)
    side = normal @ (position - whole.focus + 0.05 * part.size * whole.toward)  # take the smaller piece away
    return View(position, _axes(normal if side > 0 else -normal, whole.axes[1]), reach, cut=True)


def plane_rim(hotspot: Hotspot, radius: float) -> Floats:
    """(points, 3) a closed circle round the hotspot, on its critical plane."""
    angles = np.linspace(0, 2 * np.pi, 73)
    right, up, _ = _axes(np.array(hotspot.plane), np.array([0.0, 0.0, 1.0]))
    return hotspot.position + radius * (np.outer(np.cos(angles), right) + np.outer(np.sin(angles), up))


def is_visible(part: Part, hotspot: Hotspot, toward: Floats) -> bool:
    """Whether an eye in this direction sees the hotspot on the uncut part."""
    start = np.array(hotspot.position) + 1e-5 * part.size * (toward - hotspot.direction)
    return part.plane is not None or not part.blocked(start, toward)


def _facing(hotspot: Hotspot, toward: Floats) -> float:
    return max(0.0, float(-toward @ hotspot.direction))


def _clear_share(part: Part, view: View) -> float:
    """How much of a ring round the focus has nothing standing in front of it."""
    angles = np.linspace(0, 2 * np.pi, 6, endpoint=False)
    ring = np.column_stack([0.12 * np.cos(angles), 0.12 * np.sin(angles), np.full(6, 0.4)])
    return float(np.mean([not part.blocked(view.focus + view.reach * step @ view.axes, view.toward) for step in ring]))


def _reach(part: Part, hotspot: Hotspot) -> float:
    """A few times the size of the hot region, which is about that of the notch."""
    life = np.asarray(part.surface.point_data[LIFE])
    cool = np.asarray(part.surface.points)[
        life > np.log10(max(hotspot.life_cycles, 1)) + part.scale.unit.shift + _HALVED
    ]
    nearest = np.linalg.norm(cool - hotspot.position, axis=1).min(initial=np.inf)
    return float(np.clip(max(4 * nearest, 8 * hotspot.depth), 1e-4 * part.size, 0.2 * part.size))


def _fitted(points: Floats, axes: Floats, aspect: float) -> View:
    seen = points @ axes.T
    low = seen.min(axis=0)
    high = seen.max(axis=0)
    width, height, _ = high - low
    return View((low + high) / 2 @ axes, axes, float(_MARGIN * max(height, width / aspect) / 2))


def _axes(toward: Floats, up: Floats) -> Floats:
    """A picture's axes, with `up` as near to upright as can be."""
    toward = toward / np.linalg.norm(toward)
    if abs(toward @ up) > 0.97:
        up = np.eye(3)[2 if abs(toward[2]) < 0.5 else 1]
    right = np.cross(up, toward)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(toward, right), toward])


def _three_quarter_axes() -> list[Floats]:
    """Views from above, then from below, with z, y or x upright."""
    found = []
    for elevation, up, azimuth in product((30, -30), (2, 1, 0), (-60, 30, 60, -30, 120, -120, 150, -150)):
        rise, turn = np.radians([elevation, azimuth])
        toward = np.roll([np.sin(rise), np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn)], up)
        found.append(_axes(toward, np.eye(3)[up]))
    return found


def _sphere(count: int) -> Floats:
    """Directions spread evenly, on a Fibonacci spiral."""
    z = np.linspace(-1, 1, count)
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
