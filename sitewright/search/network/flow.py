"""The maximum flow from demand to sites of limited capacity, by augmenting paths.

SciPy's takes only 32-bit whole numbers and always starts afresh. A build order and a list of failures each need one
flow for every site, so this one starts from the last.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Bools, Floats, Ints
from sitewright.compiled import inner_kernel, kernel


class _Graph(NamedTuple):
    """Entries run by site. `entries[point_starts[p] : point_starts[p + 1]]` are those of point p."""

    starts: Ints
    site: Ints
    point: Ints
    point_starts: Ints
    entries: Ints


class Flow:
    """`amount` has a value for each entry of the site-by-point matrix."""

    def __init__(self, reach: csr_array) -> None:
        starts, point = reach.indptr.astype(np.int64), reach.indices.astype(np.int64)
        point_starts = np.append(0, np.cumsum(np.bincount(point, minlength=reach.shape[1])))
        site = np.repeat(np.arange(reach.shape[0]), np.diff(starts))
        self.graph = _Graph(starts, site, point, point_starts, np.argsort(point, kind="stable"))
        self.amount = np.zeros(len(point))

    def maximise(self, capacity: Floats, demand: Floats) -> Floats:
        """What is carried of each point. Between calls, a capacity or a demand may change only to or from 0."""
        return demand - _maximise(self.graph, self.amount, capacity.astype(float), demand.astype(float))

    def loads(self) -> Floats:
        return np.bincount(self.graph.site, self.amount, len(self.graph.starts) - 1).astype(float)


@kernel
def _maximise(graph: _Graph, amount: Floats, spare: Floats, unmet: Floats) -> Floats:
    for entry in range(len(amount)):
        if spare[graph.site[entry]] == 0 or unmet[graph.point[entry]] == 0:
            amount[entry] = 0
    tiny = 1e-15 * unmet.sum()
    for entry in range(len(amount)):
        spare[graph.site[entry]] -= amount[entry]
        unmet[graph.point[entry]] -= amount[entry]
    tree, seen = np.empty((3, len(spare)), np.int64), np.zeros(len(spare), np.bool_)
    for site in range(len(spare)):
        while spare[site] > tiny and not seen[site]:
            _augment(graph, amount, spare, unmet, site, tiny, tree, seen)
    for point in range(len(unmet)):
        unmet[point] *= unmet[point] > tiny
    return unmet


@inner_kernel
def _augment(
    graph: _Graph, amount: Floats, spare: Floats, unmet: Floats, root: int, tiny: float, tree: Ints, seen: Bools
) -> None:
    """Breadth first from `root`: it takes over points from other sites, which so make room for unmet demand.

    Sites from which no unmet demand can be reached stay `seen`, as no later path can pass through them.
    """
    queue, gains, loses = tree[0], tree[1], tree[2]
    queue[0], seen[root], done, count, moved = root, True, 0, 1, False
    while done < count and spare[root] > tiny:
        site, done = queue[done], done + 1
        for entry in range(graph.starts[site], graph.starts[site + 1]):
            point = graph.point[entry]
            if unmet[point] > tiny:
                moved, step, at = True, min(unmet[point], spare[root]), site
                while at != root:
                    step, at = min(step, amount[loses[at]]), graph.site[gains[at]]
                amount[entry], unmet[point], at = amount[entry] + step, unmet[point] - step, site
                spare[root] -= step
                while at != root:
                    amount[loses[at]] -= step
                    amount[gains[at]] += step
                    at = graph.site[gains[at]]
            for other in graph.entries[graph.point_starts[point] : graph.point_starts[point + 1]]:
                if amount[other] > tiny and not seen[graph.site[other]]:
                    rival = graph.site[other]
                    seen[rival], gains[rival], loses[rival], queue[count], count = True, entry, other, rival, count + 1
    for n in range(count if moved else 0):
        seen[queue[n]] = False
