"""The picture and the report: what a result folder holds for people rather than programs."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL.Image import Image

from ... import progress
from ...compiled import in_chunks, together
from ...life.result import LifeMap
from .. import pictures, statements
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
    unit = statements.unit_of(result)
    part = Part.of(result.mesh, unit, result.model.twins)
    spots = result.hotspots[:DETAILED]
    lead = spots.index(result.leading) if result.leading in spots else 0
    whole = camera.overview(part, tuple(dict.fromkeys((spots[lead], *spots))), pictures.WHOLE_ASPECT)
    views = [camera.close_up(part, hotspot, whole) for hotspot in spots]
    patches = [result.patch_of(hotspot) for hotspot in spots]
    fine = {row: Part.of(result.patches[row], unit, scale=part.scale) for row in set(patches) if row is not None}
    legend = pictures.legend(part, any(each.partly_assessed for each in (part, *fine.values())))
    whole_part = pictures.whole_part(part, whole, spots)

    def close_up(row: int, _: int) -> Image:
        patch = patches[row]
        shown = part if patch is None else fine[patch]
        view = views[row] if patch is None else camera.on_patch(shown, views[row])
        return pictures.side_by_side(pictures.close_up(shown, view, spots[row]), legend)

    close_ups = in_chunks(close_up, len(spots), 1)
    caption = f"Hotspot {lead + 1} and its critical plane"
    caption += (", refined" if spots[lead].refined else "") + (", in section" if views[lead].cut else "")
    panels = pictures.side_by_side(whole_part, close_ups[lead])
    poster = pictures.poster(panels, statements.headline(result), _subtitles(result), caption)
    return Illustrations(
        _encoded(poster, "png", compress_level=3),
        [_encoded(image, "jpeg", quality=88, subsampling=0) for image in close_ups],
        [view.cut for view in views],
        for_the_script(part, whole, spots, views),
    )


def _subtitles(result: LifeMap) -> list[str]:
    """The picture may be passed on alone, so it carries its doubts."""
    leading = result.leading
    count = len(result.warnings)
    doubts = [
        f"Doubtful: {', '.join(leading.flags)}." if leading.flags else "",
        f"The report has {count} warning{'s' if count > 1 else ''}." if count else "",
        statements.unmeasured(result),
        statements.not_assessed(result),
    ]
    return [
        " ".join(filter(None, (statements.where(result), statements.survival(result), statements.safety(result)))),
        " ".join(statements.qualifiers(result, leading)),
        statements.artefact(result),
        " ".join(filter(None, doubts)),
    ]


def _encoded(image: Image, kind: str, **options: Any) -> bytes:
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()
