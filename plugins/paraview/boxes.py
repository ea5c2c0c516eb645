"""The boxes of ParaView's panels, each as an option: their labels, their groups, and what they offer."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from fe_fatigue.channel import KEYS
from fe_fatigue.option import Option
from fe_fatigue.settings import OPTIONS
from fe_fatigue.spelling import Spelling
from fe_fatigue.theory.material.built_in import BUILT_IN
from fe_fatigue.theory.material.classes import METALS
from fe_fatigue.theory.material.grades import GRADES
from fe_fatigue.units import MM_PER, MPA_PER

FROM_FILE = "From file"
FROM_MATERIAL = "From material"
ESTIMATED = "Estimated"
DETECT = "Detect"
NONE = "None"
FIRST = "Material and load"  # the group that a first run needs
CHANNELS = range(1, 13)
LOADS = {  # the keys of a channel that belong to each kind of load
    "Column": ("column", "history"),
    "Constant": ("constant",),
    "Sine": ("amplitude", "mean", "phase", "frequency"),
}
# A box for a number cannot be blank, so a number that may be left out is typed into a text box with this suffix. The
# property that holds it as a number serves scripts and earlier state files, and shows only while it is not 0.
AS_TEXT = "_text"
_ZERO_IS_A_VALUE = ("amplitude", "mean")
_LABELS = {
    "history": "History File",
    "spectrum": "Spectrum File",
    "out": "Result Folder",
    "model": "File Name",
    "psd": "PSD File",
    "psd_unit": "PSD Unit",
    "step_text": "Step Number",
    "solver_step_text": "Solver Step Number",
    "gamma_text": "Walker Gamma",
    "roughness_text": "Roughness Rz",
    "target_blocks_text": "Target In Blocks",
    "poisson_text": "Poisson Ratio",
    "weld_class_text": "Weld FAT Class",
    "weld_root_class_text": "Weld Root FAT Class",
    "model_load_text": "Solved Load",
}
_REGION = (
    "box:x0,x1,y0,y1,z0,z1, sphere:x,y,z,r, cylinder:x0,y0,z0,x1,y1,z1,r, body:N, block:NAME, set:NAME or ARRAY:VALUE"
)
_REWORDED: dict[str, dict[str, Any]] = {
    "material": {
        "help": f"A grade; '{FROM_FILE}' for a TOML file; or '{ESTIMATED}', from a strength or a hardness.",
        "choices": (FROM_FILE, ESTIMATED, *GRADES, *BUILT_IN),
        "default": FROM_FILE,
        "group": FIRST,
    },
    "history": {"group": FIRST},
    "column": {"group": FIRST, "help": "The column that is the load. It may stay blank if only one can be."},
    "model_load": {"group": FIRST},
    "units": {"choices": tuple(f"{length}-{stress}" for length in MM_PER for stress in MPA_PER)},
    "stress": {"help": f"The array that holds the stress tensor. '{DETECT}' also finds one array for each component."},
    "step": {"common": True, "unset": "the current time or, for channels, the last step with stress"},
    "out": {"help": "Optional: a folder in which to save the result, with its report, at each Apply."},
    "export": {"common": True},
    "channel": {
        "common": False,
        "help": f"Channels as text, after those of the forms below. {OPTIONS['channel'].help}",
        "metavar": "step=1,column=Fx; step=2,constant=1",
    },
    "sequence": {"metavar": "1,2,3 or 2-40 or all"},
    "roughness": {"common": True},
    "method": {"common": False},
    "mean_stress": {"common": False},
    "criterion": {"common": False},
    "duration": {"common": True},
    "target_blocks": {"common": False},
    "only": {"group": "Regions", "help": f"Assess only here: {_REGION}.", "metavar": "body:1; box:0,9,0,9,0,9"},
    "exclude": {"group": "Regions", "metavar": "supports; set:NAME"},
    "sets": {"group": "Regions", "common": True},
    "material_in": {"group": "Regions", "metavar": "body:2 steel:800"},
    "bonded": {"group": "Regions"},
    "weld": {"metavar": "box:0,9,0,9,0,9; set:NAME"},
}


def _own(name: str, default: Any, text: str, group: str, **facts: Any) -> Option:
    facts.setdefault("kind", str if default is None else type(default))
    facts.setdefault("common", True)
    return Option(name=name, default=default, help=text, group=group, **facts)


def _channel(number: int) -> Iterator[Option]:
    """The form for one channel: its kind of load, and a box for each key."""
    group = f"Channel {number}"
    boxes: dict[str, tuple[Any, str, dict[str, Any]]] = {
        "step": (None, "The solved step whose stress this load multiplies, counted from 1.", {"kind": int}),
        "solver_step": (None, OPTIONS["solver_step"].help, {"kind": int, "common": False}),
        "stress": (None, "The array that holds its stress, where the input has several.", {}),
        "model": (None, "Another result file with the same mesh, which holds its stress.", {"common": False}),
        "column": (None, "The column of the History File that is its load.", {}),
        "history": (None, "A history file of its own.", {"common": False, "suffixes": OPTIONS["history"].suffixes}),
        "constant": (1.0, "A load that does not vary, such as a preload.", {}),
        "amplitude": (1.0, "The amplitude of the sine.", {}),
        "mean": (0.0, "The mean of the sine.", {}),
        "phase": (0.0, "The phase of the sine, in degrees.", {}),
        "frequency": (1, "The cycles of the sine in one block.", {}),
        "scale": (1.0, "A factor on this channel's load.", {"common": False}),
        "model_load": (
            None,
            "The load that its stress was solved for.",
            {"kind": float, "unset": "the Model Load", "common": False},
        ),
    }
    text = "A solved stress with a load of its own: a column of the History File, a constant, or a sine."
    yield _own(f"channel_{number}", NONE, text, group, choices=(NONE, *LOADS))
    for key in KEYS:
        default, about, facts = boxes[key]
        yield _own(f"channel_{number}_{key}", default, about, group, **facts)


def _region_pickers(name: str, verb: str, group: str) -> list[Option]:
    return [
        _own(f"{name}_where", None, f"{verb} where this array is not 0.", group),
        _own(f"{name}_blocks", None, f"{verb} the blocks that are ticked, if any is.", group),
    ]


def may_be_left_out(option: Option) -> bool:
    """Whether an `option` is a number with no default. Its property then holds 0 until it is given."""
    return option.kind in (int, float) and option.default is None


def _with_text_boxes(options: Iterable[Option]) -> dict[str, Option]:
    boxes = {}
    for option in options:
        if may_be_left_out(option) and option.name not in _ZERO_IS_A_VALUE:
            boxes[option.name + AS_TEXT] = replace(option, name=option.name + AS_TEXT, kind=str)
        boxes[option.name] = option
    return boxes


def _filter_boxes() -> dict[str, Option]:
    declared = {name: replace(option, **_REWORDED.get(name, {})) for name, option in OPTIONS.items()}
    strength = "The tensile strength in MPa, or a steel's hardness. Some classes need more, as in 250,k=10,a0=2."
    return _with_text_boxes(
        [
            declared.pop("material"),
            _own("material_file", None, "A material file, in mm and MPa.", FIRST, suffixes="toml"),
            _own("material_class", "steel", "The class of metal to estimate.", FIRST, choices=tuple(METALS)),
            _own("strength", None, strength, FIRST, metavar="640 or 190HB"),
            *declared.values(),
            *(box for number in CHANNELS for box in _channel(number)),
            *_region_pickers("only", "Assess only", "Regions"),
            *_region_pickers("exclude", "Do not assess", "Regions"),
            *_region_pickers("weld", "Assess as welds", "Welds"),
        ]
    )


FILTER = _filter_boxes()
READER = _with_text_boxes(
    [
        _own("model", None, "The result file to read.", "Model"),
        replace(OPTIONS["step"], common=True, unset="the step of the current time, and at time 0 the last one"),
        replace(OPTIONS["stress"], common=False),
        OPTIONS["order"],
        replace(OPTIONS["sets"], common=True),
    ]
)
PICKED = {f"{name}_{way}": name for name in ("only", "exclude", "weld") for way in ("where", "blocks")}
# For each box that offers a file's columns, the boxes that may name that file. The first that is filled in counts.
COLUMN_FILES = {"column": ["history", "psd"]} | {
    f"channel_{number}_column": [f"channel_{number}_history", "history"] for number in CHANNELS
}


def label(box: str) -> str:
    """What the panel shows for a `box`. Without its spaces, it is the property's name in scripts and state files."""
    if box in _LABELS:
        return _LABELS[box]
    if box.startswith("channel_") and box.endswith(AS_TEXT):
        _, number, key = box.split("_", 2)
        return f"Channel {number} {label(key)}"
    return box.replace(AS_TEXT, "_value").replace("_", " ").title()


def property_name(box: str) -> str:
    """Of a `box`."""
    return label(box).replace(" ", "")


def picked_set(box: str) -> str:
    """The region, and the array, that stands for the blocks or the array chosen in a `box`."""
    return f"set:{label(box)}"


class PanelSpelling(Spelling):
    """Messages name an option by the label of its box."""

    def name(self, option: str) -> str:
        if option not in OPTIONS:
            return super().name(option)
        return f"'{label(option + AS_TEXT if option + AS_TEXT in FILTER else option)}'"

    def repeated(self, option: str, values: Iterable[str]) -> str:
        """Joined, to be pasted into one box."""
        return f"{self.name(option)} {'; '.join(values)}"
