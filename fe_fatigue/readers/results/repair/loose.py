"""Finding the faces that look like a surface, but lie against other faces on the same nodes.

Adaptive meshes put several small faces against a large one, with hanging nodes. Subdivided output, and bricks beside
tetrahedra, put triangles against a quadrilateral.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....mesh.elements import CORNERS, ELEMENTS, FACE_CORNERS, FACE_NODES, FACES
from ..raw import RawCells

MOST_FACES = 6
HALVES = np.array([[0, 1, 2], [0, 2, 3], [1, 2, 3], [1, 3, 0]])  # of a quadrilateral, by one diagonal and the other
_SMALL = 100_000  # cells of a mesh in which every edge is tried
_TRIED = 2000  # cells of a larger one
_VOXEL = 3e-5  # of the largest coordinate: well over the rounding of single precision
_RUN = 1 << 14  # points that fit in the cache
_OFF_PLANE = 0.03  # of a face's radius


@dataclass(frozen=True, eq=False)
class Faces:
    """Faces by their corners. A triangle repeats its last; an edge of a plane cell has two."""

    nodes: Ints  # (faces, 4 or 2)
    owner: Ints  # cell * MOST_FACES + the face's number in it

    def __getitem__(self, which: Ints | Bools) -> "Faces":
        return Faces(self.nodes[which], self.owner[which])

    def __add__(self, other: "Faces") -> "Faces":
        return Faces(np.vstack([self.nodes, other.nodes]), np.concatenate([self.owner, other.owner]))


def may_hang(points: Floats, cells: RawCells, stress: np.ndarray) -> bool:
    """Whether a node lies where halving an edge would put one. Every mesh must pass this quickly, so of a large one
    only a spread of cells is tried, and the most stressed."""
    tried = spread = np.arange(0, len(cells), len(cells) // _SMALL * 4 + 1)
    if len(cells) >= _SMALL:
        size = np.abs(stress[cells.nodes[cells.offsets[spread]]]).max(1)
        tried = np.append(spread[:: 2 * len(spread) // _TRIED + 1], spread[np.argpartition(-size, _TRIED)[:_TRIED]])
    places = []
    lengths = []
    for kind, size in cells.kinds:
        own = tried[cells.types[tried] == kind]
        edges = np.array(ELEMENTS[kind].shape.edges)
        slots = np.column_stack([edges, CORNERS[kind] + np.arange(len(edges))]) if size > CORNERS[kind] else edges
        turn = (np.arange(len(own))[:, None] + np.arange(0, len(edges), 5 if len(cells) >= _SMALL else 1)) % len(edges)
        at = points[cells.nodes[cells.offsets[own, None, None] + slots[turn]]].reshape(-1, slots.shape[1], 3)
        shares = np.array([0.375, -0.125, 0.75] if size > CORNERS[kind] else [0.5, 0.5])
        with np.errstate(all="ignore"):  # positions that are not finite are refused later
            places.append(np.einsum("j,ejx->ex", shares, at))
            lengths.append(np.abs(at[:, 0] - at[:, 1]).max(1))
    middles = np.vstack(places)
    length = np.concatenate(lengths)
    proper = (length > 0) & (length < np.inf) & np.isfinite(middles).all(1)
    return bool(proper.any()) and _any_near(points, middles[proper], length[proper])


def _any_near(points: Floats, wanted: Floats, length: Floats) -> bool:
    voxel = min(_VOXEL * np.abs(wanted).max(), 0.1 * length.min()) or 1.0
    keys = _voxels(wanted, voxel)
    bits = min(len(keys).bit_length() + 6, 22)
    marked = np.zeros(1 << bits, bool)
    marked[keys >> (64 - bits)] = True
    order = np.argsort(keys)
    ranked = keys[order]
    for start in range(0, len(points), _RUN):
        run = points[start : start + _RUN]
        own = _voxels(run, voxel)
        hits = np.flatnonzero(marked.take((own >> (64 - bits)).view(np.int64)))
        near = order[np.searchsorted(ranked, own[hits]).clip(max=len(order) - 1)]
        if (np.abs(run[hits] - wanted[near]).max(1) < 0.01 * length[near]).any():
            return True
    return False


def _voxels(points: Floats, voxel: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        x, y, z = (points * np.float64(1 / voxel) + 1 / np.pi).astype(np.int64).view(np.uint64).T
        return x * np.uint64(0x9E3779B97F4A7C15) + y * np.uint64(0xC2B2AE3D27D4EB4F) + z * np.uint64(0x165667B19E3779F9)


def mixes_faces(cells: RawCells) -> bool:
    """Whether a quadrilateral face lies against triangles. Only where shapes meet is it looked for."""
    if len({CORNERS[kind] for kind, _ in cells.kinds if ELEMENTS[kind].dimension == 3}) < 2:
        return False
    shape = cells.per_entry(CORNERS[cells.types].astype(np.uint8))
    some = np.zeros(cells.nodes.max() + 1, np.uint8)
    some[cells.nodes] = shape
    meeting = np.zeros(len(some), bool)
    meeting[cells.nodes[shape != some[cells.nodes]]] = True
    faces = faces_of(cells, np.flatnonzero(cells.count(meeting[cells.nodes]) > 2))
    return bool(len(halved(faces[~repeated(keys_of(faces.nodes))]).owner))


def faces_of(cells: RawCells, which: Ints) -> Faces:
    tables = []
    owners = []
    for kind, _ in cells.kinds:
        own = which[cells.types[which] == kind]
        width = 4 if ELEMENTS[kind].dimension == 3 else 2
        for face in range(FACES[kind]):
            slots = FACE_NODES[kind, face, np.arange(width).clip(max=FACE_CORNERS[kind, face] - 1)]
            tables.append(cells.nodes[cells.offsets[own, None] + slots])
            owners.append(own * MOST_FACES + face)
    return Faces(np.vstack(tables).astype(np.int64), np.concatenate(owners))


def keys_of(nodes: Ints) -> np.ndarray:
    """A number for each row that depends only on which nodes it has."""
    marks = (nodes.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    marks = (marks ^ (marks >> np.uint64(31))) * np.uint64(0xC2B2AE3D27D4EB4F)
    marks ^= marks >> np.uint64(29)
    marks[nodes == np.roll(nodes, 1, axis=1)] = 0
    return marks.sum(1)


def repeated(keys: np.ndarray) -> Bools:
    _, place, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[place] > 1


def loose_faces(cells: RawCells) -> Faces:
    """Those that no other face matches."""
    faces = faces_of(cells, np.arange(len(cells)))
    return faces[~repeated(keys_of(faces.nodes))]


def halved(loose: Faces) -> Faces:
    """Two triangles for each quadrilateral whose halves are both in other faces."""
    if loose.nodes.shape[1] == 2:
        return loose[np.arange(0)]
    square = loose.nodes[:, 2] != loose.nodes[:, 3]
    halves = loose.nodes[square][:, HALVES]
    met = repeated(keys_of(np.vstack([halves.reshape(-1, 3), loose.nodes[~square, :3]])))[: halves.size // 3]
    whole = met.reshape(-1, 2, 2).min(2)
    whole[:, 1] &= ~whole[:, 0]
    taken = np.repeat(whole, 2, axis=1)
    return Faces(halves[taken][:, [0, 1, 2, 2]], np.repeat(loose.owner[square], 4)[taken.ravel()])


def covered(points: Floats, loose: Faces) -> tuple[Ints, Ints]:
    """Pairs of a large face and a small one, where the small ones fill the large one and share all its corners."""
    from scipy.spatial import KDTree

    at = points[loose.nodes].astype(float)
    plane = at.shape[1] == 2
    centre = at.mean(1)
    radius = np.linalg.norm(at - centre[:, None], axis=2).max(1)
    across = at[:, 1] - at[:, 0] if plane else np.cross(at[:, 2] - at[:, 0], at[:, 3] - at[:, 1])
    size = np.linalg.norm(across, axis=1)
    across /= size.clip(1e-300)[:, None]
    lists = KDTree(centre, balanced_tree=False).query_ball_point(centre, radius, return_sorted=False)
    large = np.repeat(np.arange(len(at)), np.fromiter(map(len, lists), np.int64, len(at)))
    small = np.fromiter(chain.from_iterable(lists), np.int64, len(large))
    keep = (size[small] < 0.9 * size[large]) & (size[small] > 0)
    keep &= loose.owner[small] // MOST_FACES != loose.owner[large] // MOST_FACES
    large = large[keep]
    small = small[keep]
    arm = centre[small] - centre[large]
    along = np.einsum("px,px->p", arm, across[large])
    inside = np.abs(np.einsum("px,px->p", across[small], across[large])) > 0.8
    if plane:
        inside &= np.linalg.norm(arm - along[:, None] * across[large], axis=1) < 2 * _OFF_PLANE * radius[large]
    else:
        warp = np.abs(np.einsum("fjx,fx->fj", at - centre[:, None], across)).max(1)
        inside &= np.abs(along) < warp[large] + _OFF_PLANE * radius[large]
        inward = np.cross(across[:, None], np.roll(at, -1, axis=1) - at)
        inside &= (np.einsum("pjx,pjx->pj", centre[small, None] - at[large], inward[large]) >= 0).all(1)
    large = large[inside]
    small = small[inside]
    shared = np.zeros(loose.nodes.shape, bool)
    np.logical_or.at(shared, large, (loose.nodes[large, :, None] == loose.nodes[small, None, :]).any(2))
    full = shared.all(1) & (np.abs(np.bincount(large, size[small], len(at)) - size) < 0.2 * size)
    return large[full[large]], small[full[large]]
