"""The child process of the ParaView plugin.

It reads one request a line, as JSON, and answers with lines of progress and then one reply. Meshes pass as files in
the request's folder, and a job may ask for them on its way. An installed plugin outlives an upgrade of the package, so
a job may gain keys but not lose any.
"""

import _thread
import json
import logging
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from fe_fatigue import InputError, progress
from fe_fatigue.spelling import spelled

from .paraview.boxes import PanelSpelling
from .paraview.jobs import Jobs, Reply
from .paraview.options import from_panel

GRACE = 2.0  # seconds


def answer(jobs: Jobs, request: dict[str, Any]) -> Reply:
    try:
        os.chdir(request["cwd"])
        more = {"facts": request["input"]} if "input" in request else {}
        with spelled(PanelSpelling()):
            return getattr(jobs, request["job"])(Path(request["folder"]), from_panel(request["options"]), **more)
    except (InputError, OSError) as error:
        return {"error": " ".join(str(error).split())}
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return {"error": f"Unexpected {error!r} at {Path(place.filename).name}, line {place.lineno}."}


def _private_streams() -> tuple[TextIO, TextIO]:
    """Take over standard input and output, so that no library reads a request or prints into a reply."""
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


class _AsProgress(logging.Handler):
    """Shows a line that says why the work waits, such as for the compiler, in ParaView's progress bar."""

    def __init__(self, send: Callable[[Reply], None]) -> None:
        super().__init__()
        self.send = send

    def emit(self, record: logging.LogRecord) -> None:
        self.send({"step": record.getMessage(), "done": 0.2})


def main() -> None:
    requests, replies = _private_streams()
    waiting: queue.Queue[str] = queue.Queue()
    unwound = threading.Event()

    def follow_paraview() -> None:
        """The pipe closes at an abort, and when ParaView ends, however it ends. A job gets a moment to clear up."""
        for line in requests:
            waiting.put(line)
        waiting.put("")
        _interrupt_main_thread()
        unwound.wait(GRACE)
        shutil.rmtree(sys.argv[1], ignore_errors=True)
        os._exit(0)

    def send(message: Reply) -> None:
        with suppress(OSError):  # nobody is listening
            replies.write(json.dumps(message) + "\n")
            replies.flush()

    def serve() -> Any:
        """Answer requests until ParaView supplies what a job is waiting for."""
        while line := waiting.get():
            message = json.loads(line)
            if "supplied" in message:
                return message["supplied"]
            send(answer(jobs, message))
        raise KeyboardInterrupt

    def ask(need: Reply) -> Any:
        send({"need": need})
        return serve()

    tempfile.tempdir = sys.argv[1]  # so that a job which is cut short leaves nothing elsewhere
    logging.getLogger("fe_fatigue").addHandler(_AsProgress(send))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    follower = threading.Thread(target=follow_paraview, daemon=True)
    jobs = Jobs(ask)
    with suppress(KeyboardInterrupt), progress.listening(lambda step, done: send({"step": step, "done": done})):
        follower.start()
        serve()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    unwound.set()
    follower.join(GRACE)


def _interrupt_main_thread() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # this also wakes a thread that waits for a process
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


if __name__ == "__main__":
    main()
