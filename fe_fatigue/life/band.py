"""Where nine tests in ten have fallen, around a predicted life. docs/validation.md has the tests."""

from typing import Literal

import numpy as np

from ..settings import LIFE_CAP
from ..theory.damage.gassner import bounded_life
from ..theory.damage.mean_stress import Walker
from .loading import Profile

Situation = Literal["notched", "uniform", "beyond_knee"]

# Per mm. Under the bluntest notch that was tested, the stress falls by 0.1 of itself per mm.
_UNIFORM_GRADIENT = 0.04
_GRADIENT_DEPTH = 1.0  # mm, over which the gradient is measured
_UNIFORM_UNTIL = 10  # times the life at the knee. There the steep curve for notches falls under that of plain specimens
_TESTED_METHODS = ("shift", "strain-shift")


def life_band(profile: Profile, life_cycles: float) -> tuple[float, float] | None:
    """In cycles, around the median life, whatever the survival asked for. None where no tests tell."""
    solver = profile.solver
    error = solver.material.known_error
    if error is None or life_cycles >= LIFE_CAP or not _as_tested(profile):
        return None
    median = life_cycles
    if solver.rules.survival != 0.5:
        median *= profile.life(solver.with_rules(survival=0.5))[0] / profile.life()[0]
    ratios = getattr(error, situation(profile))
    return min(median * ratios.low, LIFE_CAP), min(median * ratios.high, LIFE_CAP)


def _as_tested(profile: Profile) -> bool:
    """Whether the life comes from the defaults, with which the tests were predicted."""
    solver = profile.solver
    rules = solver.rules
    has_mean = bool(np.abs(solver.spectrum.mean).max() > 0.01 * solver.spectrum.peak_amplitude)
    same_rule = solver.sees_yielding or not has_mean or (rules.mean_stress == "walker" and rules.gamma is None)
    return same_rule and rules.method in _TESTED_METHODS and rules.distance == "point" and solver.sn_curve.straight


def situation(profile: Profile) -> Situation:
    """The group of tests that is most like this place under this load."""
    life = _life_of_largest_cycle(profile) / profile.solver.material.knee_cycles
    if life < _UNIFORM_UNTIL and _is_uniform(profile):
        return "uniform"
    return "notched" if life < 1 else "beyond_knee"


def _life_of_largest_cycle(profile: Profile) -> float:
    """The median life under the most damaging cycle alone, at the critical depth of the whole load."""
    solver = profile.solver
    if solver.rules.survival != 0.5:
        solver = solver.with_rules(survival=0.5)
    depth = profile.life(solver)[1]
    sign = profile.sign(depth)
    stress = profile.read(solver, np.array([depth]))[0, sign]
    spectrum = solver.spectrum
    amplitudes = Walker(solver.material.walker_gamma).equivalent(spectrum.amplitude, (1 - 2 * sign) * spectrum.mean)
    return float(bounded_life(1, solver.sn_curve.damage(stress * amplitudes.max())))


def _is_uniform(profile: Profile) -> bool:
    stress = profile.stress
    depth = min(_GRADIENT_DEPTH, profile.depth[-1])
    lowest = min(stress[profile.depth <= depth].min(), np.interp(depth, profile.depth, stress))
    return bool(lowest >= stress[0] * (1 - _UNIFORM_GRADIENT * depth))
