"""The solver `auto`: the covering search for discs."""

from sitewright.kinds.towers.problem import Towers
from sitewright.model.plan import Outcome
from sitewright.search.context import Search
from sitewright.search.discs import solve_discs


def solve(problem: Towers, search: Search) -> Outcome:
    return solve_discs(problem, search)
