"""Combining two plans. The matrix alone says what is near what, so no geometry is needed."""

import numpy as np

from sitewright.arrays import Array, Floats, Index, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import BEST, Arrays
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.state import State, add, assign, fits
from sitewright.search.rng import below

_MOST_TRADES = 12
_FIRST, _SECOND = 1, 2


@kernel
def graft(m: Arrays, rng_state: Array, parent: Ints, donor: Ints, share: float) -> tuple[Ints, Ints, bool]:
    """The parent with the donor's sites in one region; that region, `share` of both's sites; and if any are new."""
    both, whose = _union(m, parent, donor)
    count = min(1 + int(share * len(both)), len(both))
    _gather(m, rng_state, both, count, np.zeros(len(m.weight), np.bool_))
    sites, size, grafted = np.empty(len(both), np.int64), 0, False
    for n, site in enumerate(both):
        if whose[site] & (_SECOND if n < count else _FIRST):
            sites[size], size = site, size + 1
            grafted |= whose[site] == _SECOND
    return sites[:size], both[:count], grafted


@kernel
def split(m: Arrays, sites: Ints, parent: Ints, region: Ints) -> tuple[Ints, Ints]:
    """The `sites` that share no point with the region or with a change from the parent, and those that do."""
    (both, whose), marked = _union(m, sites, parent), np.zeros(len(m.weight), np.bool_)
    _mark(m, region, marked)
    for n, site in enumerate(both):
        if whose[site] != _FIRST | _SECOND:
            _mark(m, both[n : n + 1], marked)
    clear = 0
    for n, site in enumerate(sites):
        if not _touches(m, site, marked):
            both[n], both[clear], clear = both[clear], site, clear + 1
    return both[:clear], both[clear : len(sites)]


@kernel
def _union(m: Arrays, first: Ints, second: Ints) -> tuple[Ints, Array]:
    """The first's sites and then the second's others; and for every site, a bit for each that has it."""
    both, whose, size = np.empty(len(first) + len(second), np.int64), np.zeros(len(m.cost), np.uint8), len(first)
    for n, site in enumerate(first):
        both[n], whose[site] = site, _FIRST
    for site in second:
        if not whose[site]:
            both[size], size = site, size + 1
        whose[site] |= _SECOND
    return both[:size], whose


@inner_kernel
def _gather(m: Arrays, rng_state: Array, sites: Ints, count: int, marked: Array) -> None:
    """Bring `count` of `sites` to the front, breadth first from a random one through the points that they share."""
    done = found = 0
    while found < count:
        if done == found:
            pick = found + below(rng_state, len(sites) - found)
            sites[found], sites[pick] = sites[pick], sites[found]
            found += 1
        _mark(m, sites[done:found], marked)
        done = found
        for n in range(found, len(sites)):
            if _touches(m, sites[n], marked):
                sites[found], sites[n] = sites[n], sites[found]
                found += 1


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
def merge(m: Arrays, s: State, knapsack: Knapsack, ours: Ints, theirs: Ints) -> None:
    """Partition crossover (Whitley, Hains and Howe 2009), whose child becomes the working plan.

    The sites in which the two differ fall into parts that do not affect each other's value, so each part may come
    from either plan, as far as the knapsack allows.
    """
    (both, whose), size = _union(m, ours, theirs), 0
    for n, site in enumerate(both):
        if whose[site] == _FIRST | _SECOND:
            both[n], both[size], size = both[size], site, size + 1
    common, differing = both[:size], both[size:]
    assign(m, s, common)
    part, room = _parts(m, s, differing), knapsack.budget - s.totals[1]
    worth, cost = np.zeros(len(differing)), np.zeros(len(differing))
    for side in range(_FIRST, _SECOND + 1):
        sign = 1 if side == _SECOND else -1
        for n, site in enumerate(differing):
            if whose[site] == side:
                before = s.totals[0]
                add(m, s, site)
                worth[part[n]] += sign * (s.totals[0] - before - knapsack.price)
                cost[part[n]] += sign * m.cost[site]
                room -= m.cost[site] * (side == _FIRST)
        assign(m, s, common)
    switched = _best_switches(worth, cost, room)
    for n, site in enumerate(differing):
        if switched[part[n]] == (whose[site] == _SECOND) and fits(m, s, site):
            add(m, s, site)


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
