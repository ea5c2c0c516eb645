"""From the values in ParaView's panels to the options of `life`."""

import re
from typing import Any

from fe_fatigue import InputError
from fe_fatigue.channel import KEYS
from fe_fatigue.option import Option
from fe_fatigue.settings import OPTIONS
from fe_fatigue.spelling import OPTION

from .boxes import (
    AS_TEXT,
    CHANNELS,
    DETECT,
    ESTIMATED,
    FILTER,
    FROM_FILE,
    FROM_MATERIAL,
    LOADS,
    NONE,
    PICKED,
    label,
    may_be_left_out,
    picked_set,
)


def from_panel(values: dict[str, Any]) -> dict[str, Any]:
    """The options of `life` from a panel's values. A panel cannot leave a box out, so blank means not given."""
    given = {name: value for name, value in values.items() if not _is_blank(name, value)}
    _read_numbers(given)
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
        return value.strip() in ("", DETECT, FROM_FILE, FROM_MATERIAL, NONE)
    return value in (None, []) or (value == 0 and name in FILTER and may_be_left_out(FILTER[name]))


def _read_numbers(given: dict[str, Any]) -> None:
    """Takes out the text boxes that hold numbers, and puts the numbers in."""
    for box in [name for name in given if name.endswith(AS_TEXT)]:
        name = box.removesuffix(AS_TEXT)
        text = given.pop(box)
        if _is_hidden(name, given):
            continue
        try:
            number = FILTER[name].kind(text)
        except ValueError:
            wanted = "a whole number" if FILTER[name].kind is int else "a number with a decimal point"
            raise InputError(f"'{label(box)}' takes {wanted}, not {text!r}.") from None
        if given.setdefault(name, number) != number:
            raise InputError(f"'{label(box)}' and '{label(name)}' are the same option. Set '{label(name)}' to 0.")


def _is_hidden(box: str, given: dict[str, Any]) -> bool:
    channel = re.match(r"channel_\d+", box)
    return channel is not None and channel[0] not in given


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
        text = re.sub(r",\s*(?=['\"]?(?:[^\W\d]\w*:|supports\b))", ";", text)
    items = [_unquoted(item) for item in re.split(rf"[;\n]|(?<!\S){option.flag}[ =]", text)]
    if option.name == "symmetry":
        items = [re.sub(r"\s*=\s*", "=", item) for item in items]
    return [_pair(option, item) if option.words > 1 else item for item in items if item]


def _unquoted(text: str) -> str:
    return re.sub(r"""^(['"])([^'"]*)\1$""", r"\2", text.strip())


def _pair(option: Option, text: str) -> tuple[str, str]:
    found = re.fullmatch(r"""('[^']*'|"[^"]*"|(?:[:,]\s*+|[^\s:,])+)\s+(.+)""", text)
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
