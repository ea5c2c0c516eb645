"""From the stress along a path to a life: what all methods share, and choosing one."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, Ints
from ...diagnostics import Diagnostic
from ...errors import InputError
from ...option import refuse_unknown
from ...settings import RULES, Rules
from ..load.spectrum import Spectrum
from ..material.constants import MaterialConstants
from ..material.sn_curve import SNCurve
from .defaults import with_defaults
from .depths import DEPTH_RATIO, line_means, sampled_lives
from .plain import Plain


@dataclass(frozen=True, eq=False)
class Solver(ABC):
    """A method, under one spectrum. It decides at which depths `plain` is asked. Make one with `make_solver`."""

    plain: Plain
    depth_ratio: float
    siblings: dict[str, "Solver"] = field(default_factory=dict, init=False, repr=False)  # by other methods

    assumption: ClassVar[str]  # what the method does, for a report
    plain_kind: ClassVar[type[Plain]] = Plain
    one_depth: ClassVar[bool] = False  # whether all cycles are read at the depth of the final life
    stride: ClassVar[int] = 1  # the depths that a path may pass at a time, until it nears its limit

    @abstractmethod
    def path_life(self, profile: Floats, count: Ints) -> tuple[Floats, Floats]:
        """The life and the critical depth of paths (paths, depths, 2), of which the first `count` samples are set."""

    @property
    def material(self) -> MaterialConstants:
        return self.plain.material

    @property
    def rules(self) -> Rules:
        return self.plain.rules

    @property
    def spectrum(self) -> Spectrum:
        return self.plain.spectrum

    @property
    def cycles_per_block(self) -> float:
        return self.plain.cycles_per_block

    @property
    def whole_spectrum(self) -> Spectrum:
        """With the cycles under the gate."""
        return self.plain.whole_spectrum

    @property
    def load_range(self) -> tuple[float, float]:
        return self.plain.load_range

    @property
    def sn_curve(self) -> SNCurve:
        """With the rules' knee, finish and survival."""
        return self.plain.curve

    @property
    def sees_yielding(self) -> bool:
        return self.plain.sees_yielding

    @property
    def scales(self) -> bool:
        """Whether G is a number, which does not depend on the stress."""
        return self.plain.scales

    @property
    def weights(self) -> tuple[float, float]:
        """What turns tension, and compression, into the driving stress."""
        return self.plain.weights

    @property
    def shift_factor(self) -> float:
        return self.plain.shift_factor

    @property
    def shift_factor_reversed(self) -> float:
        return self.plain.shift_factor_reversed

    @property
    def reference_cycles(self) -> float:
        return self.plain.reference_cycles

    def plain_life(self, tension: ArrayLike, compression: ArrayLike) -> Floats:
        """The life in cycles under uniform stress."""
        return self.plain.life(tension, compression)

    def tensile_life(self, tension: Floats) -> Floats:
        """The same, for a stress that is known to see the load as it is, and not upside down."""
        return self.plain.gassner[0].life(tension)

    def plain_strength(self, cycles: ArrayLike) -> Floats:
        """The uniform stress per unit load, of either sign, that gives these lives."""
        return np.minimum(*(sign.stress(cycles) for sign in self.plain.gassner))

    def driving_stress(self, tension: ArrayLike, compression: ArrayLike) -> Floats:
        return self.plain.driving_stress(tension, compression)

    def fails_statically(self, tension: ArrayLike, compression: ArrayLike) -> Bools:
        return self.plain.fails_statically(tension, compression)

    def contributions(self, sign: int) -> Floats:
        """Each cycle's part of G+ (`sign` 0) or G- (1)."""
        return self.plain.contributions(sign)

    def with_a0_times(self, factor: float) -> "Solver":
        """For a place in a small section. The tables of plain material do not depend on a0, so they are shared."""
        if factor == 1:
            return self
        plain = copy(self.plain)
        vars(plain)["material"] = self.material.with_a0_times(factor)
        return replace(self, plain=plain)

    def with_rules(self, **changes: Any) -> "Solver":
        """The same material and load under other rules."""
        rules = replace(self.rules, **changes)
        return make_solver(self.material, self.whole_spectrum, rules, block=self.plain.block)

    def cycle_damage(self, sign: int, stress: float) -> Floats:
        """What each row of the spectrum does in a block, at this stress per unit load."""
        return self.plain.cycle_damage(sign, stress)

    @property
    def linear(self) -> bool:
        """Whether the life is a power law of the driving stress at one depth."""
        return self.one_depth and self.plain.scales

    def warnings_at(self, cycles: float) -> tuple[Diagnostic, ...]:
        """What is known against this method at this life."""
        return ()

    @cached_property
    def lives(self) -> Floats:
        """The life that belongs to each of `depths`."""
        return sampled_lives(self.material, knee=not self.plain.curve.straight, depth_ratio=self.depth_ratio)

    @cached_property
    def depths(self) -> Floats:
        """The depths of the point method at which a path is sampled, ascending."""
        return self.depth_at(self.lives)

    def depth_at(self, cycles: ArrayLike) -> Floats:
        return self.material.a0(cycles) / 2

    @cached_property
    def limits(self) -> Floats:
        """(depths, 2): a path need not be sampled past the first depth where both stresses are within these."""
        return np.column_stack([sign.stress(self.lives) for sign in self.plain.gassner])

    def depth_for(self, life: Floats) -> Floats:
        """The depth at which the method reads a uniform stress that gives this life."""
        return self.depth_at(life)

    def profile_along(self, depth: Floats, tension: Floats, compression: Floats, at: Floats) -> Floats:
        """What the point or line method reads (len(at), 2) for the critical depths `at` from one tabulated path."""
        if self.rules.distance == "point":
            return np.column_stack([np.interp(at, depth, stress) for stress in (tension, compression)])
        if not self.linear:
            return np.column_stack([line_means(depth, stress, 4 * at) for stress in (tension, compression)])
        mean = line_means(depth, self.plain.driving_stress(tension, compression), 4 * at)
        return np.column_stack([mean / weight if weight else 0 * mean for weight in self.plain.weights])

    def life_along(self, depth: Floats, tension: Floats, compression: Floats) -> tuple[float, float]:
        """The life and the critical depth of one path, tabulated from the surface inward."""
        profile = self.profile_along(depth, tension, compression, self.depths)
        life, critical = self.path_life(profile[None], np.array([len(profile)]))
        return float(life[0]), float(critical[0])


def method_named(name: str) -> type[Solver]:
    return import_module(f".methods.{name.replace('-', '_')}", __package__).METHOD


def make_solver(
    material: MaterialConstants,
    spectrum: Spectrum,
    rules: Rules,
    *,
    depth_ratio: float = DEPTH_RATIO,
    block: float | None = None,
) -> Solver:
    """The solver for `rules`. A combination that makes no sense is refused here."""
    if not isinstance(material, MaterialConstants):
        raise InputError(f"The material must come from Material.load(...), not be a {type(material).__name__}.")
    if not isinstance(spectrum, Spectrum):
        raise InputError(f"The load must come from Spectrum.from_history(...), not be a {type(spectrum).__name__}.")
    rules = with_defaults(rules, [material], spectrum)
    method = method_named(rules.method)
    plain = method.plain_kind(material, spectrum, rules, block)
    plain.check()
    return method(plain, depth_ratio)


def by_method(solver: Solver, method: str) -> Solver:
    """The same analysis by another method, made once. The local-strain methods keep to SWT and have no knee."""
    if method not in solver.siblings:
        changes: dict[str, Any] = {}
        if method_named(method).plain_kind.sees_yielding:
            changes = {"mean_stress": "swt", "gamma": None, "below_knee": "extend"}
        elif solver.sees_yielding:
            changes = {"mean_stress": None}  # the material's own
        solver.siblings[method] = solver.with_rules(method=method, **changes)
    return solver.siblings[method]


def rules_from(options: dict[str, Any]) -> Rules:
    """Rules from a Python caller's keywords."""
    refuse_unknown(options, RULES)
    return Rules(**options)
