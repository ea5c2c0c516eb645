"""a0(N), from notched tests and a known S-N curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...diagnostics import Diagnostic, warning
from ...errors import InputError
from ...settings import LIFE_CAP, Rules
from ...spelling import OPTION
from ..damage.depths import line_means, sampled_lives
from ..damage.monotone import TINY, safe_log
from ..damage.solver import make_solver
from ..load.spectrum import Spectrum
from ..material.constants import MaterialConstants
from ..material.keys import STEEPEST_B
from .calibration import Calibration, calibration_of
from .fitting import Fit, Problem
from .tests import Tests, check_enough

_UNLOADED = 0.05  # a share of the usual stress that is only the noise of a solved model


@dataclass(frozen=True, eq=False)
class NotchStresses:
    """The stress under each test's notch, per unit of load, in mm and MPa."""

    depth: Floats  # (depths,) ascending from 0
    tension: Floats  # (tests, depths)
    compression: Floats


@dataclass(frozen=True, eq=False)
class SizeParameters:
    """a0(N) as parameters of a fit: log10 a0 in the middle of the tests, and B unless a0 is constant."""

    middle: float  # log10 cycles
    bounds: Floats  # (parameters, 2)

    @classmethod
    def of(cls, tests: Tests, depth: Floats, material: MaterialConstants, constant: bool) -> "SizeParameters":
        held = np.log10(np.clip(tests.cycles[~tests.runout], *material.cycles_range))
        if not constant and np.ptp(held) < 0.1:
            raise InputError(
                f"{tests.source}: the failures must span some range of lives within cycles_range, "
                f"{list(material.cycles_range)}, to give B. Add tests, widen the range, or fit a {OPTION.constant_a0}."
            )
        bounds = np.array([np.log10(depth[[1, -1]]), [0.999 * STEEPEST_B, 0]])
        return cls(float(held.mean()), bounds[: 1 if constant else 2])

    @property
    def names(self) -> tuple[str, ...]:
        return ("A", "B")[: len(self.bounds)]

    @property
    def starts(self) -> Floats:
        sizes = np.linspace(self.bounds[0, 0], self.bounds[0, 1], 26)[1:-1]
        if len(self.bounds) == 1:
            return sizes[:, None]
        return np.array([[size, exponent] for size in sizes for exponent in (-0.05, -0.4, -0.8)])

    def into(self, material: MaterialConstants, parameters: Floats) -> MaterialConstants:
        exponent = float(parameters[1]) if len(self.bounds) > 1 else 0.0
        return replace(material, A=float(10 ** (parameters[0] - exponent * self.middle)), B=exponent, fracture=None)

    def reviewed(self, fit: Fit) -> tuple[Fit, list[Diagnostic]]:
        """The fit with B on its bound if it is near, and warnings on a0."""
        warnings = []
        if len(self.bounds) > 1 and fit.best[1] > -1e-3:
            fit = replace(fit, best=np.where(np.arange(len(fit.best)) == 1, 0, fit.best))
            warnings.append(
                warning(
                    "fit_constant_a0",
                    "The tests ask for an a0 that grows with the life, so B stopped at 0: a constant a0.",
                )
            )
        if np.ptp(fit.edge[:, 0]) > 1:
            warnings.append(
                warning(
                    "fit_a0_uncertain",
                    "The tests do not fix a0 within a factor of 10. Add tests, best of a sharper notch.",
                )
            )
        return fit, warnings


def fit_notched(
    tests: Tests, notches: NotchStresses, material: MaterialConstants, rules: Rules, constant: bool
) -> Calibration:
    """B is 0 if `constant`."""
    solvers = [
        make_solver(material, Spectrum.constant(*load), rules) for load in zip(tests.amplitude, tests.mean, strict=True)
    ]
    rows = zip(solvers, notches.tension, notches.compression, strict=True)
    stress = np.array([solver.plain.driving_stress(*row) for solver, *row in rows])
    check_enough(tests, 1 if constant else 2, stress[:, 0])
    check_stress(tests, stress)
    unexplained = list(_unexplained(tests, stress, material))
    sizes = SizeParameters.of(tests, notches.depth, material, constant)
    read = readings(notches.depth, stress, rules.distance)

    def fitted(parameters: Floats) -> MaterialConstants:
        return sizes.into(material, parameters)

    def predict(parameters: Floats) -> Floats:
        return log_lives(fitted(parameters), notches.depth, read)

    problem = Problem(predict, np.log10(tests.cycles), tests.runout, sizes.bounds.T)
    fit, warnings = sizes.reviewed(problem.solve(sizes.starts))
    chosen = {name: getattr(rules, name) for name in ("distance", "mean_stress", "gamma")}
    options = {name: value for name, value in chosen.items() if value != getattr(Rules, name)}
    return replace(calibration_of(tests, fit, fitted, *sizes.names), options=options).with_warnings(
        *unexplained, *warnings
    )


def readings(depth: Floats, stress: Floats, distance: str) -> Floats:
    """What the point or line method reads from each row of `stress`, were each of `depth` the critical one."""
    return stress if distance == "point" else np.array([line_means(depth, row, 4 * depth) for row in stress])


def read_at(material: MaterialConstants, cycles: Floats, depth: Floats, stress: Floats) -> Floats:
    """(tests, lives) from `readings`, at the depth of each life."""
    place = np.interp(material.a0(cycles) / 2, depth, np.arange(len(depth)))
    before = np.minimum(place.astype(int), len(depth) - 2)
    return stress[:, before] + (place - before) * (stress[:, before + 1] - stress[:, before])


def log_lives(material: MaterialConstants, depth: Floats, stress: Floats) -> Floats:
    """Equation (27) for each test's `readings` of its driving stress.

    A fit asks this of thousands of materials, for which setting up a `Solver` each would take ten times as long.
    """
    lives = sampled_lives(material, knee=False, depth_ratio=1.02)
    over = safe_log(read_at(material, lives, depth, stress) / material.strength(lives))
    tests = np.arange(len(stress))
    within = over <= 0
    stop = np.where(within.any(axis=1), within.argmax(axis=1), len(lives) - 1)
    before = over[tests, stop - 1]
    after = over[tests, stop]
    log_life = np.log(lives)
    between = log_life[stop] + (log_life[stop] - log_life[stop - 1]) * after / np.maximum(before - after, TINY**0.5)
    beyond = log_life[stop] - material.k * after  # outside the range of lives, the depth stays
    return np.minimum(np.where((stop > 0) & (after <= 0), between, beyond), np.log(LIFE_CAP)) / np.log(10)


def check_stress(tests: Tests, stress: Floats) -> None:
    if stress[:, 0].min() <= _UNLOADED * np.median(stress[:, 0]):
        raise InputError(
            f"{tests.source}: test {stress[:, 0].argmin() + 1} never puts the notch in tension, so it would last for "
            f"ever. Check the signs of its mean and of {OPTION.scale}, or remove it."
        )
    if (stress.min(axis=1) > 0.98 * stress[:, 0]).all():
        raise InputError(
            f"The stress does not fall under this hotspot, so no a0 can be fitted. Choose another {OPTION.hotspot}."
        )


def _unexplained(tests: Tests, stress: Floats, material: MaterialConstants) -> Iterator[Diagnostic]:
    """Remarks on the failures that no depth accounts for; an error if that is most of them."""
    failed = ~tests.runout
    needed = material.strength(tests.cycles)
    faults = {
        "failed sooner than even the stress at the surface explains": failed & (stress.max(axis=1) < needed),
        "lasted longer than the stress at any depth allows": failed & (stress.min(axis=1) > needed),
    }
    text = "; ".join(
        f"test {', '.join(map(str, np.flatnonzero(rows) + 1))} {fault}" for fault, rows in faults.items() if rows.any()
    )
    if sum(rows.sum() for rows in faults.values()) > failed.sum() / 2:
        raise InputError(
            f"{tests.source}: the stress field cannot explain these tests: {text}. Check {OPTION.scale}, "
            f"{OPTION.model_load}, {OPTION.units}, {OPTION.hotspot} and the material's S-N curve."
        )
    if text:
        yield warning(
            "fit_unexplained_tests",
            f"No depth explains some tests: {text}. Scatter can do that; they were kept in the fit.",
        )
