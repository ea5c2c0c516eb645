import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from platformdirs import user_cache_path

import fe_fatigue as ff
from tests.meshes import T, exact_life, hole_kappa, holed_plate, with_stress
from tests.plugins.driving import in_paraview, in_window

pytestmark = pytest.mark.slow


def test_command_line_api_accessor_and_paraview_give_the_same_lives(tmp_path, examples, plugin, run_json):
    model = examples / "demo/axle.vtu"
    history = examples / "demo/road.csv"
    printed = run_json(
        "life", model, "--material", "man-ten", "--history", history, "--scale", 1.1, "--out", tmp_path, "--no-report"
    )
    steel = ff.Material.load("man-ten")
    load = ff.Spectrum.from_history(ff.read_history(history))
    script = """
        life = FatigueLife(Input=OpenDataFile(MODEL), Material="man-ten", HistoryFile=HISTORY, Scale=1.1)
        found["lives"], table = lives(life), output(life, 1)
        found["nodes"] = vtk_to_numpy(table.GetColumnByName("node")).tolist()
        found["paths"] = output(life, 2).GetNumberOfLines()
        found["paths like the input"] = output(life, 2).GetPointData().HasArray("stress")
        shown = Show(life)
        found["coloured by"] = shown.ColorArrayName[1]
        found["shortest's colour"] = list(shown.LookupTable.RGBPoints)[1:4]
        SaveScreenshot("map.png", ImageResolution=[300, 200])
    """
    found, _ = in_paraview(plugin, tmp_path, script, MODEL=model, HISTORY=history)
    expected = pv.read(tmp_path / "life.vtu")["life_cycles"]
    assert np.array_equal(found["lives"], expected)
    assert np.array_equal(ff.life_map(model, steel, load, scale=1.1).mesh["life_cycles"], expected)
    assert np.array_equal(pv.read(model).fatigue.life_map(steel, load, scale=1.1).mesh["life_cycles"], expected)
    assert found["nodes"] == [spot["node"] for spot in printed["hotspots"]]
    assert found["paths"] == len(printed["hotspots"])
    assert not found["paths like the input"]
    assert found["coloured by"] == "log10_life_h"
    red, _, blue = found["shortest's colour"]
    assert red > 2 * blue
    assert pv.read(tmp_path / "map.png").active_scalars.std() > 0
    assert not list((tmp_path / "tmp").glob("fe-fatigue*"))


def test_every_option_reaches_the_solver_and_survives_a_saved_state(tmp_path, plugin, hole):
    (tmp_path / "steel.toml").write_text(
        "yield_strength = 900\n[sn_curve]\nk = 9\namplitude = 1200\ncycles = 1\nscatter = 0.2\n"
        "[critical_distance]\nA = 20\nB = -0.35\n"
    )
    (tmp_path / "load.csv").write_text("a,b\n1,5\n0,-3\n1,4\n0,3.9\n1,4.5\n0,-1\n")
    options = {"scale": 9, "model_load": 2, "method": "per-cycle", "distance": "line", "mean_stress": "walker"}
    options |= {"gamma": 0.7, "damage": 0.5, "below_knee": "haibach", "gate": 0.05, "surface_factor": 0.9}
    options |= {"survival": 0.9, "target_blocks": 1e4, "max_hotspots": 1}
    script = """
        life = FatigueLife(Input=OpenDataFile("hole.vtu"), MaterialFile="steel.toml", HistoryFile="load.csv")
        life.Column, life.Residue, life.Units, life.Symmetry = "b", "half", "mm-ksi", "x = 0, y=0"
        life.Stress = ["POINTS", "stress"]
        for name, value in json.loads(OPTIONS).items():
            setattr(life, name.title().replace("_", ""), value)
        found["before"] = lives(life)
        SaveState("state.pvsm")
        ResetSession()
        LoadState("state.pvsm")
        life = FindSource("FatigueLife1")
        found["after"], found["summary"] = lives(life), summary(life)
    """
    found, _ = in_paraview(plugin, tmp_path, script, OPTIONS=json.dumps(options))
    load = ff.Spectrum.from_history([5, -3, 4, 3.9, 4.5, -1], residue="half")
    result = ff.life_map(hole, tmp_path / "steel.toml", load, units="mm-ksi", symmetry=["x=0", "y=0"], **options)
    assert found["before"] == found["after"] == result.mesh["life_cycles"].tolist()
    assert found["summary"]["inputs"]["settings"] == result.summary()["inputs"]["settings"]


def test_blocks_and_the_current_time_step(tmp_path, plugin, hole):
    blocks = [hole, with_stress(hole.translate((100, 0, 0)), 1.2 * hole["stress"])]
    pv.MultiBlock([blocks[0], pv.MultiBlock([blocks[1], None])]).save(tmp_path / "two.vtm")
    with_stress(hole.copy(), 1.1 * hole["stress"]).save(tmp_path / "later.vtu")
    (tmp_path / "steps.pvd").write_text(
        '<VTKFile type="Collection"><Collection><DataSet timestep="0" file="hole.vtu"/>'
        '<DataSet timestep="1" file="later.vtu"/></Collection></VTKFile>'
    )
    script = """
        life = FatigueLife(Input=OpenDataFile("two.vtm"), Material="man-ten", Amplitude=170)
        found["blocks"] = [spot["life_cycles"] for spot in summary(life)["hotspots"]]
        life, found["steps"] = FatigueLife(Input=OpenDataFile("steps.pvd"), Material="man-ten", Amplitude=170), []
        GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
        for time in (0, 1, 0):
            GetAnimationScene().AnimationTime = time
            found["steps"].append(min(lives(life)))
    """
    found, _ = in_paraview(plugin, tmp_path, script)
    assert found["blocks"][:2] == pytest.approx([exact_life(hole_kappa, 170 * x) for x in (1.2, 1)], rel=0.01)
    assert found["steps"] == pytest.approx([exact_life(hole_kappa, 170 * x) for x in (1, 1.1, 1)], rel=0.01)


def test_the_reader_opens_calculix_with_the_solvers_node_numbers(tmp_path, examples, plugin):
    model = examples / "plate_with_hole/plate_with_hole.frd"
    script = """
        life = FatigueLife(Input=OpenDataFile(MODEL), Material="man-ten", Amplitude=170, ResultFolder="out", NoReport=1)
        found.update(summary(life))
    """
    found, _ = in_paraview(plugin, tmp_path, script, MODEL=model)
    assert found["hotspots"] == ff.life_map(model, "man-ten", ff.Spectrum.constant(170)).summary()["hotspots"]
    assert json.loads((tmp_path / "out/summary.json").read_text()) == found


def test_an_error_is_one_line_that_leaves_no_stale_map_and_paraview_lives_on(tmp_path, plugin, hole):
    script = """
        life = FatigueLife(Input=OpenDataFile("hole.vtu"), Material="man-ten", Amplitude=170)
        found["first"] = min(lives(life))
        plugin = sys.modules["FeFatigue"]
        plugin.in_gui, plugin.OFFER_ABORT_AFTER = lambda: True, 300
        before = list(GetColorTransferFunction("log10_life").RGBPoints)
        output(FatigueLife(Input=Sphere()))
        found["colours kept"] = before == list(GetColorTransferFunction("log10_life").RGBPoints)
        plugin.in_gui = lambda: False
        life.HistoryFile = "also.csv"
        found["two loads"] = lives(life)
        life.Amplitude = 0
        found["no file"] = lives(life)
        life.Amplitude, life.HistoryFile = 170, ""
        found["again"] = min(lives(life))
        found["no stress"] = lives(FatigueLife(Input=Sphere(), Material="man-ten", Amplitude=170))
    """
    found, log = in_paraview(plugin, tmp_path, script)
    assert (found["two loads"], found["no file"], found["no stress"]) == (None, None, None)
    assert found["first"] == found["again"] == pytest.approx(exact_life(hole_kappa, 170), rel=0.01)
    assert "fe-fatigue: Give one load: 'History File'" in log
    assert "fe-fatigue: also.csv: there is no such file" in log
    assert found["colours kept"]
    assert "Traceback" not in log


def test_the_child_is_kept_between_applies_and_replaced_after_an_abort(tmp_path, plugin, hole):
    script = """
        import glob
        life = FatigueLife(Input=OpenDataFile("hole.vtu"), Material="man-ten", Amplitude=170)
        algorithm, steps, abort = life.GetClientSideObject(), [], False

        def watch(*event):
            steps.append(algorithm.GetProgressText())
            algorithm.SetAbortExecute(abort)

        algorithm.AddObserver("ProgressEvent", watch)
        for name, amplitude, abort in (("1", 170, 0), ("2", 180, 0), ("aborted", 190, 1), ("3", 170, 0)):
            life.Amplitude = amplitude
            found[name] = min(lives(life) or [None]), glob.glob("tmp/fe-fatigue*")
        found["steps"] = steps
    """
    found, log = in_paraview(plugin, tmp_path, script, environment={"PYTHONSTARTUP": "x", "PYTHONWARNINGS": "ignore"})
    assert found["2"] == [pytest.approx(exact_life(hole_kappa, 180), rel=0.01), found["1"][1]]
    assert found["aborted"] == [None, []]
    assert found["3"][0] == found["1"][0]
    assert found["3"][1] != found["1"][1]
    assert "Aborted" in log
    assert "Starting fe-fatigue" in found["steps"]


def test_a_moved_interpreter_is_named_with_the_cure(tmp_path, plugin, hole):
    Path(plugin).write_text(Path(plugin).read_text().replace(repr(sys.executable), repr(str(tmp_path / "gone"))))
    script = 'found["lives"] = lives(FatigueLife(Input=OpenDataFile("hole.vtu"), Material="man-ten", Amplitude=1))'
    found, log = in_paraview(plugin, tmp_path, script)
    assert found["lives"] is None
    assert "Run 'fe-fatigue paraview install' again" in log


def test_the_mend_lets_an_unpatched_paraview_run_the_filter_in_its_window(tmp_path, run_json, monkeypatch, hole):
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.environ.get("NUMBA_CACHE_DIR") or str(user_cache_path("fe-fatigue")))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("APPDATA", str(tmp_path))
    plugin = Path(run_json("paraview", "install", "--mend")["path"])
    assert plugin.is_relative_to(tmp_path)
    script = """
        life = FatigueLife(Input=OpenDataFile("hole.vtu"), Material="man-ten", Amplitude=170, Block="1 s", NoReport=1)
        for port in (0, 3, 6):
            Show(OutputPort(life, port))
        life.ResultFolder = "out"
        SaveState("state.pvsm")
    """
    in_paraview(plugin, tmp_path, script, mend=False)
    assert not (tmp_path / "out").exists()
    assert "ERR" not in in_window(plugin, tmp_path, "state.pvsm")
    first = json.loads((tmp_path / "out/summary.json").read_text())["hotspots"][0]
    assert first["life_service"] == pytest.approx(exact_life(hole_kappa, 170) / 3600, rel=0.01)


def test_paraview_opens_the_result_folder_by_itself(tmp_path, plugin):
    result = ff.life_map(holed_plate(T.QUADRATIC_WEDGE, 6), "man-ten", ff.Spectrum.constant(170))
    result.save(tmp_path, report=False)
    script = """
        found["lives"] = lives(OpenDataFile("life.vtu"))
        found["paths"] = output(OpenDataFile("paths.vtp")).GetNumberOfLines()
    """
    found, log = in_paraview(plugin, tmp_path, script)
    assert found == {"lives": result.mesh["life_cycles"].tolist(), "paths": len(result.hotspots)}
    assert "ERR" not in log
