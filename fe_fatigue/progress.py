"""Long steps say what they are doing; whoever runs them decides how that is shown."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, float], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_last: ContextVar[tuple[str, float]] = ContextVar("last", default=("Working", 0.0))
Item = TypeVar("Item")
_PATIENCE = 1.0  # seconds


def report(step: str, done: float) -> None:
    """Announce `step`, with the share of the whole job (0 to 1) that lies behind it."""
    listener = _listener.get()
    if listener is not None:
        _last.set((step, done))
        listener(step, done)


def counting(items: Iterable[Item], share: Callable[[], float]) -> Iterator[Item]:
    """The items; and if they are slow to deal with, the share that is done, after the name of the step."""
    listener = _listener.get()
    step, done = _last.get()
    shown = time.monotonic()
    for item in items:
        yield item
        if listener is not None and time.monotonic() > shown + _PATIENCE:
            listener(f"{step} ({share():.0%} of this pass)", done)
            shown = time.monotonic()


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
