"""Telling the open face of a crack in a symmetry plane from the ligament beside it."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .graph import components
from .surface import Surface


def open_faces(surface: Surface, rows: Ints, pull: Floats, principal: Floats) -> tuple[Bools, int]:
    """The faces of a plane that belong to a crack, and the most stressed node of its front.

    `rows` are the corners of the plane's faces. `pull` is the normal stress at each, and `principal` the largest.

    Crack and ligament are equally flat, so the stress must tell them apart: a crack is a patch with no normal stress
    that ends in a ridge of it. A neutral axis is as quiet, but the stress beside it goes on rising. So is a plane that
    the load runs along, but that carries more stress than its ridge.
    """
    face = surface.face[rows]
    nodes, first, place = np.unique(surface.place[rows], return_index=True, return_inverse=True)
    a, b = _sharing_a_face(face, place)
    pull = pull[first]
    principal = principal[first]
    area = surface.width[rows] ** surface.side.shape[1]
    nominal = np.average(pull[place], weights=area)

    # Averaged stresses ring just behind a tip, so the quiet patch is grown through all that is low beside the peak.
    near = pull
    for _ in range(3):
        near = np.maximum(near, _most(a, near[b], len(nodes)))
    quiet = pull < 0.15 * np.maximum(principal, nominal)
    low = quiet | (pull < 0.4 * near) | (pull < 0.03 * pull.max())
    patch = components(len(nodes), a[low[a] & low[b]], b[low[a] & low[b]])
    patch[~np.isin(patch, patch[quiet])] = -1
    rim = _next_ring(a, b, patch, patch >= 0)
    is_crack = np.zeros(len(nodes), bool)
    for rise in (0.7, 1.0):  # climb to the ridge: first only where the way is steep, as a front's stress is uneven
        outward = (patch[b] < 0) & (rim[b] < 0)
        climbing = (rim >= 0) & ~is_crack[rim] & (pull < rise * _most(a[outward], pull[b[outward]], len(nodes)))
        patch[climbing] = rim[climbing]
        rim = _next_ring(a, b, patch, patch >= 0)
        ahead = _next_ring(a, b, rim, (patch >= 0) | (rim >= 0))
        front = np.where(_most(a, ahead[b] >= 0, len(nodes)) > 0, rim, -1)  # a ligament goes on beyond it
        ridge = _mean(front, pull)
        beyond = _mean(ahead, pull)
        flanks = _mean(np.where(quiet, patch, -1), principal)
        is_crack = (ridge > 1.05 * beyond) & (beyond > 0) & (ridge > 0.5 * _mean(front, principal))
        is_crack &= ridge > np.maximum(nominal, 1.2 * flanks)
    cracked = np.bincount(face, (patch >= 0)[place] & is_crack[patch[place]], surface.faces) > 0
    return cracked, int(nodes[np.argmax(pull * ((rim >= 0) & is_crack[rim]))])


def _sharing_a_face(face: Ints, node: Ints) -> tuple[Ints, Ints]:
    """Every ordered pair of corners of one face."""
    same = [(shift, np.flatnonzero(face[shift:] == face[:-shift])) for shift in (1, 2, 3)]
    a, b = (np.concatenate([node[rows + side * shift] for shift, rows in same]) for side in (0, 1))
    return np.concatenate([a, b]), np.concatenate([b, a])


def _most(group: Ints, values: Floats | Bools, count: int) -> Floats:
    most = np.zeros(count)
    np.maximum.at(most, group, values)
    return most


def _next_ring(a: Ints, b: Ints, label: Ints, taken: Bools) -> Ints:
    """For each node not yet taken, the label of a labelled neighbour; else -1."""
    ring = np.full(len(label), -1)
    step = (label[a] >= 0) & ~taken[b]
    ring[b[step]] = label[a[step]]
    return ring


def _mean(label: Ints, values: Floats) -> Floats:
    has = label >= 0
    return np.bincount(label[has], values[has], len(label)) / np.maximum(np.bincount(label[has], None, len(label)), 1)
