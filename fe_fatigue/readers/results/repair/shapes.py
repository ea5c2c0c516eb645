"""Turning each cell into one of the mesh layer's elements, with its nodes in VTK's order."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from ....arrays import Floats, Ints
from ....diagnostics import warning
from ....mesh.elements import CORNERS, ELEMENTS, LINEAR, NODES
from ..raw import CELL_TYPES, POLYGON, RawCells
from .draft import Draft

Block = tuple[int, Ints, Ints]  # a type, the file's cell that each row came from, and the (cells, nodes) table

DIMENSIONS = np.full(256, 3, np.uint8)  # by VTK type
DIMENSIONS[[0, 1, 2]] = 0
DIMENSIONS[[3, 4, 21, 35, 68, 75]] = 1
DIMENSIONS[[5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 36, 69, 70, 76, 77]] = 2

_TRIANGLE = 5
_STRIP = 6
_QUAD = 9
_TETRA = 10
_HEXAHEDRON = 12
_WEDGE = 13
_PYRAMID = 14
_LAGRANGE = {69: _TRIANGLE, 70: _QUAD, 71: _TETRA, 72: _HEXAHEDRON, 73: _WEDGE}
_BEZIER = {76: _TRIANGLE, 77: _QUAD, 78: _TETRA, 79: _HEXAHEDRON, 80: _WEDGE}
_PICKED = {  # by type and number of nodes: the new type, and the nodes that it takes
    (8, 4): (_QUAD, [0, 1, 3, 2]),  # pixel
    (11, 8): (_HEXAHEDRON, [0, 1, 3, 2, 4, 5, 7, 6]),  # voxel
    (POLYGON, 3): (_TRIANGLE, [0, 1, 2]),
    (POLYGON, 4): (_QUAD, [0, 1, 2, 3]),
    (37, 19): (27, list(range(13))),  # the rest have nodes inside faces that our elements lack
    (71, 15): (24, list(range(10))),
    (73, 21): (26, list(range(15))),
}
# By the type of the corners: the smaller shape, and which of its corners each corner falls on
_COLLAPSED: dict[int, list[tuple[int, tuple[int, ...]]]] = {
    _QUAD: [(_TRIANGLE, (0, 1, 2, 2))],
    _HEXAHEDRON: [
        (_TETRA, (0, 1, 2, 2, 3, 3, 3, 3)),
        (_PYRAMID, (0, 1, 2, 3, 4, 4, 4, 4)),
        (_WEDGE, (0, 1, 2, 2, 3, 4, 5, 5)),
    ],
}
_SAMPLE = 500  # cells


def type_name(kind: int) -> str:
    return next((known.name.lower().replace("_", " ") for known in pv.CellType if known == kind), f"type {kind}")


def standard_cells(draft: Draft) -> Draft:
    blocks: list[Block] = []
    changed = False
    for kind, which, table in draft.cells.groups():
        for new_kind, rows, nodes in _converted(draft, kind, which, table):
            if len(nodes) > len(table) and kind in _LAGRANGE:
                draft = draft.warned(
                    warning("elements_split", f"{len(table):,} cells of order 3 or more were split into linear ones.")
                )
            for block in _uncollapsed(new_kind, rows, _in_vtk_order(draft.points, new_kind, nodes)):
                changed |= block[0] != kind or block[2] is not table
                blocks.append(block)
    return draft.with_cells(*merged(blocks)) if changed else draft


def merged(blocks: list[Block]) -> tuple[RawCells, Ints]:
    """In the order of the file's cells, with the one that each came from."""
    cells = RawCells.from_blocks([(kind, table) for kind, _, table in blocks])
    origin = np.concatenate([rows for _, rows, _ in blocks])
    order = np.argsort(origin, kind="stable")
    nodes = cells.nodes[np.argsort(cells.per_entry(origin), kind="stable")]
    return RawCells.from_sizes(cells.types[order], cells.sizes[order], nodes), origin[order]


def _converted(draft: Draft, kind: int, which: Ints, table: Ints) -> Iterator[Block]:
    size = table.shape[1]
    linear = int(LINEAR[kind]) if kind in ELEMENTS else _LAGRANGE.get(kind, _BEZIER.get(kind, 0))
    by_size = CELL_TYPES[int(DIMENSIONS[kind])].get(size, 0)
    if (kind, size) in _PICKED:
        new_kind, picked = _PICKED[kind, size]
        yield new_kind, which, table[:, picked]
    elif linear and LINEAR[by_size] == linear and (kind not in _BEZIER or by_size == linear):
        yield by_size, which, table  # some writers give a quadratic cell the linear type
    elif (pieces := _pieces(kind, size)) is not None:
        yield linear or _TRIANGLE, np.repeat(which, len(pieces)), table[:, pieces].reshape(-1, pieces.shape[1])
    else:
        raise draft.refusal(
            f"cells of the kind '{type_name(kind)}' with {size} nodes are not supported. Export linear or quadratic "
            "triangles, quads, tetrahedra, hexahedra, wedges or pyramids."
        )


@cache
def _pieces(kind: int, size: int) -> Ints | None:
    """The linear cells between the nodes of a triangle strip, or of a Lagrange cell of order 3 or more."""
    if kind == _STRIP and size > 2:
        return np.arange(size - 2)[:, None] + np.arange(3)
    counts = {
        _TRIANGLE: lambda p: (p + 1) * (p + 2) // 2,
        _QUAD: lambda p: (p + 1) ** 2,
        _TETRA: lambda p: (p + 1) * (p + 2) * (p + 3) // 6,
        _HEXAHEDRON: lambda p: (p + 1) ** 3,
        _WEDGE: lambda p: (p + 1) ** 2 * (p + 2) // 2,
    }
    linear = _LAGRANGE.get(kind, 0)
    order = next((p for p in range(3, 11) if linear and counts[linear](p) == size), 0)
    if not order:
        return None
    cell = vtkGenericCell()
    cell.SetCellType(kind)
    cell = cell.GetRepresentativeCell()
    cell.GetPointIds().SetNumberOfIds(size)
    cell.GetPoints().SetNumberOfPoints(size)
    for node in range(size):
        cell.GetPointIds().SetId(node, node)
    if linear in (_TRIANGLE, _TETRA):
        cell.Initialize()
        ids = vtkIdList()
        cell.TriangulateLocalIds(0, ids)
        return np.array([ids.GetId(n) for n in range(ids.GetNumberOfIds())]).reshape(-1, CORNERS[linear])
    cell.SetUniformOrderFromNumPoints(size)
    lattice = np.rint(np.reshape(cell.GetParametricCoords(), (size, 3)) * order).astype(int)
    node_at = {tuple(place): node for node, place in enumerate(lattice.tolist())}
    unit = (ELEMENTS[linear].nodes > 0).astype(int)
    shapes = [unit, np.column_stack([1 - unit[:, :2], unit[:, 2]])] if linear == _WEDGE else [unit]
    found = [
        [node_at.get(tuple(place), -1) for place in (shape + start).tolist()]
        for shape, start in product(shapes, lattice)
    ]
    return np.array([nodes for nodes in found if min(nodes) >= 0])


def _in_vtk_order(points: Floats, kind: int, table: Ints) -> Ints:
    """Formats number the mid-side nodes differently, and converters get it wrong. Where they lie shows their place."""
    corners = int(CORNERS[kind])
    parents = ELEMENTS[kind].extra_nodes
    if not parents:
        return table
    sample = points[table[:: len(table) // _SAMPLE + 1]].astype(float)
    with np.errstate(all="ignore"):  # positions that are not finite are refused later
        expected = np.stack([sample[:, list(group)].mean(1) for group in parents], axis=1)
        apart = ((expected[:, :, None] - sample[:, None, corners:]) ** 2).sum(3)
        cost = np.nan_to_num(apart / apart.max((1, 2), keepdims=True), posinf=0).sum(0)
    if (cost.diagonal() <= cost.min(1)).all():
        return table
    from scipy.optimize import linear_sum_assignment

    slots, nodes = linear_sum_assignment(cost)
    if cost[slots, nodes].sum() >= cost.trace() / 2:
        return table
    return table[:, np.append(np.arange(corners), corners + nodes)]


def _uncollapsed(kind: int, which: Ints, table: Ints) -> Iterator[Block]:
    """Bricks and quads whose repeated nodes make a smaller shape, in the way that Ansys and others store them."""
    for smaller, falls_on in _COLLAPSED.get(int(LINEAR[kind]), []):
        if len(ELEMENTS[kind].extra_nodes) > len(ELEMENTS[kind].shape.edges):
            break
        new_kind, picked, same = _collapse(kind, smaller, falls_on)
        match = np.flatnonzero(table[:, same[-1, 0]] == table[:, same[-1, 1]])
        match = match[(table[match][:, same[:, 0]] == table[match][:, same[:, 1]]).all(1)]
        if len(match):
            yield new_kind, which[match], table[match][:, picked]
            which = np.delete(which, match)
            table = np.delete(table, match, axis=0)
    if len(table):
        yield kind, which, table


@cache
def _collapse(kind: int, smaller: int, falls_on: tuple[int, ...]) -> tuple[int, list[int], Ints]:
    """The smaller type, the nodes that it takes, and the pairs of nodes that must be the same."""
    quadratic = NODES[kind] > CORNERS[kind]
    edges = ELEMENTS[smaller].shape.edges if quadratic else ()
    places = [{corner} for corner in falls_on] + [{falls_on[c] for c in edge} for edge in ELEMENTS[kind].extra_nodes]
    picked = [places.index(set(group)) for group in (*((c,) for c in range(CORNERS[smaller])), *edges)]
    same = [(places.index(place), node) for node, place in enumerate(places) if places.index(place) != node]
    return CELL_TYPES[int(DIMENSIONS[kind])][len(picked)], picked, np.array(same)
