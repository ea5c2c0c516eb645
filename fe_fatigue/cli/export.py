"""`fe-fatigue export`: a result folder's map, for another post-processor."""

import os
from pathlib import Path

import click

from ..diagnostics import of_level
from ..errors import InputError
from . import options
from .printing import print_json, print_notes, print_warnings, progress_bar


@click.command("export")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--to", required=True, multiple=True, metavar="frd,csv,hwascii", help="The formats.")
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write here.  [default: the result folder]")
@options.as_json
def command(folder: Path, to: tuple[str, ...], out: Path | None, as_json: bool) -> None:
    """Write a life map for another post-processor, by the solver's node numbers.

    frd is for CGX and PrePoMax, csv for Femap, and hwascii for HyperView.
    """
    with progress_bar():
        from ..output.export import EXPORT_FILES, export_formats
        from ..output.export.afterwards import export_folder

        if not (formats := export_formats(to)):
            raise InputError(f"Name at least one format: {', '.join(EXPORT_FILES)}.")
        paths, messages = export_folder(folder, formats, out)
    warnings = of_level("warning", messages)
    notes = of_level("note", messages)
    print_warnings(warnings)
    if as_json:
        diagnostics = [each.as_dict() for each in messages]
        files = list(map(os.fspath, paths))
        print_json({"files": files, "warnings": list(warnings), "notes": list(notes), "diagnostics": diagnostics})
        return
    print_notes(notes)
    for path in paths:
        click.echo(f"Written to {path}")
