"""Attempts to close the gap to the tests' scatter. None of them sees a variable-amplitude life."""

import numpy as np

import fe_fatigue as ff
from tests.validation import programme
from tests.validation.scoring import rows

UNCHANGED = "Nothing"


def changed(materials, **tables):
    return {steel: ff.Material.from_dict(material.as_dict() | tables) for steel, material in materials.items()}


def fitted_to_plain_curves(folder, start):
    """Straight lines, in logarithms, through the committee's curves for plain specimens."""
    table = rows(folder / "smooth_fitted_curves.csv")
    materials = {}
    for steel, material in start.items():
        columns = "strain_amplitude", "reversals", "stress_amplitude_MPa"
        points = np.array([[float(row[name]) for name in columns] for row in table if row["material"] == steel])
        strain, reversals, stress = points[:-1].T  # the last row only draws the plateau
        modulus = material.strain_life.modulus
        plastic = strain - stress / modulus
        seen = plastic > 2e-4  # less is lost in the table's rounding
        b, strength = power_law(reversals, stress)
        c, ductility = power_law(reversals[seen], plastic[seen])
        exponent, coefficient = power_law(plastic[seen], stress[seen])
        law = {"modulus": modulus, "strength_coefficient": strength, "b": b, "ductility_coefficient": ductility, "c": c}
        materials |= changed(
            {steel: material},
            sn_curve={"b": b, "amplitude": strength, "reversals": 1},
            strain_life=law | {"cyclic_coefficient": coefficient, "cyclic_exponent": exponent},
        )
    return materials


def power_law(x, y):
    slope, intercept = np.polyfit(np.log(x), np.log(y), 1)
    return float(slope), float(np.exp(intercept))


def calibrated(constant_amplitude, start):
    """a0(N) fitted to the notched constant-amplitude tests, whose lives are to fracture."""
    materials = {}
    for steel, material in start.items():
        loads = [
            (one.load.amplitude[0], one.load.mean[0], one.blocks) for one in constant_amplitude if one.steel == steel
        ]
        tests = dict(zip(("amplitude", "mean", "cycles"), np.transpose(loads), strict=True))
        materials[steel] = ff.calibrate(tests, material, model=programme.model()).material
    return materials


def trials(folder, constant_amplitude):
    """What is changed, the materials, and the options."""
    paper, second = programme.published().values()

    def with_size(sizes, **more):
        tables = {steel: {"A": sizes[steel].A, "B": sizes[steel].B, **more} for steel in second}
        return {steel: changed(second, critical_distance=tables[steel])[steel] for steel in second}

    yield UNCHANGED, second, {}
    yield "Constants fitted to the plain-specimen curves", fitted_to_plain_curves(folder, second), {}
    yield "a0(N) calibrated on the constant-amplitude tests", calibrated(constant_amplitude, second), {}
    yield "a0(N) of Table 1", with_size(paper), {}
    yield "a0(N) carried on to 1e7 cycles", with_size(second, cycles_range=[1e3, 1e7]), {}
    yield "Stress at the surface (`a0 = 0`)", changed(second, critical_distance={"a0": 0}), {}
    yield "`--distance line`", second, {"distance": "line"}
    yield "`--damage 0.3`", second, {"damage": 0.3}
    yield "`--gate 0.3`", second, {"gate": 0.3}
    yield "`--mean-stress none`", second, {"mean_stress": "none"}
    yield "`--mean-stress morrow`", second, {"mean_stress": "morrow"}
    yield "`--below-knee haibach`", second, {"below_knee": "haibach"}
