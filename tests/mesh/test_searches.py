import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fe_fatigue.mesh.basins import basins
from fe_fatigue.mesh.geometry import prepare
from fe_fatigue.mesh.graph import components
from fe_fatigue.mesh.nearby import Seekers, best_within, build_tree, ranked, visiting_order
from tests.meshes import T, block

seeds = st.integers(0, 2**32 - 1)


@given(seeds, st.integers(1, 300))
def test_the_best_point_within_reach_is_that_of_brute_force(seed, count):
    random = np.random.default_rng(seed)
    points = random.integers(0, 6, (count, 3)) / 5
    rank = random.random(count)
    body = random.integers(0, 2, count, np.int32)
    asking = random.integers(0, 2, 60, np.int32)
    places = random.random((60, 3))
    radius = random.random(60) ** 2
    floor = random.random(60)
    hill = random.integers(0, 3, count, np.int32)
    on = random.integers(-1, 3, 60, np.int32)
    ahead = np.eye(3)[random.integers(0, 3, 60)]
    reach = 2 * random.random(count)
    gap = points - places[:, None]
    distance = np.linalg.norm(gap, axis=2)
    forward = np.maximum((gap * ahead[:, None]).sum(2), 1e-30)
    needed = np.where((on[:, None] < 0) | (on[:, None] == hill), distance, distance**2 / forward)
    allowed = (asking[:, None] == body) & (rank > floor[:, None])
    among = ranked(build_tree(points), rank, body, hill)
    found = best_within(among, Seekers(places, ahead, asking, on, radius, floor), reach)
    for i, limit in enumerate(radius):
        best = lost = -1
        for j in np.argsort(-rank):
            if best < 0 and allowed[i, j] and needed[i, j] < limit:
                best, lost, limit = (j, lost, limit) if needed[i, j] < reach[j] else (-1, j, needed[i, j])
        assert (found.best[i], found.lost[i]) == (best, lost)
        assert best < 0 or np.isclose(found.needed[i], needed[i, best])


@given(seeds)
def test_components_are_those_of_scipy(seed):
    a, b = np.random.default_rng(seed).integers(0, 40, (2, 25))
    expected = connected_components(coo_array((np.ones(25), (a, b)), (40, 40)), directed=False)[1]
    found = components(40, a, b)
    assert ((found[:, None] == found) == (expected[:, None] == expected)).all()


def test_only_a_prominent_minimum_has_a_basin_of_its_own():
    level = np.array([3, 0, 0.5, 0.2, 5, 2, 2, 2, 2.5, 2.4, 9])
    found = basins(prepare(block(T.QUAD, (len(level), 1, 1))).cells.across, level, prominence=1)
    assert found.tolist() == [1, 1, 1, 1, 1, 5, 5, 5, 5, 5, 5]


def test_scattered_points_are_visited_in_a_short_tour():
    points = np.random.default_rng(0).random((50_000, 3))
    order = visiting_order(points, np.arange(len(points)))
    assert (np.sort(order) == np.arange(len(points))).all()
    assert np.linalg.norm(np.diff(points[order], axis=0), axis=1).mean() < 0.1
    assert visiting_order(points, order) is None
