"""How a message names an option. The command line and ParaView's panel spell the same option differently."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Spelling:
    """The command line's spelling. Another front end overrides these methods."""

    def name(self, option: str) -> str:
        """`option` has underscores, as in Python."""
        return f"--{option.replace('_', '-')}"

    def repeated(self, option: str, values: Iterable[str]) -> str:
        """An option with several values, ready to be copied."""
        return " ".join(f"{self.name(option)} {value}" for value in values)


class _OptionNames:
    """`OPTION.mean_stress` and `OPTION["mean_stress"]` are that option, as the user of this front end knows it."""

    def __init__(self) -> None:
        self.spelling = Spelling()

    def __getattr__(self, option: str) -> str:
        if option.startswith("_"):
            raise AttributeError(option)
        return self[option]

    def __getitem__(self, option: str) -> str:
        return self.spelling.name(option)


OPTION = _OptionNames()


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Use another spelling in every thread of this process."""
    before = OPTION.spelling
    OPTION.spelling = spelling
    try:
        yield
    finally:
        OPTION.spelling = before
