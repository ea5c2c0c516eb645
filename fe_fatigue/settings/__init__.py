"""The options of an analysis: their names, defaults, checks and help."""

from dataclasses import dataclass
from functools import partial
from os import PathLike, fspath
from typing import Any

from ..channel import Several
from ..errors import InputError, number
from ..option import option, options_of
from .refining import RefiningOptions
from .vibration import VibrationOptions
from .welds import WeldOptions

# Each name is a module of theory/damage/methods or of theory/damage/criteria.
METHODS = ("shift", "susmel-taylor", "per-cycle", "strain-life", "strain-shift")
CRITERIA = ("normal", "ductile")

RESIDUES = ("repeat", "half")
SUPPORTS = "supports"  # a region that only --exclude takes
LIFE_CAP = 1e30
_TABLES = "csv txt dat tsv xlsx"

_positive = partial(number, above=0)


def _not_zero(flag: str, value: float) -> None:
    if number(flag, value) == 0:
        raise InputError(f"{flag} must not be 0: stress = FE stress × scale × load / model load.")


def _whole(flag: str, value: float) -> None:
    if _positive(flag, value) % 1:
        raise InputError(f"{flag} must be a whole number, not {value:g}.")


def _share(flag: str, value: float) -> None:
    if not 0 <= number(flag, value) < 1:
        raise InputError(f"{flag} is a share of the largest amplitude, from 0 to under 1, not {value:g}.")


def _exponent(flag: str, value: float) -> None:
    if not 0 < number(flag, value) <= 1:
        raise InputError(f"{flag} must be above 0 and at most 1, not {value:g}.")


def _region_first(flag: str, pair: tuple[object, object]) -> None:
    if not isinstance(pair[0], str):
        raise InputError(f"{flag} takes a region such as 'body:2' and then a material, not {pair[0]!r} first.")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a result file is read. The readers check these, since only they know what the file offers."""

    stress: str | None = option(None, "The stress array.", "Model", metavar="NAME", unset="detected", common=True)
    order: str | None = option(None, "The order of its components.", "Model", metavar="xx,yy,...", unset="detected")
    units: str | None = option(
        None, "Such as m-Pa or in-ksi.", "Model", metavar="LENGTH-STRESS", unset="the file's, else mm-MPa", common=True
    )
    step: int | None = option(None, "The step, counted from 1.", "Model", kind=int, unset="the last with stress")
    solver_step: int | None = option(None, "The solver's own step, at its last increment.", "Model", kind=int)
    sets: str | None = option(
        None, "A CalculiX or Abaqus deck, whose sets become regions.", "Model", metavar="DECK.inp", suffixes="inp"
    )


@dataclass(frozen=True, kw_only=True)
class Load:
    """One load. Its reader checks these."""

    history: str | None = option(
        None,
        "A load history: text, .xlsx, or the file of a test rig or a simulator.",
        "Load",
        metavar="FILE",
        suffixes=f"{_TABLES} asc npy rsp rpc tim drv lvm tdms uff unv mf4 mdf mat out outb",
        common=True,
    )
    column: str | None = option(
        None, "The history's column or channel, counted from 1.", "Load", metavar="NAME|N", common=True
    )
    residue: str = option(
        RESIDUES[0],
        "The history is a block that repeats, or a record whose open cycles count half.",
        "Load",
        choices=RESIDUES,
    )
    spectrum: str | None = option(
        None,
        "A table of amplitude or range, mean, count; or max, min, count.",
        "Load",
        metavar="FILE",
        suffixes=_TABLES,
        common=True,
    )
    amplitude: float | None = option(None, "A constant amplitude.", "Load", kind=float, common=True)
    mean: float | None = option(None, "The mean that goes with {amplitude}.", "Load", kind=float, common=True)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """How a stress and a spectrum become a life. `with_defaults` fills in the method and the mean-stress rule."""

    method: str = option(
        None, "How damage is summed.", "Method", choices=METHODS, unset="the material's, else shift", common=True
    )
    distance: str = option("point", "The stress at a0/2, or its mean over 2·a0.", "Method", choices=("point", "line"))
    mean_stress: str = option(
        None,
        "The mean-stress correction.",
        "Method",
        unset="the material's, else swt",
        choices=("swt", "walker", "none", "goodman", "gerber", "soderberg", "morrow"),
        common=True,
    )
    gamma: float | None = option(
        None, "Walker's exponent.", "Method", kind=float, check=_exponent, unset="the material's"
    )
    damage: float = option(1.0, "The Miner sum at failure.", "Method", check=_positive)
    below_knee: str = option(
        "extend",
        "The S-N curve under its knee: the same slope, Haibach's 2k-1, or no damage.",
        "Method",
        choices=("extend", "haibach", "ignore"),
    )
    gate: float = option(0.0, "Drop cycles under this share of the largest amplitude.", "Load", check=_share)
    surface_factor: float = option(
        1.0, "A factor on fatigue strength, for surface finish.", "Material", check=_positive
    )
    roughness: float | None = option(
        None,
        "The roughness Rz in µm, which gives a factor for surface finish.",
        "Material",
        kind=float,
        check=_positive,
    )
    survival: float = option(
        0.5,
        "The probability of survival. For an estimate it covers the whole error of the prediction.",
        "Material",
        check=partial(number, above=0, below=1),
    )

    def __post_init__(self) -> None:
        for name, declared in options_of(self).items():
            object.__setattr__(self, name, declared.checked(getattr(self, name)))


@dataclass(frozen=True, kw_only=True)
class Settings(WeldOptions, RefiningOptions, Rules):
    """The rules, and what a map needs besides."""

    criterion: str | None = option(
        None,
        "How a multiaxial stress is judged: by its largest normal stress, or with its shear too.",
        "Method",
        choices=CRITERIA,
        unset="ductile if the material has a torsion_ratio",
        common=True,
    )
    scale: float = option(1.0, "A factor on the load.", "Load", check=_not_zero, common=True)
    model_load: float = option(
        1.0,
        "The load that the FE model was solved for, in the units of the history.",
        "Model",
        check=_not_zero,
        common=True,
    )
    block: str | None = option(
        None,
        "What one block stands for, such as '120 s' or '35 km'.",
        "Load",
        metavar='"120 s"',
        unset="the history's duration, if it has a time column",
        common=True,
    )
    symmetry: tuple[str, ...] = option((), "A symmetry plane.", "Model", metavar="y=0", repeated=True, common=True)
    only: tuple[str, ...] = option(
        (),
        "Assess only here: box:x0,x1,y0,y1,z0,z1, sphere:x,y,z,r, cylinder:x0,y0,z0,x1,y1,z1,r, body:N, or NAME:VALUE "
        "for an array or a set.",
        "Model",
        metavar="REGION",
        repeated=True,
        common=True,
    )
    exclude: tuple[str, ...] = option(
        (),
        "Do not assess here. The region 'supports' is all that is flagged as a support, a load or a singular point.",
        "Model",
        metavar="REGION",
        repeated=True,
        common=True,
    )
    bonded: bool = option(False, "Bodies that touch are one, as at a tie: paths go on across the joint.", "Model")
    material_in: tuple[tuple[str, Any], ...] = option(
        (), "Another material in a region.", "Material", metavar="REGION M", words=2, repeated=True, check=_region_first
    )
    target_blocks: float | None = option(
        None,
        "Add the safety factor: the factor on load that gives this life.",
        "Results",
        kind=float,
        check=_positive,
        common=True,
    )
    target_life: str | None = option(
        None, "As {target_blocks}, but in the unit of {block}.", "Results", metavar='"5000 h"', common=True
    )
    max_hotspots: int = option(10, "List no more hotspots than this.", "Results", check=_whole)

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = tuple((region, fspath(m) if isinstance(m, PathLike) else m) for region, m in self.material_in)
        object.__setattr__(self, "material_in", pairs)


@dataclass(frozen=True, kw_only=True)
class Run:
    """What a command needs besides a model, a load and the settings."""

    material: str | None = option(
        None,
        "A grade such as S355 or 7075-T6, an estimate such as steel:640 or aluminium:310, or a TOML file.",
        "Material",
        metavar="M",
        common=True,
    )
    out: str | None = option(None, "The result folder.", "Results", metavar="DIR", common=True)
    export: str | None = option(None, "Also write the map for a post-processor.", "Results", metavar="frd,csv,hwascii")
    no_report: bool = option(False, "Skip the pictures and the HTML report.", "Results")


OPTIONS = options_of(Run, Reading, Load, Several, VibrationOptions, Settings)
VIBRATION = tuple(options_of(VibrationOptions))
SEVERAL = tuple(options_of(Several))
READING, LOAD, RULES, SETTINGS = (tuple(options_of(group)) for group in (Reading, Load, Rules, Settings))
CHOICES = {name: OPTIONS[name].choices for name in RULES if OPTIONS[name].choices}
