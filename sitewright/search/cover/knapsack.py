"""What may be spent on sites, and the best fractional choice of sites with independent scores."""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel
from sitewright.search.cover.arrays import Arrays


class Knapsack(NamedTuple):
    """Each site takes its cost out of `budget`, and `price` off the value."""

    budget: float
    price: float


@kernel
def pack(m: Arrays, knapsack: Knapsack, sites: Ints, scores: Floats, shares: Floats) -> tuple[float, float]:
    """The fractional knapsack: fills in each site's share, and returns the total and the marginal score a cost.

    A group counts as one item, with the best of its scores and the least of its costs.
    """
    item = np.full(len(m.cost), -1, np.int32)
    worth, cost, owner = np.empty(len(sites)), np.empty(len(sites)), np.empty(len(sites), np.int64)
    count = 0
    for n, site in enumerate(sites):
        shares[n], at = 0.0, item[m.group[site]]
        if scores[n] <= knapsack.price or m.cost[site] > knapsack.budget:
            continue
        if at < 0:
            at, item[m.group[site]], worth[count], cost[count] = count, count, -1.0, np.inf
            count += 1
        cost[at] = min(cost[at], m.cost[site])
        if scores[n] - knapsack.price > worth[at]:
            worth[at], owner[at] = scores[n] - knapsack.price, n
    margin, total, room = _margin(worth[:count], cost[:count], knapsack.budget), 0.0, knapsack.budget
    for at in range(count):
        if worth[at] / cost[at] > margin:
            total, room, shares[owner[at]] = total + worth[at] - margin * cost[at], room - cost[at], 1.0
    for at in range(count):
        if worth[at] / cost[at] == margin and room > 0:
            shares[owner[at]], room = min(1.0, room / cost[at]), room - cost[at]
    return total + (margin * knapsack.budget if margin > 0 else 0.0), margin


@kernel
def _margin(worth: Floats, cost: Floats, room: float) -> float:
    """The ratio of worth to cost at which the budget runs out, or 0 if it does not, by quickselect."""
    items, count, margin = np.arange(len(worth)), len(worth), 0.0
    while count:
        pivot, above, equal = worth[items[count // 2]] / cost[items[count // 2]], 0.0, 0.0
        for item in items[:count]:
            above += cost[item] * (worth[item] / cost[item] > pivot)
            equal += cost[item] * (worth[item] / cost[item] == pivot)
        if above <= room < above + equal:
            return pivot
        higher, kept = above > room, 0
        if higher:
            margin = pivot
        else:
            room -= above + equal
        for item in items[:count]:
            ratio = worth[item] / cost[item]
            if ratio > pivot if higher else ratio < pivot:
                items[kept] = item
                kept += 1
        count = kept
    return margin
