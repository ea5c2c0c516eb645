"""Connected parts of a mesh or of a graph, and values gathered from a node's cells."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import forward, in_chunks, inlined, kernel, wide
from .cells import CHUNK, Cells, node_at
from .elements import CORNERS


@inlined
def root(parent: Ints, item: int) -> int:
    here = forward(item)
    while forward(parent[here]) != here:
        parent[here] = parent[forward(parent[here])]
        here = forward(parent[here])
    return wide(here)


@inlined
def _join(parent: Ints, a: int, b: int) -> int:
    """Returns the root of both."""
    a = root(parent, a)
    b = root(parent, b)
    parent[forward(max(a, b))] = min(a, b)
    return min(a, b)


@kernel
def _join_pairs(parent: Ints, first: Ints, second: Ints) -> None:
    for i in range(len(first)):
        _join(parent, first[i], second[i])
    for item in range(len(parent)):
        parent[item] = parent[parent[item]]


def edge_keys(first: Ints, second: Ints) -> Ints:
    """One number for each pair of nodes, in whichever order they are given."""
    return (np.minimum(first, second).astype(np.int64, copy=False) << 32) + np.maximum(first, second)


def components(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` items, the lowest item that the pairs link it to."""
    parent = np.arange(count, dtype=np.int32)
    _join_pairs(parent, first.astype(np.int64), second.astype(np.int64))
    return parent.astype(np.int64)


@kernel
def _join_corners(cells: Cells, parent: Ints, body: Ints) -> None:
    offsets = cells.offsets
    for cell in range(len(cells.kinds)):
        mine = root(parent, node_at(cells, offsets[cell]))
        for corner in range(1, CORNERS[cells.kinds[cell]]):
            node = node_at(cells, offsets[cell] + corner)
            if parent[node] != mine:
                mine = _join(parent, mine, node)
    for cell in range(len(cells.kinds)):
        label = root(parent, node_at(cells, offsets[cell]))
        for entry in range(offsets[cell], offsets[cell + 1]):
            body[node_at(cells, entry)] = label


def bodies(cells: Cells) -> Ints:
    """(nodes,) a number from 1 that nodes share if cells connect them, in the order of their first corner nodes."""
    first = np.full(len(cells.points), -1, np.int32)
    _join_corners(cells, np.arange(len(first), dtype=np.int32), first)
    present = np.zeros(len(first) + 1, bool)  # the last is for nodes of no cell
    present[first] = True
    return present.cumsum(dtype=np.int32)[first]


@kernel
def _cell_range(cells: Cells, start: int, stop: int, values: Floats, low: Floats, high: Floats) -> None:
    for cell in range(start, stop):
        least = np.inf
        most = -np.inf
        for entry in range(cells.offsets[cell], cells.offsets[cell + 1]):
            value = values[node_at(cells, entry)]
            least = min(least, value)
            most = max(most, value)
        low[cell] = least
        high[cell] = most


def cell_range(cells: Cells, values: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest nodal value of each cell."""
    low, high = np.empty((2, len(cells.kinds)))
    in_chunks(lambda a, b: _cell_range(cells, a, b, values, low, high), len(cells.kinds), CHUNK)
    return low, high


@kernel
def _node_maximum(cells: Cells, values: Floats, most: Floats) -> None:
    for cell in range(len(cells.kinds)):
        for entry in range(cells.offsets[cell], cells.offsets[cell + 1]):
            node = node_at(cells, entry)
            most[node] = max(most[node], values[cell])


def node_maximum(cells: Cells, values: Floats) -> Floats:
    """The greatest value among each node's cells."""
    most = np.full(len(cells.points), -np.inf)
    _node_maximum(cells, values, most)
    return most


def summits(cells: Cells, height: Floats, group: Ints, stop: Ints) -> Ints:
    """For each node, where it ends if it keeps stepping to the highest node of its cells, within its group.

    A step climbs by over a half. None leaves the nodes `stop`.
    """
    top = np.empty(len(cells.kinds), np.int32)
    up = np.arange(len(height), dtype=np.int32)
    floor = np.floor(height)
    floor += 0.5
    floor[stop] = np.inf
    in_chunks(lambda a, b: _tops(cells, a, b, height, top), len(top), CHUNK)
    _climb(cells, height, group, top, up, floor)
    return up


@kernel
def _tops(cells: Cells, start: int, stop: int, height: Floats, top: Ints) -> None:
    for cell in range(start, stop):
        best = 0
        highest = -np.inf
        for entry in range(cells.offsets[cell], cells.offsets[cell + 1]):
            node = node_at(cells, entry)
            best = node if height[node] > highest else best
            highest = max(highest, height[node])
        top[cell] = best


@kernel
def _climb(cells: Cells, height: Floats, group: Ints, top: Ints, up: Ints, best: Floats) -> None:
    for cell in range(len(top)):
        highest = height[top[cell]]
        own = group[top[cell]]
        for entry in range(cells.offsets[cell], cells.offsets[cell + 1]):
            node = node_at(cells, entry)
            if highest > best[node] and group[node] == own:
                up[node] = top[cell]
                best[node] = highest
    for node in range(len(up)):
        up[node] = root(up, node)
