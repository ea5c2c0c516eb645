"""Comparing the tensor with a von Mises or principal stress that the file also stores.

That shows whether the shears are scaled, and in which order the columns stand.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arrays import Floats
from ...diagnostics import warning
from ...mesh.tensor import as_matrices, von_mises
from . import names
from .columns import tensor
from .names import Order
from .raw import Field
from .stress import Stress, count_stresses

MATCH = 0.02  # the most that a stored principal stress may differ from ours, on average
_SCALED_MATCH = 0.01  # likewise, before the shears are scaled because of it
_EXACT = 0.001  # a stored stress that is this close was computed from the tensor as we read it
_CONTRADICTS = 0.15  # at the most stressed rows; averaging a von Mises stress over elements does less
_SAMPLE = 2000  # rows
_WIDEST = 4  # columns of an array of principal stresses
_NOTATIONS = {
    2**-0.5: "√2 times the true ones, as in Mandel's or Kelvin's notation",
    0.5: "twice the true ones, as engineering shears are",
}

Measure = Literal["von Mises", "principal"]


@dataclass(frozen=True, eq=False)
class StoredStresses:
    """A sample of the tensor's rows, with the sizes of the stresses that are stored beside them."""

    values: Floats  # (rows, stored columns)
    stored: dict[Measure, dict[str, Floats]]  # by the name of the array, (rows, columns)

    def ours(self, measure: Measure, order: Order, shear: float = 1) -> Floats:
        """The sizes that the tensor gives, with the factor `shear` on its shears."""
        full = tensor(self.values * _factors(order, shear), order)
        if measure == "von Mises":
            return von_mises(full)[:, None]
        return np.abs(np.linalg.eigvalsh(as_matrices(full))[:, [0, 2]])

    def mismatch(self, measure: Measure, order: Order, shear: float = 1) -> tuple[float, str]:
        """The mean difference from the stored column that fits best, as a share of it; and that array's name."""
        ours = self.ours(measure, order, shear)[:, :, None]
        return min(
            (float((np.abs(ours - theirs[:, None]).sum(0) / theirs.sum(0)).min()), name)
            for name, theirs in self.stored[measure].items()
        )


def _compare(stress: Stress, fields: Sequence[Field], *, with_spare_columns: bool) -> StoredStresses:
    """Columns after the tensor's own may hold either measure, though nothing says so."""
    field = stress.field
    count = len(field.values)
    rows = np.arange(count) if count <= _SAMPLE else np.random.default_rng(0).integers(count, size=_SAMPLE)
    rows = rows[np.isfinite(field.values[rows]).all(1) & field.values[rows].any(1)]
    values = field.values[rows].astype(float)
    beside = [own for own in fields if own.location == field.location and len(own.values) == count]
    spare = {field.name: values[:, np.count_nonzero(stress.orders[0]) :]} if with_spare_columns else {}
    found: dict[Measure, dict[str, Floats]] = {
        "von Mises": {f.name: f.values[rows] for f in beside if f.values.shape[1] == 1 and names.is_von_mises(f.name)},
        "principal": {
            f.name: f.values[rows] for f in beside if f.values.shape[1] <= _WIDEST and names.is_principal(f.name)
        },
    }
    stored = {measure: _sizes(arrays | spare) for measure, arrays in found.items()}
    return StoredStresses(values, {measure: arrays for measure, arrays in stored.items() if arrays})


def _sizes(arrays: dict[str, Floats]) -> dict[str, Floats]:
    """Without the columns that are empty."""
    sizes = {name: np.abs(own[:, np.isfinite(own).all(0) & own.any(0)]) for name, own in arrays.items()}
    return {name: own for name, own in sizes.items() if own.size}


def order_mismatches(stress: Stress, fields: Sequence[Field], orders: Sequence[Order]) -> dict[Order, float]:
    """How far each order's principal stresses lie from the stored ones, or else its von Mises stress."""
    comparison = _compare(stress, fields, with_spare_columns=True)
    errors: dict[Order, float] = {}
    for measure in sorted(comparison.stored, key=lambda measure: measure != "principal"):
        errors = {order: comparison.mismatch(measure, order)[0] for order in orders}
        if min(errors.values()) < MATCH:
            break
    return errors


def shear_factors(stress: Stress, fields: Sequence[Field]) -> tuple[Floats | None, tuple[str, ...]]:
    """A factor for each stored column, if the shears prove to be scaled; and warnings."""
    comparison = _compare(stress, fields, with_spare_columns=False)
    if not comparison.stored:
        return None, _by_name(stress)
    measure: Measure = "von Mises" if "von Mises" in comparison.stored else "principal"

    def best(shear: float) -> tuple[float, str, Order]:
        return min((*comparison.mismatch(measure, order, shear), order) for order in stress.orders + stress.rare_orders)

    error, name, order = best(1)
    if error < _EXACT:
        return None, ()
    for shear, notation in _NOTATIONS.items():
        scaled_error, scaled_name, scaled_order = best(shear)
        if scaled_error < min(_SCALED_MATCH, error / 5):
            text = (
                f"The {measure} stress in '{scaled_name}' shows that the shears in '{stress.field.name}' are "
                f"{notation}. They were scaled back."
            )
            return _factors(scaled_order, shear), (warning("shears_scaled", text),)
    if measure == "principal":  # such an array may hold directions, or the middle one
        return None, _by_name(stress)
    stored = comparison.stored[measure]
    high = stored[name] >= np.quantile(stored[name], 0.8)
    ratio = float(np.median(comparison.ours(measure, order)[high] / stored[name][high].clip(1e-300)))
    whole = {"xx", "yy", "zz"} <= set(order)  # a missing normal stress has its own warning
    if abs(ratio - 1) < _CONTRADICTS or not whole or count_stresses(fields) > len(stored):
        return None, ()
    text = (
        f"The tensor '{stress.field.name}' gives {ratio:.3g} times the von Mises stress stored in '{name}'. One of "
        "them is not what its name says, is in other units, or was averaged over a coarse mesh. Check which."
    )
    return None, (warning("stored_stress_differs", text),)


def _by_name(stress: Stress) -> tuple[str, ...]:
    if not re.search(r"mandel|kelvin", stress.field.name, re.IGNORECASE):
        return ()
    text = (
        f"By its name, the shears in '{stress.field.name}' may be {_NOTATIONS[2**-0.5]}. They were read as they "
        "stand. Export the von Mises stress too, which settles it."
    )
    return (warning("shears_may_be_scaled", text),)


def _factors(order: Order, shear: float) -> Floats:
    return np.array([shear if len(set(name)) == 2 else 1.0 for name in order])
