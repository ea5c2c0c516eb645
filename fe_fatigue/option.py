"""Declaring an option once. The command line, job files, Python and the ParaView panel all derive from that."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from string import Formatter
from typing import Any

from .errors import InputError, suggestion
from .spelling import OPTION, Spelling

Check = Callable[
    [str, Any], object
]  # takes the option's name, as the user spells it, and a value, and raises InputError


@dataclass(frozen=True, kw_only=True)
class Option:
    default: Any
    help: str
    group: str  # its place on a panel
    name: str = ""
    kind: type = str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    check: Check | None = None
    unset: str = ""  # what a default of None stands for
    words: int = 1  # that one value takes
    repeated: bool = False
    suffixes: str = ""  # of the file that it names
    common: bool = False  # a panel shows it without being asked

    @property
    def flag(self) -> str:
        """As the command line takes it."""
        return Spelling().name(self.name)

    def described(self, spelling: Spelling) -> str:
        """The help. In `help`, another option stands in braces, as in {amplitude}."""
        named = {name for _, name, _, _ in Formatter().parse(self.help) if name}
        return self.help.format_map({name: spelling.name(name) for name in named})

    def checked(self, value: Any) -> Any:
        """The value as it is kept: a whole number as an int, and what may be repeated as a tuple."""
        if not self.repeated:
            return None if value is None and self.default is None else self._one(value)
        if isinstance(value, str) or (self.words > 1 and value and isinstance(value, list | tuple) and _is_flat(value)):
            value = (value,)
        if value is not None and not isinstance(value, list | tuple):
            raise InputError(f"{OPTION[self.name]} takes a list of values such as '{self.metavar}', not {value!r}.")
        return tuple(map(self._one, value or ()))

    def _one(self, value: Any) -> Any:
        if self.words > 1:
            if not isinstance(value, list | tuple) or len(value) != self.words:
                raise InputError(f"{OPTION[self.name]} takes {self.metavar}, not {value!r}.")
            value = tuple(value)
        elif self.choices and value not in self.choices:
            raise InputError(f"{OPTION[self.name]} {value!r} is unknown. {suggestion(str(value), self.choices)}")
        elif self.kind is str and not isinstance(value, str):
            raise InputError(f"{OPTION[self.name]} takes text such as '{self.metavar}', not {value!r}.")
        elif self.kind is bool and not isinstance(value, bool):
            raise InputError(f"{OPTION[self.name]} is true or false, without quotes, not {value!r}.")
        if self.check:
            self.check(OPTION[self.name], value)
        return int(value) if self.kind is int else value


def _is_flat(values: list[Any] | tuple[Any, ...]) -> bool:
    return isinstance(values[0], str)


def option(default: Any, text: str, group: str, **facts: Any) -> Any:
    """A field of a dataclass that is an option. `facts` are the other fields of `Option`."""
    facts.setdefault("kind", type(default) if isinstance(default, bool | int | float) else str)
    return field(default=default, metadata={"option": Option(default=default, help=text, group=group, **facts)})


def options_of(*groups: Any) -> dict[str, Option]:
    return {item.name: replace(item.metadata["option"], name=item.name) for group in groups for item in fields(group)}


def take(given: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """The part of some options that belongs to one group."""
    return {name: given[name] for name in names if name in given}


def refuse_unknown(given: dict[str, Any], names: tuple[str, ...]) -> None:
    for name in given:
        if name not in names:
            raise UnknownOptionError(f"There is no option '{name}'. {suggestion(name, names)}")


class UnknownOptionError(InputError, TypeError):
    """To Python, a keyword that a function does not take is a TypeError."""
