import ast
import subprocess
import sys
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from fe_fatigue_plugins.paraview import install as paraview_install
from fe_fatigue_plugins.paraview.boxes import label
from fe_fatigue_plugins.paraview.panel import filter_panel

from fe_fatigue.settings import CHOICES, OPTIONS
from fe_fatigue.theory.material.grades import GRADES

# Scripts and state files hold these names.
RELEASED = """Stress Order Units Symmetry ModelLoad Material MaterialFile SurfaceFactor Survival HistoryFile
Column Residue SpectrumFile Amplitude Mean Scale Gate Method Distance MeanStress Gamma Damage BelowKnee
TargetBlocks MaxHotspots ResultFolder NoReport"""


def test_the_panel_has_every_option_with_its_help_and_its_choices():
    panel = fromstring(f"<panel>{filter_panel()['xml']}</panel>")
    boxes = [item for item in panel if item.tag.endswith("VectorProperty") and not item.get("information_only")]
    properties = {item.get("name"): item for item in boxes}
    assert len(properties) == len(boxes)
    assert set(properties) >= {*RELEASED.split(), *(label(name).replace(" ", "") for name in OPTIONS)}
    assert all(len(item.findtext("Documentation")) > 15 for item in properties.values())
    assert tuple(item.get("value") for item in properties["MeanStress"].iter("String")) == (
        "From material",
        *CHOICES["mean_stress"],
    )
    assert properties["HistoryFile"].find("FileListDomain") is not None
    assert [properties[name].get("panel_visibility") for name in ("Material", "Gate")] == ["default", "advanced"]


def test_a_first_run_is_in_the_first_group_and_no_number_in_sight_is_a_zero_that_inherits():
    panel = fromstring(f"<panel>{filter_panel()['xml']}</panel>")
    properties = {item.get("name"): item for item in panel if item.tag.endswith("VectorProperty")}
    first = [item.get("name") for item in panel.find("PropertyGroup")]
    assert first == ["Material", "MaterialFile", "MaterialClass", "Strength", "HistoryFile", "Column", "ModelLoad"]
    assert {item.get("value") for item in properties["Material"].iter("String")} >= set(GRADES)
    for name in ("Step", "Gamma", "Poisson", "Channel2Step", "Channel2ModelLoad"):
        conditions = [item.attrib for item in properties[name].find("Hints")]
        assert any((each["property"], each["value"], each["inverse"]) == (name, "0", "1") for each in conditions)


def test_the_plugin_imports_only_what_paraview_ships_and_suits_its_oldest_python(tmp_path, run):
    result = run("paraview", "install", "--dir", tmp_path)
    assert "Manage Plugins" in result.stderr
    nodes = list(ast.walk(ast.parse(Path(result.stdout.strip()).read_text(), feature_version=(3, 8))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {"paraview", "vtkmodules"}


@pytest.mark.parametrize(("platform", "folder"), [("linux", ".config"), ("darwin", ".config"), ("win32", "Roaming")])
def test_where_it_is_installed(monkeypatch, platform, folder):
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("APPDATA", "Roaming")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        found = paraview_install.default_folder()
    assert found.parts[-3:] == (folder, "ParaView", "Plugins")


def test_the_accessor_is_there_without_importing_the_package():
    code = "import pyvista as pv; print(pv.Cube().fatigue.life_map.__name__, pv.MultiBlock().fatigue is not None)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["life_map", "True"]
