"""The seam between stress and damage: all that the map knows of loads, criteria and methods."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints
from ...mesh.sampling import Sampler
from ...theory.damage.criterion import Criterion
from ...theory.damage.findley import ShearCounter
from ...theory.damage.solver import Solver
from ...theory.load.loads import Events
from ...theory.material.constants import Material


class Points(NamedTuple):
    """What the stress at some points does to plain material there."""

    severity: Floats  # what "more stressed" means: the driving stress in MPa, or a stand-in where G depends on it
    life: Floats
    peak: Floats  # the largest magnitude that a principal stress reaches, in MPa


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
    """A model's solved stresses with their loads, a material and the rules. Depths are in mm, and lives in cycles.

    `tensors` are rows of `fields`, as they stand at nodes or interpolated between them. A `factor`, one for each point
    or path, multiplies the loads that vary. A `tolerance`, likewise, is the share by which the stress may be off; with
    none, it may be off by `error`.
    """

    fields: Floats  # (nodes, 6 × solved fields), in the model's units
    solver: Solver  # of the most stressed place: its material, rules, depths and cycles per block hold everywhere
    criterion: Criterion
    needs_anchor: ClassVar[bool] = False  # whether `solver`, and so any life, waits for `anchored`

    @property
    def material(self) -> Material:
        return self.solver.material

    @property
    def error(self) -> float:
        return 0.0

    @property
    def anchor(self) -> Floats | None:
        """What `anchored` found, for a stored result to be made again with."""
        return None

    def solver_for(self, weights: Floats | None) -> Solver:
        """That of a profile with these weights."""
        return self.solver

    def anchored(self, nodes: Ints) -> Self:
        """With the cycles per block taken from the most severe of these nodes. `severity` works without that."""
        return self

    def anchored_at(self, tensors: Floats) -> Self:
        """The same, from the most severe of some points."""
        return self

    @abstractmethod
    def with_fields(self, fields: Floats) -> Self:
        """The same loads on other solved stresses, as on a refined patch."""

    @abstractmethod
    def judged_by(self, criterion: Criterion) -> Self: ...

    @abstractmethod
    def with_material(self, material: Material) -> Self:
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
    def at_points(self, tensors: Floats, tolerance: Floats | None = None) -> Points: ...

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
