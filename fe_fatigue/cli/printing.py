"""What commands write to the terminal. Users' text is never taken for markup."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from .. import progress

_USUAL_WIDTH = 100  # where there is no terminal
_NARROWEST = 40
_WIDEST = 120  # longer lines are hard to read
_OPTION_AND_VALUE = re.compile(r"(?<!\S)(--[a-z-]+) (?=\S)")
_NO_BREAK = "\x00"


def print_json(value: dict[str, Any]) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    """With --json a program reads them, so each stays on one line."""
    context = click.get_current_context(silent=True)
    for_a_program = bool(context and context.params.get("as_json"))
    for warning in warnings:
        text = f"Warning: {warning}"
        click.echo(text if for_a_program else wrapped(text, later="  "), err=True)


def print_notes(notes: Iterable[str]) -> None:
    """What qualifies an answer, though nothing is amiss."""
    for note in filter(None, notes):
        click.echo(wrapped(f"Note: {note}", later="      "))


def wrapped(text: str, first: str = "", later: str = "") -> str:
    """To the terminal's width, with these indents. Paths stay whole, and so does an option with its value."""
    width = min(max(shutil.get_terminal_size((_USUAL_WIDTH, 0)).columns, _NARROWEST), _WIDEST)
    joined = _OPTION_AND_VALUE.sub(rf"\1{_NO_BREAK}", text)
    lines = textwrap.fill(
        joined, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False, break_long_words=False
    )
    return lines.replace(_NO_BREAK, " ")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns. Nothing is cut short, however narrow the terminal."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for position, line in enumerate(lines):
        text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        click.secho(text, bold=position == 0)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the steps of the enclosed work on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1)
        with progress.listening(lambda step, done: bar.update(task, description=step, completed=done)):
            yield
