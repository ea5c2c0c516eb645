"""Making a mesh conform where it is whole but its faces do not match.

Each cell on the coarse side gets a node at its centre, and becomes one linear cell on each face that lies against it.
"""

from dataclasses import replace

import numpy as np

from ....arrays import Floats, Ints
from ....diagnostics import warning
from ....mesh.elements import CORNERS, NODES
from ....mesh.graph import edge_keys
from ..raw import RawCells
from .draft import Draft, Nodal, PointChange, averaged
from .loose import MOST_FACES, Faces, covered, faces_of, halved, keys_of, loose_faces, may_hang, mixes_faces, repeated
from .shapes import merged

_PASSES = 3  # an edge may be divided more finely by one neighbour than by another
_TRIANGLE = 5
_TETRA = 10
_PYRAMID = 14
_LINEAR = warning(
    "elements_split",
    "Quadratic elements beside hanging nodes, or beside faces that do not match theirs, were split into linear ones. "
    "If a hotspot lies there, refine a wider region.",
)

Rim = tuple[Ints, Ints]  # edges as keys, sorted, and the nodes inside each, in order from its lower end


def may_not_conform(draft: Draft) -> bool:
    return mixes_faces(draft.cells) or may_hang(draft.points, draft.cells, draft.fields[0].values)


def conform(draft: Draft) -> Draft:
    for _ in range(_PASSES):
        loose = loose_faces(draft.cells)
        pieces = halved(loose)
        loose = loose[~np.isin(loose.owner, pieces.owner)]
        if not np.isfinite(draft.points[loose.nodes]).all():
            return draft
        large, small = covered(draft.points, loose)
        pieces += Faces(loose.nodes[small], loose.owner[large])
        if not len(pieces.owner):
            break
        draft = _rebuilt(draft, pieces, _rim(draft.points, loose.nodes[large], loose.nodes[small], large))
    return draft


def _rim(points: Floats, large: Ints, small: Ints, face: Ints) -> Rim:
    """The nodes that hang on the edges of the `large` faces. A row pairs one, numbered `face`, with a `small`."""
    if large.shape[1] == 2 or not len(large):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    after = np.roll(small, -1, axis=1)
    marks = keys_of(np.column_stack([small.ravel(), after.ravel()])) + np.repeat(face, 4).astype(np.uint64)
    outer = ~repeated(marks).reshape(-1, 4) & (small != after)
    row = np.tile(np.nonzero(outer)[0], 2)
    node = np.append(small[outer], after[outer])
    hanging = (node[:, None] != large[row]).all(1)
    starts = large[row[hanging]]
    node = node[hanging]
    ends = np.roll(starts, -1, axis=1)

    def apart(one: Ints, other: Ints) -> Floats:
        return np.linalg.norm(points[one] - points[other], axis=-1)

    detour = apart(starts, node[:, None]) + apart(ends, node[:, None]) - apart(starts, ends)
    keys = np.take_along_axis(edge_keys(starts, ends), detour.argmin(1)[:, None], axis=1)[:, 0]
    keys, node = np.unique(np.stack([keys, node]), axis=1)
    order = np.lexsort([apart(keys >> 32, node), keys])
    return keys[order], node[order]


def _rebuilt(draft: Draft, pieces: Faces, rim: Rim) -> Draft:
    """`pieces` take the place of their owners' faces. Other faces with nodes on their `rim` become fans."""
    cells = draft.cells
    near = np.zeros(len(draft.points), bool)
    near[rim[0] >> 32] = True
    faces = faces_of(cells, np.flatnonzero(cells.count(near[cells.nodes])))
    edges = edge_keys(faces.nodes, np.roll(faces.nodes, -1, axis=1))
    fanned = faces[np.flatnonzero(np.isin(edges, rim[0]).any(1))]
    fanned = fanned[~np.isin(fanned.owner, pieces.owner)]
    if len(fanned.owner):
        _, first, hub = np.unique(keys_of(fanned.nodes), return_index=True, return_inverse=True)
        pieces += _fans(fanned, len(draft.points) + hub, rim)
        draft = _with_points(draft, np.repeat(np.arange(len(first)), 4), fanned.nodes[first].ravel())
    which = np.unique(pieces.owner // MOST_FACES)
    faces = faces_of(cells, which)
    faces = faces[~np.isin(faces.owner, pieces.owner)] + pieces
    cell = faces.owner // MOST_FACES
    table = np.column_stack([faces.nodes, len(draft.points) + np.searchsorted(which, cell)])
    row, slot = np.nonzero(np.arange(CORNERS.max()) < CORNERS[cells.types[which], None])
    draft = _with_points(draft, row, cells.nodes[cells.offsets[which[row]] + slot])
    if (NODES[cells.types[which]] > CORNERS[cells.types[which]]).any():
        draft = draft.warned(_LINEAR)
    return draft.with_cells(*merged([*_untouched(cells, which), *_cones(cell, table)]))


def _untouched(cells: RawCells, changed: Ints) -> list[tuple[int, Ints, Ints]]:
    keep = np.ones(len(cells), bool)
    keep[changed] = False
    return [(kind, which[keep[which]], table[keep[which]]) for kind, which, table in cells.groups()]


def _cones(cell: Ints, table: Ints) -> list[tuple[int, Ints, Ints]]:
    if table.shape[1] == 3:
        return [(_TRIANGLE, cell, table)]
    square = table[:, 2] != table[:, 3]
    return [(_PYRAMID, cell[square], table[square]), (_TETRA, cell[~square], table[~square][:, [0, 1, 2, 4]])]


def _fans(faces: Faces, hubs: Ints, rim: Rim) -> Faces:
    """A triangle from each face's hub to each stretch of its outline."""
    face, side = np.nonzero(faces.nodes != np.roll(faces.nodes, -1, axis=1))
    keys = edge_keys(faces.nodes[face, side], faces.nodes[face, (side + 1) % 4])
    start = np.searchsorted(rim[0], keys)
    inner = np.searchsorted(rim[0], keys, side="right") - start
    edge = np.repeat(np.arange(len(keys)), inner + 1)
    step = np.arange(len(edge)) - (np.cumsum(inner + 1) - inner - 1)[edge]
    before = np.where(step == 0, keys[edge] >> 32, rim[1].take(start[edge] + step - 1, mode="clip"))
    after = np.where(step == inner[edge], keys[edge] & 0xFFFFFFFF, rim[1].take(start[edge] + step, mode="clip"))
    hub = hubs[face[edge]]
    return Faces(np.column_stack([before, after, hub, hub]), faces.owner[face[edge]])


def _with_points(draft: Draft, new: Ints, parents: Ints) -> Draft:
    """Each `new` point, numbered from 0, is the mean of its `parents`."""
    count = int(new[-1]) + 1

    def extended(values: np.ndarray) -> np.ndarray:
        return np.vstack([values, averaged(count, new, values[parents])[0]])

    def field(old: Nodal) -> Nodal:
        return Nodal(
            extended(old.values), old.location, filled=None if old.filled is None else np.pad(old.filled, (0, count))
        )

    source = np.append(np.arange(len(draft.points)), parents[np.searchsorted(new, np.arange(count))])
    added = np.zeros(len(draft.points), bool) if draft.added is None else draft.added
    return replace(
        draft,
        points=extended(draft.points),
        fields=tuple(map(field, draft.fields)),
        kept=source if draft.kept is None else draft.kept[source],
        added=np.pad(added, (0, count), constant_values=True),
        point_changes=(*draft.point_changes, PointChange(parents, new)),
    )
