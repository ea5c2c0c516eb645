"""Parts of a model, named by a shape, a body, a set or a value of an array. Lengths are the model's."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError, suggestion
from .cells import grid_arrays
from .geometry import body_numbers
from .model import Model

_SHAPES = {"box": "box:x0,x1,y0,y1,z0,z1", "sphere": "sphere:x,y,z,r", "cylinder": "cylinder:x0,y0,z0,x1,y1,z1,r"}
_FORMS = f"{', '.join(_SHAPES.values())}, body:N, or NAME:VALUE for an array or a set that 'fe-fatigue info' lists"
_MOST_SHOWN = 12


class Members(NamedTuple):
    nodes: Bools
    cells: Bools  # the whole cells of a region that is made of cells; their nodes are not in `nodes`


def nodes_in(model: Model, regions: tuple[str, ...], flag: str, *, whole: bool = False) -> Bools:
    """The nodes of some regions. With `whole`, not those that a region of cells shares with a cell outside them all.

    `flag` is the option that gave them, for messages.
    """
    nodes, cells = (np.any(parts, axis=0) for parts in zip(*(_members(model, r, flag) for r in regions), strict=True))
    if cells.any():
        _, connectivity, offsets, _ = grid_arrays(model.grid)
        entries = np.repeat(cells, np.diff(offsets))
        of_cells = np.zeros(len(nodes), bool)
        of_cells[connectivity[entries]] = True
        if whole:
            of_cells[connectivity[~entries]] = False
        nodes |= of_cells
    return nodes


def _members(model: Model, region: str, flag: str) -> Members:
    kind, colon, value = (part.strip() for part in region.partition(":"))
    if not (kind and colon and value):
        raise InputError(f"{flag} {region!r} is not a region. Write {_FORMS}.")
    where = f"{flag} {region}"
    no_cells = np.zeros(model.grid.n_cells, bool)
    if kind.lower() in _SHAPES:
        return Members(_in_shape(np.asarray(model.grid.points, float), kind.lower(), value, where), no_cells)
    if kind.lower() == "body":
        body = body_numbers(model)
        if not (value.isdecimal() and 1 <= int(value) <= body.max()):
            count = "is one body" if body.max() == 1 else f"has {body.max()} bodies"
            raise InputError(f"{where} holds no node: the model {count}, counted from 1. See 'fe-fatigue info'.")
        return Members(body == int(value), no_cells)
    found = _named_set(model, kind, value) or _array_value(model, region, where)
    if not (found.nodes.any() or found.cells.any()):
        raise InputError(f"{where} holds no node of a solid or plane element.")
    return found


def _in_shape(points: Floats, shape: str, text: str, where: str) -> Bools:
    numbers = np.array([_number(word) for word in text.split(",")])
    if len(numbers) != _SHAPES[shape].count(",") + 1 or np.isnan(numbers).any():
        raise InputError(f"{where}: write {_SHAPES[shape]}, with numbers in the model's units.")
    low = points.min(0)
    high = points.max(0)
    slack = 1e-6 * np.linalg.norm(high - low)  # result files may keep only six digits
    if shape == "box":
        if (numbers[::2] > numbers[1::2]).any():
            raise InputError(f"{where}: a lower bound is above its upper one. The order is x0,x1,y0,y1,z0,z1.")
        inside = ((numbers[::2] - slack <= points) & (points <= numbers[1::2] + slack)).all(1)
    elif shape == "sphere":
        inside = np.linalg.norm(points - numbers[:3], axis=1) <= numbers[3] + slack
    else:
        axis = numbers[3:6] - numbers[:3]
        if not 0 < (length := np.linalg.norm(axis)) < np.inf:
            raise InputError(f"{where}: the two ends of the axis must be different, finite points.")
        along = (points - numbers[:3]) @ axis / length
        radius = np.linalg.norm(points - numbers[:3] - np.outer(along, axis / length), axis=1)
        inside = (-slack <= along) & (along <= length + slack) & (radius <= numbers[6] + slack)
    if not inside.any():
        spans = ", ".join(f"{name} from {a:.6g} to {b:.6g}" for name, a, b in zip("xyz", low, high, strict=True))
        raise InputError(f"{where} holds no node. In its own units, the model spans {spans}.")
    return inside


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _named_set(model: Model, kind: str, name: str) -> Members | None:
    of_kind = [item for item in model.sets if kind.lower() in ("set", item.kind.lower())]
    chosen = [item for item in of_kind if item.name == name]
    chosen = chosen or [item for item in of_kind if item.name.lower() == name.lower()]
    found = Members(np.zeros(model.grid.n_points, bool), np.zeros(model.grid.n_cells, bool))
    for item in chosen:
        (found.cells if item.of_cells else found.nodes)[item.members] = True
    return found if chosen else None


def _array_value(model: Model, region: str, where: str) -> Members:
    name, _, value = (part.strip() for part in region.rpartition(":"))
    grid = model.grid
    sets = [f"{item.kind}:{item.name}" for item in model.sets]
    of_cells = grid.cell_data  # a new object each time that it is asked for
    arrays = [(key, data) for data in (of_cells, grid.point_data) for key in data if data[key].ndim == 1]
    same = [pair for pair in arrays if pair[0] == name] or [pair for pair in arrays if pair[0].lower() == name.lower()]
    if not same:
        offered = [*sets, *(f"{key}:{value}" for key, _ in arrays)]
        hint = suggestion(region, offered) if 0 < len(offered) <= 4 * _MOST_SHOWN else f"Write {_FORMS}."
        raise InputError(f"{where}: the model has no such set or array. {hint}")
    key, data = same[0]
    values = np.asarray(data[key])
    if values.dtype.kind == "f":
        equal = np.isclose(values, _number(value), rtol=1e-6, atol=0)
    else:
        equal = values == (_number(value) if values.dtype.kind in "biu" else value)
    if not equal.any():
        known = [*(item.name for item in model.sets if item.kind == key), *map(str, np.unique(values))]
        listed = ", ".join(known[:_MOST_SHOWN]) + (" and more" if len(known) > _MOST_SHOWN else "")
        raise InputError(f"{where} holds no node. The values of '{key}' are {listed}.")
    if data is of_cells:
        return Members(np.zeros(grid.n_points, bool), equal)
    return Members(equal, np.zeros(grid.n_cells, bool))
