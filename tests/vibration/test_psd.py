import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fe_fatigue import InputError
from fe_fatigue.vibration.psd import Psd
from fe_fatigue.vibration.psd_file import read_psd
from fe_fatigue.vibration.psd_units import density_unit

NAVMAT = "20,0.01\n80,0.04\n350,0.04\n2000,0.007\n"
G = 9806.65


def read(tmp_path, text, *more, encoding="utf-8"):
    (tmp_path / "profile.csv").write_text(text, encoding=encoding)
    return read_psd(tmp_path / "profile.csv", *more)


def test_break_points_are_joined_on_log_log_axes(tmp_path):
    psd = read(tmp_path, "Frequency [Hz],PSD [g^2/Hz]\n" + NAVMAT)
    assert psd.rms == pytest.approx(6.06, abs=0.005)  # the figure that goes with this profile
    assert psd.at(np.array([10, 40, 100, 3000.0])) == pytest.approx([0, 0.02, 0.04, 0])


def test_a_slope_of_minus_one_a_step_and_a_zero():
    assert Psd(np.array([10, 100.0]), np.array([1, 0.1])).rms ** 2 == pytest.approx(10 * np.log(10))
    stepped = Psd(np.array([0, 10, 10, 20, 30, 40.0]), np.array([1, 1, 3, 3, 0, 0.0]))
    assert stepped.rms**2 == pytest.approx(10 + 30 + 15)
    assert stepped.band == (0, 30)
    assert stepped.quadrature(np.zeros(0))[1].sum() == pytest.approx(55)


@given(st.lists(st.tuples(st.floats(0.01, 1), st.floats(-6, 2)), min_size=2, max_size=6))
def test_the_quadrature_integrates_any_profile(points):
    x = np.cumsum([step for step, _ in points])
    y = np.array([level for _, level in points]) * np.log(10)
    psd = Psd(np.exp(x), np.exp(y))
    frequency, weights = psd.quadrature(np.zeros(0))
    right = quad(lambda u: np.exp(np.interp(u, x, y) + 3 * u), x[0], x[-1], points=x, limit=200)[0]
    assert weights @ frequency**2 == pytest.approx(right, rel=1e-5)
    assert weights.sum() == pytest.approx(psd.rms**2, rel=1e-5)


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (G, "g^2/Hz|G²/Hz|g2/hz|g**2/Hz|(g)^2/Hz|gn²/Hz|grms^2/Hz|g^2 / Hz|psd_g2_per_hz|ASD_g2_Hz|g² Hz⁻¹|gÂ²/Hz"),
        (G, "Demand (G^2/Hz)|(g rms)^2/Hz|g squared per Hz|(g^2)/Hz"),
        (1000, "(m/s^2)^2/Hz|(m/s²)²/Hz|m²/s³|m^2/s^4/Hz|(m/s2)2/Hz|(m/s/s)^2/Hz|(m s^-2)^2/Hz|(m/sec^2)^2/Hz"),
        (1000, "PSD [[m/s^2]^2/Hz]|m^2/(s^4 Hz)|(m²/s⁴)/Hz|(ms-2)2/Hz"),
        (1, "(mm/s²)²/Hz|mm^2/s^3"),
        (25.4, "(in/s^2)^2/Hz"),
        (G / 1000, "mg^2/Hz"),
        (None, "N^2/Hz|(m/s)^2/Hz|mm²/Hz|kg^2/Hz|deg^2/Hz|(rad/s^2)^2/Hz|PSD|(km/s^2)^2/Hz|(µm/s²)²/Hz|m^2/s^2/Hz"),
    ],
)
def test_units(size, spellings):
    found = {text: density_unit(text).acceleration for text in spellings.split("|")}
    assert found == dict.fromkeys(found, size and pytest.approx(size))


@pytest.mark.parametrize(
    "text",
    [
        "Frequenz;ASD\nHz;g²/Hz\n" + NAVMAT.replace(",", ";").replace(".", ","),
        "Test: screening, in g^2/Hz\n\nFrequency,Level\n" + NAVMAT,
        "f (kHz)\tASD (g2/Hz)\n0.02\t0.01\n0.08\t0.04\n0.35\t0.04\n2\t0.007\n",
        "PSD [g^2/Hz],Hz\n0.007,2000\n0.04,350\n0.04,80\n0.01,20\n",
        "No.,Freq,g^2/Hz,Slope [dB/oct]\n1,20,0.01,3\n2,80,0.04,0\n3,350,0.04,-3\n4,2000,0.007,0\n",
        ",Freq,g^2/Hz\n0,20,0.01\n1,80,0.04\n2,350,0.04\n3,2000,0.007\n",
        "Hz,g/√Hz\n20,0.1\n80,0.2\n350,0.2\n2000,0.083666\n",
    ],
)
def test_profiles_as_people_save_them(tmp_path, text):
    psd = read(tmp_path, text)
    assert (psd.rms, psd.acceleration) == (pytest.approx(6.058, abs=0.001), G)


def test_a_shakers_export_with_many_lines_and_channels(tmp_path):
    rows = "".join(f"{f},0.04,{0.01 if f else 0}\n" for f in np.arange(0, 2000.25, 0.5))
    text = "Frequency (Hz),Demand (G²/Hz),Control (G²/Hz)\n" + rows
    with pytest.raises(InputError, match=r"--column.*'Control"):
        read(tmp_path, text, encoding="cp1252")
    assert read(tmp_path, text, "demand").rms ** 2 == pytest.approx(80)
    assert read(tmp_path, text, 3).rms ** 2 == pytest.approx(20, rel=1e-3)


def test_the_unit_may_be_given(tmp_path):
    assert read(tmp_path, NAVMAT).acceleration is None
    assert read(tmp_path, NAVMAT, None, "(m/s^2)^2/Hz").acceleration == 1000
    assert read_psd([(10, 1), (20, 1)], None, "g^2/Hz").rms == pytest.approx(10**0.5)
    with pytest.raises(InputError, match="gives the load in g"):
        read(tmp_path, "Hz,g^2/Hz\n" + NAVMAT, None, "(m/s^2)^2/Hz")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time [s],Force\n" + NAVMAT, "--history"),
        ("Hz,PSD [dB re 1 g^2/Hz]\n" + NAVMAT, "not a one-sided density"),
        ("Hz,PSD [g^2/Hz x1000]\n" + NAVMAT, "not a one-sided density"),
        ("Frequency [rad/s],PSD\n" + NAVMAT, "not in Hz"),
        ("Hz,Amplitude [g]\n" + NAVMAT, "not a density"),
        ("Hz,PSD\n20,1\n80,-3\n", "line 3: the density is -3"),
        ("Hz,PSD\n" + NAVMAT + NAVMAT, "line 6: 20 Hz follows 2000 Hz"),
        ("Hz,PSD\n-20,1\n20,1\n", "one-sided"),
        ("Hz,PSD\n20,0\n80,0\n", "zero everywhere"),
        ("Hz,PSD\n20,1\n", "two frequencies"),
        ("PSD\n1\n2\n", "two columns"),
    ],
)
def test_what_is_no_psd_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "20 Hz, 0.01 g^2/Hz\n80 Hz, 0.04 g^2/Hz\n350 Hz, 0.04 g^2/Hz\n2000 Hz, 0.007 g^2/Hz\n",
        "Frequency (Hz)\tASD (g²/Hz)\n20\t0.01\n20–80\t+3 dB/oct\n80–350\t0.04\n350–2000\t−3 dB/oct\n2000\t0.007\n",
        "| 20 to 80 Hz | 3 dB/octave |\n| 80 to 350 Hz | 0.04 G²/Hz |\n| 350 to 2000 Hz | -3 dB/octave |\n",
        "Hz,g^2/Hz,remark\n20,0.01,start\n80,0.04,knee\n350,0.04,knee\n2000,0.007,end\n",
    ],
)
def test_profiles_as_standards_print_them(tmp_path, text):
    psd = read(tmp_path, text)
    assert list(psd.frequency) == [20, 80, 350, 2000]
    assert (psd.rms, psd.acceleration) == (pytest.approx(6.06, abs=0.01), G)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("20,0.01\n20-80,+6 dB/oct\n80-350,0.04\n", "densities make it 3"),
        ("20-80,+6 dB/oct\n", "no density is given"),
        ("20-80 Hz,0.01\n80-2,000 Hz,0.04\n", "is not a row"),
        ("20-80 Hz;0,01\n80-200 Hz;0,04\n", "two columns of numbers"),
        ("20 Hz,1 g^2/Hz\n80 Hz,1 (m/s^2)^2/Hz\n", "different units"),
    ],
)
def test_a_standards_table_that_is_unclear_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
