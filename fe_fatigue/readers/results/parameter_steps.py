"""Arrays whose names end in a time or a parameter, as COMSOL writes them, are the steps of their file."""

import re
from dataclasses import replace

from ...spelling import OPTION
from . import names
from .raw import Field, RawResult, Source, Step

_AT = re.compile(r"(.*?)[_ ]@[_ ](\S.*=.*)")  # such as Stress_tensor,_x_component_@_t=0.5
_TIME = re.compile(r"(\d+: ?)?(t|time)=[^=]*", re.IGNORECASE)
_LISTED = 20


def as_steps(result: RawResult) -> Source:
    """In the file's order. The arrays keep their names, so that each can still be chosen by its name."""
    by_value: dict[str, list[Field]] = {}
    shared = []
    for field in result.fields:
        if match := _AT.fullmatch(field.name):
            by_value.setdefault(match[2].replace("_", " "), []).append(field)
        else:
            shared.append(field)
    stresses = [
        next((field.name for field in fields if names.stress_rank(field.name) is not None), "")
        for fields in by_value.values()
    ]
    if sum(map(bool, stresses)) < 2:
        return Source(lambda _: result)
    groups = list(by_value.values())
    source = Source(lambda index: replace(result, fields=groups[index] + shared), list(map(Step, by_value)))
    if all(map(_TIME.fullmatch, by_value)):
        return source
    listed = ", ".join(f"'{name}'" for name in stresses[:_LISTED] if name)
    cure = f"Choose one with {OPTION.stress} or {OPTION.step}, or give {OPTION.sequence} if they are the history."
    return replace(source, no_default=f"several arrays could be the stress: {listed}. {cure}")
