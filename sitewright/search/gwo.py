"""The grey wolf optimiser as in doi:10.1038/s41598-022-21490-z, Eq. 9 to 11, minimising in the unit cube."""

from collections.abc import Callable

import numpy as np

from sitewright.arrays import Floats
from sitewright.search.context import Search


def grey_wolf_search(pack: Floats, cost: Callable[[Floats], float], generations: int, search: Search) -> Floats:
    """The best point found. A generation is one iteration.

    Each wolf X moves to the mean of L - A |C L - X| over the three best points L so far, with A uniform on
    [-a, a] and C on [0, 2]. The number a falls from 2 to 0 over the generations, or the allowance if it is less.
    """
    leaders, costs = pack[:0], pack[:0, 0]
    for generation in range(1, generations + 1):
        scores = np.append(costs, _scored(pack, cost, search))
        best = np.argsort(scores, kind="stable")[:3]
        leaders, costs = np.vstack([leaders, pack])[best], scores[best]
        if search.stop():
            break
        a = 2 * (1 - max(generation / generations, search.stop.fraction))
        r1, r2 = search.rng.random((2, len(leaders), *pack.shape))
        led = leaders[:, None]
        pack = np.clip(np.mean(led - a * (2 * r1 - 1) * np.abs(2 * r2 * led - pack), axis=0), 0, 1)
    return leaders[0]


def _scored(population: Floats, cost: Callable[[Floats], float], search: Search) -> Floats:
    """One iteration. Once the search must stop, all but the first member go unscored, at infinity."""
    scores = [np.inf if row and search.stop() else cost(member) for row, member in enumerate(population)]
    search.count(len(population))
    search.stop.tick()
    return np.array(scores)
