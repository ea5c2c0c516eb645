"""A message about a result, with its stable code, its level and its hotspot. docs/messages.md lists the codes."""

from collections.abc import Iterable
from typing import Any, Literal, Self

Level = Literal["warning", "note"]


class Diagnostic(str):
    """A warning or a note. It is also its own text, so it can be printed, searched and joined like any string.

    Attributes:
        code: What kind of message it is. A code never changes, though the text may.
        level: "warning" if a life may be wrong; "note" if it qualifies a life, though nothing is amiss.
        message: The text.
        hotspot: The rank of the hotspot that it is about, counted from 1, or None.
    """

    code: str
    level: Level
    hotspot: int | None

    def __new__(cls, code: str, level: Level, message: str, hotspot: int | None = None) -> Self:
        made = super().__new__(cls, message)
        made.code = code
        made.level = level
        made.hotspot = hotspot
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.level, self.message, self.hotspot

    @property
    def message(self) -> str:
        return str(self)

    def reworded(self, message: str) -> "Diagnostic":
        """The same code, level and hotspot with another text."""
        return Diagnostic(self.code, self.level, message, self.hotspot)

    def as_dict(self) -> dict[str, Any]:
        """As in the JSON output. It has the key `hotspot` only if it is about one."""
        about = {} if self.hotspot is None else {"hotspot": self.hotspot}
        return {"code": self.code, "level": self.level, "message": self.message, **about}


def warning(code: str, message: str, *, hotspot: int | None = None) -> Diagnostic:
    """A reason why a life may be wrong."""
    return Diagnostic(code, "warning", message, hotspot)


def note(code: str, message: str, *, hotspot: int | None = None) -> Diagnostic:
    """What qualifies a life, though nothing is amiss."""
    return Diagnostic(code, "note", message, hotspot)


def unique(texts: Iterable[str]) -> tuple[Diagnostic, ...]:
    """Each message once, in order. Plain text, from a caller or from an older result folder, becomes a warning."""
    return tuple(text if isinstance(text, Diagnostic) else warning("other", text) for text in dict.fromkeys(texts))


def of_level(level: Level, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(each for each in diagnostics if each.level == level)
