"""Settling the order of unnamed stress columns from the evidence in the model itself."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyvista as pv

from ...arrays import Floats, Ints
from ...diagnostics import warning
from ...mesh.tensor import as_matrices, traction
from ...spelling import OPTION
from .columns import tensor
from .cross_check import MATCH, order_mismatches, shear_factors
from .names import Order
from .possible_orders import BY_NAMES, BY_SYMMETRY, SIX_COLUMN_ORDERS, with_orders, with_shears_exchanged
from .raw import Field, RawCells
from .repair.draft import Draft
from .steps import Found
from .stress import Stress

_BY_STORED = "a stored principal or von Mises stress"
_NOISE = 1e-8  # of the largest field: what rounding leaves in an unloaded step
_SAMPLE = 1000  # rows or cells
_FEW = 50  # cells; too few to show equilibrium
_SCANNED = 100_000  # rows that are searched for the most stressed
_MATTERS = 1e-3  # of the peak stress: about 1% of life
_BALANCED = 0.35  # the most that is left of equilibrium, on a mesh fine enough to show it
_FREE = 0.1  # the most shear on the surface, over the stress there, of a model that can show the order


@dataclass(frozen=True, eq=False)
class Verdict:
    order: Order
    source: str
    warnings: tuple[str, ...] = ()
    factors: Floats | None = None  # on the stored columns

    def tensor(self, values: np.ndarray) -> Floats:
        return tensor(values if self.factors is None else values * self.factors, self.order)


def shared_orders(
    label: str, found: Sequence[Found], draft: Draft, grid: pv.UnstructuredGrid, given: Any, across: str
) -> list[Verdict]:
    """One verdict for all the fields that are stored alike. A blend of them is in equilibrium too, and shows what a
    field that is small or pure shear cannot."""
    groups = defaultdict(list)
    for n, each in enumerate(found):
        field = each.stress.field
        named = (each.stress.arrays, field.components) if any(field.components) or field.writer else ()
        groups[field.location, field.values.shape[1], named].append(n)
    verdicts: dict[int, Verdict] = {}
    for members in groups.values():
        lead = found[members[0]]
        nodal = draft.fields[members[0]].values
        stress = lead.stress
        if len(members) > 1:
            peaks = np.array([np.abs(draft.fields[n].values).max() for n in members], float)
            lead = found[members[peaks.argmax()]]
            shares = np.random.default_rng(0).uniform(0.5, 1.5, len(peaks)) / np.where(peaks, peaks, 1)
            shares[peaks < _NOISE * peaks.max()] = 0
            nodal = _blend([draft.fields[n].values for n in members], shares)
            blend = _blend([found[n].stress.field.values for n in members], shares)
            stress = replace(lead.stress, field=replace(lead.stress.field, values=blend))
        stress = replace(with_orders(label, stress, given), field=lead.stress.field)
        verdict = Verdict(stress.orders[0], stress.order_from or "VTK's convention")
        factors, said = shear_factors(stress, lead.result.fields)
        if factors is not None:
            nodal = nodal * factors
            stress = replace(stress, field=replace(stress.field, values=stress.field.values * factors))
        if len(groups) == 1 or nodal.any():
            verdict = _settle(stress, lead.result.fields, grid, draft, nodal, across)
        verdicts |= dict.fromkeys(
            members, replace(verdict, warnings=stress.warnings + said + verdict.warnings, factors=factors)
        )
    return [verdicts[n] for n in range(len(found))]


def _blend(arrays: list[np.ndarray], shares: Floats) -> Floats:
    total = np.zeros(arrays[0].shape)
    for values, share in zip(arrays, shares, strict=True):
        total += share * values
    return total


def _settle(
    stress: Stress, fields: list[Field], grid: pv.UnstructuredGrid, draft: Draft, nodal: np.ndarray, across: str
) -> Verdict:
    """The evidence is tried from the cheapest up. `nodal` has the stored columns at the grid's points, and `across` is
    the axis that stands square to a plane model."""
    likeliest = stress.orders[0]
    cells = draft.cells
    if stress.order_from:
        return _checked_names(stress, fields, grid, cells, nodal)
    sample = nodal[_telling_rows(nodal, likeliest)]
    possible = stress.orders + stress.rare_orders
    orders = _distinct(sample, tuple(order for order in possible if _in_plane(sample, order, across)) or possible)
    if orders == [likeliest]:
        return Verdict(likeliest, "VTK's convention; no other that fits the model gives other principal stresses")
    if len(orders) == 1:
        source = "the plane of the model"
        return Verdict(orders[0], source, _doubts(stress, sample, orders, source))
    if (errors := order_mismatches(stress, fields, orders)) and min(errors.values()) < MATCH:
        orders = _survivors(errors, factor=3, floor=1e-5)
        if len(orders) == 1:
            return Verdict(orders[0], _BY_STORED)
    source = "VTK's convention"
    imbalance = _imbalance(np.asarray(grid.points), cells, nodal, orders)
    if imbalance and min(imbalance.values()) < _BALANCED:
        fair = _survivors(imbalance, factor=2, floor=0.02)
        source = "equilibrium" if len(fair) < len(orders) else source
        orders = fair
    if usual := [order for order in orders if order in stress.orders]:  # a rare order stays only if it does better
        bar = min([_BALANCED, *(0.95 * imbalance[order] for order in usual if imbalance)])
        orders = usual + [order for order in orders if order not in usual and imbalance.get(order, 1) < bar]
    shear = _surface_shear(grid, draft.twins, nodal, orders) if imbalance and len(orders) > 1 else {}
    if shear and min(shear.values()) < _FREE:
        free = _survivors(shear, factor=1.5, floor=0.002)
        if len(free) < len(orders) and min(imbalance[order] for order in free) < 1.1 * imbalance[orders[0]] + 0.02:
            orders = free
            source = "the traction on the surface"
    return Verdict(orders[0], source, _doubts(stress, sample, orders, source))


def _checked_names(
    stress: Stress, fields: list[Field], grid: pv.UnstructuredGrid, cells: RawCells, nodal: np.ndarray
) -> Verdict:
    """Viewers and converters put their own names on any six columns, and some fill a matrix with xz and yz exchanged.

    Only strong evidence is held against names. The order is changed only for a matrix, by a stored principal stress.
    """
    named = stress.orders[0]
    as_named = Verdict(named, stress.order_from)
    is_matrix = len(named) == 9 and stress.order_from in (BY_NAMES, BY_SYMMETRY)
    by_converter = all(len(label) == 2 for label in stress.field.components)  # SXY is a solver's own name
    is_row = len(named) == 6 and stress.order_from == BY_NAMES and by_converter and len(cells) >= _FEW
    if not (is_matrix or is_row) or len(set(named) - {""}) != 6:
        return as_named
    orders = [named, with_shears_exchanged(named)] if is_matrix else list(dict.fromkeys((named, *SIX_COLUMN_ORDERS)))
    scores = order_mismatches(stress, fields, orders)
    proof = _BY_STORED
    limit = MATCH if is_matrix else MATCH / 10
    if (not scores or min(scores.values()) > limit or np.ptp(list(scores.values())) < 1e-9) and len(cells) >= _FEW:
        scores = _imbalance(np.asarray(grid.points), cells, nodal, orders, 4 * _FEW)
        proof = "equilibrium"
        limit = _BALANCED / 2
    best = min(scores, key=scores.__getitem__, default=named)
    margin = limit / 2 if proof == "equilibrium" else MATCH / 20
    if best == named or scores[best] > limit or scores[named] < 2 * scores[best] + margin:
        return as_named
    if len(_distinct(nodal[_telling_rows(nodal, named)], (named, best))) == 1:
        return as_named
    if is_matrix and proof == _BY_STORED:
        text = (
            f"The stored principal stresses show that the shears xz and yz of '{stress.field.name}' are exchanged. "
            f"They were put back. Give {OPTION.order} {_spelt(best)} to confirm it."
        )
        return Verdict(best, proof, (warning("shears_exchanged", text),))
    cure = "give" if len(stress.arrays) == 1 else "export it again as one array, and give"
    text = (
        f"The components of '{stress.field.name}' were read as {_spelt(named)}, but {proof} shows them to be "
        f"{_spelt(best)}. If a converter named or placed them, {cure} {OPTION.order} {_spelt(best)}."
    )
    return replace(as_named, warnings=(warning("order_contradicted", text),))


def _doubts(stress: Stress, sample: np.ndarray, orders: list[Order], source: str) -> tuple[str, ...]:
    taken = f"The columns of '{stress.field.name}' have no names, and were taken as {_spelt(orders[0])}"
    if len(orders) > 1:
        change = max(_change(_principal(sample, orders[0]), _principal(sample, other)) for other in orders[1:])
        return (
            warning(
                "order_uncertain",
                f"{taken}. They could also be {' or '.join(map(_spelt, orders[1:]))}, which changes the principal "
                f"stresses by up to {change:.1%} of their peak, and the life by far more. Give {OPTION.order}.",
            ),
        )
    if orders[0] != stress.orders[0]:
        return (
            warning(
                "order_inferred",
                f"{taken}, as {source} rules out {_spelt(stress.orders[0])}. Give {OPTION.order} to confirm it.",
            ),
        )
    return ()


def _spelt(order: Order) -> str:
    return ",".join(filter(None, order))


def _survivors(scores: dict[Order, float], *, factor: float, floor: float) -> list[Order]:
    best = min(scores.values())
    return [order for order, score in scores.items() if score <= factor * best + floor]


def _spread(count: int, size: int = _SAMPLE) -> Ints:
    """A sample that does not fall into step with a regular mesh."""
    return np.arange(count) if count <= size else np.random.default_rng(0).integers(count, size=size)


def _telling_rows(values: np.ndarray, order: Order) -> Ints:
    """The most stressed row of each of many runs of rows."""
    stride = len(values) // _SCANNED | 1
    columns = values[::stride, : np.count_nonzero(order)]
    size = np.einsum("ij,ij->i", columns, columns)
    run = len(size) // _SAMPLE + 1
    starts = np.arange(0, len(size) - run + 1, run)
    return stride * np.append(starts + size[: len(starts) * run].reshape(-1, run).argmax(1), size.argmax())


def _principal(values: np.ndarray, order: Order) -> Floats:
    """(rows, 3), ascending. The mesh layer's kernel is not worth its compile time for a sample."""
    return np.asarray(np.linalg.eigvalsh(as_matrices(tensor(values, order))), float)


def _change(one: Floats, other: Floats) -> float:
    """The largest change in a governing principal stress, as a share of the peak, where the stress is high."""
    a = one[:, [0, 2]]
    b = other[:, [0, 2]]
    size = np.maximum(np.abs(a), np.abs(b))
    return float(np.abs(a - b)[size >= size.max() / 2].max() / size.max())


def _in_plane(sample: np.ndarray, order: Order, across: str) -> bool:
    """Whether the order leaves a plane model without shear across its plane."""
    shears = [column for column, name in enumerate(order) if across and name.count(across) == 1]
    return bool(np.abs(sample[:, shears]).max(initial=0) <= _MATTERS * np.abs(sample).max())


def _distinct(sample: np.ndarray, orders: tuple[Order, ...]) -> list[Order]:
    """Without those that would give the life of an earlier one."""
    kept: dict[Order, Floats] = {}
    for order in orders:
        own = _principal(sample, order)
        if all(_change(earlier, own) > _MATTERS for earlier in kept.values()):
            kept[order] = own
    return list(kept)


def _imbalance(
    points: Floats, cells: RawCells, nodal: np.ndarray, orders: list[Order], sample: int = _SAMPLE
) -> dict[Order, float]:
    """|div σ| over the size of its terms, which cancel in the right order. Empty if the stress is uniform."""
    gradients = []
    for _, _, table in cells.groups():
        table = table[_spread(len(table), sample)]
        arms = points[table] - points[table].mean(1, keepdims=True)
        arms /= np.abs(arms).max((1, 2), keepdims=True).clip(1e-300)
        values = nodal[table].astype(float)
        gradients.append(np.linalg.pinv(arms, rcond=1e-4) @ (values - values.mean(1, keepdims=True)))
    gradient = np.vstack(gradients).reshape(-1, nodal.shape[1])  # a row for each cell and direction
    if np.abs(gradient).max() <= 1e-4 * np.abs(values).max():
        return {}
    scores = {}
    for order in orders:
        terms = np.einsum("njij->nij", as_matrices(tensor(gradient, order)).reshape(-1, 3, 3, 3))
        noise = 0.05 * np.abs(gradient[:, : np.count_nonzero(order)]).sum()
        scores[order] = float(np.abs(terms.sum(2)).sum() / (np.abs(terms).sum() + noise))
    return scores


def _surface_shear(
    grid: pv.UnstructuredGrid, twins: Ints | None, nodal: np.ndarray, orders: list[Order]
) -> dict[Order, float]:
    """Free faces, symmetry planes and faces under pressure all carry no shear."""
    from ...mesh.geometry import prepare

    nodes, normals = prepare(grid, twins).smooth_normals()
    scores = {}
    for order in orders:
        full = tensor(nodal[nodes], order)
        if size := np.linalg.norm(full, axis=1).sum():
            scores[order] = float(np.linalg.norm(np.cross(traction(full, normals), normals), axis=1).sum() / size)
    return scores
