"""`fe-fatigue paraview install`: put the plugin in place."""

from pathlib import Path

import click

from . import options
from .printing import print_json

CLICKS = """\
To load it, once:
  1. In ParaView, open Tools > Manage Plugins, press Load New, and choose that file.
  2. Open the new entry, FeFatigue, and tick Auto Load.
Then open a result, and choose Filters > Alphabetical > Fatigue Life."""
BROKEN = """\
The ParaView 5.11 of this system can load no Python plugin until it is mended. Run this command again with --mend,
which writes one line to {path}; or type this in ParaView's View > Python Shell before each loading:
  import inspect; inspect.getargspec = inspect.getfullargspec"""


@click.group("paraview")
def command() -> None:
    """Set up the ParaView plugin."""


@command.command()
@click.option("--dir", "folder", type=click.Path(path_type=Path), metavar="DIR", help="[default: ParaView's settings]")
@click.option("--mend", is_flag=True, help="Also mend Debian's ParaView 5.11, which can load no Python plugin.")
@options.as_json
def install(folder: Path | None, mend: bool, as_json: bool) -> None:
    """Write the plugin, which will run this copy of fe-fatigue, and print its path."""
    from fe_fatigue_plugins.paraview import install as paraview_install

    path = paraview_install.install(folder or paraview_install.default_folder())
    cure = paraview_install.mend_needed()
    if cure and mend:
        paraview_install.mend(cure)
    if as_json:
        print_json({"path": str(path), "mend": str(cure) if cure and cure.exists() else None})
    else:
        click.echo(path)
    click.echo(CLICKS, err=True)
    if cure and not cure.exists():
        click.echo(BROKEN.format(path=cure), err=True)
    elif mend:
        click.echo(f"Mended ParaView with {cure}" if cure else "Found no ParaView that needs mending.", err=True)
