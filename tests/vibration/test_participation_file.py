import numpy as np
import pytest

from fe_fatigue import InputError
from fe_fatigue.vibration.participation_file import FactorTable, read_factor_tables

ANSYS = """
          ***** PARTICIPATION FACTOR CALCULATION *****{}DIRECTION
                                                                                  CUMULATIVE     RATIO EFF.MASS
  MODE   FREQUENCY       PERIOD      PARTIC.FACTOR     RATIO    EFFECTIVE MASS   MASS FRACTION   TO TOTAL MASS
     1     100.000       0.10000E-01   {}        1.000000    0.360000        0.900000        0.720000
     2     400.000       0.25000E-02  -0.20000        0.333333    0.400000E-01     1.00000        0.800000E-01
 -----------------------------------------------------------------------------------------------------------------
   sum                                                            0.400000                        0.800000
"""
NASTRAN = """
                                                   MODAL PARTICIPATION FACTORS
                                               (FOR {} DEGREES OF FREEDOM)
 MODE    FREQUENCY            {}
  NO.
{}
1    A TITLE                                                              MARCH   3, 2021  NASTRAN  6/ 1/20   PAGE    12
"""


def read(tmp_path, text, name="factors.txt"):
    (tmp_path / name).write_text(text)
    return read_factor_tables(tmp_path / name)


def test_calculix(examples):
    (table,) = read_factor_tables(examples / "shaker" / "post.dat")
    assert table.frequency[[0, -1]] == pytest.approx([314.6526, 8286.09])
    assert table.factors[0, 0] ** 2 == pytest.approx(0.1486247e-04, rel=1e-5)  # its table of effective masses
    assert table.total_mass == pytest.approx([0.2626310e-04] * 3)


def test_calculix_drops_the_e_of_a_long_exponent(examples, tmp_path):
    text = (examples / "shaker" / "post.dat").read_text()
    first = text.partition("Z-ROTATION")[2].split()[2]
    (table,) = read(tmp_path, text.replace(first, "0.1234567-101"))
    assert table.factors.shape == (6, 3)
    assert table.factors[0, 1] == pytest.approx(0.1234567e-101, abs=0)


def test_ansys(tmp_path):
    text = ANSYS.format("  X  ", "0.60000") + ANSYS.format("  Y  ", "-0.60000") + ANSYS.format("ROTX ", "9.0000")
    (table,) = read(tmp_path, text, "solve.out")
    assert table.factors[:, :2] == pytest.approx(np.array([[0.6, -0.6], [-0.2, -0.2]]))
    assert np.isnan(table.factors[:, 2]).all()
    assert table.total_mass[:2] == pytest.approx(0.5)


def test_nastran_over_two_pages(tmp_path):
    along = "T1                T2                T3"
    pages = [
        ("TRANSLATIONAL", along, "   1    1.000000E+02      6.000000E-01     -1.000000E-12      0.000000E+00"),
        ("TRANSLATIONAL", along, "   2    4.000000E+02     -2.000000E-01      3.000000E-01      0.000000E+00"),
        ("ROTATIONAL", along.replace("T", "R"), "   1    1.000000E+02      9.0E+00      9.0E+00      9.0E+00"),
    ]
    (table,) = read(tmp_path, "".join(NASTRAN.format(*page) for page in pages), "job.f06")
    assert table.factors == pytest.approx(np.array([[0.6, 0, 0], [-0.2, 0.3, 0]]))
    with pytest.raises(InputError, match="MEFFMASS"):
        read(tmp_path, "NO SUCH TABLE 1.0", "job.f06")


def test_a_users_table(tmp_path):
    (table,) = read(tmp_path, "Mode;Frequency [Hz];Z\n1;100,2;0,6\n2;401;-0,2\n")
    assert table.factors[:, 2] == pytest.approx([0.6, -0.2])
    assert list(table.rows_for(np.array([100.24, 400.8]))) == [0, 1]


def test_modes_are_matched_by_frequency_and_a_pair_only_as_a_whole():
    table = FactorTable("CalculiX", np.array([50.0, 100, 100, 300]), np.zeros((4, 3)))
    assert list(table.rows_for(np.array([100.0, 100, 300]))) == [1, 2, 3]
    assert table.rows_for(np.array([50.0, 100])) is None
    assert table.rows_for(np.array([50.0, 100, 100, 310])) is None
