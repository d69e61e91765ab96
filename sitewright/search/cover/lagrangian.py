"""Lagrange multipliers, and the bound that any of them prove.

Give each point a free part a of its weight w. What a set of sites earns there is at most w (a + the sum of
b(v) over those sites), where v is a site's value at the point:

    ANY     b = 1 - a
    BEST    b = max(0, v - a)
    CHANCE  a = t + (1 - t) ln(1 - t); b = v - a if v >= t, else -(1 - t) ln(1 - v)

(The last is the tangent of 1 - exp(-x) at the chance t.) So each site has a score that is independent of the
others, and the best plan by score, a fractional knapsack, bounds every plan. The level a, or t, of each point
is tuned by the volume algorithm (Barahona and Anbil 2000).
"""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import ANY, BEST, CHANCE, Arrays
from sitewright.search.cover.knapsack import Knapsack, pack


class Multipliers(NamedTuple):
    """`level` is the best found; `served` and `usage` average how points and sites were used on the way.

    `pace` holds the step factor, the steps since the last gain, and the steps in all.
    """

    level: Floats
    highest: Floats
    scale: Floats
    served: Floats
    usage: Floats
    hazard: Array
    pace: Floats


@kernel
def score_sites(m: Arrays, hazard: Array, level: Floats, sites: Ints, scores: Floats) -> float:
    """Fill in the scores of `sites`, and return the free parts' sum."""
    free, share, base = 0.0, np.empty(len(level)), np.empty(len(level))
    for i in range(len(level)):
        share[i] = m.weight[i] * (1 - level[i])
        base[i] = level[i] + (1 - level[i]) * np.log1p(-level[i]) if m.rule == CHANCE else level[i]
        free += m.weight[i] * base[i]
    for n, site in enumerate(sites):
        first, points, total = m.starts[site], m.points[m.starts[site] : m.starts[site + 1]], 0.0
        if m.rule == ANY:
            for k in range(len(points)):
                total += share[points[k]]
        elif m.rule == BEST:
            for k, i in enumerate(points):
                total += m.weight[i] * max(m.values[first + k] - level[i], 0.0)
        else:
            for k, i in enumerate(points):
                value = m.values[first + k]
                total += m.weight[i] * (value - base[i]) if value >= level[i] else share[i] * hazard[first + k]
        scores[n] = total
    return free


@inner_kernel
def _use(m: Arrays, p: Multipliers, level: Floats, sites: Ints, shares: Floats, used: Floats) -> None:
    """How many times over the packed sites are paid for each point: the subgradient is 1 less this."""
    for i in range(len(used)):
        used[i] = 0.0
    for n, site in enumerate(sites):
        if shares[n] > 0:
            first = m.starts[site]
            for k, i in enumerate(m.points[first : m.starts[site + 1]]):
                if m.rule == ANY or m.values[first + k] > level[i]:
                    used[i] += shares[n]
                elif m.rule == CHANCE and level[i] > 0:
                    used[i] -= shares[n] * p.hazard[first + k] / np.log1p(-level[i])


@kernel
def tune(m: Arrays, knapsack: Knapsack, p: Multipliers, sites: Ints, known: float, steps: int) -> None:
    """Lower the bound over `sites` towards `known`, the value of a plan."""
    scores, shares = np.empty(len(sites)), np.empty(len(sites))
    trial, used, way = p.level.copy(), np.empty(len(p.level)), np.empty(len(p.level))
    best = score_sites(m, p.hazard, trial, sites, scores) + pack(m, knapsack, sites, scores, shares)[0]
    for _ in range(steps):
        p.pace[2] += 1
        slope, mix = 0.0, min(0.1, max(5 / p.pace[2], 0.002))
        for i in range(len(way)):
            way[i] = p.served[i] - 1
            if (way[i] < 0 and p.level[i] <= 0) or (way[i] > 0 and p.level[i] >= p.highest[i]):
                way[i] = 0.0
            slope += m.weight[i] * way[i] ** 2 * p.scale[i]
        step = p.pace[0] * max(best - known, 1e-4 * abs(best)) / max(slope, 1e-300)
        for i in range(len(way)):
            trial[i] = min(max(p.level[i] + step * way[i] * p.scale[i], 0.0), p.highest[i])
        bound = score_sites(m, p.hazard, trial, sites, scores) + pack(m, knapsack, sites, scores, shares)[0]
        _use(m, p, trial, sites, shares, used)
        agreement = 0.0
        for i in range(len(way)):
            agreement += m.weight[i] * way[i] * (used[i] - 1) * p.scale[i]
            p.served[i] += mix * (used[i] - p.served[i])
        for n, site in enumerate(sites):
            p.usage[site] += mix * (shares[n] - p.usage[site])
        p.pace[1] += 1
        if bound < best:
            best, p.pace[1] = bound, 0
            for i in range(len(way)):
                p.level[i] = trial[i]
            p.pace[0] = min(2.0, p.pace[0] * (1.1 if agreement >= 0 else 1.0))
        elif p.pace[1] >= 20:
            p.pace[0], p.pace[1] = max(p.pace[0] * 0.66, 1e-5), 0
