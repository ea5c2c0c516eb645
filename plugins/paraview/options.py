"""The boxes of ParaView's panels as options, and the way back from their values to the options of `life`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from fe_fatigue import InputError
from fe_fatigue.channel import KEYS
from fe_fatigue.option import Option
from fe_fatigue.settings import OPTIONS
from fe_fatigue.spelling import OPTION, Spelling
from fe_fatigue.theory.material.built_in import BUILT_IN
from fe_fatigue.theory.material.classes import METALS
from fe_fatigue.units import MM_PER, MPA_PER

FROM_FILE = "From file"
ESTIMATED = "Estimated"
DETECT = "Detect"
NONE = "None"
CHANNELS = range(1, 13)
LOADS = {  # the keys of a channel that belong to each kind of load
    "Column": ("column", "history"),
    "Constant": ("constant",),
    "Sine": ("amplitude", "mean", "phase", "frequency"),
}
_LABELS = {"history": "History File", "spectrum": "Spectrum File", "out": "Result Folder", "model": "File Name"}
_REGION = "box:x0,x1,y0,y1,z0,z1, sphere:x,y,z,r, body:N, block:NAME, set:NAME or ARRAY:VALUE"
_REWORDED: dict[str, dict[str, Any]] = {
    "material": {
        "help": f"A built-in material; '{FROM_FILE}' for a TOML file; or '{ESTIMATED}', from a strength or a hardness.",
        "choices": (FROM_FILE, ESTIMATED, *BUILT_IN),
        "default": FROM_FILE,
    },
    "units": {"choices": tuple(f"{length}-{stress}" for length in MM_PER for stress in MPA_PER)},
    "stress": {"help": f"The array that holds the stress tensor. '{DETECT}' also finds one array for each component."},
    "step": {"unset": "the current time or, for channels, the last step with stress"},
    "out": {"help": "Optional: a folder in which to save the result, with its report, at each Apply."},
    "channel": {
        "common": False,
        "help": f"Channels as text, after those of the forms below. {OPTIONS['channel'].help}",
        "metavar": "step=1,column=Fx; step=2,constant=1",
    },
    "sequence": {"metavar": "1,2,3 or 2-40 or all"},
    "roughness": {"common": True},
    "only": {"group": "Regions", "help": f"Assess only here: {_REGION}.", "metavar": "body:1; box:0,9,0,9,0,9"},
    "exclude": {"group": "Regions", "metavar": "sphere:0,0,0,5; set:NAME"},
    "material_in": {"group": "Regions", "common": True, "metavar": "body:2 steel:800"},
    "bonded": {"group": "Regions", "common": True},
}


def _own(name: str, default: Any, text: str, group: str, **facts: Any) -> Option:
    facts.setdefault("kind", str if default is None else type(default))
    facts.setdefault("common", True)
    return Option(name=name, default=default, help=text, group=group, **facts)


def _channel(number: int) -> Iterator[Option]:
    """The form for one channel: its kind of load, and a box for each key."""
    boxes: dict[str, tuple[Any, str, dict[str, Any]]] = {
        "step": (None, "The solved step whose stress this load multiplies, counted from 1.", {"kind": int}),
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
        "model_load": (None, "The load that its stress was solved for.", {"kind": float, "unset": "the run's"}),
    }
    text = "A solved stress with a load of its own: a column of the History File, a constant, or a sine."
    yield _own(f"channel_{number}", NONE, text, f"Channel {number}", choices=(NONE, *LOADS))
    for key in KEYS:
        yield _own(f"channel_{number}_{key}", *boxes[key][:2], f"Channel {number}", **boxes[key][2])


def _boxes() -> dict[str, Option]:
    declared = {name: replace(option, **_REWORDED.get(name, {})) for name, option in OPTIONS.items()}
    strength = "The tensile strength in MPa, or a steel's hardness. Some classes need more, as in 250,k=10,a0=2."
    material = [
        declared.pop("material"),
        _own("material_file", None, "A material file, in mm and MPa.", "Material", suffixes="toml"),
        _own("material_class", "steel", "The class of metal to estimate.", "Material", choices=tuple(METALS)),
        _own("strength", None, strength, "Material", metavar="640 or 190HB"),
    ]
    channels = [box for number in CHANNELS for box in _channel(number)]
    regions = [
        _own("only_where", None, "Assess only where this array is not 0.", "Regions"),
        _own("exclude_where", None, "Do not assess where this array is not 0.", "Regions"),
        _own("only_blocks", None, "Assess only the blocks that are ticked, if any is.", "Regions"),
        _own("exclude_blocks", None, "Do not assess the blocks that are ticked.", "Regions"),
    ]
    return {option.name: option for option in (*material, *declared.values(), *channels, *regions)}


FILTER = _boxes()
READER = {
    "model": _own("model", None, "The result file to read.", "Model"),
    "step": replace(OPTIONS["step"], common=True, unset="the step of the current time, and at time 0 the last one"),
    "stress": replace(OPTIONS["stress"], common=False),
    "order": OPTIONS["order"],
}
PICKED = {"only_where": "only", "exclude_where": "exclude", "only_blocks": "only", "exclude_blocks": "exclude"}


def label(option: str) -> str:
    """What the panel shows. Without its spaces, it is the property's name in scripts and state files."""
    return _LABELS.get(option, option.replace("_", " ").title())


def zero_is_none(option: Option) -> bool:
    return option.kind is not str and option.default is None


def picked_set(box: str) -> str:
    """The region, and the array, that stands for the blocks or the array chosen in a box."""
    return f"set:{label(box)}"


def from_panel(values: dict[str, Any]) -> dict[str, Any]:
    """The options of `life` from a panel's values. A panel cannot leave a box out, so blank means not given."""
    given = {name: value for name, value in values.items() if not _is_blank(name, value)}
    given |= {name: _typed(OPTIONS[name], value) for name, value in given.items() if name in OPTIONS}
    if (material := _material(given)) is not None:
        given["material"] = material
    if channels := [*filter(None, (_filled_channel(given, n) for n in CHANNELS)), *given.get("channel", ())]:
        given["channel"] = channels
    for box, name in PICKED.items():
        if box in given:
            given[name] = [*given.get(name, ()), picked_set(box)]
    return given


def _is_blank(name: str, value: Any) -> bool:
    if isinstance(value, str):
        return value.strip() in ("", DETECT, FROM_FILE, NONE)
    return value in (None, []) or (value == 0 and name in FILTER and zero_is_none(FILTER[name]))


def _typed(option: Option, value: Any) -> Any:
    return _items(option, value) if option.repeated else bool(value) if option.kind is bool else value


def _items(option: Option, value: str | list[str]) -> list[Any]:
    """The values of an option that may be repeated. They may have been pasted from a command line."""
    text = re.sub(
        r"\s[\\^`](?=\s|$)", " ", "\n".join(value) if isinstance(value, list) else value
    )  # a shell's line breaks
    if option.name == "symmetry":
        text = re.sub(r"(=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?)(?:\s*,\s*|\s+)(?=[^=;]*=)", r"\1;", text)
    elif option.name != "channel":
        text = re.sub(r",\s*(?=['\"]?[^\W\d]\w*:)", ";", text)
    items = [_unquoted(item) for item in re.split(rf"[;\n]|(?<!\S){option.flag}[ =]", text)]
    if option.name == "symmetry":
        items = [re.sub(r"\s*=\s*", "=", item) for item in items]
    return [_pair(option, item) if option.words > 1 else item for item in items if item]


def _unquoted(text: str) -> str:
    return re.sub(r"""^(['"])([^'"]*)\1$""", r"\2", text.strip())


def _pair(option: Option, text: str) -> tuple[str, str]:
    found = re.fullmatch(r"""('[^']*'|"[^"]*"|(?:[:,]\s*|\S)++)\s+(.+)""", text)
    if not found:
        raise InputError(
            f"{OPTION[option.name]} takes a region and then a material, as in body:2 steel:800, not {text!r}."
        )
    return _unquoted(found[1]), _unquoted(found[2])


def _material(given: dict[str, Any]) -> str | None:
    """Takes out its boxes. Those of another choice are hidden, and so do not count."""
    choice, file, kind, strength = (
        given.pop(name, None) for name in ("material", "material_file", "material_class", "strength")
    )
    if choice != ESTIMATED:
        return choice or file
    if strength is None:
        raise InputError("An estimated material needs its 'Strength': in MPa, as in 640, or a hardness, as in 190HB.")
    return strength if ":" in strength else f"{kind or 'steel'}:{strength}"


def _filled_channel(given: dict[str, Any], number: int) -> dict[str, Any] | None:
    """Takes out its boxes."""
    kind = given.pop(f"channel_{number}", None)
    keys = {key: given.pop(f"channel_{number}_{key}", None) for key in KEYS}
    if kind is None:
        return None
    if kind not in LOADS:
        raise InputError(f"'Channel {number}' is one of {', '.join((NONE, *LOADS))}, not {kind!r}.")
    hidden = {key for other, own in LOADS.items() if other != kind for key in own}
    keys = {key: value for key, value in keys.items() if value is not None and key not in hidden}
    if not keys.keys() & set(LOADS[kind]):
        raise InputError(f"Channel {number} has no load. Fill in '{label(f'channel_{number}_{LOADS[kind][0]}')}'.")
    return keys


class PanelSpelling(Spelling):
    """Messages name an option by the label of its box."""

    def name(self, option: str) -> str:
        return f"'{label(option)}'" if option in OPTIONS else super().name(option)

    def repeated(self, option: str, values: Iterable[str]) -> str:
        """Joined, to be pasted into one box."""
        return f"{self.name(option)} {'; '.join(values)}"
