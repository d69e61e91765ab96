"""The solver `auto` on a surrogate: the covering core picks the best places that keep their distance."""

from dataclasses import replace
from functools import partial

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.auto.matrix import kept_apart
from sitewright.kinds.indoor.auto.parameters import PARAMETERS
from sitewright.kinds.indoor.auto.search_data import SearchData
from sitewright.kinds.indoor.predicted import predicted
from sitewright.kinds.indoor.problem import Indoor
from sitewright.model.plan import Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.cover import Cover, CoverGoal, cover_goal, solve_cover
from sitewright.search.goals import site_count
from sitewright.search.phases import briefly


def solve(problem: Indoor, search: Search) -> Outcome:
    given = np.empty((0, 2)) if search.start is None else problem.spaced(problem.plane.project(search.start.xy))
    candidates = problem.scene.candidates
    if candidates is None:
        return Outcome(Sites(problem.plane.unproject(_anywhere(problem, given, search))))
    xy = problem.plane.project(candidates.xy)
    rows = np.flatnonzero(problem.clear_of(problem.existing, xy))
    cover = replace(_singles(problem, xy[rows], predicted(problem, xy[rows])), cost=candidates.cost[rows])
    warm = search.start and search.start.candidate
    start = np.flatnonzero(np.isin(rows, warm)) if isinstance(warm, np.ndarray) else None
    chosen = rows[solve_cover(cover, cover_goal(problem.scene), search, start).sites]
    return Outcome(Sites(candidates.xy[chosen], chosen))


def _anywhere(problem: Indoor, best: Floats, search: Search) -> Floats:
    """Rounds on random places: all over the area, and ever more closely about the best plan's sites."""
    count, data = site_count(problem.scene.goal) or 0, SearchData(problem, problem.points, np.empty(0), 0.0)
    best, record, idle = best[:count], (0, -np.inf), 0
    built = predicted(problem, problem.existing).sum()
    while count and idle < PARAMETERS.patience:
        centres = np.vstack(
            [problem.scattered(PARAMETERS.surrogate_places + count, search.rng), best.repeat(20, axis=0)]
        )
        steps = data.size * 10 ** search.rng.uniform(-4, -0.5, len(centres))
        places = np.vstack([best, data.around(centres, steps, search.rng)])
        values = predicted(problem, places)
        chosen = _chosen(_singles(problem, places, values), count, np.arange(len(best)), search)
        rank = (len(chosen), float(values[chosen].sum()))
        idle = 0 if rank > (record[0], record[1] + 1e-6 * abs(rank[1])) else idle + 1
        if rank > record:
            best, record = places[chosen], rank
            search.report(built + rank[1], partial(Sites, problem.plane.unproject(best)))
        if search.stop():
            break
    return best


def _chosen(cover: Cover, count: int, start: Ints, search: Search) -> Ints:
    brief = briefly(search, PARAMETERS.core_iterations)
    chosen = solve_cover(cover, CoverGoal(count=count), brief, start if len(start) else None, bound=False).sites
    search.stop.tick()
    return chosen


def _singles(problem: Indoor, places: Floats, values: Floats) -> Cover:
    """Each place earns a point of its own. Predictions below 0, such as dBm, are raised so that every site counts."""
    weight = values - 2 * values.min(initial=0.0) + 1e-12
    rows = np.arange(len(places) + 1)
    return kept_apart(Cover(rows, rows[:-1].astype(np.int32), weight), problem, places)
