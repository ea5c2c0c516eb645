"""From a model, a material and the options of `life` to a finished life map. Every front end calls `analysed`."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from . import progress
from .errors import InputError
from .life.checks import checked
from .life.hotspot_details import with_details
from .life.regions import loaded_material
from .life.result import LifeMap
from .life.without_supports import solve_where_asked
from .load_input import LoadInput, SolvedStresses
from .load_input.harmonic import with_complex_stress
from .load_kinds import read_load_input
from .option import take
from .service import Service, service_of
from .settings import LIFE_CAP, SETTINGS, Settings
from .spelling import OPTION
from .theory.damage.defaults import with_defaults
from .theory.damage.solver import make_solver
from .theory.load.spectrum import Spectrum
from .theory.material.constants import MaterialConstants

ReadStresses = Callable[[LoadInput], SolvedStresses]


def analysed(
    model: Any,
    material: MaterialConstants | str | PathLike[str],
    options: dict[str, Any],
    load: LoadInput | None = None,
    read: ReadStresses | None = None,
) -> LifeMap:
    """All that is quick to check is checked before the model is read. `read` may take the stresses from a cache."""
    settings = Settings(**take(options, SETTINGS))
    material = loaded_material(material) if isinstance(material, str | PathLike) else material
    load = load or read_load_input(model, options)
    service = service_of(settings.block, load.reading.get("duration"))
    if service or options.get("amplitude") is None:  # a sine may still get its duration from a complex step
        _with_target(settings, service)
    if isinstance(material, MaterialConstants):
        materials = [material, *(loaded_material(other) for _, other in settings.material_in)]
        settings = with_defaults(settings, materials, load.spectrum)
    # This refuses a rule that the material cannot serve.
    make_solver(material, load.spectrum or Spectrum.constant(1), settings)

    progress.report("Reading the model", 0.05)
    stresses = read(load) if read else load.read_stresses(model, options)
    load, stresses = with_complex_stress(load, stresses, settings)
    service = service_of(settings.block, load.reading.get("duration"))
    settings = _with_target(settings, service)
    lives, said = solve_where_asked(stresses.model, load.loading(stresses, material, settings), settings)
    result = LifeMap(**lives.as_fields(), load=load, stresses=stresses, diagnostics=said, service=service)
    if settings.weld:
        from .welds import with_welds  # a run without these is spared importing a sparse solver

        result = with_welds(result)
    elif settings.refine:
        from .refine import refined

        result = refined(result)
    result = checked(with_details(_in_service(result)))
    return replace(result, kept_analysis=None)


def _with_target(settings: Settings, service: Service | None) -> Settings:
    if settings.target_life is None:
        return settings
    if settings.target_blocks is not None:
        raise InputError(f"Give {OPTION.target_life} or {OPTION.target_blocks}, not both.")
    if service is None:
        raise InputError(
            f"{OPTION.target_life} needs to know what a block stands for. Give {OPTION.block}, as in {OPTION.block} "
            "'120 s'."
        )
    return replace(settings, target_blocks=service.blocks_in(settings.target_life))


def _in_service(result: LifeMap) -> LifeMap:
    """With every life also in the unit that a block stands for."""
    service = result.service
    result.mesh.point_data.pop("life_service", None)  # the model may be an earlier result
    if service is None:
        return result

    def lasts(cycles: Any, blocks: Any) -> Any:
        return np.where(cycles >= LIFE_CAP, LIFE_CAP, np.minimum(blocks * service.per_block, LIFE_CAP))

    for mesh in (result.mesh, *result.patches):
        arrays = mesh.point_data
        arrays.set_array(lasts(arrays["life_cycles"], arrays["life_blocks"]), "life_service", deep_copy=False)
    spots = (replace(spot, life_service=float(lasts(spot.life_cycles, spot.life_blocks))) for spot in result.hotspots)
    return replace(result, hotspots=tuple(spots))
