"""Bounds that hold for the exact model, although the search works on a simpler one.

Two things are allowed for. No aim does better than the best gain in every direction. And with shadowing, a site
adds at most Phi(-tail) of the weight through the paths that the search left out.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from sitewright.kinds.radio.auto.options import Options, envelope
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.model.plan import Bound
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, cover_bound, solve_cover


def needs_own_search(options: Options, goal: CoverGoal) -> bool:
    """Whether the bound of the search for the plan is of no use."""
    problem = options.problem
    return problem.pattern is not None or (problem.budget.shadowing_db > 0 and goal.target is not None)


def proven_bound(options: Options, goal: CoverGoal, choice: Choice, search: Search) -> Bound | None:
    """`choice` is the plan, from `options`."""
    links = options.links
    if not links.complete:
        return None
    if needs_own_search(options, goal):
        if search.stop.why() == "cancelled" or choice.value < (goal.target or 0) * (1 - 1e-9):
            return None
        start, options = options.mast[choice.sites], envelope(options.problem, links)
        if goal.target is not None:
            slack = _slack(options, CoverGoal(budget=options.costs()[start].sum()))
            goal = replace(goal, target=goal.target - slack)
        choice = solve_cover(options.cover(), goal, search, start)
    if choice.bound is not None and not choice.bounds_cost:
        choice = replace(choice, bound=min(choice.bound + _slack(options, goal), links.weight.sum()))
    return cover_bound(choice, "generated" if options.problem.candidates is None else "candidates", links.already)


def _slack(options: Options, goal: CoverGoal) -> float:
    """The most that a plan within `goal` earns through the paths left out."""
    if not options.problem.budget.shadowing_db:
        return 0.0
    sites = len(options.mast) if goal.count is None else min(goal.count, len(options.mast))
    if goal.budget is not None:
        sites = int(np.sum(np.cumsum(np.sort(options.costs())) <= goal.budget * (1 + 1e-9)))
    # The extra hundredth covers the rounding of chances to single precision.
    return float(1.01 * sites * ndtr(-PARAMETERS.tail) * options.links.weight.sum())
