"""The S-N curve together with a0(N), from tests of several notches and none of plain specimens.

A blunt notch reads nearly its surface stress, and so ties the curve down. A sharp one then tells the depth.
"""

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
from .notched import NotchStresses, SizeParameters, check_stress, log_lives, read_at, readings
from .plain import check_slope, curve_warnings, ratios_differ
from .tests import Tests, check_enough

_ALIKE = 0.03  # in the logarithm of stress: paths whose shapes differ by less are one notch


def fit_joint(
    tests: Tests, notches: NotchStresses, material: MaterialConstants, rules: Rules, constant: bool
) -> Calibration:
    """Walker's γ is fitted too, unless it is given or no notch was tested at two load ratios."""
    failed = ~tests.runout
    gamma = rules.gamma or material.walker_gamma
    sides = [readings(notches.depth, side, rules.distance) for side in (notches.tension, notches.compression)]
    notches = NotchStresses(notches.depth, *sides)
    start = _driving(tests, notches, gamma)
    check_stress(tests, start)
    _check_notches(tests, notches, start)
    ratio = 2 * np.log(_driving(tests, notches, 0.5)[:, 0] / _driving(tests, notches, 1)[:, 0])  # peak over amplitude
    # Between two notches, a change of ratio would pass for one of depth.
    within = [ratio[failed & (tests.specimen == place)] for place in set(tests.specimen)]
    free = rules.gamma is None and any(map(ratios_differ, within))
    check_enough(tests, 4 - constant + free, start[:, 0])
    sizes = SizeParameters.of(tests, notches.depth, material, constant)
    observed = np.log10(tests.cycles)
    first = len(sizes.bounds)  # then come log10 strength in the middle of the tests, k and γ

    def fitted(parameters: Floats) -> MaterialConstants:
        log_strength, k = map(float, parameters[first : first + 2])
        strength = 10 ** (log_strength + sizes.middle / k)
        exponent = float(parameters[-1]) if free else gamma
        return replace(sizes.into(material, parameters), k=k, one_cycle_strength=strength, walker_gamma=exponent)

    def predict(parameters: Floats) -> Floats:
        candidate = fitted(parameters)
        stress = _driving(tests, notches, candidate.walker_gamma) if free else start
        return log_lives(candidate, notches.depth, stress)

    def read(candidate: MaterialConstants) -> Floats:
        """Each test's stress at the depth of its own life."""
        stress = _driving(tests, notches, candidate.walker_gamma)
        return read_at(candidate, tests.cycles, notches.depth, stress).diagonal()

    def with_curve(size: Floats) -> list[float]:
        """A start: the straight line through the stresses that this a0(N) reads."""
        stress = np.maximum(read(replace(sizes.into(material, size), walker_gamma=gamma)), 1e-9)
        slope, level = np.polyfit(observed[failed] - sizes.middle, np.log10(stress[failed]), 1)
        return [*size, level, -1 / min(slope, -0.02), *([gamma or 0.5] if free else [])]

    level = np.log10(start[failed, 0]).mean()
    bounds = np.array([*sizes.bounds, [level - 3, level + 1], [1.01, 199], *([[0.01, 1]] if free else [])])
    fit = Problem(predict, observed, tests.runout, bounds.T).solve(np.array([with_curve(one) for one in sizes.starts]))
    check_slope(tests, fit.best[first + 1])
    fit, warnings = sizes.reviewed(fit)

    # `scatter` is that of plain lives. A notch's curve is steeper, so the same scatter of strength shows less there.
    best, stress = fitted(fit.best), read(fitted(fit.best))
    miss = np.log10(stress / best.strength(tests.cycles))[failed]
    scatter = float(np.clip(best.k * np.sqrt(miss @ miss / (len(miss) - len(bounds))), fit.scatter, 2.99))
    names = ("k", "one_cycle_strength", *sizes.names, *(["walker_gamma"] if free else []))
    found = calibration_of(tests, fit, lambda parameters: replace(fitted(parameters), scatter=scatter), *names)
    options: dict[str, str | float] = {"distance": rules.distance} if rules.distance != Rules.distance else {}
    options |= {"mean_stress": "walker"} if best.walker_gamma else {}
    warnings += [*curve_warnings(tests, found.material, free), *_wide_strength(found, 10**sizes.middle)]
    if gamma and not free and rules.gamma is None and ratios_differ(ratio[failed]):
        warnings.append(
            warning("fit_gamma_kept", f"No notch was tested at two load ratios, so Walker's γ was kept at {gamma:.3g}.")
        )
    return replace(found, options=options, equivalent=stress).with_warnings(*warnings)


def _driving(tests: Tests, notches: NotchStresses, gamma: float | None) -> Floats:
    """(tests, depths). Compression sees the load upside down."""
    up, down = (Walker(gamma or 0.5).equivalent(tests.amplitude, sign * tests.mean)[:, None] for sign in (1, -1))
    return np.maximum(up * notches.tension, down * notches.compression)


def _check_notches(tests: Tests, notches: NotchStresses, stress: Floats) -> None:
    """Two meshes of one notch are one notch too. Their far ends may differ, so only the upper part is compared."""
    shapes = (stress / stress[:, :1])[~tests.runout]
    near = (shapes.min(axis=0, initial=1) > 0.5) & (notches.depth > 0)
    if len(set(tests.specimen[~tests.runout])) < 2 or np.ptp(np.log(shapes[:, near]), axis=0).max(initial=0) < _ALIKE:
        raise InputError(
            f"{tests.source}: the failures are all of one notch, or of notches alike. {one_notch_advice()}"
        )


def _wide_strength(found: Calibration, cycles: float) -> Iterator[Diagnostic]:
    strengths = [float(material.strength(cycles)) for material in found.edge]
    if max(strengths) > 1.5 * min(strengths):
        yield warning(
            "fit_strength_uncertain",
            f"The tests leave the plain strength at {cycles:.2g} cycles anywhere from {min(strengths):.3g} to "
            f"{max(strengths):.3g} MPa, so the fit holds only for notches like theirs. Add tests of a blunter one.",
        )


def one_notch_advice() -> str:
    return (
        "One notch cannot decide both the S-N curve and a0(N): a weaker curve read deeper gives the same lives. Test "
        "a second notch, much sharper or much blunter, and name each test's result file in a column 'model'. Or fit "
        f"a0(N) alone: leave out {OPTION.fit_sn}, and give an S-N curve, if need be an estimate such as "
        f"{OPTION.material} steel:640."
    )
