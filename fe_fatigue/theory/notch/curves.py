"""Wöhler and Gaßner curves of one notch, analytical or from a hotspot, and its κ(N)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...errors import InputError
from ...settings import LIFE_CAP
from ...units import Units
from ..damage.monotone import highest_stress
from ..damage.solver import Solver, make_solver
from ..load.spectrum import Spectrum

StressReader = Callable[[Solver, Floats], Floats]
"""The tension and compression (depths, 2) that a solver reads for critical depths in mm, in MPa per unit amplitude."""

_CHUNK = 500


@dataclass(frozen=True, eq=False)
class Curve:
    """Life against the largest amplitude of a spectrum. Make one with `Notch.curve` or `Hotspot.curve`.

    The amplitude is a nominal stress, or the load itself for a hotspot whose nominal stress was not given.
    """

    _solver: Solver = field(repr=False)
    _profile: StressReader = field(repr=False)
    _units: Units = field(default_factory=Units)
    _sign: int = 0  # 0 if the notch is in tension under a positive load, 1 if in compression
    _nominal: bool = True

    def life(self, amplitude: ArrayLike) -> Floats:
        """The life in cycles when the spectrum is scaled to this largest amplitude.

        Args:
            amplitude: The largest amplitudes of the spectrum, in the curve's units.
        """
        return self._solve(_not_negative("amplitude", amplitude))[0]

    def depth(self, amplitude: ArrayLike) -> Floats:
        """The critical depth that goes with `life(amplitude)`.

        Args:
            amplitude: The largest amplitudes of the spectrum, in the curve's units.
        """
        return self._solve(_not_negative("amplitude", amplitude))[1] / self._units.mm

    def amplitude(self, cycles: ArrayLike) -> Floats:
        """The largest amplitude of the spectrum that gives this life; infinite if the spectrum does no damage.

        Args:
            cycles: Lives.
        """
        typical = self._solver.plain.curve.knee_amplitude / (self._sampled.max() or 1)
        return highest_stress(lambda amplitude: self._solve(amplitude)[0], _lives(cycles), typical)

    def kappa(self, cycles: ArrayLike) -> Floats:
        """κ(N) of (26): the stress at the critical distance of this life, per unit amplitude.

        Args:
            cycles: Lives.
        """
        return self._kappa_at(self._solver.depth_at(_lives(cycles)))

    def _kappa_at(self, depth_in_mm: ArrayLike) -> Floats:
        depth = np.asarray(depth_in_mm, dtype=float)
        return self._profile(self._solver, depth.ravel())[:, self._sign].reshape(depth.shape) / self._units.mpa

    @cached_property
    def woehler(self) -> "Curve":
        """The same notch under a fully reversed constant amplitude, failing at a Miner sum of 1."""
        solver = self._solver
        rules = replace(solver.rules, damage=1.0)
        constant = make_solver(solver.material, Spectrum.constant(1), rules, depth_ratio=solver.depth_ratio)
        return replace(self, _solver=constant)

    @cached_property
    def plain(self) -> "Curve":
        """The same spectrum with no notch, against the stress amplitude."""
        return replace(self, _profile=self._uniform, _nominal=True)

    def _uniform(self, solver: Solver, depths: Floats) -> Floats:
        return on_sign(np.full(len(depths), self._units.mpa), self._sign)

    @cached_property
    def _sampled(self) -> Floats:
        return self._profile(self._solver, self._solver.depths)

    def _solve(self, amplitude: Floats) -> Floats:
        """The life and the depth in mm, (2, *amplitude.shape)."""
        factors = amplitude.reshape(-1, 1, 1) / self._solver.spectrum.peak_amplitude
        parts = [
            self._solver.path_life(part * self._sampled, np.full(len(part), len(self._sampled)))
            for part in np.array_split(factors, 1 + len(factors) // _CHUNK)
        ]
        return np.concatenate(parts, axis=1).reshape(2, *amplitude.shape)


def on_sign(stress: Floats, sign: int) -> Floats:
    """A uniaxial stress as tension and compression (depths, 2)."""
    return np.outer(stress, np.eye(2)[sign])


def _lives(cycles: ArrayLike) -> Floats:
    lives = _not_negative("life", cycles)
    if not ((lives > 1 / LIFE_CAP) & (lives <= LIFE_CAP)).all():
        raise InputError(f"Every life must be above 0 and at most {LIFE_CAP:g} cycles.")
    return lives


def _not_negative(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a number or an array of numbers, not {values!r}.") from None
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"Every {name} must be finite and not negative.")
    return array
