"""The solver `auto`: a covering search over sites and aims, with new ones proposed around its best plan."""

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
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import sites_of, stations_of
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.cover import cover_goal


def auto(problem: Radio, search: Search) -> Outcome:
    traced = prepare(problem, search)
    if (links := traced.links) is None:
        return Outcome(Sites(np.empty((0, 2))), warnings=["No place was found where a site may stand."])
    warnings = [] if links.complete else [_sampled(problem, links)]
    if traced.early is not None and search.stop.why() == "cancelled" and "options" not in search.memo:
        return Outcome(traced.early, warnings=warnings)
    start = traced.early if search.start is None else search.start
    reserved_s = scoring_s(problem, links.site_s, len(start or ()))
    inner = _part(search, max(0.1, 1 - reserved_s / max(search.stop.seconds_left, 1e-9)))
    brief = inner.stop.share(PARAMETERS.options_share)
    options, chosen = _started(inner.cached("options", lambda: first_options(problem, links, brief)), start)
    sites, bound = _searched(ColumnGeneration(options, cover_goal(problem.scene, links.already), chosen), inner)
    search.stop.reason = search.stop.reason or inner.stop.reason
    return Outcome(sites, bound, warnings=warnings)


def _searched(generation: ColumnGeneration, search: Search) -> tuple[Sites, Bound | None]:
    problem, complete = generation.options.problem, generation.options.links.complete
    if problem.pattern is not None or problem.candidates is None:
        generation.refine(_part(search, PARAMETERS.generation_share if complete else PARAMETERS.sampled_share))
        search.memo["options"] = generation.options
    apart = complete and needs_own_search(generation.options, generation.goal)
    choice = generation.solve(_part(search, PARAMETERS.plan_share) if apart else search, bound=complete)
    sites = sites_of(problem, generation.options.stations(choice.sites))
    return sites, proven_bound(generation.options, generation.goal, choice, search)


def _started(options: Options, start: Sites | None) -> tuple[Options, Ints | None]:
    """The options for the sites of a warm start that stand where they may."""
    if start is None:
        return options, None
    problem = options.problem
    if start.candidate is None:
        start = start[may_stand(problem, start.xy)]
        options, masts = options.with_masts(start.xy, bool)
    else:
        start = start[(start.candidate >= 0) & (start.candidate < len(options.links.masts))]
        masts = np.asarray(start.candidate)
    masts, first = np.unique(masts, return_index=True)
    aims = stations_of(problem, start[first]).aims[:, : problem.sectors]
    return options.with_options(masts, np.where(np.isnan(aims), options.links.masts.aims[masts], aims))


def _part(search: Search, share: float) -> Search:
    return replace(search, stop=search.stop.share(share))


def _sampled(problem: Radio, links: LinkMatrix) -> str:
    return (
        f"There was time or room to trace {len(links.masts):,} sites to only {len(links.receivers):,} of the "
        f"{len(problem.receivers):,} demand points, so the plan was chosen on that sample and has no bound. Its "
        "metrics are exact. Allow more time, or give fewer candidates."
    )
