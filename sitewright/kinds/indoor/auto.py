"""The default solver: it maximises the union itself."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.indoor.evaluate import evaluate
from sitewright.kinds.indoor.hunt import Hunt, trim
from sitewright.kinds.indoor.layout import Layout, Task
from sitewright.kinds.indoor.matrix import kept_apart, sight_matrix
from sitewright.kinds.indoor.problem import Problem
from sitewright.kinds.sweeps import with_goal
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.model.scene import Goal
from sitewright.search.context import Search
from sitewright.search.cover import Cover, cover_bound, cover_goal, solve_cover
from sitewright.search.goals import fewest_sites, site_count

_ROUNDING = 1e-12


def prepare(problem: Problem, search: Search) -> None:
    """One matrix serves a whole front."""
    if problem.scene.candidates is not None:
        _candidate_matrix(_task(problem, search), search)


def solve(problem: Problem, search: Search) -> Outcome:
    target = problem.scene.goal.target_coverage
    if target is None or not problem.beta:
        return _place(problem, search, 1.0 if target is None else target)

    # The spacing depends on the count, so each count is a problem of its own.
    def place(count: int, phase: Search) -> tuple[Outcome, float]:
        outcome = _place(with_goal(problem, Goal(count=count)), phase, target)
        return outcome, evaluate(problem, outcome.sites).metrics["coverage"]

    return fewest_sites(place, target, 1, len(problem.scene.candidates or problem.points), search)


def _task(problem: Problem, search: Search) -> Task:
    return replace(search.cached("task", lambda: Task.of(problem)), problem=problem)


def _place(problem: Problem, search: Search, enough: float) -> Outcome:
    task = _task(problem, search)
    if problem.scene.candidates is not None:
        return _among_candidates(task, search)
    return _anywhere(task, search, (enough - _ROUNDING / 2) * problem.scene.total_weight - task.already)


def _anywhere(task: Task, search: Search, needed: float) -> Outcome:
    problem, count = task.problem, site_count(task.problem.scene.goal)

    def report(layout: Layout) -> None:
        sites = Sites(problem.plane.unproject(layout.xy.copy()))
        search.report(task.already + layout.covered, lambda: sites)

    given = np.empty((0, 2)) if search.start is None else problem.plane.project(search.start.xy)
    best, hunt = Layout(task, problem.spaced(given), search), Hunt(task, search)
    while count is not None and len(best) > count:
        best.drop(best.weakest()[0] if not search.stop() else 0)
    if needed > 0 and count != 0:
        if len(best):
            report(best)
        best = hunt.fewest(needed, best, report) if count is None else hunt.most(count, best, needed, report)
    trim(best, min(best.covered, needed))
    return Outcome(Sites(problem.plane.unproject(best.xy)), _evident_bound(task, best, needed))


def _evident_bound(task: Task, best: Layout, needed: float) -> Bound | None:
    """No plan covers more than everything, or meets a target that needs a site with fewer than one."""
    if task.problem.scene.goal.target_coverage is not None:
        return Bound("cost", len(best), "anywhere") if len(best) <= 1 and best.covered >= needed else None
    return Bound("covered_weight", task.problem.scene.total_weight, "anywhere") if best.times.all() else None


def _among_candidates(task: Task, search: Search) -> Outcome:
    problem, candidates = task.problem, task.problem.scene.candidates
    assert candidates is not None
    known, cover = _candidate_matrix(task, search)
    xy = problem.plane.project(candidates.xy[known])
    clear = np.flatnonzero(problem.clear_of(problem.existing, xy))
    rows, given = known[clear], _given(search.start)
    cover = cover if len(rows) == len(known) else cover.only(clear)

    def sites(chosen: Ints) -> Sites:
        return Sites(candidates.xy[rows[chosen]], rows[chosen])

    choice = solve_cover(
        replace(kept_apart(cover, problem, xy[clear]), cost=candidates.cost[rows]),
        cover_goal(problem.scene, task.already),
        search,
        np.flatnonzero(np.isin(rows, given)) if len(given) else None,
        lambda chosen, value: search.report(task.already + value, lambda: sites(chosen)),
    )
    if len(known) < len(candidates):
        warning = f"Time or memory allowed only {len(known)} of the {len(candidates)} candidates to be considered."
        return Outcome(sites(choice.sites), warnings=[warning])
    return Outcome(sites(choice.sites), cover_bound(choice, "candidates", task.already))


def _candidate_matrix(task: Task, search: Search) -> tuple[Ints, Cover]:
    """If time runs out, the candidates that have a row are the warm start's and a fair sample of the rest."""
    problem, candidates, given = task.problem, task.problem.scene.candidates, _given(search.start)
    assert candidates is not None

    def build() -> tuple[Ints, Cover]:
        rows = np.concatenate([given, search.rng.permutation(np.setdiff1d(np.arange(len(candidates)), given))])
        phase = replace(search, stop=search.stop.share(0.6))
        cover = sight_matrix(problem, problem.plane.project(candidates.xy[rows]), task.points, task.weight, phase)
        return rows[: len(cover)], cover

    return search.cached("candidates", build)


def _given(start: Sites | None) -> Ints:
    rows = np.empty(0, dtype=np.int64) if start is None or start.candidate is None else start.candidate
    return np.unique(rows[rows >= 0])
