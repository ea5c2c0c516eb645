"""Paths that start where materials meet. One that set off into the other material would read a stress not its own."""

import numpy as np

from ..arrays import Bools, Ints
from .cells import OUTSIDE, Cells
from .directions import Directions, build_directions
from .graph import bodies
from .surface import build_surface
from .vectors import dots

_LEAVES = 1e-6  # the sine of the angle at which a direction crosses an interface


def within_materials(directions: Directions, cells: Cells, twins: Ints | None, mirror: Bools) -> Directions:
    """A direction that leaves its node's material gives way to those which that material has as a body of its own."""
    if twins is None:
        return directions
    shared = np.zeros(len(twins), bool)
    shared[directions.node] = np.bincount(twins)[twins[directions.node]] > 1
    if not shared.any():
        return directions
    near = np.flatnonzero(np.logical_or.reduceat(shared[cells.connectivity], cells.offsets[:-1]))
    across = cells.across[near]
    material = bodies(cells)[cells.connectivity[cells.offsets[:-1]]]
    between = (across >= 0) & (material[across.clip(0)] != material[near, None])
    cell, which = np.nonzero(between | (across <= OUTSIDE))
    inner = between[cell, which]
    mirrored = ~inner & mirror[(OUTSIDE - across[cell, which]).clip(0)]
    surface = build_surface(cells, near[cell] * across.shape[1] + which)

    walls = np.flatnonzero(inner[surface.face] & shared[surface.node])
    wall, row = _with_rows(surface.node[walls], directions.node)
    leaving = np.unique(row[dots(directions.direction[row], surface.normal[walls[wall]]) < -_LEAVES])
    if not len(leaving):
        return directions
    own = build_directions(surface, mirrored)
    first = leaving[np.unique(directions.node[leaving], return_index=True)[1]]
    replaced, new = _with_rows(directions.node[first], own.node)
    kept = np.delete(np.arange(len(directions.node)), leaving)
    rows = np.append(kept, first[replaced])
    columns = {name: values[rows] for name, values in vars(directions).items()}
    for name in ("cell", "local", "direction"):
        columns[name][len(kept) :] = getattr(own, name)[new]
    order = np.argsort(columns["node"], kind="stable")
    return Directions(**{name: values[order] for name, values in columns.items()})


def _with_rows(wanted: Ints, nodes: Ints) -> tuple[Ints, Ints]:
    """Pairs of a place in `wanted` and each place in the ascending `nodes` that holds the same node."""
    start = np.searchsorted(nodes, wanted)
    count = np.searchsorted(nodes, wanted, side="right") - start
    place = np.repeat(np.arange(len(wanted)), count)
    return place, start[place] + np.arange(len(place)) - (count.cumsum() - count)[place]
