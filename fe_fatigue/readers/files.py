"""Opening a file as bytes or as text, with the checks that every reader makes before it trusts one."""

import codecs
import mmap
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..diagnostics import warning
from ..errors import InputError

MAX_NODES = 500_000_000  # also the limit on cells
MAX_SAMPLES = 2_000_000_000
MAX_VALUES = 20_000_000_000  # in one array
MAX_COMPRESSION = 1100  # deflate cannot pass 1032:1

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {"\r\n": "\n", "\r": "\n", "−": "-", "–": "-", "\u202f": "\xa0", "\ufeff": "", "\u200b": ""}
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")  # as East Asian keyboards type digits


def existing_file(source: Any) -> Path:
    """`source` as the path of a file that can be read and is not empty."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {type(source).__name__}.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser fails on Excel's "~$" names)
    try:
        if not path.is_file():
            cause = "this is a folder, not a file" if path.is_dir() else "there is no such file"
            raise InputError(f"{path}: {cause}. Check the name.")
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(f"{path}: the file is empty. Export it again.")
    except OSError as error:
        raise InputError(f"{path}: the file cannot be opened ({error.strerror}).") from error
    return path


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


@contextmanager
def mapped(path: Path) -> Iterator[mmap.mmap]:
    """The file's bytes, without reading them all."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        yield data


def decoded(data: bytes) -> str:
    """UTF-8, or else Windows-1252: digits are the same in every code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_text(path: Path) -> str:
    """The file in any usual encoding, with plain line ends and minus signs."""
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = decoded(data) if encoding == "utf-8" else data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: this is not text, or it is cut short. Save it again as CSV.") from error
    if "\0" in text:
        raise InputError(f"{path}: this is not text, nor another format that is read. Export it as CSV.")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if not text.isascii():
        text = _FULL_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return text.rstrip("\x1a")


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: the file is cut short or damaged: {cause}. Copy or export it again.")


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Blame the file for whatever a parser raises. Libraries signal bad bytes with every type of error."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(f"{path}: reading it takes more memory than there is. Export less, or a sub-model.") from error
    except (Exception, SystemExit) as error:
        detail = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{path}: it does not read as {kind} ({detail}). Either it is cut short or damaged: copy or export it "
            "again. Or it is a variant that is not read: export it in another format."
        ) from error


def check_last_line(path: Path, data: mmap.mmap) -> tuple[str, ...]:
    """Text without a last line end may have lost the end of its last number. Returns a warning if that is open."""
    if data[-1:].isspace():
        return ()
    *earlier, last = (re.sub(rb"^-?0+", b"", re.sub(rb"\d", b"0", word)) for word in data[-400:].split()[-9:])
    fixed_format = len({len(word) for word in earlier}) == 1 and b".000" in earlier[0]
    if fixed_format and len(last) >= len(earlier[0]):
        return ()
    if fixed_format or re.search(rb"\nvtk output\s|by meshio", data[:400]):  # these writers end every line
        raise damaged(path, "its last line has no end")
    return (
        warning(
            "last_line_unfinished",
            "The file's last line has no end. If the file was cut short, its last number is wrong.",
        ),
    )


def check_claim(path: Path, count: int, what: str, *, limit: int = MAX_NODES, per_byte: float = 1) -> int:
    """A count from a header, if the file is long enough to hold it, at `per_byte` items in each byte."""
    if count > limit:
        raise InputError(f"{path}: the header claims {count:,} {what}; the limit is {limit:,}. Is the file damaged?")
    size = path.stat().st_size
    if not 0 <= count <= size * per_byte:
        raise damaged(path, f"the header claims {count:,} {what}, which {size:,} bytes cannot hold")
    return count
