import pytest
from fe_fatigue_plugins.paraview.install import install

from tests.meshes import T, holed_plate


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A plugin for tests that share one ParaView session."""
    return install(tmp_path_factory.mktemp("plugin"))


@pytest.fixture
def plugin(tmp_path, run_json):
    return run_json("paraview", "install", "--dir", tmp_path / "plug ins é")["path"]


@pytest.fixture
def hole(tmp_path):
    grid = holed_plate(T.QUADRATIC_QUAD, 16)
    grid.save(tmp_path / "hole.vtu")
    return grid
