"""The picture and the report: what a result folder holds for people rather than programs."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL.Image import Image

from ... import progress
from ...compiled import in_chunks, together
from ...life.result import LifeMap
from .. import phrases, pictures, statements
from ..scene import camera
from ..scene.surface import Part
from .page import Illustrations, page
from .sections import section
from .turntable import for_the_script

DETAILED = 25  # hotspots that get a section of their own; more would make the report too large to send


def write_report(result: LifeMap, summary: dict[str, Any], picture: Path, report: Path) -> None:
    sections, drawn = together(lambda: list(_sections(result)), lambda: _illustrations(result))
    picture.write_bytes(drawn.overview)
    report.write_text(page(result, summary, sections, drawn), encoding="utf-8", errors="replace")


def _sections(result: LifeMap) -> Iterator[dict[str, Any]]:
    spots = result.hotspots[:DETAILED]
    for done, hotspot in enumerate(spots):
        progress.report(f"Writing the report: hotspot {done + 1} of {len(spots)}", 0.8 + 0.2 * done / len(spots))
        yield section(result, hotspot)


def _illustrations(result: LifeMap) -> Illustrations:
    part = Part.of(result.mesh, statements.unit_of(result), result.model.twins)
    spots = result.hotspots[:DETAILED]
    whole = camera.overview(part, spots, pictures.WHOLE_ASPECT)
    views = [camera.close_up(part, hotspot, whole) for hotspot in spots]
    legend = pictures.legend(part)
    whole_part = pictures.whole_part(part, whole, spots)
    close_ups = in_chunks(
        lambda row, _: pictures.side_by_side(pictures.close_up(part, views[row], spots[row]), legend), len(spots), 1
    )
    caption = f"Hotspot 1 and its critical plane{', in section' if views[0].cut else ''}"
    headline = phrases.answer(spots[0], result.service)
    poster = pictures.poster(pictures.side_by_side(whole_part, close_ups[0]), headline, _subtitles(result), caption)
    return Illustrations(
        _encoded(poster, "png", compress_level=3),
        [_encoded(image, "jpeg", quality=88, subsampling=0) for image in close_ups],
        [view.cut for view in views],
        for_the_script(part, whole, spots, views),
    )


def _subtitles(result: LifeMap) -> list[str]:
    """The picture may be passed on alone, so it carries its doubts."""
    first = result.hotspots[0]
    count = len(result.warnings)
    place = phrases.where(first) + (f"; {statements.belonging(first)}" if statements.is_assembly(result) else "")
    doubts = [
        f"Doubtful: {', '.join(first.flags)}." if first.flags else "",
        f"The report has {count} warning{'s' if count > 1 else ''}." if count else "",
        "The material is estimated." if any(material.caveat for material in result.materials) else "",
        statements.not_assessed(result),
    ]
    return [
        f"{place}. {statements.survival(result)} {statements.safety(result)}",
        statements.worst_real(result),
        " ".join(filter(None, doubts)),
    ]


def _encoded(image: Image, kind: str, **options: Any) -> bytes:
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()
