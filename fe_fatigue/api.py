"""The main job as a Python function, and its result."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from .channel import Channel
from .errors import InputError
from .life.result import LifeMap
from .load_input import LoadInput
from .load_input.single import SingleLoad
from .option import refuse_unknown
from .pipeline import ReadStresses, analysed
from .settings import LOAD, READING, SETTINGS, SEVERAL, VIBRATION
from .theory.load.spectrum import Spectrum
from .theory.material import constants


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
    refuse_unknown(options, SETTINGS + READING + LOAD + SEVERAL + VIBRATION)
    if isinstance(spectrum, Spectrum):
        if given := [name for name in LOAD + SEVERAL + VIBRATION if options.get(name) is not None]:
            raise InputError(f"The load is given twice: as a Spectrum, and as {given[0]}=. Leave one out.")
        return analyse(model, material, options, SingleLoad(spectrum))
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
    load: LoadInput | None = None,
    read: ReadStresses | None = None,
) -> Result:
    """What the command line, job files and ParaView call."""
    return Result(**vars(analysed(model, material, options, load, read)))
