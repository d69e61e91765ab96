"""Simulated annealing over plans in which every site has its chain: one site at a time makes way for another."""

import math

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.search.network.arrays import COST, FIXED, SIZE, VALUE, Graph, State
from sitewright.search.network.moving_flow import keep, maximise, take_back
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.state import (
    enlist,
    fits,
    gain,
    is_linked,
    keep_if_best,
    lift,
    set_credit,
    switch,
    unchained,
    unlist,
)
from sitewright.search.rng import below, uniform

_TRIES, _FAR_RATE = PARAMETERS.tries, PARAMETERS.far_rate
# Gumbel noise passes so many temperatures once in 3,000 draws.
_HOPELESS = 8.0


@lean_kernel
def anneal(
    g: Graph, s: State, rng: Array, budget: float, heat: Floats, credit: float, steps: int, best: Ints, record: Floats
) -> None:
    """`heat` is that at the start and at the end. `best` and `record` are for `keep_if_best`."""
    set_credit(g, s, credit)
    temperature, cooling = heat[0], (heat[1] / heat[0]) ** (1 / steps)
    for _ in range(steps if s.counts[SIZE] > s.counts[FIXED] else 0):
        row = s.members[s.counts[FIXED] + below(rng, s.counts[SIZE] - s.counts[FIXED])]
        temperature *= cooling
        lost = lift(g, s, row, -1)
        unlist(g, s, row)
        other = _replacement(g, s, rng, row, budget, temperature)
        enlist(g, s, other)
        if not len(g.capacity):
            s.totals[VALUE] += lost + lift(g, s, other, 1)
        else:
            lift(g, s, row, 1)
            if other != row:
                _try_flow(g, s, row, other, s.totals[VALUE] + temperature * math.log(uniform(rng)))
        keep_if_best(s, best, record)


@inner_kernel
def _try_flow(g: Graph, s: State, row: int, other: int, least: float) -> None:
    """The gain was only an estimate, so the swap is taken back if the true value is under `least`."""
    switch(g, s, row, -1)
    switch(g, s, other, 1)
    maximise(g, s)
    if s.totals[VALUE] >= least:
        keep(g, s)
        return
    unlist(g, s, other)
    enlist(g, s, row)
    switch(g, s, other, -1)
    switch(g, s, row, 1)
    take_back(g, s)


@inlined
def _replacement(g: Graph, s: State, rng: Array, row: int, budget: float, temperature: float) -> int:
    """By Boltzmann's law among the row itself and a few others that would leave every site its chain.

    Chains are the dear part, so they are followed only for a winner, and for a row that was `needed` the last time.
    """
    orphan, choice = unchained(g, s) if s.needed[row] else -1, row
    most, s.needed[row] = gain(g, s, row) - temperature * math.log(-math.log(uniform(rng))), orphan >= 0
    for _ in range(_TRIES):
        other = _proposal(g, s, rng, row, orphan)
        if other == row or g.pin[other] != g.pin[row] or s.totals[COST] + g.cost[other] > budget:
            continue
        merit = gain(g, s, other) if fits(g, s, other) else -math.inf
        if merit + _HOPELESS * temperature < most:
            continue
        merit -= temperature * math.log(-math.log(uniform(rng)))
        if merit > most and _touches(g, s, other):
            enlist(g, s, other)
            if unchained(g, s) < 0:
                choice, most = other, merit
            else:
                s.needed[row] = True
            unlist(g, s, other)
    return choice


@inlined
def _touches(g: Graph, s: State, row: int) -> bool:
    if not len(g.adjacent) or g.rooted[row]:
        return True
    for member in s.members[: s.counts[SIZE]]:  # noqa: SIM110
        if is_linked(g, row, member):
            return True
    return False


@inlined
def _proposal(g: Graph, s: State, rng: Array, row: int, orphan: int) -> int:
    """One that shares a point with the row, or one that is linked to a member, or any."""
    size, draw = g.starts[row + 1] - g.starts[row], uniform(rng)
    if size and draw > (_FAR_RATE if orphan < 0 else 0.5):
        point = g.points[g.starts[row] + below(rng, size)]
        return g.sites[g.site_starts[point] + below(rng, g.site_starts[point + 1] - g.site_starts[point])]
    near = orphan if orphan >= 0 else s.members[below(rng, s.counts[SIZE])] if s.counts[SIZE] else row
    links = g.link_starts[near + 1] - g.link_starts[near]
    if links and (orphan >= 0 or draw > _FAR_RATE / 3):
        return g.linked[g.link_starts[near] + below(rng, links)]
    return below(rng, g.choices)
