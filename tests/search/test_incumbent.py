import numpy as np
import pytest

from sitewright.model.plan import Sites
from sitewright.search.budget import Budget
from sitewright.search.context import Search
from sitewright.search.incumbent import Incumbent, target_rank
from sitewright.search.stop import Stop


def listening(sense):
    heard = []
    search = Search(Stop(), np.random.default_rng(0), {}, None, report=lambda value, sites: heard.append(value))
    return Incumbent(search, lambda count: Sites(np.zeros((count, 2))), 0, sense), heard


@pytest.mark.parametrize(("sense", "reported", "count"), [("max", [2, 3], 3), ("min", [2, 1], 5)])
def test_only_strictly_better_plans_are_kept_and_reported(sense, reported, count):
    best, heard = listening(sense)
    for plan, value in enumerate([2, 2, 3, 3, 1], start=1):
        best.offer(plan, value)
    assert (heard, len(best.sites), best.value) == (reported, count, reported[-1])


def test_a_target_ranks_by_coverage_until_it_is_reached_and_then_by_cost():
    best, heard = listening("max")
    for cost, covered in [(1, 3), (9, 4), (8, 7), (1, 4.5), (9, 9), (6, 5), (6, 6)]:
        best.offer(cost, covered, target_rank(covered >= 5, cost))
    assert heard == [3, 4, 7, 5, 6]


def test_a_budget_buys_the_cheapest_sites_and_nothing_is_cheaper_than_free():
    budget = Budget(6, np.array([4.0, 0.0, 2.0, 5.0]))
    assert (budget.most_sites, budget.left([0, 2]), budget.under(6).most_sites) == (3, 0, 2)
    assert budget.under(0).left([1]) < 0
    assert (Budget(2.9).most_sites, Budget(np.inf).most_sites) == (2, None)
