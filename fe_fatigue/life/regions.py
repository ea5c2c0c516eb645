"""Which nodes are assessed, and in which material. Its methods ask each node's own loading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import elementwise
from ..errors import InputError
from ..mesh.model import Model
from ..mesh.regions import nodes_in
from ..settings import LIFE_CAP, SUPPORTS, Settings
from ..spelling import OPTION
from ..theory.material.constants import MaterialConstants
from .loading import Loading, Points
from .section import depth_factors
from .surface_paths import SurfacePaths

Some = Ints | slice
ALL = slice(None)
_LOG_LIVES = np.log(LIFE_CAP) * np.linspace(1, -1, 6001)


@dataclass(frozen=True, eq=False)
class Regions:
    loadings: tuple[Loading, ...]  # one for each material, the main one first
    material: Ints  # (nodes,) an index into those
    assessed: Bools  # (nodes,)
    count_ratio: Floats | None = None  # (nodes,) each one's cycles per block over the main solver's. None if all 1

    @property
    def main(self) -> Loading:
        return self.loadings[0]

    @cached_property
    def slope(self) -> float:
        """The k of the flattest S-N curve."""
        return max(loading.material.k for loading in self.loadings)

    def at(self, node: int) -> Loading:
        return self.loadings[self.material[node]]

    def with_counts(self, points: Points) -> "Regions":
        """Once the nodes' own counts of cycles are known."""
        if points.cycles_per_block is None:
            return self
        return replace(self, count_ratio=points.cycles_per_block / self.main.solver.cycles_per_block)

    def with_depth_factors(self, surface_paths: SurfacePaths, at_nodes: Floats | None = None) -> SurfacePaths:
        """Each path gets the factor on a0 of its own material, unless the factors are given."""
        surface = surface_paths.boundary.nodes
        factor = np.ones(len(surface)) if at_nodes is None else at_nodes[surface]
        for loading, rows in self.among(surface) if at_nodes is None else ():
            geometry = surface_paths.geometry
            factor[rows] = depth_factors(geometry, surface_paths.boundary, surface_paths.along, loading.material)[rows]
        return replace(surface_paths, depth_factor=factor if (factor != 1).any() else None)

    def own_cycles(self, nodes: Some, life: Floats) -> Floats:
        """Lives on the scale of the map, in the cycles that each node counts itself."""
        return life if self.count_ratio is None else life * self.count_ratio[nodes]

    def among(self, nodes: Some = ALL) -> Iterator[tuple[Loading, Some]]:
        """Each loading, with the places in `nodes` of those that have it."""
        if len(self.loadings) == 1:
            yield self.main, ALL
            return
        for index, loading in enumerate(self.loadings):
            if len(places := np.flatnonzero(self.material[nodes] == index)):
                yield loading, places

    def at_nodes(self, nodes: Some = ALL, tolerance: Floats | None = None) -> Points:
        tensors = self.main.fields[nodes]
        if len(self.loadings) == 1:
            return self.main.at_points(tensors, tolerance)
        found: dict[str, np.ndarray] = {}
        for loading, some in self.among(nodes):
            for name, values in loading.at_points(tensors[some], _part(tolerance, some))._asdict().items():
                if values is not None:
                    found.setdefault(name, np.empty(len(tensors), values.dtype))[some] = values
        return Points(**found)

    def bearable(self, nodes: Some, life: float, tolerance: Floats | None = None) -> Floats:
        tensors = self.main.fields[nodes]
        factor = np.empty(len(tensors))
        for loading, some in self.among(nodes):
            factor[some] = loading.bearable(tensors[some], life, _part(tolerance, some))
        return factor

    def along_paths(
        self, surface_paths: SurfacePaths, rows: Ints, factor: Floats | None = None, tolerance: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The life and the critical depth of some of the surface paths."""
        found = np.empty((2, len(rows)))
        factor = np.ones(len(rows)) if factor is None else factor
        for loading, some in self.among(surface_paths.boundary.nodes[rows]):
            if len(rows):
                found[:, some] = loading.along_paths(
                    surface_paths.for_lives.take(rows[some]), factor[some], _part(tolerance, some)
                )
        if len(self.loadings) > 1:
            self._shorten_in_other_materials(surface_paths, rows, factor, tolerance, found)
        return found[0], found[1] * surface_paths.depth_factor_at(surface_paths.boundary.nodes[rows])

    def _shorten_in_other_materials(
        self, surface_paths: SurfacePaths, rows: Ints, factor: Floats, tolerance: Floats | None, found: Floats
    ) -> None:
        """A path that is read in a weaker material, as under a thin hardened layer, has the life of that material."""
        along = surface_paths.for_lives.take(rows)
        reached = replace(along, field=self._shares).at(found[1][:, None]).argmax(axis=1)
        crossed = reached != self.material[surface_paths.boundary.nodes[rows]]
        for index in np.unique(reached[crossed]):
            some = np.flatnonzero(crossed & (reached == index))
            other = np.array(self.loadings[index].along_paths(along.take(some), factor[some], _part(tolerance, some)))
            found[:, some] = np.where(other[0] < found[0, some], other, found[:, some])

    @cached_property
    def _shares(self) -> Floats:
        """(nodes, materials) 1 for each node's own, to be interpolated."""
        return np.eye(len(self.loadings))[self.material]

    def depth_for(self, nodes: Some, life: Floats) -> Floats:
        """The depth in mm that goes with a life of each node."""
        life = self.own_cycles(nodes, life)
        if len(self.loadings) == 1:
            return elementwise(self.main.solver.depth_for, life)
        depth = np.empty(len(life))
        for loading, some in self.among(nodes):
            depth[some] = loading.solver.depth_for(life[some])
        return depth

    def life_for(self, nodes: Some, depth: Floats) -> Floats:
        """The longest life whose depth is at least this: the inverse of `depth_for`."""
        life = np.empty(len(depth))
        for loading, some in self.among(nodes):
            depths = self._depths[self.loadings.index(loading)]
            life[some] = np.exp(np.interp(depth[some], depths, _LOG_LIVES, left=np.inf, right=-np.inf))
        return life if self.count_ratio is None else life / self.count_ratio[nodes]

    @cached_property
    def _depths(self) -> list[Floats]:
        """Of `_LOG_LIVES`, a hair deeper so that a depth which holds for many lives finds the longest."""
        lives = np.exp(_LOG_LIVES)
        return [np.maximum.accumulate(each.solver.depth_for(lives)) * (1 + 1e-9) for each in self.loadings]


def _part(values: Floats | None, some: Some) -> Floats | None:
    return None if values is None else values[some]


def assign_regions(model: Model, loading: Loading, settings: Settings) -> Regions:
    """Where regions of `--material-in` overlap, the later one holds."""
    assessed = _assessed(model, settings)
    materials = [loading.material]
    index = np.zeros(len(assessed), np.int32)
    for region, given in settings.material_in:
        material = loaded_material(given)
        materials += [material] if material not in materials else []
        index[nodes_in(model, (region,), OPTION.material_in)] = materials.index(material)
    return Regions((loading, *map(loading.with_material, materials[1:])), index, assessed)


def loaded_material(material: object) -> MaterialConstants:
    from ..readers.tables import material_file

    return material if isinstance(material, MaterialConstants) else material_file.Material.load(material)  # type: ignore[arg-type]


def _assessed(model: Model, settings: Settings) -> Bools:
    assessed = nodes_in(model, settings.only, OPTION.only) if settings.only else np.ones(len(model.stress), bool)
    if excluded := tuple(region for region in settings.exclude if region.strip().lower() != SUPPORTS):
        assessed &= ~nodes_in(model, excluded, OPTION.exclude, whole=True)
    if not assessed.any():
        rest = f"all of {OPTION.only}" if settings.only else "the whole model"
        raise InputError(
            f"{OPTION.exclude} leaves no node to assess: it covers {rest}. Lengths are in the model's units."
        )
    return assessed
