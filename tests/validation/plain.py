"""Tests of plain specimens, each as a life map of one element under uniform stress."""

import numpy as np
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.mesh.model import COMPONENTS
from fe_fatigue.settings import CRITERIA
from tests.validation.scoring import Score, Table, factor, rows


def hotspot(material, waves, **options):
    """`waves` holds the amplitude, mean and phase of each component of stress."""
    cube = pv.ImageData(dimensions=(2, 2, 2), spacing=(50, 50, 50)).cast_to_unstructured_grid()
    channels = []
    for name, (amplitude, mean, phase) in waves.items():
        cube.point_data[f"unit_{name}"] = np.tile(np.eye(6)[COMPONENTS.index(name)], (8, 1))
        if amplitude or mean:
            # A negative amplitude is a wave in counterphase.
            wave = {"amplitude": abs(amplitude), "mean": mean, "phase": phase + 180 * (amplitude < 0)}
            channels.append(ff.Channel(stress=f"unit_{name}", **wave if amplitude else {"constant": mean}))
    found = ff.life_map(cube, material, channels, units="mm-MPa", order=COMPONENTS, max_hotspots=1, **options)
    return found.hotspots[0]


def limit_error(axial, torsional, strength, waves, criterion, mean_stress="walker"):
    """By how many percent the criterion's stress exceeds the fatigue limit, in a test at that limit."""
    table = {
        "sn_curve": {"k": 10, "amplitude": axial, "cycles": 1e6},
        "critical_distance": {"a0": 0},
        "torsion_ratio": torsional / axial,
        "walker_gamma": 0.8818 - 0.0002 * strength,  # Dowling's, also beyond the range in which we estimate a steel
    }
    spot = hotspot(ff.Material.from_dict(table), waves, criterion=criterion, mean_stress=mean_stress)
    return 100 * (spot.critical_stress / axial - 1)


def _numbers(path):
    return [{key: _number(cell) for key, cell in row.items()} for row in rows(path)]


def _number(cell):
    try:
        return float(cell or "nan")
    except ValueError:
        return cell


def papadopoulos(folder):
    """Each test's row, with its limits, its tensile strength and its stresses."""
    for row in _numbers(folder / "papadopoulos1997.csv"):
        waves = {"xx": (row["sigma_a"], row["sigma_m"], 0), "xy": (row["tau_a"], row["tau_m"], row["delta"])}
        yield row, (row["f_m1"], row["t_m1"], row["sigma_f"], waves)


def nishihara(folder):
    """No test has a mean, so the tensile strength does not matter."""
    for row in _numbers(folder / "nishihara_kawamoto.csv"):
        waves = {"xx": (row["sigma_a"], 0, 0), "xy": (row["tau_a"], 0, row["beta"])}
        yield row, (row["sigma_af"], row["tau_af"], 0, waves)


def fatlim(folder):
    for row in _numbers(folder / "fatlim.csv"):
        names = {"xx": "s11", "yy": "s22", "zz": "s33", "xy": "t12"}
        waves = {part: (row[f"{name}a"], row[f"{name}m"], row[f"fi{name[1:]}"]) for part, name in names.items()}
        yield row, (row["b_1" if row["f_1_imputed"] else "f_1"], row["t_1"], row["Rm"], waves)


def spread(errors):
    return f"{round(np.mean(errors)):+d} ± {np.std(errors, ddof=1):.0f}%".replace("-", "−").replace("+0", "0")


def limits(folder, sets=(papadopoulos, nishihara, fatlim)):
    published = {"Papadopoulos": "I_papadopoulos", "Crossland": "I_crossland", "Findley": "I_findley"}
    titles = {papadopoulos: "Papadopoulos and others", nishihara: "Nishihara and Kawamoto", fatlim: "FatLim"}
    lines = []
    for read in sets:
        tests, cases = zip(*read(folder), strict=True)
        ours = [[limit_error(*case, criterion) for case in cases] for criterion in CRITERIA]
        swt = [limit_error(*case, "ductile", "swt") for case in cases]
        theirs = [f"{name} {spread([row[key] for row in tests])}" for name, key in published.items() if key in tests[0]]
        lines.append([f"{titles[read]}, {len(tests)}", *map(spread, [*ours, swt]), "; ".join(theirs) or "-"])
    header = ["fatigue limits", "`normal`", "`ductile`", "`ductile`, SWT", "published"]
    return Table("Error in the fatigue limit of plain specimens", header, lines)


def aluminium(folder):
    """Zhao and Jiang's 7075-T651, where it lasts over 1e4 cycles, and so is elastic."""
    tests = [row for row in _numbers(folder / "zhao_jiang_7075.csv") if row["N"] > 1e4 and not row["runout"]]
    axial = [row for row in tests if row["path"] == "axial" and row["sigma_a"] + row["sigma_m"] > 0]
    combined = [row for row in tests if row["path"] in tuple("abcd")]
    estimate = ff.Material.load("aluminium:561,a0=0")
    columns = {name: [row[key] for row in axial] for name, key in (("amplitude", "sigma_a"), ("mean", "sigma_m"))}
    fitted = ff.calibrate(columns | {"cycles": [row["N"] for row in axial]}, estimate).material

    def line(name, material, chosen, criterion):
        waves = [
            {"xx": (row["sigma_a"], row["sigma_m"], 0), "xy": (row["tau_a"], 0, row["phase_deg"])} for row in chosen
        ]
        lives = [hotspot(material, one, criterion=criterion, mean_stress="walker").life_cycles for one in waves]
        found = Score.of([life / row["N"] for life, row in zip(lives, chosen, strict=True)])
        return [name, criterion, str(found.count), factor(found.bias), factor(found.error)]

    reversed_ = [row for row in axial if abs(row["sigma_m"]) < 0.1 * row["sigma_a"]]
    lines = [line("Estimated; axial, R = −1", estimate, reversed_, "ductile")]
    lines += [line("aluminium:561; axial, every mean", "aluminium:561", axial, "ductile")]
    lines += [line("7075-T6; axial, every mean", "7075-T6", axial, "ductile")]
    lines += [line("Estimated; axial, every mean", estimate, axial, "ductile")]
    lines += [line("Fitted to the axial tests; with torsion", fitted, combined, criterion) for criterion in CRITERIA]
    return Table("Lives of 7075-T651", ["material and load", "criterion", "tests", "bias", "error"], lines)


def steels(folder):
    """The estimated strength at 1e6 cycles against published curves, whose error gives its `scatter`."""
    table = [row for row in _numbers(folder / "steel_constants.csv") if not row["suspect"] + row["duplicate"]]
    lines = []
    for low, high in ((340, 2070), (1401, 2070)):
        ratios = [
            ff.Material.load(f"steel:{row['UTS_MPa']},a0=0").strength(1e6) / (row["sigma_f_MPa"] * 2e6 ** row["b"])
            for row in table
            if low <= row["UTS_MPa"] <= high
        ]
        found = Score.of(ratios)
        lines.append([f"{low} to {high}", str(found.count), f"×{found.bias:.2f}", f"{np.log10(found.error):.2f}"])
    return Table("Estimated over published strength", ["Su", "steels", "bias", "log10 of the error"], lines)
