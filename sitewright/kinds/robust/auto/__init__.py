"""The solver `auto`: gradient descent on coverage and its deviation, inside an iterated local search."""

import math
from dataclasses import replace

import numpy as np

from sitewright.clock import now
from sitewright.kinds.robust.auto.front import make_front
from sitewright.kinds.robust.auto.incumbent import BestLayout
from sitewright.kinds.robust.auto.iterated import iterated_search
from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.auto.moves import empty, greedy_fill, repair_overlap
from sitewright.kinds.robust.auto.parameters import PARAMETERS
from sitewright.kinds.robust.auto.target import reach_target
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.smooth.merit import criterion_of
from sitewright.kinds.robust.smooth.places import AtCandidates, find_places
from sitewright.kinds.robust.smooth.search_data import search_data, smoothed
from sitewright.limits import limit
from sitewright.model.plan import Outcome
from sitewright.search.context import Search
from sitewright.search.phases import leaving_time


def solve(problem: Problem, search: Search) -> Outcome:
    """Dense demand is merged into cells for the search, and into finer ones, or none, for its end."""
    goal, began = problem.scene.goal, now()
    points = (PARAMETERS.points + PARAMETERS.points_a_site * (goal.count or 10)) // (1 if problem.shared else 2)
    data = search.cached(("robust", points), lambda: search_data(problem, points, PARAMETERS.cell))
    places, stages = find_places(problem, PARAMETERS.margin), smoothed(data, problem.gain)
    # Exact scoring takes a few times as long as merging the demand did.
    with leaving_time(search, (now() - began) * (2 if problem.shared else 5)) as shorter:
        local = LocalSearch(data, stages, places, criterion_of(problem), places.budget.amount, shorter)
        best = _best(local.during(PARAMETERS.main_share if search.collects else 1.0), points)
        outcome = make_front(_afforded(local, best), best) if search.collects else Outcome(best.sites)
    if len(data.x) == np.count_nonzero(problem.scene.demand.weight) and len(best.plan):
        outcome = replace(outcome, value=best.value, tolerance=PARAMETERS.agreement)
    if local.budget >= 1 and not len(outcome.sites) and goal.target_coverage is None:
        return replace(outcome, warnings=["No new site was found that is allowed, affordable and of use."])
    return outcome


def _best(local: LocalSearch, points: int) -> BestLayout:
    problem, given = local.places.problem, local.search.start
    merged = len(local.data.x) < (problem.scene.demand.weight > 0).sum()
    coarse = local.during(PARAMETERS.coarse_share if merged else 1.0)
    start = empty(local) if given is None else local.place(*local.places.rows(given[: limit("transmitters")]))
    if problem.scene.goal.target_coverage is None:
        best = BestLayout(local, filled := repair_overlap(coarse, greedy_fill(coarse, start)))
        if len(start):
            best.consider(start)
    else:
        best = BestLayout(local, start)
        reach_target(coarse.during(PARAMETERS.target_share), start, best)
        if not best.feasible:
            return best
        filled = best.plan
    _improve(_afforded(coarse, best), filled, best)
    if merged and not local.halted():
        _refine(_afforded(local, best), points * (30 if problem.shared else 4), best)
    return best


def _improve(local: LocalSearch, start: Layout, best: BestLayout, patience: float = 1.0) -> None:
    for layout in iterated_search(local, local.measure(start.rows, start.candidate), patience):
        best.consider(layout)


def _refine(local: LocalSearch, points: int, best: BestLayout) -> None:
    problem = local.places.problem
    widest = PARAMETERS.cell / (4 if problem.shared else 2)
    data = local.search.cached(("robust fine", points), lambda: search_data(problem, points, widest))
    fine = replace(local, data=data, stages=smoothed(data, problem.gain))
    best.measure_anew(fine)
    max_move = 0 if isinstance(local.places, AtCandidates) else math.inf
    best.consider(fine.polish(best.plan.rows, best.plan.candidate, PARAMETERS.fine, max_move))
    _improve(fine, best.plan, best, patience=0.1)


def _afforded(local: LocalSearch, best: BestLayout) -> LocalSearch:
    """For a target, the budget is what reaching it has cost."""
    return local if math.isfinite(local.budget) else local.within(best.plan.cost)
