"""What lies behind a hotspot's life: the history on its plane, each channel's part, and other criteria.

All of it follows the hotspot's own path. Elsewhere on the map, another node may then be worse.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..exhibits import FactTable
from ..mesh.tensor import invariants
from ..settings import CRITERIA, LIFE_CAP, METHODS
from ..theory.damage.criterion import criterion_for, torsion_ratio
from ..theory.damage.findley import component, findley_spectrum
from ..theory.damage.solver import by_method, make_solver
from ..theory.load import rainflow
from ..theory.load.spectrum import Spectrum
from .band import life_band
from .duty_shares import damage_of_cycles, event_table, has_events
from .hotspot import Hotspot
from .loading import Loading, rescaled
from .loading.path_sampling import sampled_depths
from .result import LifeMap
from .surface_paths import SurfacePaths, find_surface_paths

_surface_paths: WeakKeyDictionary[LifeMap, SurfacePaths] = WeakKeyDictionary()
_SETTLED = 0.25  # a change in the logarithm of the depth, within which Findley's plane is not sought again


@dataclass(frozen=True, eq=False)
class PlaneHistory:
    stress: Floats  # (samples,) normal to the critical plane at the critical depth, in the model's units
    damage: Floats  # (samples,) shares of the whole. A cycle's goes half to each of its reversals
    seconds: float | None  # that the samples span


def with_details(result: LifeMap) -> LifeMap:
    """With each hotspot's band of test lives, and with all that the kind of load adds to the map and the hotspots."""
    for name, values in result.load.point_arrays(result.loading).items():
        result.mesh.point_data.set_array(values, name)
    hotspots = []
    diagnostics = list(result.diagnostics)
    for rank, hotspot in enumerate(result.hotspots, 1):
        site = hotspot.site
        tensors = tensors_under(result, hotspot, site.profile.depth)
        loading = result.loading_at(site.index)
        added = result.load.at_hotspot(loading, site.profile, site.depth, tensors, rank)
        diagnostics += added.diagnostics
        hotspots.append(
            replace(
                hotspot,
                life_cycles_band=life_band(site.profile, hotspot.life_cycles),
                surface_life_cycles=site.profile.surface_life() if "thin_wall" in hotspot.flags else None,
                facts=hotspot.facts | added.facts,
                exhibits=hotspot.exhibits + added.exhibits,
            )
        )
    return replace(result, hotspots=tuple(hotspots), diagnostics=tuple(diagnostics))


def plane_history(result: LifeMap, hotspot: Hotspot) -> PlaneHistory | None:
    """None if the load has no order."""
    site, loading = hotspot.site, result.loading_at(hotspot.site.index)
    tensors = tensors_under(result, hotspot, np.array([site.depth]))[0]
    if (found := loading.history(tensors, component(site.profile.plane, site.profile.plane))) is None:
        return None
    stress, events = found
    parts = []
    for (start, stop), repeats, closed in zip(pairwise(events.starts), *events[1:], strict=True):
        places = start + rainflow.reversal_places(stress[start:stop], repeat=closed)
        counted = rainflow.count(stress[places], repeat=closed, traced=True)
        turns = places[counted.end], places[counted.origin[counted.end]]
        parts.append((counted.amplitude, counted.mean, repeats * counted.count, *turns))
    amplitude, mean, count, *ends = map(np.concatenate, zip(*parts, strict=True))
    damage = np.zeros(len(stress))
    if amplitude.any():
        shares = damage_of_cycles(Spectrum(amplitude, mean, count), hotspot)
        damage += np.bincount(np.concatenate(ends), np.tile(shares / 2, 2), len(stress))
    return PlaneHistory(stress / result.model.units.mpa, damage, sampled_seconds(result))


def event_shares(result: LifeMap, hotspot: Hotspot, history: PlaneHistory | None) -> list[FactTable]:
    """The table of a duty cycle's events, if the load is one."""
    if not has_events(result, hotspot):
        return []
    if result.load.spectrum:
        return [event_table(result, damage_of_cycles(result.load.spectrum, hotspot, hotspot.site.sign))]
    return [event_table(result, history.damage)] if history else []


def sampled_seconds(result: LifeMap) -> float | None:
    """The time that the samples of the history span. None for a duty cycle, whose events are repeated."""
    reading = result.load.reading
    return None if "duty" in reading else reading.get("duration")


def without_each_channel(result: LifeMap, hotspot: Hotspot) -> dict[str, float]:
    """By each channel's name, the factor on the life in blocks without it; infinite if no damage is left.

    The steps of a sequence are not channels that could be removed.
    """
    names = [name for name, _ in result.load.channels()]
    if not names or result.stresses.fields.shape[1] == 6 or hotspot.life_cycles >= LIFE_CAP:
        return {}
    loading = result.loading_at(hotspot.site.index)
    depths = _depths(loading)
    if result.stresses.fields.shape == loading.fields.shape:
        tensors = tensors_under(result, hotspot, depths * hotspot.site.depth_factor)
    else:
        tensors = _traced(result, hotspot, depths * hotspot.site.depth_factor, result.stresses.fields)

    def blocks(removed: int) -> float:
        left = result.load.as_loading_fields(tensors * (np.arange(tensors.shape[1]) // 6 != removed))
        profile = loading.with_fields(left).profile(depths, left)
        life = profile.life()[0]
        return life / profile.solver.cycles_per_block if life < LIFE_CAP else np.inf

    whole = blocks(-1)
    labels = [f"{name} ({row + 1})" if names.count(name) > 1 else name for row, name in enumerate(names)]
    return {label: blocks(row) / whole for row, label in enumerate(labels) if whole < np.inf}


def by_criterion(result: LifeMap, hotspot: Hotspot) -> dict[str, float]:
    """The life in cycles by each criterion, the analysis's own included, and by Findley's if the method allows."""
    loading = result.loading_at(hotspot.site.index).counted_as(hotspot.site.profile.weights)
    depths = _depths(loading)
    lives = {}
    tensors = tensors_under(result, hotspot, depths * hotspot.site.depth_factor)
    for name in CRITERIA:
        other = loading.judged_by(criterion_for(loading.solver.material, name))
        lives[name] = hotspot.life_cycles if name == loading.criterion.name else _life(other, depths, tensors)
    with suppress(InputError):
        lives["findley"] = _by_findley(loading, depths, tensors, hotspot.site.depth / hotspot.site.depth_factor)
    return lives


def _life(loading: Loading, depths: Floats, tensors: Floats) -> float:
    """In the cycles of the loading's solver."""
    profile = loading.profile(depths, tensors)
    return float(
        rescaled(np.array(profile.life()[0]), loading.solver.cycles_per_block / profile.solver.cycles_per_block)
    )


def _by_findley(loading: Loading, depths: Floats, tensors: Floats, depth: float) -> float:
    """The plane is sought at the critical depth. Near it, the stress is taken to vary as von Mises's does."""
    own = loading.solver
    shape = invariants(loading.at_peak(tensors))[1]
    for _ in range(3):
        row = int(np.abs(depths - depth).argmin())
        counter = loading.shear_counter(tensors[row])
        spectrum = findley_spectrum(counter, torsion_ratio(own.material), own.material.k)
        if not spectrum.peak_amplitude or not shape[row]:
            return LIFE_CAP
        solver = make_solver(own.material, spectrum, replace(own.rules, gate=0.0), block=own.cycles_per_block)
        before = depth
        life, depth = solver.life_along(depths, shape / shape[row], 0 * shape)
        if abs(depth - before) <= _SETTLED * before:
            break
    return life


def lives_by_method(hotspot: Hotspot) -> dict[str, float]:
    """The life in cycles by each method that the load and the material allow, the analysis's own included.

    The other options stay as they are, except that the local-strain methods keep to SWT and have no knee.
    """
    solver = hotspot.site.solver
    lives = {}
    for method in METHODS:
        if method == solver.rules.method:
            lives[method] = hotspot.life_cycles
            continue
        with suppress(InputError):
            lives[method] = hotspot.site.profile.life(by_method(solver, method))[0]
    return lives


def _depths(loading: Loading) -> Floats:
    return np.union1d(np.append(0.0, loading.solver.depths), sampled_depths(loading.solver)[0])


def tensors_under(result: LifeMap, hotspot: Hotspot, depths: Floats) -> Floats:
    """The loading's fields along the hotspot's path, which may lie in a refined patch."""
    site = hotspot.site
    if site.tensors is None:
        return _traced(result, hotspot, depths, result.loading.fields)
    if depths is site.profile.depth:
        return site.tensors
    return np.column_stack([np.interp(depths, site.profile.depth, column) for column in site.tensors.T])


def _traced(result: LifeMap, hotspot: Hotspot, depths: Floats, fields: Floats) -> Floats:
    if result not in _surface_paths:
        _surface_paths[result] = find_surface_paths(result.model, result.loading, result.settings)
    surface_paths = _surface_paths[result]
    surface_paths = replace(surface_paths, along=replace(surface_paths.along, field=fields))
    return surface_paths.trace(hotspot.site.index, depths).tensors
