"""The main job as a Python function, and its result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from . import progress
from .channel import Channel
from .errors import InputError
from .life.loading.making import one_load, several_loads
from .life.result import LifeMap
from .life.solve import solve
from .mesh.model import Model
from .option import refuse_unknown, take
from .readers.channels import Driven
from .readers.inputs import Superposed, read_any_load, read_stresses
from .readers.tables.material_file import Material
from .service import Service, service_of
from .settings import LIFE_CAP, LOAD, READING, SETTINGS, SEVERAL, Settings
from .spelling import OPTION
from .theory.damage.solver import make_solver
from .theory.load.spectrum import Spectrum
from .theory.material import constants

_SCALED_SEQUENCE = (
    "The safety factor scales the stress of every step, any preload in it included. Where the steps were solved with "
    "contact, a higher load does not do that: solve them again at that load."
)


class Result(LifeMap):
    """A life map: `mesh` is the model with the life arrays, `hotspots` come shortest life first, and `warnings` are
    for reading before either is trusted."""

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        from .output.summary import summary

        return summary(self)

    def save(self, folder: str | PathLike[str], *, report: bool = True) -> dict[str, Any]:
        """Write the result folder, with its picture and HTML report unless `report` is false. Returns the summary."""
        from .output.folder import save

        return save(self, Path(folder), report=report)

    def plot(self, **options: Any) -> Any:
        """Show the map with its hotspots, in a window or in a notebook."""
        from .output.viewer import plot

        return plot(self, **options)


def life_map(
    model: Any,
    material: constants.Material | str | PathLike[str],
    spectrum: Spectrum | Sequence[Channel] | None = None,
    **options: Any,
) -> Result:
    """The fatigue life at every node of a linear-elastic FE result.

        stress(t) = FE stress × scale × load(t) / model_load

    `model` is a result file, a PyVista or meshio mesh, which is never changed, or what `read_model` returned. The load
    is a `Spectrum`, a list of `Channel`, or a `sequence` of steps. The options are those of `fe-fatigue life`. Bad
    input raises `InputError`.
    """
    refuse_unknown(options, SETTINGS + READING + LOAD + SEVERAL)
    if isinstance(spectrum, Spectrum):
        if given := [name for name in LOAD + SEVERAL if options.get(name) is not None]:
            raise InputError(f"The load is given twice: as a Spectrum, and as {given[0]}=. Leave one out.")
        return analyse(model, material, options, spectrum)
    channels = [spectrum] if isinstance(spectrum, Channel) else spectrum
    if channels is None:
        return analyse(model, material, options)
    if not isinstance(channels, list | tuple) or not all(isinstance(each, Channel | dict | str) for each in channels):
        raise InputError(
            "The load must come from Spectrum.from_history(...), or be a list of Channel, not be a "
            f"{type(spectrum).__name__}{' of numbers' if isinstance(spectrum, list | tuple) else ''}."
        )
    if options.get("channel"):
        raise InputError("The channels are given twice: as the load, and as channel=. Leave one out.")
    return analyse(model, material, options | {"channel": channels})


def analyse(
    model: Any,
    material: constants.Material | str | PathLike[str],
    options: dict[str, Any],
    load: Spectrum | Driven | None = None,
    read: Callable[..., tuple[Model, Spectrum | Superposed]] = read_stresses,
) -> Result:
    """What the command line, job files and ParaView call. All that is quick to check is checked before `read`."""
    settings = Settings(**take(options, SETTINGS))
    if isinstance(material, str | PathLike):
        material = Material.load(material)
    load = read_any_load(model, options) if load is None else load
    reading = load.loads.reading if isinstance(load, Driven) else load.reading
    service = service_of(settings.block, reading.get("duration"))
    settings = _with_target(settings, service)
    # Channels get their solvers from the stresses, but a rule that the material cannot serve is refused now.
    solver = make_solver(material, Spectrum.constant(1) if isinstance(load, Driven) else load, settings)

    progress.report("Reading the model", 0.05)
    solved, read_load = read(model, load, options)
    if isinstance(read_load, Superposed):
        loading = several_loads(solved.units.mpa, read_load.fields, read_load.loads, material, settings)
        found = replace(solve(solved, loading, settings), superposed=read_load)
    else:
        found = solve(solved, one_load(solved, solver, settings), settings)
    if "sequence" in reading and settings.target_blocks is not None:
        found = replace(found, warnings=(*found.warnings, _SCALED_SEQUENCE))
    return Result(**vars(_in_service(found, service)))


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


def _in_service(found: LifeMap, service: Service | None) -> LifeMap:
    arrays = found.mesh.point_data
    arrays.pop("life_service", None)  # the model may be an earlier result
    if service is None:
        return found

    def lasts(cycles: Any, blocks: Any) -> Any:
        return np.where(cycles >= LIFE_CAP, LIFE_CAP, np.minimum(blocks * service.per_block, LIFE_CAP))

    arrays.set_array(lasts(arrays["life_cycles"], arrays["life_blocks"]), "life_service", deep_copy=False)
    spots = (replace(spot, life_service=float(lasts(spot.life_cycles, spot.life_blocks))) for spot in found.hotspots)
    return replace(found, hotspots=tuple(spots), service=service)
