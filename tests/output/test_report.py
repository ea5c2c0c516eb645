import base64
import json
import re
import shlex
from contextlib import contextmanager

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.output.report import turntable
from fe_fatigue.output.scene import camera
from fe_fatigue.output.scene.surface import Part
from tests.life.loading import brute
from tests.meshes import T, block, with_stress
from tests.tools import program

pytestmark = pytest.mark.slow
MARKUP = "</script><script>window.ran=1</script><img src=x onerror=window.ran=1>"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@contextmanager
def opened(browser, path):
    """The page, which must ask for nothing but itself and log no error."""
    page = browser.new_page()
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or faults.append(request.url))
    page.goto(path.as_uri())
    yield page
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 100)")
    page.close()
    assert faults == []


def drawn(page):
    page.wait_for_function("() => { const c = document.querySelector('canvas'); return c.width == 2 * c.clientWidth }")
    page.wait_for_timeout(400)
    return page.evaluate("document.querySelector('canvas').toDataURL()")


def test_the_demos_report_opens_with_the_answer_turns_and_prints(browser, demo):
    summary = json.loads((demo.folder / "summary.json").read_text())
    with opened(browser, demo.folder / "report.html") as page:
        hours = float(re.search(r"life: (.*?) h ", page.inner_text("h1"))[1].replace(",", ""))
        assert hours == pytest.approx(summary["hotspots"][0]["life_blocks"] * 120 / 3600, rel=5e-3)
        assert f"node {summary['hotspots'][0]['node']}" in page.inner_text("header")
        assert page.locator(".hotspot img").count() == len(summary["hotspots"])
        assert "needs a history" not in page.inner_text("#hotspot-1 .opinions")
        assert page.locator("#hotspot-1 .gains tr").count() == 1 + 3
        assert "of the damage. The worst: " in page.inner_text("#hotspot-1 .history")
        views = [drawn(page)]
        box = page.locator("canvas").bounding_box()
        page.mouse.move(box["x"] + 300, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 400, box["y"] + 150)
        page.mouse.up()
        views.append(drawn(page))
        for button in ("0", "whole"):
            page.click(f"button[data-view='{button}']")
            views.append(drawn(page))
        assert len(set(views[:3])) == 3
        assert views[3] == views[0]
        pages = len(re.findall(rb"/Type /Page\b", page.pdf()))
        assert 3 <= pages <= len(summary["hotspots"]) + 4


def test_names_stay_text_and_the_command_repeats_the_run(browser, plates, tmp_path, run_json):
    model, history, material = (tmp_path / f"<script> $x 'a'.{suffix}" for suffix in ("vtu", "csv", "toml"))
    plates.save(model)
    history.write_text("other,<img src=x>$a$\n1,150\n0,-150\n1,60\n0,-20\n")
    material.write_text(
        f"name = {json.dumps(MARKUP + ' $^$')}\n[sn_curve]\nk = 9\namplitude = 1200\ncycles = 1\n"
        "[critical_distance]\na0 = 0.4\n"
    )
    options = "--column", 2, "--scale", -1.2, "--symmetry", "y=0", "--max-hotspots", 1, "--residue", "half"
    summary = run_json("life", model, "--material", material, "--history", history, *options, "--out", tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert page.evaluate("window.ran") is None
        assert MARKUP in page.inner_text("header")
        assert model.name in page.title()
        assert "<img src=x>" in page.inner_text("#inputs")
        words = shlex.split(page.inner_text("#command"))
    assert run_json(*words[1:-1], tmp_path / "again", "--no-report")["hotspots"] == summary["hotspots"]


@pytest.mark.parametrize(("mean", "words"), [(-2000, "no damage anywhere"), (600, "low_cycle")])
def test_a_flat_model_with_no_damage_or_with_doubts(browser, tmp_path, mean, words):
    grid = with_stress(block(T.QUAD, (4, 4, 1)).scale(50), [1, 1, 1, 0, 0, 0])
    ff.life_map(grid, "man-ten", ff.Spectrum.constant(700, mean)).save(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert words in page.inner_text("header")


def test_a_large_surface_is_reduced_without_losing_the_shortest_life(result, monkeypatch):
    monkeypatch.setattr(turntable, "MOST_TRIANGLES", 3000)
    part = Part.of(result.mesh)
    data = turntable.for_the_script(
        part,
        camera.overview(part, result.hotspots, 1.4),
        [result.hotspots[0]],
        [camera.overview(part, result.hotspots, 1)],
    )
    life, triangles = (base64.b64decode(data[name]) for name in ("life", "triangles"))
    assert data["reduced"]
    assert 500 < len(triangles) / 12 <= 3000
    assert 10 ** np.frombuffer(life, "<f4").min() == pytest.approx(result.hotspots[0].life_cycles, rel=1e-5)


@pytest.mark.parametrize(("criterion", "noted"), [("normal", False), ("ductile", True)])
def test_a_life_that_the_hotspots_own_path_does_not_give_is_explained(tmp_path, criterion, noted):
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(55 * brute.road(300, 3, 3))]
    result = ff.life_map(brute.holed(12), "man-ten", channels, criterion=criterion, max_hotspots=1)
    result.save(tmp_path)
    assert (result.hotspots[0].site.profile.life()[0] > 1.2 * result.hotspots[0].life_cycles) == noted
    assert ("edge of the node's process zone" in (tmp_path / "report.html").read_text(encoding="utf-8")) == noted
