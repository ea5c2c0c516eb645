"""The highest-ranked point within a distance, by branch and bound on a k-d tree.

Each branch knows its best point. If that lies within reach the whole branch is settled, and if it is no better than
the best so far the branch is dropped, so the cost hardly grows with the distance.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import forward, in_chunks, inlined, kernel, wide
from .vectors import dot, minus, row

LEAF = 8


class Tree(NamedTuple):
    """Branch 1 is the root, and branch b has children 2b and 2b + 1. The second half of the branches are leaves."""

    order: Ints  # the indices of the points, in the order of the leaves
    points: Floats  # in that order
    span: Ints  # (branches, 2) into `order`
    box: Floats  # (branches, 6) lowest and highest corner
    axis: Ints  # (branches / 2,) along which the children lie apart


def build_tree(points: Floats) -> Tree:
    leaves = 1 << int(np.ceil(np.log2(max(len(points) / LEAF, 1))))
    order = np.arange(len(points))
    points = points.copy()
    span = np.zeros((2 * leaves, 2), np.int64)
    box = np.zeros((2 * leaves, 6))
    axis = np.zeros(leaves, np.int64)
    span[1, 1] = len(points)
    _split(points, order, span, box, axis)
    return Tree(order, points, span, box, axis)


@kernel
def _select(points: Floats, order: Ints, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection: bring the rows low…high that come before `middle` along an axis in front of it."""
    while low < high:
        pivot = points[middle, axis]
        i = low
        j = high
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for k in range(3):
                    points[i, k], points[j, k] = points[j, k], points[i, k]
                i = i + 1
                j = j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@kernel
def _split(points: Floats, order: Ints, span: Ints, box: Floats, axes: Ints) -> None:
    for branch in range(1, len(span)):
        first = span[branch, 0]
        last = span[branch, 1]
        longest = 0
        for axis in range(3):
            low = np.inf
            high = -np.inf
            for i in range(first, last):
                low = min(low, points[i, axis])
                high = max(high, points[i, axis])
            box[branch, axis] = low
            box[branch, 3 + axis] = high
            if high - low > box[branch, 3 + longest] - box[branch, longest]:
                longest = axis
        if 2 * branch < len(span):
            middle = (first + last) // 2
            axes[branch] = longest
            _select(points, order, longest, first, last - 1, middle)
            span[2 * branch, 0] = first
            span[2 * branch, 1] = middle
            span[2 * branch + 1, 0] = middle
            span[2 * branch + 1, 1] = last


def visiting_order(points: Floats, some: Ints) -> Ints | None:
    """An order of some points in which near ones follow each other, or None if they mostly do so already.

    Meshers number nodes and cells all but at random, which starves the processor's cache and triples the time.
    """
    places = np.arange(0, len(some) - 1, max(len(some) // 16384, 1))
    sample = points[some[places]]
    steps = np.linalg.norm(points[some[places + 1]] - sample, axis=1)
    if not len(sample) or np.median(steps) < 0.05 * np.linalg.norm(np.ptp(sample, axis=0)):
        return None
    tree = build_tree(sample)
    leaf = np.empty(len(some), np.uint16)
    cuts = tree.box[2 * np.arange(len(tree.axis)) + 1, tree.axis]
    in_chunks(lambda a, b: _sample_paths(tree.axis, cuts, points.take(some[a:b], 0), leaf[a:b]), len(some), 65536)
    return np.argsort(leaf, kind="stable")


@kernel
def _sample_paths(axis: Ints, cuts: Floats, points: Floats, leaf: Ints) -> None:
    for i in range(len(points)):
        branch = 1
        while branch < len(axis):
            branch = 2 * branch + (points[i, axis[branch]] >= cuts[branch])
        leaf[i] = branch - len(axis)


class Ranked(NamedTuple):
    tree: Tree
    rank: Floats  # in the tree's order
    group: Ints
    hill: Ints
    top: Ints  # (branches,) the best point of each
    top_rank: Floats


def ranked(tree: Tree, rank: Floats, group: Ints, hill: Ints) -> Ranked:
    tops = np.zeros(len(tree.span), np.int64), np.full(len(tree.span), -np.inf)
    result = Ranked(tree, rank[tree.order], group[tree.order], hill[tree.order], *tops)
    _find_tops(tree.span, result.rank, result.top, result.top_rank)
    return result


@kernel
def _find_tops(span: Ints, rank: Floats, top: Ints, top_rank: Floats) -> None:
    for branch in range(len(span) - 1, 0, -1):
        if 2 * branch < len(span):
            child = 2 * branch + (top_rank[2 * branch + 1] > top_rank[2 * branch])
            top[branch] = top[child]
            top_rank[branch] = top_rank[child]
        else:
            for i in range(span[branch, 0], span[branch, 1]):
                if rank[i] > top_rank[branch]:
                    top[branch] = i
                    top_rank[branch] = rank[i]


class Seekers(NamedTuple):
    """Points that each seek the best point of their own group, within their radius, whose rank is above their floor.

    One that is on a hill finds points of other hills only in the ball ahead of it whose diameter is its radius.
    """

    points: Floats
    ahead: Floats  # (points, 3) unit vectors
    group: Ints
    hill: Ints  # -1 for none
    radius: Floats
    floor: Floats


class Leaders(NamedTuple):
    best: Ints  # -1 for none
    lost: Ints  # the last that was passed over; -1 for none
    distance: Floats  # the radius at which that one came within reach
    needed: Floats  # and that at which the best did


def best_within(among: Ranked, seekers: Seekers, reach: Floats) -> Leaders:
    """A point further away than its own `reach` is passed over, and the seeker's radius shrinks to leave it out."""
    count = len(seekers.radius)
    reach = reach[among.tree.order]
    found = Leaders(np.empty(count, np.int64), np.full(count, -1), *np.zeros((2, count)))
    in_chunks(lambda a, b: _search(among, reach, seekers, a, b, found, np.empty(64, np.int64)), count, 4096)
    return found


@inlined
def _separation(among: Ranked, j: int, seekers: Seekers, i: int) -> float:
    """The square of the radius at which a seeker finds a point."""
    gap = minus(row(among.tree.points, j), row(seekers.points, i))
    mine = forward(i)
    other = forward(j)
    square = dot(gap, gap)
    if among.group[other] != seekers.group[mine]:
        return np.inf
    if seekers.hill[mine] < 0 or among.hill[other] == seekers.hill[mine] or square == 0.0:
        return square
    ahead = dot(gap, row(seekers.ahead, i))
    return (square / ahead) ** 2 if ahead > 0.0 else np.inf


@kernel
def _search(among: Ranked, reach: Floats, seekers: Seekers, start: int, stop: int, found: Leaders, stack: Ints) -> None:
    tree = among.tree
    rank = among.rank
    top = among.top
    top_rank = among.top_rank
    box = tree.box
    leaves = len(tree.span) // 2
    best = -1
    i = start
    limit = -1.0
    while i < stop:
        here = row(seekers.points, i)
        limit = limit if limit >= 0.0 else seekers.radius[i] ** 2
        hint = best
        best = -1
        best_rank = seekers.floor[i]
        if hint >= 0 and rank[hint] > best_rank and _separation(among, hint, seekers, i) < limit:
            best = hint  # neighbours tend to agree
            best_rank = rank[hint]
        stack[0] = 1
        waiting = 1
        while waiting:
            waiting -= 1
            branch = wide(np.uint32(stack[forward(waiting)]))  # known not to be negative
            if top_rank[branch] <= best_rank:
                continue
            gap = (
                max(box[branch, 0] - here[0], here[0] - box[branch, 3], 0.0),
                max(box[branch, 1] - here[1], here[1] - box[branch, 4], 0.0),
                max(box[branch, 2] - here[2], here[2] - box[branch, 5], 0.0),
            )
            if dot(gap, gap) >= limit:
                continue
            if _separation(among, top[branch], seekers, i) < limit:
                best = top[branch]
                best_rank = top_rank[branch]
            elif branch < leaves:
                better = 2 * branch + (top_rank[2 * branch + 1] > top_rank[2 * branch])
                stack[waiting] = better ^ 1
                stack[waiting + 1] = better
                waiting += 2
            else:
                for j in range(tree.span[branch, 0], tree.span[branch, 1]):
                    if rank[j] > best_rank and _separation(among, j, seekers, i) < limit:
                        best = j
                        best_rank = rank[j]
        limit = _separation(among, best, seekers, i) if best >= 0 else -1.0
        if best >= 0 and limit >= reach[best] ** 2:
            found.lost[i] = tree.order[best]
            found.distance[i] = math.sqrt(limit)
        else:
            found.best[i] = tree.order[best] if best >= 0 else -1
            found.needed[i] = math.sqrt(abs(limit))
            i = i + 1
            limit = -1.0
