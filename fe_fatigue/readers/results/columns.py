"""The columns of a stored tensor, in a given order."""

import numpy as np

from ...arrays import Floats
from ...mesh.model import COMPONENTS
from .names import Order

MATRIX = ("xx", "xy", "xz", "xy", "yy", "yz", "xz", "yz", "zz")
_ASYMMETRY = 1e-3  # of the largest value


def tensor(values: np.ndarray, order: Order) -> Floats:
    """(rows, 6) in the order of COMPONENTS, with 0 for a component that is not stored. It may be `values` itself."""
    if order == COMPONENTS:
        return np.ascontiguousarray(values, dtype=float)
    full = np.zeros((len(values), 6))
    for place, name in enumerate(COMPONENTS):
        if name in order:
            full[:, place] = values[:, order.index(name)]
    return full


def repeats_agree(values: np.ndarray, order: Order) -> bool:
    pairs = [(order.index(name), column) for column, name in enumerate(order) if name and order.index(name) != column]
    if not pairs:
        return True
    limit = _ASYMMETRY * np.abs(values).max(initial=0, where=np.isfinite(values))
    with np.errstate(invalid="ignore"):
        return not any((np.abs(values[:, first] - values[:, second]) > limit).any() for first, second in pairs)


def has_nonzero(values: np.ndarray) -> bool:
    return bool(((values > 0) | (values < 0)).any())
