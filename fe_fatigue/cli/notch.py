"""The options that describe an analytical notch, for `curve` and `compare`."""

from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ..units import MM_PER, Units

if TYPE_CHECKING:
    from ..theory.notch.notches import Notch

_NEEDS = {
    "smooth": (),
    "hole": ("size",),
    "crack": ("size",),
    "ellipse": ("size", "kt"),
    "crack-like": ("size",),
    "blunt": ("kt",),
    "piecewise": ("size", "kt"),
    "table": ("table",),
}
_HELP = {
    "size": "A hole's radius, a crack's half-length, or an ellipse's semi-axis across the load.",
    "kt": "The stress concentration factor of a blunt, piecewise or elliptical notch.",
    "table": "Your own curve: columns depth, from 0, and kappa, the stress over the nominal stress.",
}


def notch_options(command: Any) -> Any:
    command = click.option("--table", metavar="FILE", help=_HELP["table"])(command)
    command = click.option("--kt", type=float, help=_HELP["kt"])(command)
    command = click.option("--size", type=float, help=_HELP["size"])(command)
    kinds = click.Choice(list(_NEEDS), case_sensitive=False)
    return click.option("--notch", required=True, type=kinds, help="The kind of notch.")(command)


def make_notch(given: dict[str, Any], units: Units) -> "Notch":
    from ..theory.notch.notches import Notch

    kind = given["notch"]
    for name, meaning in _HELP.items():
        if name in _NEEDS[kind] and given[name] is None:
            raise InputError(f"--notch {kind} needs --{name}. {meaning}")
        if name not in _NEEDS[kind] and given[name] is not None:
            raise InputError(f"--notch {kind} makes no use of --{name}. Leave it out, or choose another notch.")
    if kind == "table":
        return _read_notch(given["table"], units)
    return getattr(Notch, kind.replace("-", "_"))(*(given[name] for name in _NEEDS[kind]))


def _read_notch(path: str, units: Units) -> "Notch":
    from ..readers.tables.table import read_table, split_unit
    from ..theory.notch.notches import Notch

    table = read_table(path)
    column = table.require("depth", "distance")
    depth = table.numbers(column)
    kappa = table.numbers(table.require("kappa"))
    if unit := split_unit(table.names[column])[1].lower():
        if unit not in MM_PER:
            raise InputError(f"{path}: the depths are in '{unit}'. Convert them to one of {', '.join(MM_PER)}.")
        depth = depth * MM_PER[unit] / units.mm
    try:
        return Notch.from_table(depth, kappa)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
