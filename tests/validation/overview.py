"""The tables that set what an engineer knows of a material against all the notched tests."""

import numpy as np

import fe_fatigue as ff
from fe_fatigue.settings import CRITERIA
from fe_fatigue.theory.material.fitted import ERRORS
from tests.validation import en3b, fit, handbook, programme
from tests.validation.scoring import SCORES, Score, Table, factor

PLATES = "plate"
BLUNT = "bar_V4"
SHARP = "bar_V0.2"
GROUPS = ("steel", "aluminium")


def en3b_ratios(folder, geometry, material, **options):
    return en3b.ratios(en3b.specimens(folder / "en3b", geometry), material, **options)


def curves_of(folder, group, read=handbook.notched):
    return [curve for curve in read(folder / "handbook") if curve.group == group]


def mapped_ratios(curves, **options):
    return np.concatenate([handbook.mapped_ratios(curve, curve.estimate, **options) for curve in curves])


def quick_ratios(curves, material_of):
    """Curves for which `material_of` gives None are left out."""
    known = [curve for curve in curves if material_of(curve)]
    return 10 ** np.concatenate([handbook.quick_errors(curve, material_of(curve))[curve.scored] for curve in known])


def _table(title, header, lines):
    rows = [[first, f"{tests}, {len(ratios)}", *Score.of(ratios).cells()] for first, tests, ratios in lines]
    return Table(title, [header, "tests", *SCORES], rows)


def by_knowledge(folder):
    """With the defaults, but for the fit to two notches."""
    estimate = ff.Material.load(en3b.ESTIMATE)
    others = [one for one in en3b.specimens(folder / "en3b", PLATES) if not one.fitted]
    lines = []
    for group in GROUPS:
        curves = curves_of(folder, group)
        plain = curves_of(folder, group, handbook.plain)
        lines += [
            ("The strength", f"Handbook {group}", mapped_ratios(curves)),
            ("Alloy left out", f"Handbook {group}", quick_ratios(curves, fit.alloys_left_out(folder).get)),
            ("A grade, notch left out", f"Handbook {group}", quick_ratios(curves, fit.grades_left_out(folder).get)),
            ("The strength", f"**Plain** {group}", quick_ratios(plain, fit.estimate_of)),
        ]
    lines += [
        ("The strength", "En3B plates", en3b_ratios(folder, PLATES, estimate)),
        ("The strength", "En3B blunt bar", en3b_ratios(folder, BLUNT, estimate)),
        ("The strength", "En3B sharp bar", en3b_ratios(folder, SHARP, estimate)),
        ("The strength", "Keyhole", programme.ratios(folder, programme.estimated())),
        (
            "Two tested notches",
            "Other En3B plates",
            en3b.ratios(others, en3b.fitted(folder / "en3b"), mean_stress="walker"),
        ),
    ]
    return _table("By what is known", "you have", lines)


def bands():
    rows = [
        [kind, *(f"{row[name][0]:g} to {row[name][2]:g}" for name in ("notched", "uniform", "beyond_knee"))]
        for kind, row in ERRORS.items()
    ]
    return Table("Tested over predicted life", ["kind", "at a notch", "under uniform stress", "under the knee"], rows)


def _outlasting(ratios):
    return f"{np.mean(ratios < 1):.0%}", factor(1 / np.median(ratios))


def _inside(spots, lives):
    low, high = np.transpose([spot.life_cycles_band for spot in spots])
    return f"{np.mean((low <= lives) & (lives <= high)):.0%}"


def coverage(folder):
    rows = []
    for group in GROUPS:
        curves = curves_of(folder, group)
        spots = [spot for curve in curves for spot in handbook.mapped(curve, curve.estimate)]
        lives = np.concatenate([curve.cycles[curve.scored] for curve in curves])
        rows.append([f"Handbook {group}", _inside(spots, lives), *_outlasting(mapped_ratios(curves, survival=0.95))])
    estimate = ff.Material.load(en3b.ESTIMATE)
    tests = en3b.specimens(folder / "en3b")
    inside = _inside([en3b.hotspot(one.load, estimate) for one in tests], [one.cycles for one in tests])
    rows.append(["En3B", inside, *_outlasting(en3b.ratios(tests, estimate, survival=0.95))])
    steels = programme.estimated()
    tests = [one for one in programme.variable_amplitude(folder / "keyhole") if one.scored]
    spots = [programme.hotspot(steels[one.steel], one.load, scale=one.scale) for one in tests]
    inside = _inside(spots, [one.blocks * one.load.cycles_per_block for one in tests])
    rows.append(["Keyhole", inside, *_outlasting(programme.ratios(folder, steels, survival=0.95))])
    return Table("The band and the survival", ["tests", "in the band", "outlast 95% survival", "typically by"], rows)


def handbook_panels(folder):
    """For each group and alloy, the tested and the predicted lives."""
    panels = {}
    for curve in handbook.notched(folder / "handbook"):
        tested = curve.cycles[curve.scored]
        name = "Stainless" if curve.metal == "stainless" else curve.alloy
        points = panels.setdefault(f"Notched {curve.group}, from its strength", {}).setdefault(name, [])
        points += zip(tested, tested * handbook.mapped_ratios(curve, curve.estimate), strict=True)
    return panels


def plate_deviation(folder):
    others = [one for one in en3b.specimens(folder / "en3b", PLATES) if not one.fitted]
    miss = np.log10(en3b.ratios(others, en3b.fitted(folder / "en3b"), mean_stress="walker"))
    return f"On the other plates, the fit with Walker has a deviation of {miss.std(ddof=1):.2f} in log10 life.\n"


def bars(folder):
    materials = {
        "Estimated": (ff.Material.load(en3b.ESTIMATE), {}),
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
