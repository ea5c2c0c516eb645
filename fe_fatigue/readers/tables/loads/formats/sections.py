"""Tables whose headings come again above each block of rows, as test rigs write them."""

import re
from dataclasses import replace

from .....errors import InputError
from ...layout import Layout, find_layout, is_title, split_heading
from ...table import Table, split_unit

_MOST_HEADINGS = 3  # lines
_COMMENT = re.compile(r"(?<=\n)[ \t]*[#%!/]+ *(.*)")


def joined_blocks(table: Table) -> tuple[Table, int]:
    """With the later headings and their titles left blank, so that lines keep their numbers; and how many blocks."""
    text = table.text
    layout = table.layout
    above = [line.strip() for line in table.title.split("\n") if layout.dialect.is_row(line)]
    headings: list[str] = []
    while (
        above
        and len(headings) < _MOST_HEADINGS
        and _is_heading(layout, above[-1])
        and (len(layout.kinds) > 1 or len(headings) < 2)
    ):
        headings.insert(0, above.pop())
    if not headings:
        _refuse_other_comments(table)
        return table, 1
    if len(layout.kinds) == 1 and text.find(headings[0], layout.start) < 0:  # a title cannot be told from a heading
        headings = headings[-1:]
    pieces = [text[: layout.start]]
    done = layout.start
    again = re.compile(r"\s*\n\s*?".join(map(_with_any_blanks, headings)) + r"[ \t]*$", re.MULTILINE)
    for match in again.finditer(text, done):
        start = text.rfind("\n", 0, match.start()) + 1
        if text[start : match.start()].strip():
            continue
        while start > done and is_title(layout, text[(earlier := text.rfind("\n", 0, start - 1) + 1) : start - 1]):
            start = max(earlier, done)
        pieces += [text[done:start], "\n" * text.count("\n", start, match.end())]
        done = match.end()
    blocks = len(pieces) // 2 + 1
    if blocks > 1:
        text = "".join([*pieces, text[done:]])
        table = replace(table, text=text, layout=find_layout(table.path, text, layout.dialect.separator))
    _refuse_other_headings(table, headings, above[-1:])
    return table, blocks


def _with_any_blanks(line: str) -> str:
    return " *".join(map(re.escape, filter(None, re.split(r" +|([,;|\t])", line))))


def _is_heading(layout: Layout, line: str) -> bool:
    cells = layout.dialect.split(line)
    return "number" not in map(layout.dialect.kind, cells) and 2 * len(list(filter(None, cells))) >= len(layout.kinds)


def _refuse_other_comments(table: Table) -> None:
    """Headings that are comments are skipped wherever they stand, so later ones must be the same."""
    stems = {split_unit(name)[0] for name in table.names}
    marked = "" not in stems and any(mark in table.title for mark in "#%!/")
    for match in _COMMENT.finditer(table.text, table.layout.start) if marked else ():
        names = [name.strip() for name in split_heading(table.layout.dialect, match[1], len(table.names))]
        bare = [split_unit(name)[0] for name in table.names] == [name.casefold() for name in names]
        if {split_unit(name)[0] for name in names} == stems and tuple(names) != table.names and not bare:
            raise _other_block(table, match.start())


def _refuse_other_headings(table: Table, headings: list[str], title: list[str]) -> None:
    """Removing those by hand would put other quantities, or other units, into one column."""
    openings = [match[0] for line in (*title, headings[0]) if (match := re.match(r"[^\W\d][^\d\t,;]{3,}", line))]
    found = [at for opening in openings if (at := table.text.find(f"\n{opening}", table.layout.start)) >= 0]
    if found and table.layout.kinds[0] != "text":
        raise _other_block(table, min(found) + 1)


def _other_block(table: Table, start: int) -> InputError:
    line = table.text.count("\n", 0, start) + 1
    return InputError(
        f"{table.path}, {table.line_word} {line}: a block with other headings or units starts here. Save the blocks of "
        "each kind to a file of their own."
    )
