"""The `fe-fatigue` command. Each subcommand parses and prints, and imports the heavy modules only when it runs."""

import logging
import sys
from importlib import import_module

import click

from ..errors import InputError
from ..version import VERSION

COMMANDS = (
    "demo",
    "life",
    "info",
    "spectrum",
    "material",
    "curve",
    "compare",
    "calibrate",
    "view",
    "diff",
    "export",
    "run",
    "paraview",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(VERSION, prog_name="fe-fatigue")
def cli() -> None:
    """Variable-amplitude fatigue life maps from finite-element results."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page has no κ or σ
            stream.reconfigure(errors="replace")
    logging.basicConfig(format="%(message)s")
    cli(prog_name="fe-fatigue")
