"""Places to try when a scenario has no candidates."""

import numpy as np

from sitewright.arrays import Bools, Floats
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.problem import Radio
from sitewright.model.plan import Sites
from sitewright.search.goals import site_count
from sitewright.search.hilltops import hilltops
from sitewright.search.sampling import drawn


def first_places(problem: Radio, rng: np.random.Generator) -> Floats:
    """The highest ground of each block of a grid, and demand points drawn by weight."""
    scene, range_m = problem.scene, min(problem.receivers.range_m, PARAMETERS.furthest_m)
    size, rule = np.ptp(scene.extent(), axis=0), scene.rules.backhaul
    range_m = min(range_m, (rule and rule.range_m) or range_m)
    sites = min(site_count(scene.goal) or int(size.prod() / range_m**2), len(scene.demand))
    wanted = max(int(np.clip(PARAMETERS.places_a_site * sites, *PARAMETERS.places)), 3 * sites)
    wanted = wanted if rule is None else max(wanted, min(int(4 * size.prod() / range_m**2), PARAMETERS.linked_places))
    crowded = scene.demand.xy[drawn(scene.demand.weight, wanted // (4 if problem.path_loss.hilly else 2), rng)]
    crowded = crowded[may_stand(problem, crowded)]
    margin_m = min(range_m / 2, size.max() / 10) if len(crowded) else range_m
    xy = np.unique(np.vstack([crowded, hilltops(scene, problem.terrain, wanted - len(crowded), margin_m)]), axis=0)
    return xy[Sites(xy).pins(scene) < 0]


def places_near(problem: Radio, xy: Floats, scale_m: Floats, rng: np.random.Generator) -> Floats:
    """A step from each point, of its scale down to a few hundredths of it. On terrain, most steps go uphill."""
    tries = PARAMETERS.climb_tries if problem.path_loss.hilly else 1
    metres = np.repeat(scale_m * 2 ** -rng.uniform(0, 6, len(xy)), tries) * rng.uniform(0.5, 1, len(xy) * tries)
    ends = problem.scene.frame.travel(np.repeat(xy, tries, axis=0), rng.uniform(0, 360, len(metres)), metres)
    ground = np.nan_to_num(problem.terrain.ground(ends), nan=-np.inf).reshape(-1, tries)
    highest = np.where(rng.random(len(xy)) < 0.75, ground.argmax(axis=1), 0)
    return ends[np.arange(len(xy)) * tries + highest]


def may_stand(problem: Radio, xy: Floats) -> Bools:
    return problem.scene.region.allows(xy) & ~np.isnan(problem.terrain.ground(xy))
