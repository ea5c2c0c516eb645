"""`fe-fatigue life`: the main job."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import first_run, options
from .answer import print_answer, print_inputs
from .printing import print_json, print_notes, print_warnings, progress_bar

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
@options.declared("export")
@options.declared("no_report")
@options.verbose
@options.as_json
def command(
    model: str,
    material: str,
    out: Path,
    export: str | None,
    no_report: bool,
    verbose: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Map the fatigue life of an FE result, and rank its hotspots.

    The load is one of --history, --spectrum and --amplitude, and stress(t) = FE stress × scale × load(t) / model load.
    Several loads are given as one --channel each, or as a --sequence of steps.
    """
    from ..output.files import check_writable

    check_writable(out)
    with first_run.helped(given):
        with progress_bar():
            from ..api import analyse
            from ..output.export import export_formats

            export_formats(export)  # refuses an unknown one before the long work
            result = analyse(model, material, given)
        show_and_save(result, out, report=not no_report, as_json=as_json, verbose=verbose, export=export)
    if not as_json:
        click.echo(f"Written to {out}")


def show_and_save(
    result: "Result", out: Path, *, report: bool, as_json: bool, verbose: bool, export: str | None = None
) -> None:
    """The table comes first, so that it can be read while the report is drawn."""
    if not as_json:
        print_inputs(result, verbose=verbose)
        print_answer(result, verbose=verbose)
    print_warnings(result.warnings)
    with progress_bar():
        summary = result.save(out, report=report, export=export)
    print_warnings(summary["warnings"][len(result.warnings) :])
    if not as_json:
        print_notes(summary["notes"][len(result.notes) :])
    if as_json:
        print_json(summary)
