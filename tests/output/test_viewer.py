import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

import fe_fatigue as ff
from fe_fatigue.diagnostics import note
from fe_fatigue.output.reopen import reopen
from fe_fatigue.output.scene.colours import NOT_ASSESSED
from fe_fatigue.output.viewer import plot
from fe_fatigue.output.viewer.probe import Probe
from tests.life.loading import brute
from tests.meshes import hole_kappa
from tests.tools import need_opengl


@pytest.fixture
def plotter(result):
    need_opengl()
    plotter = result.plot(show=False, off_screen=True)
    plotter.show(auto_close=False)
    yield plotter
    plotter.close()


def caption(plotter):
    return plotter.renderers[1].actors["caption"].input


def press(plotter, key):
    plotter.iren.interactor.SetKeySym(key)
    plotter.iren.interactor.KeyPressEvent()


def click(plotter, x, y):
    plotter.iren.interactor.SetEventPosition(int(x), int(y))
    plotter.iren.interactor.LeftButtonPressEvent()
    plotter.iren.interactor.LeftButtonReleaseEvent()


def test_keys_and_buttons_step_through_the_hotspots(plotter, result):
    for key, rank in (("Right", 1), ("Right", 2), ("Right", 1), ("Left", 2)):
        press(plotter, key)
        assert caption(plotter).startswith(f"Hotspot {rank} of 2")
        assert plotter.renderers[0].camera.focal_point == pytest.approx(result.hotspots[rank - 1].position)
    click(plotter, *np.add(plotter.renderers[0].actors["Next (→)"].GetPosition(), 5))
    assert caption(plotter).startswith("Hotspot 1 of 2")


def test_a_long_answer_does_not_cover_the_whole_part(result):
    need_opengl()
    noted = replace(result, diagnostics=(*result.diagnostics, note("estimated_material", "A long note. " * 80)))
    plotter = noted.plot(show=False, off_screen=True)
    plotter.show(auto_close=False)
    view = plotter.renderers[0]
    size = [0.0, 0.0]
    view.actors["answer"].GetSize(view, size)
    up = (result.mesh.points - view.camera.focal_point) @ view.camera.up / view.camera.parallel_scale
    pixels = (1 + up) / 2 * view.GetSize()[1]
    assert size[1] > 200
    assert 0 < pixels.min() < pixels.max() < 0.98 * view.GetSize()[1] - size[1]
    plotter.close()


def test_a_cut_passes_through_the_hotspot_and_holds_its_path(plotter, result):
    press(plotter, "c")
    spot = result.hotspots[0]
    view = plotter.renderers[0]
    away = np.array(view.camera.direction)
    assert away @ spot.direction == pytest.approx(0, abs=1e-6)
    assert ((view.actors["map"].mapper.dataset.points - spot.position) @ away).min() == pytest.approx(0, abs=1e-3)


def test_a_click_shows_the_node_under_the_pointer(plotter, result):
    press(plotter, "Right")
    view = plotter.renderers[0]
    click(plotter, *np.divide(view.GetSize(), 2))
    assert caption(plotter).startswith("Life: ")
    assert f"node {result.hotspots[0].node}," in caption(plotter)
    assert len(view.actors["clicked"].GetMapper().GetInput().points) > 2


def test_any_nodes_curve_is_the_stress_under_it(result):
    probe = Probe(result)
    spot = probe.at(probe.nearest(np.array([2, 0, 1.5]), on_surface=True))
    assert spot.path.stress / spot.surface_stress == pytest.approx(hole_kappa(spot.path.depth) / 3, rel=0.01)
    assert spot.life_cycles == pytest.approx(result.hotspots[1].life_cycles, rel=1e-3)


def test_a_stored_result_of_channels_shows_its_plane_and_what_is_not_assessed(tmp_path):
    need_opengl()
    channels = [ff.Channel(stress="s0", amplitude=150), ff.Channel(stress="s1", amplitude=40, phase=90)]
    ff.life_map(brute.holed(8), "man-ten", channels, only="sphere:0,0,0,6", block="1 s").save(tmp_path, report=False)
    result = reopen(tmp_path)
    plotter = plot(result, hotspot=1, show=False, off_screen=True)
    plotter.show(auto_close=False)
    spot = result.hotspots[0]
    view = plotter.renderers[0]
    assert f"{spot.life_blocks / 3600:.3g} h" in caption(plotter)
    assert (view.actors["plane"].mapper.dataset.points - spot.position) @ spot.plane == pytest.approx(0, abs=1e-6)
    click(plotter, *np.divide(view.GetSize(), 2))
    assert f"{spot.life_blocks / 3600:.3g} h" in caption(plotter)
    press(plotter, "h")
    view.SetWorldPoint(*result.mesh.points[np.linalg.norm(result.mesh.points - (7, 7, 0), axis=1).argmin()], 1)
    view.WorldToDisplay()
    x, y, _ = map(int, view.GetDisplayPoint())
    assert plotter.screenshot()[-y, x].tolist() == pytest.approx(NOT_ASSESSED, rel=0.03)
    click(plotter, x, y)
    assert "is not assessed" in caption(plotter)
    plotter.close()


def test_view_saves_a_picture_and_refuses_what_it_cannot_show(result, tmp_path, run):
    need_opengl()
    result.save(tmp_path, report=False)
    assert run("view", tmp_path, "--hotspot", 2, "--cut", "--screenshot", tmp_path / "cut.png").exit_code == 0
    assert imread(tmp_path / "cut.png").std() > 0.1
    for words, cause in (([tmp_path, "--hotspot", 3], "2"), ([tmp_path / "none"], "not a result folder")):
        refused = run("view", *words)
        assert (refused.exit_code, cause in refused.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("backend", "kind"), [("trame", "application/vnd.jupyter.widget-view+json"), ("static", "image/png")]
)
def test_it_shows_in_a_notebook(examples, tmp_path, backend, kind):
    import nbformat

    need_opengl()
    code = (
        f"import pyvista as pv, fe_fatigue as ff; pv.set_jupyter_backend({backend!r})\n"
        f"ff.life_map({str(examples / 'centre_crack/centre_crack.vtu')!r}, 'man-ten', ff.Spectrum.constant(90)).plot()"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), tmp_path / "n.ipynb")
    execute = [sys.executable, "-c", "from nbclient.cli import main; main()", "--inplace", tmp_path / "n.ipynb"]
    subprocess.run(execute, check=True, timeout=200)
    outputs = nbformat.read(tmp_path / "n.ipynb", 4).cells[0].outputs
    assert any(kind in output.get("data", {}) for output in outputs), outputs
