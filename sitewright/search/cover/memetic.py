"""The memetic search: epochs of ever larger populations, with the bound and HiGHS between them."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.bounds import Bounds
from sitewright.search.cover.breeding import Breeder
from sitewright.search.cover.dominance import undominated
from sitewright.search.cover.epoch import Epoch
from sitewright.search.cover.exact import best_cover
from sitewright.search.cover.matrix import Rule
from sitewright.search.cover.operators import Operators, Plan
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.population import Population
from sitewright.search.cover.relaxation import Relaxation
from sitewright.search.stop import Stop


class MemeticSearch:
    """Each epoch starts afresh, and meets the best plans of earlier ones only at its end."""

    def __init__(self, ops: Operators, bounds: Bounds, bounded: bool) -> None:
        self.ops, self.bounds, self.stop = ops, bounds, ops.search.stop
        self.relaxation = Relaxation(ops.arrays) if bounded and not bounds.proved else None
        self._linear = ops.cover.rule == Rule.ANY and not ops.cover.spacing
        self._branched: Plan | None = None
        self._elite: list[Ints] = []
        self._best_with = np.full(len(ops.cover), -math.inf)
        self._working: tuple[Ints, Operators] = np.arange(len(ops.cover)), ops

    def run(self) -> None:
        agreed, size, took_s = 0, 1, 0.0
        for epoch in itertools.count():
            if self._over():
                return
            before, had_s = self.bounds.best, self.stop.seconds_left
            self._epoch(size, *self._narrowed(self._core(epoch)), self._recombination(took_s) if epoch > 1 else list)
            took_s = had_s - self.stop.seconds_left if self.stop.timed else 0.0
            self._relax(epoch)
            self._cover_the_rest(PARAMETERS.set_cover_rounds[epoch > 0] * size)
            agreed = agreed + 1 if self.bounds.best is before else 0
            self._branch(epoch)
            self._prove(agreed)
            if not epoch or self.stop.seconds_left > PARAMETERS.time_to_grow * took_s:
                size = int(np.clip(2 * size, *PARAMETERS.population))

    @cached_property
    def _useful(self) -> Ints:
        """The undominated sites, unless they are so nearly all that a copy of the matrix would not pay."""
        every = np.arange(len(self.ops.cover))
        useful = undominated(self.ops.arrays) if self._linear and self.ops.cover.group is None else every
        return useful if len(useful) < PARAMETERS.worth_copying * len(every) else every

    def _over(self) -> bool:
        return self.bounds.proved or self.stop()

    def _narrowed(self, core: Ints) -> tuple[Ints, Operators]:
        """The last epoch's sites and operators, if they hold the core and little else."""
        last = self._working[0]
        if len(core) < PARAMETERS.worth_copying * len(last) or not np.isin(core, last).all():
            whole = len(core) == len(self.ops.cover)
            self._working = core, self.ops if whole else Operators(self.ops.cover.only(core), self.ops.search)
        return self._working

    def _epoch(self, size: int, core: Ints, ops: Operators, recombine: Callable[[], list[Ints]]) -> None:
        """`recombine` owes nothing to this epoch, so it runs beside the founders."""
        model = ops.fitted(_within(core, self.bounds.best.sites), self.bounds.knapsack)
        population = Population(Breeder(ops, self.bounds.knapsack, self.bounds.reachable, model))
        recombined: list[Ints] = []
        for plan in self._stages(Epoch(population, size), core, lambda: recombined.extend(recombine())):
            if recombined:
                self._offer_sites(recombined.pop())
            self._offer(plan._replace(sites=core[plan.sites]))
            if self._over():
                return
            if population.breeder.knapsack != self.bounds.knapsack:
                population.tighten(self.bounds.knapsack)

    def _stages(self, epoch: Epoch, core: Ints, meanwhile: Callable[[], None]) -> Iterator[Plan]:
        yield from epoch.alone(meanwhile)
        elders = [_within(core, sites) for sites in [*self._elite[-PARAMETERS.elders :], self.bounds.best.sites]]
        self._elite.append(core[epoch.population.members[0].sites])
        yield from epoch.among(elders)

    def _offer_sites(self, sites: Ints) -> None:
        if (plan := self.ops.plan(sites)).cost <= self.bounds.knapsack.budget:
            self._offer(plan)

    def _offer(self, plan: Plan) -> None:
        knapsack = self.bounds.knapsack
        self.bounds.offer(plan)
        if self.bounds.knapsack != knapsack:
            self._best_with[:] = -math.inf
        self._best_with[plan.sites] = np.maximum(self._best_with[plan.sites], plan.merit(knapsack))
        self.stop.tick()

    def _core(self, epoch: int) -> Ints:
        """The sites that could be in a better plan; of many, the likeliest, if the multipliers say much."""
        bounds = self.bounds
        if self.relaxation is None or epoch == 0:
            return np.union1d(self._useful, bounds.best.sites)
        core = np.intersect1d(self._useful, self.relaxation.survivors(bounds.knapsack, bounds.cutoff))
        weak = bounds.cutoff + PARAMETERS.weak_bound * (bounds.reachable - bounds.cutoff)
        if self.relaxation.bound(bounds.knapsack) < weak:
            core = np.intersect1d(core, self.relaxation.likeliest(bounds.knapsack, self._core_size(epoch)))
        return np.union1d(core, bounds.best.sites)

    def _core_size(self, epoch: int) -> int:
        first = max(PARAMETERS.core_a_site * len(self.bounds.best.sites), PARAMETERS.least_core)
        return first * (1 + epoch // PARAMETERS.epochs_a_core)

    def _relax(self, epoch: int) -> None:
        bounds, (more, most) = self.bounds, PARAMETERS.bound_steps
        large = not epoch and len(self.ops.cover) > self._core_size(1)
        steps = PARAMETERS.first_bound_steps if large else min(more * (epoch + 1), most)
        if self.relaxation is not None and not bounds.proved:
            self.relaxation.tighten(
                bounds.knapsack, bounds.cutoff, len(bounds.best.sites), steps, self.stop.share(PARAMETERS.bound_share)
            )
            bounds.cap(self.relaxation.bound(bounds.knapsack))
            bounds.raise_least_cost(self.relaxation.least_cost)

    def _cover_the_rest(self, rounds: int) -> None:
        """Only where almost nothing is missed, and starting anew with each knapsack."""
        bounds, ops = self.bounds, self.ops
        plain = self._linear and ops.even_costs and ops.cover.group is None and not bounds.knapsack.price
        little = bounds.best.value / PARAMETERS.nearly_covered / max(len(bounds.best.sites), 1)
        if not plain or bounds.reachable - bounds.best.value > little:
            return
        while rounds > 0 and not self._over():
            knapsack = bounds.knapsack
            for plan in ops.set_cover_search(ops.fitted(bounds.best.sites, knapsack).sites):
                self._offer(plan if bounds.met else ops.merged(bounds.best, plan, knapsack))
                if (rounds := rounds - 1) <= 0 or self._over() or bounds.knapsack != knapsack:
                    break

    def _recombination(self, epoch_s: float) -> Callable[[], list[Ints]]:
        """Work for any thread: HiGHS picks the best plan among the sites of the best plans seen."""
        count = min(PARAMETERS.recombined * len(self.bounds.best.sites), int(np.isfinite(self._best_with).sum()))
        sites = np.union1d(np.argsort(-self._best_with)[:count], self.bounds.best.sites)
        of_epoch, most = PARAMETERS.recombining_share
        share = min(most, of_epoch * epoch_s / max(self.stop.seconds_left, 1e-9)) or PARAMETERS.proof_share[0]
        affordable = PARAMETERS.hard / 4 if self.stop.timed else PARAMETERS.easy
        if not (self._linear and 0 < self._entries(sites) <= affordable):
            return list
        model = self.ops.cover.only(sites), self.bounds.knapsack, self.bounds.cutoff

        def recombine() -> list[Ints]:
            found = best_cover(*model, self.stop.share(share))[0]
            return [] if found is None else [sites[found]]

        return recombine

    def _branch(self, epoch: int) -> None:
        """Once for each best plan, if the bound is near or comes so when it is tightened."""
        bounds = self.bounds
        if not (epoch and self._linear) or self.relaxation is None or self._branched is bounds.best:
            return
        near = PARAMETERS.near_bound * bounds.best.value / max(len(bounds.best.sites), 1)
        if near < self.relaxation.bound(bounds.knapsack) - bounds.cutoff < 2 * near:
            self._relax(epoch + 2)
        sites = np.intersect1d(self._useful, self.relaxation.survivors(bounds.knapsack, bounds.cutoff))
        few = (
            len(sites) < PARAMETERS.most_survivors * len(self.ops.cover)
            and PARAMETERS.easy < self._entries(sites) <= PARAMETERS.hard
        )
        if few and self.relaxation.bound(bounds.knapsack) - bounds.cutoff <= near and not self._over():
            bounds.cap(self._exactly(sites, self.stop.share(0.5), PARAMETERS.pivots))
            self._branched = bounds.best

    def _prove(self, agreed: int) -> None:
        """Small cases go to HiGHS at once, and larger ones when two epochs in a row have found nothing better."""
        if self.relaxation is None or not self._linear or self._over():
            return
        sites = self.relaxation.survivors(self.bounds.knapsack, self.bounds.cutoff)
        settled = agreed == PARAMETERS.settled
        affordable = PARAMETERS.hard if settled and self.stop.timed else PARAMETERS.easy
        few = not settled or len(sites) < PARAMETERS.most_survivors * len(self.ops.cover)
        if self._entries(sites) <= affordable and few:
            self.bounds.cap(self._exactly(sites, self.stop.share(PARAMETERS.proof_share[settled])))

    def _exactly(self, sites: Ints, allowance: Stop, pivots: float | None = None) -> float:
        """Offer the best plan on these sites, and return a bound on such plans within the knapsack as it was."""
        bounds = self.bounds
        if not self._entries(sites):
            return bounds.cutoff
        found, upper_bound = best_cover(self.ops.cover.only(sites), bounds.knapsack, bounds.cutoff, allowance, pivots)
        if found is not None:
            self._offer_sites(sites[found])
        return upper_bound

    def _entries(self, sites: Ints) -> int:
        return int((self.ops.cover.starts[sites + 1] - self.ops.cover.starts[sites]).sum())


def _within(core: Ints, sites: Ints) -> Ints:
    return np.searchsorted(core, np.intersect1d(sites, core))
