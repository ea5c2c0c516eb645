import gc
import weakref

import numpy as np
import pytest

from fe_fatigue.theory.critical_plane import clusters
from fe_fatigue.theory.critical_plane.clusters import clustered


@pytest.mark.parametrize(("count", "width"), [(0, 5), (1, 5), (3000, 0), (3000, 5), (3000, 8), (3000, 16), (3000, 19)])
def test_each_point_lies_within_its_radius_of_an_earlier_one_however_the_work_is_shared(count, width, monkeypatch):
    random = np.random.default_rng(0)
    keys = (random.normal(size=(count, width)) * random.random((count, 1)) ** 8).astype(np.float32)
    radius = random.uniform(0.1, 0.5, count)
    chosen, away = clustered(keys, radius)
    assert np.sqrt(away) == pytest.approx(np.linalg.norm(keys - keys[chosen], axis=1), rel=1e-5)
    assert (np.sqrt(away) <= radius + 1e-6).all()
    assert (chosen <= np.arange(count)).all()
    assert np.array_equal(chosen[chosen], chosen)
    assert len(set(chosen)) <= 1 + count / 2
    monkeypatch.setattr(clusters, "_FEW", 50)
    assert np.array_equal(clustered(keys, radius).chosen, chosen)


def test_the_keys_are_freed_without_waiting_for_the_garbage_collector():
    keys = np.eye(9, dtype=np.float32)
    held = weakref.ref(keys)
    gc.disable()
    try:
        clustered(keys, np.ones(9))
        del keys
        assert held() is None
    finally:
        gc.enable()
