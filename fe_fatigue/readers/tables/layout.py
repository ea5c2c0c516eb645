"""Working out a text table's separator, decimal mark, headings and first row from a sample of its lines."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path

from ...errors import InputError
from .text import Dialect, is_comment
from .units import is_unit

_HEAD = 200  # lines
_TAIL = 50  # lines
_MAX_TITLE = 20_000  # lines
_WIDEST = 20_000  # characters of a line that are looked at
_SHORTEST_COLUMN = 5  # numbers; fewer may be facts in a title
_ONE_COLUMN = "\0"  # a separator that no text holds
_FIGURES = re.compile(r"(^|[\t;|,])[\s\"]*[+-]?[.,]?\d|\s[+-]?\.?\d[\d.,eEdD+-]*\s*$")
_BROKEN_NUMBER = re.compile(r"\W*\d[\W\d]*[a-zA-Z]?[\W\d]*|[a-z]+\.? -\d[\d.,]*")
_WRAPPED = re.compile(r'"(?<![^\n,;\t|]")[^"\n]*+\n[^"]{1,1000}+"(?![^\n,;\t|])')
_BRACKETED = re.compile(r"[\[(].*[\])]")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    names: tuple[str, ...]  # "" where a column has no heading
    kinds: tuple[str, ...]  # of each column: see Dialect.kind
    start: int  # offset in the text of the first row of values
    sample: tuple[tuple[str, ...], ...]  # rows from the start and the end


def find_layout(path: Path, text: str, separator: str | None = None) -> Layout:
    head = _head(text)
    lines = _sample(text, head)
    if not lines:
        raise InputError(f"{path}: the file holds no numbers. Export it again.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator = declared[1]
    layouts = [_lay_out(dialect, head, lines) for dialect in _best_dialects(lines, separator)]
    return _settle(path, layouts)


def unwrapped(text: str) -> str:
    """With each quoted cell of several lines on one, and blank lines after its row to keep the lines' numbers."""
    pieces = []
    done = 0
    owed = 0
    for match in _WRAPPED.finditer(text) if '"' in text else ():
        lines = match[0].split("\n")
        if not any(map(_has_figures, lines[1:])):  # or these are rows, between two stray quotes
            between = text[done : match.start()]
            pieces += [between.replace("\n", "\n" * (1 + owed), 1), " ".join(lines)]
            done = match.end()
            owed = len(lines) - 1 + owed * ("\n" not in between)
    return "".join([*pieces, text[done:].replace("\n", "\n" * (1 + owed), 1)]) if pieces else text


def _head(text: str) -> list[tuple[int, str]]:
    """The first lines that are not blank, each with its offset, to well past any title."""
    head = []
    figures = 0
    for match in islice(re.finditer(r"(?m)^.*\S.*$", text), _MAX_TITLE):
        line = text[match.start() : min(match.end(), match.start() + _WIDEST)]
        head.append((match.start(), line))
        figures += _has_figures(line)
        if figures == _HEAD:
            break
    return head


def _has_figures(line: str) -> bool:
    return not is_comment(line) and _FIGURES.search(line) is not None


def _sample(text: str, head: list[tuple[int, str]]) -> list[str]:
    """Lines with figures: the head, the first later ones that show a decimal mark, and the tail."""
    lines = [line for _, line in head]
    rest = text.find("\n", head[-1][0]) if head else -1
    if rest >= 0:
        tail = max(rest, len(text) - _TAIL * (len(lines[-1]) + 10))
        for found in sorted({text.find(mark, rest, tail) for mark in ".,"} - {-1}):
            lines.append(text[text.rfind("\n", 0, found) + 1 : found + _WIDEST].partition("\n")[0])
        lines += [line[:_WIDEST] for line in text[tail:].split("\n")[1:]]
    return [line for line in lines if _has_figures(line)]


def _rows(dialect: Dialect, lines: list[str]) -> list[list[str]]:
    """The lines of the most usual width, among those that hold a number. Of equals, the later: titles come first."""
    rows = [row for row in map(dialect.split, lines) if "number" in map(dialect.kind, row)]
    beside = zip(rows, [[], *rows], [*rows[1:], []], strict=False)
    rows = [row for row, *others in beside if not _is_caption(row, others)] or rows
    weights: Counter[int] = Counter()
    for row in reversed(rows):
        weights[len(row)] += _digits(dialect, row)
    width = weights.most_common(1)[0][0] if rows else 0
    return [row for row in rows if len(row) == width]


def _is_caption(row: list[str], neighbours: list[list[str]]) -> bool:
    """Such as a rig's `Data Acquisition  Time:  5.1  Sec`, which may hold more digits than the block under it."""
    labels = [n for n, cell in enumerate(row) if cell.endswith(":")]
    return bool(labels) and not any(other[labels[0] :][:1] == [row[labels[0]]] for other in neighbours)


def _digits(dialect: Dialect, row: list[str]) -> int:
    return sum(sum(map(str.isdigit, cell)) for cell in row if dialect.kind(cell) in ("number", "stamp"))


def _best_dialects(lines: list[str], separator: str | None) -> list[Dialect]:
    """The dialects that explain the most digits, and their rivals where a comma may be either separator or mark."""
    present = [mark for mark in "\t;|," if any(mark in line for line in lines)]
    separators = [separator] if separator else [*present, None, _ONE_COLUMN]
    dialects = [Dialect(mark, decimal) for mark in separators for decimal in ".,"]
    scores = {dialect: sum(_digits(dialect, row) for row in _rows(dialect, lines)) for dialect in dialects}
    best = max(dialects, key=scores.__getitem__)
    blanks = Dialect(None, ".")
    commas = Dialect(",", ".")
    if best.separator == _ONE_COLUMN and 2 * scores.get(blanks, 0) > scores[best] and "\xa0" not in "".join(lines):
        best = blanks  # two columns with a gap are likelier than thousands set off by blanks
    rivals = [Dialect(best.separator, ",")] if best.decimal == "." else []
    if best.separator == ",":
        rivals += [Dialect(None, ","), Dialect(None, ".")]
    tied = [best, *(rival for rival in rivals if scores.get(rival) == scores[best])]
    if best.separator is None and 2 * scores.get(commas, 0) > scores[best]:
        tied.append(commas)
    return tied


def _lay_out(dialect: Dialect, head: list[tuple[int, str]], lines: list[str]) -> Layout:
    rows = _rows(dialect, lines)
    kinds = tuple(_column_kind(dialect, column) for column in zip(*rows, strict=True))
    plain = [(offset, dialect.split(line)) for offset, line in head if dialect.is_row(line)]
    if len(plain) > 1 and _numbers_columns(plain[0][1], plain[1][1]):
        return replace(
            _lay_out(dialect, [line for line in head if line[0] > plain[0][0]], lines), names=("",) * len(kinds)
        )
    first = next((n for n, (_, row) in enumerate(plain) if _fits(dialect, row, kinds)), None)
    if first is None:
        return Layout(dialect, ("",) * len(kinds), kinds, plain[0][0] if plain else 0, ())
    while first and _is_bad_row(dialect, plain[first - 1][1], kinds):
        first -= 1  # it is refused later with its line, not skipped as a title
    start = plain[first][0]
    above = [line for offset, line in head if offset < start]
    sample = tuple(tuple(row) for row in rows if _fits(dialect, row, kinds))
    return Layout(dialect, _headings(dialect, above, kinds), kinds, start, sample)


def _numbers_columns(row: list[str], below: list[str]) -> bool:
    """Whether the row is the 0, 1, 2 that pandas puts over unnamed columns: after a blank, or above the time 0.0."""
    labels = [str(n) for n in range(len(row))]
    return len(row) > 1 and (row == ["", *labels[:-1]] or (row == labels and below[0] in ("0.0", "0,0")))


def _column_kind(dialect: Dialect, cells: tuple[str, ...]) -> str:
    """By its later half, since titles come first. A column of numbers may also end before that half."""
    kinds = list(map(dialect.kind, cells))
    later = Counter(kinds[len(kinds) // 2 :])
    if later["gap"] < later.total():
        return max(("number", "stamp", "text"), key=later.__getitem__)
    return "number" if kinds.count("number") >= _SHORTEST_COLUMN and "text" not in kinds else "gap"


def _fits(dialect: Dialect, row: list[str], kinds: tuple[str, ...]) -> bool:
    """Whether the row has values, and no words, where the table has values."""
    found = [dialect.kind(cell) for cell, kind in zip(row, kinds, strict=False) if kind in ("number", "stamp")]
    return len(row) == len(kinds) and "number" in found and "text" not in found


def _is_bad_row(dialect: Dialect, row: list[str], kinds: tuple[str, ...]) -> bool:
    """Whether a row just above the table is a faulty or shorter row of it, and no heading."""
    row = [" ".join(row)] if dialect.separator is None and len(kinds) == 1 else row
    cells = [cell for cell, kind in zip(row, kinds, strict=False) if kind in ("number", "stamp") and cell != "-"]
    if not any(cells):
        return row == [""]
    if all(dialect.kind(cell) != "text" or _BROKEN_NUMBER.fullmatch(cell) for cell in cells):
        return len(row) <= len(kinds) or all(dialect.kind(cell) != "text" for cell in row)
    has_values = any(dialect.kind(cell) in ("number", "stamp") for cell in cells)
    return len(row) == len(kinds) and has_values and any(map(str.isdigit, cells[0]))


def is_title(layout: Layout, line: str) -> bool:
    """Whether the line is no row of the table, not even a faulty one."""
    dialect = layout.dialect
    kinds = layout.kinds
    row = dialect.split(line)
    return not dialect.is_row(line) or not (_fits(dialect, row, kinds) or _is_bad_row(dialect, row, kinds))


def _headings(dialect: Dialect, above: list[str], kinds: tuple[str, ...]) -> tuple[str, ...]:
    """The nearest row of names above the table, with the units from a row under it."""
    width = len(kinds)
    needed = max((n + 1 for n, kind in enumerate(kinds) if kind != "gap"), default=0)
    rows = []
    for line in sorted(above, key=is_comment, reverse=True)[::-1]:
        row = split_heading(dialect, line.lstrip("#%!/ ") if is_comment(line) else line, width)
        if any(row) and len(row) >= needed and not any(row[width:]):
            rows.append((row + [""] * width)[:width])
    if not rows:
        return ("",) * width
    names, *higher = rows
    if higher and _are_units(dialect, names, higher[0]):
        units = [cell[1:-1] if _BRACKETED.fullmatch(cell) else cell for cell in names]
        names = [f"{name} [{unit}]" if unit else name for name, unit in zip(higher[0], units, strict=True)]
    return tuple(name.strip() for name in names)


def _are_units(dialect: Dialect, row: list[str], above: list[str]) -> bool:
    """All of them; or half, under a full row of names."""
    known = [bool(_BRACKETED.fullmatch(cell)) or is_unit(cell) for cell in row if cell]
    named = all(dialect.kind(name) == "text" for name, cell in zip(above, row, strict=True) if cell)
    return all(known) or (named and 2 * sum(known) >= len(known))


def split_heading(dialect: Dialect, line: str, width: int) -> list[str]:
    """Between blanks, a name may itself hold one: `Time [s]   Axial force [kN]`."""
    if dialect.separator is not None:
        return dialect.split(line)
    line = line.strip()
    ways = [dialect.split(line), re.split(r"\s+(?![\s\[(])", line), re.split(r"\s{2,}|\t", line), [line.strip('"')]]
    return next((row for row in ways if len(row) == width), [])


def _settle(path: Path, layouts: list[Layout]) -> Layout:
    """One of several layouts that fit equally well, or a refusal if they give different numbers."""
    first = layouts[0]
    if not first.sample:
        raise InputError(f"{path}: no table of numbers was found. Save it as CSV, with nothing but a number in a cell.")
    if len({len(layout.kinds) for layout in layouts}) > 1:
        layouts = _columns_or_decimals(path, layouts)
        first = layouts[0]
    for other in layouts[1:]:
        cells = [cell for row in first.sample for cell in row if first.dialect.kind(cell) == "number"]
        cell = next((cell for cell in cells if first.dialect.value(cell) != other.dialect.value(cell)), "")
        separator = first.dialect.separator
        if "," in cell and separator == ";":
            return other
        if "," in cell or (cell and separator == ";"):
            low, high = sorted((layout.dialect.value(cell) for layout in (first, other)), key=abs)
            raise InputError(
                f"{path}: '{cell}' may mean {low:g} or {high:g}. Save the file without thousands separators, or with "
                "more or fewer than three decimals."
            )
    return first


def _columns_or_decimals(path: Path, layouts: list[Layout]) -> list[Layout]:
    """Lines such as `1,5` are two columns or one number."""
    columns = next(layout for layout in layouts if layout.dialect.separator == ",")
    decimals = [layout for layout in layouts if layout.dialect.separator != ","]
    pairs = [row[:2] for row in columns.sample]
    if not all(re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", ",".join(pair)) for pair in pairs):
        return [layouts[0]] if layouts[0] is columns else decimals
    if any(whole == "-0" or re.match(r"0\d", part) for whole, part in pairs):
        return decimals
    if all(columns.names) or len(columns.kinds) > 2:
        return [columns]
    counts_up = len(pairs) > 2 and all(int(a[0]) < int(b[0]) for a, b in pairwise(pairs))
    if any(decimals[0].names) and not counts_up:
        return decimals
    if counts_up and not any(decimals[0].names):
        return [columns]
    raise InputError(
        f"{path}: '{','.join(pairs[0])}' may be one number with a decimal comma, or two columns. Put a line of "
        "headings on top, such as 'load' or 'time,load', or save it with decimal points."
    )
