import json
import re
import shlex

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff


@pytest.fixture(scope="module")
def summary(demo):
    return json.loads((demo.folder / "summary.json").read_text())


def test_the_demo_shows_the_method(summary):
    spots = summary["hotspots"]
    assert (len(spots), len(summary["inputs"]["load"]["names"]), summary["warnings"]) == (10, 3, [])
    assert summary["diagnostics"][0]["code"] == "estimated_material"
    assert [spot["flags"] for spot in spots[:5]] == [[]] * 5
    assert spots[0]["life_cycles_band"][0] < spots[0]["life_cycles"] < spots[0]["life_cycles_band"][1]
    for stress in ("peak_stress", "surface_stress"):
        assert spots[1][stress] > 1.01 * spots[0][stress]


def test_its_peak_stress_is_that_of_the_superposed_fields(summary, examples):
    grid = pv.read(examples / "demo/knuckle.vtu")
    first = summary["hotspots"][0]
    node = grid.find_closest_point(first["position"])
    forces = np.loadtxt(examples / "demo/lap.csv", delimiter=",", skiprows=1)[:, 1:]
    tensors = forces @ [grid[f"stress_{name}"][node] for name in ("Fx", "Fz", "tie")]
    assert first["peak_stress"] == pytest.approx(
        np.linalg.eigvalsh(tensors[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()
    )


def test_it_answers_in_hours_and_tells_how_to_run_it_again(demo, summary, monkeypatch, run):
    assert float(re.search("Shortest life: (.*?) h ", demo.printed)[1]) == pytest.approx(
        summary["hotspots"][0]["life_blocks"] / 30, 1e-3
    )
    calls = []

    def record(model, material, options):
        calls.append(options | {"model": model, "material": material})
        raise ff.InputError("Recorded.")

    monkeypatch.setattr("fe_fatigue.api.analyse", record)
    run(*shlex.split(demo.printed.partition("To run it again:")[2])[1:])
    (again,) = calls
    inputs = summary["inputs"]
    assert (again["model"], str(again["history"])) == (inputs["model"]["path"], inputs["load"]["path"])
    assert (again["material"], again["roughness"]) == (inputs["material"]["spec"], inputs["settings"]["roughness"])
    assert len(again["channel"]) == 3
