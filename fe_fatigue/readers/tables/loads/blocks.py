"""Block spectra: tables of cycles that are already counted."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Bools, Floats
from ....diagnostics import warning
from ....errors import InputError
from ....theory.load.spectrum import Spectrum
from ..table import Table, read_table, split_unit
from ..units import has_factor, is_unit
from .matrix import Matrix, class_level, read_matrix
from .spectral_density import refuse_density

_LEVELS = {
    "amplitude": ("amplitude", "amplitudes", "amp", "ampl", "alternating"),
    "range": ("range", "ranges"),
    "mean": ("mean", "means", "average", "avg", "meanstress"),
    "max": ("max", "maximum", "peak"),
    "min": ("min", "minimum", "valley"),
}
_ENDS: dict[str, tuple[str, ...]] = {"from": ("from",), "to": ("to",)}
_QUANTITIES = ("load", "force", "stress", "moment", "torque")
_COUNT = ("count", "counts", "cycles", "n", "cycle count", "number of cycles", "n cycles", "repeats", "repetitions")
_COUNT_ELSEWHERE = (
    "count cycle",
    "count cycles",
    "cycle counts",
    "num cycles",
    "ncycles",
    "no of cycles",
    "no. of cycles",
)
_HALVES = ("half cycles", "half-cycles", "reversals", "transitions")
_LABELS = (
    "",
    "block",
    "level",
    "step",
    "no",
    "no.",
    "nr",
    "#",
    "id",
    "index",
    "bin",
    "index from",
    "index to",
    "unnamed: 0",
)
_MULTIPLIER = re.compile(r".*\b(factor|scale|multiplier|weight|repeats?|times|passes|blocks|occurrences)\b.*")
_CLASS_WORDS = re.compile(r"histogram|\b(bins?|class(es)?|klassen?|bounds?)\b", re.IGNORECASE)
_CLASS_GAP = 0.11  # of a class's width: bounds may be written as 0 to 9, 10 to 19
_AGREEMENT = 0.01  # of the largest level: columns that say the same thing twice are often rounded

_PEAK_TO_PEAK = r"(peak|pk|p)\W*(to|2)?\W*(peak|pk|p|valley|v)|double|range"
_ONE_SIDE = r"(0|zero)\W*(to)?\W*(peak|pk|p)|peak|pk|±|\+/?-|half|single|amplitude"
_HARMLESS = {  # brackets that only repeat what the column means
    "amplitude": _ONE_SIDE,
    "range": _PEAK_TO_PEAK,
    "count": r"|[1n#-]|no\.?|none|unitless|counts?|revs?|(full )?cycles?|((cycles|1) ?)?(per |/ ?)[a-z]+",
}
_CHANGES = re.compile(rf"\b({_PEAK_TO_PEAK}|rms|half|amplitude|log\w*|ln|db|cum\w*|exceed\w*|reversals)\b|±")
_SHARES = re.compile(r"[%‰kmM]|percent|ppm|[kM] ?cycles|segments?|mil|mn")
_IN_TITLE = r"half.?cycles|reversals|markov|cumulative|exceedances?|(counts?|cycles)\W+[x×] ?10+|in (thousand|million)s"


@dataclass(frozen=True, eq=False)
class _Cycles:
    """Cycles as a file gives them."""

    levels: dict[str, Floats]
    count: Floats
    place: Callable[[int], str]
    reading: dict[str, Any]
    warnings: tuple[str, ...]

    def refuse(self, wrong: Bools, cause: str) -> None:
        if wrong.any():
            raise InputError(f"{self.place(int(wrong.argmax()))}: {cause}. Correct that row.")


def read_spectrum(path: str | Path) -> Spectrum:
    """Read cycles that are already counted.

    Args:
        path: A text or .xlsx table headed amplitude (or range), mean and count; or max, min and count; or from, to and
            count. Headings may come in any order and letter case. Without a mean, the cycles are fully reversed. It
            may also be a rainflow matrix, whose top left cell names its axes. A class such as (10, 20] counts at its
            centre.

    Returns:
        The cycles of one block. Its `warnings` hold any doubts about the file.

    Raises:
        InputError: The table cannot be read, or its headings leave its meaning open.
    """
    table = read_table(path)
    for heading in table.names:
        refuse_density(table.path, heading, np.empty(0))
    rows = _listed(table) or _gridded(table, read_matrix(table))
    amplitude = _amplitude(rows)
    mean = _mean(rows, amplitude)
    rows.refuse(rows.count < 0, "the count is negative")
    try:
        spectrum = Spectrum.from_cycles(amplitude, mean, rows.count)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from error
    warnings = spectrum.warnings + rows.warnings
    return replace(spectrum, path=table.path, reading=spectrum.reading | rows.reading, warnings=warnings)


def _find(table: Table, wanted: dict[str, tuple[str, ...]]) -> dict[str, int]:
    return {key: column for key, words in wanted.items() if (column := table.find(*_aliases(words))) is not None}


def _aliases(words: tuple[str, ...]) -> list[str]:
    return [*words, *(f"{a} {b}" for word in words for noun in _QUANTITIES for a, b in ((word, noun), (noun, word)))]


def _listed(table: Table) -> _Cycles | None:
    """Beside other levels, from and to are where a cycle lies in its history. Alone, they need no count."""
    columns = _find(table, _LEVELS)
    full = table.find(*_COUNT)
    full = table.find(*_COUNT_ELSEWHERE) if full is None else full
    counted = table.find(*_HALVES) if full is None else full
    if not ({"amplitude", "range"} & set(columns) or {"max", "min"} <= set(columns)):
        columns |= _find(table, _ENDS)
        if not set(_ENDS) <= set(columns):
            return None
    elif counted is None:
        return None
    used = columns | ({} if counted is None else {"count": counted})
    warnings = [text for key, column in used.items() for text in _brackets(table.path, key, table.names[column])]
    if len(set(filter(is_unit, (split_unit(table.names[column])[1] for column in columns.values()))) - {""}) > 1:
        raise InputError(f"{table.path}: the loads are in different units. {table.headings()} Convert them to one.")
    warnings += _other_columns(table, used)
    words = _IN_TITLE + (r"|peak.to.peak|\bp(k|eak)?-p(k|eak)?\b" if "amplitude" in columns else "")
    said = (match[0] for match in re.finditer(words, table.title, re.IGNORECASE))
    if found := next((text for text in said if text not in " ".join(table.names)), None):
        warnings.append(
            warning(
                "title_may_change_meaning",
                f"The title of {table.path} says '{found}', but the numbers were read as their headings say.",
            )
        )
    levels = {key: _levels(table, column) for key, column in columns.items()}
    if "from" in levels:
        _refuse_classes(table, levels["from"], levels["to"])
    for low, high in (("from", "to"), ("min", "max")):
        if levels.keys() == {low, high}:
            warnings += _class_doubts(table, levels[low], levels[high], f"'{low}' and '{high}'")
    count = np.ones(len(levels["from"])) if counted is None else table.numbers(counted) / (2 if full is None else 1)
    reading = {"columns": {key: table.names[column] for key, column in used.items()}}
    return _Cycles(levels, count, table.place, reading, tuple(warnings))


def _levels(table: Table, column: int) -> Floats:
    """Numbers, or the centres of classes, as pandas writes them."""
    if table.layout.kinds[column] == "text":
        centres = [class_level(table.layout.dialect, cell) for cell in table.texts(column)]
        if None not in centres:
            return np.array(centres, float)
    return table.numbers(column)


def _gridded(table: Table, matrix: Matrix | None) -> _Cycles:
    if matrix is None:
        raise InputError(
            f"{table.path}: a spectrum needs the columns amplitude (or range), mean and count; max, min and count; or "
            f"from, to and count. Or it is a matrix with from\\to or range\\mean in its corner. {table.headings()}"
        )
    warnings = matrix.warnings
    for words in re.findall(r"[\[(].*?[\])]", matrix.corner):
        warnings += _brackets(table.path, "", f"{split_unit(matrix.corner)[0]} {words}")
    said = f"{matrix.title} {matrix.corner}"
    if has_factor(matrix.corner) or re.search(
        r"half.?cycles|reversals|transitions|markov|cumulative|[x×] ?10", said, re.I
    ):
        warnings += (
            warning(
                "title_may_change_meaning",
                f"The title of {table.path} may change what its numbers mean. Each count was taken as that many full "
                "cycles, and each class as it stands.",
            ),
        )

    def place(row: int) -> str:
        return f"{table.path}, {table.line_word} {matrix.lines[row]}"

    return _Cycles(matrix.levels, matrix.count, place, {"matrix": list(matrix.levels)}, warnings)


def _brackets(path: Path, key: str, heading: str) -> tuple[str, ...]:
    """A refusal for words that are known to change the meaning, and a warning for any that are not known."""
    words = split_unit(heading)[1]
    parts = [words] if is_unit(words) else [part.strip() for part in re.split(r"[,;]", words)]
    harmless = re.compile(_HARMLESS.get(key, ""), re.IGNORECASE)
    shares = key == "count" and any(map(_SHARES.fullmatch, parts))
    unknown = [part for part in parts if (key == "count" or not is_unit(part)) and not harmless.fullmatch(part)]
    if shares or any(has_factor(part) or _CHANGES.search(part.lower()) for part in unknown):
        raise InputError(
            f"{path}: '{words}' in the heading '{heading}' changes what its numbers mean. Write them out, with only a "
            "unit in the brackets. A peak-to-peak value is a 'range', and halves are counted under 'half cycles'."
        )
    doubt = f"'{words}' in the heading '{heading}' of {path} is not understood. The numbers were read as they stand."
    return (warning("heading_not_understood", doubt),) if unknown else ()


def _other_columns(table: Table, used: dict[str, int]) -> list[str]:
    """One of them may be the mean or the count under another name, a stress ratio, or a factor."""
    columns = enumerate(zip(table.names, table.layout.kinds, strict=True))
    others = [(n, name) for n, (name, kind) in columns if n not in used.values() and kind == "number"]
    unknown = [
        name for n, name in others if split_unit(name)[0] not in _LABELS or (n and not name and "count" not in used)
    ]
    if unknown and "count" not in used:
        raise InputError(
            f"{table.path}: there is no column 'count', and the column '{unknown[0]}' is not understood. Rename it, or "
            "add a column 'count'."
        )
    if unknown and not {"mean", "max", "min", "from"} & set(used):
        raise InputError(
            f"{table.path}: there is no column 'mean', and the column '{unknown[0]}' is not understood. Rename it, or "
            "add a column 'mean', of zeros if the cycles are fully reversed."
        )
    factors = [name for name in unknown if _MULTIPLIER.fullmatch(split_unit(name)[0])]
    return [
        warning(
            "column_not_used", f"The column '{name}' of {table.path} was not used. If it is a factor, multiply it in."
        )
        for name in factors
    ]


def _refuse_classes(table: Table, starts: Floats, ends: Floats) -> None:
    if len(starts) > 2 and (starts < ends).all() and np.array_equal(np.sort(starts)[1:], np.sort(ends)[:-1]):
        raise InputError(
            f"{table.path}: each 'to' is the next 'from', as the bounds of classes are. If they bound a range or an "
            "amplitude, give its centre under that heading; if they are turning points, call them min and max."
        )


def _class_doubts(table: Table, lows: Floats, highs: Floats, headings: str) -> list[str]:
    """The turning points of different cycles overlap. The bounds of classes follow each other instead."""
    lows, highs = np.unique(np.column_stack([lows, highs]), axis=0).T
    widths = highs - lows
    gaps = lows[1:] - highs[:-1]
    if len(lows) < 2 or widths.min() <= 0 or gaps.min() < 0:
        return []
    in_a_row = (gaps <= _CLASS_GAP * widths[1:]).all() or np.ptp(widths) <= _CLASS_GAP * widths.max()
    doubt = f"the columns {headings} look like the bounds of classes, not like the turning points of cycles."
    cure = "If they bound a range or an amplitude, give its centre under that heading."
    if in_a_row and _CLASS_WORDS.search(table.title):
        raise InputError(f"{table.path}: {doubt} {cure}")
    if in_a_row and (len(lows) > 2 or not gaps.any()):
        return [warning("class_bounds", f"In {table.path}, {doubt} They were read as turning points. {cure}")]
    return []


def _amplitude(rows: _Cycles) -> Floats:
    levels = rows.levels
    ways = {key: levels[key] * share for key, share in (("amplitude", 1), ("range", 0.5)) if key in levels}
    for key, values in ways.items():
        rows.refuse(values < 0, f"the {key} is negative")
    if "max" in levels and "min" in levels:
        rows.refuse(levels["max"] < levels["min"], "max is less than min")
        ways["max and min"] = levels["max"] / 2 - levels["min"] / 2
    if "from" in levels:
        ways["from and to"] = np.abs(levels["from"] / 2 - levels["to"] / 2)
    return _agreed(rows, ways, 0)


def _mean(rows: _Cycles, amplitude: Floats) -> Floats:
    levels = rows.levels
    signs = {"mean": 0, "max": -1, "min": 1}
    ways = {key: levels[key] + sign * amplitude for key, sign in signs.items() if key in levels}
    if "from" in levels:
        ways["from and to"] = levels["from"] / 2 + levels["to"] / 2
    return _agreed(rows, ways, amplitude.max(initial=0)) if ways else np.zeros_like(amplitude)


def _agreed(rows: _Cycles, ways: dict[str, Floats], scale: float) -> Floats:
    (name, values), *others = ways.items()
    for other, alternative in others:
        apart = np.abs(values - alternative) > _AGREEMENT * max(scale, np.abs(values).max(initial=0))
        rows.refuse(apart, f"the columns {name} and {other} contradict each other")
    return values
