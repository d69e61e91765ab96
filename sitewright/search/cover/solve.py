"""Greedy, then search and bound in turn, until told to stop or the optimum is proved."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.context import Search
from sitewright.search.cover.bounds import Bounds, Choice, CoverGoal
from sitewright.search.cover.matrix import Cover
from sitewright.search.cover.memetic import MemeticSearch
from sitewright.search.cover.operators import NONE, Operators


def solve_cover(
    cover: Cover,
    goal: CoverGoal,
    search: Search,
    start: Ints | None = None,
    on_plan: Callable[[Ints, float], None] | None = None,
    bound: bool = True,
) -> Choice:
    """Uses the search's stop rule, generator and counter. A plan is returned even if the rule has fired already.

    `start` is trimmed or filled to fit the goal. `on_plan(sites, value)` hears of each better plan. Without
    `bound`, all the time goes to the search. One iteration is a few milliseconds of work.
    """
    if not len(cover.points) or not cover.weight.any():
        return Choice(NONE, 0.0, 0.0 if bound else None, goal.target is not None and goal.target <= 0, True)
    ops = Operators(cover if goal.count is None else replace(cover, cost=None), search)
    first = NONE if start is None else np.ascontiguousarray(start, np.int64)
    bounds = Bounds(ops, goal, first[first >= 0], on_plan or (lambda sites, value: None))
    memetic = MemeticSearch(ops, bounds, bound)
    memetic.run()
    multipliers = None if memetic.relaxation is None else 1 - memetic.relaxation.multipliers.level
    return replace(bounds.choice(bound), multipliers=multipliers)
