"""Text as people save it: comments, and the spelling of one cell."""

import csv
import re
from dataclasses import dataclass

from ..files import read_text as read_text

_NUMBERS = {
    decimal: re.compile(
        rf"[+-]?(\d+(\{decimal}\d*)?|\{decimal}\d+)([eEdD][+-]?\d+)?"
        rf"|[+-]?[1-9]\d{{0,2}}([{thousands}'’\xa0 ]\d{{3}})+(\{decimal}\d*)?",
        re.ASCII,
    )
    for decimal, thousands in (".,", ",.")
}
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})|\d\d?[- ][^\W\d]{3,9}[- ]\d{2,4}"
_CLOCK = r"\d+:\d\d(:\d\d){0,2}([.,]\d+)?( ?[AP]M)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)?"
_DURATION = r"[+-]?\d+([.,]\d+)?(e[+-]?\d+)? ?([mµu]?s|sec)"
_STAMP = re.compile(rf"({_DATE})([T _]+{_CLOCK})?|{_CLOCK}|{_DURATION}", re.IGNORECASE)
_SHEET_ERROR = r"#(N/?[AV]|NULL!|[^\W\d][\w/]*[!?]|#+)"
_GAP = re.compile(rf"|[+-]?(nan|inf|infinity|1\.#\w+)|n/?a|null|none|\*+|-|{_SHEET_ERROR}", re.IGNORECASE)
_COMMENT = re.compile(rf"\s*(?!{_SHEET_ERROR}\s*($|[,;|\t]))\"?(#|%|!|//)", re.IGNORECASE)
_REMARK = re.compile(r"\s+(#|//)\s[^\"]*$")


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A is a missing value, not a comment."""
    return _COMMENT.match(line) is not None


@dataclass(frozen=True)
class Dialect:
    separator: str | None  # None is any run of blanks
    decimal: str

    def split(self, line: str) -> list[str]:
        line = _REMARK.sub("", line)
        if '"' in line and len(line) < csv.field_size_limit():
            line = line if self.separator else " ".join(line.split())
            cells = next(csv.reader([line], delimiter=self.separator or " ", skipinitialspace=True))
        else:
            cells = line.split(self.separator) if self.separator else re.split(r"[ \t]+", line.strip())
        return [cell.strip() for cell in cells]

    def is_row(self, line: str) -> bool:
        """Not a comment or an empty row. A lone pair of quotes is how pandas writes a gap."""
        return bool(line.strip(f' \t\xa0"{self.separator or ""}') or line == '""') and not is_comment(line)

    def kind(self, cell: str) -> str:
        """One of number, stamp (a date, a time of day, or seconds with their unit), gap and text."""
        if _NUMBERS[self.decimal].fullmatch(cell):
            return "number"
        return "stamp" if _STAMP.fullmatch(cell) else "gap" if _GAP.fullmatch(cell) else "text"

    def value(self, cell: str) -> float:
        """The value of a cell whose kind is number."""
        digits = re.sub(rf"[^\d+\-eEdD{self.decimal}]", "", cell)
        return float(digits.replace(",", ".").lower().replace("d", "e"))
