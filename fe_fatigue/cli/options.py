"""The declared options as the command line's. Each reaches its command as a keyword argument."""

from collections.abc import Callable
from typing import Any

import click

from ..option import take as take
from ..settings import LOAD as LOAD
from ..settings import OPTIONS, SEVERAL, VIBRATION
from ..settings import READING as READING
from ..settings import RULES as RULES
from ..settings import SETTINGS as SETTINGS
from ..spelling import Spelling

Decorator = Callable[[Any], Any]


def declared(name: str, **changes: Any) -> Decorator:
    """One option. `changes` are arguments of `click.option`, for a command in which it differs."""
    option = OPTIONS[name]
    text = (
        option.described(Spelling())
        + (" May be repeated." if option.repeated else "")
        + (f"  [default: {option.unset}]" if option.unset else "")
    )
    facts: dict[str, Any] = {"help": text, "metavar": option.metavar, "multiple": option.repeated}
    if option.kind is bool:
        facts["is_flag"] = True
    else:
        kind = click.Choice(option.choices, case_sensitive=False) if option.choices else option.kind
        facts |= {"type": kind, "nargs": option.words}
        if option.default not in (None, ()):
            facts |= {"default": option.default, "show_default": True}
    return click.option(option.flag, **facts | changes)


def named(*names: str) -> Decorator:
    def apply(command: Any) -> Any:
        for name in reversed(names):
            command = declared(name)(command)
        return command

    return apply


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")
verbose = click.option(
    "--verbose", is_flag=True, help="Print every hotspot, column and flag, and how the model was read."
)
material = declared("material", required=True)
load, several, reading, rules, settings = (named(*names) for names in (LOAD, SEVERAL, READING, RULES, SETTINGS))
vibration = named(*VIBRATION)
