"""Covering with discs of one radius, on the user's candidates or anywhere."""

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.model.points import Points
from sitewright.search.context import Search
from sitewright.search.cover import Cover, cover_bound, cover_goal, solve_cover
from sitewright.search.discs.anywhere import Anywhere
from sitewright.search.discs.problem import Discs

__all__ = ["Discs", "solve_discs"]


def solve_discs(problem: Discs, search: Search) -> Outcome:
    scene, weight = problem.scene, problem.open_weight()
    if scene.candidates is not None:
        return _among(scene.candidates, problem, weight, search)
    if not weight.any():
        most = ("covered_weight", scene.total_weight) if scene.goal.target_coverage is None else ("cost", 0.0)
        return Outcome(Sites(np.empty((0, 2))), Bound(*most, "anywhere"))
    return Anywhere(problem, weight, search).solve()


def _among(candidates: Points, problem: Discs, weight: Floats, search: Search) -> Outcome:
    every = Sites(candidates.xy, np.arange(len(candidates)))
    already = problem.scene.total_weight - float(weight.sum())
    starts, points = search.cached(("disc pairs", problem.radius_m), lambda: problem.covered(every))
    starts, points = starts[: len(every) + 1], points[: starts[len(every)]]

    def on_plan(sites: Ints, value: float) -> None:
        search.report(already + value, lambda: every[sites])

    cover, goal = Cover(starts, points, weight, cost=candidates.cost), cover_goal(problem.scene, already)
    choice = solve_cover(cover, goal, search, None if search.start is None else search.start.candidate, on_plan)
    return Outcome(every[choice.sites], cover_bound(choice, "candidates", already), value=already + choice.value)
