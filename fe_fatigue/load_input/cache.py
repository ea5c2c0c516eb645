"""Keeping the last stresses that were read. The next run is often another load on the same ones."""

from typing import Any

from ..option import take
from ..settings import READING
from . import LoadInput, SolvedStresses


class StressCache:
    def __init__(self) -> None:
        self._key: Any = None
        self._stresses: SolvedStresses | None = None

    def read(self, content: Any, load: LoadInput, model: Any, options: dict[str, Any]) -> SolvedStresses:
        """`content` is any value that changes when the model, or one of the load's `model_files`, does."""
        key = content, type(load), load.stress_key(), take(options, READING)
        if self._stresses is None or key != self._key:
            self.clear()  # so that two models are never in memory together
            self._stresses = load.read_stresses(model, options)
            self._key = key
        return self._stresses

    def clear(self) -> None:
        self._stresses = None
