"""Fit the grades, measure the errors of estimates and grades, and write both into the package.

From the project's root: python -m tests.validation.fit DATA_FOLDER
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import NormalDist

import click
import numpy as np
from scipy.optimize import least_squares

import fe_fatigue as ff
from fe_fatigue.theory.material import fitted
from tests.validation import en3b, handbook, programme

# How far a grade may be expected to lie from its class: ln strength at 1e5 cycles, ln a0, ln k, and Walker's γ.
GRADE_SPREAD = np.array([0.1, 0.4, 0.15, 0.08])
CURVE_ERROR = 0.12  # in log10 life: how closely one S-N curve and one a0(N) can follow a whole handbook curve
PLAIN_WEIGHT = 0.3  # a curve for notches cannot follow plain specimens closely, so they count less
# Single tests about a curve, in standard deviations.
SINGLE_TESTS = np.array([NormalDist().inv_cdf((step + 0.5) / 21) for step in range(21)])


def changed(material, strength=0.0, size=0.0, slope=0.0, gamma=0.0):
    """With changes as in GRADE_SPREAD. B stays Ciavarella's."""
    k = material.k * np.exp(slope)
    exponent = 2 * (1 / k - 1 / 3)
    return replace(
        material,
        k=k,
        one_cycle_strength=float(material.strength(1e5)) * np.exp(strength) * 1e5 ** (1 / k),
        A=float(material.a0(1e5)) * np.exp(size) / 1e5**exponent,
        B=exponent,
        walker_gamma=material.walker_gamma + gamma,
    )


@cache
def estimate_of(curve):
    return ff.Material.load(curve.estimate)


def _misses(curve, material):
    """Each curve counts once, however many points it has."""
    errors = handbook.quick_errors(curve, material)[curve.scored]
    return errors * (1 if curve.model else PLAIN_WEIGHT) / np.sqrt(len(errors))


def fit_grade(curves, start):
    """The likeliest constants, given the curves and how far grades lie from the estimate `start`."""

    def misfit(steps):
        material = changed(start, *steps * GRADE_SPREAD)
        return np.concatenate([steps, *(_misses(curve, material) / CURVE_ERROR for curve in curves)])

    return changed(start, *least_squares(misfit, np.zeros(4), diff_step=None, ftol=1e-6).x * GRADE_SPREAD)


def _all_curves(folder):
    return [*handbook.notched(folder / "handbook"), *handbook.plain(folder / "handbook")]


def _curves_of(folder, grade):
    return [curve for curve in _all_curves(folder) if curve.grade == grade]


@cache
def grades_left_out(folder):
    """For each curve of a grade that has others, the grade as fitted to those others."""
    graded = {curve.grade for curve in handbook.notched(folder / "handbook")}
    found = {}
    for curve in _all_curves(folder):
        own = _curves_of(folder, curve.grade)
        if curve.grade in graded and len(own) > 1:
            found[curve] = fit_grade([other for other in own if other is not curve], estimate_of(own[0]))
    return found


@cache
def alloys_left_out(folder):
    """For each curve, the estimate with its strength and a0 moved as far as leaving out its alloy moves a best fit."""

    @cache
    def without(group, alloy):
        others = [curve for curve in _all_curves(folder) if curve.group == group and curve.alloy != alloy]

        def misfit(changes):
            return np.concatenate([_misses(curve, changed(estimate_of(curve), *changes)) for curve in others])

        return least_squares(misfit, np.zeros(2), ftol=1e-6).x

    return {
        curve: changed(estimate_of(curve), *without(curve.group, curve.alloy) - without(curve.group, None))
        for curve in _all_curves(folder)
    }


def grade_constants(folder):
    constants = {}
    for grade in sorted({curve.grade for curve in handbook.notched(folder / "handbook")}):
        curves = _curves_of(folder, grade)
        material = fit_grade(curves, estimate_of(curves[0]))
        notches = sum(curve.model is not None for curve in curves)
        plain = f" and {len(curves) - notches} plain" if len(curves) > notches else ""
        constants[grade] = {
            "class": curves[0].metal,
            "ultimate_strength": curves[0].strength,
            "amplitude": _rounded(material.strength(1e6), 4),
            "k": _rounded(material.k),
            "a0": _rounded(material.a0(1e6)),
            "gamma": _rounded(material.walker_gamma),
            "curves": f"{notches} notched{plain} curve{'s' if len(curves) > 1 else ''}",
        }
    return constants


def _rounded(value, digits=3):
    return float(f"{value:.{digits}g}")


def _known_error(materials, single_tests=()):
    """`materials` has the one that predicts each curve. `single_tests` are more ratios of predicted to tested life."""
    misses = {"notched": [np.repeat(np.log10(single_tests), len(SINGLE_TESTS))], "uniform": [], "beyond_knee": []}
    in_strength = []
    for curve, material in materials.items():
        errors = handbook.quick_errors(curve, material)
        beyond = errors + np.log10(curve.cycles) > np.log10(material.knee_cycles)
        tests = errors[:, None] + curve.scatter * SINGLE_TESTS
        misses["notched" if curve.model else "uniform"].append(tests[curve.scored].ravel())
        if curve.model:
            misses["beyond_knee"].append(tests[beyond].ravel())
        for step in SINGLE_TESTS if curve.model else ():
            cycles = curve.cycles * 10 ** (step * curve.scatter)
            in_strength.append(material.k * handbook.strength_errors(curve, material, cycles)[curve.scored])
    bands = {
        situation: tuple(_rounded(10**value, 2) for value in np.quantile(-np.concatenate(parts), [0.05, 0.5, 0.95]))
        for situation, parts in misses.items()
    }
    return {"scatter": _rounded(np.sqrt(np.mean(np.concatenate(in_strength) ** 2)), 2), **bands}


def known_errors(folder):
    plates_and_bars = en3b.ratios(en3b.specimens(folder / "en3b"), ff.Material.load(en3b.ESTIMATE))
    single_tests = {"steel": [*plates_and_bars, *programme.ratios(folder, programme.estimated())], "aluminium": []}
    errors = {}
    for group, tests in single_tests.items():
        estimates, grades = (
            {curve: material for curve, material in left_out(folder).items() if curve.group == group}
            for left_out in (alloys_left_out, grades_left_out)
        )
        errors[group] = _known_error(estimates, tests)
        errors[f"{group} grades"] = _known_error(grades)
    return errors


def _table(name, rows):
    def lines(row):
        return "".join(f"        {key!r}: {value!r},\n" for key, value in row.items())

    body = "".join(f"    {key!r}: {{\n{lines(row)}    }},\n" for key, row in rows.items())
    return f"{name}: dict[str, dict[str, Any]] = {{\n{body}}}\n".replace("'", '"')


def module_text(folder):
    return (
        '"""Written by `python -m tests.validation.fit`. Do not edit it.\n\n'
        "The curves are those of MIL-HDBK-5J (US Department of Defense, 2003). Amplitude and a0 are at 1e6 cycles.\n"
        'An error is the 5%, 50% and 95% point of tested over predicted life.\n"""\n\nfrom typing import Any\n\n'
        f"{_table('GRADE_CONSTANTS', grade_constants(folder))}\n{_table('ERRORS', known_errors(folder))}"
    )


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder):
    Path(fitted.__file__).write_text(module_text(folder), encoding="utf-8")


if __name__ == "__main__":
    main()
