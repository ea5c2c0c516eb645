"""The regions that a model offers, as they are typed after --only."""

from typing import Any

import numpy as np

from ...mesh.geometry import body_numbers
from ...mesh.model import Model
from . import names
from .repair.draft import averaged

Region = dict[str, Any]


def offered_regions(model: Model) -> dict[str, list[Region]]:
    """Bodies, materials, the values of other arrays that number groups of cells, and named sets."""
    named: dict[str, Region] = {}
    for own in model.sets:
        region = named.setdefault(f"{own.kind}:{own.name}", {"region": f"{own.kind}:{own.name}"})
        what = "cells" if own.of_cells else "nodes"
        region[what] = max(region.get(what, 0), len(own.members))
    materials = [named.pop(key) for key in list(named) if key.startswith(f"{model.material_array}:")]
    blocks = [name for name in model.grid.cell_data if name != model.material_array and _numbers_groups(name)]
    return {
        "bodies": _bodies(model),
        "materials": _values(model, model.material_array) + materials if model.material_array else [],
        "blocks": [region for name in blocks for region in _values(model, name)],
        "sets": list(named.values()),
    }


def _numbers_groups(name: str) -> bool:
    return names.is_block(name) or names.is_material(name)


def _bodies(model: Model) -> list[Region]:
    body = np.unique(body_numbers(model), return_inverse=True)[1]
    centres, counts = averaged(int(body.max()) + 1, body, np.asarray(model.grid.points))
    return [
        {"region": f"body:{n}", "nodes": nodes, "centre": centre}
        for n, (nodes, centre) in enumerate(zip(counts.tolist(), centres.round(12).tolist(), strict=True), 1)
    ]


def _values(model: Model, name: str) -> list[Region]:
    array = np.asarray(model.grid.cell_data[name])
    values, counts = np.unique(array[np.isfinite(array)], return_counts=True)
    if (values % 1).any():
        return []
    return [{"region": f"{name}:{int(value)}", "cells": int(n)} for value, n in zip(values, counts, strict=True)]
