"""Bounds that hold for the exact model, although the search works on a simpler one.

Two things are allowed for. No aim does better than the best gain in every direction. And with shadowing, a site
adds at most Phi(-tail) of the weight through the paths that the search left out.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from sitewright.kinds.radio.auto.choosing import Chooser
from sitewright.kinds.radio.auto.options import Options, envelope
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.problem import Radio
from sitewright.model.plan import Bound
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, cover_bound


def needs_own_search(problem: Radio) -> bool:
    """Whether the bound of the search for the plan is of no use."""
    return problem.pattern is not None or (problem.by_chance and problem.scene.goal.target_coverage is not None)


def proven_bound(options: Options, chooser: Chooser, choice: Choice, search: Search) -> Bound | None:
    """`choice` is the plan, from `options`."""
    problem, links, goal = options.problem, options.links, chooser.goal
    if not links.complete:
        return None
    if needs_own_search(problem):
        if search.stop.why() == "cancelled" or choice.value < (goal.target or 0) * (1 - 1e-9):
            return None
        start, options = np.sort(options.mast[choice.sites]), envelope(problem, links)
        if goal.target is not None:
            goal = replace(goal, target=goal.target - _slack(options, CoverGoal(budget=options.costs()[start].sum())))
        choice = chooser.choose(options, np.arange(len(options.mast)), search, start, bound=True, goal=goal)
    if choice.bound is not None and not choice.bounds_cost:
        choice = replace(choice, bound=min(choice.bound + _slack(options, goal), links.whole.sum()))
    return cover_bound(choice, "generated" if problem.candidates is None else "candidates")


def _slack(options: Options, goal: CoverGoal) -> float:
    """The most that a plan within `goal` earns through the paths left out."""
    if not options.problem.by_chance:
        return 0.0
    sites = len(options.mast) if goal.count is None else min(goal.count, len(options.mast))
    if goal.budget is not None:
        sites = int(np.sum(np.cumsum(np.sort(options.costs())) <= goal.budget * (1 + 1e-9)))
    # The extra hundredth covers the rounding of chances to single precision.
    return float(1.01 * sites * ndtr(-PARAMETERS.tail) * options.links.weight.sum())
