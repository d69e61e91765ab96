"""Combining two plans. The matrix alone says what is near what, so no geometry is needed."""

import numpy as np

from sitewright.arrays import Array, Floats, Index, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import BEST, Arrays
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.state import State, add, assign
from sitewright.search.rng import below

_MOST_TRADES = 12


@kernel
def neighbourhood(m: Arrays, rng_state: Array, sites: Ints, count: int) -> Ints:
    """`count` of `sites`, grown breadth first from a random one through the points that they share."""
    order, marked = sites.copy(), np.zeros(len(m.weight), np.bool_)
    done = found = 0
    while found < count:
        if done == found:
            pick = found + below(rng_state, len(order) - found)
            order[found], order[pick] = order[pick], order[found]
            found += 1
        _mark(m, order[done:found], marked)
        done = found
        for n in range(found, len(order)):
            if _touches(m, order[n], marked):
                order[found], order[n] = order[n], order[found]
                found += 1
    return order[:count]


@kernel
def touching(m: Arrays, sites: Ints, others: Ints) -> Array:
    """Which of `sites` share a point with one of `others`."""
    marked, touches = np.zeros(len(m.weight), np.bool_), np.empty(len(sites), np.bool_)
    _mark(m, others, marked)
    for n, site in enumerate(sites):
        touches[n] = _touches(m, site, marked)
    return touches


@inner_kernel
def _mark(m: Arrays, sites: Ints, marked: Array) -> None:
    for site in sites:
        for point in m.points[m.starts[site] : m.starts[site + 1]]:
            marked[point] = True


@inner_kernel
def _touches(m: Arrays, site: int, marked: Array) -> bool:
    for point in m.points[m.starts[site] : m.starts[site + 1]]:  # noqa: SIM110 (numba has no any() over generators)
        if marked[point]:
            return True
    return False


@kernel
def merge(m: Arrays, s: State, knapsack: Knapsack, common: Ints, differing: Ints, ours: int) -> Array:
    """Partition crossover (Whitley, Hains and Howe 2009): which of `differing` to keep beside `common`.

    The first `ours` of them are one plan's, and the rest the other's. They fall into parts that do not affect
    each other's value, so each part may come from either plan, as far as the knapsack allows.
    """
    assign(m, s, common)
    part, room = _parts(m, s, differing), knapsack.budget - s.totals[1]
    worth, cost = np.zeros(len(differing)), np.zeros(len(differing))
    for side in range(2):
        assign(m, s, common)
        for n in range(ours if side else 0, len(differing) if side else ours):
            before = s.totals[0]
            add(m, s, differing[n])
            worth[part[n]] += (2 * side - 1) * (s.totals[0] - before - knapsack.price)
            cost[part[n]] += (2 * side - 1) * m.cost[differing[n]]
            room -= (1 - side) * m.cost[differing[n]]
    switched, keep = _best_switches(worth, cost, room), np.empty(len(differing), np.bool_)
    for n in range(len(differing)):
        keep[n] = switched[part[n]] == (n >= ours)
    return keep


@kernel
def _parts(m: Arrays, s: State, sites: Ints) -> Ints:
    """Union-find over the points at which a site still earns something."""
    parent, first = np.arange(len(sites)), np.full(len(m.weight), -1, np.int32)
    for n, site in enumerate(sites):
        for entry in range(m.starts[site], m.starts[site + 1]):
            point = m.points[entry]
            if m.values[entry] > s.level[point] if m.rule == BEST else s.level[point] > 0:
                if first[point] >= 0:
                    parent[_root(parent, np.int64(first[point]))] = n
                first[point] = n
    for n in range(len(sites)):
        parent[n] = _root(parent, n)
    return parent


@inner_kernel
def _root(parent: Ints, n: Index) -> Index:
    while parent[n] != n:
        parent[n] = parent[parent[n]]
        n = parent[n]
    return n


@kernel
def _best_switches(worth: Floats, cost: Floats, room: float) -> Array:
    """Parts that cost no more or less decide for themselves; the others are tried in every combination."""
    switched, trade, trades = np.zeros(len(worth), np.bool_), np.full(len(worth), -1), 0
    gains, costs = np.zeros(_MOST_TRADES), np.zeros(_MOST_TRADES)
    for part in range(len(worth)):
        if cost[part] == 0:
            switched[part] = worth[part] >= 0
        else:
            trade[part] = trades % _MOST_TRADES
            gains[trade[part]] += worth[part]
            costs[trade[part]] += cost[part]
            trades += 1
    best, most = 0, 0.0
    for subset in range(1, 1 << min(trades, _MOST_TRADES)):
        gained = spent = 0.0
        for bit in range(min(trades, _MOST_TRADES)):
            gained, spent = gained + gains[bit] * (subset >> bit & 1), spent + costs[bit] * (subset >> bit & 1)
        if spent <= room and gained >= most:
            best, most = subset, gained
    for part in range(len(worth)):
        if trade[part] >= 0:
            switched[part] = best >> trade[part] & 1
    return switched
