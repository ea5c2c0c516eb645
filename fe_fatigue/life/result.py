"""A finished life map, as plain data."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import pyvista as pv

from ..diagnostics import Diagnostic, of_level
from ..load_input import LoadInput, SolvedStresses
from ..mesh.model import Model
from ..service import Service
from ..settings import LIFE_CAP, Settings
from ..theory.damage.solver import Solver
from ..theory.material.constants import MaterialConstants
from .analysis import Analysis
from .flags import is_real
from .hotspot import Hotspot
from .loading import Loading

_SEEMS_AN_ARTEFACT = ("undeclared_symmetry", "undeclared_tie", "unrecognised_crack")  # codes of warnings


@dataclass(frozen=True, eq=False)
class MeshLives:
    """The lives on one mesh: a whole model, or a refined patch."""

    mesh: pv.UnstructuredGrid = field(repr=False)
    hotspots: tuple[Hotspot, ...]  # shortest life in blocks first; the most stressed node if nothing is damaged
    model: Model = field(repr=False)
    loading: Loading = field(repr=False)
    settings: Settings = field(repr=False)
    other_materials: tuple[MaterialConstants, ...] = field(repr=False)  # of --material-in
    kept_analysis: Analysis | None = field(repr=False)  # it is dropped when the checks are done, to free its memory

    @property
    def analysis(self) -> Analysis:
        if self.kept_analysis is None:
            raise AttributeError("A finished result does not keep its analysis.")
        return self.kept_analysis

    @property
    def solver(self) -> Solver:
        """It holds the main material, and the cycles of a block."""
        return self.loading.solver

    @property
    def materials(self) -> tuple[MaterialConstants, ...]:
        """The main one first. If there are several, the point array `material` is an index into them."""
        return (self.solver.material, *self.other_materials)

    @property
    def worst_real(self) -> Hotspot | None:
        """The worst hotspot that is no artefact of the model."""
        unlisted = self.kept_analysis.unlisted_real if self.kept_analysis else None
        return next((spot for spot in self.hotspots if is_real(spot.flags)), unlisted)

    def rank_of(self, hotspot: Hotspot) -> int | None:
        """Counted from 1. None if it is not listed."""
        return self.hotspots.index(hotspot) + 1 if hotspot in self.hotspots else None

    def loading_at(self, node: int) -> Loading:
        """With the material of a node, given by its index."""
        index = self.mesh.point_data["material"][node] if self.other_materials else 0
        return self.loading_in(int(index))

    def loading_in(self, material: int) -> Loading:
        """With one of `materials`, given by its index."""
        if material not in self._loadings:
            self._loadings[material] = self._made_for(material)
        return self._loadings[material]

    def _made_for(self, material: int) -> Loading:
        return self.loading.with_material(self.materials[material])

    @cached_property
    def _loadings(self) -> dict[int, Loading]:
        return {0: self.loading}

    def as_fields(self) -> dict[str, Any]:
        """The arguments that make a subclass with the same content."""
        return {item.name: getattr(self, item.name) for item in fields(self)}


@dataclass(frozen=True, eq=False)
class LifeMap(MeshLives):
    """The lives of the whole model, with the load as it was given and with the messages."""

    load: LoadInput = field(repr=False)
    stresses: SolvedStresses = field(repr=False)
    diagnostics: tuple[Diagnostic, ...] = ()
    service: Service | None = None
    patches: tuple[pv.UnstructuredGrid, ...] = field(default=(), repr=False)  # refined meshes, with their life arrays

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Why a life may be wrong. Each is text."""
        return of_level("warning", self.diagnostics)

    def is_weld(self, material: int) -> bool:
        """Whether one of `materials`, given by its index, is the design curve of a weld."""
        arrays = self.mesh.point_data
        if not material or not self.settings.weld or "seam" not in arrays:
            return False
        return bool(arrays["seam"][arrays["material"] == material].any())

    def _made_for(self, material: int) -> Loading:
        if self.is_weld(material):
            return self.load.loading(self.stresses, self.materials[material], self.settings.at_welds())
        return super()._made_for(material)

    def patch_of(self, hotspot: Hotspot) -> int | None:
        """The place among `patches` of the one that a refined hotspot lies in."""
        if not hotspot.refined or not self.patches:
            return None
        return int(np.argmin([np.linalg.norm(patch.points - hotspot.position, axis=1).min() for patch in self.patches]))

    @property
    def leading(self) -> Hotspot:
        """The hotspot to lead with: the worst real one, unless hotspot 1 only seems to be an artefact."""
        first = self.hotspots[0]
        doubted = any(each.code in _SEEMS_AN_ARTEFACT and each.hotspot == 1 for each in self.diagnostics)
        real = (spot for spot in self.hotspots if is_real(spot.flags) and spot.life_cycles < LIFE_CAP)
        return first if doubted else next(real, first)

    @property
    def real_safety_factor(self) -> float | None:
        """The lowest of the hotspots that are no artefacts; that of the whole map, if hotspot 1 leads."""
        if self.leading.safety_factor is None:
            return None
        if self.leading is self.hotspots[0]:
            return float(np.nanmin(self.mesh.point_data["safety_factor"]))
        return min(spot.safety_factor or 0.0 for spot in self.hotspots if is_real(spot.flags))

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """What qualifies the lives, though nothing is amiss. Each is text."""
        return of_level("note", self.diagnostics)
