"""Finding the nodes of toes and roots: inside corners, the ends of slits, and hollows of a small radius."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints
from ..life.surface_paths import SurfacePaths
from ..mesh.graph import cell_range, node_maximum
from ..mesh.vectors import dots, units
from ..refine.meshing.creases import Hinges, SurfaceFaces
from .skin import RegionSkin, skin_around

LARGEST_RADIUS = 3.2  # mm. A rounder hollow is a hole or a machined fillet, and keeps the material of the part
WIDEST_GAP = 2.5  # mm. Faces that look at each other across less than this are unfused. A keyhole has 2 mm
_FACET_KINK = np.radians(5)  # the least kink between flat facets that is read as a radius
SLIT_KINK = np.radians(135)  # a sharper corner is a root, however wide its flanks open further off
_OPPOSITE = -0.9  # the cosine between the normals of the two flanks of a gap


@dataclass(frozen=True, eq=False)
class Notches:
    """The nodes of the toes and roots in a region. Where materials meet, only the first copy of a node is here."""

    nodes: Ints  # ascending
    kink: Floats  # the angle between the normals of the flanks of a sharp corner; 0 in a rounded notch
    radius: Floats  # in mm; 0 on a sharp corner
    is_root: Bools
    tangent: Floats  # (nodes, 3) along the notch, of either sign
    links: Ints  # (links, 2) places in `nodes` that are neighbours in one notch


def find_notches(paths: SurfacePaths, region: Bools, largest_radius: Floats) -> Notches:
    """`region` and `largest_radius`, in mm, have an entry for each node of the model."""
    found = skin_around(paths, region)
    if found is None:
        none = np.zeros(0)
        return Notches(none.astype(int), none, none, none > 0, np.zeros((0, 3)), np.zeros((0, 2), int))
    skin = found.skin
    count = len(skin.points)
    hinges = Hinges(skin)
    sharp = hinges.is_crease & (hinges.kink < 0)
    kink = np.zeros(count)
    np.maximum.at(kink, hinges.nodes[sharp], -hinges.kink[sharp, None])
    radius, axis = _hollows(skin, hinges)
    rounded = radius <= np.where(found.node >= 0, largest_radius[found.node], 0)[skin.faces].max(1)
    least_radius = np.full(count, np.inf)
    np.minimum.at(least_radius, skin.faces[rounded], radius[rounded, None])
    least_radius[kink > 0] = 0

    inside = np.zeros(len(region), bool)
    inside[paths.geometry.surface.place[region[paths.geometry.surface.node]]] = True
    kept = np.isfinite(least_radius) & (found.node >= 0) & inside[found.node]
    spread = np.zeros((count, 3, 3))
    np.add.at(spread, skin.faces[rounded], _outer(axis[rounded])[:, None])
    spread[kink > 0] = 0
    along = units(skin.points[hinges.nodes[sharp, 0]] - skin.points[hinges.nodes[sharp, min(1, skin.sides - 2)]])
    np.add.at(spread, hinges.nodes[sharp], _outer(along)[:, None])
    tangent = np.linalg.eigh(spread[kept])[1][:, :, -1] if skin.sides == 3 else np.tile([0, 0, 1.0], (kept.sum(), 1))
    is_root = (kink > SLIT_KINK) | _beside_a_gap(skin, kept)
    links = _links(found, hinges.nodes[sharp], rounded, kept)
    return Notches(found.node[kept], kink[kept], least_radius[kept], is_root[kept], tangent @ found.frame, links)


def beside(paths: SurfacePaths, nodes: Ints) -> Bools:
    """All the nodes of the cells at some nodes."""
    marked = np.zeros(len(paths.path_of))
    marked[nodes] = 1
    return node_maximum(paths.cells, cell_range(paths.cells, marked)[1]) > 0


def _outer(vectors: Floats) -> Floats:
    return vectors[:, :, None] * vectors[:, None, :]


def _hollows(skin: SurfaceFaces, hinges: Hinges) -> tuple[Floats, Floats]:
    """For each face, the radius of its tightest hollow curve, and the axis that it curves about."""
    bulge, length = skin.bulges
    curvatures = 8 * np.maximum(-dots(bulge, skin.normals[:, None]), 0) / length**2
    curvature = curvatures.max(1)
    corners = skin.points[skin.faces[:, : skin.sides]]
    smooth = ~hinges.is_crease & (hinges.kink < 0)
    turn = np.cross(*np.moveaxis(skin.normals[hinges.face[smooth]], 1, 0))
    spread = np.zeros((len(curvature), 3, 3))
    np.add.at(spread, hinges.face[smooth], _outer(turn)[:, None])

    # Flat facets turn at their hinges. Of the two at a hinge, the narrower one belongs to the radius.
    facets = smooth & (hinges.kink < -_FACET_KINK) & ~skin.curved[hinges.face].any(1)
    width = length[hinges.face[facets], 0]
    if skin.sides == 3:
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        ends = skin.points[hinges.nodes[facets, :2]]
        width = areas[hinges.face[facets]] / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)[:, None]
    narrower = hinges.face[facets][np.arange(len(width)), width.argmin(1)]
    np.maximum.at(curvature, narrower, -hinges.kink[facets] / width.min(1))
    return 1 / np.maximum(curvature, 1e-300), np.linalg.eigh(spread)[1][:, :, -1]


def _beside_a_gap(skin: SurfaceFaces, asked: Bools) -> Bools:
    """(points,) whether a face at a point looks at another face across a narrow gap."""
    centres = skin.points[skin.faces[:, : skin.sides]].mean(1)
    sizes = skin.bulges[1].max(1)
    faces = np.flatnonzero(asked[skin.faces].any(1))
    normal = skin.normals[faces, None]
    probes = centres[faces, None] + np.linspace(0, WIDEST_GAP, 4)[:, None] * normal
    others = KDTree(centres).query(probes, np.arange(1, min(len(centres), 6) + 1))[1]
    others = others.reshape(len(faces), others.shape[1] * others.shape[2])
    way = centres[others] - centres[faces, None]
    gap = dots(way, np.broadcast_to(normal, way.shape))
    aside = np.linalg.norm(way - gap[..., None] * normal, axis=2)
    facing = (skin.normals[others] * normal).sum(2) < _OPPOSITE
    facing &= (gap > -0.05 * sizes[others]) & (gap < WIDEST_GAP) & (aside < sizes[others])
    beside = np.zeros(len(asked), bool)
    beside[skin.faces[faces[facing.any(1)]]] = True
    return beside


def _links(found: RegionSkin, creases: Ints, rounded: Bools, kept: Bools) -> Ints:
    """Along creases, within rounded faces, and across the flat end of a gap."""
    skin = found.skin
    pairs = np.array(list(combinations(range(skin.faces.shape[1]), 2)))
    touching = kept[skin.faces].any(1)
    in_faces = skin.faces[touching][:, pairs]
    length = np.linalg.norm(skin.points[in_faces[..., 0]] - skin.points[in_faces[..., 1]], axis=2)
    links = [in_faces[rounded[touching, None] | (length < WIDEST_GAP)]]
    if skin.sides == 3:
        has_middle = kept[creases[:, 2]]
        links += [creases[~has_middle, :2], creases[has_middle][:, [0, 2]], creases[has_middle][:, [1, 2]]]
    every = np.vstack(links)
    return np.unique(np.sort((np.cumsum(kept) - 1)[every[kept[every].all(1)]], axis=1), axis=0)
