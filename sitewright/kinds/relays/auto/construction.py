"""A first plan with relays anywhere: the covering core chooses among places at and between the sensors."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.kinds.relays.auto.matrix import affordable_clip, savings, usual_clip
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.search_data import SearchData
from sitewright.search.context import Search
from sitewright.search.cover import CoverGoal, solve_cover
from sitewright.search.phases import briefly, phase


def first_plan(data: SearchData, search: Search) -> Floats:
    """A warm start is kept if it fits the count and is the better of the two."""
    rng, most = search.rng, min(data.problem.most, len(data.sensors))
    given = np.empty((0, 2)) if search.start is None else data.project(search.start.xy)
    given = given[data.allows(given)]
    sensors, weight = _sample(data, max(PARAMETERS.sample, PARAMETERS.sensors_a_relay * most), rng)
    xy = data.sensors[sensors]
    places = np.vstack([given, data.nearest_allowed(_between(xy, PARAMETERS.places_a_relay * most + 50, rng))])
    if not len(places):
        return places
    clip = usual_clip(places, xy, most, rng)
    pairs = np.clip(PARAMETERS.pairs_a_sensor * len(xy), PARAMETERS.fewest_pairs, PARAMETERS.most_pairs)
    while len(places) > max(2 * most, len(given)) and affordable_clip(places, xy, pairs) < clip:
        places = places[: max(len(places) * 2 // 3, len(given))]
    clip = max(min(clip, affordable_clip(places, xy, pairs)), 1e-6)
    cover, _ = savings(data, data.sites(places).xy, sensors, weight, clip)
    brief = briefly(phase(search, PARAMETERS.construction_share), 2)
    start = np.arange(len(given)) if len(given) else None

    def report(chosen: Ints, _: float) -> None:
        if len(chosen):
            search.report(data.score(places[chosen]), partial(data.sites, places[chosen]))

    chosen = solve_cover(cover, CoverGoal(most, price=data.price), brief, start, report, bound=False).sites
    plans = [places[chosen], *([given] if 0 < len(given) <= data.problem.most else []), places[-1:]]
    return min(plans, key=data.score)


def _sample(data: SearchData, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    if size >= len(data.weight):
        return np.arange(len(data.weight)), data.weight
    sensors, times = np.unique(rng.choice(len(data.weight), size, p=data.weight), return_counts=True)
    return sensors, times / size


def _between(xy: Floats, most: int, rng: np.random.Generator) -> Floats:
    """The sensors, and the midpoints of neighbours that one relay could serve, in random order."""
    some = xy[rng.permutation(len(xy))[:most]]
    apart, near = KDTree(xy).query(some, [2, 4, 6, 9], distance_upper_bound=2.0)
    row, rank = np.nonzero(np.isfinite(apart))
    return rng.permutation(np.vstack([some, (some[row] + xy[near[row, rank]]) / 2]))[:most]
