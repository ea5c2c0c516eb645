"""The best-fit S-N curves of MIL-HDBK-5J: reading them, and predicting points on them."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

import fe_fatigue as ff
from fe_fatigue.theory.damage.mean_stress import Walker
from fe_fatigue.theory.fit.notched import log_lives, read_at
from tests.validation.scoring import rows

SCORED = (1e4, 1e6)  # the lives that the tests behind every curve span
SYMMETRY = ("x=0", "y=0")
MPA_PER_KSI = 6.894757
USUAL_SCATTER = 0.3  # of log10 life, for the one curve that states none
PLAIN_STRENGTHS = {"4130 180ksi": 1241, "4340 150ksi": 1034, "4340 200ksi": 1379, "7149-T73": 521}  # no notched curve
PLAIN_LIVES = (1e4, 3e4, 1e5, 3e5, 1e6)


@dataclass(frozen=True, eq=False)
class HandbookCurve:
    """Points on one curve. Stresses are in MPa on the net section."""

    figure: str
    grade: str
    metal: str
    strength: float
    model: Path | None  # None for plain specimens
    scatter: float  # of the tests about the curve, in log10 life
    amplitude: np.ndarray
    mean: np.ndarray
    cycles: np.ndarray

    @property
    def alloy(self):
        """What is left out as a whole: every temper of an alloy. 7049 and 7149 count as 7050, their near kin."""
        name = self.grade.split("-")[0]
        return "7050" if name in ("7049", "7149") else name

    @property
    def group(self):
        return "aluminium" if self.metal == "aluminium" else "steel"

    @property
    def scored(self):
        return (self.cycles >= SCORED[0]) & (self.cycles <= SCORED[1])

    @property
    def estimate(self):
        return f"{self.metal}:{self.strength:g}"


def _grade(alloy):
    return alloy.removesuffix(" bar").replace("Custom ", "Custom").replace(" ", "-")


@cache
def notched(folder):
    points = rows(folder / "points.csv")
    curves = []
    for row in rows(folder / "curves.csv"):
        own = [point for point in points if point["figure"] == row["figure"]]
        columns = (np.array([float(point[name]) for point in own]) for name in ("amplitude", "mean", "cycles"))
        scatter = float(row["std_error"] or USUAL_SCATTER)
        about = row["figure"], _grade(row["alloy"]), row["group"], float(row["Su_MPa"]), folder / row["model"], scatter
        curves.append(HandbookCurve(*about, *columns))
    return curves


@cache
def plain(folder):
    """Points at R = -1 and R = 0 whose peak stays under the tensile strength."""
    strengths = {curve.grade: curve.strength for curve in reversed(notched(folder))}
    ratio, cycles = (grid.ravel() for grid in np.meshgrid([-1.0, 0.0], PLAIN_LIVES))
    curves = []
    for row in rows(folder / "plain_curves.csv"):
        a1, a2, a3, a4 = (float(row[f"A{number}"]) for number in range(1, 5))
        peak = MPA_PER_KSI * (10 ** ((a1 - np.log10(cycles)) / a2) + a4) / (1 - ratio) ** a3
        grade = _grade(row["alloy"])
        strength = strengths.get(grade) or PLAIN_STRENGTHS[row["alloy"]]
        metal = "aluminium" if row["figure"].startswith("3.") else "steel"  # the handbook's chapter
        kept = peak < 0.95 * strength
        points = (peak * (1 - ratio) / 2)[kept], (peak * (1 + ratio) / 2)[kept], cycles[kept]
        curves.append(HandbookCurve(row["figure"], grade, metal, strength, None, float(row["std_error"]), *points))
    return curves


@cache
def _model(path):
    return ff.read_model(path, units="mm-MPa")


def hotspot(path, material, amplitude, mean=0.0, **options):
    load = ff.Spectrum.constant(amplitude, mean)
    return ff.life_map(_model(path), material, load, symmetry=SYMMETRY, max_hotspots=1, **options).hotspots[0]


@cache
def mapped(curve, material, **options):
    """The first hotspot of each scored point, from a whole map."""
    loads = zip(curve.amplitude[curve.scored], curve.mean[curve.scored], strict=True)
    return [hotspot(curve.model, material, *load, **options) for load in loads]


def mapped_ratios(curve, material, **options):
    """Predicted over tested lives."""
    return np.array([spot.life_cycles for spot in mapped(curve, material, **options)]) / curve.cycles[curve.scored]


@cache
def _path(model):
    """The stress under the notch root, against the depth over the section's factor."""
    if model is None:
        return np.array([0, 100.0]), np.ones(2)
    spot = hotspot(model, "steel:340", 100)  # the softest steel has the largest a0, and so the longest path
    return spot.path.depth / spot.site.depth_factor, spot.path.tension


def _driving(curve, material):
    depth, stress = _path(curve.model)
    return depth, np.outer(Walker(material.walker_gamma).equivalent(curve.amplitude, curve.mean), stress)


def quick_errors(curve, material):
    """log10 of predicted over tested life at every point, from the root's path alone. Fits ask for thousands."""
    return log_lives(material, *_driving(curve, material)) - np.log10(curve.cycles)


def strength_errors(curve, material, cycles):
    """log10 of the factor on strength at which each point would be predicted to last its `cycles`."""
    return np.log10(read_at(material, cycles, *_driving(curve, material)).diagonal() / material.strength(cycles))
