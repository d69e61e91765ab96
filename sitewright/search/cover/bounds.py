"""The incumbent and the bounds for one goal, and the cutoff that a better plan must pass."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.search.cover.arrays import ANY
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.operators import NONE, Operators, Plan
from sitewright.search.cover.relaxation import best_values, without_overlap

_FEW_ENTRIES = 100_000


@dataclass(frozen=True)
class CoverGoal:
    """One of: the most value with `count` sites, the most within `budget`, or the least cost that earns `target`.

    With `price`, it is the most value less `price` for each site, within the count or the budget.
    """

    count: int | None = None
    budget: float | None = None
    target: float | None = None
    price: float | None = None


@dataclass(frozen=True)
class Choice:
    """`bound` limits the cost from below if `bounds_cost`, as it does for a target that was met; otherwise it
    limits the value, less any price, from above. `proved` says that the choice attains it.

    `multipliers` is the share of each point's weight that the bound charges sites for, under Rule.ANY.
    """

    sites: Ints
    value: float
    bound: float | None = None
    bounds_cost: bool = False
    proved: bool = False
    multipliers: Floats | None = None


class Bounds:
    """Every goal becomes: find a plan within `knapsack` whose merit is above `cutoff`.

    For a target, the knapsack is just under the cost of the best plan. A target out of reach becomes the most
    that can be reached, at the least cost. `upper_bound` bounds the merit within the knapsack.
    """

    def __init__(self, ops: Operators, goal: CoverGoal, start: Ints, on_plan: Callable[[Ints, float], None]) -> None:
        m = ops.arrays
        self._ops, self._goal, self._on_plan = ops, goal, on_plan
        self.reachable = self.upper_bound = float(m.weight @ best_values(m))
        # Values are rounded to single precision, so a bound needs that much slack to hold for the exact ones.
        self._slack = self.reachable * (1e-12 if m.rule == ANY else 1e-6)
        self._value_step = common_step(m.weight) if m.rule == ANY and not goal.price else 0.0
        self._cost_step = common_step(m.cost)
        self._target = math.inf if goal.target is None else min(goal.target, self.reachable) - 1e-13 * self.reachable
        self._least_cost = 0.0
        allowed = next((limit for limit in (goal.count, goal.budget) if limit is not None), math.inf)
        self.knapsack = Knapsack(self._spendable(allowed), float(goal.price or 0))
        self.best = Plan(NONE, -math.inf, math.inf)
        if m.rule == ANY and goal.count is not None and len(m.points) <= _FEW_ENTRIES:
            self.cap(without_overlap(m, goal.count))
        for sites in [NONE, start] if len(start) else [NONE]:
            self.offer(ops.fitted(sites, self._open_knapsack(), self._target))

    @property
    def met(self) -> bool:
        return self.best.value >= self._target

    @property
    def cutoff(self) -> float:
        if self.met:
            return self._target - self._slack
        return self.best.merit(self.knapsack) + max(self._value_step * 0.999, 2 * self._slack)

    @property
    def proved(self) -> bool:
        return self.upper_bound <= self.cutoff or self.knapsack.budget < self._least_cost

    def offer(self, plan: Plan) -> None:
        if plan.value >= self._target:
            plan = self._ops.fitted(plan.sites, self._open_knapsack(), self._target, NONE)
            if self.met and (plan.cost, -plan.value) >= (self.best.cost, -self.best.value):
                return
            self.knapsack = Knapsack(self._spendable(plan.cost - max(self._cost_step, 1e-7 * plan.cost, 1e-300)), 0.0)
        elif self.met or plan.merit(self.knapsack) <= self.best.merit(self.knapsack) + 1e-12 * self.reachable:
            return
        self.best = plan
        self._on_plan(plan.sites, plan.value)

    def cap(self, merit: float) -> None:
        self.upper_bound = min(self.upper_bound, merit)

    def raise_least_cost(self, least: Callable[[float, float], float]) -> None:
        if self.met:
            self._least_cost = max(self._least_cost, least(self.cutoff, self.best.cost))

    def choice(self, bounded: bool) -> Choice:
        best = self.best if self.met else self._ops.fitted(self.best.sites, self.knapsack, pool=NONE)
        if self.met and (self._goal.target or 0) <= best.value + self._slack:
            steps = math.floor(self._least_cost / self._cost_step) + 1 if self._cost_step else 0
            least = best.cost if self.proved else min(best.cost, max(self._least_cost, steps * self._cost_step))
            return Choice(best.sites, best.value, least if bounded else None, True, self.proved)
        proved, upper_bound = self.met or self.proved, self.upper_bound + self._slack
        if self._value_step:
            upper_bound = math.floor(upper_bound / self._value_step) * self._value_step
        exact = proved and self._ops.arrays.rule == ANY
        bound = (
            best.merit(self.knapsack)
            if exact
            else max(self.reachable + self._slack if self.met else upper_bound, self.cutoff)
        )
        return Choice(best.sites, best.value, bound if bounded else None, False, proved)

    def _open_knapsack(self) -> Knapsack:
        return self.knapsack if self._goal.target is None else Knapsack(math.inf, 0.0)

    def _spendable(self, budget: float) -> float:
        if self._cost_step and math.isfinite(budget):
            budget = math.floor(budget / self._cost_step + 1e-9) * self._cost_step
        return float(budget * (1 + 1e-12))


def common_step(amounts: Floats) -> float:
    """The unit of which all amounts are whole multiples, if it is a plain one, else 0."""
    if not len(amounts):
        return 0.0
    for scale in (1, 100):
        scaled = amounts * scale
        whole = np.round(scaled)
        if (np.abs(scaled - whole) <= 1e-14 * scaled).all() and whole.sum() < 2**52:
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return float(amounts[0]) if np.ptp(amounts) == 0 else 0.0
