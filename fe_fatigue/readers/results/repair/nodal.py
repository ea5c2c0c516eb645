"""Choosing the cells to assess, and giving each of their nodes a stress."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Bools
from ....compiled import elementwise
from ....diagnostics import warning
from ....mesh.elements import CORNERS, ELEMENTS
from ..raw import Field, RawCells, RawResult
from ..stress import stress_by_element
from .draft import Draft, Nodal, averaged
from .shapes import DIMENSIONS

_SAMPLE = 200  # cells
_BLUNTED = warning(
    "element_stress",
    "The stress is one value for each element, averaged here to the nodes. That blunts the peak at a notch, so the "
    "life comes out too long. Export the stress at the nodes, or refine the mesh until the life stops changing.",
)
_AVERAGES = warning(
    "averaged_element_stress",
    "The stress at the nodes is only the mean of one value for each element. That blunts the peak at a notch, so the "
    "life comes out too long. Export a stress that varies within each element, or refine the mesh until the life stops "
    "changing.",
)
_EXTRAPOLATED = warning(
    "gauss_point_stress",
    "The stress is stored at Gauss points, and was extrapolated to the nodes. With few points in an element that "
    "blunts the peak at a notch, so the life comes out too long. Export the solver's own nodal stress if you can.",
)


def nodal_draft(label: str, result: RawResult, stresses: Sequence[Field]) -> Draft:
    """The cells of the highest dimension that have stress, with element values averaged to their nodes."""
    points = result.points
    cells = result.cells
    if points.shape[1] < 3:
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    ids = np.arange(len(points)) if result.node_ids is None else result.node_ids
    draft = Draft(label, points, cells, (), ids)
    locations = {stress.location for stress in stresses}
    for location, doubt in (("gauss-point", _EXTRAPOLATED), ("element", _BLUNTED)):
        draft = draft.warned(doubt) if location in locations else draft
    if any(_constant_in_cells(cells, stress) for stress in stresses):
        draft = draft.warned(_BLUNTED)
    elif _only_averages(result, stresses[0]):
        draft = draft.warned(_AVERAGES)
    coverage = (_coverage(cells, stress) for stress in stresses)
    stressed, complete_fields = zip(*coverage, strict=True)
    draft, keep = _assessed(draft, result, _shared(draft, stressed), locations == {"node"})
    fields = (
        Nodal(stress.values, "node", is_complete=whole)
        if stress.location == "node"
        else _at_nodes(draft, cells, keep, stress)
        for stress, whole in zip(stresses, complete_fields, strict=True)
    )
    return replace(draft, fields=tuple(fields))


def _constant_in_cells(cells: RawCells, stress: Field) -> bool:
    """Whether values at nodes are only each element's one value, repeated at each of its own nodes."""
    if stress.location not in ("node", "element-node"):
        return False
    sample = np.arange(0, len(cells), len(cells) // _SAMPLE + 1)
    sample = sample[(cells.sizes[sample] > 2) & (DIMENSIONS[cells.types[sample]] > 1)]
    entries = cells.offsets[sample, None] + np.arange(3)
    values = stress.values[cells.nodes[entries] if stress.location == "node" else entries]
    values = values[np.isfinite(values).all((1, 2))]
    varies = len(np.unique(values[:, 0], axis=0)) > max(len(values) // 4, 2)
    return varies and bool((values == values[:, :1]).all())


def _only_averages(result: RawResult, stress: Field) -> bool:
    """Whether a nodal stress is the mean of the elements' values, which the file has too."""
    other = stress_by_element(result.fields) if stress.location == "node" else None
    if other is None or other.location != "element" or other.values.shape[1] != stress.values.shape[1]:
        return False
    cells = result.cells
    size = np.abs(np.nan_to_num(stress.values[:: len(stress.values) // _SAMPLE + 1]))
    column = int(size.sum(0).argmax())
    values = cells.per_entry(other.values[:, [column]].astype(float))
    known = np.isfinite(values[:, 0])
    means = averaged(len(result.points), cells.nodes[known], values[known])[0][:, 0]
    pairs = np.column_stack([means, stress.values[:, column]])
    means, stored = pairs[np.isfinite(pairs).all(1)].T
    varies = len(stored) > 0 and np.ptp(stored) > 0.01 * np.abs(stored).max()
    return bool(varies and np.abs(means - stored).max() < 1e-4 * np.ptp(stored))


def _coverage(cells: RawCells, stress: Field) -> tuple[Bools, bool]:
    """The cells that have any stress, and whether every point has a finite one that is not zero."""
    if stress.location == "element":
        return _stored(stress.values), False
    if stress.location != "node":
        return cells.count(_stored(stress.values)) > 0, False
    squares = elementwise(lambda some: np.einsum("ij,ij->i", some, some), stress.values)
    if np.isfinite(squares.max()):
        return np.ones(len(cells), bool), bool(squares.min() > 0)
    return cells.count(_stored(stress.values)[cells.nodes]) > 0, False


def _shared(draft: Draft, masks: Sequence[Bools]) -> Bools:
    """The cells with stress, which must be the same in every field among those of the highest dimension."""
    if len(masks) == 1:
        return masks[0]
    every = np.logical_and.reduce(masks)
    some = np.logical_or.reduce(masks)
    dimensions = DIMENSIONS[draft.cells.types]
    if count := np.count_nonzero(some & ~every & (dimensions == dimensions.max(initial=0, where=some))):
        raise draft.refusal(
            f"{count:,} elements have stress in some of the chosen steps or arrays, but not in all. Export the stress "
            "of the same elements in each."
        )
    return every


def _at_nodes(draft: Draft, cells: RawCells, keep: Bools, stress: Field) -> Nodal:
    """`cells` are the file's, of which those to `keep` are averaged."""
    values = stress.values.astype(float, copy=False)
    values = cells.per_entry(values) if stress.location == "element" else values
    taken = _stored(values) & cells.per_entry(keep)
    if (wrong := taken & ~np.isfinite(values).all(1)).any():
        raise _not_finite(draft, cells.nodes[wrong.argmax()])
    padding = taken & cells.per_entry(cells.count(~_zero(values)) == 0)  # converters write 0 where there is no output
    nodal, weights = averaged(len(draft.points), cells.nodes[taken & ~padding], values[taken & ~padding])
    nodal[cells.nodes[padding & (weights == 0)[cells.nodes]]] = 0
    return Nodal(nodal, stress.location, weights)


def _stored(values: np.ndarray) -> Bools:
    return ~np.isnan(values).all(1)


def _zero(values: np.ndarray) -> Bools:
    return np.asarray(~values.any(1))


def _not_finite(draft: Draft, point: int) -> Exception:
    return draft.refusal(
        f"the stress at node {draft.node_ids[point]} is missing or not finite. Check that the solution converged, and "
        "export the stress on whole elements."
    )


def _assessed(draft: Draft, result: RawResult, stressed: Bools, nodal: bool) -> tuple[Draft, Bools]:
    cells = draft.cells
    real = np.ones(len(cells), bool) if result.ghosts is None else ~result.ghosts
    dimensions = DIMENSIONS[cells.types]
    top = dimensions.max(initial=0, where=stressed & real)
    if top < 2:
        raise draft.refusal("no solid or plane element has stress. Beams are not assessed: model the detail in solids.")
    keep = stressed & real & (dimensions == top)
    if keep.all():
        return draft, keep
    draft = replace(draft.only(keep), bare=int((real & ~stressed & (dimensions >= top)).sum()))
    lower = real & stressed & (dimensions < top) & (dimensions > 0)
    if nodal:  # faces and edges of the solids only mark boundaries
        lower &= cells.count(~draft.used()[cells.nodes]) > 0
    if lower.any():
        draft = draft.warned(
            warning(
                "shells_left_out",
                f"{np.count_nonzero(lower):,} shell or beam elements were left out: they are not assessed.",
            )
        )
    return draft, keep


def complete(draft: Draft) -> Draft:
    """Fill mid-side nodes from the corners, and drop the cells that lack a corner's stress."""
    whole = [
        np.ones(len(draft.cells), bool)
        if field.is_complete or np.isfinite(field.values).all()
        else _whole(draft, field)
        for field in draft.fields
    ]
    if not (keep := _shared(draft, whole)).all():
        draft = replace(draft.only(keep), bare=draft.bare + int(np.count_nonzero(~keep)))
    draft = replace(draft, fields=tuple(f if f.is_complete else fill_mid_sides(draft.cells, f) for f in draft.fields))
    if filled := [field.filled for field in draft.fields if field.filled is not None]:
        draft = draft.warned(
            warning(
                "no_mid_side_stress",
                f"{np.count_nonzero(filled[0]):,} mid-side nodes have no stress of their own, and took it from the "
                "corners. The stress is then linear along each edge, so a notch needs a finer mesh.",
            )
        )
    if not draft.bare:
        return draft
    return draft.warned(
        warning(
            "elements_without_stress",
            f"{draft.bare:,} elements lack stress at some or all of their nodes and were left out. The cut is taken "
            "for a surface, so a hotspot on it may not be real.",
        )
    )


def _whole(draft: Draft, field: Nodal) -> Bools:
    """The cells that have stress at every corner."""
    cells = draft.cells
    used = draft.used()
    stored = _stored(field.values)
    if (wrong := used & stored & ~np.isfinite(field.values).all(1)).any():
        raise _not_finite(draft, int(wrong.argmax()))
    corner = np.arange(len(cells.nodes)) - cells.per_entry(cells.offsets[:-1]) < cells.per_entry(CORNERS[cells.types])
    lacking = corner & ~stored[cells.nodes]
    missing = cells.count(lacking)
    if missing.all() or missing.max() == 1:  # lone holes are damage, not a field on part of the mesh
        raise _not_finite(draft, cells.nodes[lacking.argmax()])
    return missing == 0


def fill_mid_sides(cells: RawCells, field: Nodal) -> Nodal:
    """Solvers that compute no stress there leave NaN, or zeros at all of a cell's mid-side nodes.

    At the edge of an unstressed region such zeros are real. There some corners are zero too, and other cells do have
    stress at their mid-side nodes.
    """
    values = field.values
    zero = _zero(values)
    unknown = zero | np.isnan(values[:, 0])
    filled = np.zeros(len(values), bool)
    for kind, _, table in cells.groups():
        corners = int(CORNERS[kind])
        lacking = unknown[table[:, corners:]]
        table = table[lacking.any(1)]
        stressed = ~zero[table[:, :corners]]
        blank = zero[table[:, corners:]].all(1) & (stressed.any(1) if lacking.all() else stressed.all(1))
        for slot, parents in enumerate(ELEMENTS[kind].extra_nodes, corners):
            rows = table[blank | np.isnan(field.values[table[:, slot], 0])]
            if len(rows):
                values = values.astype(float) if values is field.values else values
                values[rows[:, slot]] = field.values[rows[:, list(parents)]].mean(1)
                filled[rows[:, slot]] = True
    return replace(field, values=values, filled=filled) if filled.any() else field
