"""What a plan may cost. A count is a budget at a cost of 1 a site, so that both goals take one path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.model.scene import Scene

# So that costs of 0.1 and 0.2 fit a budget of 0.3.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Budget:
    """`prices` has one for each candidate, or is None if every site takes 1 of the `amount`."""

    amount: float
    prices: Floats | None = None

    @classmethod
    def of(cls, scene: Scene) -> Self:
        """The amount is infinite if the goal is a target, or if there is none."""
        goal = scene.goal
        amount = next(limit for limit in (goal.count, goal.budget, math.inf) if limit is not None)
        prices = scene.candidates.cost if scene.candidates is not None and goal.count is None else None
        if prices is None and goal.budget is not None:
            amount -= scene.pinned.cost.sum() - len(scene.pinned)
        return cls(amount * (1 + _ROUNDING), prices)

    def costs(self, candidates: Sequence[int] | Ints) -> Floats:
        return np.ones(len(candidates)) if self.prices is None else self.prices[np.array(candidates, dtype=int)]

    def spent(self, candidates: Sequence[int] | Ints) -> float:
        return float(self.costs(candidates).sum())

    def left(self, candidates: Sequence[int] | Ints) -> float:
        return self.amount - self.spent(candidates)

    def under(self, cost: float) -> Self:
        """The budget of plans that are cheaper than `cost`. No plan fits it if that is 0."""
        return type(self)(cost * (1 - 1e3 * _ROUNDING) if cost else -1.0, self.prices)

    @property
    def most_sites(self) -> int | None:
        """How many of the cheapest sites it buys, or None if the amount is infinite."""
        if math.isinf(self.amount):
            return None
        if self.prices is None:
            return math.floor(self.amount)
        return int(np.searchsorted(np.cumsum(np.sort(self.prices)), self.amount, side="right"))
