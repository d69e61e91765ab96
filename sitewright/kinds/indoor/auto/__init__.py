"""The solver `auto`: it maximises the union of what the sites cover."""

from dataclasses import replace
from functools import partial

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.indoor.auto.generation import ColumnGeneration, trim
from sitewright.kinds.indoor.auto.local_search import Layout
from sitewright.kinds.indoor.auto.matrix import coverage_matrix, kept_apart
from sitewright.kinds.indoor.auto.networked import ruled_plan, tuned_plan
from sitewright.kinds.indoor.auto.parameters import PARAMETERS
from sitewright.kinds.indoor.auto.search_data import SearchData
from sitewright.kinds.indoor.evaluate import evaluate
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.pins import around_pins, folded
from sitewright.kinds.sweeps import with_goal
from sitewright.model.network import has_rules
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.model.scene import Goal
from sitewright.search.context import Search
from sitewright.search.cover import Cover, cover_bound, cover_goal, solve_cover
from sitewright.search.goals import fewest_sites, site_count
from sitewright.search.interference.parameters import PARAMETERS as INTERFERENCE
from sitewright.search.phases import briefly, phase

_ROUNDING = 1e-12


def prepare(problem: Indoor, search: Search) -> None:
    """One matrix serves a whole front."""
    if problem.scene.candidates is not None and not has_rules(problem.scene):
        _candidate_matrix(_search_data(folded(problem), search), search)


def solve(problem: Indoor, search: Search) -> Outcome:
    target = problem.scene.goal.target_coverage
    if target is None or not problem.beta:
        return _planned(problem, search, 1.0 if target is None else target)

    # The spacing depends on the count, so each count is a problem of its own, and so is a plan with fewer sites.
    def place(count: int, part: Search) -> tuple[Outcome, float]:
        posed = with_goal(problem, Goal(count=max(count, len(problem.scene.pinned))))
        outcome = _planned(posed, part, target)
        evaluation = evaluate(problem, outcome.sites)
        if evaluation.breaches and len(outcome.sites) < count and evaluation.metrics["coverage"] >= target:
            # Fewer sites met the target, but only with the rest may they stand so close.
            outcome = _planned(posed, briefly(replace(search, start=outcome.sites), PARAMETERS.filling_iterations), 1.0)
            evaluation = evaluate(problem, outcome.sites)
        if evaluation.breaches and len(outcome.sites) < count:
            return place(len(outcome.sites), replace(part, start=outcome.sites))
        return outcome, evaluation.metrics["coverage"]

    return fewest_sites(place, target, 1, len(problem.scene.candidates or problem.points), search)


def _planned(problem: Indoor, search: Search, enough: float) -> Outcome:
    interferes = problem.radio is not None and problem.radio.interferes
    quiet = replace(phase(search, INTERFERENCE.start_share), report=lambda _, sites: search.report(np.nan, sites))
    first = quiet if interferes else search
    if has_rules(problem.scene):
        plan = ruled_plan(problem, first)
    else:
        plan = around_pins(partial(_place, enough=enough), problem, first)
    return replace(tuned_plan(problem, plan.sites, search), bound=plan.bound) if interferes else plan


def _search_data(problem: Indoor, search: Search) -> SearchData:
    return replace(search.cached("data", lambda: SearchData.of(problem)), problem=problem)


def _place(problem: Indoor, search: Search, enough: float) -> Outcome:
    data = _search_data(problem, search)
    if problem.scene.candidates is not None:
        return _among_candidates(data, search)
    return _anywhere(data, search, (enough - _ROUNDING / 2) * problem.scene.total_weight - data.already)


def _anywhere(data: SearchData, search: Search, needed: float) -> Outcome:
    problem, count = data.problem, site_count(data.problem.scene.goal)

    def report(layout: Layout) -> None:
        sites = Sites(problem.plane.unproject(layout.xy.copy()))
        search.report(data.already + layout.covered, lambda: sites)

    given = np.empty((0, 2)) if search.start is None else problem.plane.project(search.start.xy)
    best, generation = Layout(data, problem.spaced(given), search), ColumnGeneration(data, search)
    while count is not None and len(best) > count:
        best.drop(best.weakest()[0] if not search.stop() else 0)
    if needed > 0 and count != 0:
        if len(best):
            report(best)
        best = (
            generation.fewest(needed, best, report) if count is None else generation.most(count, best, needed, report)
        )
    trim(best, min(best.covered, needed))
    value = data.already + best.covered if problem.scene.frame.flat else None
    return Outcome(Sites(problem.plane.unproject(best.xy)), _evident_bound(data, best, needed), value=value)


def _evident_bound(data: SearchData, best: Layout, needed: float) -> Bound | None:
    """No plan covers more than everything, or meets a target that needs a site with fewer than one."""
    if data.problem.scene.goal.target_coverage is not None:
        return Bound("cost", len(best), "anywhere") if len(best) <= 1 and best.covered >= needed else None
    return Bound("covered_weight", data.problem.scene.total_weight, "anywhere") if best.times.all() else None


def _among_candidates(data: SearchData, search: Search) -> Outcome:
    problem, candidates = data.problem, data.problem.scene.candidates
    assert candidates is not None
    known, cover = _candidate_matrix(data, search)
    xy = problem.plane.project(candidates.xy[known])
    clear = np.flatnonzero(problem.clear_of(problem.existing, xy))
    rows, given = known[clear], _given(search.start)
    cover = cover if len(rows) == len(known) else cover.only(clear)

    def sites(chosen: Ints) -> Sites:
        return Sites(candidates.xy[rows[chosen]], rows[chosen])

    choice = solve_cover(
        replace(kept_apart(cover, problem, xy[clear]), cost=candidates.cost[rows]),
        cover_goal(problem.scene, data.already),
        search,
        np.flatnonzero(np.isin(rows, given)) if len(given) else None,
        lambda chosen, value: search.report(data.already + value, lambda: sites(chosen)),
    )
    if len(known) < len(candidates):
        warning = f"Time or memory allowed only {len(known)} of the {len(candidates)} candidates to be considered."
        return Outcome(sites(choice.sites), warnings=[warning])
    return Outcome(
        sites(choice.sites), cover_bound(choice, "candidates", data.already), value=data.already + choice.value
    )


def _candidate_matrix(data: SearchData, search: Search) -> tuple[Ints, Cover]:
    """If time runs out, the candidates that have a row are the warm start's and a fair sample of the rest."""
    problem, candidates, given = data.problem, data.problem.scene.candidates, _given(search.start)
    assert candidates is not None

    def build() -> tuple[Ints, Cover]:
        rows = np.concatenate([given, search.rng.permutation(np.setdiff1d(np.arange(len(candidates)), given))])
        tracing = phase(search, PARAMETERS.matrix_share)
        cover = coverage_matrix(problem, problem.plane.project(candidates.xy[rows]), data.points, data.weight, tracing)
        return rows[: len(cover)], cover

    return search.cached("candidates", build)


def _given(start: Sites | None) -> Ints:
    rows = np.empty(0, dtype=np.int64) if start is None or start.candidate is None else start.candidate
    return np.unique(rows[rows >= 0])
