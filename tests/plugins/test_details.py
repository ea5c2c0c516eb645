"""The camera, the fine patch, a hotspot's own charts and the lists of columns, in one session of real ParaView."""

import pytest

from tests.meshes import T, holed_plate
from tests.plugins.driving import in_paraview

pytestmark = pytest.mark.slow

SCRIPT = """
    import gc
    plugin = sys.modules["FeFatigue"]
    plugin.in_gui, plugin.OFFER_ABORT_AFTER = lambda: True, 300
    view = CreateRenderView()
    life = FatigueLife(Input=OpenDataFile("coarse.vtu"), Material="man-ten", Refine=1, Poisson=0.3, Symmetry="x=0; y=0")
    gc.collect()
    life.SMProxy.GetProperty("HistoryFile").SetUncheckedElement(0, "load.csv")  # as if typed, and not yet applied
    found["offered"] = list(life.Column.Available)
    life.HistoryFile, life.Column = "load.csv", "b"
    found["hotspot"] = summary(life)["hotspots"][0]
    found["first focus"] = list(view.CameraFocalPoint)
    life.SMProxy.InvokeCommand("ZoomToHotspot")
    found["close focus"] = list(view.CameraFocalPoint)
    life.SMProxy.InvokeCommand("ShowCharts")
    found["patch"] = FindSource("Fine patch").PointData["life_cycles"].GetRange()[0]

    shaken = FatigueLife(Input=OpenDataFile(MODEL), Material="6061-T6", PSDFile=PSD, Base="x", Damping="0.02")
    found["facts"] = output(shaken, 9).GetValue(0, 1).ToString()
    shaken.SMProxy.InvokeCommand("ShowCharts")
    chart = next(each for each in GetViews("XYChartView") if "PSD" in each.ChartTitle)
    found["highest"] = [chart.LeftAxisRangeMaximum]
    shaken.Scale = 0.5
    output(shaken)
    found["highest"].append(chart.LeftAxisRangeMaximum)
"""


@pytest.fixture(scope="module")
def found(installed, examples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("details")
    holed_plate(T.QUADRATIC_TRIANGLE, 3).save(folder / "coarse.vtu")
    (folder / "load.csv").write_text("time,a,b\n0,1,170\n1,0,-170\n")
    shaker = examples / "shaker"
    found, log = in_paraview(installed, folder, SCRIPT, MODEL=shaker / "post.frd", PSD=shaker / "profile.csv")
    assert "ERR" not in log
    assert "Traceback" not in log
    return found


def test_the_columns_are_offered_before_apply(found):
    assert found["offered"] == ["", "a", "b"]


def test_the_camera_shows_the_part_and_then_the_hotspot(found):
    assert found["first focus"] == pytest.approx([7.39, 7.39, 0], abs=0.1)
    assert found["close focus"] == pytest.approx(found["hotspot"]["position"])


def test_the_button_shows_the_patch_of_a_refined_hotspot(found):
    assert found["patch"] == pytest.approx(found["hotspot"]["life_cycles"], rel=1e-3)


def test_the_chart_of_a_psd_follows_the_load(found):
    assert found["highest"][1] == pytest.approx(found["highest"][0] / 4, rel=0.05)
    assert found["facts"] == "The modes"
