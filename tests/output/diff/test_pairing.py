from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fe_fatigue.output.diff.pairing import HotZone, paired


def zone(x, *, length=0.0, direction=(0, 0, 1)):
    """On a fillet that runs along x."""
    points = np.outer(x + np.linspace(-length, length, 41), [1, 0, 0])
    return HotZone(SimpleNamespace(direction=direction, flags=()), np.array([x, 0, 0]), points, 1.0)


places = st.lists(st.floats(0, 10), min_size=1, max_size=6)


@given(places, places)
def test_each_hotspot_stands_once_and_no_pair_is_too_far_apart(in_a, in_b):
    first = list(map(zone, in_a))
    second = list(map(zone, in_b))
    pairs = paired(first, second)
    assert [a for a, _ in pairs if a] == first
    assert sorted(second.index(b) for _, b in pairs if b) == list(range(len(second)))
    assert all(abs(a.position[0] - b.position[0]) <= 1 for a, b in pairs if a and b)


def test_a_hotspot_may_move_along_its_fillet():
    assert len(paired([zone(0, length=20)], [zone(15)])) == 1
    assert len(paired([zone(0)], [zone(15)])) == 2


def test_opposite_faces_of_a_thin_wall_are_different_places():
    assert len(paired([zone(0)], [zone(0.1, direction=(0, 0, -1))])) == 2
