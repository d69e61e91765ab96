"""The best plan under network rules: search and bound in turn, until the plan is proved best."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from sitewright.arrays import Ints
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, solve_cover
from sitewright.search.cover.bounds import common_step
from sitewright.search.cover.operators import NONE, Plan
from sitewright.search.linear_bound import linear_bound
from sitewright.search.network.arrays import graph_of
from sitewright.search.network.iterated import IteratedSearch
from sitewright.search.network.model import programme_of
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.reduction import reduced
from sitewright.search.network.rules import Network
from sitewright.search.network.score import plan_value
from sitewright.search.phases import briefly, phase
from sitewright.search.programme import Programme, solve_exactly
from sitewright.search.stop import Stop


def solve_network(
    network: Network,
    goal: CoverGoal,
    search: Search,
    start: Ints | None = None,
    on_plan: Callable[[Ints, float], None] = lambda rows, value: None,
    bound: bool = True,
) -> Choice:
    """As `solve_cover`. Values include what the built rows serve."""
    if goal.count is not None:
        ones = (np.arange(len(network.cover)) < network.choices).astype(float)
        network, goal = replace(network, cover=replace(network.cover, cost=ones)), CoverGoal(budget=goal.count)
    start, cost = NONE if start is None else start[start >= 0], network.cover.costs()
    small, rows, complete = reduced(
        network, math.inf if goal.budget is None else goal.budget * (1 + 1e-12), start, search.rng
    )
    cheapest = [own[cost[own].argmin()] for own in network.pinned]
    stranded = sum(cost[row] for row, own in zip(cheapest, small.pinned, strict=True) if not len(own))

    def whole(plan: Plan) -> Ints:
        idle = [row for row, own in zip(cheapest, small.pinned, strict=True) if not np.isin(own, plan.sites).any()]
        return np.append(rows[plan.sites], idle).astype(np.int64)

    if not (len(rows) and len(small.cover.weight)):
        plan = Plan(NONE, plan_value(network, np.array(cheapest, np.int64)), float(cost[cheapest].sum()))
        met = goal.target is not None and plan.value >= goal.target * (1 - 1e-12)
        if not network.pinned or not len(rows):
            return Choice(whole(plan), plan.value, plan.cost if met else plan.value, met, True)
    goal = replace(goal, budget=None if goal.budget is None else goal.budget - stranded)
    walk = IteratedSearch(small, graph_of(small), goal, search, lambda plan: on_plan(whole(plan), plan.value))
    walk.begin(np.flatnonzero(np.isin(rows, start)))
    if small.capacity is None and small.redundancy is None and not small.pinned and goal.target is None:
        _without_backhaul(walk, phase(search, PARAMETERS.unruled_share), bound)
    if bound := bound and complete and len(walk.pins) == len(network.pinned):
        small_case = len(small.cover.points) < PARAMETERS.exact_entries / 30
        walk.run(briefly(search, 10) if small_case else phase(search, PARAMETERS.search_shares[0]))
        _bound(walk, search.stop.share(PARAMETERS.first_bound_share), small_case, True)
        walk.run(phase(search, PARAMETERS.search_shares[1]))
        _bound(walk, search.stop, True, False)
    walk.run(search)
    best = walk.tidied()
    if not bound:
        return Choice(whole(best), best.value)
    if walk.met:
        return Choice(whole(best), best.value, best.cost if walk.proved else walk.least_cost, True, walk.proved)
    return Choice(whole(best), best.value, best.value if walk.proved else walk.upper_bound, False, walk.proved)


def _without_backhaul(walk: IteratedSearch, search: Search, bound: bool) -> None:
    """Where links are plentiful, the best plain cover needs little mending, and its bound may prove it."""
    network, open_weight = walk.network, walk.network.cover.weight.copy()
    open_weight[network.cover.only(network.built).points] = 0
    cover, already = (
        replace(network.cover.only(np.arange(network.choices)), weight=open_weight),
        walk.reachable - open_weight.sum(),
    )
    for part in (briefly(search, 10), search) if search.stop.timed and bound else ():
        choice = solve_cover(cover, CoverGoal(budget=walk.budget), part, walk.best.sites)
        walk.upper_bound = min(walk.upper_bound, math.inf if choice.bound is None else already + choice.bound)
        walk.ops.assign(NONE)
        walk.begin(choice.sites)
        if walk.proved or len(walk.ops.rows[np.isin(walk.ops.rows, choice.sites)]) < PARAMETERS.plentiful * len(
            choice.sites
        ):
            return


def _bound(walk: IteratedSearch, stop: Stop, proving: bool, first: bool) -> None:
    """The light model comes `first`, as the strong one may not get far in the time."""
    if walk.proved or stop():
        return
    budget = math.inf if walk.met else walk.budget
    proving = (
        proving and programme_of(walk.network, budget, PARAMETERS.model_entries).matrix.nnz <= PARAMETERS.exact_entries
    )
    model = programme_of(walk.network, budget, 0 if first else PARAMETERS.model_entries, cuts=True)
    _relax(walk, model, stop.share(0.5 if proving else 1))
    if proving:
        _prove(walk, stop)


def _relax(walk: IteratedSearch, model: Programme, stop: Stop) -> None:
    cover = walk.network.cover
    if not walk.met:
        limits = NONE if walk.network.capacity is None else walk.network.capacity
        step = common_step(np.append(cover.weight, limits[np.isfinite(limits)]))
        most = linear_bound(model, walk.best.value + 0.99 * step, PARAMETERS.bound_rounds, stop) + walk.slack
        walk.upper_bound = min(walk.upper_bound, math.floor(most / step + 1e-9) * step if step else most)
        return
    unit, step = cover.weight.max(), common_step(cover.costs())
    matrix = sparse.vstack([model.matrix, sparse.csr_array(-model.gain[None] / unit)])
    spending = -np.pad(cover.costs(), (0, len(model.gain) - len(cover)))
    turned = Programme(matrix, np.append(model.upper, -walk.target / unit), spending, model.whole)
    least = -linear_bound(turned, 0.99 * step - walk.best.cost, PARAMETERS.bound_rounds, stop) * (1 - 1e-9)
    walk.least_cost = max(walk.least_cost, math.ceil(least / step - 1e-9) * step if step else least)


def _prove(walk: IteratedSearch, stop: Stop) -> None:
    """HiGHS looks for a better plan within the budget, for as long as it finds one."""
    while not walk.proved and not stop():
        before, cutoff = walk.best, (walk.target if walk.met else walk.best.value + 1e-7 * walk.reachable) - walk.slack
        x, most = solve_exactly(programme_of(walk.network, walk.budget, PARAMETERS.model_entries), cutoff, stop, True)
        if x is not None:
            walk.ops.assign(np.flatnonzero(x[: walk.network.choices] > 0.5))
            walk.offer()
        if most <= cutoff and walk.best is before:
            most = min(most, before.value)
        if walk.best is before or not walk.met:
            walk.upper_bound = min(walk.upper_bound, walk.best.value if math.isclose(most, walk.best.value) else most)
            return
