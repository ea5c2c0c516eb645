"""The options of vibration."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class VibrationOptions:
    """Each field is made by `option`."""
