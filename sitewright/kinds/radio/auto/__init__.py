"""The solver `auto`: a covering search over sites and aims, with new ones proposed around its best plan.

Under interference or `retune`, that plan is the start of the interference search.
"""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.radio.auto.bound import needs_own_search, proven_bound
from sitewright.kinds.radio.auto.generation import ColumnGeneration
from sitewright.kinds.radio.auto.link_matrix import LinkMatrix, scoring_s
from sitewright.kinds.radio.auto.options import Options, first_options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.auto.places import may_stand
from sitewright.kinds.radio.auto.prepare import prepare
from sitewright.kinds.radio.auto.tuning import tuned_plan
from sitewright.kinds.radio.cells import labels
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import as_offered, masts_at, sites_of, stations_of
from sitewright.model.plan import Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.interference.parameters import PARAMETERS as INTERFERENCE
from sitewright.search.phases import leaving_time, phase

__all__ = ["prepare", "solve"]


def solve(problem: Radio, search: Search) -> Outcome:
    if not problem.tunes:
        return _by_level(problem, search)[0]
    plan, options = _by_level(problem, phase(search, INTERFERENCE.start_share))
    tuned = tuned_plan(problem, plan.sites, options, search)
    # Interference only takes coverage away, so a bound by level holds; a retuned sector may reach further.
    return replace(tuned, bound=plan.bound if problem.retune is None else None, warnings=plan.warnings)


def _by_level(problem: Radio, search: Search) -> tuple[Outcome, Options | None]:
    traced, key = prepare(problem, search), ("options", problem.reliability)
    if (links := traced.links) is None:
        nowhere = ["No place was found where a site may stand."] * (problem.scene.goal.count != 0)
        return Outcome(sites_of(problem, masts_at(problem, np.empty((0, 2)))), warnings=nowhere), None
    warnings = [] if links.complete else [_sampled(problem, links)]
    if traced.early is not None and search.stop.why() == "cancelled" and key not in search.memo:
        return Outcome(traced.early, warnings=warnings), None
    start = traced.early if search.start is None else search.start
    with leaving_time(search, scoring_s(problem, links.site_s, len(start or ())), 0.1) as inner:
        brief = inner.stop.share(PARAMETERS.options_share)
        options = replace(inner.cached(key, lambda: first_options(problem, links, brief)), problem=problem)
        generation = ColumnGeneration(*_started(options, start))
        if problem.pattern is not None or problem.candidates is None:
            generation.refine(phase(inner, PARAMETERS.generation_share if links.complete else PARAMETERS.sampled_share))
            search.memo[key] = generation.options
        apart = links.complete and needs_own_search(problem)
        choice = generation.solve(phase(inner, PARAMETERS.plan_share) if apart else inner, links.complete and not apart)
        bound = proven_bound(options := generation.options, generation.chooser, choice, inner)
    sites, value = sites_of(problem, options.stations(choice.sites)), choice.value if links.complete else None
    return Outcome(
        sites, bound, warnings=warnings, value=value, tolerance=PARAMETERS.agreement[problem.by_chance]
    ), options


def _started(options: Options, start: Sites | None) -> tuple[Options, Ints | None]:
    """The options for the sites of a warm start that stand where they may."""
    if start is None:
        return options, None
    problem = options.problem
    start = start[may_stand(problem, start.xy) if start.candidate is None else start.candidate >= 0]
    start = start[np.unique(labels(*start.xy.T) if start.candidate is None else start.candidate, return_index=True)[1]]
    options, masts = options.with_masts(as_offered(problem, start), bool)
    aims = stations_of(problem, start).aims[:, : problem.antennas.sectors]
    return options.with_options(masts, np.where(np.isnan(aims), options.links.masts.aims[masts], aims))


def _sampled(problem: Radio, links: LinkMatrix) -> str:
    return (
        f"There was time or room to trace {len(links.masts):,} sites to only {len(links.receivers):,} of the "
        f"{len(problem.receivers):,} demand points, so the plan was chosen on that sample and has no bound. Its "
        "metrics are exact. Allow more time, or give fewer candidates."
    )
