"""Regions, legends, markers and charts, in one session of real ParaView."""

import numpy as np
import pytest
import pyvista as pv

from tests.meshes import T, exact_life, hole_kappa, holed_plate, with_stress
from tests.plugins.driving import in_paraview

pytestmark = pytest.mark.slow

SCRIPT = """
    def shortest(source, **boxes):
        life = FatigueLife(Input=source, Material="man-ten", Amplitude=170, **boxes)
        return lives(life) and summary(life)["hotspots"][0]["life_cycles"]

    def legend(shown):
        bar, notes = GetScalarBar(shown.LookupTable, view), list(shown.LookupTable.Annotations)
        return [shown.ColorArrayName[1], bar.Title, notes[notes.index("3") + 1], bar.DrawNanAnnotation]

    parts = OpenDataFile("parts.vtm")
    right = Calculator(Input=parts, Function="coordsX > 20", ResultArrayName="right")
    found["regions"] = {
        "all": shortest(parts),
        "only a block": shortest(parts, OnlyBlocks=["/Root/arm"]),
        "only a nested block": shortest(parts, OnlyBlocks=["/Root/group/lever"]),
        "exclude a group": shortest(parts, ExcludeBlocks=["/Root/group"]),
        "a block by name": shortest(parts, Only="block:arm"),
        "exclude where": shortest(right, ExcludeWhere=["POINTS", "right"]),
        "only where": shortest(right, OnlyWhere=["POINTS", "right"]),
        "no such block": shortest(parts, OnlyBlocks=["/Root/leg"]),
    }
    shortest(Clip(Input=parts))

    collection = ConvertToPartitionedDataSetCollection(Input=OpenDataFile("sets.vtm"))  # as from the Exodus reader
    found["left out"] = []
    for ticked in (["lever"], ["rim"], ["lever", "rim"], ["lever", "unloaded"]):
        life = FatigueLife(Input=collection, Material="man-ten", Amplitude=170)
        life.ExcludeBlocks = [f"/Root/{name}" for name in ticked]
        found["left out"].append(lives(life) and sum(each != each for each in lives(life)))

    LoadPalette("WhiteBackground")
    view = CreateRenderView(OrientationAxesVisibility=0)
    life = FatigueLife(Input=parts, Material="man-ten", Amplitude=170)
    found["outputs"] = [life.SMProxy.GetOutputPortName(port) for port in range(7)]
    shown = Show(life, view, Ambient=1, Diffuse=0)
    found["in cycles"] = legend(shown)
    life.Block, life.TargetLife, life.ExcludeBlocks = "35 km", "1e5 km", ["/Root/group"]
    output(life)
    found["in km"], found["unassessed"] = legend(shown), list(shown.LookupTable.NanColor)
    ResetCamera(view)
    SaveScreenshot("map.png", view, ImageResolution=[500, 300])
    Show(OutputPort(life, 3), view)
    SaveScreenshot("marked.png", view, ImageResolution=[500, 300])
    found["answer"] = output(life, 6).GetValue(0, 0).ToString()
    life.SMProxy.InvokeCommand("ShowCharts")
    charts = [shown for chart in GetViews("XYChartView") for shown in chart.Representations]
    found["charts"] = sorted([shown.XArrayName[0], *shown.SeriesVisibility] for shown in charts)
    found["axes"] = []
    for life.Block, life.TargetLife in (("35 km", ""), ("", ""), ("2 min", "")):
        output(life)
        chart = next(chart for chart in GetViews("XYChartView") if chart.ChartTitle.startswith("Curves"))
        found["axes"].append([chart.BottomAxisTitle, chart.Representations[0].XArrayName[0]])
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("views")
    hole = holed_plate(T.QUADRATIC_QUAD, 16)
    lever = with_stress(hole.translate((25, 0, 0)), 1.2 * hole["stress"])
    pv.MultiBlock({"group": pv.MultiBlock({"empty": None, "lever": lever}), "arm": hole}).save(folder / "parts.vtm")
    rim = pv.PolyData(hole.points[np.linalg.norm(hole.points, axis=1) < 2.001]).cast_to_unstructured_grid()
    pv.MultiBlock({"unloaded": pv.UnstructuredGrid(), "arm": hole, "lever": lever, "rim": rim}).save(
        folder / "sets.vtm"
    )
    return folder


@pytest.fixture(scope="module")
def session(installed, folder):
    return in_paraview(installed, folder, SCRIPT)


def test_a_region_comes_from_blocks_or_from_an_array(session):
    found, log = session
    arm, lever = (pytest.approx(exact_life(hole_kappa, 170 * factor), rel=0.01) for factor in (1, 1.2))
    assert found["regions"] == {
        "all": lever,
        "only a block": arm,
        "only a nested block": lever,
        "exclude a group": arm,
        "a block by name": arm,
        "exclude where": arm,
        "only where": lever,
        "no such block": None,
    }
    assert "The input has no block /Root/leg" in log


def test_a_block_of_a_partitioned_collection_may_be_a_part_or_a_set_of_nodes(session):
    found, log = session
    lever = 33**2 - 16**2
    rim = 33
    assert found["left out"] == [lever, rim, lever + rim, None]
    assert "The block /Root/unloaded is empty" in log


def test_a_cut_before_the_filter_is_warned_of(session):
    assert session[1].count("The input has passed through") == session[1].count("passed through Clip") == 1


def test_the_released_outputs_keep_their_places(session):
    assert session[0]["outputs"][:3] == ["Life map", "Hotspots", "Paths"]


def test_the_legend_reads_as_lives_and_follows_the_unit(session):
    found, _ = session
    assert found["in cycles"] == ["log10_life", "Life (cycles)", "1,000", 0]
    assert found["in km"] == ["log10_life_km", "Life (km)", "1,000", 1]
    assert found["answer"].split()[3] == "km"
    assert "safety factor on load for 1e5 km" in found["answer"]


def test_what_is_not_assessed_has_its_own_colour_and_markers_are_drawn(session, folder):
    plain, marked = (pv.read(folder / name).active_scalars[:, :3] / 255 for name in ("map.png", "marked.png"))
    unassessed = (abs(plain - session[0]["unassessed"]).max(axis=1) < 0.1).sum()
    assert unassessed / (plain < 1).any(axis=1).sum() == pytest.approx(0.5, abs=0.05)
    rows = [np.count_nonzero((each.max(axis=1) < 0.1).reshape(300, 500).any(axis=1)) for each in (plain, marked)]
    assert rows[0] == 0
    assert rows[1] > 10  # the pin lies level, so this is the height of its number


def test_the_button_opens_both_charts(session):
    assert session[0]["charts"] == [
        ["depth", "driving_stress_1", "critical_1"],
        ["life_service", "gassner_1", "woehler_1", "load_1"],
    ]


def test_an_open_chart_follows_the_unit(session):
    axes = [["Life (km)", "life_service"], ["Life (cycles)", "life_cycles"], ["Life (h)", "life_service"]]
    assert session[0]["axes"] == axes
