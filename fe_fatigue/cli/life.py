"""`fe-fatigue life`: the main job."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import options
from .printing import print_json, print_notes, print_table, print_warnings, progress_bar, wrapped

if TYPE_CHECKING:
    from ..api import Result


@click.command("life")
@click.argument("model")
@options.material
@options.load
@options.several
@options.vibration
@options.declared("out", required=True, type=click.Path(path_type=Path))
@options.settings
@options.reading
@options.declared("no_report")
@options.as_json
def command(model: str, material: str, out: Path, no_report: bool, as_json: bool, **given: Any) -> None:
    """Map the fatigue life of an FE result, and rank its hotspots.

    The load is one of --history, --spectrum and --amplitude, and stress(t) = FE stress × scale × load(t) / model load.
    Several loads are given as one --channel each, or as a --sequence of steps.
    """
    from ..output.files import check_writable

    check_writable(out)
    with progress_bar():
        from ..api import analyse

        result = analyse(model, material, given)
    show_and_save(result, out, report=not no_report, as_json=as_json)
    if not as_json:
        click.echo(f"\nWritten to {out}")


def show_and_save(result: "Result", out: Path, *, report: bool, as_json: bool) -> None:
    """The table comes first, so that it can be read while the report is drawn."""
    if not as_json:
        _print_inputs(result)
        _print_answer(result)
    print_warnings(result.warnings)
    with progress_bar():
        summary = result.save(out, report=report)
    if as_json:
        print_json(summary)


def _print_inputs(result: "Result") -> None:
    from ..output import statements

    model, solver, settings, reading = result.model, result.solver, result.settings, result.model.reading
    assumed = " (assumed; see --units)" if model.units_from == "default" else ""
    order = f"as {' '.join(reading['order'])}; location {reading['location']}"
    criteria = dict.fromkeys(result.loading.with_material(material).criterion.name for material in result.materials)
    materials = " and ".join(material.name for material in result.materials)
    rules = f"{settings.method}, {settings.distance} method, {settings.mean_stress}, {' and '.join(criteria)} criterion"
    rows = [("Model", f"{model.path}: {model.grid.n_points:,} nodes, in {model.units}{assumed}")]
    if result.load.spectrum:
        order = f"{', '.join(reading['arrays'])}, {order}, step {reading['step']}"
    rows += [("Stress", order), *result.load.describe(solver, settings)]
    for label, text in (*rows, ("Block", statements.block(result)), ("Material", f"{materials}; {rules}")):
        if text:
            click.echo(f"{label:9} {text}")


def _print_answer(result: "Result") -> None:
    from ..output import phrases, statements

    click.echo()
    click.secho(phrases.answer(result.hotspots[0], result.service, _short), bold=True)
    for line in filter(
        None, (statements.worst_real(result, _short), statements.survival(result), statements.safety(result))
    ):
        click.echo(line)
    print_notes([*result.notes, statements.not_assessed(result)])
    click.echo()
    columns = statements.columns(result, _short)
    print_table(list(columns), zip(*columns.values(), strict=True))
    click.secho("\n" + wrapped(statements.STRESSES), dim=True)
    print_flags({flag for spot in result.hotspots for flag in spot.flags})


def _short(value: float) -> str:
    """Any terminal can show it, and any program can read it."""
    return f"{value:.4g}"


def print_flags(raised: set[str]) -> None:
    from ..life.flags import FLAGS

    if raised:
        click.echo("\nA flagged life is doubtful:")
    for name in filter(raised.__contains__, FLAGS):
        click.echo(wrapped(f"{name}: {FLAGS[name].meaning()}.", "  ", "    "))
