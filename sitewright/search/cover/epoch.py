"""One restart of the memetic search: a new population is bred alone, and then with earlier epochs' best plans."""

from collections.abc import Callable, Iterator

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.founding import by_annealing, by_weighting, chore
from sitewright.search.cover.matrix import Rule
from sitewright.search.cover.operators import Plan
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.population import Population


class Epoch:
    """The methods yield each plan that they make. An epoch of size 1 is a quick first look."""

    def __init__(self, population: Population, size: int) -> None:
        self.population, self.size, self.ops = population, size, population.ops
        cover = self.ops.cover
        self._by_weighting = bool(size > 1 and cover.rule == Rule.ANY and self.ops.even_costs and not cover.spacing)
        self._founders: list[Plan] = []

    def alone(self, meanwhile: Callable[[], None]) -> Iterator[Plan]:
        """Ends with one member, the best. `meanwhile` is called on any thread, and has ended by the first plan."""
        population, size, pace = self.population, self.size, self.ops.search.stop.share(PARAMETERS.time_alone)
        if size > 1:
            self.ops.share()
        segments, sweeps = min(size * size // 2, PARAMETERS.founding_segments), PARAMETERS.founding_sweeps[size > 1]
        founding = by_weighting(segments) if self._by_weighting else by_annealing(sweeps)
        yield from population.found([chore(meanwhile), *[founding] * size])
        self._founders = list(population.members)
        if size > 1:
            rounds = PARAMETERS.rounds_apart[self._by_weighting] * min(1, size / PARAMETERS.full_population)
            yield from population.spread(rounds, pace)
            yield from population.settle(PARAMETERS.idle_rounds[0], 3 * population.round)
        population.members = [max(population.members, key=lambda plan: plan.merit(population.breeder.knapsack))]

    def among(self, elders: list[Ints]) -> Iterator[Plan]:
        population, size = self.population, self.size
        for sites in elders:
            yield population.admit(sites)
        yield from population.settle(PARAMETERS.idle_rounds[1 if size == 1 else 2], PARAMETERS.children[0] * size)
        if self._by_weighting and size >= PARAMETERS.full_population:
            reworks = [by_weighting(PARAMETERS.rework_segments, self._agreed_sites()) for _ in range(size // 6 * 2)]
            yield from population.found(reworks, merging=True)
            yield from population.settle(PARAMETERS.idle_rounds[2], PARAMETERS.children[1] * size)

    def _agreed_sites(self) -> Ints:
        """Sites of the best plan that a few founders chose too. Holding them still lets the search work on the rest."""
        breeder = self.population.breeder
        agreed = breeder.best.sites
        for n in breeder.rng.permutation(self.size):
            if len(agreed) > PARAMETERS.most_fixed * len(breeder.best.sites):
                agreed = np.intersect1d(agreed, self._founders[n].sites)
        return agreed
