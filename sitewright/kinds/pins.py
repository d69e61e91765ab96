"""Pinned sites for solvers whose sites have no settings: the search takes them as built, with less to spend."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.kinds.kind import P
from sitewright.model.plan import Outcome, Sites, pinned_sites
from sitewright.model.points import joined, points_at
from sitewright.model.scene import Scene
from sitewright.search.context import Search


def around_pins(solve: Callable[[P, Search], Outcome], problem: P, search: Search) -> Outcome:
    scene = problem.scene
    if not len(scene.pinned):
        return solve(problem, search)

    def whole(sites: Sites) -> Sites:
        return pinned_sites(scene) + (sites if sites.candidate is None else sites[sites.pins(scene) < 0])

    start = None if search.start is None else search.start[search.start.pins(scene) < 0]
    inner = replace(search, start=start, report=lambda value, sites: search.report(value, lambda: whole(sites())))
    outcome = solve(folded(problem), inner)
    if (bound := outcome.bound) is not None and bound.metric == "cost":
        bound = replace(bound, value=bound.value + scene.pinned.cost.sum())
    return replace(outcome, sites=whole(outcome.sites), bound=bound)


def folded(problem: Any) -> Any:
    scene: Scene = problem.scene
    goal, pinned = scene.goal, scene.pinned
    if not len(pinned):
        return problem
    count = None if goal.count is None else goal.count - len(pinned)
    budget = None if goal.budget is None else max(goal.budget - pinned.cost.sum(), 0.0)
    rest = replace(scene, existing=joined(scene.existing, pinned), goal=replace(goal, count=count, budget=budget))
    rows = np.full(len(pinned), -1) if scene.candidates is None else scene.pinned_rows
    return replace(problem, scene=replace(rest, pinned=points_at(pinned.xy[:0]), pinned_rows=rows[:0], folded=rows))
