"""The memetic search's population. Members take the better parts of their children, and are held apart at first."""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.breeding import Breeder
from sitewright.search.cover.founding import Founding, by_crossing, founded
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.operators import Plan, without
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.stop import Stop


class Population:
    """The searching methods yield each plan that they make."""

    def __init__(self, breeder: Breeder) -> None:
        self.breeder, self.ops = breeder, breeder.ops
        self.members: list[Plan] = []

    @property
    def round(self) -> float:
        """About how many children it takes to try every part of every member once."""
        return len(self.members) * (2 + len(self.breeder.best.sites) / 15)

    def admit(self, sites: Ints) -> Plan:
        self.members.append(self.ops.fitted(sites, self.breeder.knapsack))
        return self._noted(self.members[-1])

    def found(self, foundings: list[Founding], merging: bool = False) -> Iterator[Plan]:
        """A new member from each. If `merging`, the best plan takes the better parts of each."""
        while foundings:
            knapsack = self.breeder.knapsack
            for plans in founded(self.breeder, foundings):
                foundings = foundings[1:]
                if not plans:
                    continue
                if merging:
                    yield self._noted(self.ops.merged(self.breeder.best, plans[0], knapsack))
                yield self.admit(plans[0].sites)
                if self.breeder.knapsack != knapsack:
                    break
                yield from plans[1:]

    def spread(self, rounds: float, pace: Stop) -> Iterator[Plan]:
        """No member may come closer to a better one than a distance that shrinks to nothing, by rounds or `pace`."""
        children = rounds * self.round
        for born, (position, child) in enumerate(self._bred(children)):
            if (progress := max(born / children, pace.fraction if pace.timed else 0)) >= 1:
                return
            if self._keeps_apart(position, child, PARAMETERS.first_distance * (1 - progress) * len(child.sites)):
                self.members[position] = child
            yield self._noted(child)

    def settle(self, rounds: float, most: float = float("inf")) -> Iterator[Plan]:
        """Until the members have gained nothing for so many rounds, or `most` children are born."""
        idle, knapsack = 0, self.breeder.knapsack
        for position, child in self._bred(most):
            gained = child.merit(knapsack) > self.members[position].merit(knapsack) + 1e-9 * child.value
            idle, self.members[position] = 0 if gained else idle + 1, child
            yield self._noted(child)
            if idle >= 3 + rounds * self.round:
                return

    def tighten(self, knapsack: Knapsack) -> None:
        self.breeder.knapsack = knapsack
        self.breeder.best = self.ops.fitted(self.breeder.best.sites, knapsack)
        self.members = [self.breeder.repaired(plan.sites) for plan in self.members]

    def _bred(self, most: float) -> Iterator[tuple[int, Plan]]:
        """In each generation every member has one child, with the next in a random ring as its donor."""
        while most >= 1:
            ring, knapsack = self.breeder.rng.permutation(len(self.members)), self.breeder.knapsack
            pairs = list(zip(ring, np.roll(ring, -1), strict=True))[: int(min(most, len(ring)))]
            crossings = [by_crossing(self.members[own], self.members[other]) for own, other in pairs]
            for (position, _), (child,) in zip(pairs, founded(self.breeder, crossings), strict=True):
                most -= 1
                yield position, child
                if self.breeder.knapsack != knapsack:
                    break

    def _keeps_apart(self, position: int, child: Plan, distance: float) -> bool:
        parent, merit = self.members[position], child.merit(self.breeder.knapsack)
        for rival in self.members:
            if rival is not parent and rival.merit(self.breeder.knapsack) >= merit:
                apart = len(without(child.sites, rival.sites))
                if apart < distance and apart < len(without(parent.sites, rival.sites)):
                    return False
        return True

    def _noted(self, plan: Plan) -> Plan:
        if plan.merit(self.breeder.knapsack) > self.breeder.best.merit(self.breeder.knapsack):
            self.breeder.best = plan
        return plan
