"""Set-cover local search, for plans that miss so little that annealing is blind to it. For Rule.ANY and even costs.

Each step covers one random missed point by the best swap, good or bad, and makes some missed point heavier, so that
stubborn ones come to outweigh the rest.
"""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Floats, Index, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import Arrays
from sitewright.search.rng import below

_TABU_STEPS = 2


class _Weighted(NamedTuple):
    """Where a point is served once, `owner` is its site's slot. `at` indexes `uncovered[: size[0]]`."""

    weight: Floats
    times: Ints
    owner: Ints
    loss: Floats
    uncovered: Ints
    at: Ints
    size: Ints


@kernel
def cover_the_rest(m: Arrays, rng_state: Array, chosen: Ints, weight: Floats, steps: int) -> Ints:
    """Search on from `chosen` under the raised `weight`, changing both. Returns the best plan by the true weights."""
    points, size = len(weight), len(chosen)
    ints = np.zeros((4, points), np.int64)
    w = _Weighted(weight, ints[0], ints[1], np.zeros(size), ints[2], ints[3], np.zeros(1, np.int64))
    moved, shared = np.full(len(m.cost), -_TABU_STEPS - 1), np.zeros(size + 1)
    for point in range(points):
        _open(m, w, point)
    value = 0.0
    for slot in range(size):
        value += _enter(m, w, chosen[slot], slot)
    best, most = chosen.copy(), value
    for step in range(steps):
        if not w.size[0]:
            break
        site, slot, change = _best_swap(m, w, chosen, w.uncovered[below(rng_state, w.size[0])], moved, step, shared)
        if slot >= 0:
            value += _enter(m, w, site, slot) - _leave(m, w, chosen[slot], slot)
            moved[site], moved[chosen[slot]], chosen[slot] = step, step, site
            if value > most:
                best, most = chosen.copy(), value
        if change <= 0 and w.size[0]:
            missed = w.uncovered[below(rng_state, w.size[0])]
            weight[missed] += m.weight[missed]
    return best


@inner_kernel
def _best_swap(
    m: Arrays, w: _Weighted, chosen: Ints, missed: int, moved: Ints, step: int, shared: Floats
) -> tuple[Index, int, float]:
    """The site to bring in for this point, the slot to give up or -1, and the change. `shared` stays all zeros."""
    cheapest, nobody = -1, len(chosen)
    for slot in range(len(chosen)):
        if moved[chosen[slot]] < step - _TABU_STEPS and (cheapest < 0 or w.loss[slot] < w.loss[cheapest]):
            cheapest = slot
    best_site, best_slot, most = np.int64(-1), -1, -np.inf
    for site in m.sites[m.site_starts[missed] : m.site_starts[missed + 1]]:
        if moved[site] >= step - _TABU_STEPS:
            continue
        row, gain = m.points[m.starts[site] : m.starts[site + 1]], 0.0
        for point in row:
            gain += w.weight[point] * (w.times[point] == 0)
            shared[w.owner[point] if w.times[point] == 1 else nobody] += w.weight[point]
        if cheapest >= 0 and gain - w.loss[cheapest] > most:
            best_site, best_slot, most = np.int64(site), cheapest, gain - w.loss[cheapest]
        shared[nobody] = 0.0
        for point in row:
            slot = w.owner[point] if w.times[point] == 1 else nobody
            if shared[slot] > 0:
                change, shared[slot] = gain - w.loss[slot] + shared[slot], 0.0
                if change > most and moved[chosen[slot]] < step - 1:
                    best_site, best_slot, most = np.int64(site), slot, change
    return best_site, best_slot, most


@inner_kernel
def _enter(m: Arrays, w: _Weighted, site: Index, slot: int) -> float:
    earned = 0.0
    for point in m.points[m.starts[site] : m.starts[site + 1]]:
        if w.times[point] == 0 and m.weight[point] > 0:
            w.size[0] -= 1
            last = w.uncovered[w.size[0]]
            w.uncovered[w.at[point]], w.at[last] = last, w.at[point]
            w.loss[slot] += w.weight[point]
            earned += m.weight[point]
        elif w.times[point] == 1:
            w.loss[w.owner[point]] -= w.weight[point]
        w.times[point] += 1
        w.owner[point] += slot
    return earned


@inner_kernel
def _leave(m: Arrays, w: _Weighted, site: Index, slot: int) -> float:
    lost = 0.0
    for point in m.points[m.starts[site] : m.starts[site + 1]]:
        w.times[point] -= 1
        w.owner[point] -= slot
        if w.times[point] == 0:
            _open(m, w, np.int64(point))
            w.loss[slot] -= w.weight[point]
            lost += m.weight[point]
        elif w.times[point] == 1:
            w.loss[w.owner[point]] += w.weight[point]
    return lost


@inner_kernel
def _open(m: Arrays, w: _Weighted, point: Index) -> None:
    if m.weight[point] > 0 and m.site_starts[point + 1] > m.site_starts[point]:
        w.uncovered[w.size[0]], w.at[point] = point, w.size[0]
        w.size[0] += 1
