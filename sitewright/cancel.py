"""Lets a cancel reach work that has no stop rule, such as the exact scoring of a large plan."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Long enough to score most plans, so that a cancelled run keeps its very best.
_GRACE_S = 0.5

_overdue: ContextVar[Callable[[], bool]] = ContextVar("overdue", default=lambda: False)


class Cancelled(Exception):
    """The run was cancelled, and the work in hand did not end within the grace."""


def check_cancel() -> None:
    """Call it between batches of long work. It is cheap, and safe on any thread of `in_threads`."""
    if _overdue.get()():
        raise Cancelled


@contextmanager
def cancellable(cancelled: Callable[[], bool]) -> Iterator[None]:
    deadline = math.inf

    def overdue() -> bool:
        nonlocal deadline
        if deadline == math.inf and cancelled():
            deadline = time.monotonic() + _GRACE_S
        return time.monotonic() >= deadline

    token = _overdue.set(overdue)
    try:
        yield
    finally:
        _overdue.reset(token)
