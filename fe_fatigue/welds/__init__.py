"""The toes and roots of welds, by a critical distance that is calibrated to the IIW's effective notch stress."""

from .assessment import with_welds

__all__ = ["with_welds"]
