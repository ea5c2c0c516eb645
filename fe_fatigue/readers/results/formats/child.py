"""Running a library that may abort or hang the interpreter, in a process of its own."""

import math
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ....child_process import child_environment, module_command
from ....diagnostics import warning
from ....errors import InputError
from ...files import parsing

Value = TypeVar("Value")

SECONDS = 20.0  # of processor time, to start
_SECONDS_PER_MB = 2.0
_BUSY = 15  # times as long by the clock: a busy machine or a slow disk is no fault of the file
_SCRATCH = "FE_FATIGUE_SCRATCH"  # names a folder that the parent removes
_PRINTED = re.compile(r"^Warning: (.+)", re.MULTILINE)  # as meshio warns


def in_child(
    function: Callable[..., Value], path: Path, kind: str, *arguments: Any, cure: str = ""
) -> tuple[Value, tuple[str, ...]]:
    """`function(path, *arguments)`, and what the library warned of. `cure` is advice on a fault.

    `function` is at the top level of a module.
    """
    limit = SECONDS + _SECONDS_PER_MB * path.stat().st_size / 1e6
    with tempfile.TemporaryDirectory(prefix="fe-fatigue-") as folder:
        answer = Path(folder, "answer")
        try:
            done = subprocess.run(
                module_command(__name__),
                input=pickle.dumps((function, path, kind, arguments, answer, limit)),
                capture_output=True,
                timeout=_BUSY * limit,
                env=child_environment() | {"COLUMNS": "1000", _SCRATCH: folder},
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise _unfinished(path, kind, _BUSY * limit) from None
        if sys.platform != "win32" and done.returncode == -signal.SIGXCPU:
            raise _unfinished(path, kind, limit)
        if done.returncode:
            raise InputError(
                f"{path}: the library that reads {kind} crashed on it (status {done.returncode}). The file is damaged, "
                f"or holds something that the library does not know. {cure or 'Export it again, or as .vtu.'}"
            )
        with answer.open("rb") as file:
            value, said = pickle.load(file)
    if isinstance(value, InputError):
        raise InputError(f"{value} {cure}") if cure and "does not read as" in str(value) else value
    said += _PRINTED.findall(done.stderr.decode(errors="replace"))
    return value, tuple(
        warning("library_warning", f"The library that reads {kind} warns: {' '.join(text.split())}")
        for text in dict.fromkeys(said)
    )


def plain_path(path: Path) -> Path:
    """In a child: a name of the file in ASCII, since C libraries on Windows cannot open other letters.

    It is relative to the child's working folder, which may have any name.
    """
    if str(path).isascii():
        return path
    whole = path.absolute()
    if whole.name.isascii():
        os.chdir(whole.parent)
        return Path(whole.name)
    os.chdir(tempfile.mkdtemp(dir=os.environ[_SCRATCH]))
    plain = Path("file" + whole.suffix)
    try:
        plain.hardlink_to(whole)
    except OSError:  # it is on another drive
        shutil.copyfile(whole, plain)
    return plain


def _unfinished(path: Path, kind: str, seconds: float) -> InputError:
    return InputError(
        f"{path}: the library that reads {kind} did not finish in {seconds:.0f} s. If the machine is busy, try again; "
        "if not, export the file again."
    )


def _limit_processor(seconds: float) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit already holds
            hard = resource.getrlimit(resource.RLIMIT_CPU)[1]
            resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(time.process_time() + seconds), hard))


def _serve() -> None:
    function, path, kind, arguments, answer, limit = pickle.load(sys.stdin.buffer)
    _limit_processor(limit)
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            with parsing(path, kind):
                value = function(path, *arguments)
        except InputError as error:
            value = InputError(str(error))
    said = [str(each.message) for each in caught if each.category is UserWarning]  # the rest is about code
    with answer.open("wb") as file:
        pickle.dump((value, said), file, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _serve()
