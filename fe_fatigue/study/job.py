"""Reading a job file into a list of cases."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from ..channel import KEYS
from ..errors import InputError, suggestion
from ..readers.files import existing_file
from ..readers.tables.material_file import is_named
from ..readers.tables.toml_file import read_toml
from ..settings import LOAD, OPTIONS, READING, SETTINGS, SEVERAL, VIBRATION
from ..settings.vibration import is_numbers

FORMAT = 1
MOST_CASES = 100_000
_OPTIONS = ("model", "material", *LOAD, *SEVERAL, *VIBRATION, "duty", *SETTINGS, *READING, "export", "no_report")
_EVENT = (
    *LOAD,
    *SEVERAL,
    *VIBRATION,
    "name",
    "scale",
    "repeats",
    "step",
    "solver_step",
    "stress",
    "model",
    "model_load",
)
_WITH_PSD = tuple(name for name in VIBRATION if name != "psd")
_LOAD_KINDS = {
    "history": ("column", "residue"),
    "spectrum": (),
    "amplitude": ("mean",),
    "duty": _WITH_PSD,
    "psd": _WITH_PSD,
    "channel": (),
    "sequence": ("residue",),
}
_FILES = ("model", "material", "history", "spectrum", "psd", "sets")
# One value that is a list. Any other list gives a case for each entry.
_LISTS = ("order", "export", "duty", "sequence", *(name for name, option in OPTIONS.items() if option.repeated))
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.|[. ]$')
_RESERVED = re.compile(r"cases\.(csv|png)|(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Case:
    name: str  # also its folder
    options: dict[str, Any]  # those of `life`, with absolute paths


@dataclass(frozen=True)
class Job:
    cases: list[Case]
    baseline: str | None  # the name of the case that the others are compared with


def read_job(file: str | Path) -> Job:
    """A fault of the file itself is refused here; a bad value fails only its own case, later."""
    path = existing_file(file)
    table = read_toml(path)
    _check_keys(table, (*_OPTIONS, "case", "format", "baseline"), f"{path}")
    baseline = table.pop("baseline", None)
    if table.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is in a newer format than {FORMAT}. Upgrade fe-fatigue.")
    entries = _tables(table.pop("case", [{}]), "case", f"{path}")
    cases = []
    for number, entry in enumerate(entries, 1):
        where = f"{path}, case {number}"
        _check_keys(entry, (*_OPTIONS, "name"), where)
        cases += _expanded(_with_defaults(entry, table), number, path.absolute().parent, where)
    for name, count in Counter(case.name.casefold() for case in cases).items():
        if count > 1:
            raise InputError(f"{path}: {count} cases are named '{name}', and would share a folder. Name them apart.")
    names = [case.name for case in cases]
    if baseline is not None and str(baseline) not in names:
        raise InputError(f"{path}: the baseline {baseline!r} is no case. {suggestion(str(baseline), names[:50])}")
    return Job(cases, None if baseline is None else str(baseline))


def _check_keys(table: dict[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{where}: the key '{key}' is unknown. {suggestion(key, known)}")


def _tables(value: Any, key: str, where: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not value or not all(isinstance(entry, dict) for entry in value):
        header = "[[case]]" if key == "case" else f"[[{key}]] or [[case.{key}]]"
        raise InputError(f"{where}: write each {key} under its own {header}, with double brackets.")
    return value


def _with_defaults(entry: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """A case that names its own kind of load takes nothing of the other kinds from the top."""
    kinds = [kind for kind in _LOAD_KINDS if kind in entry]
    if kinds == ["history"] and "column" not in entry and _takes_columns(defaults):
        kinds.append("channel")  # another recording of the same channels
    if kinds == ["duty"] and _takes_columns(defaults) and _all_can_inherit(entry["duty"]):
        return {
            key: value for key, value in _with_defaults({}, defaults).items() if key not in (*LOAD, "sequence", "psd")
        } | entry
    if not kinds or (kinds == ["channel"] and "psd" in defaults and _are_preloads(entry)):
        return defaults | entry
    kept = {key for kind in kinds for key in (kind, *_LOAD_KINDS[kind])}
    if "psd" in kinds:
        kept |= {"column", "mean"} if "psd" in defaults else set()
        kept |= {"channel"} if _are_preloads(defaults) else set()
    if "channel" in kinds and _takes_columns(defaults | entry):
        kept = kept - {"column"} | {"history", "residue"}
    dropped = {key for kind, keys in _LOAD_KINDS.items() for key in (kind, *keys)} - kept
    return {key: value for key, value in defaults.items() if key not in dropped} | entry


def _all_can_inherit(events: Any) -> bool:
    """Whether each event of a duty cycle is a recording of several channels, or has channels of its own."""
    tables = events if isinstance(events, list) and all(isinstance(each, dict) for each in events) else [{}]
    recordings = [each for each in tables if "history" in each and "column" not in each]
    return all(each in recordings or each.keys() & set(SEVERAL) for each in tables)


def _are_preloads(options: dict[str, Any]) -> bool:
    channels = options.get("channel")
    return isinstance(channels, list) and all(isinstance(each, dict) and "constant" in each for each in channels)


def _takes_columns(options: dict[str, Any]) -> bool:
    channels = options.get("channel")
    tables = [each for each in channels if isinstance(each, dict)] if isinstance(channels, list) else []
    return any("column" in table and "history" not in table for table in tables)


def _expanded(entry: dict[str, Any], number: int, folder: Path, where: str) -> list[Case]:
    for key in ("model", "material"):
        if key not in entry:
            raise InputError(f'{where} has no {key}. Add {key} = "..." to it, or at the top of the file.')
    name = entry.pop("name", None)
    if name is not None and (isinstance(name, bool) or not isinstance(name, str | int)):
        raise InputError(f"{where}: the name must be text, not {name!r}.")
    lists = {key: value for key, value in entry.items() if isinstance(value, list) and key not in _LISTS}
    if not 0 < prod(map(len, lists.values())) <= MOST_CASES:
        raise InputError(f"{where}: its lists must give from 1 to {MOST_CASES:,} cases. Is one of them empty?")
    cases = []
    labelled = [list(zip(values, _labels(key, values), strict=True)) for key, values in lists.items()]
    for pairs in product(*labelled):
        chosen = {key: value for key, (value, _) in zip(lists, pairs, strict=True)}
        labels = [label for _, label in pairs]
        full = "-".join(labels if name is None else [str(name), *labels]) or f"case-{number}"
        if name == "" or _UNSAFE.search(full) or _RESERVED.fullmatch(full) or len(full.encode()) > 200:
            raise InputError(
                f"{where}: {full if name != '' else ''!r} cannot name a folder. Use up to 200 letters, digits, "
                "spaces, dashes and inner dots."
            )
        cases.append(Case(full, _resolved(entry | chosen, folder, where)))
    return cases


def _labels(key: str, values: list[Any]) -> list[str]:
    """A file is named by its stem, unless another in the list has the same."""
    if key not in _FILES:
        return [_UNSAFE.sub("_", value if isinstance(value, str) else f"{key}{value}") for value in values]
    stems = [value if key == "material" and is_named(str(value)) else Path(str(value)).stem for value in values]
    counts = Counter(stems)
    return [
        _UNSAFE.sub("_", stem if counts[stem] == 1 else str(value)) for stem, value in zip(stems, values, strict=True)
    ]


def _resolved(options: dict[str, Any], folder: Path, where: str) -> dict[str, Any]:
    options = options | {key: _located(key, options[key], folder, where) for key in options.keys() & _FILES}
    if not is_numbers(options.get("participation", 0)):
        options["participation"] = _located("participation", options["participation"], folder, where)
    if not isinstance(options.get("no_report", False), bool):
        raise InputError(f"{where}: no_report must be true or false, without quotes.")
    if "material_in" in options:
        try:
            pairs = OPTIONS["material_in"].checked(options["material_in"])
        except InputError:
            raise InputError(f'{where}: write material_in = [["REGION", "M"]], with a pair for each region.') from None
        options["material_in"] = [[region, _located("material", name, folder, where)] for region, name in pairs]
    for key, known in (("duty", _EVENT), ("channel", KEYS)):
        if key in options:
            for table in _tables(options[key], key, where):
                _check_keys(table, known, f"{where}, {key}")
            options[key] = [_resolved(table, folder, where) for table in options[key]]
    return options


def _located(key: str, value: Any, folder: Path, where: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{where}: {key} must be a file's name in quotes, not {value!r}.")
    if key == "material" and is_named(value):
        return value
    return str(folder / (Path.home() / value[2:] if value.startswith("~/") else value))
