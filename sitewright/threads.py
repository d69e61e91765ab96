"""Spreads work that releases the GIL over the cores that the current run may use."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from sitewright.cancel import check_cancel

T = TypeVar("T")
R = TypeVar("R")

# Results for each thread that may wait to be taken.
_AHEAD = 4
_POLL_S = 0.02


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_allowed: ContextVar[Callable[[], int]] = ContextVar("allowed", default=core_count)


def thread_count() -> int:
    """It may change at any moment, so no result may depend on it."""
    return max(1, _allowed.get()())


@contextmanager
def using_threads(count: Callable[[], int]) -> Iterator[None]:
    """`count` is asked before each item of work, from any thread, and must be cheap."""
    token = _allowed.set(count)
    try:
        yield
    finally:
        _allowed.reset(token)


def cancellably(work: Callable[[], R]) -> R:
    """For work whose steps may be long. A cancel ends the wait at once, and the work at its next `check_cancel`."""
    pool = ThreadPoolExecutor(1, "sitewright")
    future = pool.submit(copy_context().run, work)
    pool.shutdown(wait=False)
    while not wait([future], _POLL_S).done:
        check_cancel()
    return future.result()


def in_threads(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    return list(each_in_threads(function, items))


def each_in_threads(function: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """Results and errors in the order of the items. Threads join and leave between items, as cores are free or wanted.

    The calling thread works too. Work that an item spreads in its turn stays on that item's thread. Closing the
    generator waits for the items in hand.
    """
    waiting = deque(enumerate(items))
    if len(waiting) == 1:
        check_cancel()
        yield function(waiting[0][1])
        return
    results: dict[int, Future[R]] = {}
    helpers: dict[int, Future[None]] = {}
    size, given = len(waiting), 0

    def step() -> None:
        try:
            position, item = waiting.popleft()
        except IndexError:
            return
        result: Future[R] = Future()
        try:
            check_cancel()
            with using_threads(lambda: 1):
                result.set_result(function(item))
        except BaseException as error:
            waiting.clear()
            result.set_exception(error)
        results[position] = result

    def assist(number: int) -> None:
        while waiting and number < thread_count() and len(results) < _AHEAD * thread_count():
            step()

    with ThreadPoolExecutor(max(size, 1), "sitewright") as pool:
        try:
            while waiting:
                for number in range(1, min(thread_count(), len(waiting))):
                    if number not in helpers or helpers[number].done():
                        helpers[number] = pool.submit(copy_context().run, assist, number)
                step()
                while given in results:
                    yield results.pop(given).result()
                    given += 1
        finally:
            waiting.clear()
    yield from (results.pop(position).result() for position in range(given, size))
