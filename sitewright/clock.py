"""A run's clock. It stands still while kernels are compiled or loaded, so that this never counts against a limit."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from numba.core import event


class _Pauses:
    """One run's, on whichever of its threads."""

    def __init__(self, tell: Callable[[bool], None]) -> None:
        self.tell, self.lock = tell, threading.Lock()
        self.depth, self.since, self.total = 0, 0.0, 0.0

    def step(self, change: int) -> None:
        with self.lock:
            began, self.depth = self.depth == 0, self.depth + change
            if began:
                self.since = time.monotonic()
            elif self.depth == 0:
                self.total += time.monotonic() - self.since
            if began or self.depth == 0:
                self.tell(began)


_pauses: ContextVar[_Pauses | None] = ContextVar("pauses", default=None)


def now() -> float:
    """Seconds, as `time.monotonic`, less the pauses of the current run."""
    pauses = _pauses.get()
    if pauses is None:
        return time.monotonic()
    with pauses.lock:
        return (pauses.since if pauses.depth else time.monotonic()) - pauses.total


@contextmanager
def own_clock(tell: Callable[[bool], None] = lambda paused: None) -> Iterator[None]:
    """`tell` hears when a pause begins and ends. Within another such block, the outer clock goes on."""
    token = _pauses.set(_pauses.get() or _Pauses(tell))
    try:
        yield
    finally:
        _pauses.reset(token)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For other work that a process does only once, such as a slow import."""
    _step(1)
    try:
        yield
    finally:
        _step(-1)


def _step(change: int) -> None:
    if (pauses := _pauses.get()) is not None:
        pauses.step(change)


class _Compiling(event.Listener):
    def on_start(self, event: Any) -> None:
        _step(1)

    def on_end(self, event: Any) -> None:
        _step(-1)


event.register("numba:compiler_lock", _Compiling())
