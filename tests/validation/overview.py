"""The tables that set what an engineer knows of a material against all the notched tests."""

import numpy as np

import fe_fatigue as ff
from fe_fatigue.life.checks.known_errors import of_hotspots
from fe_fatigue.settings import CRITERIA
from tests.validation import en3b, programme
from tests.validation.scoring import SCORES, Score, Table

PLATES = "plate"
BLUNT = "bar_V4"
SHARP = "bar_V0.2"


def keyhole_ratios(folder, materials, **options):
    scored = [one for one in programme.variable_amplitude(folder / "keyhole") if one.scored]
    return programme.predict(scored, materials, **options) / [one.blocks for one in scored]


def en3b_ratios(folder, geometry, material, **options):
    return en3b.ratios(en3b.specimens(folder / "en3b", geometry), material, **options)


def by_knowledge(folder):
    estimate = ff.Material.load(en3b.ESTIMATE)
    fitted = en3b.fitted(folder / "en3b")
    published = programme.published()
    others = [one for one in en3b.specimens(folder / "en3b", PLATES) if not one.fitted]
    strength = "The strength"
    notches = "Two tested notches"
    constants = "Published constants"
    lines = [
        (strength, "The defaults", "Plates", en3b_ratios(folder, PLATES, estimate)),
        (strength, "Walker", "Plates", en3b_ratios(folder, PLATES, estimate, mean_stress="walker")),
        (strength, "`strain-shift`", "Keyhole", keyhole_ratios(folder, programme.estimated(), method="strain-shift")),
        (strength, "The defaults", "Keyhole", keyhole_ratios(folder, programme.estimated())),
        (notches, "Walker", "Other plates", en3b.ratios(others, fitted, mean_stress="walker")),
        (notches, "SWT", "Other plates", en3b.ratios(others, fitted)),
        (
            constants,
            "`strain-shift`, eFatigue's",
            "Keyhole",
            keyhole_ratios(folder, published["eFatigue"], method="strain-shift"),
        ),
        (constants, "`shift`, the paper's Table 1", "Keyhole", keyhole_ratios(folder, published["Table 1"])),
    ]
    rows = [[known, how, f"{tests}, {len(ratios)}", *Score.of(ratios).cells()] for known, how, tests, ratios in lines]
    return Table("By what is known", ["you have", "run with", "tests", *SCORES], rows)


def by_warning(folder):
    """The estimate on every notched test, Keyhole by `strain-shift`, parted by what the product warns of."""
    estimate = ff.Material.load(en3b.ESTIMATE)
    steels = programme.estimated()
    groups = {"small section": [], "under the knee": [], "": []}

    def add(spot, ratio):
        said = " ".join(of_hotspots((spot,)))
        groups[next(words for words in groups if words in said)].append(ratio)

    for one in en3b.specimens(folder / "en3b"):
        spot = en3b.hotspot(one.load, estimate)
        add(spot, spot.life_cycles / one.cycles)
    for one in programme.variable_amplitude(folder / "keyhole"):
        if one.scored:
            spot = programme.hotspot(steels[one.steel], one.load, scale=one.scale, method="strain-shift")
            add(spot, spot.life_blocks / one.blocks)
    names = "A sharp notch in a small section", "Cycles under the knee, among larger ones", "Neither"
    rows = [
        [name, str(len(found)), *Score.of(found).cells()] for name, found in zip(names, groups.values(), strict=True)
    ]
    return Table("The estimate, by warning", ["warning", "tests", *SCORES], rows)


def plate_deviation(folder):
    others = [one for one in en3b.specimens(folder / "en3b", PLATES) if not one.fitted]
    miss = np.log10(en3b.ratios(others, en3b.fitted(folder / "en3b"), mean_stress="walker"))
    return f"On the other plates, the fit with Walker has a deviation of {miss.std(ddof=1):.2f} in log10 life.\n"


def bars(folder):
    materials = {
        "Estimated, SWT": (ff.Material.load(en3b.ESTIMATE), {}),
        "Fitted to the plates, Walker": (en3b.fitted(folder / "en3b"), {"mean_stress": "walker"}),
    }
    rows = []
    for name, (material, options) in materials.items():
        for criterion in CRITERIA:
            blunt, sharp = (
                en3b_ratios(folder, bar, material, criterion=criterion, **options) for bar in (BLUNT, SHARP)
            )
            both = np.concatenate([blunt, sharp])
            cells = Score.of(blunt).brief(), Score.of(sharp).brief(), f"{Score.of(both).within_3:.0%}"
            rows.append([name, f"`{criterion}`", *cells, f"{np.log10(both).std(ddof=1):.2f}"])
    header = ["material", "criterion", "blunt: bias, error", "sharp: bias, error", "within ×3", "deviation of log10"]
    return Table("The bars", header, rows)


def sharp_bar_by_load(folder):
    def kind(load):
        return "torsion" if not load.sigma_a else f"{load.phase_deg:g}°, R = {0 if load.sigma_m else -1}"

    tests = en3b.specimens(folder / "en3b", SHARP)
    rows = []
    for name in sorted({kind(one.load) for one in tests}):
        chosen = [one for one in tests if kind(one.load) == name]
        estimated = en3b.ratios(chosen, ff.Material.load(en3b.ESTIMATE), criterion="ductile")
        fitted = en3b.ratios(chosen, en3b.fitted(folder / "en3b"), criterion="ductile", mean_stress="walker")
        rows.append([name, Score.of(estimated).brief(), Score.of(fitted).brief()])
    return Table("The sharp bar: bias, error", ["load", "estimated", "fitted to the plates"], rows)
