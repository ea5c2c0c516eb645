"""What the terminal and the report tell of a run, and the report's command to repeat it."""

import html
import json
import re
import shlex

import numpy as np
import pytest

from fe_fatigue.output import report
from tests.life.loading import brute
from tests.meshes import K, T, exact_life, hole_kappa, holed_plate, with_stress

MARKUP = "<img src=x onerror=alert(1)>"
STEEL = "--material", "man-ten"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Two holed plates, the one at x = 40 the more stressed; and one plate with three stress arrays."""
    monkeypatch.chdir(tmp_path)
    plate = holed_plate(T.QUADRATIC_QUAD, 12)
    with_stress(plate.merge(plate.translate((40, 0, 0))), [*plate["stress"], *(1.1 * plate["stress"])]).save("two.vtu")
    brute.holed(8).save("holed.vtu")
    table = np.column_stack([np.arange(200) / 10, 25 * brute.road(200, 2).T])
    np.savetxt("road.csv", table, delimiter=",", header=f"time_s,a,{MARKUP}", comments="")
    return tmp_path


@pytest.fixture
def told(run, folder):
    """The words of the terminal, and those of the report."""

    def call(*words):
        done = run("life", *words, "--out", "out")
        assert done.exit_code == 0, done.stderr
        page = (folder / "out/report.html").read_text(encoding="utf-8")
        assert MARKUP not in page
        page = html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<.*?>", " ", page))
        return " ".join(done.stdout.split()), " ".join(page.split())

    return call


def number_after(words, text):
    found = re.search(re.escape(words) + r" ([\d,.e+]+)(?:×10(\S+))?", text)
    return float(found[1].replace(",", "")) * 10 ** int(
        (found[2] or "0").translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789"))
    )


def test_the_unit_of_service_leads_and_each_hotspot_has_its_peak_and_body(told):
    words = "--amplitude", 150, "--block", "2 km", "--target-life", "1e5 km", "--symmetry", "y=0", "--verbose"
    for text in told("two.vtu", *STEEL, *words):
        assert number_after("Shortest life:", text) == pytest.approx(2 * exact_life(hole_kappa, 165), rel=0.03)
        assert "# life [km] cycles safety node" in text
        assert "The safety factor on load for 1e5 km is" in text
        assert number_after("42, 0, 0 2", text) == 495  # its body, and then its peak: 3 × 1.1 × 150
        assert "estimated" not in text
        assert "not assessed" not in text


def test_an_estimate_a_survival_and_a_region_left_out_are_told(told):
    words = "--material", "steel:640", "--amplitude", 100, "--survival", 0.95, "--exclude", "body:2"
    for text in told("two.vtu", *words):
        assert "estimated, as steel with a tensile strength of 640 MPa" in text
        assert "times the predicted life" in text
        assert "for 95% survival" in text
        assert "481 of 962 nodes are not assessed" in text


def test_the_commands_that_give_one_life_say_so_too(run, folder):
    words = "--notch", "hole", "--size", 2, "--material", "steel:640", "--amplitude", 100
    for done in run("curve", *words), run("compare", "two.vtu", "--nominal", 1.1, *words):
        assert "Note: The material is estimated" in done.stdout


def test_the_worst_real_hotspot_stands_beside_a_support(told):
    plate = holed_plate(T.QUADRATIC_QUAD, 12)
    pressed = np.exp(-np.square(plate.points - 2 * np.e**2 * np.array([0.5, 0.75**0.5, 0])).sum(axis=1) / 4)
    with_stress(plate, plate["stress"] + np.outer(pressed, [-6, -6, 0, 0, 0, 0])).save("held.vtu")
    for text in told("held.vtu", *STEEL, "--amplitude", 150, "--symmetry", "y=0", "--symmetry", "x=0"):
        life = number_after("Worst real hotspot:", text)
        assert number_after("Hotspot 1 lasts only", text) < life
        assert life == pytest.approx(exact_life(hole_kappa, 150), rel=0.03)


def test_the_table_is_out_before_anything_is_drawn(run, folder, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(report, "write_report", interrupt)
    done = run("life", "two.vtu", *STEEL, "--amplitude", 150, "--out", "out")
    assert done.exit_code != 0
    assert "Shortest life" in done.stdout
    assert "peak [MPa]" in done.stdout


def test_a_section_gives_the_gain_without_each_channel_and_no_opinion_that_repeats_the_life(told):
    """Both channels are one stress and one sine, so the life goes with the sum of their amplitudes."""
    brute.uniform(np.eye(6)[[0, 0]]).save("bar.vtu")
    _, page = told("bar.vtu", *STEEL, "--channel", "stress=s0,amplitude=200", "--channel", "stress=s1,amplitude=100")
    gains = [number_after("×", page[page.index(f"sine on s{row}") :].replace("×10", "e", 1)) for row in (0, 1)]
    assert gains == pytest.approx([3**K, 1.5**K], rel=0.01)
    assert "Criterion, in place of" not in page  # under a uniaxial stress all three agree
    assert "susmel-taylor" not in page
    assert "strain-life" in page
    assert "not set" not in page
    assert "One cycle, between the two dots, does all the damage." in page


@pytest.mark.parametrize(
    "words",
    [
        "holed.vtu --history road.csv --channel stress=s0,column=a,scale=1.5 --channel stress=s1,column=3 "
        "--channel stress=s2,constant=20 --residue half --criterion ductile --target-life '10 h'",
        "two.vtu --amplitude 90 --material-in body:2 steel:700 --exclude box:10,20,0,20,0,0 --bonded --block '3 laps'",
    ],
)
def test_the_command_repeats_the_run(told, run_json, folder, monkeypatch, words):
    _, page = told(*shlex.split(words), *STEEL, "--max-hotspots", 2)
    monkeypatch.chdir("out")
    again = run_json(*shlex.split(re.search("To repeat this run fe-fatigue (.*? --out out)", page)[1]), "--no-report")
    assert again["hotspots"] == json.loads((folder / "out/summary.json").read_text())["hotspots"]
