"""Greedy construction and repair: drop what earns least for its cost, and add what earns most."""

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import Arrays
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.state import State, add, fits, gain, remove

# Sites that cost nothing still need an order.
_FREE = 1e-12


@kernel
def fill(m: Arrays, s: State, knapsack: Knapsack, sites: Ints, enough: float) -> None:
    """Add the best of `sites` until the value is `enough`. Gains only fall, so stale ones wait in a heap."""
    ratios, heap, size = np.empty(len(sites)), sites.copy(), len(sites)
    for n, site in enumerate(sites):
        ratios[n] = (gain(m, s, site) - knapsack.price) / (m.cost[site] + _FREE)
    for n in range(size // 2, -1, -1):
        _sink(ratios, heap, n, size)
    while size and ratios[0] > 0 and s.totals[0] < enough:
        site = heap[0]
        if s.totals[1] + m.cost[site] <= knapsack.budget and fits(m, s, site):
            ratio = (gain(m, s, site) - knapsack.price) / (m.cost[site] + _FREE)
            if ratio < ratios[0] * (1 - 1e-12):
                ratios[0] = ratio
                _sink(ratios, heap, 0, size)
                continue
            add(m, s, site)
        size -= 1
        ratios[0], heap[0] = ratios[size], heap[size]
        _sink(ratios, heap, 0, size)


@inner_kernel
def _sink(keys: Floats, items: Ints, at: int, size: int) -> None:
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] > keys[child]
        if keys[child] <= keys[at]:
            return
        keys[at], keys[child], items[at], items[child] = keys[child], keys[at], items[child], items[at]
        at = child


@kernel
def trim(m: Arrays, s: State, knapsack: Knapsack, enough: float) -> None:
    """Drop the worst sites while over budget, while not worth their price, or while there is `enough` without."""
    size = s.size[0]
    keys, heap = np.empty(size), s.chosen[:size].copy()
    for n in range(size):
        keys[n] = np.inf
    # Losses only rise as sites go, so the heap holds them negated, and lazily.
    while size:
        site, slot = heap[0], 0
        while s.chosen[slot] != site:
            slot += 1
        surplus = remove(m, s, slot) - knapsack.price
        key = -surplus / (m.cost[site] + _FREE)
        if key < keys[0] - 1e-9 * abs(key):
            keys[0] = key
            add(m, s, site)
        else:
            over = s.totals[1] + m.cost[site] > knapsack.budget and m.cost[site] > 0
            if not (over or surplus <= 1e-12 * s.totals[0] or s.totals[0] >= enough):
                add(m, s, site)
            size -= 1
            keys[0], heap[0] = keys[size], heap[size]
        _sink(keys, heap, 0, size)
