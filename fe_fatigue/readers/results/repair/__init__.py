"""From a file's own mesh to one that the mesh layer takes, with one value at each node.

Each repair stands behind a cheap test, so that a mesh which needs none passes in a few sweeps over its arrays.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....compiled import together
from ....errors import InputError
from ..raw import Field, RawResult
from .conform import conform, may_not_conform
from .draft import Draft
from .materials import split_materials, with_blurring
from .nodal import complete, nodal_draft
from .seams import close_seams
from .shapes import standard_cells


def repair(label: str, results: Sequence[RawResult], stresses: Sequence[Field]) -> Draft:
    """Each of `stresses` comes from one of `results`, which all have one mesh."""
    _check(label, results[0])
    draft = nodal_draft(label, results[0], stresses)
    draft = standard_cells(draft)
    draft = complete(draft)
    whole = draft
    draft, uneven = together(lambda: close_seams(whole, results), lambda: may_not_conform(whole))
    draft = conform(draft) if uneven or (draft.first is not None and may_not_conform(draft)) else draft
    draft = split_materials(draft, results[0], stresses)
    return _without_unused_points(with_blurring(draft, results[0], stresses))


def _check(label: str, result: RawResult) -> None:
    cells = result.cells
    if not len(cells):
        raise InputError(f"{label}: there are no cells. Export the elements with the results.")
    if cells.offsets[0] or cells.offsets[-1] != len(cells.nodes) or any(size < 0 for _, size in cells.kinds):
        raise InputError(f"{label}: the cell table is damaged. Export it again.")
    if cells.nodes.view(f"u{cells.nodes.itemsize}").max(initial=0) >= len(result.points):  # negatives wrap round
        raise InputError(f"{label}: a cell refers to a point that is not there. Export it again.")


def _without_unused_points(draft: Draft) -> Draft:
    used = draft.used()
    if used.all():
        return draft
    index = np.cumsum(used) - 1
    kept = np.flatnonzero(used)
    return replace(
        draft.with_points(kept),
        cells=replace(draft.cells, nodes=index[draft.cells.nodes]),
        fields=tuple(replace(field, values=field.values[used]) for field in draft.fields),
        twins=None if draft.twins is None else index[draft.twins[used]],
    )
