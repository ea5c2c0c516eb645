"""Finding the displacement among a result's arrays, and carrying it to the nodes of the repaired mesh."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...arrays import Floats
from . import names
from .raw import Field
from .repair.draft import Draft, PointChange, interpolated

Columns = dict[int, np.ndarray]  # by axis, a value for each of the file's points


def displacement_columns(fields: Sequence[Field]) -> Columns:
    """From the first vector, or from a scalar for each axis. Nothing is copied."""
    columns: Columns = {}
    for field in fields:
        if field.location != "node" or not names.is_displacement(field.name):
            continue
        if field.values.shape[1] > 1:
            return dict(enumerate(field.values.T[:3]))
        if axis := re.search(r"\b[xyz]\b|[xyz123]$", names.words(field.name)):
            columns["xyz123".index(axis[0]) % 3] = field.values[:, 0]
    return columns


def as_vectors(columns: Columns) -> Floats:
    """(points, 3), with 0 for an axis that is not stored."""
    vectors = np.zeros((len(next(iter(columns.values()))), 3))
    for axis, values in columns.items():
        vectors[:, axis] = values
    return vectors


def displacement_reader(
    draft: Draft, fields: Sequence[Field], dimension: int, *, copy: bool
) -> Callable[[], Floats | None] | None:
    """What gives `Model.displacement` when it is asked for. None if the file lacks an axis that the model needs."""
    columns = displacement_columns(fields)
    if len(columns) < dimension:
        return None
    if copy:
        columns = {axis: values.copy() for axis, values in columns.items()}
    return partial(_at_nodes, columns, draft.point_changes)


def _at_nodes(columns: Columns, changes: tuple[PointChange, ...]) -> Floats | None:
    vectors = interpolated(as_vectors(columns), changes)
    return vectors if np.isfinite(vectors).all() else None
