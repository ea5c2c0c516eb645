import shutil
from pathlib import Path

import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.life.hotspot_details import plane_history
from fe_fatigue.output.reopen import reopen
from tests.life.loading import brute

STORED = Path(__file__).parent / "format_2"
LOADS = np.round(30 * brute.road(60, 2))


def solved(**options):
    channels = [ff.Channel(stress=f"s{row}", history=load) for row, load in enumerate(LOADS)]
    channels.append(ff.Channel(stress="s2", constant=20))
    return ff.life_map(brute.holed(3), "man-ten", channels, max_hotspots=2, block="2 km", **options)


@pytest.mark.parametrize("options", [{}, {"criterion": "ductile"}, {"method": "strain-life"}])
def test_a_result_of_channels_reopens_without_its_inputs(tmp_path, options):
    result = solved(**options)
    assert result.save(tmp_path, report=False)["format"] == 2
    again = reopen(tmp_path)
    assert np.array_equal(again.mesh["life_service"], result.mesh["life_service"])
    for spot, stored in zip(result.hotspots, again.hotspots, strict=True):
        assert (stored.life_service, stored.plane) == (spot.life_service, spot.plane)
        assert stored.curve().life(0.9) == pytest.approx(spot.curve().life(0.9), rel=1e-3)
        assert plane_history(again, stored).stress == pytest.approx(plane_history(result, spot).stress, abs=0.01)


def test_a_folder_of_format_2_opens():
    """It must never be written again. Its loads are `LOADS`."""
    result = reopen(STORED)
    spot = result.hotspots[0]
    history = plane_history(result, spot).stress
    assert (brute.STRENGTH / brute.summed(history[None], 0.5)[0]) ** brute.K == pytest.approx(
        spot.life_blocks, rel=0.02
    )
    assert (spot.life_service, result.service.unit) == (pytest.approx(2 * spot.life_blocks), "km")


@pytest.mark.parametrize("kept", [0, 500, None])
def test_damaged_or_missing_channels_are_refused(tmp_path, run, kept):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "channels.npz"
    path.unlink() if kept is None else path.write_bytes(path.read_bytes()[:kept])
    result = run("view", tmp_path)
    assert (result.exit_code, "damaged" in result.stderr) == (2, True)
