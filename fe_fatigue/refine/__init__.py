"""Solving the neighbourhood of a hotspot again on a finer mesh, from the model's result alone."""

from .choice import refined
from .merging import merged
from .obstacles import CannotRefine
from .place import RefinedPlace, refine_place

__all__ = ["CannotRefine", "RefinedPlace", "merged", "refine_place", "refined"]
