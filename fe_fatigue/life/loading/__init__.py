"""The seam between stress and damage: all that the map knows of loads, criteria and methods."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Bools, Floats
from ...mesh.sampling import Sampler
from ...settings import LIFE_CAP
from ...theory.damage.criterion import Criterion
from ...theory.damage.findley import ShearCounter
from ...theory.damage.solver import Solver
from ...theory.load.loads import Events
from ...theory.material.constants import MaterialConstants


class Points(NamedTuple):
    """What the stress at some points does to plain material there."""

    severity: Floats  # what "more stressed" means: the driving stress in MPa, or a stand-in where G depends on it
    life: Floats
    peak: Floats  # the largest magnitude that a principal stress reaches, in MPa
    cycles_per_block: Floats | None = None  # its own. None if that is the solver's at every point
    bounded: Bools | None = None  # where a life with no tolerance is only known to be on the safe side


def rescaled(life: Floats, ratio: Floats | float) -> Floats:
    """Lives in another count of cycles per block. No damage stays no damage."""
    return np.where(life >= LIFE_CAP, life, np.minimum(life * ratio, LIFE_CAP))


@dataclass(frozen=True, eq=False)
class Profile:
    """The stress along one path as a problem of one load, in mm and MPa."""

    solver: Solver  # its spectrum is that load
    depth: Floats  # (samples,) ascending from 0
    tension: Floats  # (samples,) per unit of that load
    compression: Floats
    plane: Floats  # (3,) the normal of the critical plane
    peak: float  # the largest magnitude that a principal stress reaches at the surface, with its sign
    weights: Floats | None = None  # under several loads, the share of each in that load

    @property
    def stress(self) -> Floats:
        """The driving stress at each depth."""
        return self.solver.driving_stress(self.tension, self.compression)

    def read(self, solver: Solver, depths: Floats) -> Floats:
        """The tension and compression (depths, 2) that a method reads for these critical depths."""
        return solver.profile_along(self.depth, self.tension, self.compression, depths)

    def life(self, solver: Solver | None = None) -> tuple[float, float]:
        """The life and the critical depth."""
        return (solver or self.solver).life_along(self.depth, self.tension, self.compression)

    def surface_life(self) -> float:
        """The life that the stress at the surface would give, with no critical distance."""
        return float(self.solver.plain_life(self.tension[0], self.compression[0]))

    def critical_stress(self, depth: float) -> float:
        return float(self.solver.driving_stress(*self.read(self.solver, np.array([depth]))[0]))

    def fails_statically(self, depth: float) -> bool:
        return bool(self.solver.fails_statically(*self.read(self.solver, np.array([depth]))[0]))

    def sign(self, depth: float) -> int:
        """0 if tension sets the life, 1 if compression does."""
        tension, compression = self.read(self.solver, np.array([depth]))[0]
        return int(self.solver.driving_stress(0, compression) > self.solver.driving_stress(tension, 0))


class Loading(ABC):
    """A model's solved stresses with their loads, a material and the rules. Depths are in mm.

    Each place may count its own cycles in a block, and those set its depth. So that places can be compared, all lives
    are given in blocks times the cycles per block of `solver`. Only a `Profile` counts in its own cycles.

    `tensors` are rows of `fields`, as they stand at nodes or interpolated between them. A `factor`, one for each point
    or path, multiplies the loads that vary. A `tolerance`, likewise, is the share by which the stress may be off; with
    none, it may be off by `error`.
    """

    fields: Floats  # (nodes, 6 × solved fields), in the model's units
    solver: Solver  # its material, rules and depths hold everywhere
    criterion: Criterion

    @property
    def material(self) -> MaterialConstants:
        return self.solver.material

    @property
    def error(self) -> float:
        return 0.0

    @property
    def steady(self) -> Bools:
        """For each solved field, whether its load is constant, as a preload or a residual stress is."""
        return np.zeros(self.fields.shape[1] // 6, bool)

    def counted_as(self, weights: Floats | None) -> Self:
        """With the `solver`, and so the cycles per block, of a profile that has these weights."""
        return self

    @abstractmethod
    def with_fields(self, fields: Floats) -> Self:
        """The same loads on other solved stresses, as on a refined patch."""

    @abstractmethod
    def judged_by(self, criterion: Criterion) -> Self: ...

    @abstractmethod
    def with_material(self, material: MaterialConstants) -> Self:
        """With the same cycles per block. Its criterion is that material's own, unless the settings name one."""

    @abstractmethod
    def severity(self, tensors: Floats) -> Floats: ...

    @abstractmethod
    def at_peak(self, tensors: Floats) -> Floats:
        """(points, 6) the stress in MPa when it is largest."""

    @abstractmethod
    def raised_by(self, criterion: Criterion, tensors: Floats) -> Floats:
        """A criterion's factor on the normal stress."""

    @abstractmethod
    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points:
        """With a tolerance it is a recount, which needs to give only the severity and the life."""

    @abstractmethod
    def bearable(self, tensors: Floats, life: float, tolerance: Floats | None = None) -> Floats:
        """The factor at which plain material has this life."""

    @abstractmethod
    def along_paths(self, along: Sampler, factor: Floats, tolerance: Floats | None = None) -> tuple[Floats, Floats]:
        """The life and the critical depth of each path."""

    @abstractmethod
    def profile(self, depths: Floats, tensors: Floats, critical: float | None = None) -> Profile:
        """One path in full, from its tensors at ascending depths. `critical` is its critical depth, if known."""

    @abstractmethod
    def history(self, tensors: Floats, component: Floats) -> tuple[Floats, Events] | None:
        """The samples of Σ component · σ at one point, in MPa. None if the load has no order."""

    @abstractmethod
    def shear_counter(self, tensors: Floats) -> ShearCounter:
        """At one point."""
