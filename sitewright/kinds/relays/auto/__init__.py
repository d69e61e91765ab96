"""The solver `auto`: swap search on clipped distances, then continuous moves on the true objective."""

import math
from dataclasses import replace

import numpy as np

from sitewright.kinds.pins import around_pins
from sitewright.kinds.relays.auto.candidates import CandidateSearch
from sitewright.kinds.relays.auto.construction import first_plan
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.auto.windows import WindowSearch
from sitewright.kinds.relays.evaluate import evaluate
from sitewright.kinds.relays.problem import Relays
from sitewright.kinds.relays.search_data import SearchData
from sitewright.kinds.sweeps import with_goal
from sitewright.model.plan import Outcome, Sites
from sitewright.model.scene import Goal
from sitewright.search.context import Search
from sitewright.search.discs import Discs, solve_discs
from sitewright.search.phases import phase


def solve(problem: Relays, search: Search) -> Outcome:
    return around_pins(_solve, problem, search)


def _solve(problem: Relays, search: Search) -> Outcome:
    data, target = SearchData(problem), problem.scene.goal.target_coverage
    if target is not None:
        return _to_target(data, target, search)
    if not problem.most:
        return Outcome(Sites(np.empty((0, 2)), None if problem.scene.candidates is None else np.empty(0, np.int64)))
    if problem.scene.candidates is not None:
        return CandidateSearch(data, search).solve()
    relays = WindowSearch(data, first_plan(data, search), search).run()
    exact = len(relays) and problem.scene.frame.flat
    return Outcome(data.sites(relays), value=data.score(relays) if exact else None)


def _to_target(data: SearchData, target: float, search: Search) -> Outcome:
    """The fewest relays that reach the target are found by covering; the objective then decides where they stand."""
    problem = data.problem
    fewest = _by_covering(problem, search)
    if len(fewest.sites) > problem.most:
        capped = _by_covering(with_goal(problem, Goal(count=problem.most)), replace(search, start=fewest.sites))
        fewest = Outcome(capped.sites, warnings=[f"The target needs more than the {problem.most} relays allowed."])
    fewest = replace(fewest, value=None)
    if not len(fewest.sites) or search.stop():
        return fewest
    least = min(target, evaluate(problem, fewest.sites).metrics["coverage"])
    if problem.scene.candidates is not None:
        return replace(fewest, sites=_swapped(problem, fewest.sites, least, search))
    moved = data.sites(WindowSearch(data, data.project(fewest.sites.xy), search, least).run())
    return replace(fewest, sites=_better(problem, fewest.sites, moved, least))


def _by_covering(problem: Relays, search: Search) -> Outcome:
    counting = replace(phase(search, PARAMETERS.counting_share), report=lambda _, s: search.report(math.nan, s))
    return solve_discs(Discs(problem.scene, problem.radius_m), counting)


def _swapped(problem: Relays, sites: Sites, least: float, search: Search) -> Sites:
    same_cost = with_goal(problem, Goal(budget=float(sites.costs(problem.scene).sum())))
    quiet = replace(search, start=sites, report=lambda value, plan: None)
    return _better(problem, sites, CandidateSearch(SearchData(same_cost), quiet, priced=False).solve().sites, least)


def _better(problem: Relays, first: Sites, second: Sites, least: float) -> Sites:
    old, new = (evaluate(problem, sites).metrics for sites in (first, second))
    return second if new["coverage"] >= least - 1e-12 and new["objective"] <= old["objective"] else first
