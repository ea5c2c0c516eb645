"""Checking the tensor against a von Mises or principal stress that the file also stores."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats, Ints
from . import names
from .names import Order
from .raw import Field
from .stress import Stress, as_matrix, count_stresses, tensor, von_mises

_SAMPLE = 2000  # rows
_MATCH = 0.01  # on average, where it is stored beside the tensor that it was computed from
_CONTRADICTS = 0.15  # at the most stressed rows; averaging a von Mises stress over elements does less
_NOTATIONS = {
    2**-0.5: "√2 times the true ones, as in Mandel's or Kelvin's notation",
    0.5: "twice the true ones, as engineering shears are",
}


def check_witnesses(stress: Stress, fields: Sequence[Field]) -> tuple[Floats | None, tuple[str, ...]]:
    """A factor for each stored column, if the shears prove to be scaled, and warnings."""
    field = stress.field
    rows = np.arange(0, len(field.values), len(field.values) // _SAMPLE | 1)
    rows = rows[np.isfinite(field.values[rows]).all(1) & field.values[rows].any(1)]
    values = field.values[rows].astype(float)
    orders = stress.orders + stress.rare_orders
    stored = _stored(field, fields, rows, names.is_von_mises, 1)
    by_von_mises = bool(stored)
    stored = stored or _stored(field, fields, rows, names.is_principal, 4)
    if not stored:
        return _by_name(stress)

    def ours(order: Order, factor: float) -> Floats:
        full = tensor(values * _factors(order, factor), order)
        return von_mises(full)[:, None] if by_von_mises else np.abs(np.linalg.eigvalsh(as_matrix(full))[:, [0, 2]])

    def best(factor: float) -> tuple[float, str, Order]:
        found = {order: ours(order, factor)[:, :, None] for order in orders}
        return min(
            (float((np.abs(own - theirs[:, None]).sum(0) / theirs.sum(0)).min()), name, order)
            for name, theirs in stored.items()
            for order, own in found.items()
        )

    error, name, order = best(1)
    if error < _MATCH / 10:
        return None, ()
    for factor, notation in _NOTATIONS.items():
        scaled_error, witness, scaled = best(factor)
        if scaled_error < min(_MATCH, error / 5):
            return _factors(scaled, factor), (
                f"The {'von Mises' if by_von_mises else 'principal'} stress in '{witness}' shows that the shears in "
                f"'{field.name}' are {notation}. They were scaled back.",
            )
    if not by_von_mises:  # such an array may be directions, or the middle one
        return _by_name(stress)
    high = stored[name] >= np.quantile(stored[name], 0.8)
    ratio = float(np.median(ours(order, 1)[high] / stored[name][high].clip(1e-300)))
    whole = {"xx", "yy", "zz"} <= set(order)  # a missing normal stress has its own warning
    if abs(ratio - 1) < _CONTRADICTS or not whole or count_stresses(fields) > len(stored):
        return None, ()
    return None, (
        f"The tensor '{field.name}' gives {ratio:.3g} times the von Mises stress stored in '{name}'. One of them is "
        "not what its name says, is in other units, or was averaged over a coarse mesh. Check which.",
    )


def _stored(
    field: Field, fields: Sequence[Field], rows: Ints, wanted: Callable[[str], bool], widest: int
) -> dict[str, Floats]:
    """The sizes at `rows` of the `wanted` arrays beside the stress, without their empty columns."""
    found = {}
    for own in fields:
        beside = own.location == field.location and len(own.values) == len(field.values)
        if beside and own.values.shape[1] <= widest and wanted(own.name):
            sizes = np.abs(own.values[rows])
            found[own.name] = sizes[:, np.isfinite(sizes).all(0) & sizes.any(0)]
    return {name: sizes for name, sizes in found.items() if sizes.size}


def _by_name(stress: Stress) -> tuple[Floats | None, tuple[str, ...]]:
    if not re.search(r"mandel|kelvin", stress.field.name, re.IGNORECASE):
        return None, ()
    return None, (
        f"By its name, the shears in '{stress.field.name}' may be {_NOTATIONS[2**-0.5]}. They were read as they stand. "
        "Export the von Mises stress too, which settles it.",
    )


def _factors(order: Order, shear: float) -> Floats:
    return np.array([shear if len(set(name)) == 2 else 1.0 for name in order])
