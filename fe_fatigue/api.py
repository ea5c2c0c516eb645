"""The main job as a Python function, and its result."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from .channel import Channel
from .errors import InputError
from .life.result import LifeMap
from .load_input import LoadInput
from .load_input.single import SingleLoad
from .mesh import geometry
from .option import refuse_unknown
from .pipeline import ReadStresses, analysed
from .settings import LOAD, OPTIONS, READING, SETTINGS, SEVERAL, VIBRATION
from .theory.load.spectrum import Spectrum
from .theory.material.constants import MaterialConstants

PathText = str | PathLike[str]
_OF_THE_LOAD = tuple(name for name in (*LOAD, *SEVERAL, *VIBRATION) if name != "spectrum")
KEYWORDS = (*_OF_THE_LOAD, *READING, *SETTINGS)  # of `life_map`. A test holds its signature to their declarations


class Result(LifeMap):
    """A life map. Read `warnings`, `notes` and each hotspot's `flags` before you trust it.

    Attributes:
        mesh: The model as a `pyvista.UnstructuredGrid`, with the arrays of life.vtu.
        hotspots: The separate minima of the map, shortest life first.
        leading: The worst hotspot that is no artefact of the model, or else the first.
        warnings: Why a life may be wrong, as text.
        notes: What qualifies the lives though nothing is amiss, such as the known error of an estimated material.
        diagnostics: The warnings and the notes, each with its `code`, `level`, `message` and `hotspot`.
        patches: The refined meshes around hotspots, with their own life arrays.
    """

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        from .output.summary import summary

        return summary(self)

    def save(
        self, folder: PathText, *, report: bool = True, export: str | Iterable[str] | None = None
    ) -> dict[str, Any]:
        """Write the result folder, and return its summary.

        Args:
            folder: It is made if need be. An earlier result in it is replaced.
            report: Whether to draw the picture and the HTML report.
            export: Formats for a post-processor: some of "frd", "csv" and "hwascii".
        """
        from .output.folder import save

        return save(self, Path(folder), report=report, export=export)

    def plot(self, **options: Any) -> Any:
        """Show the map with its hotspots, in a window or in a notebook.

        Args:
            **options: `hotspot`, the rank of the one to start at; `cut`, to cut through it; `screenshot`, a PNG file to
                write in place of opening a window; and `show=False`, to get the `pyvista.Plotter`. Others go to that.
        """
        from .output.viewer import plot

        return plot(self, **options)


def life_map(
    model: Any,
    material: MaterialConstants | PathText,
    spectrum: Spectrum | Sequence[Channel] | None = None,
    *,
    history: PathText | None = None,
    column: str | int | None = None,
    residue: str = "repeat",
    amplitude: float | None = None,
    mean: float | None = None,
    channel: Sequence[Channel | str | dict[str, Any]] = (),
    sequence: str | Sequence[int] | None = None,
    psd: PathText | None = None,
    psd_unit: str | None = None,
    base: str | Sequence[float] | None = None,
    damping: float | str | Sequence[float] | None = None,
    participation: PathText | Sequence[float] | None = None,
    duration: str | None = None,
    response_steps: str | Sequence[int] | None = None,
    stress: str | None = None,
    order: str | Sequence[str] | None = None,
    units: str | None = None,
    step: int | None = None,
    solver_step: int | None = None,
    sets: PathText | None = None,
    method: str | None = None,
    distance: str = "point",
    mean_stress: str | None = None,
    gamma: float | None = None,
    damage: float = 1.0,
    below_knee: str = "extend",
    gate: float = 0.0,
    surface_factor: float = 1.0,
    roughness: float | None = None,
    survival: float = 0.5,
    refine: bool = False,
    poisson: float | None = None,
    weld: str | Sequence[str] = (),
    weld_class: float | None = None,
    weld_root_class: float | None = None,
    criterion: str | None = None,
    scale: float = 1.0,
    model_load: float = 1.0,
    block: str | None = None,
    symmetry: str | Sequence[str] = (),
    only: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    bonded: bool = False,
    material_in: Sequence[tuple[str, MaterialConstants | PathText]] = (),
    target_blocks: float | None = None,
    target_life: str | None = None,
    max_hotspots: int = 10,
    **misspelt: Any,
) -> Result:
    """The fatigue life at every node of a linear-elastic FE result.

        stress(t) = FE stress × scale × load(t) / model_load

    Args:
        model: A result file, a PyVista or meshio mesh, which is never changed, or what `read_model` returned.
        material: A `Material`, or what `Material.load` takes.
        spectrum: The load, as a `Spectrum` or a list of `Channel`. Without it, the keywords give the load.
        history: A load history: text, .xlsx, or the file of a test rig or a simulator.
        column: The history's column or channel, counted from 1.
        residue: The history is a block that repeats, or a record whose open cycles count half. One of repeat, half.
        amplitude: A constant amplitude.
        mean: The mean that goes with `amplitude`.
        channel: A solved stress with its own load, as in step=1,column=Fx. The stress: step or solver_step, stress,
            model. The load: column, history, constant, or amplitude with mean, phase and frequency. Also scale and
            model_load.
        sequence: The solved steps that are the history: 1,2,3 or 2-40 or all.
        psd: A random load: a table of frequency in Hz and one-sided power spectral density.
        psd_unit: The unit of the density. By default: that of its heading.
        base: The model holds modes, and `psd` accelerates its supports along this direction.
        damping: The share of critical damping: one value, or one for each mode.
        participation: The modes' participation factors: the solver's printed output, a table, or one for each mode. By
            default: from the output beside the model, else from the mode shapes.
        duration: For how long `psd` acts in one block. By default: the time of a block, else 1 h.
        response_steps: The steps that hold the modes or the harmonic response. By default: all.
        stress: The stress array. By default: detected.
        order: The order of its components. By default: detected.
        units: Such as m-Pa or in-ksi. By default: the file's, else mm-MPa.
        step: The step, counted from 1. By default: the last with stress.
        solver_step: The solver's own step, at its last increment.
        sets: A CalculiX or Abaqus deck, whose sets become regions.
        method: How damage is summed. One of shift, susmel-taylor, per-cycle, strain-life, strain-shift. By default: the
            material's, else shift.
        distance: The stress at a0/2, or its mean over 2·a0. One of point, line.
        mean_stress: The mean-stress correction. One of swt, walker, none, goodman, gerber, soderberg, morrow. By
            default: the material's, else swt.
        gamma: Walker's exponent. By default: the material's.
        damage: The Miner sum at failure.
        below_knee: The S-N curve under its knee: the same slope, Haibach's 2k-1, or no damage. One of extend, haibach,
            ignore.
        gate: Drop cycles under this share of the largest amplitude.
        surface_factor: A factor on fatigue strength, for surface finish.
        roughness: The roughness Rz in µm, which gives a factor for surface finish.
        survival: The probability of survival. For an estimate it covers the whole error of the prediction.
        refine: Solve the neighbourhood of each hotspot again on a finer mesh, where the mesh is too coarse for it.
        poisson: Poisson's ratio of the solved model, for `refine`. By default: from the displacements, else 0.3.
        weld: Assess the toes and roots in this region as welds, and refine them. It is written as for `only`.
        weld_class: The FAT class in MPa for the notch stress at a 1 mm radius, as of a treated toe or of another
            standard. By default: 225 for steel, 71 for aluminium.
        weld_root_class: The same for roots. By default: that of the toes, but no higher than as welded.
        criterion: How a multiaxial stress is judged: by its largest normal stress, or with its shear too. One of
            normal, ductile. By default: ductile if the material has a torsion_ratio.
        scale: A factor on the load.
        model_load: The load that the FE model was solved for, in the units of the history.
        block: What one block stands for, such as '120 s' or '35 km'. By default: the history's duration, if it has a
            time column.
        symmetry: A symmetry plane.
        only: Assess only here: box:x0,x1,y0,y1,z0,z1, sphere:x,y,z,r, cylinder:x0,y0,z0,x1,y1,z1,r, body:N, or
            NAME:VALUE for an array or a set.
        exclude: Do not assess here. The region 'supports' is all that is flagged as a support, a load or a singular
            point.
        bonded: Bodies that touch are one, as at a tie: paths go on across the joint.
        material_in: Another material in a region.
        target_blocks: Add the safety factor: the factor on load that gives this life.
        target_life: As `target_blocks`, but in the unit of `block`.
        max_hotspots: List no more hotspots than this.
        **misspelt: Any other keyword is refused, with the nearest right one.

    Raises:
        InputError: If the input is bad. The message names the cause and the cure.
    """
    given = dict(locals())
    refuse_unknown(misspelt, KEYWORDS)
    options = {name: given[name] for name in KEYWORDS if not _is_default(name, given[name])}
    if isinstance(spectrum, Spectrum):
        if twice := [name for name in _OF_THE_LOAD if options.get(name) is not None]:
            raise InputError(f"The load is given twice: as a Spectrum, and as {twice[0]}=. Leave one out.")
        return analyse(model, material, options, SingleLoad(spectrum))
    channels = [spectrum] if isinstance(spectrum, Channel) else spectrum
    if channels is None:
        return analyse(model, material, options)
    if not isinstance(channels, list | tuple) or not all(isinstance(each, Channel | dict | str) for each in channels):
        raise InputError(
            "The load must come from Spectrum.from_history(...), or be a list of Channel, not be a "
            f"{type(spectrum).__name__}{' of numbers' if isinstance(spectrum, list | tuple) else ''}."
        )
    if channel:
        raise InputError("The channels are given twice: as the load, and as channel=. Leave one out.")
    return analyse(model, material, options | {"channel": channels})


def _is_default(name: str, value: Any) -> bool:
    default = OPTIONS[name].default
    return type(value) is type(default) and value == default


def free_memory() -> None:
    """Free the last mesh, which stays prepared so that the next map of the same model is quicker."""
    geometry.forget()


def analyse(
    model: Any,
    material: MaterialConstants | PathText,
    options: dict[str, Any],
    load: LoadInput | None = None,
    read: ReadStresses | None = None,
) -> Result:
    """What the command line, job files and ParaView call."""
    return Result(**analysed(model, material, options, load, read).as_fields())
