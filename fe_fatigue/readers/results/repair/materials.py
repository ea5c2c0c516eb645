"""Giving each material its own copy of the nodes where materials meet, so that no stress is averaged across them.

Blocks, parts and properties may or may not be materials. They are split only where the stress jumps between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Bools, Floats, Ints
from .. import names
from ..raw import Field, RawResult
from ..stress import stress_by_element
from .draft import Draft, Nodal, averaged, first_linked
from .nodal import fill_mid_sides

SIDES = "fe_fatigue_side"  # a cell array by which a grid that was split, and saved, is split again
_ROUNDING = 1e-6
_LEAST_JUMP = 0.05  # of the stress on the interface
_OVER_SCATTER = 3.5  # a smooth gradient across an interface makes a jump of 2.8 times the scatter beside it


@dataclass(frozen=True, eq=False)
class _Shares:
    """Pairs of a point and a label, sorted, with the file's entries that belong to each."""

    point: Ints
    label: Ints
    entries: Ints
    cells: Ints  # of each entry
    share: Ints  # of each entry

    def stored(self, result: RawResult, stress: Field) -> tuple[Ints, Floats]:
        rows = {"node": result.cells.nodes[self.entries], "element": self.cells}.get(stress.location, self.entries)
        values = stress.values[rows].astype(float)
        known = np.isfinite(values).all(1)
        return self.share[known], values[known]

    def means(self, result: RawResult, stress: Field) -> Floats:
        return averaged(len(self.point), *self.stored(result, stress))[0]


def material_array(fields: Sequence[Field]) -> str:
    return next((field.name for field in labelling(fields) if names.is_material(field.name)), "")


def labelling(fields: Sequence[Field]) -> list[Field]:
    """The cell arrays that number materials, blocks and the like."""
    return [
        field
        for field in fields
        if field.location == "element"
        and field.values.shape[1] == 1
        and (field.name == SIDES or names.is_material(field.name) or names.is_block(field.name))
        and not (field.values % 1 > 0).any()
    ]


def split_materials(draft: Draft, result: RawResult, stresses: Sequence[Field]) -> Draft:
    nodal = all(stress.location == "node" for stress in stresses)
    if nodal and draft.first is None:
        return draft
    labels = _sides(draft, result, stresses)
    if labels is None or not (interface := _interface(draft, labels)).any():
        return draft
    return _split(draft, result, stresses, labels, _shares(draft, result, labels, interface))


def _sides(draft: Draft, result: RawResult, stresses: Sequence[Field]) -> Ints | None:
    """For each of the file's cells, a number that differs between materials."""
    arrays = [field for field in labelling(result.fields) if _varies(draft.of_cells(field.values))]
    saved = [field for field in arrays if field.name == SIDES]
    known = saved or [field for field in arrays if names.is_material(field.name)]
    if not arrays:
        return None
    labels = _numbered(known or arrays)
    if saved or (known and any(stress.location != "node" for stress in stresses)):
        return labels
    return _merged(draft, result, stresses, labels, bool(known))


def with_blurring(draft: Draft, result: RawResult, stresses: Sequence[Field]) -> Draft:
    """Notes where materials share a stress that the file has only at nodes, and so has averaged between them."""
    nodal = [own.values for own, stress in zip(draft.fields, stresses, strict=True) if stress.location == "node"]
    arrays = [field for field in labelling(result.fields) if nodal and _varies(draft.of_cells(field.values))]
    if not arrays or draft.twins is not None:
        return draft
    other = stress_by_element(result.fields)
    materials = [field for field in arrays if names.is_material(field.name)]
    if not materials and other is None:
        return draft
    labels = _numbered(materials) if other is None else _merged(draft, result, [other], _numbered(arrays), False)
    if not (shared := _interface(draft, labels)).any():
        return draft
    used = draft.used()
    sizes = (_squares(values.astype(float)) for values in nodal)
    return replace(draft, blurred=max(np.sqrt(size[shared].max() / (size[used].max() or 1)) for size in sizes))


def _varies(values: np.ndarray) -> bool:
    return bool(np.ptp(np.nan_to_num(values, nan=-1)))


def _numbered(arrays: Sequence[Field]) -> Ints:
    """For each of the file's cells, a number from 0 for its combination of values."""
    labels = np.zeros(len(arrays[0].values), np.int64)
    for field in arrays:
        own = np.unique(field.values[:, 0], return_inverse=True)[1]
        labels = np.unique(labels * (own.max() + 1) + own, return_inverse=True)[1]
    return labels


def _interface(draft: Draft, labels: Ints) -> Bools:
    """The points whose cells differ in their label."""
    own = draft.cells.per_entry(draft.of_cells(labels))
    some = np.zeros(len(draft.points), np.int64)
    some[draft.cells.nodes] = own
    return np.bincount(draft.cells.nodes[own != some[draft.cells.nodes]], minlength=len(some)) > 0


def _shares(draft: Draft, result: RawResult, labels: Ints, points: Bools) -> _Shares:
    cells = result.cells
    count = labels.max() + 1
    assessed = np.zeros(len(cells), bool)
    assessed[draft.of_cells(np.arange(len(cells)))] = True
    nodes = cells.nodes if draft.first is None else draft.first[cells.nodes]
    entries = np.flatnonzero(points[nodes] & cells.per_entry(assessed))
    owners = np.searchsorted(cells.offsets, entries, side="right") - 1
    keys, share = np.unique(nodes[entries] * count + labels[owners], return_inverse=True)
    return _Shares(keys // count, keys % count, entries, owners, share)


def _merged(draft: Draft, result: RawResult, stresses: Sequence[Field], labels: Ints, materials: bool) -> Ints:
    """With one label for those between which no stress jumps."""
    cells = draft.cells
    count = labels.max() + 1
    beside = np.zeros(len(draft.points), bool)
    beside[cells.nodes[cells.per_entry(cells.count(_interface(draft, labels)[cells.nodes]) > 0)]] = True
    shares = _shares(draft, result, labels, beside)
    one = np.flatnonzero(shares.point[1:] == shares.point[:-1])
    keys, pair = np.unique(shares.label[one] * count + shares.label[one + 1], return_inverse=True)
    pairs = np.stack([keys // count, keys % count])
    jumps = np.zeros(len(keys), bool)
    for stress in stresses:
        share, values = shares.stored(result, stress)
        means = averaged(len(shares.point), share, values)[0]
        size = _squares(means)
        larger = np.maximum(size[one], size[one + 1])
        with np.errstate(all="ignore"):
            jump = np.bincount(pair, _squares(means[one] - means[one + 1])) / np.bincount(pair, larger)
            scatter = np.bincount(shares.label[share], _squares(values - means[share]), count)
            scatter = np.nan_to_num(scatter / np.bincount(shares.label[share], size[share], count))
        least = _ROUNDING if materials else np.maximum(_LEAST_JUMP, _OVER_SCATTER * np.sqrt(scatter[pairs].max(0)))
        jumps |= np.sqrt(jump) > least
    side = first_linked(count, pairs[:, ~jumps])
    torn = side[pairs[0, jumps & (side[pairs[0]] == side[pairs[1]])]]  # linked round a corner, yet with a jump
    return np.where(np.isin(side, torn), np.arange(count), side)[labels]


def _squares(rows: Floats) -> Floats:
    return np.nan_to_num(np.einsum("ij,ij->i", rows, rows))


def _split(draft: Draft, result: RawResult, stresses: Sequence[Field], labels: Ints, shares: _Shares) -> Draft:
    """The lowest label keeps each point, and the copies come last."""
    points = len(draft.points)
    count = labels.max() + 1
    copy = np.append(False, shares.point[1:] == shares.point[:-1])
    index = np.where(copy, points + np.cumsum(copy) - 1, shares.point)
    twins = np.append(np.arange(points), shares.point[copy])
    keys = shares.point * count + shares.label
    sides = draft.of_cells(labels)
    wanted = draft.cells.nodes * count + draft.cells.per_entry(sides)
    at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    cells = replace(draft.cells, nodes=np.where(keys[at] == wanted, index[at], draft.cells.nodes))

    def own(field: Nodal, stress: Field) -> Nodal:
        values = field.values[twins].astype(float)
        means = shares.means(result, stress)
        values[index] = np.where(np.isnan(means), values[index], means)
        if field.filled is None:
            return Nodal(values, field.location)
        values[field.filled[twins]] = np.nan
        return fill_mid_sides(cells, Nodal(values, field.location))

    fields = tuple(map(own, draft.fields, stresses))
    return replace(draft.with_points(twins), cells=cells, fields=fields, twins=twins, sides=sides)
