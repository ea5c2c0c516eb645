"""`fe-fatigue life`: the main job."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..life.flags import FLAGS
from . import options
from .printing import print_json, print_notes, print_table, print_warnings, progress_bar, wrapped

if TYPE_CHECKING:
    from ..api import Result


@click.command("life")
@click.argument("model")
@options.material
@options.load
@options.several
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
    from ..output import account

    model, solver, settings, reading = result.model, result.solver, result.settings, result.model.reading
    assumed = " (assumed; see --units)" if model.units_from == "default" else ""
    order = f"as {' '.join(reading['order'])}; location {reading['location']}"
    criteria = dict.fromkeys(result.loading.with_material(material).criterion.name for material in result.materials)
    materials = " and ".join(material.name for material in result.materials)
    rules = f"{settings.method}, {settings.distance} method, {settings.mean_stress}, {' and '.join(criteria)} criterion"
    rows = [("Model", f"{model.path}: {model.grid.n_points:,} nodes, in {model.units}{assumed}")]
    if result.superposed is None:
        shift = f"G = {solver.plain.shift_factor:.4g} ({solver.plain.shift_factor_reversed:.4g} under compression)"
        rows += [("Stress", f"{', '.join(reading['arrays'])}, {order}, step {reading['step']}")]
        rows += [("Load", f"peak amplitude {solver.spectrum.peak_amplitude:.4g}, {shift}")]
    else:
        rows += [("Stress", order), ("Steps", account.sequence(result))]
        for place, (name, low, high) in enumerate(account.channels(result), 1):
            rows += [(f"Load {place}", f"{name}, times {low:.4g}" + (f" to {high:.4g}" if low < high else ""))]
    for label, text in (*rows, ("Block", account.block(result)), ("Material", f"{materials}; {rules}")):
        if text:
            click.echo(f"{label:9} {text}")


def _print_answer(result: "Result") -> None:
    from ..output import account, phrases

    click.echo()
    click.secho(phrases.answer(result.hotspots[0], result.service, _short), bold=True)
    for line in filter(None, (account.worst_sound(result, _short), account.survival(result), account.safety(result))):
        click.echo(line)
    print_notes([*account.notes(result), account.not_assessed(result)])
    click.echo()
    columns = account.columns(result, _short)
    print_table(list(columns), zip(*columns.values(), strict=True))
    click.secho("\n" + wrapped(account.STRESSES), dim=True)
    print_flags({flag for spot in result.hotspots for flag in spot.flags})


def _short(value: float) -> str:
    """Any terminal can show it, and any program can read it."""
    return f"{value:.4g}"


def print_flags(raised: set[str]) -> None:
    if raised:
        click.echo("\nA flagged life is doubtful:")
    for name in filter(raised.__contains__, FLAGS):
        click.echo(wrapped(f"{name}: {FLAGS[name]}.", "  ", "    "))
