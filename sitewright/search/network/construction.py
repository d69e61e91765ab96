"""Greedy steps: add the chain of sites that gains most for its cost, or drop the site that is missed least."""

import math

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel, lean_kernel
from sitewright.search.network.arrays import COST, SIZE, VALUE, Graph, State
from sitewright.search.network.moving_flow import keep, maximise, take_back
from sitewright.search.network.state import can_join, enlist, fits, gain, lift, set_credit, switch, unchained, unlist

_LABELS_A_ROW = 4


@lean_kernel
def change(g: Graph, s: State, out: Ints, into: Ints) -> None:
    """Rows that are built are switched on, and no members. Of those to be chosen, any that clash are left out."""
    for row in out:
        unlist(g, s, row)
        switch(g, s, row, -1)
    for row in into:
        if row >= g.choices or fits(g, s, row):
            switch(g, s, row, 1)
            if row < g.choices:
                enlist(g, s, row)
    maximise(g, s)
    keep(g, s)


@lean_kernel
def first_unchained(g: Graph, s: State) -> int:
    return unchained(g, s)


@lean_kernel
def gains(g: Graph, s: State, credit: float, rows: Ints, out: Floats) -> None:
    """What each of the rows would add, or as a member lose. It is minus infinity for a row that does not fit."""
    set_credit(g, s, credit)
    for row in rows:
        if s.standing[row]:
            lift(g, s, row, -1)
            out[row] = gain(g, s, row)
            lift(g, s, row, 1)
        else:
            out[row] = gain(g, s, row) if fits(g, s, row) else -math.inf


@lean_kernel
def drop_first(g: Graph, s: State, rows: Ints, least: float) -> bool:
    """Drops the first of these members that no other hangs on, and without which the value is at least `least`."""
    for row in rows:
        unlist(g, s, row)
        if unchained(g, s) < 0:
            switch(g, s, row, -1)
            maximise(g, s)
            if s.totals[VALUE] >= least:
                keep(g, s)
                return True
            switch(g, s, row, 1)
        enlist(g, s, row)
        take_back(g, s)
    return False


@kernel
def best_chain(g: Graph, s: State, worth: Floats, budget: float) -> Ints:
    """The rows to add, from the far end inwards, that have the most `worth` for their cost; none if nothing gains.

    Chains grow outwards from the plan, a site at a time. A row is labelled again only if it can be had with fewer
    hops, or in the same round for less or with more worth on the way.
    """
    unchained(g, s)
    room, size = _LABELS_A_ROW * len(g.cost), 0
    rows, parent, hops = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    spent, earned, last = np.empty(room), np.empty(room), np.full(len(g.cost), -1)
    for row in range(g.choices):
        if not s.standing[row] and worth[row] >= 0 and s.totals[COST] + g.cost[row] <= budget and can_join(g, s, row):
            rows[size], parent[size], spent[size], earned[size], last[row] = row, -1, g.cost[row], worth[row], size
            hops[size], size = 1 if g.rooted[row] else g.max_hops, size + 1
    for member in s.members[: s.counts[SIZE]]:
        for row in g.linked[g.link_starts[member] : g.link_starts[member + 1]]:
            if last[row] >= 0 and s.hops[member] > 0:
                hops[last[row]] = min(hops[last[row]], s.hops[member] + 1)
    best, most, limited, round_end = -1, 0.0, g.max_hops < len(g.cost), size
    # No chain is worth more for its cost than its best row, so if that can join at once, none need be followed.
    top, direct = 0.0, False
    for row in range(g.choices):
        ratio = 0.0 if s.standing[row] else worth[row] / (g.cost[row] + 1e-300)
        top, direct = max(top, ratio), (direct and ratio <= top) or (ratio >= top and last[row] >= 0)
    for label in range(room):
        if label == size:
            break
        round_end = size if label == round_end else round_end
        if earned[label] > most * (spent[label] + 1e-300):
            best, most = label, earned[label] / (spent[label] + 1e-300)
        onward = hops[label] < g.max_hops and not direct
        for n in range(g.link_starts[rows[label]], g.link_starts[rows[label] + 1] if onward else 0):
            row, old = g.linked[n], last[g.linked[n]]
            new = row < g.choices
            if (new and (s.standing[row] or worth[row] < 0)) or (not new and s.hops[row] == 0):
                continue
            cost, total = spent[label] + g.cost[row], earned[label] + (worth[row] if new else 0.0)
            if s.totals[COST] + cost > budget or g.group[row] == g.group[rows[label]]:
                continue
            nearer = old < 0 or (limited and hops[label] + 1 < hops[old])
            if not nearer and (old < round_end or (cost, -total) >= (spent[old], -earned[old])):
                continue
            if nearer and size == room:
                continue
            at, size = (size, size + 1) if nearer else (old, size)
            rows[at], parent[at], hops[at], spent[at], earned[at], last[row] = (
                row,
                label,
                hops[label] + 1,
                cost,
                total,
                at,
            )
    size = 0
    while best >= 0:
        last[size], size, best = rows[best], size + (rows[best] < g.choices), parent[best]
    return last[:size].copy()
