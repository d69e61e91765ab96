"""The Lagrangian bound of a cover, and the sites that it rules out."""

import math

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel
from sitewright.search.cover.arrays import ANY, BEST, CHANCE, Arrays
from sitewright.search.cover.knapsack import Knapsack, pack
from sitewright.search.cover.lagrangian import Multipliers, score_sites, tune
from sitewright.search.stop import Stop

_ENTRIES_A_SLICE = 30_000_000


class Relaxation:
    """Multipliers, kept between calls. Every figure given is worked out over all sites at those multipliers."""

    def __init__(self, m: Arrays) -> None:
        self._m, self._all = m, np.arange(len(m.cost))
        highest = best_values(m) * (1 - 1e-9 if m.rule == CHANCE else 1)
        hazard = -np.log1p(-m.values) if m.rule == CHANCE else m.values[:0]
        scale = np.maximum(m.weight, 1e-9 * m.weight.max()) ** -0.5
        served, usage = np.full(len(highest), 0.9), np.zeros(len(m.cost))
        self.multipliers = Multipliers(highest / 2, highest, scale, served, usage, hazard, np.array([0.1, 0.0, 0.0]))
        self._scores = np.empty(len(m.cost))
        self._rescore()

    def tighten(self, knapsack: Knapsack, known: float, size: int, steps: int, stop: Stop) -> None:
        """Most steps look only at the sites likeliest to matter, for a plan of about `size` of them."""
        self.multipliers.pace[0] = max(self.multipliers.pace[0], 0.003)
        self.multipliers.pace[2] = min(self.multipliers.pace[2], 500)
        while steps > 0 and self.multipliers.pace[0] > 1e-4 and self.bound(knapsack) > known and not stop():
            early = self.multipliers.pace[2] < 100
            sites = self.likeliest(knapsack, max((100 if early else 40) * size, 1000))
            entries = (self._m.starts[sites + 1] - self._m.starts[sites]).sum() + 5 * len(self._m.weight)
            batch = int(np.clip(_ENTRIES_A_SLICE // entries, 1, 5 if early and len(sites) < len(self._all) else 25))
            tune(self._m, knapsack, self.multipliers, sites, known, batch)
            self._rescore()
            steps -= batch
            stop.tick()

    def bound(self, knapsack: Knapsack) -> float:
        return self._free + self._pack(knapsack)[0]

    def least_cost(self, target: float, known: float) -> float:
        """A cost below which no plan earns `target`."""
        low, high = 0.0, known
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if self.bound(Knapsack(middle, 0.0)) < target else (low, middle)
        return low

    def survivors(self, knapsack: Knapsack, cutoff: float) -> Ints:
        """The sites that can be in a plan with a merit above `cutoff`, by their reduced costs."""
        packed, margin = self._pack(knapsack)
        return np.flatnonzero(margin * self._m.cost + knapsack.price - self._scores <= self._free + packed - cutoff)

    def likeliest(self, knapsack: Knapsack, count: int) -> Ints:
        """Sorted. Sites that the multipliers have favoured on the way come before those that they favour now."""
        if count >= len(self._all):
            return self._all
        rank = (self._scores - knapsack.price) / (self._m.cost + 1e-12)
        rank = np.where(self.multipliers.usage > 1e-3, math.inf, rank)
        return np.sort(np.argpartition(-rank, count)[:count])

    def _pack(self, knapsack: Knapsack) -> tuple[float, float]:
        return pack(self._m, knapsack, self._all, self._scores, np.empty(len(self._all)))

    def _rescore(self) -> None:
        self._free = score_sites(self._m, self.multipliers.hazard, self.multipliers.level, self._all, self._scores)


def without_overlap(m: Arrays, count: int) -> float:
    """No plan earns more than the best sites do, each taken alone."""
    alone = np.bincount(np.repeat(np.arange(len(m.cost)), np.diff(m.starts)), m.weight[m.points])
    return float(np.sort(alone)[::-1][:count].sum())


@kernel
def best_values(m: Arrays) -> Floats:
    """The share of each point's weight that all sites together earn."""
    best = np.zeros(len(m.weight))
    for entry, point in enumerate(m.points):
        if m.rule == ANY:
            best[point] = 1.0
        elif m.rule == BEST:
            best[point] = max(best[point], m.values[entry])
        else:
            best[point] += (1 - best[point]) * m.values[entry]
    return best
