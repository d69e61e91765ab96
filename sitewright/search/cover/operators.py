"""The search's operators on whole plans: fill, trim, anneal and cross over."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.context import Search
from sitewright.search.cover import crossover
from sitewright.search.cover.annealing import TRIES, Terms, anneal, list_all
from sitewright.search.cover.arrays import arrays_of
from sitewright.search.cover.greedy import fill, trim
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.matrix import Cover
from sitewright.search.cover.moves import shortlist
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.set_cover import cover_the_rest
from sitewright.search.cover.state import assign, new_state, plan_of
from sitewright.search.rng import new_rng_state

NONE = np.empty(0, np.int64)
_ENTRIES_A_SLICE = 20_000_000


class Plan(NamedTuple):
    """`sites` are sorted."""

    sites: Ints
    value: float
    cost: float

    def merit(self, knapsack: Knapsack) -> float:
        return self.value - knapsack.price * len(self.sites)


class Operators:
    def __init__(self, cover: Cover, search: Search) -> None:
        self.cover, self.search = cover, search
        self.arrays = arrays_of(cover)
        self.state = new_state(self.arrays)
        self.rng_state = new_rng_state(search.rng)
        self.noise, self.shared = search.rng.gumbel(size=4096).astype(np.float32), False
        self.even_costs = not len(cover) or np.ptp(self.arrays.cost) == 0

    def fork(self, search: Search) -> "Operators":
        """With a working plan of its own. It may work on another thread once they are `shared`."""
        other = copy.copy(self)
        other.search, other.state, other.rng_state = search, new_state(self.arrays), new_rng_state(search.rng)
        return other

    def share(self) -> None:
        """Works out all that would be written to the arrays later, unless they are large."""
        if self.shared or len(self.arrays.points) > PARAMETERS.most_shared:
            return
        each = 1 + _ENTRIES_A_SLICE * len(self.cover) // (100 * len(self.arrays.points) + 1)
        for first in range(0, len(self.cover), each):
            if self.search.stop():
                return
            list_all(self.arrays, first, min(first + each, len(self.cover)))
        self.shared = True

    def plan(self, sites: Ints) -> Plan:
        """These sites, less any that clash with an earlier one."""
        assign(self.arrays, self.state, sites)
        return self._current()

    def fitted(self, sites: Ints, knapsack: Knapsack, enough: float = math.inf, pool: Ints | None = None) -> Plan:
        """Trimmed to the knapsack, then filled greedily from `pool` or from all sites."""
        assign(self.arrays, self.state, sites)
        return self._fitted(knapsack, np.arange(len(self.cover)) if pool is None else pool, enough)

    def repaired(self, sites: Ints, knapsack: Knapsack, freed: Ints) -> Plan:
        """Fitted from a shortlist."""
        return self._fitted(knapsack, self.shortlist(sites, freed, PARAMETERS.repair_pool), math.inf)

    def shortlist(self, sites: Ints, freed: Ints, count: int) -> Ints:
        assign(self.arrays, self.state, sites)
        return shortlist(self.arrays, self.state, self.rng_state, freed, count)

    def annealed(self, still: Ints, moving: Ints, heat: tuple[float, float], sweeps: int, terms: Terms) -> Plan:
        assign(self.arrays, self.state, np.concatenate([still, moving]))
        steps = sweeps * max(int(self.state.size[0]) - len(still), 0)
        entries = (self.arrays.starts[moving + 1] - self.arrays.starts[moving] + 50).sum() * sweeps * TRIES
        slices, (hot, cold) = math.ceil(entries / _ENTRIES_A_SLICE) if steps else 0, heat
        for n in range(slices):
            if n and self.search.stop():
                break
            first, last = (hot * (cold / hot) ** (edge / slices) for edge in (n, n + 1))
            anneal(
                self.arrays, self.state, self.rng_state, self.noise, len(still), first, last, -(-steps // slices), terms
            )
            self.search.count(TRIES * steps // slices)
        return self._current()

    def set_cover_search(self, sites: Ints) -> Iterator[Plan]:
        """The best plan of each segment of one set-cover search. Raised weights slowly fall back."""
        chosen, weight, true = sites.copy(), self.arrays.weight.copy(), self.arrays.weight
        row, crowd = len(self.arrays.points) / len(self.cover), len(self.arrays.points) / len(true)
        steps = int(np.clip(_ENTRIES_A_SLICE / (4 * row * crowd + len(sites)), 1, 1000))
        while True:
            yield self.plan(cover_the_rest(self.arrays, self.rng_state, chosen, weight, steps))
            weight += (true - weight) * steps * PARAMETERS.set_cover_decay
            self.search.count(int(steps * crowd))

    def best_of(self, sites: Ints, newcomers: Ints) -> int:
        """The one that would add most to `sites`, for its cost."""
        before = self.plan(sites)
        fill(self.arrays, self.state, Knapsack(math.inf, 0.0), newcomers, math.nextafter(before.value, math.inf))
        return int(self.state.chosen[len(before.sites)] if self.state.size[0] > len(before.sites) else newcomers[0])

    def merged(self, ours: Plan, theirs: Plan, knapsack: Knapsack) -> Plan:
        """The best of both, part by part. `ours` must fit the knapsack, and the outcome is no worse."""
        if ours.sites.tobytes() == theirs.sites.tobytes():
            return ours
        crossover.merge(self.arrays, self.state, knapsack, ours.sites, theirs.sites)
        return max(
            (plan for plan in (self._current(), theirs, ours) if plan.cost <= knapsack.budget),
            key=lambda plan: plan.merit(knapsack),
            default=ours,
        )

    def _fitted(self, knapsack: Knapsack, pool: Ints, enough: float) -> Plan:
        trim(self.arrays, self.state, knapsack, enough)
        fill(self.arrays, self.state, knapsack, pool, enough)
        return self._current()

    def _current(self) -> Plan:
        return Plan(plan_of(self.state), *self.state.totals.tolist())


def without(sites: Ints, sorted_others: Ints) -> Ints:
    if not len(sorted_others):
        return sites
    return sites[sorted_others.take(np.searchsorted(sorted_others, sites), mode="clip") != sites]
