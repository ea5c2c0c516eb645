"""`fe-fatigue run`: a study of many cases."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import InputError
from . import options
from .answer import print_flags
from .printing import print_json, print_notes, print_table, print_warnings

if TYPE_CHECKING:
    from ..study.case import Outcome


@click.command("run")
@click.argument("job")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="Gets a folder per case.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://host:8786.")
@options.as_json
def command(job: str, out: Path, scheduler: str | None, as_json: bool) -> None:
    """Run the cases of a job file, here or on a Dask cluster.

    A second run skips the cases whose inputs are unchanged.
    """
    from ..study.case import as_row
    from ..study.job import read_job
    from ..study.run import TABLE, ranked, run_study

    read = read_job(job)
    finished = count(1)

    def done(outcome: "Outcome") -> None:
        status = "unchanged" if outcome.skipped else outcome.status
        click.echo(f"[{next(finished)}/{len(read.cases)}] {outcome.name}: {status}", err=True)

    outcomes = run_study(read, out, scheduler, done)
    ok = [outcome for outcome in outcomes if outcome.status == "ok"]
    if as_json:
        print_json({"cases": [as_row(row) | {"notes": row.notes, "skipped": row.skipped} for row in outcomes]})
    elif ok:
        _print_ranking([row for _, row in ranked(outcomes)[1]])
        click.echo(f"\nWritten to {out / TABLE}")
    print_warnings(f"{outcome.name}: {outcome.message}" for outcome in ok if outcome.message)
    if len(ok) < len(outcomes):
        causes = "".join(f"\n  {row.name}: {row.message}" for row in outcomes if row.status != "ok")
        raise InputError(f"{len(outcomes) - len(ok)} of {len(outcomes)} cases failed.{causes}")


def _print_ranking(rows: "list[Outcome]") -> None:
    """Each case by its worst real hotspot. A shorter life at an artefact stands beside it."""

    def life(row: "Outcome", service: float | None, blocks: float | None) -> str:
        return f"{service:.4g} {row.service_unit}" if row.service_unit else f"{blocks:.4g} blocks"

    def number(value: float | None) -> str:
        return "-" if value is None else f"{value:.4g}"

    in_cycles = all(row.real_life_blocks == row.real_life_cycles and not row.service_unit for row in rows)
    columns = {
        "case": [row.name for row in rows],
        "life": ["-" if in_cycles else life(row, row.real_life_service, row.real_life_blocks) for row in rows],
        "cycles": [f"{row.real_life_cycles:.3e}" for row in rows],
        "x baseline": [number(row.ratio_to_baseline) for row in rows],
        "safety": [number(row.real_safety_factor) for row in rows],
        "at an artefact": [
            "-" if row.real_hotspot == 1 else life(row, row.life_service, row.life_blocks) for row in rows
        ],
    }
    shown = {name: cells for name, cells in columns.items() if name == "case" or set(cells) != {"-"}}
    print_table([*shown, "flags"], zip(*shown.values(), (row.real_flags or "-" for row in rows), strict=True))
    print_notes(dict.fromkeys(note for row in rows for note in row.notes))
    print_flags({flag for row in rows for flag in row.real_flags.split()})
