"""Filling in the report's template."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import jinja2

from ...life.flags import FLAGS
from ...life.result import LifeMap
from ...settings import LIFE_CAP
from ...theory.material.keys import to_toml
from .. import phrases, statements
from . import reproducing
from .sections import cycles, traces


class Illustrations(NamedTuple):
    overview: bytes  # PNG
    close_ups: list[bytes]  # JPEG
    cut: list[bool]  # whether each is a section
    turntable: dict[str, Any]


def page(result: LifeMap, summary: dict[str, Any], sections: Sequence[dict[str, Any]], drawn: Illustrations) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"rounded": phrases.rounded, "point": phrases.point, "address": _address, "listed": _listed}
    return templates.get_template("report.html").render(
        phrases=phrases,
        statements=statements,
        result=result,
        summary=summary,
        title=result.model.path.name if result.model.path else "a mesh in memory",
        units=result.model.units,
        settings=result.settings,
        service=result.service,
        assembly=statements.is_assembly(result),
        cap=LIFE_CAP,
        meanings={name: flag.meaning() for name, flag in FLAGS.items()},
        drawn=drawn,
        sections=sections,
        cycles=cycles(result, min(sections, key=lambda section: section["follows"])["swing"]),
        traces=traces(result),
        materials={reproducing.material_file(n): to_toml(material) for n, material in enumerate(result.materials)},
        command=reproducing.command(result, summary),
        assumptions=reproducing.assumptions(result),
    )


def _address(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _listed(value: Any) -> str:
    """Any piece of the summary, in words."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {_listed(item)}" for key, item in value.items() if item not in (None, "", []))
    if isinstance(value, list):
        return ("; " if any(isinstance(item, dict | list) for item in value) else " ").join(map(_listed, value))
    return str(value)
