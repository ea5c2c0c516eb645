"""What a flag is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from ...arrays import Bools
from .evidence import MapEvidence, NodeEvidence


@dataclass(frozen=True)
class Flag:
    """A reason to doubt the life at a place."""

    name: str
    meaning: Callable[[], str]  # for the user. It is a function because it may name an option
    at_nodes: Callable[[NodeEvidence], Bools] | None = None  # where it holds for a node's own life: (nodes,)
    at_minimum: Callable[[MapEvidence, int], bool] | None = None  # a slower test, for a node where the life is least
    artefact: bool = False  # the stress there may come from the modelling, and not from the part
