"""The options of refining."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RefiningOptions:
    """Each field is made by `option`."""
