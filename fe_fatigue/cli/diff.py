"""`fe-fatigue diff`: two result folders side by side."""

from pathlib import Path

import click

from . import options
from .printing import print_json, print_notes, print_table, print_warnings, progress_bar, wrapped


@click.command("diff")
@click.argument("folder_a", metavar="DIR_A", type=click.Path(path_type=Path))
@click.argument("folder_b", metavar="DIR_B", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a page with both maps here.")
@options.as_json
def command(folder_a: Path, folder_b: Path, out: Path | None, as_json: bool) -> None:
    """Compare two designs: the ratio of lives and of allowable load, B over A.

    DIR_A and DIR_B are result folders. Their hotspots are paired by place, so the meshes may differ.
    """
    from ..output.files import check_writable

    if out is not None:
        check_writable(out)
    with progress_bar():
        from ..output.diff import text
        from ..output.diff.comparison import compare_designs
        from ..output.reopen import reopen

        comparison = compare_designs(reopen(folder_a), reopen(folder_b))
        facts = comparison.as_dict()
        if out is not None:
            from ..output.diff.page import save

            facts = save(comparison, (str(folder_a), str(folder_b)), out)
    if as_json:
        print_warnings(facts["warnings"])
        print_json(facts)
        return
    click.secho(text.headline(comparison, _short), bold=True)
    for line in text.explanation(comparison, _short):
        click.echo(wrapped(line))
    click.echo()
    columns = text.columns(comparison, _short)
    print_table(list(columns), zip(*columns.values(), strict=True))
    print_notes([text.key_to_table(comparison), *facts["notes"]])
    print_warnings(facts["warnings"])
    if out is not None:
        click.echo(f"\nWritten to {out}")


def _short(value: float) -> str:
    return f"{value:.4g}"
