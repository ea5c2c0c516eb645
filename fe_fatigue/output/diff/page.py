"""The files of a comparison: one page and one picture, with both maps on one scale, and the numbers."""

import base64
import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from .. import phrases, pictures
from ..files import write_json, writing
from ..scene import camera
from ..scene.camera import View
from ..scene.colours import ColourScale, LifeUnit
from ..scene.pen import Pen
from ..scene.surface import Part
from . import text
from .comparison import Design, DesignComparison

PAGE = "diff.html"
PICTURE = "diff.png"
NUMBERS = "diff.json"
NUMBERED = 25  # hotspots that get a number on a map


def save(comparison: DesignComparison, names: tuple[str, str], folder: Path) -> dict[str, Any]:
    """Write the files of a comparison, whole or not at all, and return what diff.json holds.

    Args:
        comparison: What `compare_designs` gave.
        names: What the page calls A and B.
        folder: Other files in it are left alone.
    """
    facts = comparison.as_dict() | {"files": sorted([PAGE, PICTURE, NUMBERS])}
    maps, close_ups = _pictures(comparison, names)
    lines = [*text.explanation(comparison, phrases.rounded), *facts["warnings"]]
    with writing(folder) as scratch:
        pictures.poster(maps, text.headline(comparison, phrases.rounded), lines, "").save(scratch / PICTURE)
        (scratch / PAGE).write_text(_page(comparison, names, maps, close_ups), encoding="utf-8", errors="replace")
        write_json(scratch / NUMBERS, facts)
    return facts


def on_one_scale(comparison: DesignComparison) -> tuple[Part, Part]:
    """Both designs of a `comparison`, ready for drawing. The scale starts at the shortest life of either."""
    a, b = (_part(design, comparison.unit) for design in (comparison.a, comparison.b))
    low = min(a.scale.low, b.scale.low)
    high = min(a.scale.high, b.scale.high)  # each part's lives are cut off just above its own scale
    hatched = a.partly_assessed or b.partly_assessed
    return (
        replace(a, scale=ColourScale(low, high, a.scale.unit), partly_assessed=hatched),
        replace(b, scale=ColourScale(low, high, b.scale.unit), partly_assessed=hatched),
    )


def _part(design: Design, unit: str) -> Part:
    result = design.result
    shift = math.log10(design.per_block / result.solver.cycles_per_block)
    return Part.of(result.mesh, LifeUnit(unit, shift), result.model.twins)


def _pictures(comparison: DesignComparison, names: tuple[str, str]) -> tuple[Image.Image, Image.Image]:
    """Both whole parts from one direction, and a close-up of the worst real hotspot of each."""
    a = comparison.a
    b = comparison.b
    part_a, part_b = on_one_scale(comparison)
    to_b = a.result.model.units.mm / b.result.model.units.mm
    whole_a = camera.overview(part_a, (a.leading,), pictures.WHOLE_ASPECT)
    whole_b = _framing(part_b, whole_a)
    reach = max(whole_a.reach, whole_b.reach / to_b)
    whole_a = replace(whole_a, reach=reach)
    whole_b = replace(whole_b, reach=reach * to_b)
    close_a = camera.close_up(part_a, a.leading, whole_a)
    close_b = camera.close_up(part_b, b.leading, whole_b)
    if comparison.same_place and not close_a.cut and camera.is_visible(part_b, b.leading, close_a.toward):
        close_b = View(close_b.focus, close_a.axes, close_a.reach * to_b)
    legend = pictures.legend(part_a)
    maps = [
        _titled(pictures.whole_part(part, view, design.result.hotspots[:NUMBERED]), f"{design.letter}: {name}")
        for design, name, part, view in zip((a, b), names, (part_a, part_b), (whole_a, whole_b), strict=True)
    ]
    close_ups = [_close_up(a, part_a, close_a), _close_up(b, part_b, close_b)]
    gap = Image.new("RGB", (20, 1), "white")
    return pictures.side_by_side(*maps, legend), pictures.side_by_side(close_ups[0], gap, close_ups[1], legend)


def _framing(part: Part, like: View) -> View:
    """The whole of a part, from the direction of another view."""
    seen = part.surface.points @ like.axes.T
    low = seen.min(axis=0)
    high = seen.max(axis=0)
    width, height, _ = high - low
    margin = 1.18  # as in the picture of a single result
    return View((low + high) / 2 @ like.axes, like.axes, margin * max(height, width / pictures.WHOLE_ASPECT) / 2)


def _close_up(design: Design, part: Part, view: View) -> Image.Image:
    """Of the hotspot that leads, on its fine mesh if it has one."""
    hotspot = design.leading
    title = f"{design.letter}: hotspot {design.result.rank_of(hotspot)}"
    if (row := design.result.patch_of(hotspot)) is not None:
        part = Part.of(design.result.patches[row], part.scale.unit, scale=part.scale)
        view = camera.on_patch(part, view)
        title += ", refined"
    return _titled(pictures.close_up(part, view, hotspot), title)


def _titled(image: Image.Image, title: str) -> Image.Image:
    pen = Pen(Image.new("RGB", (image.width, image.height + 40), "white"))
    pen.image.paste(image, (0, 40))
    pen.text((image.width / 2, 18), title if len(title) < 60 else f"{title[:3]}…{title[-55:]}", 24, bold=True)
    return pen.image


def _page(comparison: DesignComparison, names: tuple[str, str], maps: Image.Image, close_ups: Image.Image) -> str:
    output = Path(__file__).parent.parent
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([output / "diff", output / "report"]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(PAGE).render(
        comparison=comparison,
        names=names,
        headline=text.headline(comparison, phrases.rounded),
        explanation=text.explanation(comparison, phrases.rounded),
        columns=text.columns(comparison, phrases.rounded),
        key=text.key_to_table(comparison),
        maps=_address(maps),
        close_ups=_address(close_ups),
    )


def _address(image: Image.Image) -> str:
    image.save(file := io.BytesIO(), "png")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
