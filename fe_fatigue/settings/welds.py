"""The options of welds."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class WeldOptions:
    """Each field is made by `option`."""
