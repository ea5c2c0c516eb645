"""The content of summary.json: the answer, and everything that went into it."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from ..life.result import LifeMap
from ..readers.digest import file_record
from ..settings import Settings
from ..theory.material.constants import MaterialConstants
from ..version import VERSION
from .hotspots import record

FORMAT = 3  # the newest. Each kind of load writes the oldest format that can hold it


def summary(result: LifeMap) -> dict[str, Any]:
    model = result.model
    solver = result.solver
    service = result.service
    safety = result.mesh.point_data.get("safety_factor")
    return {
        "format": result.load.folder_format,
        "version": VERSION,
        "inputs": {
            "model": {
                **file_record(model.path),
                "nodes": int(model.grid.n_points),
                "cells": int(model.grid.n_cells),
                "units_from": model.units_from,
                "reading": dict(model.reading),
            },
            "material": _material(solver.material),
            **({"other_materials": list(map(_material, others))} if (others := result.other_materials) else {}),
            "load": result.load.record(),
            "settings": _settings(result.settings),
        },
        "units": str(model.units),
        "criterion": result.loading.criterion.name,
        "shift_factor": solver.shift_factor,
        "shift_factor_reversed": solver.shift_factor_reversed,
        "cycles_per_block": solver.cycles_per_block,
        **({} if safety is None else {"safety_factor": float(np.nanmin(safety))}),
        **({"service_unit": service.unit, "service_per_block": service.per_block} if service else {}),
        "notes": [each.message for each in result.notes],
        "warnings": [each.message for each in result.warnings],
        "diagnostics": [each.as_dict() for each in result.diagnostics],
        "leading_hotspot": result.rank_of(result.leading),
        **({} if safety is None else {"real_safety_factor": result.real_safety_factor}),
        "hotspots": [record(hotspot) for hotspot in result.hotspots],
    }


def _material(material: MaterialConstants) -> dict[str, Any]:
    return {**file_record(material.path), "spec": material.spec, "constants": material.as_dict()}


def _settings(settings: Settings) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        return str(value.path or value.spec or value.name) if isinstance(value, MaterialConstants) else float(value)

    return json.loads(json.dumps({item.name: getattr(settings, item.name) for item in fields(settings)}, default=plain))
