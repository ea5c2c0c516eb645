"""What users have from the second release: its plugin file, and a state saved with it. Never write that file again."""

import ast
import sys
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from fe_fatigue_plugins.paraview.panel import filter_panel, reader_panel

from tests.meshes import exact_life, hole_kappa
from tests.plugins.driving import in_paraview

STORED = Path(__file__).parent / "second_release" / "FeFatigue.py.txt"


def described(panel):
    """What scripts and state files rely on."""
    items = fromstring(f"<panel>{panel['xml']}</panel>")
    named = [item for item in items if item.tag.endswith("Property") or item.tag == "OutputPort"]
    return {(item.tag, *map(item.get, ("name", "label", "index", "number_of_elements"))) for item in named}


def test_its_properties_and_outputs_are_all_still_there():
    body = ast.parse(STORED.read_text()).body
    released = ast.literal_eval(next(node.value for node in body if isinstance(node, ast.AnnAssign)))
    assert len(described(released["panels"]["filter"])) > 200
    assert described(released["panels"]["filter"]) - described(filter_panel()) == set()
    assert described(released["panels"]["reader"]) - described(reader_panel()) == set()


@pytest.mark.slow
def test_its_plugin_still_works_and_its_states_open_in_the_new_one(tmp_path, examples, plugin, hole):
    old = tmp_path / "FeFatigue.py"
    old.write_text(STORED.read_text().replace("'PYTHON'", ascii(sys.executable)))
    (tmp_path / "load.csv").write_text("a,b\n1,170\n0,-170\n")
    script = """
        life = FatigueLife(Input=OpenDataFile("hole.vtu"), Material="man-ten", HistoryFile="load.csv", Column="2")
        life.MeanStress, life.Gamma, life.TargetBlocks, life.Block = "walker", 0.7, 1e4, "2 s"
        found["life"], found["settings"] = min(lives(life)), summary(life)["inputs"]["settings"]
        found["answer"] = output(life, 6).GetValue(0, 0).ToString()
        for port in (0, 3, 6):
            Show(OutputPort(life, port))
        life.SMProxy.InvokeCommand("ShowCharts")
        found["charts"] = len(GetViews("XYChartView"))
        passed = Calculator(Input=OpenDataFile(MODEL), Function="1")
        forms = FatigueLife(Input=passed, Material="Estimated", Strength="600", Channel1="Sine", Channel1Step=1)
        forms.Channel1Amplitude, forms.Channel1ModelLoad = 340, 2
        found["forms"] = min(lives(forms))
        SaveState("state.pvsm")
    """
    before, log = in_paraview(old, tmp_path, script, MODEL=examples / "plate_with_hole/plate_with_hole.frd")
    assert before["life"] == pytest.approx(exact_life(hole_kappa, 170), rel=0.01)
    assert (before["settings"]["gamma"], before["settings"]["target_blocks"], before["charts"]) == (0.7, 1e4, 2)
    assert before["answer"].startswith("Shortest life")
    assert "ERR" not in log
    script = """
        LoadState("state.pvsm")
        life = FindSource("FatigueLife1")
        found["life"], found["settings"] = min(lives(life)), summary(life)["inputs"]["settings"]
        found["forms"], found["offered"] = min(lives(FindSource("FatigueLife2"))), list(life.Column.Available)
    """
    after, log = in_paraview(plugin, tmp_path, script)
    assert after.pop("offered") == ["", "a", "b", "2"]
    assert after == {key: before[key] for key in ("life", "settings", "forms")}
    assert "ERR" not in log
