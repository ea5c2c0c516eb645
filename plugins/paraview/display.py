"""Legends and text for ParaView's views."""

import re
from typing import Any

from fe_fatigue.output import phrases
from fe_fatigue.output.scene.colours import CYCLES, ColourScale, LifeUnit

# ParaView's font drops raised digits without a sign, and its text takes "$" and "|" for markup.
PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹$|", "-0123456789S/")
_UNASSESSED = (0.64, 0.26, 0.78)  # the report's violet, once lit, is close to ParaView's background
_LABELLED = range(-9, 31)  # decades, so that the labels outlast a change of the range


def plain(text: str) -> str:
    text = re.sub(r"(?<=[A-Za-z)])(?=[²³])", "^", text)
    text = re.sub("(×)?10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", lambda found: "e" if found[1] else "1e", text)
    return text.replace("∞", "infinite").translate(PLAIN)


def legend_array(unit: LifeUnit) -> str:
    """ParaView has one legend for each name of an array, so each `unit` has a name of its own."""
    return "log10_life" if unit == CYCLES else "log10_life_" + re.sub(r"\W", "_", unit.name)


def legend(scale: ColourScale, *, gaps: bool) -> dict[str, Any]:
    """For an array of log10(life). `gaps` says that some nodes are not assessed."""
    unit = scale.unit.name
    points = []
    for low, high, colour in zip(scale.edges, scale.edges[1:], scale.colours / 255, strict=False):
        points += [low, *colour.tolist(), high - 1e-3, *colour.tolist()]
    bar = {
        "Title": plain(f"Life ({unit})"),
        "ComponentTitle": "",
        "NanAnnotation": "not assessed",
        "ScalarBarLength": 0.45,
    }
    return {
        "array": legend_array(scale.unit),
        "colours": points,  # ParaView's RGBPoints: a value, red, green and blue at both ends of each band
        "unassessed": list(_UNASSESSED),
        "gaps": int(gaps),
        "labels": [text for decade in _LABELLED for text in (str(decade), plain(phrases.decade(decade)))],
        "bar": bar | {"DrawTickLabels": 0, "DrawTickMarks": 0, "AddRangeLabels": 0},
    }


FIRST_LEGEND = legend(ColourScale.starting_at(3), gaps=False)
