"""What ParaView says of a result: the text in the view, and the lines in its Output Messages."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from fe_fatigue.diagnostics import Diagnostic, note, of_level, warning
from fe_fatigue.life.result import LifeMap
from fe_fatigue.output import phrases, statements

from .display import plain

_VIEW_WIDTH = 64  # letters: the table of hotspots takes half of the view's width


def as_messages(diagnostics: Sequence[Diagnostic]) -> dict[str, Any]:
    """The keys of a reply that hold these `diagnostics`. Plugins of every release show `note` and `warnings`."""
    return {
        "note": "\n".join(of_level("note", diagnostics)),
        "warnings": list(of_level("warning", diagnostics)),
        "diagnostics": [each.as_dict() for each in diagnostics],
    }


def about(result: LifeMap, summary: dict[str, Any]) -> list[Diagnostic]:
    """The answer of a `result`, what was chosen to reach it, the messages of its `summary`, and its flags."""
    answer = f"{statements.headline(result)}. {statements.where(result)} {statements.artefact(result)}"
    return [
        note("paraview_answer", answer.strip(), hotspot=result.rank_of(result.leading)),
        note("paraview_inputs", " ".join(_inputs(result))),
        *(Diagnostic(**each) for each in summary["diagnostics"]),
        *(warning("paraview_flag", f"{flag} {doubt}") for flag, doubt in phrases.flagged(result.hotspots).items()),
    ]


def in_the_view(result: LifeMap, summary: dict[str, Any]) -> str:
    """The text over the map of a `result`, which counts the warnings of its `summary`."""
    leading = result.leading
    rank = result.rank_of(leading)
    count = len(summary["warnings"])
    lines = [
        statements.headline(result) + ("" if rank == 1 else f", at hotspot {rank}"),
        *statements.qualifiers(result, leading),
        statements.artefact(result),
        statements.safety(result),
        statements.survival(result),
        f"Hotspot {rank} is doubtful: {', '.join(leading.flags)}." if leading.flags else "",
        statements.unmeasured(result),
        statements.not_assessed(result),
        f"{count} warning{'s' if count > 1 else ''}: see View > Output Messages." if count else "",
    ]
    return "\n".join(textwrap.fill(plain(line), _VIEW_WIDTH) for line in lines if line)


def _inputs(result: LifeMap) -> Iterator[str]:
    model = result.model
    settings = result.settings
    reading = model.reading
    assumed = " (assumed)" if model.units_from == "default" else ""
    step = f", step {reading['step']} of {reading['steps']}" if reading["steps"] > 1 else ""
    arrays = f"{', '.join(reading['arrays'])}{step}, " if result.load.spectrum else ""  # each channel names its own
    yield f"Stress: {arrays}as {' '.join(reading['order'])}, in {model.units}{assumed}."
    described = [] if result.load.spectrum else result.load.describe(result.solver, settings)
    yield f"Load: {''.join(f'{text}; ' for _, text in described)}a block is {statements.block(result)}."
    yield f"Method: {settings.method}, {settings.mean_stress}, {result.loading.criterion.name} criterion."
