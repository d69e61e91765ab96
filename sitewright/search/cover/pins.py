"""The covering search with sites that every plan must have."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.context import Search
from sitewright.search.cover.bounds import Choice, CoverGoal
from sitewright.search.cover.matrix import Cover
from sitewright.search.cover.solve import solve_cover


def solve_pinned(
    cover: Cover,
    pinned: Sequence[Ints],
    goal: CoverGoal,
    search: Search,
    start: Ints | None,
    on_plan: Callable[[Ints, float], None],
    bound: bool,
) -> Choice:
    """As `solve_cover`, under ANY or CHANCE. A plan has one row of each array of `pinned`, which is one group.

    The cheapest row of each is paid for beforehand, so the search is free to take it, and gains nothing by leaving
    it out.
    """
    if not pinned:
        return solve_cover(cover, goal, search, start, on_plan, bound)
    cost = cover.costs().copy() if goal.count is None else np.ones(len(cover))
    cheapest = np.array([rows[cost[rows].argmin()] for rows in pinned])
    paid = float(cost[cheapest].sum())
    for rows in pinned:
        cost[rows] -= cost[rows].min()
    budget = goal.budget if goal.count is None else goal.count

    def whole(chosen: Ints) -> tuple[Ints, float]:
        chosen = np.append(
            chosen, [row for row, rows in zip(cheapest, pinned, strict=True) if not np.isin(rows, chosen).any()]
        )
        plan, missed = cover.only(chosen := chosen.astype(np.int64)), np.ones(len(cover.weight))
        np.multiply.at(missed, plan.points, 0.0 if plan.values is None else 1 - plan.values.astype(float))
        return chosen, float(cover.weight @ (1 - missed))

    rest = CoverGoal(budget=None if budget is None else max(budget - paid, 0.0), target=goal.target)
    choice = solve_cover(
        replace(cover, cost=cost), rest, search, start, lambda chosen, _: on_plan(*whole(chosen)), bound
    )
    chosen, value = whole(choice.sites)
    most = choice.bound + paid if choice.bound is not None and choice.bounds_cost else choice.bound
    return replace(choice, sites=chosen, value=value, bound=most)
