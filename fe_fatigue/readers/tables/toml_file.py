"""Reading a TOML file, however its editor saved it. Material files and job files both come through here."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ...errors import InputError

_LARGEST = 1 << 22  # bytes
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CURES = (
    ("[“”„‘’]", 'Use straight quotes, as in name = "text".'),
    ("[−–]", "Type the minus sign as a plain hyphen."),
    ("[\xa0\u202f\u3000\u200b]", "It holds a special space, as text from a web page may. Type the line again."),
    (r"[^\0-\x7f]\\", "Save the file in UTF-8, and put a Windows path in single quotes."),
    (r'=\s*\[?\s*"[^"]*\\', "Put a Windows path in single quotes."),
    (r"=\s*[+-]?\d+[, ]\d", "Write numbers with a decimal point and no thousands separator, as in 1160.5."),
    (r"=\s*[+-]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side, as in 0.5 and 2.0."),
    (r"=\s*[+-]?[\d.]+(e[+-]?\d+)?\s*[a-df-zA-DF-Z]", "Write the number alone, with no unit."),
    ("", 'Write lines such as key = 10.5 and key = "text", each key once.'),
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's table. Any fault is an `InputError` that names the file and, if it has one, the line."""
    text = _text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()[:80]
        cure = next(cure for pattern, cure in _CURES if re.search(pattern, line))
        raise InputError(f"{path}, line {number}: {line!r} is not valid TOML ({cause[:80]}). {cure}") from error


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: the file cannot be read ({getattr(error, 'strerror', error)}).") from error
    if len(data) > _LARGEST:
        raise InputError(f"{path} is over 4 MB, so it is not the TOML file that is wanted here. Check the name.")
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # a legacy code page: keys and numbers are the same in all of them
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: this is not text, or it is cut short. Save it as plain text, in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
