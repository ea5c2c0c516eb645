"""A whole study: every case, then the table and the plot that rank them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..output.charts.ranking import ranking
from ..output.charts.style import save
from ..output.files import check_writable, write_csv, writing
from .case import Outcome, as_row, run_case
from .cluster import on_cluster
from .job import Job

TABLE = "cases.csv"
PLOT = "cases.png"


def run_study(job: Job, out: Path, scheduler: str | None, done: Callable[[Outcome], None]) -> list[Outcome]:
    """The outcomes in the job's order. `done` hears of each as it comes."""
    out = out.expanduser().absolute()
    check_writable(out)
    queue = sorted(job.cases, key=lambda case: case.options["model"])  # so that each model is prepared once
    coming = on_cluster(queue, out, scheduler) if scheduler else (run_case(case, out) for case in queue)
    by_name = {}
    for outcome in coming:
        by_name[outcome.name] = outcome
        done(outcome)
    outcomes = _against_baseline([by_name[case.name] for case in job.cases], job.baseline)

    rows = [as_row(outcome) for outcome in outcomes]
    unit, in_order = ranked(outcomes)
    lives = [(row.name, life, bool(row.real_flags)) for life, row in in_order]
    with writing(out, stale=[PLOT]) as scratch:
        write_csv(scratch / TABLE, list(rows[0]), (list(row.values()) for row in rows))
        if lives:
            save(ranking(lives, unit or "blocks", failed=len(outcomes) - len(lives)), scratch / PLOT)
    return outcomes


def _against_baseline(outcomes: list[Outcome], name: str | None) -> list[Outcome]:
    """A case whose life is in another unit than the baseline's has no ratio."""
    baseline = next((row for row in outcomes if row.name == name and row.status == "ok"), None)
    if baseline is None:
        return outcomes

    def life(row: Outcome) -> float:
        return row.real_life_service or row.real_life_blocks or 0.0

    comparable = [row.status == "ok" and row.service_unit == baseline.service_unit for row in outcomes]
    return [
        replace(row, ratio_to_baseline=life(row) / life(baseline)) if alike else row
        for row, alike in zip(outcomes, comparable, strict=True)
    ]


def ranked(outcomes: list[Outcome]) -> tuple[str, list[tuple[float, Outcome]]]:
    """The cases that ran, by the life of their worst real hotspot: in their one unit of service, or in blocks."""
    ok = [row for row in outcomes if row.status == "ok"]
    units = {row.service_unit for row in ok}
    unit = units.pop() if len(units) == 1 else ""
    lives = [((row.real_life_service if unit else row.real_life_blocks) or 0.0, row) for row in ok]
    return unit, sorted(lives, key=lambda pair: pair[0])
