"""What a result file holds and how it will be read, as JSON."""

from collections import Counter
from typing import Any

import numpy as np

from ...diagnostics import warning
from ...mesh.tensor import principal_extremes, von_mises
from .model import inspect_model
from .raw import Step
from .regions import offered_regions
from .repair.shapes import DIMENSIONS, type_name
from .scale import stress_hint
from .solved_fields import side_by_side


def summarise(source: Any, **reading: Any) -> dict[str, Any]:
    """The maxima are over all stored values, before any averaging; those under "assessed", over the nodal field."""
    found = inspect_model(source, **reading)
    model = found.model
    result = found.result
    if model.stress_imaginary is None:
        whole = found.source.whole_stress(model.reading["step"] - 1)
        stored = found.verdict.tensor(found.stored if whole is None else whole)
    else:  # at the instant of its peak
        model = side_by_side([model])[0]
        stored = model.stress
    stored = stored[np.isfinite(stored).all(1)]
    peak = float(von_mises(stored).max())
    steps = [_step_record(n, step) for n, step in enumerate(found.source.steps, 1) if step.has_stress]
    types: Counter[str] = Counter()
    for kind, count in zip(*np.unique(result.cells.types, return_counts=True), strict=True):
        types[type_name(int(kind))] += int(count)
    refusals = [
        warning("will_be_refused", f"`life` will refuse {refusal}")
        for refusal in found.stress_refusals + found.unit_refusals
    ]
    return {
        "file": str(model.path),
        "nodes": len(result.points),
        "cells": len(result.cells),
        "cell_types": dict(types),
        "arrays": [{"name": f.name, "location": f.location, "columns": f.values.shape[1]} for f in result.fields],
        "steps": len(steps),
        "step_list": steps,
        "step": model.reading["step"],
        "stress": {key: model.reading[key] for key in ("arrays", "order", "order_from", "location")},
        "imaginary_arrays": model.reading.get("imaginary_arrays", []),
        "units": str(model.units),
        "units_from": model.units_from,
        "assessed": {
            "nodes": model.grid.n_points,
            "cells": model.grid.n_cells,
            "dimension": int(DIMENSIONS[model.grid.celltypes[0]]),
            "size": np.ptp(np.asarray(model.grid.points), axis=0).tolist(),
            "max_principal": float(principal_extremes(model.stress)[0].max()),
            "max_von_mises": float(von_mises(model.stress).max()),
        },
        "max_principal": float(principal_extremes(stored)[0].max()),
        "max_von_mises": peak,
        "regions": offered_regions(model),
        "warnings": [*model.warnings, *refusals, *stress_hint(model.units, model.units_from, peak)],
    }


def _step_record(number: int, step: Step) -> dict[str, Any]:
    known = {"frequency": step.frequency, "solver_step": step.solver_step}
    record = {"step": number, "label": step.label, "kind": step.kind}
    return record | {key: value for key, value in known.items() if value is not None}
