"""Iterated local search under network rules: ever longer annealings, each followed by kicks and short ones."""

import copy
import math
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.context import Search
from sitewright.search.cover import CoverGoal
from sitewright.search.cover.operators import NONE, Plan
from sitewright.search.network.arrays import Graph
from sitewright.search.network.operators import Operators
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.rules import Network
from sitewright.search.rivals import rivals
from sitewright.search.rng import log_uniform

_PIN_TRIES = 20


class IteratedSearch:
    """Once a target is met, the budget is just under the best plan's cost, and the search tries to meet it again.

    `pins` are those that the best plan chains to a gateway. The others stand idle, and are paid for.
    """

    def __init__(
        self, network: Network, graph: Graph, goal: CoverGoal, search: Search, on_plan: Callable[[Plan], None]
    ) -> None:
        self.network, self.ops, self._on_plan = network, Operators(network, graph, search), on_plan
        self.budget = math.inf if goal.budget is None else goal.budget * (1 + 1e-12)
        self.reachable = self.upper_bound = float(graph.weight.sum())
        self.slack, self.least_cost = 1e-13 * self.reachable + 1e-9 * self.reachable * len(graph.capacity[:1]), 0.0
        self.target = math.inf if goal.target is None else goal.target - 1e-13 * self.reachable
        self.best, self.agreed, self._sweeps = Plan(NONE, -math.inf, math.inf), 0.0, PARAMETERS.sweeps[0]
        self.pins, self._grain = NONE, PARAMETERS.grain * float(np.median(graph.weight)) if len(graph.weight) else 1.0

    @property
    def met(self) -> bool:
        return self.best.value >= self.target

    @property
    def proved(self) -> bool:
        if self.met:
            return self.budget < self.least_cost or self.upper_bound < self.target
        return self.best.value >= self.upper_bound - self.slack

    def begin(self, start: Ints) -> None:
        ops = self.ops
        self._place_pins(start)
        rows = ops.rows
        if len(start):
            ops.assign(np.concatenate([rows, start]))
            ops.trim(self.budget)
        if ops.plan.cost > self.budget:
            ops.assign(rows)
        ops.fill(self.budget, self.target, hurried=True)
        self.offer()

    def run(self, search: Search) -> None:
        self.ops.search, found = search, deque[Plan]()
        with rivals(search, partial(self._rival_epoch, found.append)):
            while not (self.proved or search.stop() or self.agreed >= PARAMETERS.agreements):
                before, reached = self.best, self._epoch(search)
                self._adopt(found)
                matched = reached >= before.value - self.slack or self.met
                self.agreed = 0 if self.best is not before else self.agreed + (1 if matched else 0.1)
                self._sweeps = min(2 * self._sweeps, PARAMETERS.sweeps[1], 20 * self.network.choices)
        self._adopt(found)

    def offer(self) -> Plan:
        """Takes the working plan if it is the best, and gives it with a value of minus infinity if it is not valid."""
        ops, plan = self.ops, self.ops.plan
        if plan.cost > self.budget or not np.isin(self.pins, ops.g.pin[plan.sites]).all():
            return plan._replace(value=-math.inf)
        if plan.value >= self.target:
            ops.trim(-1.0, self.target)
            plan = ops.plan
            self.budget = plan.cost * (1 - 1e-7) if plan.cost else -1.0
        elif self.met or plan.value <= self.best.value + self.slack:
            return plan
        self.best = plan
        self._on_plan(plan)
        return plan

    def tidied(self) -> Plan:
        """The best plan without the sites that add nothing."""
        if not self.met:
            self.ops.assign(self.best.sites)
            self.ops.trim(-1.0, self.best.value - self.slack)
        return self.best if self.met else self.ops.plan

    def _rival_epoch(self, on_plan: Callable[[Plan], None], search: Search) -> None:
        rival = copy.copy(self)
        rival.ops, rival._on_plan = Operators(self.network, self.ops.g, search), on_plan
        rival._epoch(search)

    def _adopt(self, found: deque[Plan]) -> None:
        while found:
            self.ops.assign(found.pop().sites)
            self.offer()

    def _epoch(self, search: Search) -> float:
        """The best value that it reached."""
        ops, rng = self.ops, search.rng
        self._fit(self.best)
        if self._sweeps > 4 * PARAMETERS.sweeps[0] and rng.random() < 0.5 and not len(self.pins):
            ops.assign(NONE)
            ops.fill(self.budget, self.target, PARAMETERS.noise)
        if not len(ops.g.capacity) and rng.random() < PARAMETERS.weighting_rate:
            rise, heaviest = log_uniform(rng, *PARAMETERS.rise), log_uniform(rng, *PARAMETERS.heaviest)
            ops.search_by_weighting(self.budget, rise, rise / heaviest, PARAMETERS.steps_a_sweep * self._sweeps)
            return self._quenched().value
        # Swaps cannot move a whole chain, and kicks can.
        kicking = 5 if self.network.backhaul is not None and rng.random() < PARAMETERS.kicking_rate else 1
        hot, cold = (log_uniform(rng, *span) * self._scale() for span in (PARAMETERS.hot, PARAMETERS.cold))
        ops.anneal(self.budget, hot, cold, max(self._sweeps // kicking**2, PARAMETERS.sweeps[0]))
        top = current = self._quenched()
        for _ in range(kicking * (PARAMETERS.fewest_kicks + int(self._sweeps * PARAMETERS.kicks_a_sweep))):
            if self.proved or search.stop():
                break
            if current.cost > self.budget or current.value == -math.inf:
                current = self._fit(self.best)
            ops.assign(current.sites)
            ops.kick(self.budget)
            trial = self._quenched()
            if trial.value >= current.value - PARAMETERS.kick_heat * self._scale() * rng.exponential() / 4:
                current = trial
            top = max(top, trial, key=lambda plan: plan.value)
        return top.value

    def _quenched(self) -> Plan:
        heat = PARAMETERS.kick_heat * self._scale()
        self.ops.anneal(self.budget, heat, heat / PARAMETERS.cooling, PARAMETERS.kick_sweeps)
        self.ops.fill(self.budget, self.target)
        self.ops.search.stop.tick()
        return self.offer()

    def _fit(self, plan: Plan) -> Plan:
        self.ops.assign(plan.sites)
        self.ops.trim(self.budget)
        self.ops.fill(self.budget, self.target)
        return self.offer()

    def _scale(self) -> float:
        """As in the covering search, less where little is missed."""
        value = max(self.best.value, 1e-3 * self.reachable)
        missed = np.clip(self.reachable - value, 1e-4 * value, value)
        return max(math.sqrt(value * missed) / max(len(self.best.sites), 1), self._grain)

    def _place_pins(self, start: Ints) -> None:
        """In a few random orders, each by its cheapest chain. The plan that chains most for least is kept."""
        ops, pinned = self.ops, self.network.pinned
        prices = np.array([ops.g.cost[rows].min(initial=math.inf) for rows in pinned])
        prices, found = np.where(np.isfinite(prices), prices, 0), []
        for attempt in range(_PIN_TRIES * bool(pinned)):
            ops.assign(start if attempt == 0 else NONE)
            for pin in ops.rng.permutation(len(pinned)):
                owed = np.delete(prices, [pin, *(p for p in ops.g.pin[ops.rows] if p >= 0)]).sum()
                if pin not in ops.g.pin[ops.rows]:
                    ops.join(pinned[pin], math.inf if attempt == 0 else self.budget - owed, attempt / _PIN_TRIES)
            held = np.setdiff1d(ops.g.pin[ops.rows], -1)
            left = self.budget - np.delete(prices, held).sum()
            ops.trim(left)
            if ops.plan.cost <= left:
                found.append((-len(held), ops.plan.cost * bool(attempt), attempt, ops.rows, held, left))
            if found and -min(found)[0] == len(pinned):
                break
        if pinned:
            *_, rows, self.pins, self.budget = min(found, default=(NONE, NONE, self.budget - prices.sum()))
            ops.assign(rows)
