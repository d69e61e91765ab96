"""Goals for solvers that only know how to place a given number of sites."""

import math
from collections.abc import Callable
from dataclasses import replace

from sitewright.limits import limit
from sitewright.model.plan import Outcome
from sitewright.model.scene import Goal
from sitewright.search.context import Search
from sitewright.search.phases import phase


def site_count(goal: Goal) -> int | None:
    """How many sites the goal allows when each costs 1, or None if the solver must find out."""
    return goal.count if goal.budget is None else math.floor(goal.budget + 1e-9)


def fewest_sites(
    place: Callable[[int, Search], tuple[Outcome, float]], target: float, guess: int, most: int, search: Search
) -> Outcome:
    """The smallest plan that reaches `target`, by doubling and bisection; failing that, the best one seen.

    `place(count, search)` gives a plan and its coverage. Each try is warm-started from the last.
    """
    most = min(most, limit("count"))
    short, enough = -1, most + 1
    count, best, best_rank = min(max(guess, 0), most), None, (False, -math.inf)
    while True:
        outcome, coverage = place(count, phase(search, 0.3))
        reached = coverage >= target - 1e-12
        count = min(count, len(outcome.sites)) if reached else count
        rank = (reached, -count if reached else coverage)
        if best is None or rank > best_rank:
            best, best_rank = outcome, rank
        short, enough = (short, count) if reached else (count, enough)
        if enough - short <= 1 or search.stop():
            return replace(best, bound=None)
        count = min(most, 2 * count + 1) if enough > most else (short + enough + 1) // 2
        search = replace(search, start=outcome.sites)
