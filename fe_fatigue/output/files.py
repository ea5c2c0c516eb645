"""Writing a set of files so that all of them appear, each whole, or none does."""

import csv
import errno
import json
import os
import secrets
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError

SUMMARY = "summary.json"
INCOMPLETE = "INCOMPLETE.txt"
_WHY_INCOMPLETE = "fe-fatigue was stopped while it replaced the files in this folder. Some are missing. Run it again.\n"
_SCRATCH = ".fe-fatigue-writing-"
_ABANDONED_AFTER = 24 * 3600  # seconds: a scratch folder this old belongs to a run that was killed
_FORMULA_STARTS = ("=", "+", "-", "@")
_FULL = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}


@contextmanager
def writing(folder: str | os.PathLike[str], *, stale: Iterable[str] = ()) -> Iterator[Path]:
    """Give an empty folder to write files into. When the block ends well, they move into `folder` together.

    `folder` is made if need be. The files named in `stale` are removed from it unless they were written anew; nothing
    else in it is touched. After an error or Ctrl-C, it is as it was. An OSError becomes an InputError.
    """
    target = Path(folder).expanduser()
    try:
        with _scratch_in(target) as scratch:
            new = scratch / "new"
            old = scratch / "old"
            new.mkdir()
            old.mkdir()
            yield new
            with _uninterrupted():
                _swap(new, target, old, stale)
    except OSError as error:
        raise _refusal(target, error) from error


def check_writable(folder: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, a folder that `writing` could not use. Leaves nothing behind."""
    target = Path(folder).expanduser()
    try:
        with _scratch_in(target):
            pass
    except OSError as error:
        raise _refusal(target, error) from error


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A UTF-8 table. Numbers keep every digit, None is an empty cell, and no text becomes a spreadsheet formula."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([_as_text(cell) for cell in row] for row in (header, *rows))


def write_json(path: Path, value: dict[str, Any]) -> None:
    path.write_text(json.dumps(value, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def _as_text(cell: object) -> object:
    """Spreadsheets take a leading apostrophe to mean text."""
    text = os.fspath(cell) if isinstance(cell, Path) else cell
    if isinstance(text, str) and (text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))):
        return f"'{text}"
    return text


@contextmanager
def _scratch_in(target: Path) -> Iterator[Path]:
    """A hidden folder on the target's own disk, where a rename is atomic. Folders made for it go if they stay empty."""
    missing = [folder for folder in (target, *target.parents) if not folder.exists()]
    try:
        target.mkdir(parents=True, exist_ok=True)
        for leftover in target.glob(f"{_SCRATCH}*"):
            with suppress(OSError):
                if time.time() - leftover.stat().st_mtime > _ABANDONED_AFTER:
                    shutil.rmtree(leftover)
        # Not tempfile's: on Windows, files moved out of its folders keep rights for their owner alone.
        (scratch := target / f"{_SCRATCH}{secrets.token_hex(8)}").mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    finally:
        for folder in missing:
            with suppress(OSError):
                folder.rmdir()


def _swap(new: Path, target: Path, old: Path, stale: Iterable[str]) -> None:
    """Move the earlier files aside, then the new ones in, so that the folder never mixes two runs. Undo it on error."""
    names = sorted(path.name for path in new.iterdir())
    for name in names:
        if (target / name).is_dir():
            raise InputError(f"{target / name} is a folder, and a file of that name is to be written. Rename it.")
    outgoing = [name for name in dict.fromkeys([*names, *stale]) if (target / name).is_file()]
    if len({*names, *outgoing}) == 1 and names:
        (new / names[0]).replace(target / names[0])
        return
    # A process that is killed cannot undo anything. The summary, which vouches for the other files, is then missing.
    outgoing.sort(key=lambda name: name != SUMMARY)
    names.sort(key=lambda name: name == SUMMARY)
    moves = [(target / name, old / name) for name in outgoing] + [(new / name, target / name) for name in names]
    marker = target / INCOMPLETE
    marked_before = marker.exists()
    with ExitStack() as undo:
        if not marked_before:
            undo.callback(marker.unlink, missing_ok=True)
        marker.write_text(_WHY_INCOMPLETE, encoding="utf-8")
        for source, destination in moves:
            source.replace(destination)
            undo.callback(destination.replace, source)
        undo.pop_all()
    if not marked_before or SUMMARY in names or (target / SUMMARY).exists():
        marker.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a request to terminate until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is not None]
    handlers = {number: signal.signal(number, lambda caught, frame: held.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def _refusal(target: Path, error: OSError) -> InputError:
    cause = error.strerror or str(error)
    if error.errno in _FULL:
        cure = "Free some space, or choose a folder on another disk"
    elif isinstance(error, FileExistsError | NotADirectoryError):
        cause = "a file stands where a folder is needed"
        cure = "Choose another name"
    else:
        cure = "Close any program that has its files open, or choose a folder that you may write to"
    return InputError(f"Cannot write to {target}: {cause}. {cure}. Nothing there was changed.")
