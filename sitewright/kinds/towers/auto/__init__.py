"""The solver `auto`: the covering search for discs, or the network search if the scenario has rules."""

import numpy as np

from sitewright.arrays import Floats
from sitewright.geo.terrain import Terrain
from sitewright.kinds.network_search import first_places, solve_ruled
from sitewright.kinds.pins import around_pins
from sitewright.kinds.towers.problem import Towers
from sitewright.model.network import has_rules
from sitewright.model.plan import Outcome
from sitewright.search.context import Search
from sitewright.search.discs import solve_discs
from sitewright.search.discs.pools import best_circles


def solve(problem: Towers, search: Search) -> Outcome:
    if not has_rules(problem.scene):
        return around_pins(solve_discs, problem, search)

    def places() -> Floats:
        spread = first_places(problem.scene, Terrain.level(problem.scene.frame), problem.radius_m, search.rng)
        return np.vstack([spread, best_circles(problem, search.stop)])

    return solve_ruled(problem.scene, problem.network, places, problem.radius_m, search)
