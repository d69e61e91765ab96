"""Pattern search, the paper's optional second stage."""

from collections.abc import Callable, Iterator

import numpy as np

from sitewright.arrays import Floats
from sitewright.search.context import Search

_COMPASS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def pattern_search(
    relays: Floats, cost: Callable[[Floats], Floats], finest: float, search: Search
) -> Iterator[tuple[Floats, float]]:
    """Each better plan and its cost. Every relay in turn polls one mesh step east, north, west and south.

    The mesh doubles after a sweep that gains and halves after one that does not, until it is below `finest`.
    """
    best, mesh = cost(relays[None])[0], 8 * finest
    while mesh >= finest and not search.stop():
        before = best
        for relay in range(len(relays)):
            polls = np.repeat(relays[None], len(_COMPASS), axis=0)
            polls[:, relay] += mesh * _COMPASS
            costs = cost(polls)
            search.count(len(polls))
            if costs.min() < best - 1e-12:
                relays, best = polls[costs.argmin()], costs.min()
                yield relays, float(best)
            if search.stop():
                return
        mesh = 2 * mesh if best < before else mesh / 2
        search.stop.tick()
