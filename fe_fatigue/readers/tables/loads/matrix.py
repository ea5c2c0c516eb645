"""Rainflow matrices: counts in a grid, with the classes of load along its top and its left."""

import re
from dataclasses import dataclass

import numpy as np

from ....arrays import Floats
from ....diagnostics import warning
from ....errors import InputError
from ..table import Table
from ..text import Dialect

_AXES = {
    "from": "from|von|start",
    "to": "to|nach|target",
    "range": "ranges?",
    "amplitude": "amplitudes?|ampl?",
    "mean": "means?",
    "max": "max(imum)?|peaks?",
    "min": "min(imum)?|valleys?",
}
_AXIS = re.compile("|".join(rf"(?<![a-z])(?P<{key}>{words})(?![a-z])" for key, words in _AXES.items()), re.IGNORECASE)
_PAIRS = ({"from", "to"}, {"max", "min"}, {"range", "mean"}, {"amplitude", "mean"})
_CLASS = re.compile(r"[\[(]? *(-?[\d.,e+-]*?\d) *(?:\.{2,3}|…|[,;] |;|to|-) *([+-]?\d[\d.,e+-]*) *[\])]?", re.I)
_TOTAL = re.compile(r"totals?|sum|summe|all|Σ", re.IGNORECASE)
_MOST_TITLE = 200  # lines

Line = tuple[int, list[str]]  # with its number


@dataclass(frozen=True, eq=False)
class Matrix:
    """The cells that hold a count."""

    levels: dict[str, Floats]  # by the names of the two axes
    count: Floats
    lines: list[int]
    corner: str
    title: str
    warnings: tuple[str, ...]


def read_matrix(table: Table) -> Matrix | None:
    """None if the table is no matrix. Its corner names the axes, rows first, as in `range\\mean`."""
    dialect = table.layout.dialect
    lines = [(n, dialect.split(line)) for n, line in enumerate(table.text.split("\n"), 1) if dialect.is_row(line)]
    for place, (number, head) in enumerate(lines[:-1][:_MOST_TITLE]):
        below = lines[place + 1][1]
        head = ([""] if dialect.separator is None and len(head) == len(below) - 1 else []) + head
        while dialect.separator is None and len(head) > len(below) and dialect.kind(head[1]) != "number":
            head = [" ".join(head[:2]), *head[2:]]
        tops = _tops(dialect, head)
        if tops is not None and class_level(dialect, head[0]) is None:
            title = "\n".join(table.text.split("\n")[: number - 1])
            body = [
                line for line in lines[place + 1 :] if any(line[1][1:]) or class_level(dialect, line[1][0]) is not None
            ]
            if not any(below[1:]) and _named(below[0]) and _named(head[0]):  # as pandas names the rows
                head = [f"{below[0]}\\{head[0]}", *head[1:]]
            return _matrix(table, head, tops, body, title)
        if set(_named(head[0])) in _PAIRS and any(class_level(dialect, cell) is not None for cell in head[1:]):
            raise InputError(
                f"{table.path}, {table.line_word} {number}: the top of a matrix needs two classes or more, as numbers "
                "that rise or fall. Correct that line, or list the cycles in columns."
            )
    return None


def class_level(dialect: Dialect, cell: str) -> float | None:
    """A number, or the centre of a class such as 10..20 or (10, 20]."""
    if dialect.kind(cell) == "number":
        return dialect.value(cell)
    match = _CLASS.fullmatch(cell)
    ends = [dialect.value(end) for end in match.groups() if dialect.kind(end) == "number"] if match else []
    return sum(ends) / 2 if len(ends) == 2 else None


def _tops(dialect: Dialect, head: list[str]) -> Floats | None:
    """The levels along the top, if the line has only those, in order, and perhaps a total."""
    cells = head[1:]
    while cells and (not cells[-1] or _TOTAL.fullmatch(cells[-1])):
        cells.pop()
    levels = np.array([class_level(dialect, cell) for cell in cells], float)
    steps = np.diff(levels)
    return levels if len(levels) > 1 and ((steps > 0).all() or (steps < 0).all()) else None


def _matrix(table: Table, head: list[str], tops: Floats, body: list[Line], title: str) -> Matrix:
    dialect = table.layout.dialect
    body = body[:-1] if body and _TOTAL.fullmatch(body[-1][1][0]) else body
    lefts = np.zeros(len(body))
    counts = np.zeros((len(body), len(tops)))
    for row, (number, cells) in enumerate(body):
        where = f"{table.path}, {table.line_word} {number}"
        if len(cells) <= len(tops) or any(cells[len(head) :]):
            raise InputError(f"{where} has {len(cells) - 1} counts for {len(tops)} classes. Is the file cut short?")
        level = class_level(dialect, cells[0])
        wrong = [cell for cell in cells[1 : len(tops) + 1] if cell not in ("", "-") and dialect.kind(cell) != "number"]
        if level is None or wrong:
            raise InputError(f"{where} holds '{(wrong or cells)[0]}', which is not a number. Correct or remove it.")
        lefts[row] = level
        counts[row] = [0 if cell in ("", "-") else dialect.value(cell) for cell in cells[1 : len(tops) + 1]]
    square = len(lefts) == len(tops) and np.array_equal(np.sort(lefts), np.sort(tops))
    first, second = _axes(table, head[0], title, square and not counts[lefts[:, None] == tops].any())
    warnings = []
    if not square and "from" in (first, second) and np.isin(lefts, tops).all():
        warnings.append(
            warning(
                "matrix_may_be_cut_short",
                f"{table.path} has {len(tops)} columns but only {len(lefts)} rows. Is it cut short?",
            )
        )
    if len(tops) > 3 and np.array_equal(np.sort(tops), np.arange(len(tops)) + (tops.min() == 1)):
        warnings.append(
            warning(
                "classes_may_be_numbers",
                f"The classes along the top of {table.path} count up in ones, and were taken as loads. If they only "
                "number the classes, put the loads in their place.",
            )
        )
    rows, columns = np.nonzero(counts)
    levels = {first: lefts[rows], second: tops[columns]}
    return Matrix(levels, counts[rows, columns], [body[row][0] for row in rows], head[0], title, tuple(warnings))


def _named(text: str) -> list[str]:
    return list(dict.fromkeys(str(match.lastgroup) for match in _AXIS.finditer(re.sub(r"[\[(].*?[\])]", "", text))))


def _axes(table: Table, corner: str, title: str, hollow: bool) -> tuple[str, str]:
    """Those of the rows and of the columns. Only a from-to matrix is `hollow`: square, with nothing on its diagonal."""
    own = _named(corner)
    above = _named(title)
    rows, columns = (_named("".join(re.findall(rf"\b{side}s? *[:=] *\w+", title, re.I))) for side in ("row", "column"))
    beside = [name for name in above if own and {own[0], name} in _PAIRS]
    ways = [own, rows + columns, own + beside]
    ways += [["from", "to"]] if not own and hollow and not {"range", "amplitude"} & set(above) else []
    ways += [["from", "to"]] if not own and bool(re.search(r"from\W{1,3}to", title, re.IGNORECASE)) else []
    for axes in ways:
        if len(axes) == 2 and set(axes) in _PAIRS:
            return axes[0], axes[1]
    raise InputError(
        f"{table.path}: this looks like a rainflow matrix, but does not say what its axes are. Name them in its top "
        "left cell, the rows first: from\\to, range\\mean, amplitude\\mean, mean\\range or max\\min."
    )
