"""The SAE Keyhole test programme: reading its folder, and predicting its tests with `ff.life_map`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

import fe_fatigue as ff
from tests.validation.scoring import Score, rows

EXAMPLE = Path(__file__).parents[2] / "example_models" / "keyhole"
STEELS = ("RQC-100", "Man-Ten")
NOMINAL = 11.265  # MPa per kN
ROOT = np.array([30.16, 0, 0])
FULL_SCALE = 999  # of the histories


@dataclass(frozen=True)
class Specimen:
    code: str
    steel: str
    load: ff.Spectrum
    scale: float  # kN per unit of `load`
    blocks: float  # to a crack of 2.54 mm under variable amplitude; to fracture under constant amplitude
    scored: bool = True  # False if no such crack was recorded: `blocks` is then the end of the test
    history: str = ""
    level: int = 0


@cache
def variable_amplitude(folder):
    tests = rows(folder / "va_tests.csv")
    names = {row["history"] for row in tests}
    loads = {name: ff.Spectrum.from_history(np.loadtxt(folder / f"{name}.txt")) for name in names}
    return [
        Specimen(
            row["specimen"],
            row["material"],
            loads[row["history"]],
            abs(float(row["P_extreme_N"])) / 1000 / FULL_SCALE,
            float(row["blocks_first_seen_2p54mm"] or row["blocks_to_end"]),
            bool(row["blocks_first_seen_2p54mm"]),
            row["history"],
            int(row["level"]),
        )
        for row in tests
    ]


@cache
def constant_amplitude(folder):
    def cycle(row):
        high = float(row["P_max_N"]) / 1000
        low = float(row["P_min_N"]) / 1000
        return ff.Spectrum.constant((high - low) / 2, (high + low) / 2)

    tests = rows(folder / "ca_tests.csv")
    return [Specimen(row["specimen"], row["material"], cycle(row), 1, float(row["cycles_to_end"])) for row in tests]


def published():
    """Both published sets of constants."""
    return {
        "Table 1": {steel: ff.Material.load(steel) for steel in STEELS},
        "eFatigue": {steel: ff.Material.load(EXAMPLE / f"{steel.lower()}-efatigue.toml") for steel in STEELS},
    }


def estimated():
    """From Table 1's tensile strengths."""
    return {steel: ff.Material.load(f"steel:{ff.Material.load(steel).ultimate_strength:g}") for steel in STEELS}


@cache
def model():
    return ff.read_model(EXAMPLE / "keyhole.vtu")


@cache
def hotspot(material, load, **options):
    """The map's first hotspot, which must be where the specimens cracked."""
    first = ff.life_map(model(), material, load, max_hotspots=1, **options).hotspots[0]
    if np.linalg.norm(first.position - ROOT) > 1:
        raise RuntimeError(f"The shortest life is at {first.position}, not at the notch root.")
    return first


def predict(specimens, materials, **options):
    """Each specimen's life in blocks. Repeats of a test share one map."""
    spots = [hotspot(materials[one.steel], one.load, scale=one.scale, **options) for one in specimens]
    return np.array([spot.life_blocks for spot in spots])


def score(specimens, predicted, among=lambda one: True):
    pairs = zip(specimens, predicted, strict=True)
    return Score.of([life / one.blocks for one, life in pairs if one.scored and among(one)])


def group_means(specimens):
    """For each scored specimen, the geometric mean life of its repeats: the best that any prediction could be."""
    groups = {}
    for one in specimens:
        groups.setdefault((one.steel, one.history, one.scale), []).extend([np.log(one.blocks)] * one.scored)
    return [np.exp(np.mean(groups[one.steel, one.history, one.scale] or 0)) for one in specimens]


def ratios(folder, materials, **options):
    """Predicted over tested lives of the scored tests under service loads. `folder` holds all the data."""
    scored = [one for one in variable_amplitude(folder / "keyhole") if one.scored]
    return predict(scored, materials, **options) / [one.blocks for one in scored]
