"""The orders of a stress's columns that its names, its shape and the option leave possible."""

from collections.abc import Sequence
from dataclasses import replace

from ...diagnostics import warning
from ...errors import InputError
from ...mesh.model import COMPONENTS
from ...spelling import OPTION
from . import names
from .columns import MATRIX, has_nonzero, repeats_agree
from .names import Order
from .raw import Field
from .stress import Stress

_SHEARS_SWAPPED = ("xx", "yy", "zz", "xy", "xz", "yz")
_UPPER = ("xx", "xy", "xz", "yy", "yz", "zz")
_PADDED = ("xx", "yy", "xy", "zz", "yz", "xz")  # a plane stress with three zeros after it
_MATRIX_2D = ("xx", "xy", "xy", "yy")
# By number of columns: the orders that solvers commonly write, then the rare ones.
_ORDERS: dict[int, tuple[tuple[Order, ...], tuple[Order, ...]]] = {
    3: ((("xx", "yy", "xy"),), (("xx", "xy", "yy"),)),
    4: ((("xx", "yy", "zz", "xy"),), (("xx", "yy", "xy", "zz"),)),
    6: (
        (COMPONENTS, _SHEARS_SWAPPED),
        (
            ("xx", "yy", "zz", "yz", "xz", "xy"),
            _UPPER,
            ("xx", "xy", "yy", "xz", "yz", "zz"),
        ),
    ),
}
SIX_COLUMN_ORDERS = sum(_ORDERS[6], ())
BY_NAMES = "the components' names"
BY_SYMMETRY = "the matrix's symmetry"


def with_orders(label: str, stress: Stress, order: str | Sequence[str] | None) -> Stress:
    """With the orders that its names, its shape and the option leave possible."""
    return _known_order(label, stress) if order is None else _given_order(label, stress, order)


def _named_order(field: Field) -> Order | None:
    """X, Y and Z on three columns are what a viewer calls any vector's components, and say nothing."""
    order = names.components(field.components)
    named = set(order) - {""}
    return order if len(named) > 1 and [names.words(label) for label in field.components] != list("xyz") else None


def _given_order(label: str, stress: Stress, given: str | Sequence[str]) -> Stress:
    labels = given.replace(",", " ").split() if isinstance(given, str) else given
    if not isinstance(labels, Sequence) or not all(isinstance(word, str) for word in labels):
        raise InputError(f"{OPTION.order} takes components such as xx,yy,zz,xy,xz,yz, not {given!r}.")
    order = names.components(list(labels))
    width = stress.field.values.shape[1]
    text = f"{OPTION.order} {','.join(labels)}"
    repeats_allowed = sorted(order) in (sorted(MATRIX), sorted(_MATRIX_2D))
    if "" in order or (len(set(order)) < len(order) and not repeats_allowed):
        raise InputError(f"{text}: name each column once, from {', '.join(COMPONENTS)}.")
    if len(order) != width and not (width > 6 and width != 9 and len(order) == 6):
        raise InputError(f"{label}: {text} names {len(order)} components, but '{stress.field.name}' has {width}.")
    order += ("",) * (width - len(order))
    known = _named_order(stress.field)
    if len(stress.arrays) > 1 and known is not None and set(known) == set(order):
        order = known  # a scalar's name says what it is: the option only accepts that others are missing
    warnings: tuple[str, ...] = ()
    if known is not None and known != order:
        warnings = (
            warning(
                "order_overridden", f"{text} overrides the order that the file gives, {','.join(filter(None, known))}."
            ),
        )
    return replace(stress, orders=(order,), order_from="--order", warnings=warnings)


def _known_order(label: str, stress: Stress) -> Stress:
    field = stress.field
    width = field.values.shape[1]
    if order := _named_order(field):
        _check_repeats(label, field, order)
        source = f"what {field.writer} writes" if field.writer else BY_NAMES
        return replace(stress, orders=(order,), order_from=source)
    if width == 9:
        return _nine_columns(label, stress)
    if width == 4 and repeats_agree(field.values, _MATRIX_2D) and has_nonzero(field.values[:, 1]):
        return replace(stress, orders=(_MATRIX_2D,), order_from=BY_SYMMETRY)
    if width >= 12:
        raise InputError(
            f"{label}: '{field.name}' has {width} unnamed columns. Choose another array with {OPTION.stress} or, if "
            f"its first six are the stress, name them with {OPTION.order}."
        )
    usual, rare = ([order + ("",) * (width - len(order)) for order in kind] for kind in _ORDERS[min(width, 6)])
    if field.name == "CAUCHY_STRESS_VECTOR" and width != 4:
        return replace(stress, orders=(usual[0],), order_from="what Kratos writes")
    if width == 6 and not has_nonzero(field.values[:: len(field.values) // 1000 + 1, 3:]):
        rare.append(_PADDED)
    if field.writer == "XDMF" and width == 6:  # the format prescribes this order, but not every writer obeys
        usual.append(rare.pop(rare.index(_UPPER)))
    return replace(stress, orders=tuple(usual), rare_orders=tuple(rare))


def _nine_columns(label: str, stress: Stress) -> Stress:
    values = stress.field.values
    if not has_nonzero(values[:, 4:]) and has_nonzero(values[:, 2:4]) and repeats_agree(values, _MATRIX_2D):
        return replace(stress, orders=((*_MATRIX_2D, *[""] * 5),), order_from=BY_SYMMETRY)
    _check_repeats(label, stress.field, MATRIX)
    if stress.field.name.startswith("3DELEM_"):
        doubt = warning(
            "shears_may_be_exchanged",
            f"OpenRadioss's anim_to_vtk is known to exchange yz and xz. Check the order taken, or give {OPTION.order}.",
        )
        return replace(stress, orders=(with_shears_exchanged(MATRIX), MATRIX), warnings=(doubt,))
    return replace(stress, orders=(MATRIX,), order_from=BY_SYMMETRY)


def with_shears_exchanged(order: Order) -> Order:
    return tuple({"xz": "yz", "yz": "xz"}.get(name, name) for name in order)


def _check_repeats(label: str, field: Field, order: Order) -> None:
    if not repeats_agree(field.values, order):
        raise InputError(
            f"{label}: the {len(order)} columns of '{field.name}' do not make one symmetric tensor. Choose the Cauchy "
            f"stress with {OPTION.stress}, or give {OPTION.order}."
        )
