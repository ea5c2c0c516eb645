import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_fatigue as ff
from fe_fatigue.theory.material.built_in import BUILT_IN
from fe_fatigue.theory.material.keys import to_toml

TEXT = """name = "Stähl"
yield_strength = 325

[sn_curve]
k = 10
amplitude = 1000
cycles = 1

[critical_distance]
A = 100
B = -0.4
"""


def changed(section, **values):
    table = {"sn_curve": {"k": 10, "amplitude": 1000, "cycles": 1}, "critical_distance": {"A": 100, "B": -0.4}}
    table["strain_life"] = copy.copy(BUILT_IN["man-ten"]["strain_life"])
    (table[section] if section else table).update(values)
    for part in (table, *[part for part in table.values() if isinstance(part, dict)]):
        for key in [key for key, value in part.items() if value is None]:
            del part[key]
    return table


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("RQC-100", (14.2857, 0.039416, 4.9098, 611.59, -0.69846, 2.3853)),
        ("man-ten", (10.5263, 0.34946, 6.1311, 107.57, -0.41471, 3.3074)),
    ],
)
def test_the_built_in_steels_have_the_papers_constants(name, expected):
    steel = ff.Material.load(name)
    found = steel.k, steel.a0(1e6), steel.a0(1e3), steel.A, steel.B, steel.crack_like_slope
    assert found == pytest.approx(expected, rel=5e-5)


def test_a0_is_held_within_the_range_of_lives():
    steel = ff.Material.from_dict(changed("critical_distance", cycles_range=[100, 1e7]))
    assert steel.a0([1, 1e4, 1e20]) == pytest.approx(100 * np.array([100, 1e4, 1e7]) ** -0.4)
    assert steel.knee_cycles == 1e7


def test_a_point_of_the_curve_may_be_in_cycles_or_reversals():
    table = changed("sn_curve", k=None, b=-0.1, cycles=None, reversals=2e6, amplitude=250)
    assert ff.Material.from_dict(table).strength([1e6, 1e-4]) == pytest.approx([250, 2500])


def test_ciavarellas_constants_equal_susmel_and_taylors_at_the_crack_like_slope():
    steel = ff.Material.load("man-ten")
    table = steel.as_dict()
    table["critical_distance"] = {"threshold_range": 285, "fatigue_limit_range": 272, "r": steel.crack_like_slope}
    other = ff.Material.from_dict(table)
    assert pytest.approx((steel.A, steel.B)) == (other.A, other.B)


def test_the_kitagawa_diagram_runs_from_the_plain_strength_to_the_threshold():
    table = changed("critical_distance", A=None, B=None, threshold_range=200, fatigue_limit_range=500, r=3)
    table["sn_curve"] = {"k": 10, "amplitude": 250, "cycles": 1e6}
    steel = ff.Material.from_dict(table)
    assert steel.kitagawa([0, steel.a0(1e6)], 1e6) == pytest.approx([250, 250 / 2**0.5])
    threshold = 2 * steel.kitagawa(1e6, [1e6, 1e3]) * np.sqrt(np.pi * 1e6)
    assert threshold == pytest.approx([200, 200 * 1000 ** (1 / 3)], rel=1e-5)


def test_the_cyclic_curve_follows_from_the_strain_life_curve_unless_given():
    law = ff.Material.load("man-ten").strain_life
    assert (law.cyclic_exponent, law.cyclic_coefficient) == pytest.approx((0.20213, 1523.0), rel=1e-4)
    table = changed("strain_life", cyclic_coefficient=1100, cyclic_exponent=0.19)
    assert ff.Material.from_dict(table).strain_life.cyclic_coefficient == 1100


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_load_however_they_were_saved(tmp_path, encoding, newline):
    (path := tmp_path / "steel.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    steel = ff.Material.load(path)
    assert (steel.name, steel.k, steel.B, steel.ultimate_strength, steel.path) == ("Stähl", 10, -0.4, None, path)


@given(name=st.text(), a0=st.sampled_from([None, 0, 0.3]))
def test_a_written_material_reads_back_the_same(tmp_path_factory, name, a0):
    table = {**BUILT_IN["rqc-100"], "name": name} | ({} if a0 is None else {"critical_distance": {"a0": a0}})
    steel = ff.Material.from_dict(table)
    (path := tmp_path_factory.mktemp("material") / "m.toml").write_bytes(to_toml(steel).encode())
    again = ff.Material.load(path)
    assert (again.as_dict(), again.A, again.B) == (steel.as_dict(), steel.A, steel.B)
    assert pickle.loads(pickle.dumps(steel)) == steel


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (changed("", yeild_strength=300), "Did you mean 'yield_strength'"),
        (changed("sn_curve", amplitud=3), "Did you mean 'amplitude'"),
        (changed("critical_distance", b=-0.4), "Did you mean 'B'"),
        (changed("sn_curve", yield_strength=300), "belongs at the top"),
        (changed("", sn_curve=None), r"\[sn_curve\] is missing"),
        (changed("", sn_curve=3), "must be a table"),
        (changed("", name=3), "must be text"),
        (changed("sn_curve", b=-0.1), "it has k and b"),
        (changed("sn_curve", cycles=None), "one of cycles, reversals"),
        (changed("sn_curve", k=-10), "greater than 1"),
        (changed("sn_curve", k="ten"), "finite number"),
        (changed("sn_curve", k=float("nan")), "finite number"),
        (changed("sn_curve", k=10**400), "out of range"),
        (changed("sn_curve", amplitude=1e9), "cannot be in MPa"),
        (changed("critical_distance", B=0.4), "must shrink"),
        (changed("critical_distance", B=None), "'B' is missing"),
        (changed("critical_distance", a0=1), "it has A and a0"),
        (changed("critical_distance", A=None, a0=1), "'B' does not go with 'a0'"),
        (changed("critical_distance", A=None, B=None, a0=-1), "0 or more"),
        (changed("critical_distance", A=None, B=None, threshold_range=1, fatigue_limit_range=1), "toughness, r"),
        (changed("critical_distance", cycles_range=[1e6, 1e3]), "must rise"),
        (changed("critical_distance", cycles_range=5), "two lives"),
        (changed("", yield_strength=600, ultimate_strength=500), "is above"),
        (changed("", walker_gamma=1.2), "at most 1"),
        (changed("strain_life", modulus=203), "cannot be in MPa"),
        (changed("strain_life", b=-0.6), "steeper"),
        (changed("strain_life", cyclic_exponent=0.2), "'cyclic_coefficient' is missing"),
    ],
)
def test_a_bad_material_is_refused_with_its_cause(table, words):
    with pytest.raises(ff.InputError, match=words):
        ff.Material.from_dict(table)


def test_a_file_cut_short_anywhere_loads_or_is_refused_by_name(tmp_path):
    path = tmp_path / "cut.toml"
    refused = 0
    for length in range(len(TEXT)):
        path.write_bytes(TEXT.encode()[:length])
        try:
            ff.Material.load(path)
        except ff.InputError as error:
            refused += "cut.toml" in str(error)
    assert refused == len(TEXT) - 1  # all but "B = -0"


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(ff.InputError, match="Did you mean 'man-ten'"):
        ff.Material.load("manten")


def test_a_written_material_holds_nothing_that_editing_it_would_leave_stale():
    table = ff.Material.load("man-ten").as_dict()
    table["strain_life"]["strength_coefficient"] = 915
    table["critical_distance"]["cycles_range"] = [1e3, 1e7]
    edited = ff.Material.from_dict(table)
    assert (edited.strain_life.cyclic_coefficient, edited.knee_cycles) == pytest.approx((1201.4, 1e7), rel=1e-4)


def test_a_curve_above_the_ultimate_strength_is_queried():
    table = changed("sn_curve", cycles=1e6) | {"ultimate_strength": 800}
    assert "more than its ultimate strength" in ff.Material.from_dict(table).warnings[0]


def test_a_torsion_ratio_is_kept_and_checked():
    steel = ff.Material.load("man-ten")
    assert steel.torsion_ratio is None
    ductile = ff.Material.from_dict(steel.as_dict() | {"torsion_ratio": 0.6})
    assert ff.Material.from_dict(ductile.as_dict()).torsion_ratio == 0.6
    with pytest.raises(ff.InputError, match=r"from 0\.4 to 1\.2, not 1\.73"):
        ff.Material.from_dict(steel.as_dict() | {"torsion_ratio": 1.73})
