"""See `repair.shapes`."""

from ..repair.shapes import DIMENSIONS

__all__ = ["DIMENSIONS"]
