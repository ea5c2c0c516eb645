"""A life map in the files that other post-processors read, by the solver's node numbers."""

from collections.abc import Iterable
from pathlib import Path

from ...diagnostics import Diagnostic
from ...errors import InputError, suggestion
from ...life.result import LifeMap
from .frd import write_frd
from .nodes import NodeTable, about_the_export
from .tables import write_csv_table, write_hwascii

_WRITERS = {"frd": write_frd, "csv": write_csv_table, "hwascii": write_hwascii}
EXPORT_FILES = {name: f"life.{name}" for name in _WRITERS}


def export_formats(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """The formats that `given` names, each once. It is text such as "frd,csv", or a list of such texts."""
    texts = [given] if isinstance(given, str) else list(given or ())
    names = [name.removeprefix(".") for text in texts for name in str(text).lower().replace(",", " ").split()]
    for name in names:
        if name not in _WRITERS:
            raise InputError(f"The export format {name!r} is unknown. {suggestion(name, tuple(_WRITERS))}")
    return tuple(dict.fromkeys(names))


def write_exports(result: LifeMap, formats: str | Iterable[str] | None, folder: Path) -> tuple[Diagnostic, ...]:
    """Write one file for each format, and return what the user must know about them.

    Args:
        result: The life map.
        formats: As `export_formats` takes them.
        folder: It must exist. The files get the names in `EXPORT_FILES`.
    """
    if not (names := export_formats(formats)):
        return ()
    table = NodeTable.of(result)
    for name in names:
        _WRITERS[name](folder / EXPORT_FILES[name], table)
    return tuple(about_the_export(table, names))
