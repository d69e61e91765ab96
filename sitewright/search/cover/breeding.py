"""Crossover and mutation: graft a neighbourhood of one plan into another, or move a site, and anneal around it."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.annealing import Terms
from sitewright.search.cover.crossover import graft, split
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.operators import NONE, Operators, Plan, without
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.weighting import weighting_search
from sitewright.search.rng import log_uniform


class Breeder:
    """`reachable` is the value of all sites together. With that of `best`, it sets the scale of temperatures."""

    def __init__(self, ops: Operators, knapsack: Knapsack, reachable: float, best: Plan) -> None:
        self.ops, self.knapsack, self.reachable, self.best = ops, knapsack, reachable, best
        self.rng = ops.search.rng

    def founder(self, sweeps: int) -> Ints:
        """A plan that owes nothing to the others, having been melted. Heat crowds sites where weight is dense, so a
        few are left out, to be added once it has set."""
        order = self.rng.permutation(self.best.sites)
        kept = order[self.rng.integers(1 + len(order) // PARAMETERS.left_out) :]
        return self._annealed(NONE, kept, PARAMETERS.melted, sweeps).sites

    def segments(self, still: Ints, count: int) -> Iterator[Plan]:
        """Plans along one weighting local search, cooled under the true weights. The sites `still` do not move."""
        scale, terms = self._scale(), Terms(self.knapsack.budget, 0.0)
        melted = self._annealed(still, without(self.best.sites, still), PARAMETERS.melted, PARAMETERS.melting_sweeps)
        for moving in islice(weighting_search(self.ops, still, without(melted.sites, still), scale, terms), count):
            heat = log_uniform(self.rng, *PARAMETERS.quenched) * scale
            yield self.ops.annealed(still, moving, (heat, heat / 10), PARAMETERS.sweeps // 2, terms)

    def child(self, parent: Plan, donor: Plan) -> Plan:
        ops, fitting = self.ops, PARAMETERS.largest_graft / PARAMETERS.graft_share[1] / max(len(parent.sites), 1)
        share = self.rng.uniform(*PARAMETERS.graft_share) * min(1.0, fitting)
        sites, region, grafted = graft(ops.arrays, ops.rng_state, parent.sites, donor.sites, share)
        if not grafted or self.rng.random() < PARAMETERS.mutation_rate:
            sites = self._mutated(sites, region)
        if grafted or not self.knapsack.price:
            sites = self.repaired(sites, region).sites
        heat = log_uniform(self.rng, *(PARAMETERS.grafted if grafted else PARAMETERS.mutated))
        child = self._annealed(*split(ops.arrays, sites, parent.sites, region), heat, PARAMETERS.sweeps)
        return self.repaired(child.sites, region) if self.knapsack.price or not ops.even_costs else child

    def repaired(self, sites: Ints, freed: Ints = NONE) -> Plan:
        return self.ops.repaired(sites, self.knapsack, freed)

    def _mutated(self, sites: Ints, region: Ints) -> Ints:
        """A site fewer in the region, or one more where it is needed: annealing alone seldom moves one far."""
        draw = self.rng.random()
        if draw < PARAMETERS.drop_below and len(region):
            return sites[sites != self.rng.choice(region)]
        if draw > PARAMETERS.add_below:
            return sites
        shortlist = self.ops.shortlist(sites, NONE, 1 + int(PARAMETERS.newcomers * self.rng.random() ** 2))
        # A site that clashes with the plan is never the best to add, and gets in only by pushing others out.
        clashes = self.ops.cover.spacing or self.ops.cover.group is not None
        newcomer = shortlist[0] if clashes and draw < PARAMETERS.force_below else self.ops.best_of(sites, shortlist)
        left = self.knapsack.budget - self.ops.arrays.cost[newcomer]
        if left < 0:
            return sites
        rest = self.ops.plan(np.append(newcomer, sites[sites != newcomer])).sites if clashes else np.sort(sites)
        return np.append(newcomer, self.ops.fitted(rest[rest != newcomer], Knapsack(left, 0.0), pool=NONE).sites)

    def _annealed(self, still: Ints, moving: Ints, heat: float, sweeps: int) -> Plan:
        scale = self._scale()
        terms = Terms(self.knapsack.budget, 0.0)
        if not self.ops.even_costs and self.rng.random() < PARAMETERS.soft_budget_rate:
            # Under a hard budget a dear site never gets in, so cost is charged for instead.
            usual = scale * len(self.best.sites) / max(self.best.cost, 1e-12)
            terms = Terms(math.inf, self.rng.uniform(*PARAMETERS.cost_charge) * usual)
        return self.ops.annealed(still, moving, (heat * scale, min(heat / 4, PARAMETERS.cold) * scale), sweeps, terms)

    def _scale(self) -> float:
        """About what one more site would earn: the geometric mean of what is earned and what is missed, a site."""
        value = max(self.best.value, 1e-300)
        missed = min(max(self.reachable - value, 1e-7 * value), value)
        return math.sqrt(value) * math.sqrt(missed) / max(len(self.best.sites), 1)
