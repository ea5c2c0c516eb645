"""Lines, dots and words on a picture."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from .colours import INK


@cache
def font_file(*, bold: bool = False) -> str:
    """matplotlib's, which has raised digits. Importing matplotlib takes half a second, so that is the last resort."""
    name = Path("fonts", "ttf", f"DejaVuSans{'-Bold' if bold else ''}.ttf")
    package = find_spec("matplotlib")
    if package and package.origin and (path := Path(package.origin).with_name("mpl-data") / name).is_file():
        return str(path)
    import matplotlib

    return str(matplotlib.get_data_path() / name)


class Pen:
    """Places are in the image's pixels. Sizes are multiplied by `fineness`, for an image that is then reduced."""

    def __init__(self, image: Image.Image, fineness: int = 1) -> None:
        self.image, self.draw, self.fineness = image, ImageDraw.Draw(image, "RGBA"), fineness

    def text(
        self, at: ArrayLike, words: str, size: float, anchor: str = "mm", *, bold: bool = False, colour: str = INK
    ) -> None:
        """Dark words get a white rim, so that they can be read on any ground."""
        font = ImageFont.truetype(font_file(bold=bold), size * self.fineness, layout_engine=ImageFont.Layout.BASIC)
        rim = 2 * (self.fineness > 1 and colour == INK) * self.fineness
        x, y = np.asarray(at, float)
        self.draw.text((x, y), " ".join(words.split()), colour, font, anchor, stroke_width=rim, stroke_fill="white")

    def line(self, points: ArrayLike, width: float = 1.5, colour: str = INK) -> None:
        self.draw.line(np.asarray(points)[:, :2].ravel().tolist(), colour, round(width * self.fineness))

    def dashes(self, points: ArrayLike, width: float = 1.5, colour: str = INK, dash: float = 6) -> None:
        """As far as the line could be in the picture."""
        corners = np.asarray(points)[:, :2]
        along = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
        stops = np.arange(0, min(along[-1], 3 * self.image.width), dash * self.fineness)
        ends = np.column_stack([np.interp(stops, along, column) for column in corners.T])
        for pair in ends[: len(ends) // 2 * 2].reshape(-1, 2, 2):
            self.line(pair, width, colour)

    def circle(self, at: ArrayLike, radius: float, fill: str | None, rim: str = INK, width: float = 1.5) -> None:
        centre = np.asarray(at)[:2]
        reach = radius * self.fineness
        self.draw.ellipse([*(centre - reach), *(centre + reach)], fill, rim, round(width * self.fineness))

    def arrow(self, start: ArrayLike, end: ArrayLike, colour: str) -> None:
        tail = np.asarray(start)[:2]
        tip = np.asarray(end)[:2]
        head = (tip - tail) * 13 * self.fineness / np.linalg.norm(tip - tail)
        side = 0.4 * head[::-1] * (1, -1)
        for width, paint in ((5, "white"), (2.5, colour)):
            self.line([tail, tip - head], width, paint)
        self.draw.polygon([*tip, *(tip - head + side), *(tip - head - side)], colour, "white")
