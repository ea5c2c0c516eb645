"""A life map in the terminal: a short answer, or with --verbose all of it."""

from typing import TYPE_CHECKING

import click

from .printing import print_notes, print_table, wrapped

if TYPE_CHECKING:
    from ..life.result import LifeMap

_MOST_ROWS = 5  # of the short table, beside the hotspot that leads
_DRIVING = (
    "Peak is the principal stress of largest size at the node. The driving stress is the fully reversed amplitude "
    "that does the damage of the load."
)


def print_inputs(result: "LifeMap", *, verbose: bool) -> None:
    from ..output import statements

    model = result.model
    settings = result.settings
    reading = model.reading
    assumed = " (assumed; see --units)" if model.units_from == "default" else ""
    rows = [("Model", f"{model.path}: {model.grid.n_points:,} nodes, in {model.units}{assumed}")]
    order = f"as {' '.join(reading['order'])}; location {reading['location']}"
    if result.load.spectrum:
        step = f", step {reading['step']}" if verbose or reading.get("steps", 1) > 1 else ""
        rows.append(("Stress", f"{', '.join(reading['arrays'])}{f', {order}' if verbose else ''}{step}"))
    elif verbose:
        rows.append(("Stress", order))
    rows += result.load.describe(result.solver, settings)
    if result.load.repeats_in_blocks or verbose:
        rows.append(("Block", statements.block(result)))
    of_the_part = [index for index in range(len(result.materials)) if not result.is_weld(index)]
    criteria = dict.fromkeys(result.loading_in(index).criterion.name for index in of_the_part)
    materials = " and ".join(result.materials[index].name for index in of_the_part)
    distance = f"{settings.distance} method, " if verbose or settings.distance != "point" else ""
    rules = f"{settings.method}, {distance}{settings.mean_stress}, {' and '.join(criteria)} criterion"
    for label, text in (
        *rows,
        ("Material", f"{materials}; {rules}{' (away from the welds)' if settings.weld else ''}"),
    ):
        click.echo(wrapped(text, f"{label:9} ", " " * 10))


def print_answer(result: "LifeMap", *, verbose: bool) -> None:
    from ..output import statements

    leading = result.leading
    click.echo()
    click.secho(wrapped(statements.headline(result, _short)), bold=True)
    lines = [*statements.qualifiers(result, leading, _short), statements.survival(result), statements.safety(result)]
    for line in filter(None, (*lines, statements.artefact(result, _short))):
        click.echo(wrapped(line))
    print_notes([*result.notes, statements.not_assessed(result)])
    click.echo()
    columns = statements.columns(result, _short, whole=verbose)
    if verbose:
        print_table(list(columns), zip(*columns.values(), strict=True))
        click.secho("\n" + wrapped(_DRIVING), dim=True)
        print_flags({flag for spot in result.hotspots for flag in spot.flags})
    else:
        _print_short_table(result, columns)
        print_flags(set(leading.flags))
    click.echo()


def _print_short_table(result: "LifeMap", columns: dict[str, list[str]]) -> None:
    """One row for each notch, with the numbers of the other hotspots along it."""
    from ..output.notches import by_notch

    groups = by_notch(result.hotspots)
    lead = result.hotspots.index(result.leading)
    shown = [group for place, group in enumerate(groups) if place < _MOST_ROWS or lead in group]
    rows = [[cells[group[0]] for cells in columns.values()] for group in shown]
    for row, group in zip(rows, shown, strict=True):
        row[0] += f" (+{len(group) - 1})" if len(group) > 1 else ""
    print_table(list(columns), rows)
    if hidden := len(result.hotspots) - len(shown):
        along = " (+N) counts those along the same notch." if any(len(group) > 1 for group in shown) else ""
        click.secho(wrapped(f"--verbose shows {hidden} more hotspot{'s' if hidden > 1 else ''}.{along}"), dim=True)


def _short(value: float) -> str:
    """Any terminal can show it, and any program can read it."""
    return f"{value:.4g}"


def print_flags(raised: set[str]) -> None:
    from ..life.flags import FLAGS

    if raised:
        click.echo("\nA flagged life is doubtful:")
    for name in filter(raised.__contains__, FLAGS):
        click.echo(wrapped(f"{name}: {FLAGS[name].meaning()}.", "  ", "    "))
