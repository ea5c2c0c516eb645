"""Joining the copies of a node that partitions and discontinuous output leave, but never a crack or a contact.

Points are joined only through a face that two separate pieces share. A crack within one piece is therefore safe. On a
face between pieces the evidence decides: the solver's node numbers, or else the displacement, or else the stress.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....diagnostics import warning
from ....mesh.elements import FACE_NODES, FACE_SIZE, FACES
from .. import names
from ..raw import RawCells, RawResult
from .draft import FARTHEST, Draft, Nodal, averaged, first_linked
from .loose import may_hang

_ROUNDING = 1e-6  # of the largest value
_STANDS_OUT = 1.5  # a peak inside a seam, over the stress where the seam meets the surface

_CURE = "Export the displacement or the node numbers in the same file"
_BY_POSITION = warning(
    "points_joined",
    "Duplicated points were joined by their position. A crack or a contact along such a seam would be joined too. "
    f"{_CURE} if the model has one.",
)
_MANY_PIECES = 16
_LARGEST_PIECE = 1000  # points
_RUN = 1 << 14  # points that fit in the cache

Faces = list[Ints]  # a (2, pairs, nodes) table for each size of face, with matching nodes in the same column


def close_seams(draft: Draft, results: Sequence[RawResult]) -> Draft:
    """`results` are steps on one mesh. Faces that any of them shows to be apart are apart in all."""
    result = results[0]
    if result.seams == "none":
        return draft
    separate = _all_separate(draft)
    if not separate and result.seams == "unknown" and not may_coincide(draft.points):
        return draft
    place = _places(draft)
    if result.node_ids is not None:
        first = _first_alike(np.column_stack([place, result.node_ids]))
        if (first != np.arange(len(first))).any():
            return _joined(draft, first, separate)
        if not separate and result.seams == "unknown":
            return draft  # the solver gave them different numbers
    piece = _pieces(draft)
    subdivided = not separate and result.seams == "unknown" and _subdivided(piece[draft.used()])
    separate |= subdivided
    faces, outer = _shared_faces(draft.cells, place, piece)
    unmatched = subdivided or (separate and may_hang(draft.points, draft.cells, draft.fields[0].values))
    if not faces or not (unmatched or any(table.size for table in faces)):
        return draft
    displacement = [values for step in dict.fromkeys(results) if (values := _displacement(step)) is not None]
    if separate or result.seams == "partitions":
        closed, blind = _declared_seams(draft, faces, displacement, separate)
    else:
        closed = _proven_seams(draft, faces, displacement)
        blind = False
    if not displacement and not separate and result.parts is not None:  # what one block keeps apart is apart
        sides = [np.searchsorted(result.parts, table[:, :, 0], side="right") for table in faces]
        closed = [shut & (one != other) for shut, (one, other) in zip(closed, sides, strict=True)]
    pairs = np.hstack([table[:, shut].reshape(2, -1) for table, shut in zip(faces, closed, strict=True)])
    if unmatched:
        apart = [table[:, ~shut].ravel() for table, shut in zip(faces, closed, strict=True)]
        pairs = _unmatched_copies(place, np.concatenate(apart), displacement, pairs)
    if not displacement and pairs.size:
        for field in draft.fields:
            _refuse_buried_peak(draft, field.values, pairs, np.isin(place, outer))
        draft = draft.warned(_BY_POSITION) if blind else draft
    if count := sum(np.count_nonzero(~shut) for shut in closed):
        draft = draft.warned(
            warning(
                "faces_left_apart",
                f"{count:,} pairs of faces touch but were left apart, as a crack or a contact. If they belong to one "
                "body, merge their nodes before exporting.",
            )
        )
    return _joined(draft, first_linked(len(place), pairs), separate) if pairs.size else draft


def may_coincide(points: Floats) -> bool:
    """Whether two points lie equally far along a skew line. Every mesh in VTK's formats must pass this quickly, and a
    rare false yes costs only the full search."""
    along = np.empty(len(points))
    for start in range(0, len(points), _RUN):
        x, y, z = points[start : start + _RUN].astype(float, copy=False).T
        with np.errstate(all="ignore"):
            along[start : start + _RUN] = x + np.e * y + np.euler_gamma * z
    along.sort()
    return bool((along[1:] == along[:-1]).any())


def _all_separate(draft: Draft) -> bool:
    """Whether each cell has points of its own, as in discontinuous output."""
    entries = len(draft.cells.nodes)
    return len(draft.cells) > 1 and entries <= len(draft.points) and np.count_nonzero(draft.used()) == entries


def _subdivided(piece: Ints) -> bool:
    """Whether the pieces are elements, each drawn as several cells: many, small, and of a few sizes."""
    sizes = np.unique(piece, return_counts=True)[1]
    return len(sizes) >= _MANY_PIECES and sizes.max() <= _LARGEST_PIECE and len(np.unique(sizes)) <= 4


def _unmatched_copies(place: Ints, apart: Ints, displacement: list[Floats], pairs: Ints) -> Ints:
    """Where faces do not match, they cannot link all the copies of a node. Those that move together are added to
    `pairs`, but for the places where faces were shown to be `apart`."""
    copies = np.flatnonzero((place != np.arange(len(place))) & ~np.isin(place, place[apart]))
    more = np.stack([place[copies], copies])
    return np.hstack([pairs, more[:, _agree([more[:, :, None]], displacement, _ROUNDING)[0]]])


def _places(draft: Draft) -> Ints:
    """For each point, the first that lies in the same place, to within the rounding of its coordinates."""
    from scipy.spatial import KDTree

    points = draft.points
    cells = draft.cells
    used = np.flatnonzero(draft.used())
    if not np.abs(points[used]).max() < FARTHEST:
        raise draft.refusal("a node's position is absurd, or not finite. Export it again.")
    sides = np.linalg.norm(
        points[cells.nodes[cells.offsets[:-1]]] - points[cells.nodes[cells.offsets[:-1] + 1]], axis=1
    )
    reach = min(_ROUNDING * np.abs(points[used]).max(), 1e-3 * sides.min(initial=np.inf, where=sides > 0))
    same = np.arange(len(points))
    same[used] = used[_first_alike(points[used])]
    distinct = used[same[used] == used]
    near = KDTree(points[distinct], balanced_tree=False).query_pairs(reach, output_type="ndarray")
    return first_linked(len(points), distinct[near.T])[same]


def _first_alike(rows: np.ndarray) -> Ints:
    """For each row, the index of the first that equals it."""
    order = np.lexsort(rows.T)
    starts = np.append(True, (rows[order[1:]] != rows[order[:-1]]).any(1))
    first = np.empty(len(rows), np.int64)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return first


def _pieces(draft: Draft) -> Ints:
    cells = draft.cells
    return first_linked(len(draft.points), np.stack([cells.per_entry(cells.nodes[cells.offsets[:-1]]), cells.nodes]))


def _shared_faces(cells: RawCells, place: Ints, piece: Ints) -> tuple[Faces, Ints]:
    """The faces that lie in the same place in two pieces, and the places of faces that have no partner at all."""
    copied = np.bincount(place)[place] > 1
    by_size: dict[int, list[Ints]] = {}
    for kind, _, table in cells.only(cells.count(copied[cells.nodes]) > 0).groups():
        for face in range(FACES[kind]):
            nodes = table[:, FACE_NODES[kind, face, : FACE_SIZE[kind, face]]]
            by_size.setdefault(nodes.shape[1], []).append(nodes[copied[nodes].any(1)])
    faces = []
    outer = [np.empty(0, np.int64)]
    for tables in by_size.values():
        nodes = np.vstack(tables)
        if len(nodes):
            nodes = np.take_along_axis(nodes, np.argsort(place[nodes], axis=1, kind="stable"), axis=1)
            first = _first_alike(place[nodes])
            between = piece[nodes[:, 0]] != piece[nodes[first, 0]]
            faces.append(np.stack([nodes[first[between]], nodes[between]]))
            outer.append(place[nodes[np.bincount(first)[first] == 1]].ravel())
    return faces, np.concatenate(outer)


def _displacement(result: RawResult) -> Floats | None:
    found = [field.values for field in result.fields if field.location == "node" and names.is_displacement(field.name)]
    values = np.hstack(found) if found else np.zeros(1)
    return values if np.isfinite(values).all() and values.any() else None


def _agree(faces: Faces, arrays: Sequence[np.ndarray], tolerance: float) -> list[Bools]:
    """Whether the two sides are alike in all the arrays, each judged by its own size."""
    alike = [np.ones(table.shape[1], bool) for table in faces]
    for values in arrays:
        limit = tolerance * np.abs(values).max(initial=0, where=np.isfinite(values))
        for same, table in zip(alike, faces, strict=True):
            same &= (np.abs(values[table[0]] - values[table[1]]) <= limit).all((1, 2))
    return alike


def _nodal_stresses(draft: Draft) -> list[np.ndarray]:
    return [field.values for field in draft.fields if field.location == "node"]


def _declared_seams(draft: Draft, faces: Faces, displacement: list[Floats], separate: bool) -> tuple[list[Bools], bool]:
    """Faces are joined unless they are shown to be apart. Also whether there was no sure way to show it."""
    if displacement:
        return _agree(faces, displacement, _ROUNDING), False
    if (stresses := _nodal_stresses(draft)) and not separate:
        equal = _agree(faces, stresses, _ROUNDING)
        if np.concatenate(equal).mean() > 0.5:  # the stress is continuous across partitions
            return equal, True
    return [np.ones(table.shape[1], bool) for table in faces], True


def _proven_seams(draft: Draft, faces: Faces, displacement: list[Floats]) -> list[Bools]:
    """Blocks may be bodies in contact, so their faces are joined only where the values are exact copies."""
    evidence = displacement + _nodal_stresses(draft)
    on_seams = np.concatenate([table.ravel() for table in faces])
    if not any(np.ptp(values[on_seams], axis=0).any() for values in evidence):
        return [np.zeros(table.shape[1], bool) for table in faces]  # uniform values agree by chance
    return _agree(faces, evidence, 0)


def _refuse_buried_peak(draft: Draft, values: np.ndarray, pairs: Ints, on_surface: Bools) -> None:
    """A crack that is joined shut leaves its tip as a stress peak buried in a seam."""
    size = np.where(draft.used(), np.linalg.norm(values, axis=1), 0)
    seam = np.unique(pairs)
    buried = seam[~on_surface[seam]]
    peak = size[buried].max(initial=0)
    if peak == size.max() and peak > _STANDS_OUT * size[seam].max(initial=0, where=on_surface[seam]):
        raise draft.refusal(
            f"the stress peaks at node {draft.node_ids[buried[size[buried].argmax()]]}, inside a seam of duplicated "
            f"points, as at a crack tip. Joining them could close a crack. {_CURE}."
        )


def _joined(draft: Draft, first: Ints, separate: bool) -> Draft:
    """Each point's cells now use the `first` copy, which takes the mean stress."""
    copies = np.flatnonzero(draft.used() & (np.bincount(first)[first] > 1))

    def joined(field: Nodal) -> Nodal:
        weights = None if field.weights is None else field.weights[copies].clip(1)
        means, totals = averaged(len(first), first[copies], field.values[copies], weights)
        location = "element-node" if separate and field.location == "node" else field.location
        return Nodal(np.where(totals[:, None] > 0, means, field.values), location, filled=field.filled)

    cells = replace(draft.cells, nodes=first[draft.cells.nodes])
    return replace(draft, cells=cells, fields=tuple(map(joined, draft.fields)), first=first)
