"""Indoor plans under capacity, redundancy and interference, by the searches that the kinds share."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.cache import digest
from sitewright.kinds.indoor.auto.parameters import PARAMETERS
from sitewright.kinds.indoor.auto.search_data import SearchData
from sitewright.kinds.indoor.evaluate import cover_of
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.indoor.signal import AccessPoints
from sitewright.kinds.network import network_of
from sitewright.kinds.network_search import solve_ruled
from sitewright.kinds.tuning import Tunable, tune
from sitewright.model.plan import Outcome, Sites
from sitewright.propagation.patterns import OMNI, stacked
from sitewright.search.context import Search
from sitewright.search.interference.layout import CHANNEL, POWER, Paths, Sectors
from sitewright.search.interference.parameters import PARAMETERS as INTERFERENCE
from sitewright.search.network.rules import Network
from sitewright.search.sampling import drawn


def ruled_plan(problem: Indoor, search: Search) -> Outcome:
    def network(sites: Sites) -> Network:
        rows = [points for points, _ in AccessPoints.of(problem, sites).reached(problem.points)]
        for row in np.flatnonzero(~_may_stand(problem, sites)):
            rows[row] = rows[row][:0]
        return _network(problem, sites, rows)

    def allowed(xy: Floats) -> Floats:
        return xy[_may_stand(problem, Sites(xy))]

    def places() -> Floats:
        return _places(problem, problem.points[:0], PARAMETERS.most_places, search.rng)

    return solve_ruled(problem.scene, network, places, problem.diagonal_m / 4, search, allowed)


def tuned_plan(problem: Indoor, start: Sites, search: Search) -> Outcome:
    scene, radio = problem.scene, problem.radio
    assert radio is not None
    if scene.candidates is None or start.candidate is None:
        spare = Sites(_places(problem, problem.plane.project(start.xy), INTERFERENCE.most_spare // 2, search.rng))
    else:
        rows = search.rng.permutation(np.setdiff1d(np.arange(len(scene.candidates)), start.candidate))[
            : INTERFERENCE.most_spare
        ]
        spare = Sites(scene.candidates.xy[rows], rows)
    pool = start + spare[_may_stand(problem, spare) & (spare.pins(scene) < 0)]
    senders, new = AccessPoints.of(problem, pool), len(pool)
    if not (size := len(senders.xy)):
        return Outcome(start)
    built, (low, high) = (
        np.column_stack([np.zeros((size, 2)), senders.eirp_dbm, senders.channel]),
        np.full((2, size, 4), np.nan),
    )
    for column, name, least, most in (
        (POWER, "eirp_dbm", radio.eirp_dbm - INTERFERENCE.lower_db, radio.eirp_dbm),
        (CHANNEL, "channel", 1, problem.channels or 1),
    ):
        free = np.flatnonzero(np.append(np.isnan(scene.pinned.setting(name)), True)[pool.pins(scene)] & (least < most))
        low[free, column], high[free, column] = least, most
    sectors = Sectors(
        np.arange(size), np.arange(size), np.zeros(size, np.int64), built, low, high, np.zeros(size, bool)
    )

    def traced(rows: Ints) -> Paths:
        points, levels = zip(*senders.reached(problem.points[rows], True), strict=True)
        cover, gain_db = (
            cover_of(list(points), np.ones(len(rows))),
            np.concatenate(levels) - np.repeat(senders.eirp_dbm, list(map(len, points))),
        )
        none, least = np.zeros(len(gain_db)), np.full(len(gain_db), 10 ** (radio.threshold_dbm / 10))
        return Paths(cover.starts, cover.points, gain_db, none, none, least, none)

    def plan(chosen: Ints, settings: Floats) -> Sites:
        return replace(pool, settings={"eirp_dbm": settings[:new, POWER], "channel": settings[:new, CHANNEL]})[
            np.sort(chosen)
        ]

    network, patterns = (
        _network(problem, pool, [np.empty(0, np.int32)] * size),
        stacked([OMNI]),
    )
    tunable = Tunable(network, sectors, patterns, radio.rule, traced, plan, digest(senders.xy, len(start)))
    # Walls pass their share in single precision, so a point on the very edge may fall either way.
    return replace(tune(scene, tunable, np.arange(len(start)), built, search), tolerance=1e-3)


def _network(problem: Indoor, sites: Sites, rows: list[Ints]) -> Network:
    cover = cover_of(rows, problem.scene.demand.weight)
    if problem.beta:
        cover = replace(cover, places=AccessPoints.of(problem, sites).xy, spacing=problem.apart_m)
    return network_of(problem.scene, sites, cover)


def _may_stand(problem: Indoor, sites: Sites) -> np.ndarray:
    xy = problem.plane.project(sites.xy)
    return (problem.allows(xy) & ~problem.floor.in_solid(xy)) | (sites.pins(problem.scene) >= 0)


def _places(problem: Indoor, near: Floats, count: int, rng: np.random.Generator) -> Floats:
    """In the CRS: all over the floor, about its demand, and about the places `near` on the plane."""
    data = SearchData(problem, problem.points, problem.scene.demand.weight, 0.0)
    anchors = [problem.scattered(count // 2, rng), problem.points[drawn(data.weight, count // 2, rng)]]
    anchors += [rng.choice(near, count)] if len(near) else []
    return problem.plane.unproject(data.around(np.vstack(anchors), data.size / 30, rng))
