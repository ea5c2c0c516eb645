"""`fe-fatigue demo`: a whole analysis of a bundled example."""

from pathlib import Path
from typing import Any

import click

from . import first_run, options
from .life import show_and_save
from .printing import progress_bar

MODEL = "knuckle.vtu"
HISTORY = "lap.csv"
UNITS = "mm-MPa"
MATERIAL = "42CrMo4"
ROUGHNESS = 25.0
CHANNELS = tuple(f"stress=stress_{force},column={force}_kN" for force in ("Fx", "Fz", "tie"))
_STORY = (
    "A steering knuckle, solved for 1 kN of drag, of wheel load and of tie-rod force. One block is a lap of a proving\n"
    "ground. Of the steel, only its grade and its roughness are known.\n"
)


@click.command("demo")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="fe-fatigue-demo",
    show_default=True,
    metavar="DIR",
    help="The result folder.",
)
@options.verbose
@options.as_json
def command(out: Path, verbose: bool, as_json: bool) -> None:
    """Run a bundled example: a steering knuckle under three forces."""
    import fe_fatigue_demo

    from ..output.files import check_writable

    check_writable(out)
    folder = Path(fe_fatigue_demo.__file__).parent
    if not as_json:
        click.echo(_STORY)
    given: dict[str, Any] = {"history": folder / HISTORY, "channel": CHANNELS, "roughness": ROUGHNESS, "units": UNITS}
    with first_run.helped(given):
        with progress_bar():
            from ..api import life_map
            from ..output import phrases

            result = life_map(folder / MODEL, MATERIAL, None, **given)
        show_and_save(result, out, report=True, as_json=as_json, verbose=verbose)
    if not as_json:
        click.echo(f"\nOpen {out / 'report.html'} in a browser, or {out / 'life.vtu'} in ParaView.")
        click.echo(f"To explore it:    {phrases.command('view', out)}")
        click.echo(f"To run it again:  {phrases.command('life', *as_typed(folder), '--out', out)}")


def as_typed(folder: Path) -> list[object]:
    """The demo as arguments of `life`, with its files in this folder."""
    words: list[object] = [folder / MODEL, "--units", UNITS, "--material", MATERIAL, "--roughness", f"{ROUGHNESS:g}"]
    return [*words, "--history", folder / HISTORY, *(word for channel in CHANNELS for word in ("--channel", channel))]
