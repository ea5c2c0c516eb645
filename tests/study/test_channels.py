import re

import numpy as np
import pytest

from tests.life.loading import brute
from tests.meshes import STRENGTH, K

A, B = np.round(70 * brute.road(200, 2), 2)
TOP = 'model = "part.vtu"\nmaterial = "man-ten"\nno_report = true\n'
CHANNELS = '[{stress = "s0", column = "a"}, {stress = "s1", column = "b"}]'


def damage(history):
    return (brute.summed(np.array([history], float), 0.5)[0] / STRENGTH) ** K


@pytest.fixture(autouse=True)
def files(tmp_path):
    brute.uniform([np.eye(6)[0], -0.5 * np.eye(6)[0]]).save(tmp_path / "part.vtu")
    for name, table in (("road.csv", (A, B)), ("track.csv", (B, A))):
        np.savetxt(tmp_path / name, np.column_stack(table), fmt="%.2f", delimiter=",", header="a,b", comments="")


def test_cases_share_channels_and_are_run_again_only_if_a_load_changes(study, tmp_path):
    job = f'{TOP}channel = {CHANNELS}\n[[case]]\nhistory = ["road.csv", "track.csv"]'
    lives = {name: float(row["life_blocks"]) for name, row in study(job).rows.items()}
    assert lives == pytest.approx({"road": 1 / damage(A - B / 2), "track": 1 / damage(B - A / 2)}, rel=0.01)

    written = (tmp_path / "out/road/life.vtu").stat().st_mtime_ns
    (tmp_path / "track.csv").write_text("a,b\n200,0\n-100,200\n0,30\n")
    assert float(study(job).rows["track"]["life_blocks"]) == pytest.approx(1 / damage([200, -200]), rel=0.01)
    assert (tmp_path / "out/road/life.vtu").stat().st_mtime_ns == written


def test_a_duty_cycle_sums_events_of_channels_and_of_one_load(study):
    job = f"""{TOP}stress = "s0"
        [[case]]
        name = "year"
        [[case.duty]]
        history = "road.csv"
        channel = {CHANNELS}
        repeats = 40
        [[case.duty]]
        history = "track.csv"
        channel = {CHANNELS}
        scale = 1.1
        [[case.duty]]
        amplitude = 400
        repeats = 3
    """
    expected = 40 * damage(A - B / 2) + damage(1.1 * (B - A / 2)) + 3 * damage([400, -400])
    assert float(study(job).rows["year"]["life_blocks"]) == pytest.approx(1 / expected, rel=0.01)


@pytest.mark.parametrize(("preloads", "warned"), [((300, 300), False), ((300, -300), True)])
def test_a_swing_between_events_that_is_not_counted_is_told(study, preloads, warned):
    event = '[[case.duty]]\nchannel = [{{stress = "s0", amplitude = 150}}, {{stress = "s1", constant = {}}}]\n'
    message = study(TOP + '[[case]]\nname = "a"\n' + "".join(map(event.format, preloads))).rows["a"]["message"]
    assert ("is not counted" in message) == warned


def test_a_swing_between_events_on_different_stresses_is_told(study):
    event = '[[case.duty]]\nchannel = [{{stress = "{}", amplitude = {}, mean = {}}}]\n'
    job = TOP + '[[case]]\nname = "a"\n' + event.format("s0", 100, 100)
    assert "is not counted" in study(job + event.format("s1", 200, 200)).rows["a"]["message"]
    assert "is not counted" not in study(job + event.format("s1", 200, -200)).rows["a"]["message"]


def shares(report):
    found = re.findall(r"<tr><td>([^<]*)</td><td>[\d,.]+</td><td>([\d.]+)%</td></tr>", report.read_text("utf-8"))
    return {name: float(share) / 100 for name, share in found}


@pytest.mark.parametrize("where", ["top", "case"])
def test_named_events_inherit_the_channels_and_the_report_gives_their_shares(study, tmp_path, where):
    channels = f"channel = {CHANNELS}\n"
    job = TOP.replace("true", "false") + (channels + "[[case]]\n" if where == "top" else "[[case]]\n" + channels)
    job += 'name = "year"\nmax_hotspots = 1\n[[case.duty]]\nname = "road <1>"\nhistory = "road.csv"\nrepeats = 40\n'
    job += '[[case.duty]]\nhistory = "track.csv"\nrepeats = 25\n'
    parts = np.array([40 * damage(A - B / 2), 25 * damage(B - A / 2)])
    assert float(study(job).rows["year"]["life_blocks"]) == pytest.approx(1 / parts.sum(), rel=0.01)
    expected = dict(zip(("road &lt;1&gt;", "Event 2"), parts / parts.sum(), strict=True))
    assert shares(tmp_path / "out/year/report.html") == pytest.approx(expected, abs=0.005)


def test_the_events_of_one_load_have_their_shares_too(study, tmp_path):
    job = TOP.replace("true", "false") + 'stress = "s0"\n[[case]]\nname = "a"\n'
    job += (
        '[[case.duty]]\nname = "rare"\namplitude = 300\n[[case.duty]]\nname = "often"\namplitude = 200\nrepeats = 99\n'
    )
    assert study(job).exit_code == 0
    rare = 300**K / (300**K + 99 * 200**K)
    assert shares(tmp_path / "out/a/report.html") == pytest.approx({"rare": rare, "often": 1 - rare}, abs=0.001)


def test_an_event_that_cannot_take_the_channels_of_its_case_is_refused(study):
    job = f'{TOP}[[case]]\nname = "a"\nchannel = {CHANNELS}\n[[case.duty]]\namplitude = 100\n'
    assert "needs a history for them" in study(job).rows["a"]["message"]
