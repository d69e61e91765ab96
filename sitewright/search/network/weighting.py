"""Weighting local search, for plans that annealing leaves a point or two short. Not for capacities.

Each step brings in the best site for one missed point, and drops those that are missed least and that no other hangs
on. Missed points grow heavier, so that stubborn ones come to outweigh the rest.
"""

import math

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.search.network.arrays import COST, FIXED, SIZE, VALUE, Graph, State
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.state import can_join, enlist, fits, gain, keep_if_best, lift, reweigh, unchained, unlist
from sitewright.search.rng import below, uniform

_WEIGHED, _TABU_STEPS, _NEEDED_STEPS = PARAMETERS.weighed, PARAMETERS.tabu_steps, PARAMETERS.needed_steps


@lean_kernel
def weighting_search(
    g: Graph, s: State, rng: Array, budget: float, rise: float, decay: float, steps: int, best: Ints, record: Floats
) -> None:
    """`rise` and `decay` are for `reweigh`, and `best` and `record` for `keep_if_best`."""
    for row in range(len(s.moved)):
        s.moved[row] = -_TABU_STEPS - 1
    for step in range(steps):
        row = _newcomer(g, s, rng, step)
        if row >= 0:
            enlist(g, s, row)
            s.totals[VALUE] += lift(g, s, row, 1)
            s.moved[row], gone = step, -1
            while s.totals[COST] > budget and gone != row:
                gone = _unlist_weakest(g, s, rng, step, row)
                s.totals[VALUE] += lift(g, s, gone, -1)
                s.moved[gone] = step + below(rng, _TABU_STEPS)
            keep_if_best(s, best, record)
        reweigh(g, s, rise, decay)


@inner_kernel
def _newcomer(g: Graph, s: State, rng: Array, step: int) -> int:
    """For a random missed point, or -1. If no site for it would have a chain, one that is linked to such a site."""
    point = below(rng, len(g.weight))
    for _ in range(4 * len(g.weight)):
        if s.masts[point] < g.need[point]:
            break
        point = below(rng, len(g.weight))
    unchained(g, s)
    sites = g.sites[g.site_starts[point] : g.site_starts[point + 1]]
    row = _best_of(g, s, rng, sites, step)
    if row < 0 and len(sites):
        far = sites[below(rng, len(sites))]
        return _best_of(g, s, rng, g.linked[g.link_starts[far] : g.link_starts[far + 1]].view(sites.dtype), step)
    return row


@inlined
def _best_of(g: Graph, s: State, rng: Array, rows: Ints, step: int) -> int:
    best, most = -1, -1.0
    for n in range(min(len(rows), _WEIGHED)):
        row = int(rows[n if len(rows) <= _WEIGHED else below(rng, len(rows))])
        if s.moved[row] < step - 1 and g.pin[row] < 0 and fits(g, s, row):
            merit = (gain(g, s, row) + 1e-9 * uniform(rng)) / (g.cost[row] + 1e-300)
            if merit > most and can_join(g, s, row):
                best, most = row, merit
    return best


@inner_kernel
def _unlist_weakest(g: Graph, s: State, rng: Array, step: int, newcomer: int) -> int:
    """Gives the row. If no other can go, it is the newcomer."""
    size = s.counts[SIZE] - s.counts[FIXED]
    count = min(size, 4 * _WEIGHED)
    for n in range(count):
        row = s.tree[0, n] = s.members[s.counts[FIXED] + (n if count == size else below(rng, size))]
        loss = 1e-9 * uniform(rng)
        for point in g.points[g.starts[row] : g.starts[row + 1]]:
            loss += s.raised[point] * (s.masts[point] == g.need[point])
        s.handed[n] = loss / (g.cost[row] + 1e-300) if s.moved[row] < step - 1 and g.pin[row] < 0 else math.inf
    while True:
        weakest = 0
        for n in range(count):
            weakest = n if s.handed[n] < s.handed[weakest] else weakest
        row = s.tree[0, weakest] if s.handed[weakest] < math.inf else newcomer
        unlist(g, s, row)
        if unchained(g, s) < 0 or row == newcomer:
            return row
        enlist(g, s, row)
        s.handed[weakest], s.moved[row] = math.inf, step + below(rng, _NEEDED_STEPS)
