import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fe_fatigue.cli import cli

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


# `pytest -m quick`: these files, and the tests of other files whose names start so.
QUICK = """
test_api.py test_layout.py::test_imports test_layout.py::test_the_seams benchmarks/test_models.py cli/test_curve.py
cli/test_channels.py::test_bad life/test_hotspot_details.py life/test_known_errors.py life/test_band.py
life/loading/test_options.py::test_a_turning life/loading/test_options.py::test_a_safety load_input/test_harmonic.py
mesh/ output/test_channels.py output/test_files.py output/test_plots.py output/export/ output/diff/test_diff.py::test_a
plugins/test_options.py readers/results/test_repair.py readers/results/test_stress.py readers/tables/test_clock.py
readers/tables/test_material_file.py refine/test_meshing.py study/test_job.py theory/ validation/test_keyhole.py
vibration/test_psd.py vibration/test_plane_damage.py welds/test_finding.py
""".split()  # noqa: SIM905


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(tuple(QUICK)) and not item.get_closest_marker("slow"):
            item.add_marker("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party models and test data beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party models and test data in ../shared")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "example_models"


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Its `folder`, and what it `printed`."""
    folder = tmp_path_factory.mktemp("demo")
    done = CliRunner().invoke(cli, ["demo", "--out", str(folder)], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return SimpleNamespace(folder=folder, printed=done.stdout)


@pytest.fixture
def run():
    """Run a command in this process. The result has exit_code, stdout and stderr."""
    return lambda *words: CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def run_json(run):
    """Run a command that must succeed, with --json."""

    def call(*words):
        result = run(*words, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return call
