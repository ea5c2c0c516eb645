"""`fe-fatigue info`."""

import re
import shlex
import sys
from typing import Any

import click

from ..spelling import OPTION
from . import options
from .printing import print_json, print_warnings

_SHOWN = 6  # steps
_LISTED = 20  # regions of one kind


@click.command("info")
@click.argument("model")
@options.reading
@options.as_json
def command(model: str, as_json: bool, **reading: Any) -> None:
    """What a result file holds, and how it will be read."""
    from ..readers.results.summary import summarise

    facts = summarise(model, **reading)
    print_warnings(facts["warnings"])
    if as_json:
        print_json(facts)
        return
    for name, text in _lines(facts):
        click.echo(f"{name:<11}{text}")


def _lines(facts: dict[str, Any]) -> list[tuple[str, str]]:
    stress = facts["stress"]
    assessed = facts["assessed"]
    length_unit, stress_unit = facts["units"].split("-")
    origin = {"option": f"from {OPTION.units}", "file": "from the file", "default": f"assumed; see {OPTION.units}"}[
        facts["units_from"]
    ]
    kind = "solid" if assessed["dimension"] == 3 else "plane"
    size = " × ".join(f"{side:.4g}" for side in assessed["size"])
    steps = [f"{step['step']}" + (f" ({step['label']})" if step["label"] else "") for step in facts["step_list"]]
    if len(steps) > _SHOWN:
        steps[_SHOWN // 2 : -_SHOWN // 2] = ["..."]
    return [
        ("File", facts["file"]),
        (
            "Holds",
            f"{facts['nodes']:,} nodes; " + ", ".join(f"{n:,} {name}" for name, n in facts["cell_types"].items()),
        ),
        ("Arrays", ", ".join(dict.fromkeys(array["name"] for array in facts["arrays"]))),
        ("Steps", f"{facts['steps']} with stress: {', '.join(steps)}"),
        (
            "Stress",
            f"{', '.join(stress['arrays'] + facts['imaginary_arrays'])}; location {stress['location']}, step "
            f"{facts['step']}",
        ),
        ("Order", f"{' '.join(stress['order'])}, from {stress['order_from']}"),
        ("Units", f"{facts['units']} ({origin})"),
        ("Largest", f"{_maxima(facts)} {stress_unit}, as stored"),
        ("Assessed", f"{assessed['nodes']:,} nodes, {assessed['cells']:,} {kind} cells, {size} {length_unit}"),
        *([("", f"{_maxima(assessed)} {stress_unit}, at these nodes")] if _maxima(assessed) != _maxima(facts) else []),
        *_regions(facts["regions"]),
    ]


def _regions(regions: dict[str, list[dict[str, Any]]]) -> list[tuple[str, str]]:
    """A line for each, as it is typed after --only."""
    lines = []
    for kind, listed in regions.items():
        texts = [f"{_quoted(own['region'])}  ({_extent(own)})" for own in listed[:_LISTED]]
        texts += [f"and {len(listed) - _LISTED:,} more; see --json"] if len(listed) > _LISTED else []
        lines += [("" if n else kind.capitalize(), text) for n, text in enumerate(texts)]
    return lines


def _quoted(word: str) -> str:
    """For this system's shell. Double quotes serve both cmd.exe and PowerShell."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w:./-]+", word) else '"' + word.replace('"', '""') + '"'


def _extent(region: dict[str, Any]) -> str:
    count = ", ".join(f"{region[what]:,} {what}" for what in ("nodes", "cells") if what in region)
    return count + (f", around {', '.join(f'{x:.4g}' for x in region['centre'])}" if "centre" in region else "")


def _maxima(facts: dict[str, Any]) -> str:
    return f"principal {facts['max_principal']:.7g}, von Mises {facts['max_von_mises']:.7g}"
