"""The default solver: swap search on clipped distances, then continuous moves on the true objective."""

import math
from dataclasses import replace

import numpy as np

from sitewright.kinds.relays.evaluate import evaluate
from sitewright.kinds.relays.field import Field
from sitewright.kinds.relays.listed import Listed
from sitewright.kinds.relays.problem import Problem
from sitewright.kinds.relays.refine import Refiner
from sitewright.kinds.relays.seeding import first_plan
from sitewright.kinds.sweeps import with_goal
from sitewright.kinds.towers import auto as towers
from sitewright.kinds.towers.problem import Towers
from sitewright.model.plan import Outcome, Sites
from sitewright.model.scene import Goal
from sitewright.search.context import Search

_COUNTING_SHARE = 0.6


def solve(problem: Problem, search: Search) -> Outcome:
    field, target = Field(problem), problem.scene.goal.target_coverage
    if target is not None:
        return _to_target(field, target, search)
    if not problem.most:
        return Outcome(field.sites(np.empty((0, 2))))
    if problem.scene.candidates is not None:
        return Listed(field, search).solve()
    return Outcome(field.sites(Refiner(field, first_plan(field, search), search).run()))


def _to_target(field: Field, target: float, search: Search) -> Outcome:
    """The fewest relays that reach the target are found as towers; the objective then decides where they stand."""
    problem = field.problem
    fewest = _as_towers(problem, search)
    if len(fewest.sites) > problem.most:
        capped = _as_towers(with_goal(problem, Goal(count=problem.most)), replace(search, start=fewest.sites))
        fewest = Outcome(capped.sites, warnings=[f"The target needs more than the {problem.most} relays allowed."])
    if not len(fewest.sites) or search.stop():
        return fewest
    least = min(target, evaluate(problem, fewest.sites).metrics["coverage"])
    if problem.scene.candidates is not None:
        return replace(fewest, sites=_swapped(problem, fewest.sites, least, search))
    moved = field.sites(Refiner(field, field.project(fewest.sites.xy), search, least).run())
    return replace(fewest, sites=_better(problem, fewest.sites, moved, least))


def _as_towers(problem: Problem, search: Search) -> Outcome:
    phase = replace(search, stop=search.stop.share(_COUNTING_SHARE), report=lambda _, s: search.report(math.nan, s))
    return towers.solve(Towers(problem.scene, problem.radius_m), phase)


def _swapped(problem: Problem, sites: Sites, least: float, search: Search) -> Sites:
    same_cost = with_goal(problem, Goal(budget=float(sites.costs(problem.scene).sum())))
    quiet = replace(search, start=sites, report=lambda value, plan: None)
    return _better(problem, sites, Listed(Field(same_cost), quiet).solve().sites, least)


def _better(problem: Problem, first: Sites, second: Sites, least: float) -> Sites:
    old, new = (evaluate(problem, sites).metrics for sites in (first, second))
    return second if new["coverage"] >= least - 1e-12 and new["objective"] <= old["objective"] else first
