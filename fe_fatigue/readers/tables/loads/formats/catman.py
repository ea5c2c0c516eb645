"""catman's text export. Under the names and the units stand many lines about each channel, then an empty line."""

import re
from pathlib import Path

from ....files import damaged, read_text
from ...layout import find_layout
from ...table import Table
from ..recording import Recording
from .text import table_recording

_HEAD = re.compile(r"(?s:.*?)^MAXLINES.*\n\s*?^(\S.*)\n(.*)\n((?:.*[^\s;,].*\n)*)", re.MULTILINE)


def open_file(path: Path) -> Recording:
    """The head is replaced by one line of headings, and the lines keep their numbers."""
    text = read_text(path)
    head = _HEAD.match(text)
    if head is None or not text[head.end() :].strip():
        raise damaged(path, "its channels' names, an empty line and their values do not follow MAXLINES")
    stated = re.search(r"(?m)^SEPARATOR\W+(\d+)", head[0])
    separator = chr(int(stated[1])) if stated else "\t"
    names = head[1].split(separator)
    units = head[2].split(separator) + [""] * len(names)
    headings = [
        f"{name.strip()} [{unit.strip()}]" if unit.strip() else name for name, unit in zip(names, units, strict=False)
    ]
    steps = set(re.findall(r"\bdt ?= ?[\d.,]+ ?\w+", head[3]))
    title = f"# {steps.pop()}" if len(steps) == 1 else ""
    text = title + "\n" * (head[0].count("\n") - 1) + separator.join(headings) + "\n" + text[head.end() :]
    return table_recording(Table(path, text, find_layout(path, text, separator)))
