"""The panel's lists of columns. In the window they fill as soon as a load file is chosen; on a server, at Apply."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonCore import vtkWeakReference

from . import INSTALLED
from .child import Child, Failure
from .views import registered, session


class ColumnLists:
    """The lists of one filter."""

    def __init__(self, algorithm: Any) -> None:
        self.algorithm = algorithm
        self.in_window = vtkWeakReference()  # the filter's proxy, which has what is typed but not yet applied
        self.known: dict[object, list[str]] = {}
        self.filling = False

    def choices(self, box: str) -> list[str]:
        """They include the value of the box, which ParaView would otherwise replace."""
        file = next(filter(None, map(self.typed, INSTALLED["column_files"][box])), "")
        return list(dict.fromkeys(["", *self.columns(file), self.algorithm.options.get(box) or "", self.typed(box)]))

    def typed(self, box: str) -> str:
        proxy = self.in_window.Get()
        if proxy is None:
            return self.algorithm.options.get(box) or ""
        return proxy.GetProperty(INSTALLED["properties"][box]).GetUncheckedElement(0) or ""

    def columns(self, file: str) -> list[str]:
        """A file that cannot be read has none. Apply will say why."""
        with contextlib.suppress(Failure, OSError, RuntimeError):
            path = Path(file).expanduser()
            if path.is_file():
                state = path, path.stat().st_mtime_ns
                if state not in self.known:
                    self.known[state] = []
                    request = {"job": "columns", "folder": "", "options": {"history": file}}
                    self.known[state] = Child.get().ask(request, self.algorithm)["columns"]
                return self.known[state]
        return []

    def fill(self) -> None:
        if self.filling:
            return
        self.filling = True
        try:
            for box in INSTALLED["column_files"]:
                offered = self.in_window.Get().GetProperty(INSTALLED["properties"][box] + "Choices")
                offered.SetElements(self.choices(box))
        finally:
            self.filling = False


# Observers must be functions of the module. Python's garbage collector can clear a closure or a method that only VTK
# refers to, and ParaView then crashes.
OBSERVED_SESSION = vtkWeakReference()


def follow_panels() -> None:
    """Call it while a filter is made. Its properties can be found once ParaView has registered it."""
    manager = session()
    if manager and OBSERVED_SESSION.Get() is not manager:
        OBSERVED_SESSION.Set(manager)
        manager.AddObserver("RegisterEvent", when_registered)


def when_registered(manager: Any, event: str) -> None:
    for proxy in registered("sources"):
        lists = proxy.GetXMLName() == "FatigueLife" and getattr(proxy.GetClientSideObject(), "column_lists", None)
        if lists and lists.in_window.Get() is None:
            lists.in_window.Set(proxy)
            for name in INSTALLED["properties"].values():
                proxy.GetProperty(name).AddObserver("UncheckedPropertyModifiedEvent", when_typed)
            lists.fill()


def when_typed(changed: Any, event: str) -> None:
    changed.GetParent().GetClientSideObject().column_lists.fill()
