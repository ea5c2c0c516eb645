"""The process that does the work, and ParaView's talk with it."""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkOutputWindow

from . import INSTALLED

ABORTED = "Aborted. Change a property and press Apply to run again."
OFFER_ABORT_AFTER = 3.0  # seconds
PATIENCE = 3.0  # seconds
# ParaView's launchers set these for ParaView's own Python, Qt and VTK. They would break the child's.
PARAVIEWS_OWN = ("PYTHON", "LD_", "DYLD_", "QT_", "PV_", "VTK_", "TCL_", "TK_", "MPL", "__PYVENV_LAUNCHER__")


class Failure(Exception):
    """A message for the user, in one line."""


def start_python(module: str, *arguments: str, **streams: Any) -> subprocess.Popen[bytes]:
    """Run a module with the interpreter that has fe-fatigue, in a clean environment."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(PARAVIEWS_OWN)}
    try:
        return subprocess.Popen(
            [INSTALLED["python"], "-P", "-m", module, *arguments],
            env={**environment, **INSTALLED["environment"]},
            stdin=subprocess.PIPE,  # the child ends when this closes, and so never outlives ParaView
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            **streams,
        )
    except OSError as error:
        raise Failure(
            f"Cannot start {INSTALLED['python']}: {error.strerror}. Run 'fe-fatigue paraview install' again."
        ) from error


def end(process: subprocess.Popen[bytes]) -> None:
    """Ask a child to end, by closing its input. Failing that, kill it and whatever it has started."""
    assert process.stdin
    with contextlib.suppress(OSError):
        process.stdin.close()
    try:
        process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Child:
    """The process that does the work. It stays alive between Applies, and keeps the last model ready."""

    running: Child | None = None

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="fe-fatigue-"))
        self.waiting = 0  # requests that it has not answered yet
        self.replies: queue.Queue[dict[str, Any]] = queue.Queue()
        try:
            with (self.folder / "log").open("wb") as log:
                self.process = start_python(INSTALLED["worker"], str(self.folder), stdout=subprocess.PIPE, stderr=log)
        except Failure:
            shutil.rmtree(self.folder)
            raise
        threading.Thread(target=self._listen, daemon=True).start()

    @classmethod
    def get(cls) -> Child:
        if cls.running is None or cls.running.process.poll() is not None:
            cls.stop()
            cls.running = cls()
        return cls.running

    @classmethod
    def stop(cls) -> None:
        if cls.running is not None:
            child = cls.running
            cls.running = None
            end(child.process)
            shutil.rmtree(child.folder, ignore_errors=True)

    def ask(
        self,
        request: dict[str, Any],
        algorithm: VTKPythonAlgorithmBase,
        supply: Callable[[dict[str, Any]], object] | None = None,
    ) -> dict[str, Any]:
        """Send a request and wait for its reply. `supply` writes the meshes that the job asks for on the way.

        That may run the reader, whose request is then served in the middle of the filter's.
        """
        self.waiting += 1
        try:
            self._send({**request, "cwd": str(Path.cwd())})
            reply = self._wait(algorithm, supply)
        except BaseException:
            Child.stop()
            raise
        finally:
            self.waiting -= 1
        if "error" in reply:
            raise Failure(reply["error"])
        if not self.waiting:
            window = vtkOutputWindow.GetInstance()
            for each in reply.get("diagnostics", ()):
                show = window.DisplayWarningText if each["level"] == "warning" else window.DisplayText
                show(f"fe-fatigue: {each['message']} [{each['code']}]\n")
        return reply

    def _send(self, message: dict[str, Any]) -> None:
        assert self.process.stdin
        if Child.running is not self:  # the reader was aborted, as it read a step for the filter
            raise Failure(ABORTED)
        with contextlib.suppress(OSError):  # a child that has died is reported by `_wait`
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def _wait(self, algorithm: VTKPythonAlgorithmBase, supply: Any) -> dict[str, Any]:
        """ParaView's window takes no clicks while a filter runs, so a long wait opens another, with an Abort button."""
        started = time.monotonic()
        window = None
        offer = in_gui() and self.waiting == 1
        step: dict[str, Any] = {"step": "Starting fe-fatigue", "done": 0.01}
        try:
            while not algorithm.GetAbortExecute() and not (window and window.poll() == INSTALLED["aborted"]):
                algorithm.SetProgressText(step["step"])
                algorithm.UpdateProgress(max(step["done"], 0.01))
                if offer and window is None and time.monotonic() - started > OFFER_ABORT_AFTER:
                    window = start_python(INSTALLED["abort_window"], stderr=subprocess.DEVNULL)
                try:
                    message = self.replies.get(timeout=0.1)
                except queue.Empty:
                    continue
                if "died" in message:
                    raise Failure(self._last_words())
                if "need" in message:
                    self._send({"supplied": supply(message["need"])})
                elif "step" in message:
                    step = message
                else:
                    return message
            raise Failure(ABORTED)
        finally:
            if window:
                end(window)

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                with contextlib.suppress(ValueError):  # the interpreter may print something as it starts
                    self.replies.put(json.loads(line[line.index(b"{") :]))
        self.replies.put({"died": True})

    def _last_words(self) -> str:
        code = self.process.wait()
        lines = (self.folder / "log").read_text(errors="replace").strip().splitlines() or ["no message"]
        return (
            f"{INSTALLED['python']} stopped with status {code} ({lines[-1]}). It may have run out of memory; "
            "if fe-fatigue was moved or removed, run 'fe-fatigue paraview install' again."
        )


atexit.register(Child.stop)


def in_gui() -> bool:
    """Whether this is ParaView's window rather than pvpython, pvbatch or a server."""
    process = vtkProcessModule.GetProcessModule()
    return bool(process) and Path(process.GetProgramPath()).name.lower().startswith("paraview")
