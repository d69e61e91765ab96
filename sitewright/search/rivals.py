"""More walks for a search that is a single walk, on the cores that it would leave idle."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace
from threading import Event

import numpy as np

from sitewright.search.context import Search
from sitewright.search.stop import Stop
from sitewright.threads import core_count, thread_count

# The walks share the interpreter between their compiled steps, so more would hold each other up.
_MOST = 3
# A search is mostly interpreted at first, and many end by then.
_PAUSE_S = 0.2


@contextmanager
def rivals(search: Search, walk: Callable[[Search], None]) -> Iterator[None]:
    """Meanwhile, each idle core takes one `walk` after another, until it is wanted elsewhere.

    There are none in a search that counts iterations, whose result must not depend on the threads.
    """
    count = min(core_count() - 1, _MOST) * (search.stop.timed and math.isinf(search.stop.iterations_left))
    over, evaluations = Event(), list[int]()

    def repeat(number: int, rng: np.random.Generator) -> None:
        def unwanted() -> bool:
            return over.is_set() or number >= thread_count() or search.stop()

        while not over.wait(_PAUSE_S):
            while not unwanted():
                stop = Stop(parent=lambda: "cancelled" if unwanted() else None)
                walk(replace(search, stop=stop, rng=rng, count=evaluations.append))

    with ThreadPoolExecutor(_MOST, "sitewright") as pool:
        walks = [pool.submit(copy_context().run, repeat, n, rng) for n, rng in enumerate(search.rng.spawn(count), 1)]
        try:
            yield
        finally:
            over.set()
    for ended in walks:
        ended.result()
    search.count(sum(evaluations))
