"""What one block of load stands for, so that lives can be given in hours or kilometres."""

import re
from dataclasses import dataclass

from .errors import InputError, number
from .spelling import OPTION

_HOURS = {
    "ms|millisecond": 1 / 3.6e6,
    "s|sec|second": 1 / 3600,
    "min|minute": 1 / 60,
    "h|hr|hour": 1.0,
    "d|day": 24.0,
    "week": 168.0,
    "y|yr|year": 8766.0,
}
_KILOMETRES = {"m|metre|meter": 1e-3, "km|kilometre|kilometer": 1.0, "mi|mile": 1.609344}
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d_]+(?:[ -][^\W\d_]+){0,2})\s*")
_GROUPED = re.compile(r"\s*\+?[1-9]\d{0,2}\.\d\d0(?!\d|[eE][-+\d])")


@dataclass(frozen=True)
class Service:
    per_block: float
    unit: str

    def blocks_in(self, target: str) -> float:
        """The blocks that make up --target-life."""
        wanted = _parsed(OPTION.target_life, target)
        if _GROUPED.match(target):  # read as a decimal, the target would be a thousand times too easy to meet
            raise InputError(
                f"{OPTION.target_life} {target!r}: the point could part thousands. If it does, leave it out. If it is "
                "a decimal point, leave out the last 0."
            )
        if _stem(wanted.unit) == _stem(self.unit):
            return wanted.per_block / self.per_block
        own, other = (_size(each.unit, _KILOMETRES) for each in (self, wanted))
        if not (own and other):
            raise InputError(
                f"{OPTION.target_life} {target!r} is not in {self.unit}, which a block stands for. See {OPTION.block}."
            )
        return wanted.per_block * other / (self.per_block * own)


def service_of(block: str | None, seconds: float | None) -> Service | None:
    """From --block, or else from the duration of the history."""
    if block is not None:
        return _parsed(OPTION.block, block)
    return Service(seconds / 3600, "h") if seconds else None


def _parsed(flag: str, text: str) -> Service:
    found = _AMOUNT.fullmatch(text)
    if not found or len(found[2]) > 30:
        raise InputError(
            f"{flag} {text!r} is not a number and a unit, such as '120 s', '35 km' or '1 lap'. Use a decimal point and "
            "no thousands separator."
        )
    amount = number(flag, float(found[1]), above=0, below=1e30)
    hours = _size(found[2], _HOURS)
    return Service(amount * hours, "h") if hours else Service(amount, found[2])


def _size(unit: str, table: dict[str, float]) -> float | None:
    word = unit.lower()
    return next((size for names, size in table.items() if {word, _stem(word)} & set(names.split("|"))), None)


def _stem(unit: str) -> str:
    return unit.lower().removesuffix("s") if len(unit) > 2 else unit.lower()
