"""The S-N curve and Walker's γ, from plain tests."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...diagnostics import Diagnostic, warning
from ...errors import InputError
from ...settings import Rules
from ...spelling import OPTION
from ..damage.mean_stress import Walker
from ..material.constants import MaterialConstants
from .calibration import Calibration, calibration_of
from .fitting import Problem
from .tests import Tests, check_enough


def fit_plain(tests: Tests, material: MaterialConstants, rules: Rules) -> Calibration:
    """The S-N curve of tests in MPa, and Walker's γ unless it is given or they share one load ratio."""
    peak = tests.amplitude + tests.mean
    failed = ~tests.runout
    if (peak <= 0).any():
        raise InputError(f"{tests.source}: test {(peak <= 0).argmax() + 1} never goes into tension. Remove it.")
    ratio = np.log(peak / tests.amplitude)
    free = rules.gamma is None and ratios_differ(ratio[failed])
    gamma = rules.gamma or material.walker_gamma
    check_enough(tests, 2 + int(free), tests.amplitude)
    if free and np.linalg.matrix_rank(np.column_stack([np.log(tests.amplitude), ratio, peak**0])[failed], 1e-2) < 3:
        raise InputError(
            f"{tests.source}: these tests cannot tell the slope from γ. Add a load level, or give {OPTION.gamma}."
        )
    middle = np.log10(tests.cycles[failed]).mean()

    def fitted(parameters: Floats) -> MaterialConstants:
        log_strength, k = map(float, parameters[:2])
        strength = 10 ** (log_strength + middle / k)
        exponent = float(parameters[2]) if free else gamma
        return replace(material, k=k, one_cycle_strength=float(strength), walker_gamma=exponent, fracture=None)

    def equivalent(candidate: MaterialConstants) -> Floats:
        return Walker(candidate.walker_gamma or 0.5).equivalent(tests.amplitude, tests.mean)

    def predict(parameters: Floats) -> Floats:
        candidate = fitted(parameters)
        return candidate.k * np.log10(candidate.one_cycle_strength / equivalent(candidate))

    level = np.log10(equivalent(material)[failed]).mean()
    columns = np.array([[level - 3, level + 3], [1.01, 199], [0.01, 1]])[: 2 + int(free)]
    starts = np.array([[level, k, 0.5] for k in (3, 6, 12, 24)])[:, : len(columns)]
    fit = Problem(predict, np.log10(tests.cycles), tests.runout, columns.T).solve(starts)
    check_slope(tests, fit.best[1])
    names = ("k", "one_cycle_strength", "walker_gamma")[: len(columns)]
    found = calibration_of(tests, fit, lambda parameters: replace(fitted(parameters), scatter=fit.scatter), *names)
    kept = "is still an estimate" if "critical_distance.A" in found.material.estimated else "was kept"
    return replace(
        found,
        equivalent=equivalent(found.material),
        options={"mean_stress": "walker"} if found.material.walker_gamma else {},
    ).with_warnings(
        warning(
            "fit_a0_next",
            f"The material's a0(N) {kept}. It depends on the S-N curve, so fit it next, to notched tests.",
        ),
        *curve_warnings(tests, found.material, free),
    )


def ratios_differ(log_ratio: Floats) -> bool:
    """Whether tests with these logarithms of peak over amplitude can give γ."""
    return bool(len(log_ratio) and np.ptp(log_ratio) > np.log(1.1))


def check_slope(tests: Tests, k: float) -> None:
    if not 1.02 < k < 198:
        raise InputError(
            f"{tests.source}: the lives do not fall with the load as an S-N curve does (k would be {k:.3g}). "
            "Check the columns, or add tests over a wider range of loads."
        )


def curve_warnings(tests: Tests, material: MaterialConstants, fitted_gamma: bool) -> Iterator[Diagnostic]:
    """On any fit of an S-N curve."""
    gamma = material.walker_gamma
    if material.strain_life and material.life_curve != "sn_curve":
        yield warning(
            "fit_strain_life_kept",
            "The material's [strain_life] table was kept, so the strain methods do not use this fit.",
        )
    if gamma is None and (np.abs(tests.mean) > 1e-3 * tests.amplitude).any():
        yield warning("fit_without_gamma", "The tests cannot give Walker's γ, so their means were corrected by SWT.")
    if fitted_gamma and gamma and not 0.011 < gamma < 0.999:
        yield warning(
            "fit_gamma_at_limit",
            f"Walker's γ stopped at its limit, {gamma:.2g}: the rule does not describe these tests well.",
        )
