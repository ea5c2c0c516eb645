"""Still pictures of a life map: the whole part, and close-ups of its hotspots."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from PIL import Image

from ..arrays import Floats
from ..life.hotspot import Hotspot
from . import phrases
from .scene import camera
from .scene.camera import View
from .scene.colours import INK, NOT_ASSESSED, PLANE, PLANE_FILL
from .scene.pen import Pen
from .scene.raster import Raster, rasterise, to_pixels
from .scene.surface import Part

WHOLE_SIZE = (980, 700)  # pixels
CLOSE_SIZE = (620, 620)  # pixels
_LEGEND_SIZE = (130, 620)  # pixels
WHOLE_ASPECT = WHOLE_SIZE[0] / WHOLE_SIZE[1]
_FINE = 2  # pictures are drawn this many times larger, and reduced


def whole_part(part: Part, view: View, hotspots: Sequence[Hotspot]) -> Image.Image:
    """A number on a leader for each hotspot: dark if it is in sight, and pale and dashed if the part hides it."""
    size = _FINE * WHOLE_SIZE[0], _FINE * WHOLE_SIZE[1]
    pen = Pen(Image.fromarray(rasterise(part, view, size, meshed=False).pixels), _FINE)
    spots = to_pixels(view, np.array([hotspot.position for hotspot in hotspots]), size)[:, :2]
    visible = [camera.is_visible(part, hotspot, view.toward) for hotspot in hotspots]
    taken = list(spots)
    for spot, seen in zip(spots, visible, strict=True):
        taken.append(_free_place(spot, np.array(taken), size))
        if seen:
            pen.line([spot, taken[-1]], 4, "white")
            pen.line([spot, taken[-1]], 2)
        else:
            pen.dashes([spot, taken[-1]], 2, dash=3)
    for rank, (label, seen) in enumerate(zip(taken[len(spots) :], visible, strict=True), 1):
        pen.circle(label, 16, INK if seen else "white")
        pen.text(label, str(rank), 18, bold=True, colour="white" if seen else "black")
    _bearings(pen, view, hotspots[0].site.units.length)
    return pen.image.reduce(_FINE)


def close_up(part: Part, view: View, hotspot: Hotspot) -> Image.Image:
    """The hotspot ringed, on its critical plane; and where the picture holds its path, that too, with the depth."""
    size = _FINE * CLOSE_SIZE[0], _FINE * CLOSE_SIZE[1]
    raster = rasterise(part, view, size, meshed=True)
    pen = _with_plane(raster, view, hotspot)
    if (part.plane is not None or view.cut) and any(hotspot.direction):
        path = to_pixels(view, hotspot.path.points, size)
        pen.dashes(path, 2)
        pen.circle([np.interp(hotspot.depth, hotspot.path.depth, along) for along in path.T], 5, INK, "white", 1)
    pen.circle(np.divide(size, 2), 11, None, "white", 5)
    pen.circle(np.divide(size, 2), 9.5, None, INK, 2)
    _bearings(pen, view, hotspot.site.units.length)
    pen.draw.rectangle((0, 0, size[0] - 1, size[1] - 1), outline=INK, width=_FINE)
    return pen.image.reduce(_FINE)


def legend(part: Part, partly_assessed: bool | None = None) -> Image.Image:
    partly_assessed = part.partly_assessed if partly_assessed is None else partly_assessed
    pen = Pen(Image.new("RGB", _LEGEND_SIZE, "white"))
    scale = part.scale
    for row, words in enumerate(["Life,", *textwrap.wrap(scale.unit.name, 11, max_lines=1, placeholder="…")]):
        pen.text((14, 4 + 22 * row), words, 19, "la")
    bounds = np.linspace(_LEGEND_SIZE[1] - (85 if partly_assessed else 14), 60, len(scale.edges)).round()
    for low, high, colour in zip(bounds, bounds[1:], scale.colours.tolist(), strict=False):
        pen.draw.rectangle((16, high, 42, low), tuple(colour))
    pen.draw.rectangle((16, bounds[-1], 42, bounds[0]), outline=INK)
    for decade in scale.decades[:: 1 + len(scale.decades) // 16]:
        level = np.interp(decade, scale.edges, bounds)
        pen.line([(42, level), (47, level)], 1)
        pen.text((52, level), phrases.decade(decade), 19, "lm")
    if partly_assessed:
        stripes = np.add(*np.indices((27, 27)))[..., None] % 7 < 2
        pen.image.paste(Image.fromarray((NOT_ASSESSED + 70 * stripes).astype(np.uint8)), (16, _LEGEND_SIZE[1] - 55))
        pen.text((52, _LEGEND_SIZE[1] - 41), "Not", 17, "lm")
        pen.text((16, _LEGEND_SIZE[1] - 14), "assessed", 17, "lm")
    return pen.image


def side_by_side(*images: Image.Image) -> Image.Image:
    row = Image.new("RGB", (sum(image.width for image in images), max(image.height for image in images)), "white")
    for place, image in enumerate(images):
        row.paste(image, (sum(before.width for before in images[:place]), (row.height - image.height) // 2))
    return row


def poster(panels: Image.Image, headline: str, lines: Sequence[str], caption: str) -> Image.Image:
    """The whole part, a close-up and the legend, side by side, under the answer. `caption` is the close-up's."""
    rows = [row for line in lines for row in textwrap.wrap(line, 150)]
    top = 80 + 32 * len(rows)
    pen = Pen(Image.new("RGB", (panels.width + 40, top + panels.height), "white"))
    pen.image.paste(panels, (20, top))
    pen.text((30, 26), headline, 32, "la", bold=True)
    for place, row in enumerate(rows):
        pen.text((30, 76 + 32 * place), row, 21, "la")
    pen.text((20 + WHOLE_SIZE[0] + CLOSE_SIZE[0] / 2, top + 22), caption, 19)
    return pen.image


def _with_plane(raster: Raster, view: View, hotspot: Hotspot) -> Pen:
    """A disc on the critical plane, its trace on the surface, and arrows for the stress that opens it."""
    size = raster.nearness.shape[::-1]
    normal = view.axes @ hotspot.plane * (1, -1, 1)
    middle = size[0] // 2
    radius = int(camera.PLANE_RADIUS * size[1] / 2)
    box = slice(middle - radius, middle + radius + 1)
    y, x = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    flat = (x * x + y * y).astype(np.float32)
    pixels = raster.pixels[box, box]
    surface = np.maximum(raster.nearness[box, box], -4.0 * radius)
    sideways = (normal[0] * x + normal[1] * y).astype(np.float32)
    tilt = float(normal[2])
    disc = -sideways / np.float32(np.copysign(max(abs(tilt), 1e-9), tilt))  # finite for a plane seen edge on
    veiled = (disc > surface) & (flat + disc * disc < radius**2)
    pixels[veiled] = 0.55 * pixels[veiled] + 0.45 * np.array(PLANE_FILL)
    if abs(tilt) < 0.99:
        pixels[(np.abs(sideways + tilt * surface) < _FINE) & (flat + surface * surface < radius**2)] = PLANE

    pen = Pen(Image.fromarray(raster.pixels), _FINE)
    paint = "#{:02x}{:02x}{:02x}".format(*PLANE)
    rim = to_pixels(view, camera.plane_rim(hotspot, camera.PLANE_RADIUS * view.reach), size)
    in_sight = rim[:, 2] + 2 > raster.nearness[rim[:, 1].astype(int), rim[:, 0].astype(int)]
    for step in range(len(rim) - 1):
        if in_sight[step] or step % 2:
            pen.line(rim[step : step + 2], 2.5 if in_sight[step] else 1.5, paint)
    if abs(tilt) < 0.95:
        arm = normal[:2] / np.linalg.norm(normal[:2]) * radius
        for sign in (1, -1):
            pen.arrow(middle + 0.62 * sign * arm, middle + 1.05 * sign * arm, paint)
    return pen


def _bearings(pen: Pen, view: View, length: str) -> None:
    """A scale bar, and the model's axes."""
    width, height = pen.image.size
    bar = _round_length(0.55 * view.reach)
    ends = width - 24 * _FINE - np.array([bar / view.reach * height / 2, 0])
    for weight, paint in ((7, "white"), (4, INK)):
        pen.line([(end, height - 16 * _FINE) for end in ends], weight, paint)
    pen.text((ends.mean(), height - 33 * _FINE), f"{bar:g} {length}", 17)
    origin = np.array([66 * _FINE, height - 66 * _FINE])
    for name, arm in zip("xyz", view.axes[:2].T * (1, -1), strict=True):
        if np.linalg.norm(arm) > 0.2:
            pen.line([origin, origin + 40 * _FINE * arm], 2)
            pen.text(origin + (40 + 13 / np.linalg.norm(arm)) * _FINE * arm, name, 17)


def _free_place(spot: Floats, taken: Floats, size: tuple[int, int]) -> Floats:
    """A place for a label near `spot`: clear of the others, inside the picture, and away from its middle."""
    middle = np.divide(size, 2)
    half = size[1] / 2
    steps = np.outer([0.22, 0.34, 0.46], np.exp(2j * np.pi * np.arange(16) / 16)).ravel()
    places = (spot - middle) / half + np.column_stack([steps.real, steps.imag])
    room = np.linalg.norm(places[:, None] - (taken - middle) / half, axis=2).min(axis=1).clip(max=0.17)
    outside = (np.abs(places) > [WHOLE_ASPECT - 0.06, 0.94]).any(axis=1)
    merit = 8 * room - np.abs(steps) + 0.4 * np.linalg.norm(places * [0.4, 1], axis=1) - 9 * outside
    return middle + half * places[np.argmax(merit)]


def _round_length(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20 … that is no more than `most`."""
    decade = 10.0 ** math.floor(math.log10(most))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most)
