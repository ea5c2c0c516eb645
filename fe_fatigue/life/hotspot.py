"""A place where the life map has a minimum, and the stress under it. Lengths and stresses are in the model's units."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, number
from ..exhibits import Exhibit
from ..settings import LIFE_CAP
from ..spelling import OPTION
from ..theory.damage.solver import Solver
from ..theory.notch.curves import Curve
from ..units import Units
from .flags import flag_names, is_real
from .loading import Loading, Profile, rescaled
from .loading.path_sampling import sampled_depths
from .surface_paths import SurfacePaths

Triple = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class StressPath:
    """The stress under one node, from the surface to twice the largest a0. An interior node's is constant."""

    depth: Floats  # (samples,) ascending from 0
    points: Floats  # (samples, 3)
    tension: Floats  # (samples,) max(σ1, 0) per unit load: FE stress × scale / model load, × the criterion's factor
    compression: Floats  # (samples,) max(-σ3, 0), likewise
    stress: Floats  # (samples,) the driving stress: the fully reversed amplitude that does the spectrum's damage
    leaves_at: float | None  # the depth at which the path left the material, and from which it keeps its last stress


@dataclass(frozen=True, eq=False)
class Site:
    """What the package itself needs of a hotspot. No part of the API."""

    index: int  # of the node among the result's points
    units: Units
    profile: Profile
    depth: float  # the critical one, in mm
    depth_factor: float = 1.0  # on a0, for the size of the section. The profile's solver has it already
    tensors: Floats | None = None  # the loading's fields at each depth of the profile. A stored result has none

    @property
    def solver(self) -> Solver:
        return self.profile.solver

    @property
    def sign(self) -> int:
        return self.profile.sign(self.depth)


@dataclass(frozen=True, eq=False)
class Hotspot:
    """A separate minimum of the life map, at the node whose path sets its life."""

    node: int  # the solver's number
    position: Triple
    direction: Triple  # of the path, into the material; zero at an interior node
    plane: Triple  # the normal of the critical plane
    life_cycles: float
    life_blocks: float
    depth: float
    peak_stress: float  # the principal stress of largest magnitude that the node sees, as a post-processor shows it
    surface_stress: float  # the driving stress at the node
    critical_stress: float  # the driving stress that sets the life
    flags: tuple[str, ...]
    safety_factor: float | None
    path: StressPath = field(repr=False)
    site: Site = field(repr=False)
    body: int = 1  # counted from 1, as in the region body:N
    material: str = ""  # the name of the one that it was assessed in
    life_service: float | None = None  # in the unit that a block stands for, if one is known
    life_cycles_band: tuple[float, float] | None = None  # where nine tests in ten have fallen, if tests tell
    surface_life_cycles: float | None = None  # by the stress at the surface, if the wall is thin
    refined: bool | None = None  # whether the life comes from a finer mesh. None if no refining was asked for
    unrefined_life_cycles: float | None = None  # the life on the given mesh, if it was refined
    facts: dict[str, Any] = field(default_factory=dict, repr=False)  # more keys of its JSON record
    exhibits: tuple[Exhibit, ...] = field(default=(), repr=False)

    def curve(self, nominal: float | None = None) -> Curve:
        """The Gaßner curve here, with its `woehler` curve and its `kappa`, from the stress along `path`.

        `nominal` is the nominal stress per unit of load. Without it, the curve is against the amplitude of the load.
        """
        per_load = 1.0 if nominal is None else number("nominal", nominal, above=0)
        site = self.site
        scaled = replace(
            site.profile, tension=site.profile.tension / per_load, compression=site.profile.compression / per_load
        )
        return Curve(site.solver, scaled.read, site.units, site.sign, _nominal=nominal is not None)


def hotspot_at(
    surface_paths: SurfacePaths,
    loading: Loading,
    node: int,
    found: tuple[float, float] | None = None,
    flags: int = 0,
    safety: float | None = None,
) -> Hotspot:
    """Any node as a hotspot. `found` is its life on the map and its depth in mm; by default its own path gives them."""
    units = surface_paths.model.units
    depths = _depths(loading.solver, surface_paths.geometry.size * surface_paths.mm)
    factor = float(surface_paths.depth_factor_at(np.array([node]))[0])
    trace = surface_paths.trace(node, factor * depths)
    profile = loading.profile(depths, trace.tensors, found and found[1] / factor)
    depths = factor * depths
    profile = replace(profile, depth=depths, solver=profile.solver.with_a0_times(factor))
    life, depth = found or profile.life()
    if found:
        life = float(rescaled(np.array(life), profile.solver.cycles_per_block / loading.solver.cycles_per_block))
    stresses = profile.tension / units.mpa, profile.compression / units.mpa, profile.stress / units.mpa
    path = StressPath(depths / units.mm, trace.points, *stresses, trace.leaves_at)
    return Hotspot(
        node=int(surface_paths.model.node_ids[node]),
        position=triple(surface_paths.cells.points[node]),
        direction=triple(trace.direction),
        plane=triple(profile.plane * np.sign(profile.plane[np.abs(profile.plane).argmax()])),
        life_cycles=life,
        life_blocks=float(in_blocks(life, profile.solver.cycles_per_block)),
        depth=float(depth / units.mm),
        peak_stress=profile.peak / units.mpa,
        surface_stress=float(path.stress[0]),
        critical_stress=profile.critical_stress(depth) / units.mpa,
        flags=flag_names(flags),
        safety_factor=None if safety is None else float(safety),
        path=path,
        site=Site(node, units, profile, float(depth), factor, trace.tensors),
        body=int(surface_paths.geometry.body[node]),
        material=loading.solver.material.name,
    )


def _depths(solver: Solver, model_size: float) -> Floats:
    """All that any method would read, in mm."""
    sizes = solver.material.a0(np.array(solver.material.cycles_range))
    if not sizes.max():  # a surface-stress material: show the neighbourhood all the same
        sizes = 0.02 * model_size * np.array([0.1, 1])
    dense = np.geomspace(sizes.min() / 200, 2 * sizes.max(), 240)
    return np.unique(np.concatenate([[0], dense, solver.depths, sampled_depths(solver)[0]]))


def triple(vector: Any) -> Triple:
    x, y, z = (float(value) + 0.0 for value in vector)
    return x, y, z


def in_blocks(life: Floats | float, cycles_per_block: float) -> Floats:
    return np.minimum(life / cycles_per_block, LIFE_CAP)


def real_rank(hotspots: tuple[Hotspot, ...]) -> int:
    """Of the worst hotspot that is no artefact. 1 if there is none."""
    return next((rank for rank, spot in enumerate(hotspots, 1) if is_real(spot.flags)), 1)


def pick_hotspot(hotspots: tuple[Hotspot, ...], rank: int) -> Hotspot:
    """The hotspot that --hotspot names."""
    if rank not in range(1, len(hotspots) + 1):
        raise InputError(f"There is no {OPTION.hotspot} {rank}: the map has {len(hotspots)}, counted from 1.")
    return hotspots[int(rank) - 1]
