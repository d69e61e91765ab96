"""Path tracing that all plans of a run share, with early plans from samples of the demand."""

from dataclasses import dataclass, replace

import numpy as np

from sitewright.kinds.radio.auto.choosing import Chooser
from sitewright.kinds.radio.auto.link_matrix import LinkMatrix, link_matrices, scoring_s
from sitewright.kinds.radio.auto.options import first_options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.auto.places import first_places
from sitewright.kinds.radio.coverage import missed_by
from sitewright.kinds.radio.mast_options import with_every_option
from sitewright.kinds.radio.paths import StoppedError
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import masts_at, sites_of
from sitewright.kinds.radio.stations import Stations
from sitewright.model.network import has_rules
from sitewright.model.plan import Sites
from sitewright.search.context import Search
from sitewright.search.stop import Stop

_JUDGED_POINTS, _JUDGED_PAIRS = 5_000, 100_000


@dataclass(frozen=True)
class Traced:
    """`links` is None if no site may stand anywhere. `early` is the last plan made from a sample."""

    links: LinkMatrix | None
    early: Sites | None = None


def prepare(problem: Radio, search: Search) -> Traced:
    """Fade margins depend on whether there are rules, which a front may change."""
    if problem.scene.goal.count == 0:
        return Traced(None)
    return search.cached(("links", problem.reliability), lambda: _prepare(problem, search))


def _prepare(problem: Radio, search: Search) -> Traced:
    masts = problem.candidates or problem.listed + masts_at(problem, first_places(problem, search.rng))
    masts = with_every_option(problem, masts)
    links, early, stop = None, None, search.stop.share(PARAMETERS.tracing_share / (3 if problem.tunes else 1))
    for links in link_matrices(problem, masts, stop, search.rng) if len(masts) else ():
        search.expect_scoring(scoring_s(problem, links.site_s))
        due = early is None or len(masts) * len(links.receivers) >= PARAMETERS.early_pairs
        if due and not links.complete and search.start is None:
            early = _early_plan(problem, links, search)
    return Traced(links, early)


def _early_plan(problem: Radio, links: LinkMatrix, search: Search) -> Sites:
    options, brief = first_options(problem, links, search.stop), Stop(iterations=1, parent=search.stop.why)
    choice = Chooser(problem).choose(options, np.arange(len(options.mast)), replace(search, stop=brief), None)
    stations = options.stations(choice.sites)
    sites = sites_of(problem, stations)
    plain = not (has_rules(problem.scene) or problem.interferes)
    search.report(
        _covered_weight(problem, stations + problem.existing, search.stop) if plain else np.nan, lambda: sites
    )
    return sites


def _covered_weight(problem: Radio, stations: Stations, stop: Stop) -> float:
    """A plan flatters the sample that it was made for, so it is judged on all the demand, or on another sample."""
    scene = problem.scene
    rows = np.flatnonzero(scene.demand.weight)
    if len(rows) > (most := max(_JUDGED_POINTS, _JUDGED_PAIRS // max(len(stations), 1))):
        rows = np.random.default_rng(0).choice(rows, most, replace=False)
    try:
        served = missed_by(problem, stations, problem.receivers[rows], stop).chance(len(rows))
    except StoppedError:
        return np.nan
    return float(np.average(served, weights=scene.demand.weight[rows])) * scene.total_weight
